"""The surface of a model.

Of solids it is the faces that belong to one cell. Of a plane model it is the outline, since the
rest of a plane-strain or axisymmetric section lies inside the part. Every node that belongs to
neither, such as a node of a shell, of a beam or of no cell, is on the surface.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from feapost.geometry.boundary import (
    Boundary,
    Cells,
    cells_of,
    faces_inward,
    find_boundary,
    side_node,
    sides_of,
)
from feapost.geometry.topology import FACES, MAX_SIDE_NODES, MAX_SIDES, Sides
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.ids import distinct
from feapost.model.mesh import Cell, Mesh, rows_of
from feapost.runtime.jit import kernel
from feapost.runtime.threads import parallel

_RUN = 1 << 14  # entries of the connectivity
_FACE_OF_SIZE = np.zeros(MAX_SIDE_NODES + 1, np.uint8)
_FACE_OF_SIZE[[3, 4, 6, 8, 9]] = Cell.TRIANGLE, Cell.QUAD, Cell.TRIANGLE6, Cell.QUAD8, Cell.QUAD9


def surface_nodes(mesh: Mesh) -> Mask:
    """Whether each node is on the surface, (n,)."""
    surface = np.ones(mesh.node_count, bool)
    _mark_surface(find_boundary(cells_of(mesh), sides_of(mesh), mesh.node_count), surface)
    return surface


def on_surface(mesh: Mesh, rows: Ints) -> Mask:
    """`surface_nodes(mesh)[rows]` for a few rows, from the cells at them alone.

    It is plain Python, which spares a first run the compilation of the kernels for a whole surface.
    """
    rows = np.asarray(rows, np.int64)
    cells, sides = cells_of(mesh), sides_of(mesh)
    near = touching(cells, rows, mesh.node_count)
    if len(near) and np.ptp(cells.types):  # a linear cell covers midside nodes that it lacks
        near = distinct(np.append(near, _across_midsides(mesh, sides, near, rows)))
    part = select_cells(cells, near[sides.fills[cells.types[near]] > 0])

    owners = defaultdict(set)  # by a side's corners; a cell that is listed twice counts once
    holders = defaultdict(list)  # of a node: the corners of its sides
    enclosed: set[int] = set()
    asked, listed = set(rows.tolist()), part.nodes.tolist()
    tables = (sides.corners.tolist(), sides.sizes.tolist(), sides.nodes.tolist())
    for kind, (start, stop) in zip(
        part.types.tolist(), pairwise(part.offsets.tolist()), strict=True
    ):
        whole = tuple(listed[start:stop])
        enclosed.update(whole)
        for count, size, places in zip(*(table[kind] for table in tables), strict=True):
            side = [whole[place] for place in places[:size]]
            corners = frozenset(side[:count])
            if count and len(corners) >= min(count, 3):
                owners[corners].add(whole)
                for node in asked.intersection(side):
                    holders[node].append(corners)
    return np.array(
        [
            row not in enclosed or any(len(owners[side]) == 1 for side in holders[row])
            for row in rows.tolist()
        ],
        bool,
    )


def _across_midsides(mesh: Mesh, sides: Sides, near: Ints, rows: Ints) -> Ints:
    """The neighbours of those `near` cells that have one of `rows` and not as a corner."""
    cells = cells_of(mesh)
    part = select_cells(cells, near)
    owners = np.repeat(np.arange(len(near)), np.diff(part.offsets))
    places = np.arange(len(owners)) - part.offsets[owners]
    middles = (places >= sides.cell_corners[part.types[owners]]) & (rows_of(rows, part.nodes) >= 0)
    return touching(cells, select_cells(cells, near[owners[middles]]).nodes, mesh.node_count)


def surface_mesh(mesh: Mesh) -> tuple[Mesh, Ints]:
    """What is seen of a mesh, and the row in `mesh` of each of its nodes, ascending.

    Solids give their outer faces, turned outward. Other cells stay as they are, unless they lie
    on a solid's face, and nodes without cells stay too. Node sets are kept, element sets are not.
    """
    cells = cells_of(mesh)
    boundary = find_boundary(cells, FACES, mesh.node_count)
    owners, sides = np.divmod(np.flatnonzero(boundary.free), MAX_SIDES)
    sizes = FACES.sizes[cells.types[owners], sides]
    offsets = _offsets(sizes)
    faces = Cells(_FACE_OF_SIZE[sizes], offsets, np.empty(offsets[-1], np.int32))
    _copy_faces(cells, FACES, np.ascontiguousarray(mesh.points), owners, sides, faces)
    lines = select_cells(cells, np.flatnonzero(FACES.cell_corners[cells.types] == 0))
    nodes = np.concatenate([faces.nodes, lines.nodes])

    kept = np.ones(mesh.node_count, bool)
    kept[cells.nodes] = False
    kept[nodes] = True
    rows = np.flatnonzero(kept)
    sets = {name: rows_of(rows, members) for name, members in mesh.node_sets.items()}
    surface = Mesh(
        mesh.node_ids[rows],
        mesh.points[rows],
        np.concatenate([faces.types, lines.types]),
        np.concatenate([offsets, offsets[-1] + lines.offsets[1:]]),
        np.cumsum(kept, dtype=np.int32)[nodes] - np.int32(1),
        {name: members[members >= 0] for name, members in sets.items()},
    )
    return surface, rows


def _offsets(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def select_cells(cells: Cells, chosen: Ints) -> Cells:
    sizes = cells.offsets[chosen + 1] - cells.offsets[chosen]
    offsets = _offsets(sizes)
    places = np.repeat(cells.offsets[chosen] - offsets[:-1], sizes) + np.arange(offsets[-1])
    return Cells(cells.types[chosen], offsets, cells.nodes[places])


def touching(cells: Cells, rows: Ints, node_count: int) -> Ints:
    """The cells that hold any of `rows`."""
    rows = distinct(rows)
    wanted = np.zeros(node_count, bool)
    wanted[rows] = True

    def places(start: int, stop: int) -> Ints:
        # Most runs of cells keep to a narrow range of rows, which is far cheaper to find.
        nodes, runs = cells.nodes[start:stop], np.arange(0, stop - start, _RUN)
        low, high = np.minimum.reduceat(nodes, runs), np.maximum.reduceat(nodes, runs)
        runs = runs[rows.searchsorted(low) < rows.searchsorted(high, "right")]
        found = [
            start + at + wanted.take(nodes[at : at + _RUN], mode="clip").nonzero()[0] for at in runs
        ]
        return np.concatenate([runs[:0], *found])

    found = parallel(places, len(cells.nodes) if len(rows) else 0, 16 * _RUN)
    return distinct(cells.offsets.searchsorted(np.concatenate([rows[:0], *found]), "right") - 1)


@kernel
def _mark_surface(boundary: Boundary, surface: Mask) -> None:
    cells, sides, _, _, free = boundary
    for cell in range(len(cells.types)):
        if sides.fills[cells.types[cell]]:
            for place in range(cells.offsets[cell], cells.offsets[cell + 1]):
                surface[cells.nodes[place]] = False
    for cell in range(len(cells.types)):
        for side in range(MAX_SIDES):
            if free[cell, side]:
                for place in range(sides.sizes[cells.types[cell], side]):
                    surface[side_node(cells, sides, cell, side, place)] = True


@kernel
def _copy_faces(
    cells: Cells, sides: Sides, points: Floats, owners: Ints, numbers: Ints, faces: Cells
) -> None:
    for face in range(len(owners)):
        cell, side = owners[face], numbers[face]
        kind = cells.types[cell]
        corners = sides.corners[kind, side]
        reverse = sides.fills[kind] and faces_inward(cells, sides, points, cell, side)
        for place in range(sides.sizes[kind, side]):
            source = place
            if reverse and 0 < place < corners:
                source = corners - place
            elif reverse and corners <= place < 2 * corners:
                source = 3 * corners - 1 - place
            faces.nodes[faces.offsets[face] + place] = side_node(cells, sides, cell, side, source)
