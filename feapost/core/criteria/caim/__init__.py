"""CAIM, "critical amplitude, integral mean", of Böhme, Papuga and Lange (2026):

    σeq² = max(a·τa² + b·σa²) + ⟨c·τa·τm + d·σa·σm⟩        n = σ₋₁/σeq

The maximum and the average ⟨ ⟩ each run over all planes through the point.
"""

import math
from collections.abc import Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from feapost.core.criteria.caim.cycle import caim_cycle
from feapost.core.criteria.caim.pair import caim_pair
from feapost.core.criteria.caim.weights import ignores_mean, objection, weight_steps, weights_of
from feapost.core.criteria.calibration import kernel_cases
from feapost.core.cycles.stress_path import ends_and_bent
from feapost.model.arrays import Fields, Floats
from feapost.model.criteria import CRITERIA
from feapost.model.fields import Named
from feapost.model.strength import Reduction, Strength

__all__ = ["ignores_mean", "objection", "utilisation", "with_credit", "working"]

_FIELDS = tuple(term.name for term in CRITERIA["caim"].fields)


def _least(strength: Strength, credit: bool) -> float:
    """The floor of the average. As in the default criteria, a curved diagram gives no credit."""
    return -math.inf if credit and strength.curve == "linear" else 0.0


def utilisation(
    cases: Floats, strength: Strength, reduction: Reduction, credit: bool = False
) -> Fields:
    """1/n and its terms before K, each (n,), for the cases (c, n, 6) of one cycle."""
    cases = kernel_cases(cases, "CAIM")
    count, nodes = cases.shape[:2]
    weights, out = np.empty((4, nodes)), np.empty((5, nodes), np.float32)
    weights[0], weights[1], weights[2], weights[3] = weights_of(strength, reduction)
    # What a plane feels of a residual stress depends on the surface's normal: see `with_residual`.
    residual, least = max(float(reduction.residual_stress), 0.0), _least(strength, credit)
    if count == 2:
        caim_pair(cases, weights, residual, least, out)
    else:
        pair, bent = ends_and_bent(cases)
        if not bent.all():
            caim_pair(pair, weights, residual, least, out)
        if bent.any():
            caim_cycle(cases, weights, residual, least, out, np.flatnonzero(bent))
    return dict(zip(("utilisation", *map(Named, _FIELDS)), out, strict=True))


def working(
    values: Mapping[str, Any], strength: Strength, reduction: Reduction, credit: bool = False
) -> list[str]:
    """The calculation at one node, from its own fields and its own K."""
    shear, normal, shears, normals = (float(values[name]) for name in _FIELDS)
    lines = [
        f"on the plane of the worst amplitude: τa = {shear:.4g} MPa, σa = {normal:.4g} MPa",
        f"averages over all planes: ⟨τa·τm⟩ = {shears:.5g} MPa², ⟨σa·σm⟩ = {normals:.5g} MPa²",
    ]
    if reduction.residual_stress > 0:
        lines.append("they include the most that the residual stress can add, on any surface")
    elif reduction.residual_stress < 0:
        lines.append("a compressive residual stress earns no credit")
    limit = strength.fatigue_limit
    weights = [np.asarray(w).item() * limit**2 for w in weights_of(strength, reduction)]
    terms = [w * t for w, t in zip(weights, (shear**2, normal**2, shears, normals), strict=True)]
    symbols = "τa²", "σa²", "⟨τa·τm⟩", "⟨σa·σm⟩"
    formula = " + ".join(f"{w:.5g}·{s}" for w, s in zip(weights, symbols, strict=True))
    numbers = " + ".join(f"{term:.5g}" for term in terms).replace("+ -", "- ")
    total = terms[0] + terms[1] + max(terms[2] + terms[3], _least(strength, credit))
    outcome = f"{sum(terms):.5g} MPa²"
    if total < 0:
        outcome += ", taken as 0"
    elif terms[2] + terms[3] < _least(strength, credit):
        outcome += f", taken as {total:.5g} MPa², since compression earns no credit"
    equivalent = max(total, 0.0) ** 0.5
    return [
        *lines,
        *weight_steps(strength, reduction),
        f"σeq² = {formula}",
        f"     = {numbers} = {outcome}",
        f"1/n = σeq/σ₋₁ = {equivalent:.4g}/{limit:.4g} = {equivalent / limit:.4g}",
    ]


with_credit = SimpleNamespace(
    utilisation=partial(utilisation, credit=True),
    working=partial(working, credit=True),
    objection=objection,
    ignores_mean=ignores_mean,
)
