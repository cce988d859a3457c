"""The deck beside a result: which file it is, and whether it is the one that was solved.

Only its keyword lines and the short data of materials and steps are read.
"""

import contextlib
import os
import re
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.model.errors import InputError
from feapost.model.mesh import Cell
from feapost.readers.calculix.frd.index import Index
from feapost.readers.calculix.frd.rows import read_nodes
from feapost.readers.calculix.inp.analysis import (
    REQUESTS,
    Material,
    Step,
    numbers,
    read_materials,
    read_steps,
)
from feapost.readers.calculix.inp.cards import Card, read_cards
from feapost.readers.calculix.inp.deck import set_cards

LINES: set[int] = {Cell.LINE, Cell.LINE3}
SURFACES: set[int] = {Cell.TRIANGLE, Cell.TRIANGLE6, Cell.QUAD, Cell.QUAD8}

_OTHER_DECKS = 8  # the most decks of other names that are tried
_SAMPLE = 64  # nodes


@frozen
class Deck:
    paths: list[Path]
    cards: list[Card]
    materials: list[Material]
    steps: list[Step]
    node_set_names: list[str]
    element_set_names: list[str]
    # Whether it is whole and fits the result. If not, what it shows still counts, but its silence
    # proves nothing.
    trusted: bool = False

    def elements(self, pattern: str = "") -> list[Card]:
        """The *ELEMENT cards whose type begins so."""
        types = {name for _, name in self._typed}
        chosen = {name for name in types if re.match(pattern, name)}
        return [card for card, name in self._typed if name in chosen]

    @cached_property
    def _typed(self) -> list[tuple[Card, str]]:
        cards = (card for card in self.cards if card.keyword == "ELEMENT")
        return [(card, card.parameters.get("TYPE", "")) for card in cards]

    def request_with(self, parameter: str, value: str = "") -> Card | None:
        """The first output request that has this parameter."""
        requests = (card for card in self.cards if card.keyword in REQUESTS)
        return next((card for card in requests if card.parameters.get(parameter) == value), None)

    def has(self, keyword: str) -> bool:
        return any(card.keyword == keyword for card in self.cards)

    @property
    def adds_elements(self) -> bool:
        """Whether the result may have elements of new numbers: layers, or copies of a sector."""
        return any("COMPOSITE" in c.parameters or "NGRAPH" in c.parameters for c in self.cards)


def find_deck(
    result: Path, index: Index, encoding: str | None, warnings: list[str]
) -> tuple[Deck | None, list[Path]]:
    """The result's deck, and every file that was read. A fault in it does not stop the result."""
    path = next(filter(os.path.isfile, map(result.with_suffix, (".inp", ".INP", ".Inp"))), None)
    if path is None:
        return _renamed_deck(result, index, encoding, warnings)
    unseen = "Plasticity, perturbation steps and local axes may go unseen."
    faults: list[InputError] = []
    try:
        deck = _read(path, encoding, faults)
        difference = None if faults else _difference(deck, index)
    except InputError as error:
        warnings.append(
            f"The deck cannot be read, and its sets are not available. {error} {unseen}"
        )
        return None, [path]
    if faults:
        warnings.append(f"The deck is read in part, without its sets. {faults[0]} {unseen}")
    elif difference:
        warnings.append(
            f"{path} is not the deck of {result}: {difference}. {unseen} Put the deck that was "
            "solved beside the result."
        )
    return replace(deck, trusted=bool(deck.steps) and not (faults or difference)), deck.paths


def _read(path: Path, encoding: str | None, faults: list[InputError]) -> Deck:
    cards, paths = read_cards(path, encoding, faults)
    names: list[list[str]] = [[], []]
    try:
        if not faults:
            names = [[*{n: 0 for n, _, _ in set_cards(cards, kind)}] for kind in ("NSET", "ELSET")]
    except InputError as error:
        faults.append(error)
    return Deck(paths, cards, read_materials(cards), read_steps(cards), names[0], names[1])


def _renamed_deck(
    result: Path, index: Index, encoding: str | None, warnings: list[str]
) -> tuple[Deck | None, list[Path]]:
    """The one deck in the folder that fits the result and has no other result of its own."""
    others: list[Path] = []
    if index.material_names:  # without them, too little tells one deck from another
        with contextlib.suppress(OSError):
            decks = (path for path in result.parent.iterdir() if path.suffix.lower() == ".inp")
            others = [*islice((p for p in decks if _may_own(p, result)), _OTHER_DECKS + 1)]
    fitting, read = [], []
    for path in sorted(others) if len(others) <= _OTHER_DECKS else []:
        with contextlib.suppress(InputError):
            deck = _read(path, encoding, [])
            read += deck.paths
            if deck.steps and deck.materials and not _difference(deck, index):
                fitting.append(deck)
    if fitting:
        names = " or ".join(str(deck.paths[0]) for deck in fitting)
        effect = "It was searched for doubts" if len(fitting) == 1 else "None of them was used"
        warnings.append(
            f"{result} has no deck of its name, but {names} fits it. {effect}. Give the deck that "
            "was solved the result's name."
        )
    only = replace(fitting[0], node_set_names=[], element_set_names=[]) if fitting else None
    return only if len(fitting) == 1 else None, list(dict.fromkeys(read))


def _may_own(deck: Path, result: Path) -> bool:
    """Whether the deck has no result of its name, or `result` looks like a copy of that."""
    own = deck.with_suffix(".frd")
    if not own.is_file():
        return True
    with own.open("rb") as one, result.open("rb") as two:
        heads = one.read(1 << 16), two.read(1 << 16)  # with the date and time of the solve
    return heads[0] == heads[1] and own.stat().st_size == result.stat().st_size


def _difference(deck: Deck, index: Index) -> str | None:
    """What shows, at little cost, that the deck was not solved for this result."""
    names = [material.name for material in deck.materials]
    for number, name in index.material_names.items() if deck.steps else ():
        # The result cuts long names, and may have another code page.
        if not 0 < number <= len(names) or (
            name.isascii() and not names[number - 1].startswith(name)
        ):
            return f"it lacks the material {name!r}"
    last = max((field.step or 0 for field in index.fields), default=0)
    if 0 < len(deck.steps) < last:
        return f"it lacks step {last}"
    card = next((card for card in deck.cards if card.keyword == "NODE"), None)
    if card and (block := index.nodes) and block.count:
        ids, points = read_nodes(block, _SAMPLE)
        drawn = {row[0]: [*row[1:], 0, 0, 0][:3] for row in numbers(card, 64 * _SAMPLE)}
        shared = [row for row, node in enumerate(ids.tolist()) if node in drawn]
        here = np.reshape([drawn[int(ids[row])] for row in shared], (-1, 3))
        moved = (np.abs(here - points[shared]) > 0.01 * np.abs(points).max()).any(axis=1)
        if moved.sum() > len(shared) / 4:  # *TIE and contact may move a few
            return f"node {ids[shared[moved.argmax()]]} is elsewhere"
    return None
