"""The FKM guideline's degree of utilisation, in axes that the stress itself defines.

`Strength` holds σW and τW as its limits and M and Mτ as its ψ; each K is KWK/KT,D. docs/fkm.md
says which steps are the guideline's and which make them independent of the model's axes.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from feapost.core.algebra.intrinsics import on_stack, pick
from feapost.core.algebra.tensor import (
    TINY,
    Tensor,
    combine,
    dot,
    larger,
    mises_product,
    principal_extremes,
    smaller,
    trace,
    traction,
)
from feapost.core.cycles.stress_path import (
    NOTHING,
    amplitude_and_mean,
    case_at,
    gather,
    instant,
)
from feapost.core.pair.block import BLOCK, get_tensor, put_tensor
from feapost.model.arrays import Fields, Floats
from feapost.model.criteria import CRITERIA
from feapost.model.fields import Named
from feapost.model.strength import Reduction, Strength
from feapost.runtime.jit import inline, kernel, stage

_FIELDS = tuple(term.name for term in CRITERIA["fkm"].fields)
_ROOT_3 = math.sqrt(3)
_IDENTITY = (1.0, 1.0, 1.0, 0.0, 0.0, 0.0)
_STRAIGHT = 1e-12  # of the squared length of a path: what is left of it is rounding
_LONGER = 1 + 1e-9  # of equal chords the first counts, whatever the rounding
_MEAN, _DEGREE, _ROWS = (BLOCK * r for r in (6, 12, 13))  # of a block of pairs
_PAIRS = 2 * BLOCK

Constants = tuple[float, float, float, float, float]  # M, Mτ, fWτ, q and the residual stress
Terms = tuple[float, float, float, float, float]  # the utilisation, σa, τa, σm,v and τm,v


@inline
def per_mean_factor(amplitude: float, mean: float, sensitivity: float) -> float:
    """1/KAK at a constant stress ratio, in the four fields of the Haigh diagram."""
    ratio = smaller(3.0, larger(-1.0, mean / (amplitude + TINY)))  # I and IV are level
    flatter = (1 + sensitivity) * (3 + sensitivity * ratio) / (3 + sensitivity)
    return smaller(1 + sensitivity * ratio, pick(ratio > 1.0, flatter, math.inf))


@inline
def _mean_along(a: Tensor, m: Tensor, least: float, largest: float) -> float:
    """At least the mean normal stress along the largest principal amplitude, and that itself for a
    uniaxial one: σ1 of A·(M − σ3m)·A over the amplitude squared, plus σ3m."""
    above = combine(m, -least, _IDENTITY)
    x, y, z = (a[0], a[3], a[5]), (a[3], a[1], a[4]), (a[5], a[4], a[2])
    tx, ty, tz = traction(above, x), traction(above, y), traction(above, z)
    seen = dot(x, tx), dot(y, ty), dot(z, tz), dot(x, ty), dot(y, tz), dot(x, tz)
    scaled = combine(NOTHING, 1 / (largest * largest + 1e-100), seen)
    return principal_extremes(scaled)[0] + least


@inline
def _means(a: Tensor, m: Tensor, largest: float, c: Constants) -> tuple[float, float]:
    """The equivalent mean stresses σm,v and τm,v. Compression counts only along the amplitude."""
    _, _, f_tau, q, residual = c
    first, third = principal_extremes(m)
    pull, push = larger(first, 0.0), larger(-third, 0.0)
    against = smaller(push, pull)
    tension = q * pull + (1 - q) * math.sqrt(pull * pull + pull * against + against * against)
    tension += residual
    relief = smaller(0.0, _mean_along(a, m, third, largest))
    return tension + relief, larger(f_tau * tension, math.sqrt(pull * push))


@inline
def _degree(a: Tensor, m: Tensor, per_sigma: float, per_tau: float, c: Constants) -> Terms:
    """Principal amplitudes of opposite signs are σ = σ1 + σ3 with τ² = −σ1·σ3, as in a shaft."""
    first, third = principal_extremes(a)
    second = trace(a) - first - third
    sheared = first * third < 0.0
    x, z = pick(sheared, first + third, first), pick(sheared, 0.0, third)
    shear = math.sqrt(larger(0.0, -first * third))
    normal = larger(abs(second), larger(abs(x), abs(z)))
    mean, shear_mean = _means(a, m, larger(first, -third), c)

    weight = per_sigma * per_mean_factor(normal, mean, c[0])
    x, y, z = weight * x, weight * second, weight * z
    t = per_tau * per_mean_factor(shear, shear_mean, c[1]) * shear
    by_normal = larger(abs(y), 0.5 * (abs(x + z) + math.sqrt((x - z) ** 2 + 4 * t * t)))
    by_mises = math.sqrt(0.5 * ((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2) + t * t)
    return c[3] * by_normal + (1 - c[3]) * by_mises, normal, shear, mean, shear_mean


@inline
def _store(out: Floats, node: int, terms: Terms, rest: float, poison: float) -> None:
    out[0, node] = terms[0] + rest + poison
    out[1, node], out[2, node] = terms[1] + poison, terms[2] + poison
    out[3, node], out[4, node] = terms[3] + poison, terms[4] + poison
    out[5, node], out[6, node] = terms[0] + poison, rest + poison


@kernel
def _fkm_pair(cases: Floats, weights: Floats, c: Constants, out: Floats) -> None:
    for node in range(cases.shape[1]):
        amplitude, mean, poison = amplitude_and_mean(cases, node)
        terms = _degree(amplitude, mean, weights[0, node], weights[1, node], c)
        _store(out, node, terms, 0.0, poison)


@inline
def _product(a: Tensor, b: Tensor) -> float:
    return mises_product(a, b) + 0.5 * trace(a) * trace(b)


@inline
def _half_chord(path: Floats, i: int, j: int) -> Tensor:
    return combine(NOTHING, 0.5, combine(instant(path, i), -1.0, instant(path, j)))


@kernel
def _take_longest(path: Floats) -> tuple[Tensor, Tensor]:
    """Half of the path's longest chord and its middle. Its direction is taken out of the path."""
    longest, middle, reach = NOTHING, NOTHING, 0.0
    for i in range(path.shape[1]):
        rival = False
        for j in range(i):  # vectorised, which the search below is not
            chord = _half_chord(path, i, j)
            rival |= _product(chord, chord) > reach
        for j in range(i if rival else 0):
            chord = _half_chord(path, i, j)
            if _product(chord, chord) > _LONGER * reach:
                longest, reach = chord, _product(chord, chord)
                middle = combine(instant(path, j), 1.0, chord)
    for t in range(path.shape[1]):
        share = _product(instant(path, t), longest) / (reach + TINY)
        left = combine(instant(path, t), -share, longest)
        path[0, t], path[1, t], path[2, t], path[3, t], path[4, t], path[5, t] = left
    return longest, middle


@kernel
def _one_degree(a: Tensor, m: Tensor, per_sigma: float, per_tau: float, c: Constants) -> Terms:
    return _degree(a, m, per_sigma, per_tau, c)


@inline
def _pair(path: Floats, origin: Tensor, i: int, j: int) -> tuple[Tensor, Tensor]:
    """The amplitude and the mean between two cases."""
    amplitude = _half_chord(path, i, j)
    return amplitude, combine(combine(origin, 1.0, instant(path, j)), 1.0, amplitude)


@stage
def _worst_pair(
    path: Floats, origin: Tensor, per_sigma: float, per_tau: float, c: Constants
) -> tuple[int, int]:
    """All pairs are assessed, a block of them at a time."""
    rows, pairs = on_stack(_ROWS, np.float64), on_stack(_PAIRS, np.int64)
    worst, found, i, j = -1.0, (1, 0), 1, 0
    while i < path.shape[1]:
        size = 0
        while size < BLOCK and i < path.shape[1]:
            amplitude, mean = _pair(path, origin, i, j)
            put_tensor(rows, size, amplitude)
            put_tensor(rows, _MEAN + size, mean)
            pairs[size], pairs[BLOCK + size] = i, j
            size += 1
            i, j = (i, j + 1) if j + 1 < i else (i + 1, 0)
        for k in range(size):
            a, m = get_tensor(rows, k), get_tensor(rows, _MEAN + k)
            rows[_DEGREE + k] = _degree(a, m, per_sigma, per_tau, c)[0]
        for k in range(size):
            if rows[_DEGREE + k] > worst:
                worst, found = rows[_DEGREE + k], (pairs[k], pairs[BLOCK + k])
    return found


@kernel
def _fkm_cycle(cases: Floats, weights: Floats, c: Constants, out: Floats, path: Floats) -> None:
    """The sum over the path's axes, each as a load of its own; at least the worst pair."""
    for node in range(cases.shape[1]):
        poison, origin = gather(cases, node, path), case_at(cases, 0, node)
        per_sigma, per_tau = weights[0, node], weights[1, node]
        i, j = _worst_pair(path, origin, per_sigma, per_tau, c)
        amplitude, mean = _pair(path, origin, i, j)
        worst = _one_degree(amplitude, mean, per_sigma, per_tau, c)
        swing, middle = _take_longest(path)
        level, total = combine(origin, 1.0, middle), 0.0
        least = _STRAIGHT * _product(swing, swing)
        for _ in range(6):
            if _product(swing, swing) <= least:
                break
            total += _one_degree(swing, level, per_sigma, per_tau, c)[0]
            swing = _take_longest(path)[0]
        _store(out, node, worst, larger(0.0, total - worst[0]), poison)


def _constants(strength: Strength, reduction: Reduction) -> Constants:
    f_tau = strength.shear_fatigue_limit / strength.fatigue_limit
    q = max(0.0, (_ROOT_3 - 1 / f_tau) / (_ROOT_3 - 1))
    return strength.psi_sigma, strength.psi_tau, f_tau, q, float(reduction.residual_stress)


def utilisation(cases: Floats, strength: Strength, reduction: Reduction) -> Fields:
    """1/n and its terms, each (n,), for the cases (c, n, 6) of one cycle."""
    cases = np.ascontiguousarray(cases, np.float64).view()
    cases.flags.writeable = False  # a writable array would be compiled for a second time
    weights = np.empty((2, cases.shape[1]))
    weights[0] = reduction.k_sigma / strength.fatigue_limit
    weights[1] = reduction.k_tau / strength.shear_fatigue_limit
    out = np.empty((1 + len(_FIELDS), cases.shape[1]), np.float32)
    if len(cases) == 2:
        _fkm_pair(cases, weights, _constants(strength, reduction), out)
    else:
        _fkm_cycle(cases, weights, _constants(strength, reduction), out, np.empty((6, len(cases))))
    return dict(zip(("utilisation", *map(Named, _FIELDS)), out, strict=True))


def objection(strength: Strength) -> str | None:
    return None  # every group is within its range


def ignores_mean(strength: Strength) -> bool:
    return False  # M = 0 is the guideline's own finding, and the static check runs beside it


def working(values: Mapping[str, Any], strength: Strength, reduction: Reduction) -> list[str]:
    """The calculation at one node, from its own fields and its own K."""
    normal, shear, mean, shear_mean, in_phase, rest = (float(values[name]) for name in _FIELDS)
    m_sigma, m_tau, _, q, _ = _constants(strength, reduction)
    lines = []
    for s, amplitude, level, m, limit, k in (
        ("σ", normal, mean, m_sigma, strength.fatigue_limit, reduction.k_sigma),
        ("τ", shear, shear_mean, m_tau, strength.shear_fatigue_limit, reduction.k_tau),
    ):
        if amplitude <= 1e-3 * max(normal, shear):
            lines.append(f"{s}a = 0")
            continue
        ratio, own = level / amplitude, limit / np.asarray(k).item()
        field = "I" if ratio < -1 else "II" if ratio <= 1 else "III" if ratio < 3 else "IV"
        factor = 1 / _per_mean_factor(amplitude, level, m)
        lines += [
            f"{s}a = {amplitude:.4g} MPa, equivalent mean {s}m,v = {level:.4g} MPa: "
            f"field {field}, with M = {m:.4g}, KAK = {factor:.4g}",
            f"  {s}AK = KAK·{s}W/K{s} = {factor:.4g}·{own:.4g} = {factor * own:.4g} MPa; "
            f"a{s} = {s}a/{s}AK = {amplitude / (factor * own):.4g}",
        ]
    lines.append(f"all components, q·aNH + (1 − q)·aGH with q = {q:.3g}: {in_phase:.4g}")
    if rest > 1e-6 * in_phase:
        lines.append(f"the path is not a line; the sum over its axes is higher by {rest:.4g}")
    return [*lines, f"1/n = {in_phase + rest:.4g}, before the guideline's safety factor jD"]


@kernel
def _per_mean_factor(amplitude: float, mean: float, sensitivity: float) -> float:
    return per_mean_factor(amplitude, mean, sensitivity)
