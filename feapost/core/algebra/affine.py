"""Affine arithmetic in two variables: what a formula can give for a whole range of inputs.

A form (x, a, b, e) stands for x + a·s + b·t ± e, where s and t are the same in all forms and lie in
[−1, 1]. What is linear in them stays exact, so that a result is too wide only to second order.
The forms are float32, and rounding is not tracked: give each input an e that covers it.
"""

import math
from typing import Any

import numpy as np

from feapost.core.algebra.intrinsics import pick
from feapost.core.algebra.tensor import larger, smaller
from feapost.runtime.jit import inline

Form = tuple[Any, Any, Any, Any]

_ZERO, _HALF, _ONE = (np.float32(x) for x in (0, 0.5, 1))


@inline
def radius(f: Form) -> float:
    return abs(f[1]) + abs(f[2]) + f[3]


@inline
def lowest(f: Form) -> float:
    return f[0] - radius(f)


@inline
def highest(f: Form) -> float:
    return f[0] + radius(f)


@inline
def magnitude(f: Form) -> float:
    """The largest absolute value."""
    return abs(f[0]) + radius(f)


@inline
def least_magnitude(f: Form) -> float:
    return larger(_ZERO, abs(f[0]) - radius(f))


@inline
def between(low: float, high: float) -> Form:
    return _HALF * (low + high), _ZERO, _ZERO, _HALF * (high - low)


@inline
def widened(f: Form, error: float) -> Form:
    return f[0], f[1], f[2], f[3] + error


@inline
def either(condition: bool, yes: Form, no: Form) -> Form:
    x, a = pick(condition, yes[0], no[0]), pick(condition, yes[1], no[1])
    return x, a, pick(condition, yes[2], no[2]), pick(condition, yes[3], no[3])


@inline
def plus(f: Form, g: Form) -> Form:
    return f[0] + g[0], f[1] + g[1], f[2] + g[2], f[3] + g[3]


@inline
def minus(f: Form, g: Form) -> Form:
    return f[0] - g[0], f[1] - g[1], f[2] - g[2], f[3] + g[3]


@inline
def scaled(f: Form, factor: float) -> Form:
    return f[0] * factor, f[1] * factor, f[2] * factor, f[3] * abs(factor)


@inline
def times(f: Form, g: Form) -> Form:
    error = f[3] * abs(g[0]) + g[3] * abs(f[0]) + radius(f) * radius(g)
    return f[0] * g[0], f[1] * g[0] + g[1] * f[0], f[2] * g[0] + g[2] * f[0], error


@inline
def _along_tangent(f: Form, value: float, slope: float, at_lowest: float) -> Form:
    """Of a function that stays on one side of its tangent, and is farthest from it at the left."""
    off = _HALF * (at_lowest - value + slope * radius(f))
    return value + off, slope * f[1], slope * f[2], abs(slope) * f[3] + abs(off)


@inline
def inverse_root(f: Form) -> Form:
    """1/√f, where f is positive throughout."""
    value = _ONE / math.sqrt(f[0])
    return _along_tangent(f, value, -_HALF * value * value * value, _ONE / math.sqrt(lowest(f)))


@inline
def root(f: Form) -> Form:
    """√max(f, 0)."""
    value = math.sqrt(f[0])
    smooth = _along_tangent(f, value, _HALF / value, math.sqrt(lowest(f)))
    return either(lowest(f) > _ZERO, smooth, between(_ZERO, math.sqrt(larger(_ZERO, highest(f)))))


@inline
def clamped(f: Form) -> Form:
    """f, held within ±1."""
    low = smaller(_ONE, larger(-_ONE, lowest(f)))
    return either(magnitude(f) < _ONE, f, between(low, smaller(_ONE, larger(-_ONE, highest(f)))))
