"""One node's stresses over a cycle, from an array of cases (c, n, 6).

A path is (6, c), one row a component, measured from the first case so that a large mean costs no
digits.
"""

import math

import numpy as np

from feapost.core.algebra.intrinsics import pick
from feapost.core.algebra.tensor import (
    TINY,
    Tensor,
    combine,
    larger,
    mises_product,
    principal_extremes,
    smaller,
    trace,
)
from feapost.model.arrays import Floats, Mask
from feapost.runtime.jit import inline, kernel

_STRAIGHT = 2e-5  # of a path's length; about the rounding of a result file's six digits
NOTHING = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_LARGEST = 1e30  # MPa; beyond it float32 results would overflow


@inline
def case_at(cases: Floats, case: int, node: int) -> Tensor:
    """Through `flat`, since LLVM vectorises over nodes only if it knows that the stride is 6."""
    t, at = cases.flat, 6 * (case * cases.shape[1] + node)
    return t[at], t[at + 1], t[at + 2], t[at + 3], t[at + 4], t[at + 5]


@inline
def instant(path: Floats, t: int) -> Tensor:
    return path[0, t], path[1, t], path[2, t], path[3, t], path[4, t], path[5, t]


@inline
def _poison(t: Tensor) -> float:
    size = abs(t[0]) + abs(t[1]) + abs(t[2]) + abs(t[3]) + abs(t[4]) + abs(t[5])
    return pick(size < _LARGEST, 0.0, math.nan)


@inline
def amplitude_and_mean(cases: Floats, node: int) -> tuple[Tensor, Tensor, float]:
    """A and M of two cases, and 0, or NaN where either case is not a finite stress."""
    second = case_at(cases, 1, node)
    amplitude = combine(NOTHING, 0.5, combine(case_at(cases, 0, node), -1.0, second))
    return amplitude, combine(second, 1.0, amplitude), _poison(amplitude) + _poison(second)


@inline
def gather(cases: Floats, node: int, path: Floats) -> float:
    """Fill `path`. Returns 0, or NaN, with a path of zeros, where a case is not a finite stress."""
    first = case_at(cases, 0, node)
    poison = _poison(first)
    for t in range(len(cases)):
        change = combine(case_at(cases, t, node), -1.0, first)
        poison += _poison(change)
        path[0, t], path[1, t], path[2, t], path[3, t], path[4, t], path[5, t] = change
    if poison != 0.0:
        for component in range(6):
            for t in range(len(cases)):
                path[component, t] = 0.0
    return poison


@inline
def hydrostatic_range(path: Floats) -> tuple[float, float]:
    """Half the range of the hydrostatic stress, and the middle of that range."""
    high = low = 0.0
    for t in range(path.shape[1]):
        total = trace(instant(path, t))
        high, low = larger(high, total), smaller(low, total)
    return (high - low) / 6.0, (high + low) / 6.0


@inline
def largest_shear(t: Tensor) -> float:
    """Tresca's (σ1 − σ3)/2."""
    first, third = principal_extremes(t)
    return 0.5 * (first - third)


@inline
def _product(a: Tensor, b: Tensor) -> float:
    return mises_product(a, b) + trace(a) * trace(b)


@inline
def _farthest(cases: Floats, node: int, origin: Tensor) -> Tensor:
    far, reach = origin, 0.0
    for t in range(len(cases)):
        change = combine(case_at(cases, t, node), -1.0, origin)
        if _product(change, change) > reach:
            far, reach = case_at(cases, t, node), _product(change, change)
    return far


@inline
def _strays(case: Tensor, one: Tensor, other: Tensor, tolerance: float) -> bool:
    """Whether it is NaN, or off the line through two points by more than a share of their gap."""
    line, off = combine(other, -1.0, one), combine(case, -1.0, one)
    length = _product(line, line)
    off = combine(off, -_product(off, line) / (length + TINY), line)
    return not _product(off, off) <= tolerance * tolerance * length


@kernel
def straighten(cases: Floats, tolerance: float, pair: Floats, bent: Mask) -> None:
    """Mark the paths that are not a line, and put the ends of the others in `pair` (2, n, 6).

    A path is `bent` if a case is NaN, or off the line by more than `tolerance` of its length.
    """
    for node in range(cases.shape[1]):
        other = case_at(cases, 0, node)
        one = _farthest(cases, node, other)
        # These two span half of a straight path or more, so its cases are within 8 tolerances of
        # their line. One look therefore settles most bent paths.
        bent[node] = _strays(case_at(cases, len(cases) // 3, node), one, other, 20 * tolerance)
        if not bent[node]:
            other = _farthest(cases, node, one)
            for t in range(len(cases)):
                bent[node] |= _strays(case_at(cases, t, node), one, other, tolerance)
        for component in range(6):
            pair[0, node, component], pair[1, node, component] = one[component], other[component]


def ends_and_bent(cases: Floats) -> tuple[Floats, Mask]:
    """The read-only (2, n, 6) ends of each node's path, and the nodes whose path is not a line.

    A path along a line is described by its two ends, and those are assessed far faster.
    """
    pair, bent = np.empty((2, *cases.shape[1:])), np.empty(cases.shape[1], bool)
    straighten(cases, _STRAIGHT, pair, bent)
    pair.flags.writeable = False
    return pair, bent
