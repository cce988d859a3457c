"""The Gough–Pollard factor on the candidate planes, Gots (58), (59)."""

import math

import numpy as np

from feapost.core.algebra.intrinsics import pick
from feapost.core.algebra.tensor import larger
from feapost.core.criteria.mean_stress import equivalent_amplitude
from feapost.core.pair.block import (
    BLOCK,
    CRITICAL_NORMAL,
    CRITICAL_PLANE,
    FOUR,
    GOUGH_POLLARD,
    HALF,
    K_SIGMA,
    K_TAU,
    NARROW_AXES,
    NARROW_CIRCLES,
    ONE,
    PLANE_COS,
    PLANE_SIGMA,
    PLANE_SIN,
    PLANE_TAU,
    PLANE_USED,
    PLANE_UTILISATION,
    TWO,
    ZERO,
    Coefficients,
    Single,
    get_tensor,
    put_vector,
)
from feapost.model.arrays import Floats
from feapost.runtime.jit import inline, kernel


@inline
def arc(sigma: float, tau: float, ratio: float) -> Single:
    """1/n from (r − 1)·(n·uσ)² + (2 − r)·n·uσ + (n·uτ)² = 1."""
    linear = (TWO - ratio) * sigma
    quadratic = (ratio - ONE) * sigma * sigma + tau * tau
    return HALF * (linear + math.sqrt(linear * linear + FOUR * quadratic))


@kernel
def gough_pollard(narrow: Floats, c: Coefficients) -> None:
    """uσ and uτ, with both tensors resolved on each candidate plane; the utilisation there, by the
    ellipse or the arc; and the highest."""
    for row in range(0, 4 * BLOCK, BLOCK):
        for i in range(BLOCK):
            ca, da, ta, cm, dm, tm = get_tensor(narrow, NARROW_CIRCLES + i)
            cos, sin = narrow[PLANE_COS + row + i], narrow[PLANE_SIN + row + i]
            sigma_a = narrow[K_SIGMA + i] * abs(ca + da * cos + ta * sin)
            sigma_m = cm + dm * cos + tm * sin + c.residual
            tau_a, tau_m = narrow[K_TAU + i] * abs(ta * cos - da * sin), abs(tm * cos - dm * sin)
            sigma = equivalent_amplitude(sigma_a, sigma_m, c.psi_sigma, c, c.curved)
            tau = equivalent_amplitude(tau_a, tau_m, c.psi_tau, c, c.curved)
            narrow[PLANE_SIGMA + row + i] = sigma * c.per_sigma_limit
            narrow[PLANE_TAU + row + i] = tau * c.per_tau_limit
    for i in range(4 * BLOCK if c.brittle else 0):
        utilisation = arc(narrow[PLANE_SIGMA + i], narrow[PLANE_TAU + i], c.ratio)
        narrow[PLANE_UTILISATION + i] = pick(narrow[PLANE_USED + i] > ZERO, utilisation, -ONE)
    for i in range(0 if c.brittle else 4 * BLOCK):
        sigma, tau = narrow[PLANE_SIGMA + i], narrow[PLANE_TAU + i]
        ellipse = math.sqrt(sigma * sigma + tau * tau)
        narrow[PLANE_UTILISATION + i] = pick(narrow[PLANE_USED + i] > ZERO, ellipse, -ONE)
    for i in range(BLOCK):
        worst, which = narrow[PLANE_UTILISATION + i], ZERO
        for plane in range(1, 4):
            utilisation = narrow[PLANE_UTILISATION + plane * BLOCK + i]
            which = pick(utilisation > worst, np.float32(plane), which)
            worst = larger(worst, utilisation)
        narrow[GOUGH_POLLARD + i], narrow[CRITICAL_PLANE + i] = worst, which


@inline
def _of_critical_plane(narrow: Floats, at: int, plane: float) -> float:
    of_first_case = pick(plane < ONE, narrow[at], narrow[at + BLOCK])
    of_second_case = pick(plane > TWO, narrow[at + 3 * BLOCK], narrow[at + 2 * BLOCK])
    return pick(plane < TWO, of_first_case, of_second_case)


@kernel
def critical_normal(narrow: Floats) -> None:
    """The critical plane's normal (0 at an unloaded node)."""
    for i in range(BLOCK):
        cos = _of_critical_plane(narrow, PLANE_COS + i, narrow[CRITICAL_PLANE + i])
        sin = _of_critical_plane(narrow, PLANE_SIN + i, narrow[CRITICAL_PLANE + i])
        # The half angle, from whichever of its two forms has no cancellation.
        long = ONE + abs(cos)
        scale = pick(narrow[GOUGH_POLLARD + i] >= ZERO, ONE / math.sqrt(TWO * long), ZERO)
        a, b = scale * pick(cos >= ZERO, long, sin), scale * pick(cos >= ZERO, sin, long)
        ux, uy, uz, vx, vy, vz = get_tensor(narrow, NARROW_AXES + i)
        put_vector(narrow, CRITICAL_NORMAL + i, (a * ux + b * vx, a * uy + b * vy, a * uz + b * vz))
