"""A close upper bound on Gough–Pollard for all pairs of cases from two groups.

The invariants bound every plane, but the criterion takes only a few, and is a tenth lower. So they
leave a fixed share of all pairs. Here the steps of `core/pair/planes.py` are followed in affine
arithmetic instead, from the circles on. Where a step is not defined for the whole range, there is
no bound.
"""

import math

import numpy as np

from feapost.core.algebra.affine import (
    Form,
    between,
    clamped,
    highest,
    inverse_root,
    least_magnitude,
    lowest,
    magnitude,
    minus,
    plus,
    root,
    scaled,
    times,
)
from feapost.core.algebra.intrinsics import on_stack, pick, raised
from feapost.core.algebra.tensor import dot
from feapost.core.criteria.gough_pollard import arc
from feapost.core.criteria.mean_stress import equivalent_amplitude
from feapost.core.cycles.long.circle_bounds import (
    BOUND,
    CIRCLE,
    FORM,
    NEVER,
    SCALE,
    SIX_FORMS,
    TINY,
    TWO_FORMS,
    enclose_circles,
    get_form,
    get_three,
    put_form,
    put_three,
)
from feapost.core.cycles.pair_bounds import MARGIN
from feapost.core.pair.block import (
    BLOCK,
    HALF,
    ONE,
    ZERO,
    Coefficients,
    get_vector,
    put_vector,
)
from feapost.model.arrays import Floats
from feapost.runtime.jit import inline, kernel

# With room to spare over the exact kernel's: a circle that is no point, and a tensor with no plane.
_NO_POINT2, _NEGLIGIBLE2 = np.float32(1e-9), np.float32(0.5e-8)


@kernel
def bound_planes(rows: Floats, k_sigma: float, k_tau: float, c: Coefficients) -> None:
    """Fill the BOUND row, from each plane that either group may contribute. It is infinite where
    there is no bound. The other rows are overwritten."""
    circles = on_stack(SIX_FORMS, np.float32)
    enclose_circles(rows, circles)
    # One circle's principal axes, A and M in them, and the turns 2β to its three possible planes.
    axes, turned = on_stack(TWO_FORMS, np.float32), on_stack(SIX_FORMS, np.float32)
    cosines, sines = on_stack(CIRCLE, np.float32), on_stack(CIRCLE, np.float32)
    taken, stresses = on_stack(FORM, np.float32), on_stack(TWO_FORMS, np.float32)
    for side in range(2):
        for i in range(BLOCK):
            centre, d, tau = get_three(circles, CIRCLE * side + i)
            other = get_three(circles, CIRCLE * (1 - side) + i)
            own_size = magnitude(centre) + magnitude(d) + magnitude(tau)
            least = least_magnitude(other[0]), least_magnitude(other[1]), least_magnitude(other[2])
            counts = not own_size * own_size < _NEGLIGIBLE2 * dot(least, least)
            radius2 = plus(times(d, d), times(tau, tau))
            directed = lowest(radius2) > _NO_POINT2 * own_size * own_size + TINY
            rows[BOUND + i] = raised(rows[BOUND + i], pick(counts & (not directed), NEVER, ZERO))

            inverse = inverse_root(radius2)
            put_form(axes, i, times(d, inverse))
            put_form(axes, FORM + i, times(tau, inverse))
            ratio = times(centre, inverse)  # beyond ±1 there is no plane with σ = 0
            along = clamped(ratio)
            across = root(minus(between(ONE, ONE), times(ratio, ratio)))
            minor = -math.copysign(ONE, ratio[0])
            put_three(cosines, i, along, along, between(minor, minor))
            put_three(sines, i, across, scaled(across, -ONE), between(ZERO, ZERO))
            taken[i] = taken[BLOCK + i] = pick(counts, ONE, ZERO)
            taken[2 * BLOCK + i] = pick(counts & (not magnitude(ratio) < ONE), ONE, ZERO)
        for which in range(2):
            sign = np.float32(2 * which - 1)
            for i in range(BLOCK):
                one, two = get_three(circles, i), get_three(circles, CIRCLE + i)
                centre = scaled(plus(one[0], scaled(two[0], sign)), HALF)
                d = scaled(plus(one[1], scaled(two[1], sign)), HALF)
                tau = scaled(plus(one[2], scaled(two[2], sign)), HALF)
                cos, sin = get_form(axes, i), get_form(axes, FORM + i)
                d, tau = _rotated(d, tau, cos, sin)
                put_three(turned, CIRCLE * which + i, centre, d, tau)
        for plane in range(3):
            for which in range(2):
                for i in range(BLOCK):
                    centre, d, tau = get_three(turned, CIRCLE * which + i)
                    at = FORM * plane + i
                    cos, sin = get_form(cosines, at), get_form(sines, at)
                    d, tau = _rotated(d, tau, cos, sin)
                    sigma, scale = plus(centre, d), rows[SCALE + i]
                    sizes = scale * magnitude(sigma), scale * magnitude(tau)
                    put_vector(stresses, FORM * which + i, (*sizes, scale * highest(sigma)))
            for i in range(BLOCK):
                sigma_a, tau_a, _ = get_vector(stresses, i)
                _, tau_m, sigma_m = get_vector(stresses, FORM + i)
                sigma_a, sigma_m = MARGIN * k_sigma * sigma_a, sigma_m + c.residual
                sigma = equivalent_amplitude(sigma_a, sigma_m, c.psi_sigma, c, c.curved)
                tau = equivalent_amplitude(MARGIN * k_tau * tau_a, tau_m, c.psi_tau, c, c.curved)
                used = MARGIN * arc(sigma * c.per_sigma_limit, tau * c.per_tau_limit, c.ratio)
                used = pick(taken[plane * BLOCK + i] > ZERO, pick(used < NEVER, used, NEVER), ZERO)
                rows[BOUND + i] = raised(rows[BOUND + i], used)


@inline
def _rotated(d: Form, tau: Form, cos: Form, sin: Form) -> tuple[Form, Form]:
    return plus(times(d, cos), times(tau, sin)), minus(times(tau, cos), times(d, sin))
