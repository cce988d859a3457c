"""What the deck beside a results file adds: materials, orientations and the steps to be solved."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Ints
from feapost.model.errors import InputError
from feapost.readers.abaqus.fil.model import Model
from feapost.readers.calculix.inp.analysis import numbers
from feapost.readers.calculix.inp.cards import Card, read_cards, squeezed

_LINEAR = ("FREQUENCY", "BUCKLE", "STEADYSTATEDYNAMICS", "MODALDYNAMIC", "COMPLEXFREQUENCY")
_TIMED = ("STATIC", "DYNAMIC", "VISCO", "COUPLEDTEMPERATURE-DISPLACEMENT")
_UNSEEN = "Plasticity, several materials and an *ORIENTATION may go unseen."


@dataclass
class Step:
    general: bool
    period: float | None = None
    writes: bool = False  # whether it has an *EL FILE of its own


@frozen
class Deck:
    """Empty if there is none. What an unfitting one shows counts, but not its silence."""

    cards: list[Card] = field(default_factory=list)
    paths: tuple[Path, ...] = ()
    steps: list[Step] = field(default_factory=list)
    moduli: tuple[float, ...] = ()
    trusted: bool = False

    def having(self, *keywords: str) -> list[Card]:
        return [card for card in self.cards if card.keyword in keywords]

    def cells_of(self, card: Card, model: Model) -> Ints | None:
        """The cells of a section. An assembly puts its own and the instance's name first."""
        name = card.parameters.get("ELSET", "")
        sets = {squeezed(own): cells for own, cells in model.mesh.element_sets.items()}
        found = [
            cells
            for own, cells in sets.items()
            if own == name or (name not in sets and own.endswith(f"_{name}"))
        ]
        return np.concatenate(found) if found and self.trusted else None

    def groups(self, model: Model) -> Ints:
        """A number for each cell, the same for those of one material that may be averaged."""
        sections = self.having("SOLIDSECTION")
        materials = sorted({card.parameters.get("MATERIAL", "") for card in sections})
        count = model.mesh.cell_count
        if len(materials) < 2:
            return np.zeros(count, np.int64)
        groups, claims = np.zeros(count, np.int64), np.zeros(count, np.int64)
        for card in sections:
            if (cells := self.cells_of(card, model)) is not None:
                groups[cells] = materials.index(card.parameters.get("MATERIAL", ""))
                claims[cells] += 1
        # A cell whose material is not certain is averaged with no other.
        return np.where(claims == 1, groups, -1 - np.arange(count))


def find_deck(result: Path, model: Model, encoding: str | None, warnings: list[str]) -> Deck:
    path = next(filter(os.path.isfile, map(result.with_suffix, (".inp", ".INP"))), None)
    if path is None:
        warnings.append(f"{result} has no deck beside it. {_UNSEEN} Put the job's .inp there.")
        return Deck()
    faults: list[InputError] = []
    try:
        cards, paths = read_cards(path, encoding, faults)
        steps = _steps(cards)
        moduli = tuple(
            row[0]
            for card in cards
            if card.keyword == "ELASTIC" and card.parameters.get("TYPE", "ISO").startswith("ISO")
            for row in list(numbers(card, 1024))[:1]
            if row
        )
    except InputError as error:
        warnings.append(f"The deck cannot be read. {error} {_UNSEEN}")
        return Deck(paths=(path,))
    types = {card.parameters.get("TYPE") for card in cards if card.keyword == "ELEMENT"}
    fits = bool(steps) and all(kind.name in types for kind in model.types)
    if faults:
        warnings.append(f"The deck is read in part. {faults[0]} {_UNSEEN}")
    elif not fits:
        warnings.append(
            f"{path} is not the deck of {result}: it lacks its steps or element types. {_UNSEEN} "
            "Put the deck that was solved beside the result."
        )
    return Deck(cards, tuple(paths), steps, moduli if fits else (), fits and not faults)


def _steps(cards: list[Card]) -> list[Step]:
    steps: list[Step] = []
    for card in cards:
        if card.keyword == "STEP":
            steps.append(Step("PERTURBATION" not in card.parameters))
        elif steps and card.keyword in _LINEAR:
            steps[-1].general = False
        elif steps and card.keyword == "ELFILE":
            steps[-1].writes = card.parameters.get("FREQUENCY") != "0"
        elif steps and card.keyword in _TIMED and "RIKS" not in card.parameters:
            row = next(iter(numbers(card, 1024)), [])
            steps[-1].period = row[1] if len(row) > 1 else None
    return steps
