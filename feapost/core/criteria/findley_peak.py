"""Findley's terms on one plane of a cycle in float64, and the last steps up to a peak."""

import math

import numpy as np

from feapost.core.algebra.enclosing import enclosing_circle
from feapost.core.algebra.intrinsics import on_stack
from feapost.core.algebra.tensor import (
    TINY,
    Tensor,
    Vector,
    dot,
    larger,
    smaller,
    tangents,
    traction,
    unit,
)
from feapost.core.criteria.findley_pair import mix
from feapost.core.cycles.stress_path import instant
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, kernel

Plane = tuple[float, float, float, float]  # the sum, τa, σn,a and σn,m

_PROBE = 4e-3  # rad, for the differences
_PROBES = (_PROBE, 0.0), (_PROBE, _PROBE), (0.0, _PROBE), (-_PROBE, 0.0), (0.0, -_PROBE)
_LONGEST = 0.1  # rad, of a step
_FLATTEST = 3e-3  # the least curvature along a ridge, over that across it
_STEPS = 6


@inline
def _resolver(a: Vector, b: Vector) -> Tensor:
    """The weight of each component of T in a·T·b."""
    xy, yz, xz = a[0] * b[1] + a[1] * b[0], a[1] * b[2] + a[2] * b[1], a[0] * b[2] + a[2] * b[0]
    return a[0] * b[0], a[1] * b[1], a[2] * b[2], xy, yz, xz


@inline
def _resolve(w: Tensor, t: Tensor) -> float:
    return (w[0] * t[0] + w[1] * t[1] + w[2] * t[2]) + (w[3] * t[3] + w[4] * t[4] + w[5] * t[5])


@kernel
def _plane(n: Vector, first: Tensor, weight: Vector, path: Floats, on: Floats, ends: Ints) -> Plane:
    """The terms on one plane."""
    u, v = tangents(n)
    across, along_u, along_v = _resolver(n, n), _resolver(u, n), _resolver(v, n)
    for t in range(path.shape[1]):
        stress = instant(path, t)
        on[0, t], on[1, t] = _resolve(along_u, stress), _resolve(along_v, stress)
        on[2, t] = _resolve(across, stress)
    high = low = 0.0
    for t in range(path.shape[1]):
        high, low = larger(high, on[2, t]), smaller(low, on[2, t])
    swing, level = 0.5 * (high - low), 0.5 * (high + low) + dot(n, traction(first, n))
    shear = enclosing_circle(on[0], on[1], ends)
    return weight[0] * shear + weight[1] * swing + weight[2] * level, shear, swing, level


@inline
def _newton(rises: Floats) -> Vector:
    """A step along the two tangents, and the gain that it promises, from the rises at _PROBES."""
    x, y = 0.5 * (rises[0] - rises[3]), 0.5 * (rises[2] - rises[4])
    xx, yy, xy = -rises[0] - rises[3], -rises[2] - rises[4], rises[0] + rises[2] - rises[1]
    mean, spread = 0.5 * (xx + yy), math.sqrt(0.25 * (xx - yy) * (xx - yy) + xy * xy)
    least = larger(_FLATTEST * (mean + spread), math.sqrt(x * x + y * y) * (_PROBE / _LONGEST))
    shift = larger(least - (mean - spread), 0.0)
    scale = 1.0 / ((xx + shift) * (yy + shift) - xy * xy + TINY)
    a, b = ((yy + shift) * x - xy * y) * scale, ((xx + shift) * y - xy * x) * scale
    return _PROBE * a, _PROBE * b, 0.5 * (a * x + b * y)


@inline
def climb(
    n: Vector, first: Tensor, weight: Vector, path: Floats, on: Floats, ends: Ints
) -> tuple[Vector, Plane]:
    """The peak near `n`, by Newton's method. No step is taken that does not raise the sum."""
    rises = on_stack(5, np.float64)
    ends[0] = ends[1] = 0
    best = _plane(n, first, weight, path, on, ends)
    for _ in range(_STEPS):
        u, v = tangents(n)
        for probe in range(5):
            a, b = _PROBES[probe]
            trial = unit(mix(1.0, n, 1.0, mix(a, u, b, v)))
            rises[probe] = _plane(trial, first, weight, path, on, ends)[0] - best[0]
        a, b, promise = _newton(rises)
        gain = 0.0
        for share in (1.0, 0.3, 0.1):
            trial = unit(mix(1.0, n, share, mix(a, u, b, v)))
            there = _plane(trial, first, weight, path, on, ends)
            if there[0] > best[0]:
                n, best, gain = trial, there, there[0] - best[0]
                break
        # A step that keeps its promise has reached the top of a parabola.
        if gain == 0.0 or abs(gain - promise) < 0.03 * promise + 1e-7 * abs(best[0]):
            break
    return n, best
