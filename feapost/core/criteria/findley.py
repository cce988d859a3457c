"""Findley's criterion: τa + k·σn,max ≤ f on every plane through the point.

With r = σ₋₁/τ₋₁, k = (2 − r)/(2·√(r − 1)) and f = σ₋₁/(2·√(r − 1)). τa is the radius of the
smallest circle round the shear stress on the plane, and σn the stress normal to it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from feapost.core.criteria.calibration import Form
from feapost.core.criteria.findley_cycle import findley_cycle
from feapost.core.criteria.findley_pair import findley_pair
from feapost.core.cycles.stress_path import ends_and_bent
from feapost.model.arrays import Fields, Floats
from feapost.model.fields import Named
from feapost.model.strength import Reduction, Strength


def _fit(per_sigma: Any, per_tau: Any) -> tuple[Any, Any]:
    """1/f and k/f, which stay finite at r = 1."""
    return 2 * np.sqrt(per_sigma * np.maximum(per_tau - per_sigma, 0)), 2 * per_sigma - per_tau


_FORM = Form(
    title="Findley",
    fields=("findley_shear_amplitude", "findley_normal_amplitude", "findley_normal_mean"),
    symbols=("τa", "σn,a", "σn,m"),
    lowest=1.0,
    highest=2.0,
    fit=_fit,
)
calibration = _FORM.calibration
objection = _FORM.objection
ignores_mean = _FORM.ignores_mean


def utilisation(cases: Floats, strength: Strength, reduction: Reduction) -> Fields:
    """1/n, the critical plane's normal (n, 3) and its stresses in MPa, before K.

    `cases` is (c, n, 6): the load cases of one cycle.
    """
    cases, weights, out = _FORM.prepare(cases, strength, reduction)
    # A plane feels between none and all of the residual stress, depending on the surface's normal.
    residual = max(float(reduction.residual_stress), 0.0)
    normals = np.empty((cases.shape[1], 3), np.float32)
    if len(cases) == 2:
        findley_pair(cases, weights, residual, out, normals)
    else:
        pair, bent = ends_and_bent(cases)
        if not bent.all():
            findley_pair(pair, weights, residual, out, normals)
        if bent.any():
            findley_cycle(cases, weights, residual, out, normals, np.flatnonzero(bent))
    return _FORM.named(out) | {Named("findley_plane_normal"): normals}


def working(values: Mapping[str, Any], strength: Strength, reduction: Reduction) -> list[str]:
    """The calculation at one node, from its own fields and its own K."""
    shear, swing, level = (float(values[name]) for name in _FORM.fields)
    normal = ", ".join(f"{component:.3f}" for component in values["findley_plane_normal"])
    return [
        f"on the plane with normal ({normal}): shear amplitude τa = {shear:.4g} MPa",
        f"normal stress: amplitude σn,a = {swing:.4g} MPa, mean σn,m = {level:.4g} MPa",
        *_FORM.working(values, strength, reduction),
    ]
