"""A deck's supports and nodal loads, by its own node numbers, without parsing its mesh."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Ints
from feapost.model.ids import distinct
from feapost.model.mesh import Cell, Mesh, rows_of
from feapost.model.results import HELD, LOADED, LOCAL, RIGID
from feapost.readers.calculix.inp.analysis import Step
from feapost.readers.calculix.inp.cards import Card
from feapost.readers.calculix.inp.deck import nodes_of_cells, set_cards
from feapost.readers.calculix.inp.entries import (
    Entries,
    held_directions,
    is_number,
    lines_of,
    read_entries,
    split_lines,
)
from feapost.readers.calculix.inp.fields import listed_ids
from feapost.readers.calculix.inp.geometry import parse_nodes, rows_of_words, whole_number

_CARD_BITS, _NODE_BIT = 24, 29  # of a load's key: node, direction, card, and whether it acts
_COMMAS, _NUMBERS = bytes.maketrans(b"\n", b","), re.compile(rb"(?:[0-9]{0,10}+,)*+")
_LONGEST_RANGE = 20_000_000
_SURFACES = (Cell.TRIANGLE6, Cell.QUAD, Cell.QUAD8)
_FACE_NAMES = ("S1", "S2", "S3", "S4", "S5", "S6")
# The corners of the faces S1, S2, … of the solids, by their numbers of nodes.
_FACES = (
    dict.fromkeys((4, 10), ("012", "013", "123", "023"))
    | dict.fromkeys((6, 15), ("012", "345", "0134", "1245", "0235"))
    | dict.fromkeys((8, 20), ("0123", "4567", "0145", "1256", "2367", "0347"))
)


class Mark(NamedTuple):
    """What one line of the deck does to some nodes."""

    ids: Ints
    flags: int
    name: str  # of the node set, or ""


def cards_in_force(cards: list[Card], steps: list[Step], number: int) -> list[Card]:
    """The *BOUNDARY and *CLOAD cards that act in a step, the earliest first."""
    first = next((k for k, card in enumerate(cards) if card.keyword == "STEP"), len(cards))
    active = [card for card in cards[:first] if card.keyword == "BOUNDARY"]
    for step in steps[:number]:
        if step.perturbation and step.number != number:
            continue
        for keyword in ("BOUNDARY", "CLOAD"):
            own = [card for card in step.cards if card.keyword == keyword]
            renewed = bool(own) and own[0].parameters.get("OP") == "NEW"
            if renewed or (step.perturbation and keyword == "CLOAD"):
                active = [card for card in active if card.keyword != keyword]
            active += own
    return active


class Marks:
    """`drawn` gives the deck's mesh and element numbers. Only cards on elements call it."""

    def __init__(self, cards: list[Card], drawn: Callable[[], tuple[Mesh, Ints]]) -> None:
        self._cards, self._drawn = cards, drawn
        self._definitions: dict[str, list[Card]] = {}
        for name, _, card in set_cards(cards, "NSET"):
            self._definitions.setdefault(name, []).append(card)
        self._sets: dict[str, Ints] = {}
        self._entries: dict[int, Entries] = {}

    def of(self, in_force: list[Card]) -> Iterator[Mark]:
        """Raises `InputError` on a line that CalculiX would refuse too."""
        yield from self._coupled
        loads: dict[tuple[str, int], bool] = {}
        held, loaded = [np.empty((2, 0), np.int64)], [np.empty(0, np.int64)]
        for number, card in enumerate(in_force):
            if id(card) not in self._entries:
                self._entries[id(card)] = read_entries(card)
            (nodes, directions, acts), named = self._entries[id(card)]
            if card.keyword == "BOUNDARY":
                held.append(np.stack([nodes, directions]))
                yield from (Mark(self._nodes(name), bits, name) for name, bits, _ in named)
                continue
            loaded.append((nodes << _NODE_BIT) | (directions << _CARD_BITS) | (2 * number) | acts)
            own: dict[tuple[str, int], bool] = {}
            for name, direction, is_load in named:
                own[name, direction] = own.get((name, direction)) or bool(is_load)
            loads |= own
        for name in dict.fromkeys(name for (name, _), acts in loads.items() if acts):
            yield Mark(self._nodes(name), LOADED, name)
        nodes, bits = np.concatenate(held, axis=1)
        yield from (Mark(nodes[bits == each], each, "") for each in distinct(bits).tolist())
        # The last card on a node's direction counts, and within it any line that is not zero.
        keys = np.sort(np.concatenate(loaded))
        keys = keys[np.diff(keys >> _CARD_BITS, append=-1) != 0]
        yield Mark(keys[keys & 1 == 1] >> _NODE_BIT, LOADED, "")

    @cached_property
    def _coupled(self) -> list[Mark]:
        return [*self._couplings()]

    def _couplings(self) -> Iterator[Mark]:
        for card, after in zip(self._cards, self._cards[1:], strict=False):
            given = card.parameters
            if card.keyword == "TRANSFORM":
                yield Mark(self._nodes(given.get("NSET", "")), LOCAL, "")
            elif card.keyword == "RIGIDBODY" and "NSET" in given:
                yield Mark(self._nodes(given["NSET"]), HELD | RIGID, given["NSET"])
            elif card.keyword == "RIGIDBODY":
                mesh, name = self._drawn()[0], given.get("ELSET", "")
                rows = nodes_of_cells(mesh, mesh.element_sets.get(name, mesh.offsets[:0]))
                yield Mark(mesh.node_ids[rows], HELD | RIGID, "")
            elif card.keyword == "COUPLING":
                flags = LOADED
                if after.keyword == "KINEMATIC":
                    held = [held_directions(words) for words in lines_of(after)] or [HELD]
                    flags = int(np.bitwise_or.reduce(held)) | RIGID
                    flags |= LOCAL * ("ORIENTATION" in given)
                for ids, name in self._surface(given.get("SURFACE", "")):
                    yield Mark(ids, flags, name)

    def _surface(self, name: str) -> Iterator[tuple[Ints, str]]:
        for card in self._cards:
            if card.keyword != "SURFACE" or card.parameters.get("NAME") != name:
                continue
            numbered: dict[str, list[int]] = {}  # by the face's name
            for target, *words in lines_of(card):
                face = "" if card.parameters.get("TYPE") == "NODE" else "".join(words[:1]) or "?"
                if is_number(target):
                    numbered.setdefault(face, []).append(int(target))
                elif not face:
                    yield self._nodes(target), target
                elif face in _FACE_NAMES:
                    mesh, ids = self._drawn()
                    yield _face_corners(mesh, mesh.element_sets.get(target, ids[:0]), face), ""
            for face, numbers in numbered.items():
                if not face:
                    yield np.array(numbers), ""
                elif face in _FACE_NAMES:
                    mesh, ids = self._drawn()
                    cells = rows_of(ids, np.array(numbers))
                    yield _face_corners(mesh, cells[cells >= 0], face), ""

    def _nodes(self, name: str) -> Ints:
        if is_number(name):
            return np.array([int(name)])
        if name not in self._sets:
            self._sets[name] = none = np.empty(0, np.int64)  # a set may list itself
            parts = [ids for card in self._definitions.get(name, ()) for ids in self._members(card)]
            self._sets[name] = np.concatenate([none, *parts])
        return self._sets[name]

    def _members(self, card: Card) -> Iterator[Ints]:
        if card.keyword == "NODE":
            yield parse_nodes(card)[0]
        elif "GENERATE" in card.parameters:
            for data in card.data:
                for line, words in rows_of_words(data):
                    first, last, step, *_ = [whole_number(data, line, w) for w in words] + [1, 1]
                    yield np.arange(first, min(last + 1, first + step * _LONGEST_RANGE), step)
        else:
            names: list[str] = []
            for data in card.data:
                if listed := listed_ids(data):
                    yield listed.ids
                    continue
                text = data.read().translate(_COMMAS, b" \t\r")
                if _NUMBERS.fullmatch(text):
                    yield np.array([*map(int, filter(None, text.split(b",")))], np.int64)
                    continue
                words = [word for line in split_lines(data.lines()) for word in line if word]
                yield np.array([int(word) for word in words if is_number(word)], np.int64)
                names += (word for word in words if not is_number(word))
            yield from map(self._nodes, names)


def _face_corners(mesh: Mesh, cells: Ints, name: str) -> Ints:
    places, face = [np.empty(0, np.int64)], _FACE_NAMES.index(name)
    sizes = mesh.offsets[cells + 1] - mesh.offsets[cells]
    for size, faces in _FACES.items():
        solids = cells[(sizes == size) & ~np.isin(mesh.cell_types[cells], _SURFACES)]
        places += [mesh.offsets[solids] + int(k) for k in "".join(faces[face : face + 1])]
    return mesh.node_ids[mesh.connectivity[np.concatenate(places)]]
