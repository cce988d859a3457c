"""The deck's supports and loads on the result's nodes, read when a hot spot asks for them."""

import math
from functools import cached_property

import numpy as np

from feapost.model.arrays import Ints
from feapost.model.errors import InputError
from feapost.model.ids import distinct
from feapost.model.results import (
    EXPANDED,
    FOLD,
    FOLD_ANGLE,
    HELD,
    LOADED,
    NO_SET,
    SHELL,
    Conditions,
)
from feapost.readers.calculix.evidence.companion import LINES, SURFACES, Deck
from feapost.readers.calculix.evidence.solve import Solve
from feapost.readers.calculix.frd.sets import Match
from feapost.readers.calculix.inp.cards import Card
from feapost.readers.calculix.inp.conditions import Marks, cards_in_force
from feapost.readers.calculix.inp.deck import nodes_of_cells

_SHELLS, _PLANES, _BEAMS = r"U?S\d|M3D", "CP[SE]|CAX", r"B\d|T\dD"


class DeckConditions:
    def __init__(self, solve: Solve, deck: Deck) -> None:
        self._solve, self._deck = solve, deck
        self._known: dict[tuple[int, ...], Conditions | None] = {}
        self._of_step: dict[int, Conditions | None] = {}

    def in_step(self, number: int) -> Conditions | None:
        """None if the deck cannot tell. Steps with the same cards share one answer."""
        if number not in self._of_step:
            cards = cards_in_force(self._deck.cards, self._deck.steps, number)
            key = tuple(map(id, cards))
            if key not in self._known:
                try:
                    self._known[key] = self._read(cards)
                except (InputError, RecursionError):
                    self._known[key] = None
            self._of_step[number] = self._known[key]
        return self._of_step[number]

    @cached_property
    def _match(self) -> Match:
        return self._solve.match(self._deck)

    @cached_property
    def _marks(self) -> Marks:
        return Marks(self._deck.cards, lambda: (self._match.mesh, self._match.cell_ids))

    def _read(self, cards: list[Card]) -> Conditions:
        deck = self._deck
        # The set that says most of a node comes last, and names it.
        marks = sorted(self._marks.of(cards), key=lambda m: (m.flags & (HELD | LOADED)).bit_count())
        listed = np.concatenate([np.empty(0, np.int64), *(mark.ids for mark in marks)])
        ids = distinct(listed)
        table = np.stack([ids, 0 * ids, ids, np.full(len(ids), NO_SET)], axis=1)
        names: dict[str, int] = {}
        sizes, rows = [len(mark.ids) for mark in marks], ids.searchsorted(listed)
        flags = np.repeat([mark.flags for mark in marks], sizes)
        for each in {mark.flags for mark in marks}:
            table[:, 1][rows[flags == each]] |= each
        numbers = [
            names.setdefault(name, len(names)) if name and own & (HELD | LOADED) else NO_SET
            for _, own, name in marks
        ]
        naming = flags & (HELD | LOADED) > 0
        table[:, 3][rows[naming]] = np.repeat(numbers, sizes)[naming]
        if len(deck.elements(_PLANES)) == len(deck.elements()):
            table[:, 1] |= np.where(table[:, 1] & 3 == 3, 4, 0)
            table[:, 1] &= np.where(table[:, 1] & HELD == 4, ~4, -1)
        if deck.elements(_SHELLS):
            table[:, 1] |= SHELL
        has_solids = self._solve.cell_types - LINES - SURFACES
        if has_solids and deck.elements(f"{_SHELLS}|{_PLANES}|{_BEAMS}"):
            table = self._expanded(Conditions(table))
        moduli = tuple(material.modulus or 0.0 for material in deck.materials)
        return Conditions(table, tuple(names), moduli)

    def _expanded(self, drawn: Conditions) -> Ints:
        """The table with the nodes that the solver made of the deck's."""
        parents, made = self._match.offspring.T
        flags, origins, sets = drawn.at(self._match.mesh.node_ids[parents])
        if self._deck.elements(_SHELLS):
            flags |= FOLD * np.isin(parents, self._folds)
        table = np.stack([self._solve.mesh.node_ids[made], flags | EXPANDED, origins, sets], axis=1)
        table = np.concatenate([table[flags > 0], drawn.nodes])
        return table[np.unique(table[:, 0], return_index=True)[1]]

    @cached_property
    def _folds(self) -> Ints:
        """The deck's nodes that were expanded along normals which differ sharply."""
        drawn, pairs = self._match.mesh, self._match.offspring
        beams = nodes_of_cells(drawn, np.flatnonzero(np.isin(drawn.cell_types, list(LINES))))
        parents, made = pairs[~np.isin(pairs[:, 0], beams)].T
        arms = self._solve.mesh.points[made] - drawn.points[parents]
        lengths = np.linalg.norm(arms, axis=1)
        order = np.lexsort((-lengths, parents))
        longest = order[np.searchsorted(parents[order], parents)]
        along = np.abs((arms * arms[longest]).sum(axis=1))
        askew = along < math.cos(math.radians(FOLD_ANGLE)) * lengths * lengths[longest]
        return parents[askew & (lengths > 0.3 * lengths[longest])]
