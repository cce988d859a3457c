"""The mesh and the sets that a deck's cards define."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import TypeVar

import numpy as np

from feapost.geometry.boundary import cells_of
from feapost.geometry.surface import select_cells
from feapost.model.arrays import Ints
from feapost.model.ids import distinct, repeats, row_finder, sorted_order
from feapost.model.mesh import Mesh
from feapost.readers.calculix.inp.cards import Card, Data, squeezed
from feapost.readers.calculix.inp.fields import listed_ids
from feapost.readers.calculix.inp.geometry import (
    cell_shape,
    parse_elements,
    parse_nodes,
    rows_of_words,
    whole_number,
)
from feapost.runtime.threads import parallel

T = TypeVar("T")

_OWNER = {"NSET": "NODE", "ELSET": "ELEMENT"}
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
_FLATTEN = "Export the mesh as a flat deck of plain *NODE and *ELEMENT cards."


def set_cards(cards: list[Card], kind: str) -> Iterator[tuple[str, str, Card]]:
    """Name, scope and card of each definition of an NSET or an ELSET, by `kind`.

    The scope is "PART." within an Abaqus part, whose names are apart from the assembly's.
    """
    scope = ""
    for card in cards:
        if card.keyword in ("PART", "ENDPART"):
            scope = f"{card.parameters.get('NAME', '')}." if card.keyword == "PART" else ""
        elif card.keyword in (kind, _OWNER[kind]) and card.parameters.get(kind):
            yield scope + card.parameters[kind], scope, card
        elif card.keyword == kind:
            raise card.error(f"the set has no name. Add {kind}=NAME.")


def build_mesh(cards: list[Card]) -> tuple[Mesh, Ints]:
    """The deck's mesh with its sets, and the solver's number of each cell."""
    _refuse_what_moves_or_makes_nodes(cards)
    node_cards = [card for card in cards if card.keyword == "NODE"]
    nodes = [parse_nodes(card) for card in node_cards]
    node_ids = _joined(node_cards, [ids for ids, _ in nodes], "node")
    points = np.concatenate([np.empty((0, 3)), *(points for _, points in nodes)])

    shaped = [(c, *shape) for c in cards if c.keyword == "ELEMENT" and (shape := cell_shape(c))]
    cell_cards = [card for card, _, _ in shaped]
    elements = [parse_elements(*entry) for entry in shaped]
    cell_ids = _joined(cell_cards, [ids for ids, _ in elements], "element")
    counts = np.array([len(ids) for ids, _ in elements], np.int64)
    types = np.repeat(np.array([cell for _, cell, _ in shaped], np.uint8), counts)
    sizes = np.repeat(np.array([size for _, _, size in shaped], np.int64), counts)
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    listed = np.concatenate([np.empty(0, np.int32), *(table.ravel() for _, table in elements)])
    connectivity, find = np.empty_like(listed), row_finder(node_ids, len(listed))

    def look_up(first: int, last: int) -> None:
        connectivity[first:last] = find(listed[first:last])

    parallel(look_up, len(listed))
    if (connectivity < 0).any():
        place = int(connectivity.argmin())
        cell = int(np.searchsorted(offsets, place, "right")) - 1
        raise cell_cards[np.searchsorted(np.cumsum(counts), cell, "right")].error(
            f"element {cell_ids[cell]} has node {listed[place]}, which no *NODE card defines. "
            "Check that the deck is whole."
        )
    mesh = Mesh(node_ids, points, types, offsets, connectivity)

    own = {id(card): ids for card, (ids, _) in zip(node_cards, nodes, strict=True)}
    own |= {id(card): ids for card, (ids, _) in zip(cell_cards, elements, strict=True)}
    element_sets = _sets(cards, "ELSET", cell_ids, own, mesh)
    mesh = replace(mesh, element_sets=element_sets)
    return replace(mesh, node_sets=_sets(cards, "NSET", node_ids, own, mesh)), cell_ids


def nodes_of_cells(mesh: Mesh, cells: Ints) -> Ints:
    """The rows of the nodes of `cells`, with repeats."""
    chosen = np.zeros(mesh.cell_count, bool)
    chosen[cells] = True
    return mesh.connectivity[np.repeat(chosen, np.diff(mesh.offsets))]


def _refuse_what_moves_or_makes_nodes(cards: list[Card]) -> None:
    instances = 0
    for card in cards:
        instances += card.keyword == "INSTANCE"
        if card.keyword in _GENERATORS:
            raise card.error(f"*{card.keyword} is not supported. {_FLATTEN}")
        if instances > 1:
            raise card.error(f"an assembly of several instances is not supported. {_FLATTEN}")
        placed = card.keyword in ("INSTANCE", "SYSTEM") and any(
            next(rows_of_words(data), None) for data in card.data
        )
        if placed or (card.keyword == "NODE" and card.parameters.get("SYSTEM", "R") != "R"):
            raise card.error(f"nodes in a local coordinate system are not supported. {_FLATTEN}")


def _joined(cards: list[Card], lists: list[Ints], what: str) -> Ints:
    ids = np.concatenate([np.empty(0, np.int64), *lists])
    if len(again := repeats(ids)[0]):
        card = cards[np.searchsorted(np.cumsum([len(part) for part in lists]), again[0], "right")]
        raise card.error(f"{what} {ids[again[0]]} is defined twice. Give each its own number.")
    return ids


def _sets(
    cards: list[Card], kind: str, ids: Ints, own: dict[int, Ints], mesh: Mesh
) -> dict[str, Ints]:
    """Sorted rows by name. As in CalculiX, a number that the deck does not define is left out."""
    find = row_finder(ids, len(ids))
    order = cache(lambda: sorted_order(ids))
    ordered = cache(lambda: ids[order()])
    parts: dict[str, list[Ints]] = {}
    # CalculiX reads all nodes and elements before any set card.
    for name, scope, card in sorted(set_cards(cards, kind), key=lambda c: c[2].keyword == kind):
        rows = [np.empty(0, np.int64)]
        if card.keyword != kind:
            rows.append(find(own.get(id(card), ids[:0])))
        elif kind == "NSET" and "ELSET" in card.parameters:
            cells = _named(mesh.element_sets, scope, card.parameters["ELSET"], card.place, 0)
            rows.append(select_cells(cells_of(mesh), cells).nodes)
        elif "GENERATE" in card.parameters:
            rows += [order()[places] for data in card.data for places in _ranges(data, ordered())]
        else:
            for data in card.data:
                numbers, named = _listed(data, parts, scope)
                rows += [find(numbers), *named]
        parts.setdefault(name, []).extend(rows)
    sets = {name: distinct(np.concatenate(rows)) for name, rows in parts.items()}
    return {name: rows[rows >= 0] for name, rows in sets.items()}


def _listed(data: Data, parts: Mapping[str, list[Ints]], scope: str) -> tuple[Ints, list[Ints]]:
    """The numbers in a set's data, and the rows of the sets that it names."""
    if listed := listed_ids(data):
        return listed.ids, []
    numbers, named = [], []
    for line, words in rows_of_words(data):
        for word in filter(None, words):
            if word.isdigit():
                numbers.append(whole_number(data, line, word))
            else:
                named += _named(parts, scope, squeezed(word), data, line)
    return np.array(numbers, np.int64), [distinct(np.concatenate(named))] if named else []


def _named(sets: Mapping[str, T], scope: str, name: str, data: Data, line: int) -> T:
    if scope + name not in sets:
        raise data.error(
            line, f"{name[:80]!r} is neither a number nor a set defined above. Correct the line."
        )
    return sets[scope + name]


def _ranges(data: Data, ordered: Ints) -> Iterator[Ints]:
    """For each GENERATE line, the places in `ordered` that it takes; a vast range costs nothing."""
    for line, words in rows_of_words(data):
        first, last, step, *_ = [whole_number(data, line, word) for word in words] + [1, 1]
        if len(words) not in (2, 3) or last < first:
            raise data.error(line, "GENERATE takes 'first, last' or 'first, last, step', rising.")
        low, high = np.searchsorted(ordered, [first, last + 1])
        yield low + np.flatnonzero((ordered[low:high] - first) % step == 0)
