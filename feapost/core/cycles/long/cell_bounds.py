"""Upper bounds on what a cell can give: all pairs of a case from one group and one from another.

A row of `cells` names the two groups. The same row of `bounds` has the bounds on Birger and
Gough–Pollard, and on the von Mises intensity of the amplitude.
"""

import math

import numpy as np

from feapost.core.algebra.intrinsics import on_stack, pick
from feapost.core.algebra.tensor import (
    Tensor,
    combine,
    larger,
    mises_product,
    mises_squared,
    smaller,
    trace,
)
from feapost.core.criteria.birger import ROOT3
from feapost.core.criteria.mean_stress import equivalent_amplitude
from feapost.core.cycles.load_path import TERMS
from feapost.core.cycles.long.circle_bounds import (
    AXES,
    BOUND,
    RESTS,
    ROUNDING,
    ROWS,
    SCALE,
    TENSORS,
)
from feapost.core.cycles.long.groups import AXIS, CENTRE, RADIUS, REACH, REST, SIZE
from feapost.core.cycles.long.plane_bounds import bound_planes
from feapost.core.cycles.pair_bounds import MARGIN, SLACK, bound_invariants, node_weights
from feapost.core.pair.block import BLOCK, Coefficients, get_tensor, put_tensor
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, kernel

# The most that a tensor of norm 1 has of mean normal stress, and of von Mises intensity.
_MOST_Q, _MOST_V = 1 / ROOT3, math.sqrt(1.5)
_SIDE, _BOTH_SIDES = 14 * BLOCK, 28 * BLOCK
_WIDEST = 0.25  # of its size: the planes of a wider cell vary too much to be worth following


@inline
def _most_mises(t: Tensor, one: Tensor, two: Tensor, rest: float, radius: float) -> float:
    """Of t ± one ± two and a `rest`, which is also within `radius` of t."""
    cross = abs(mises_product(t, one)) + abs(mises_product(t, two)) + abs(mises_product(one, two))
    corner2 = mises_squared(t) + mises_squared(one) + mises_squared(two) + 2.0 * cross
    return smaller(
        math.sqrt(corner2) + _MOST_V * rest, math.sqrt(mises_squared(t)) + _MOST_V * radius
    )


@kernel
def bound_cells(
    shapes: Floats, cells: Ints, k: tuple[float, float], c: Coefficients, arc: float, bounds: Floats
) -> None:
    """From the invariants, as `pair_bounds` does for single pairs."""
    wide = on_stack(_BOTH_SIDES, np.float64)
    local, weights = on_stack(TERMS, np.float32), on_stack(TERMS, np.float32)
    for i in range(BLOCK):
        put_tensor(weights, i, node_weights(k[0], k[1], c))
    for start in range(0, len(cells), BLOCK):
        count = min(BLOCK, len(cells) - start)
        for i in range(count):
            for side in range(2):
                shape = shapes[cells[np.uint64(start + i), side]]
                for j in range(RADIUS + 1):
                    wide[np.uint64(side * _SIDE + j * BLOCK + i)] = shape[j]
        for i in range(BLOCK):
            one, two = get_tensor(wide, CENTRE * BLOCK + i), get_tensor(wide, _SIDE + i)
            axes = get_tensor(wide, AXIS * BLOCK + i), get_tensor(wide, _SIDE + AXIS * BLOCK + i)
            rest = wide[REST * BLOCK + i] + wide[_SIDE + REST * BLOCK + i]
            radius = wide[RADIUS * BLOCK + i] + wide[_SIDE + RADIUS * BLOCK + i]
            on_axes = (abs(trace(axes[0])) + abs(trace(axes[1]))) * (1 / 3) + _MOST_Q * rest
            change, total = combine(one, -1.0, two), combine(one, 1.0, two)
            more_q, mean_q = smaller(on_axes, _MOST_Q * radius), trace(total) * (1 / 3)
            mean_v = _most_mises(total, axes[0], axes[1], rest, radius)
            slack = SLACK * (abs(mean_q) + more_q + mean_v)
            local[i] = 0.5 * (abs(trace(change)) * (1 / 3) + more_q)
            local[BLOCK + i] = 0.5 * _most_mises(change, axes[0], axes[1], rest, radius)
            local[2 * BLOCK + i] = 0.5 * mean_v
            local[3 * BLOCK + i] = 0.5 * (mean_q + more_q) + slack + c.residual
        bound_invariants(local, weights, c, arc)
        for i in range(count):
            own = bounds[np.uint64(start + i)]
            own[0], own[1], own[2] = local[4 * BLOCK + i], local[5 * BLOCK + i], local[BLOCK + i]


@kernel
def tighten_birger(
    shapes: Floats,
    cells: Ints,
    middle: Floats,
    floor: float,
    k_sigma: float,
    c: Coefficients,
    bounds: Floats,
) -> None:
    """Lower the bounds on Birger that are above `floor`. `middle`, (2, cells), has the amplitude
    and the mean of each cell's middle pair. No principal stress changes by more than the norm of
    the tensor's change."""
    slope = ((c.ratio - 1.0) * _MOST_V + abs(ROOT3 - c.ratio)) * (1 / (ROOT3 - 1))
    for cell in range(len(cells)):
        if bounds[cell, 0] > floor:
            one, two = shapes[cells[cell, 0]], shapes[cells[cell, 1]]
            reach = 0.5 * (one[REACH] + two[REACH])
            amplitude = pick(c.brittle, middle[0, cell] + slope * reach, bounds[cell, 2])
            mean = middle[1, cell] + pick(c.peak, larger(one[REACH], two[REACH]), reach)
            mean += SLACK * (one[SIZE] + two[SIZE] + abs(mean))
            with_k = np.float32(MARGIN * k_sigma * amplitude)
            used = equivalent_amplitude(with_k, np.float32(mean), c.psi_sigma, c, c.curved)
            bounds[cell, 0] = smaller(MARGIN * c.per_sigma_limit * used, bounds[cell, 0])


@kernel
def tighten_planes(
    shapes: Floats,
    cells: Ints,
    axes: Floats,
    floor: float,
    k: tuple[float, float],
    c: Coefficients,
    bounds: Floats,
) -> None:
    """Lower the bounds on Gough–Pollard that are above `floor`. `axes`, (6, cells), are those of
    the analysis plane of each cell's middle pair."""
    rows, listed = on_stack(ROWS, np.float32), on_stack(BLOCK, np.uint64)
    count = 0
    for cell in range(len(cells)):
        one, two = shapes[cells[cell, 0]], shapes[cells[cell, 1]]
        width, scale = one[RADIUS] + two[RADIUS], one[SIZE] + two[SIZE]
        if (bounds[cell, 1] > floor) & (width < _WIDEST * scale):
            per_scale = 1.0 / scale
            for side in range(2):
                shape = shapes[cells[cell, side]]
                for j in range(12):
                    rows[np.uint64(TENSORS + (12 * side + j) * BLOCK + count)] = (
                        shape[j] * per_scale
                    )
                rest = shape[REST] + ROUNDING * (shape[SIZE] + shape[RADIUS])
                rows[np.uint64(RESTS + side * BLOCK + count)] = rest * per_scale
            for j in range(6):
                rows[np.uint64(AXES + j * BLOCK + count)] = axes[j, cell]
            rows[np.uint64(SCALE + count)], listed[np.uint64(count)] = scale, cell
            count += 1
        if count == BLOCK or (count and cell == len(cells) - 1):
            bound_planes(rows, k[0], k[1], c)
            for i in range(count):
                bounds[listed[i], 1] = smaller(rows[BOUND + i], bounds[listed[i], 1])
            count = 0
