"""The path of a whole cycle at each node: its cases in a compact form, its extremes, its width.

The `terms` are (blocks, cases, TERMS) in float32. Each case has, one row each: six coordinates of
half its change from the first case (the mean normal stress q, then five whose Euclidean length is
the von Mises intensity v), and its own q and v². Taking the change first keeps the digits of a
small amplitude on a large preload.
"""

import math

import numpy as np

from feapost._frozen import frozen
from feapost.core.algebra.intrinsics import on_stack, pick, raised
from feapost.core.algebra.tensor import Tensor, combine, mises_squared, principal_extremes, trace
from feapost.core.criteria.birger import ROOT3
from feapost.core.pair.block import (
    BLOCK,
    LARGEST_STRESS,
    ONE,
    SMALLEST,
    ZERO,
    get_tensor,
    put_tensor,
)
from feapost.core.pair.driver import flat
from feapost.model.arrays import Floats, Ints, Mask
from feapost.runtime.jit import inline, kernel

OWN_Q, OWN_V2, TERMS = 6 * BLOCK, 7 * BLOCK, 8 * BLOCK

# Rows of `_shape`'s scratch, after six for the centre and six for the axis.
_TOP, _BOTTOM, _LENGTH, _FARTHEST = (k * BLOCK for k in range(12, 16))
_HIGHEST, _LOWEST, _WIDTH, _SIZE = (k * BLOCK for k in range(16, 20))
_AXIS, _SCRATCH = 6 * BLOCK, 20 * BLOCK


@inline
def tensor_at(cases: Floats, row: int) -> Tensor:
    """Row `row` of a flat (rows·6) array. Unsigned indices spare the test for negative ones."""
    at = 6 * row
    normal = cases[np.uint64(at)], cases[np.uint64(at + 1)], cases[np.uint64(at + 2)]
    return normal + (cases[np.uint64(at + 3)], cases[np.uint64(at + 4)], cases[np.uint64(at + 5)])  # noqa: RUF005


@inline
def _half_coordinates(t: Tensor) -> Tensor:
    scale = 0.5 * ROOT3
    axial, planar = 0.5 * t[0] - 0.25 * (t[1] + t[2]), 0.5 * scale * (t[1] - t[2])
    return trace(t) * (1 / 6), axial, planar, scale * t[3], scale * t[4], scale * t[5]


@inline
def deviator_product(a: Tensor, b: Tensor) -> float:
    """Of two sets of coordinates: the inner product whose norm is the von Mises intensity."""
    return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5]


@inline
def put_terms(terms: Floats, lane: int, tensor: Tensor, origin: Tensor) -> None:
    put_tensor(terms, lane, _half_coordinates(combine(tensor, -1.0, origin)))
    terms[OWN_Q + lane], terms[OWN_V2 + lane] = trace(tensor) * (1 / 3), mises_squared(tensor)


@kernel
def _describe(stress: Floats, origin: Floats, terms: Floats) -> None:
    """The terms of a flat (c, n, 6) array. `origin`, (blocks, 6·BLOCK), takes the first case."""
    wide, nodes = on_stack(TERMS, np.float64), len(stress) // (6 * terms.shape[1])
    for i in range(6 * BLOCK):
        wide[i] = 0.0
    for case in range(terms.shape[1]):
        for block in range(len(terms)):
            first, own = origin[block], terms[block, case]
            for i in range(min(BLOCK, nodes - block * BLOCK)):
                put_tensor(wide, i, tensor_at(stress, case * nodes + block * BLOCK + i))
            for i in range(6 * BLOCK if case == 0 else 0):
                first[i] = wide[i]
            for i in range(BLOCK):
                put_terms(own, i, get_tensor(wide, i), get_tensor(first, i))


@kernel
def _shape(terms: Floats, out: Floats) -> None:
    """(4, blocks, BLOCK): the cases of highest and lowest v, width over length, and size."""
    rows, count = on_stack(_SCRATCH, np.float32), terms.shape[1]
    share = ONE / np.float32(count)
    for block in range(len(terms)):
        for i in range(_SCRATCH):
            rows[i] = ZERO
        for i in range(BLOCK):
            rows[_BOTTOM + i] = -np.inf
        for case in range(count):
            own = terms[block, case]
            for i in range(BLOCK):
                put_tensor(rows, i, combine(get_tensor(rows, i), share, get_tensor(own, i)))
                rows[_TOP + i] = raised(rows[_TOP + i], own[OWN_V2 + i])
                rows[_BOTTOM + i] = raised(rows[_BOTTOM + i], -own[OWN_V2 + i])
                rows[_SIZE + i] += share * (own[OWN_V2 + i] + own[OWN_Q + i] * own[OWN_Q + i])
        for case in range(count):
            own, number = terms[block, case], np.float32(case)
            for i in range(BLOCK):
                highest = pick(own[OWN_V2 + i] == rows[_TOP + i], number, ZERO)
                lowest = pick(-own[OWN_V2 + i] == rows[_BOTTOM + i], number, ZERO)
                rows[_HIGHEST + i] = raised(rows[_HIGHEST + i], highest)
                rows[_LOWEST + i] = raised(rows[_LOWEST + i], lowest)
                arm = combine(get_tensor(own, i), -ONE, get_tensor(rows, i))
                length2 = deviator_product(arm, arm)
                farthest = pick(length2 > rows[_LENGTH + i], number, ZERO)
                rows[_FARTHEST + i] = raised(rows[_FARTHEST + i], farthest)
                rows[_LENGTH + i] = raised(rows[_LENGTH + i], length2)
        for i in range(BLOCK):  # the axis runs from the centre to the farthest case
            arm = combine(
                get_tensor(terms[block, int(rows[_FARTHEST + i])], i), -ONE, get_tensor(rows, i)
            )
            put_tensor(rows, _AXIS + i, arm)
            rows[_LENGTH + i] = ONE / (rows[_LENGTH + i] + SMALLEST)
        for case in range(count):
            own = terms[block, case]
            for i in range(BLOCK):
                arm, axis = (
                    combine(get_tensor(own, i), -ONE, get_tensor(rows, i)),
                    get_tensor(rows, _AXIS + i),
                )
                aside = combine(arm, -deviator_product(arm, axis) * rows[_LENGTH + i], axis)
                rows[_WIDTH + i] = raised(rows[_WIDTH + i], deviator_product(aside, aside))
        for i in range(BLOCK):
            out[0, block, i], out[1, block, i] = rows[_HIGHEST + i], rows[_LOWEST + i]
            out[2, block, i] = math.sqrt(rows[_WIDTH + i] * rows[_LENGTH + i])
            out[3, block, i] = rows[_SIZE + i]


@kernel
def _principal_extremes(cases: Floats, count: int, out: Ints) -> None:
    for node in range(len(out)):
        top, bottom = -np.inf, np.inf
        for case in range(count):
            first, third = principal_extremes(tensor_at(cases, case * len(out) + node))
            if first > top:
                top, out[node, 0] = first, case
            if third < bottom:
                bottom, out[node, 1] = third, case


@frozen(eq=False)
class LoadPath:
    stress: Floats  # (cases, n, 6), float64
    terms: Floats
    mises_extremes: Ints  # (n, 2): the cases of the highest and the lowest von Mises stress
    nonproportionality: Floats  # the path's width over its length: 0 for a line, 1 for a circle
    unusable: Mask  # a stress is NaN, or too large to assess

    @classmethod
    def of(cls, stress: Floats) -> "LoadPath":
        count, nodes = stress.shape[:2]
        blocks = -(-nodes // BLOCK)
        terms, origin = np.empty((blocks, count, TERMS), np.float32), np.empty((blocks, 6 * BLOCK))
        _describe(flat(stress, np.float64), origin, terms)
        shape = np.empty((4, blocks, BLOCK), np.float32)
        _shape(terms, shape)
        highest, lowest, width, size = shape.reshape(4, blocks * BLOCK)[:, :nodes]
        extremes = _distinct(np.column_stack([highest, lowest]).astype(np.int64), count)
        return cls(stress, terms, extremes, width, ~(size < (LARGEST_STRESS / 100) ** 2))

    def principal_extremes(self) -> Ints:
        """(n, 2): the cases of the highest σ1 and of the lowest σ3."""
        out = np.zeros((self.stress.shape[1], 2), np.int64)
        _principal_extremes(flat(self.stress, np.float64), len(self.stress), out)
        return _distinct(out, len(self.stress))


def _distinct(pairs: Ints, count: int) -> Ints:
    """Where one case is both extremes, any other will do as its partner."""
    pairs[:, 1] = (pairs[:, 1] + (pairs[:, 0] == pairs[:, 1])) % count
    return pairs
