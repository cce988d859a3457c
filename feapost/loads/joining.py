"""Joining by node id: the one mesh that all cases share, and where each node's rows are."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.loads.files import OpenFile
from feapost.model.arrays import Ints, let_go, pieces, same, taken
from feapost.model.errors import InputError
from feapost.model.ids import distinct, row_finder, sorted_order
from feapost.model.instances import LABELS, bases_of
from feapost.model.mesh import Mesh, rows_of
from feapost.runtime.spill import computed, spilled

# Listings print five digits, so two copies of a mesh agree to this share of its largest coordinate.
_TOLERANCE = 1e-4
_SAME_MESH = "Every case must be solved on one mesh, with the same node numbers."


def shared_mesh(files: list[OpenFile], given: OpenFile | None) -> tuple[Mesh | None, set[OpenFile]]:
    """The mesh, and the files whose own cells it has."""
    chosen: tuple[Mesh, Path] | None = None
    meshed = set()
    for one in dict.fromkeys([*([given] if given else []), *files]):
        mesh = one.mesh()
        if mesh is None:
            if one is given:
                raise InputError(f"{one.file.path}: it has no nodes, so it cannot be the mesh.")
            continue
        if mesh.cell_count:
            meshed.add(one)
        other = (mesh, one.file.path)
        if chosen is None:
            chosen = other
            continue
        # An .op2's stresses go by its own material numbers, which are not those of its deck alone.
        over_deck = given and given.file.format == "Nastran deck" and ".op2" in one.file.format
        if mesh.cell_count and (over_deck or not chosen[0].cell_count):
            chosen, other = other, chosen
        _check_same_mesh(*chosen, *other)
        del mesh, other  # before the next is read
    return (chosen[0] if chosen else None), meshed


def _check_same_mesh(mesh: Mesh, path: Path, other: Mesh, other_path: Path) -> None:
    """`other` must be `mesh` in any order or, if it is only points, some of its nodes."""
    differ = f"The meshes of {path} and {other_path} differ"
    if other.node_count != mesh.node_count and (other.cell_count or not mesh.cell_count):
        raise InputError(f"{differ}: {mesh.node_count} and {other.node_count} nodes. {_SAME_MESH}")
    points = mesh.points
    if not same(mesh.node_ids, other.node_ids):
        found = rows_of(mesh.node_ids, other.node_ids)
        if found.min() < 0:
            node = other.node_ids[found.argmin()]
            raise InputError(f"{differ}: only the second has node {node}. {_SAME_MESH}")
        points = points.take(found, axis=0)
    gap = max(
        np.abs(points[rows] - other.points[rows]).max() for rows in pieces(points, other.points)
    )
    if gap > _TOLERANCE * max(np.abs(mesh.points[rows]).max() for rows in pieces(mesh.points)):
        row = np.abs(points - other.points).argmax() // 3
        here, there = (", ".join(f"{x:g}" for x in p[row]) for p in (points, other.points))
        raise InputError(
            f"{differ}: node {other.node_ids[row]} is at ({here}) and at ({there}) mm. "
            f"{_SAME_MESH} If only the unit differs, give length_unit."
        )


def with_instances(mesh: Mesh, instances: tuple[str, ...]) -> Mesh:
    """Each instance is a node set, also where no deck has made it one."""
    if not instances:
        return mesh
    sets, bases = dict(mesh.node_sets), mesh.node_ids - mesh.node_ids % LABELS
    for name, base in bases_of(instances).items():
        if name not in sets:
            sets[name] = np.flatnonzero(bases == base)
    return replace(mesh, node_sets=sets, instances=instances)


def placeholder_mesh(node_ids: Ints) -> Mesh:
    """For inputs without coordinates: the nodes on a square grid, in the order of their ids."""
    ids = distinct(node_ids)
    y, x = np.divmod(np.arange(len(ids)), int(len(ids) ** 0.5) + 1)
    return Mesh(ids, np.stack([x, y, 0 * x], axis=1).astype(np.float32))


@frozen(eq=False)
class RowMap:
    """Node i of the mesh has the rows `order[starts[i]:starts[i + 1]]` of a set, in file order.

    The rows before `starts[0]` are those of nodes that the mesh does not have.
    """

    order: Ints
    starts: Ints

    @classmethod
    def between(cls, mesh_ids: Ints, row_ids: Ints) -> "RowMap | None":
        """None where row i is simply node i."""
        if same(mesh_ids, row_ids):
            return None
        nodes = _nodes_of(mesh_ids, row_ids)
        starts = np.zeros(len(mesh_ids) + 1, nodes.dtype)
        for rows in pieces(nodes):
            np.add.at(starts, nodes[rows] + 1, nodes.dtype.type(1))
        starts = spilled(np.cumsum(starts, out=starts))
        if np.all(nodes[1:] >= nodes[:-1]):
            return cls(spilled(np.arange(len(nodes), dtype=nodes.dtype)), starts)
        order = sorted_order(nodes)
        return cls(computed(lambda rows: rows.astype(nodes.dtype), order), starts)

    @property
    def strays(self) -> Ints:
        return self.order[: self.starts[0]]

    def counts(self, nodes: slice = slice(None)) -> Ints:
        counts = self.starts[1:][nodes] - self.starts[:-1][nodes]
        let_go(self.starts)
        return counts

    def every_row(self, nodes: Ints) -> Ints:
        """All the rows of these nodes."""
        first = taken(self.starts, nodes)
        counts = taken(self.starts, nodes + 1) - first
        places = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        return taken(self.order, places)

    def rows(self, nodes: slice | Ints, layer: int) -> Ints:
        """The `layer`-th row of each node; -1 where it has fewer."""
        first, end = taken(self.starts[:-1], nodes) + layer, taken(self.starts[1:], nodes)
        listed = taken(self.order, np.minimum(first, len(self.order) - 1))
        return np.where(first < end, listed, -1)

    def scattered(self) -> bool:
        """Whether neighbouring nodes are so far apart in the file that spans cannot stream."""
        rows = self.order[self.starts[0] :]
        edges = np.arange(0, len(rows), 1 << 14)
        reach = np.maximum.reduceat(rows, edges) - np.minimum.reduceat(rows, edges)
        let_go(rows)
        return bool(reach.sum(dtype=np.int64) > 4 * len(self.order))


def _nodes_of(mesh_ids: Ints, row_ids: Ints) -> Ints:
    """`rows_of`, in 32 bits unless the rows are too many."""
    find = row_finder(mesh_ids, len(row_ids))
    narrow = max(len(mesh_ids), len(row_ids)) < 1 << 30
    nodes = np.empty(len(row_ids), np.int32 if narrow else np.int64)
    for rows in pieces(row_ids):
        nodes[rows] = find(row_ids[rows].astype(np.int64, copy=False))
        let_go(mesh_ids)
    return nodes
