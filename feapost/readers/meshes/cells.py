"""Cells of any file, checked and brought to the types, node order and orientation of `Mesh`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from feapost.model.arrays import Floats, Ints, Mask, ascending, pieces, rows_where
from feapost.model.errors import InputError
from feapost.model.mesh import Cell, Mesh
from feapost.readers.meshes.source import RawMesh


class _Family(NamedTuple):
    dimension: int
    kinds: dict[int, Cell]  # by node count, the linear one first
    any_order: int  # VTK's Lagrange type, whose corners come first


_FAMILIES = {
    "vertex": _Family(0, {1: Cell.VERTEX}, 2),
    "line": _Family(1, {2: Cell.LINE, 3: Cell.LINE3}, 68),
    "triangle": _Family(2, {3: Cell.TRIANGLE, 6: Cell.TRIANGLE6}, 69),
    "quad": _Family(2, {4: Cell.QUAD, 8: Cell.QUAD8, 9: Cell.QUAD9}, 70),
    "tetra": _Family(3, {4: Cell.TETRA, 10: Cell.TETRA10}, 71),
    "hexahedron": _Family(
        3, {8: Cell.HEXAHEDRON, 20: Cell.HEXAHEDRON20, 27: Cell.HEXAHEDRON27}, 72
    ),
    "wedge": _Family(3, {6: Cell.WEDGE, 15: Cell.WEDGE15, 18: Cell.WEDGE18}, 73),
    "pyramid": _Family(3, {5: Cell.PYRAMID, 13: Cell.PYRAMID13}, 74),
}
_POLYGON, _PIXEL, _VOXEL, POLYHEDRON = 7, 8, 11, 42
_NODE_COUNT = {kind: n for family in _FAMILIES.values() for n, kind in family.kinds.items()}

# VTK's Lagrange, Bézier and mixed-order types.
_HIGHER_ORDER = {
    code: _FAMILIES[name]
    for name, codes in {
        "line": (35, 68, 75),
        "triangle": (34, 69, 76),
        "quad": (30, 70, 77),
        "tetra": (71, 78),
        "hexahedron": (33, 72, 79),
        "wedge": (31, 73, 80),
        "pyramid": (74, 81),
    }.items()
    for code in codes
}
_QUADRATIC_LAGRANGE = {(68, 3), (69, 6), (70, 9), (71, 10), (73, 18)}

DIMENSION = np.full(256, 3, np.int8)  # of each VTK cell type
DIMENSION[[0, 2]], DIMENSION[4], DIMENSION[[6, _POLYGON, _PIXEL, 36]] = 0, 1, 2
for _family in _FAMILIES.values():
    DIMENSION[list(_family.kinds.values())] = _family.dimension
for _code, _family in _HIGHER_ORDER.items():
    DIMENSION[_code] = _family.dimension

# The order that turns a solid inside out. A type takes as much of it as it has nodes.
_MIRROR = {
    "tetra": (0, 2, 1, 3, 6, 5, 4, 7, 9, 8),
    "pyramid": (0, 3, 2, 1, 4, 8, 7, 6, 5, 9, 12, 11, 10),
    "wedge": (0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13, 17, 16, 15),
    "hexahedron": (
        *(0, 3, 2, 1, 4, 7, 6, 5, 11, 10, 9, 8, 15, 14, 13, 12, 16, 19, 18, 17),
        *(22, 23, 20, 21, 24, 25, 26),
    ),
}
# The corners' weights in the three tangents at a solid's centre, which are right-handed in VTK.
_TANGENTS = {
    "tetra": ((-1, 1, 0, 0), (-1, 0, 1, 0), (-1, 0, 0, 1)),
    "pyramid": ((-1, 1, 1, -1, 0), (-1, -1, 1, 1, 0), (-1, -1, -1, -1, 4)),
    "wedge": ((-1, 1, 0, -1, 1, 0), (-1, 0, 1, -1, 0, 1), (-1, -1, -1, 1, 1, 1)),
    "hexahedron": (
        (-1, 1, 1, -1, -1, 1, 1, -1),
        (-1, -1, 1, 1, -1, -1, 1, 1),
        (-1, -1, -1, -1, 1, 1, 1, 1),
    ),
}
_SPAN = 1 << 15


@cache
def cell_type(name: str, node_count: int) -> int:
    """The VTK type for one of meshio's names, such as `tetra`, `tetra10` or `polygon`."""
    stem = re.sub(r"\d+$", "", name)
    if family := _FAMILIES.get(stem):
        return family.kinds.get(node_count, family.any_order)
    return _POLYGON if stem == "polygon" else POLYHEDRON


@cache
def node_count(name: str) -> int:
    """The nodes of a cell with one of meshio's names."""
    digits = re.search(r"\d+$", name)
    return int(digits[0]) if digits else min(_FAMILIES[name].kinds)


def join_blocks(blocks: Sequence[tuple[int, Ints]]) -> dict[str, Any]:
    """The cell arrays of a mesh, from blocks of a VTK type and its (cells, nodes) rows."""
    counts = [len(nodes) for _, nodes in blocks]
    sizes = np.repeat(np.array([nodes.shape[1] for _, nodes in blocks], np.int64), counts)
    return {
        "cell_types": np.repeat(np.array([kind for kind, _ in blocks], np.uint8), counts),
        "offsets": offsets_of(sizes),
        "connectivity": joined(nodes.ravel() for _, nodes in blocks),
    }


def joined(parts: Iterable[Ints]) -> Ints:
    """Integer arrays, of which there may be none, end to end."""
    return np.concatenate([np.empty(0, np.int64), *parts], dtype=np.int64, casting="unsafe")


def offsets_of(sizes: Ints) -> Ints:
    return joined([np.zeros(1), np.cumsum(sizes)])


def slots_of(offsets: Ints, cells: Ints) -> Ints:
    """The places in `connectivity` of these cells' nodes, cell after cell."""
    sizes = offsets[cells + 1] - offsets[cells]
    return np.arange(sizes.sum()) + np.repeat(offsets[cells] - offsets_of(sizes)[:-1], sizes)


def check_mesh(mesh: Mesh, path: Path) -> None:
    """Refuse a mesh that breaks a promise of `Mesh`, on which kernels rely."""
    if fault := next(_faults(mesh), None):
        raise InputError(f"{path}: {fault}. The mesh is damaged; write the file again.")


def _faults(mesh: Mesh) -> Iterator[str]:
    count, offsets = mesh.node_count, mesh.offsets
    if mesh.points.shape not in ((count, 2), (count, 3), (count, 1)) or not count:
        yield "there are no nodes, or not as many positions as node numbers"
    if not all(np.isfinite(mesh.points[rows]).all() for rows in pieces(mesh.points)):
        node = mesh.node_ids[np.argmin(np.isfinite(mesh.points).all(axis=1))]
        yield f"node {node} has a coordinate that is not a finite number"
    if (node := repeated_id(mesh.node_ids)) is not None:
        yield f"two nodes have the number {node}"
    if len(offsets) != mesh.cell_count + 1 or offsets[0] or offsets[-1] != len(mesh.connectivity):
        yield "the cells' types, sizes and nodes do not add up"
    due = np.full(256, -1)
    due[list(_NODE_COUNT)], due[[_PIXEL, _VOXEL]] = list(_NODE_COUNT.values()), (4, 8)

    def misfits(types: Ints, starts: Ints, stops: Ints) -> Mask:
        sizes, wanted = stops - starts, due[types]
        return (sizes < 0) | ((wanted >= 0) & (sizes != wanted))

    for cell in rows_where(misfits, mesh.cell_types, offsets[:-1], offsets[1:])[:1]:
        size = offsets[cell + 1] - offsets[cell]
        yield f"cell {cell + 1}, of VTK type {mesh.cell_types[cell]}, has {size} nodes"
    if not _within(mesh.connectivity, count):
        slot = np.argmax((mesh.connectivity < 0) | (mesh.connectivity >= count))
        yield f"cell {np.searchsorted(offsets, slot, 'right')} names a node that does not exist"
    for sets, limit in ((mesh.node_sets, count), (mesh.element_sets, mesh.cell_count)):
        for name, members in sets.items():
            if not _within(members, limit):
                yield f"the set '{name}' has a member that does not exist"
    if mesh.cell_materials is not None and mesh.cell_materials.shape != (mesh.cell_count,):
        yield "there are not as many material numbers as cells"


def _within(rows: Ints, count: int) -> bool:
    return not len(rows) or bool(rows.min() >= 0 and rows.max() < count)


def repeated_id(ids: Ints) -> int | None:
    if ascending(ids):
        return None
    ordered = np.sort(ids)
    return next((int(twice) for twice in ordered[1:][ordered[1:] == ordered[:-1]][:1]), None)


def conform(raw: RawMesh) -> tuple[Mesh, list[str]]:
    """The checked `raw` as a `Mesh`, and warnings on the cells that it changed or left out."""
    points = raw.points if raw.points.dtype == np.float32 else raw.points.astype(float, copy=False)
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    if not DIMENSION[raw.cell_types].any():  # vertex cells only make a point cloud visible
        return Mesh(raw.node_ids, points, node_sets=raw.node_sets), []
    types, sizes = raw.cell_types.astype(np.uint8), np.diff(raw.offsets)
    offsets, nodes = raw.offsets.astype(np.int64), raw.connectivity.astype(np.int32)
    element_sets, materials = raw.element_sets, raw.cell_materials
    warnings = []
    foreign = ~np.isin(types, list(Cell))
    if foreign.any():
        warnings = _convert(np.flatnonzero(foreign), types, sizes, offsets, nodes)
        kept = np.flatnonzero(sizes)
        starts, offsets = offsets[kept], offsets_of(sizes[kept])
        nodes = nodes[np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], sizes[kept])]
        number = np.cumsum(sizes > 0) - 1
        element_sets = {name: number[of[sizes[of] > 0]] for name, of in element_sets.items()}
        types, materials = types[kept], None if materials is None else materials[kept]
    turn_outwards(points, types, offsets, nodes)
    materials = None if materials is None else materials.astype(np.int32)
    mesh = Mesh(raw.node_ids, points, types, offsets, nodes, raw.node_sets, element_sets, materials)
    return mesh, warnings


def _convert(cells: Ints, types: Ints, sizes: Ints, offsets: Ints, nodes: Ints) -> list[str]:
    """Give `cells` a type of ours, in place, and the size that goes with it, or else size 0."""
    reduced, dropped = 0, 0
    shapes = sizes[cells] * 256 + types[cells]
    for shape in np.unique(shapes).tolist():
        size, code = divmod(shape, 256)
        alike = cells[shapes == shape]
        family = _HIGHER_ORDER.get(code)
        if code in (_PIXEL, _VOXEL):
            kind = Cell.QUAD if code == _PIXEL else Cell.HEXAHEDRON
            _reorder(nodes, offsets[alike], (0, 1, 3, 2, 4, 5, 7, 6)[:size])
        elif code == _POLYGON and size in (3, 4):
            kind = Cell.TRIANGLE if size == 3 else Cell.QUAD
        elif family and (code, size) in _QUADRATIC_LAGRANGE:
            kind = family.kinds[size]
        elif family and size >= min(family.kinds):
            kind = family.kinds[min(family.kinds)]
            reduced += len(alike) * (size > min(family.kinds))
        else:
            sizes[alike] = 0
            dropped += len(alike)
            continue
        types[alike], sizes[alike] = kind, _NODE_COUNT[kind]
    changes = {
        "of a higher order are reduced to their corners": reduced,
        "(polygons, polyhedra, strips or the like) are left out of the mesh": dropped,
    }
    return [
        f"{count} cells {what}. All their nodes are still assessed."
        for what, count in changes.items()
        if count
    ]


def _reorder(nodes: Ints, starts: Ints, order: Sequence[int]) -> None:
    nodes[starts[:, None] + np.arange(len(order))] = nodes[starts[:, None] + np.array(order)]


def turn_outwards(points: Floats, types: Ints, offsets: Ints, nodes: Ints) -> None:
    """Mirror each solid of negative volume: formats, and VTK's versions, disagree on the sense."""
    for name, weights in _TANGENTS.items():
        tangents = np.array(weights, float)
        for size, kind in _FAMILIES[name].kinds.items():
            every = offsets[:-1][types == kind]
            for first in range(0, len(every), _SPAN):
                starts = every[first : first + _SPAN]
                corners = points[nodes[starts + np.arange(tangents.shape[1])[:, None]]]
                u, v, w = np.einsum("tk,kcx->tcx", tangents, corners)
                inside_out = np.einsum("cx,cx->c", np.cross(u, v), w) < 0
                _reorder(nodes, starts[inside_out], _MIRROR[name][:size])
