"""The deck's sets on the result's mesh, parsed and checked against it when first asked for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.geometry.boundary import cells_of
from feapost.geometry.surface import select_cells
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.errors import InputError
from feapost.model.ids import distinct
from feapost.model.mesh import Mesh, rows_of
from feapost.readers.calculix.evidence.companion import LINES, SURFACES, Deck
from feapost.readers.calculix.inp.deck import build_mesh, nodes_of_cells
from feapost.runtime.threads import parallel

# Our choice: *TIE and contact may move nodes onto a surface, but not by this share of the model.
_MOVE = 0.01


class LazySets(Mapping[str, Ints]):
    """Names are known at once. Looking one up may raise `InputError`."""

    def __init__(self, names: list[str], rows: Callable[[str], Ints]) -> None:
        self._names = dict.fromkeys(names)
        self._rows = rows

    def __getitem__(self, name: str) -> Ints:
        if name not in self._names:
            raise KeyError(name)
        return self._rows(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@frozen(eq=False)
class Match:
    """The deck's mesh, and where its nodes and cells are in the result; −1 where they are not."""

    mesh: Mesh
    cell_ids: Ints
    nodes: Ints
    cells: Ints
    lost: Mask  # nodes of elements that the result lacks
    offspring: Ints  # (k, 2): a node of a shell or beam, and a node that the solver made of it

    def rows(self, members: Ints) -> Ints:
        """The result's nodes for the deck's. The solver leaves out those that no element uses."""
        made = self.offspring[np.isin(self.offspring[:, 0], members), 1]
        rows = distinct(np.append(self.nodes[members], made))
        return rows[rows >= 0]


def with_sets(result: Path, mesh: Mesh, cell_ids: Ints, deck: Deck) -> Mesh:
    """`mesh` with the deck's sets."""
    matched = cache(lambda: match_deck(result, mesh, cell_ids, deck))

    def node_rows(name: str) -> Ints:
        match = matched()
        members = match.mesh.node_sets[name]
        if len(lost := members[match.lost[members]]):
            raise InputError(
                f"{deck.paths[0]}: the node set {name} cannot be used, because the elements at its "
                f"node {match.mesh.node_ids[lost[0]]} are not in {result}. They were added after "
                "the solve, removed in it, or split into layers. Use an element set or a box."
            )
        return match.rows(members)

    def cell_rows(name: str) -> Ints:
        match = matched()
        members = match.mesh.element_sets[name]
        if len(lost := members[match.cells[members] < 0]):
            raise InputError(
                f"{deck.paths[0]}: the element set {name} cannot be used, because its element "
                f"{match.cell_ids[lost[0]]} is not in {result}. It was added after the solve, "
                "removed in it, or split into layers. Solve again, or use a box."
            )
        return np.sort(match.cells[members])

    return replace(
        mesh,
        node_sets=LazySets(deck.node_set_names, node_rows),
        element_sets=LazySets(deck.element_set_names, cell_rows),
    )


def match_deck(result: Path, mesh: Mesh, cell_ids: Ints, deck: Deck) -> Match:
    def stale(difference: str) -> InputError:
        return InputError(
            f"{deck.paths[0]} is not the mesh of {result}: {difference}. Its sets cannot be used. "
            "Solve again, or put the deck that was solved beside the result."
        )

    drawn, drawn_ids = build_mesh(deck.cards)
    nodes, cells = rows_of(mesh.node_ids, drawn.node_ids), rows_of(cell_ids, drawn_ids)
    unmatched = ~np.isin(mesh.cell_types, list(LINES))  # the deck's mesh has no network elements
    unmatched[cells[cells >= 0]] = False
    if deck.adds_elements:
        unmatched &= cell_ids <= drawn_ids.max(initial=0)
    if unmatched.any():
        raise stale(f"it lacks element {cell_ids[unmatched.argmax()]}")

    reach = _MOVE * float(max(map(np.ptp, mesh.points.T))) if mesh.node_count else 0.0

    def place(first: int, last: int) -> None:
        shared = first + np.flatnonzero(nodes[first:last] >= 0)
        here, there = drawn.points.take(shared, axis=0), mesh.points.take(nodes[shared], axis=0)
        if (moved := np.abs(here - there) > reach + 1e-5 * np.abs(here)).any():
            raise stale(f"node {drawn.node_ids[shared[moved.argmax() // 3]]} is elsewhere")

    parallel(place, len(nodes), 1 << 14)

    found = np.flatnonzero(cells >= 0)
    alike = drawn.cell_types[found] == mesh.cell_types[cells[found]]
    same, expanded = found[alike], found[~alike]

    def compare(first: int, last: int) -> None:
        some = same[first:last]
        ours, theirs = (
            select_cells(cells_of(drawn), some),
            select_cells(cells_of(mesh), cells[some]),
        )
        if (differs := nodes.take(ours.nodes) != theirs.nodes).any():
            cell = some[ours.offsets.searchsorted(differs.argmax(), "right") - 1]
            raise stale(f"element {drawn_ids[cell]} has other nodes")

    parallel(compare, len(same), 1 << 12)
    if len(expanded):
        low, high = _boxes(mesh, cells[expanded])
        centre = np.mean(_boxes(drawn, expanded), axis=0)
        margin = 0.5 * (high - low).max(axis=1, keepdims=True)  # for shells with an offset
        differs = ((centre < low - margin) | (centre > high + margin)).any(axis=1)
        differs |= ~np.isin(drawn.cell_types[expanded], list(LINES | SURFACES))
        differs |= np.isin(mesh.cell_types[cells[expanded]], list(LINES | SURFACES))
        if differs.any():
            raise stale(f"element {drawn_ids[expanded[differs.argmax()]]} is another one")

    lost = np.zeros(drawn.node_count, bool)
    lost[nodes_of_cells(drawn, np.flatnonzero(cells < 0))] = True
    return Match(drawn, drawn_ids, nodes, cells, lost, _offspring(drawn, expanded, mesh, cells))


def _offspring(drawn: Mesh, expanded: Ints, mesh: Mesh, cells: Ints) -> Ints:
    """Each node of an expanded element comes from the nearest node of the deck's element."""
    pairs = [np.empty(0, np.int64)]
    sizes = np.diff(drawn.offsets)[expanded] * 32 + np.diff(mesh.offsets)[cells[expanded]]
    for size in distinct(sizes):
        some = expanded[sizes == size]
        parents = drawn.connectivity[drawn.offsets[some, None] + np.arange(size // 32)]
        places = drawn.points[parents]
        for place in range(size % 32):
            made = mesh.connectivity[mesh.offsets[cells[some]] + place]
            nearest = ((places - mesh.points[made, None]) ** 2).sum(axis=2).argmin(axis=1)
            parent = parents[np.arange(len(some)), nearest].astype(np.int64)
            pairs.append(parent * mesh.node_count + made)
    return np.stack(np.divmod(distinct(np.concatenate(pairs)), max(mesh.node_count, 1)), axis=1)


def _boxes(mesh: Mesh, cells: Ints) -> tuple[Floats, Floats]:
    """The lowest and the highest coordinates of each of `cells`, (m, 3) each."""
    first, last = mesh.offsets[cells], mesh.offsets[cells + 1] - 1
    low = high = mesh.points[mesh.connectivity[first]]
    for corner in range(1, int((last - first).max()) + 1):
        points = mesh.points[mesh.connectivity[np.minimum(first + corner, last)]]
        low, high = np.minimum(low, points), np.maximum(high, points)
    return low, high
