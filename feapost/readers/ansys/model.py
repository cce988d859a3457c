"""From Ansys's node and element lists to a mesh."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.doubts import Doubt
from feapost.model.ids import ascending, distinct, row_finder
from feapost.model.mesh import Mesh, rows_of
from feapost.readers.ansys import shapes
from feapost.readers.ansys.refusals import damaged
from feapost.readers.ansys.shapes import Family, Shape
from feapost.runtime.threads import parallel

# The columns of an element's record. Its nodes follow the attributes.
MATERIAL, TYPE, REAL, SECTION, AXES, DEAD, NUMBER = 0, 1, 2, 3, 4, 5, 8
ATTRIBUTES = 10
MOST_NODES = 20
ASSESS_THE_REST = "Model them as solids or shells, or assess them by other means."
_CHUNK = 1 << 13  # elements


class Listing(NamedTuple):
    """A model as the file lists it."""

    node_ids: Ints  # (n,)
    points: Floats  # (n, 3)
    elements: Ints  # (m, ATTRIBUTES + MOST_NODES) int32: their records, filled up with zeros
    node_counts: Ints  # (m,) in each record
    routines: Mapping[int, int]  # by element type: 186 for SOLID186
    node_sets: Mapping[str, Ints]  # ids, where "3, -7" means 3 to 7
    element_sets: Mapping[str, Ints]


@frozen(eq=False)
class Block:
    """The solid, plane or shell elements of one shape and order."""

    family: Family
    shape: Shape
    places: Ints  # (m,) in the file's list of elements
    attributes: Ints  # (m, ATTRIBUTES)
    corners: Ints  # (m, c) rows of the mesh's points
    midsides: Ints  # (m, e), or (m, 0) for linear elements

    def nodes(self, elements: Ints | Mask) -> Ints:
        """The rows of the mesh's points that `elements` use, with repeats."""
        return np.concatenate([self.corners[elements], self.midsides[elements]], axis=None)


class Model(NamedTuple):
    mesh: Mesh
    blocks: list[Block]
    warnings: list[str]
    doubts: list[Doubt]


def build_model(listing: Listing) -> Model:
    """The mesh of the solid, plane and shell elements, with nodes and cells in order of number."""
    node_ids, points = listing.node_ids.astype(np.int64, copy=False), listing.points
    if not ascending(node_ids):
        order = np.argsort(node_ids, kind="stable")
        node_ids, points = node_ids[order], points[order]
    if not len(node_ids) or node_ids[0] < 1 or not ascending(node_ids):
        raise damaged("its node numbers are missing or repeat")
    if not np.isfinite(points).all():
        raise damaged(f"node {node_ids[np.isfinite(points).all(1).argmin()]} has no position")

    table = listing.elements
    types, type_rows = _distinct(table[:, TYPE])
    if unknown := set(types.tolist()) - set(listing.routines):
        raise damaged(f"elements have the type {min(unknown)}, which it does not define")
    routines = np.array([listing.routines[number] for number in types.tolist()], int)
    families = np.array([shapes.FAMILY_OF_ROUTINE.get(r, Family.OTHER) for r in routines], np.int8)
    most_nodes = np.zeros(len(types), listing.node_counts.dtype)
    np.maximum.at(most_nodes, type_rows, listing.node_counts)
    of_elements = families[type_rows]

    blocks = list(_blocks(table, of_elements, most_nodes[type_rows], node_ids))
    warnings, doubts = [], []
    for family in (Family.OTHER, Family.FOREIGN):
        if not (unread := of_elements == family).any():
            continue
        names = ", ".join(map(str, np.unique(routines[families == family])))
        cause = f"{unread.sum()} elements of Ansys type {names} are left out and NOT assessed: "
        if family == Family.FOREIGN:
            warnings.append(cause + "they are fluids, fields, gaskets or the like.")
        else:
            cause += "only structural solids, plane elements and shells are read."
            nodes = _own_nodes(table[unread, ATTRIBUTES:], blocks, node_ids)
            doubts.append(Doubt("partial_model", cause, ASSESS_THE_REST, nodes))
    if len(added := _add_dropped_midsides(blocks, points)):
        warnings.append(
            f"{len(added)} midside nodes that the mesh drops were added to complete its "
            f"quadratic cells, with numbers from {node_ids[-1] + 1}."
        )
    node_sets = {name: np.flatnonzero(within(node_ids, s)) for name, s in listing.node_sets.items()}
    if len(added):
        node_ids = np.concatenate([node_ids, node_ids[-1] + 1 + np.arange(len(added))])
        points = np.concatenate([points, added])

    numbers, materials, cell_types, offsets, connectivity = _cells(blocks)
    element_sets = {
        name: np.flatnonzero(within(numbers, members))
        for name, members in listing.element_sets.items()
    }
    cells = (cell_types, offsets, connectivity)
    mesh = Mesh(node_ids, points, *cells, node_sets, element_sets, materials)
    return Model(mesh, blocks, warnings, doubts)


def _own_nodes(nodes: Ints, blocks: list[Block], node_ids: Ints) -> Ints:
    """The ids that stand for the elements with `nodes`: those that no block uses, so that a scope
    on a solid leaves out the beam that is joined to it, and all of an element that has no such."""
    in_blocks = np.zeros(len(node_ids) + 1, bool)
    for block in blocks:
        in_blocks[block.corners] = in_blocks[block.midsides] = True
    rows = rows_of(node_ids, nodes)
    own = (rows >= 0) & ~in_blocks[rows]
    return node_ids[np.unique(rows[own | ((rows >= 0) & ~own.any(1, keepdims=True))])]


def within(ids: Ints, members: Ints) -> Mask:
    """Which `ids` are among `members`, where a negative number ends a range."""
    members = members.astype(np.int64)
    firsts = np.sort(np.where(members < 0, np.abs(np.roll(members, 1)), members))
    lasts = np.sort(np.abs(members))
    return np.searchsorted(firsts, ids, "right") > np.searchsorted(lasts, ids, "left")


def _distinct(numbers: Ints) -> tuple[Ints, Ints]:
    """The distinct numbers in order, and each one's place among them."""
    numbers = np.ascontiguousarray(numbers)
    found = distinct(numbers)
    return found, row_finder(found, len(numbers))(numbers).astype(np.intp, copy=False)


def _shapes(
    family: Family, table: Ints, members: Ints, most_nodes: Ints
) -> list[tuple[Shape, Mask]]:
    """Each shape that the family can take, and those of its `members` that take it."""
    if family == Family.TETRA:
        return [(shapes.TETRA, np.ones(len(members), bool))]
    nodes = table[members, ATTRIBUTES : ATTRIBUTES + 8]
    three_sided = nodes[:, 2] == nodes[:, 3]
    if family == Family.BRICK:
        pointed = (nodes[:, 4:7] == nodes[:, 7:8]).all(1)
        wedge = three_sided & (nodes[:, 6] == nodes[:, 7]) & ~pointed
        return [
            (shapes.HEXAHEDRON, ~pointed & ~wedge),
            (shapes.WEDGE, wedge),
            (shapes.PYRAMID, pointed & ~three_sided),
            (shapes.BRICK_TETRA, pointed & three_sided),
        ]
    triangle = np.isin(most_nodes[members], (3, 5, 6))  # such as PLANE183 with KEYOPT(1) = 1
    return [
        (shapes.TRIANGLE, triangle),
        (shapes.QUAD_TRIANGLE, three_sided & ~triangle),
        (shapes.QUAD, ~three_sided & ~triangle),
    ]


def _blocks(table: Ints, families: Ints, most_nodes: Ints, node_ids: Ints) -> Iterator[Block]:
    find = row_finder(node_ids, table.size)
    for family in (Family.BRICK, Family.TETRA, Family.PLANE, Family.SHELL):
        members = np.flatnonzero(families == family)
        for shape, has_shape in _shapes(family, table, members, most_nodes):
            if len(places := members[has_shape]):
                yield from _by_order(_block(table, family, shape, places, find))


def _block(
    table: Ints, family: Family, shape: Shape, places: Ints, find: Callable[[Ints], Ints]
) -> Block:
    """A midside node that an element lacks is -1."""
    attributes, corners, midsides = (
        np.empty((len(places), width), np.int32)
        for width in (ATTRIBUTES, len(shape.corners), len(shape.midsides))
    )
    columns, count = ATTRIBUTES + np.array(shape.corners + shape.midsides), len(shape.corners)

    def fill(start: int, stop: int) -> None:
        records = table.take(places[start:stop], axis=0)
        ids = records.take(columns, axis=1)
        rows = find(ids.ravel()).reshape(ids.shape)
        if rows.min() < 0:
            missing = (rows < 0) & ((ids != 0) | (np.arange(len(columns)) < count))
            for element, node in np.argwhere(missing)[:1]:
                raise damaged(
                    f"element {records[element, NUMBER]} has node {ids[element, node]}, "
                    "which the file does not define"
                )
        attributes[start:stop] = records[:, :ATTRIBUTES]
        corners[start:stop], midsides[start:stop] = rows[:, :count], rows[:, count:]

    parallel(fill, len(places), _CHUNK)
    return Block(family, shape, places, attributes, corners, midsides)


def _by_order(block: Block) -> Iterator[Block]:
    """Its linear elements, and its quadratic ones."""
    if block.midsides.min() >= 0:
        yield block
        return
    quadratic = (block.midsides >= 0).any(1)
    for chosen, stop in ((~quadratic, 0), (quadratic, None)):
        if chosen.any():
            own = (block.places[chosen], block.attributes[chosen], block.corners[chosen])
            yield Block(block.family, block.shape, *own, block.midsides[chosen, :stop])


def _add_dropped_midsides(blocks: list[Block], points: Floats) -> Floats:
    """Give each edge that lacks its midside node a new one, and return their positions.

    VTK has no cell with only some midside nodes, as Ansys puts next to linear elements.
    """
    blocks = [block for block in blocks if block.midsides.min(initial=0) < 0]
    gaps = [np.nonzero(block.midsides < 0) for block in blocks]
    edges = [
        np.sort(block.corners[elements[:, None], np.array(block.shape.edges)[sides]])
        for block, (elements, sides) in zip(blocks, gaps, strict=True)
    ]
    ends, rows = np.unique(
        np.concatenate([np.empty((0, 2), np.int32), *edges]), axis=0, return_inverse=True
    )
    rows = rows.ravel() + len(points)
    for block, gap, edge in zip(blocks, gaps, edges, strict=True):
        block.midsides[gap], rows = rows[: len(edge)], rows[len(edge) :]
    return points[ends].mean(1)


def _cells(blocks: list[Block]) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Numbers, materials, types, offsets and connectivity, by element number.

    The file's own order is the solver's, which changes with the number of processors.
    """

    def joined(columns: list[Ints], dtype: type) -> Ints:
        return np.concatenate([np.empty(0, dtype), *columns], dtype=dtype)

    keys = joined([block.attributes[:, NUMBER] for block in blocks], np.int64)
    keys <<= 32
    keys |= np.arange(len(keys))
    keys.sort()  # several times as fast as `argsort`
    order = keys & 0xFFFFFFFF
    materials = joined([block.attributes[:, MATERIAL] for block in blocks], np.int32)[order]
    counts = [len(block.places) for block in blocks]
    kinds = [b.shape.quadratic if b.midsides.size else b.shape.linear for b in blocks]
    sizes = [block.corners.shape[1] + block.midsides.shape[1] for block in blocks]
    offsets = np.zeros(len(order) + 1, np.int64)
    np.cumsum(np.repeat(np.array(sizes, np.uint8), counts)[order], dtype=np.int64, out=offsets[1:])
    starts, connectivity = np.empty(len(order), np.int64), np.empty(offsets[-1], np.int32)
    starts[order] = offsets[:-1]
    for block, own in zip(blocks, np.split(starts, np.cumsum(counts, dtype=int)), strict=False):
        parallel(partial(_connect, block, own, connectivity), len(own), _CHUNK)
    cell_types = np.repeat(np.array(kinds, np.uint8), counts)[order]
    return keys >> 32, materials, cell_types, offsets, connectivity


def _connect(block: Block, starts: Ints, connectivity: Ints, first: int, stop: int) -> None:
    nodes = np.hstack([block.corners[first:stop], block.midsides[first:stop]])
    sliding_window_view(connectivity, nodes.shape[1], writeable=True)[starts[first:stop]] = nodes
