"""The doubts and notes about one set of an .op2."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from pathlib import Path

import numpy as np

from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.doubts import Doubt
from feapost.readers.nastran.bulk.model import Model
from feapost.readers.nastran.regions import Plan
from feapost.readers.nastran.solutions import REQUEST, Solution

Findings = dict[tuple[str, str], list[Ints]]  # by a key of _FINDINGS and a card: rows of elements

_SIMPLICES = ("CTETRA", "CPENTA", "CTRIA3")
_STEEP = 0.3  # of the peak, across one of them at the peak: our limit, as for CalculiX's

_FINDINGS = {
    "steep": (
        "reduced_integration",
        "at the peak have a steep change of stress across them. Such linear elements are too stiff "
        "in bending, and show too little.",
        "Solve with midside nodes in the solids, and CQUAD4 for the shells.",
    ),
    "centre": (
        "cell_values",
        "have only the stress at their centre, which misses the peak at an edge or a surface.",
        f"Solve with {REQUEST}.",
    ),
    "triangles": (
        "cell_values",
        "under high stress have only the value at their centre, and a grid that no CQUAD4 shares. "
        "That misses the peak at an edge.",
        "Mesh these places with CQUAD4, or show on finer meshes that the stress has settled.",
    ),
    "fibres": (
        "no_bending",
        "have their stress at fibres that are not the two faces of their PSHELL's thickness.",
        "Leave Z1 and Z2 of the PSHELL blank, and its T too if the elements give their own.",
    ),
    "axes": (
        "local_axes",
        "have a material system in their PSOLID, but their stress is marked as in the basic one.",
        "Solve with 0 in the CORDM field.",
    ),
    "absent": (
        "partial_model",
        "have no stress that is read, and are NOT assessed.",
        f"Solve with {REQUEST}, or leave them out of the scope. Plies, CQUAD8, CTRIA6, CQUADR and "
        "CTRIAR are not read.",
    ),
}


def set_doubts(
    path: Path, model: Model, solution: Solution, seen: Mapping[str, Mask], found: Findings
) -> Iterator[Doubt]:
    """`seen` tells which elements of each card that is read have stress in this set."""
    for card, elements in model.elements.items():
        absent = ~seen[card] if card in seen else np.ones(len(elements.ids), bool)
        found["absent", card] = [np.flatnonzero(absent)]
    for kind, (code, cause, way_out) in _FINDINGS.items():
        chosen = {c: np.concatenate(parts) for (k, c), parts in found.items() if k == kind}
        if chosen := {card: rows for card, rows in chosen.items() if len(rows)}:
            names = ", ".join(f"{len(rows)} {card}" for card, rows in chosen.items())
            nodes = np.concatenate([model.elements[c].rows[r] for c, r in chosen.items()], None)
            ids = model.node_ids[np.unique(nodes[nodes >= 0])]
            yield Doubt(code, f"{path.name}: {names} {cause}", way_out, ids)
    if solution.nonlinear:
        yield Doubt(
            "plastic",
            f"{path.name}: subcase {solution.subcase} is a nonlinear solve, whose plastic strain "
            "is not read, so its stress may not be the elastic one.",
            "Solve linearly, or accept this if every material is elastic.",
        )


def set_warnings(seen: Mapping[str, Mask], midsides: bool) -> tuple[str, ...]:
    notes = {
        "Nastran stores no stress at midside nodes: each has the mean of its edge's two "
        "corners.": midsides,
        "A CTRIA3 has one stress a face, which stands for its three corners.": "CTRIA3" in seen,
    }
    return tuple(note for note, holds in notes.items() if holds)


def look_at_peak(
    model: Model, plan: Plan, stress: Floats, seen: Mapping[str, Mask], found: Findings
) -> None:
    """Note the linear elements that are too coarse for the averaged `stress` where it is high."""
    cards = [
        card
        for card, patch in zip(plan.cards, plan.rows.patches, strict=True)
        if card in _SIMPLICES and not patch.midsides.size
    ]
    if not cards:
        return
    level = _mises(stress)
    peak = level.max()
    for card in cards:
        rows = plan.rows.of_corners[plan.cards.index(card)]
        at = np.flatnonzero((level > 0.9 * peak)[rows].any(axis=(1, 2)) & seen[card])
        steep = np.zeros(len(at), bool)
        for one, other in combinations(rows[at].transpose(2, 0, 1), 2):
            change = _mises(stress[one] - stress[other])
            hot = np.maximum(level[one], level[other]) > 0.9 * peak
            steep |= (hot & (change > _STEEP * peak)).any(axis=1)
        found["steep", card] = [at[steep]]
        if card == "CTRIA3":
            bare = np.ones(len(model.node_ids), bool)
            if "CQUAD4" in seen:
                bare[model.elements["CQUAD4"].rows[seen["CQUAD4"]]] = False
            high = (level[rows] > peak / 2).any(axis=1) & bare[model.elements[card].rows]
            found["triangles", card] = [np.flatnonzero(high.any(axis=1) & seen[card])]


def _mises(stress: Floats) -> Floats:
    xx, yy, zz, xy, yz, zx = np.moveaxis(stress, -1, 0)
    normal = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2
    return np.asarray(np.sqrt(normal / 2 + 3 * (xy**2 + yz**2 + zx**2)))
