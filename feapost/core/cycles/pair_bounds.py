"""Upper bounds on what each pair of load cases can give, from its invariants alone.

With q a tensor's mean normal stress and v its von Mises intensity, the normal stress σ and any
shear stress τ on any plane lie in the ellipse (3/4)·(σ − q)² + τ² ≤ v²/3. The straight diagram
a + ψ·max(m, 0) is at or above every curved one. All bounds follow from these two facts.
"""

import math
from typing import Any

import numpy as np

from feapost.core.algebra.intrinsics import on_stack, pick, raised
from feapost.core.algebra.tensor import combine, larger, smaller
from feapost.core.criteria.birger import ROOT3
from feapost.core.cycles.load_path import OWN_Q, OWN_V2, TERMS, deviator_product
from feapost.core.pair.block import (
    BLOCK,
    HALF,
    ONE,
    ZERO,
    Coefficients,
    Single,
    get_tensor,
    get_vector,
    put_tensor,
    put_vector,
)
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, kernel

Weights = tuple[Single, ...]

_THIRD, _TWO_THIRDS, _THREE_QUARTERS = (np.float32(x) for x in (1 / 3, 2 / 3, 3 / 4))
_ROOT3 = np.float32(ROOT3)
_PER_BLEND, _NEVER = np.float32(1 / (ROOT3 - 1)), np.float32(np.inf)
# Room for float32 rounding, so that a bound is never below what the exact kernel gives.
MARGIN, SLACK = np.float32(1.0001), np.float32(2e-6)


def arc_over_ellipse(ratio: float) -> float:
    """The most by which the cast-iron arc's utilisation exceeds the ellipse's."""
    sigma = np.cos(np.linspace(0, np.pi / 2, 1001))
    linear, quadratic = (2 - ratio) * sigma, (ratio - 2) * sigma**2 + 1
    return float(np.max(linear + np.sqrt(np.maximum(linear**2 + 4 * quadratic, 0))) / 2)


@inline
def _ellipse_weights(alpha: Single, beta: Single) -> Weights:
    """For `_on_ellipse`: α², the v/q where the tip gives way to the flank, and the flank's two."""
    excess = _THREE_QUARTERS * beta * beta - alpha * alpha
    turn = pick(excess > ZERO, alpha * alpha / (excess * _TWO_THIRDS), _NEVER)
    return alpha * alpha, turn, alpha * alpha * (ONE + _TWO_THIRDS * turn), _THIRD * beta * beta


@inline
def _on_ellipse(q: float, v: float, weights: Weights) -> float:
    """The largest (α·σ)² + (β·τ)² on the ellipse, for q ≥ 0."""
    alpha2, turn, flank_q, flank_v = weights
    tip = q + _TWO_THIRDS * v
    return pick(v > turn * q, flank_q * q * q + flank_v * v * v, alpha2 * tip * tip)


@inline
def node_weights(k_sigma: float, k_tau: float, c: Coefficients) -> Weights:
    """What a node's bounds take from its K: Birger's weights of q and v, and the ellipse's."""
    alpha, beta = k_sigma * c.per_sigma_limit, k_tau * c.per_tau_limit
    # A brittle material's σ1a lies between v/2 and q + 2v/3, and counts against it if r > √3.
    principal, adds = (_ROOT3 - c.ratio) * _PER_BLEND, c.ratio < _ROOT3
    of_v = (c.ratio - ONE) * _PER_BLEND + principal * pick(adds, _TWO_THIRDS, HALF)
    of_q, of_v = pick(c.brittle & adds, principal, ZERO), pick(c.brittle, of_v, ONE)
    alpha2, turn, flank_q, flank_v = _ellipse_weights(alpha, beta)
    return alpha * of_q, alpha * of_v, alpha2, turn, flank_q, flank_v


@inline
def bound_invariants(local: Floats, weights: Floats, c: Coefficients, arc: float) -> None:
    """From rows of the largest |q| and v of A, and v and q of M with the residual stress, to two
    more rows: the bounds on Birger and Gough–Pollard. A seventh row is scratch."""
    psi_sigma, psi_tau = c.psi_sigma * c.per_sigma_limit, c.psi_tau * c.per_tau_limit
    peak, mean_weights = pick(c.peak, ONE, ZERO), _ellipse_weights(psi_sigma, psi_tau)
    for i in range(BLOCK):
        (q, v, mean_v), mean_q = get_vector(local, i), local[3 * BLOCK + i]
        of_q, of_v, alpha2, turn, flank_q, flank_v = get_tensor(weights, i)
        first = mean_q + _TWO_THIRDS * mean_v
        mean = psi_sigma * larger(ZERO, first + peak * (q + _TWO_THIRDS * v))
        local[4 * BLOCK + i] = MARGIN * (of_q * q + of_v * v + mean)
        local[5 * BLOCK + i] = _on_ellipse(q, v, (alpha2, turn, flank_q, flank_v))
        # In compression, σ and τ each at its own largest is the closer bound.
        sigma, tau = psi_sigma * larger(ZERO, first), psi_tau * mean_v
        apart = sigma * sigma + _THIRD * tau * tau
        together = _on_ellipse(larger(ZERO, mean_q), mean_v, mean_weights)
        local[6 * BLOCK + i] = smaller(apart, together)
    for i in range(BLOCK):  # amplitudes and means add up by the triangle inequality
        both = math.sqrt(local[5 * BLOCK + i]) + math.sqrt(local[6 * BLOCK + i])
        local[5 * BLOCK + i] = MARGIN * arc * both


@inline
def lanes_above(bounds: Floats, floor: Floats) -> Any:
    """A bit for each lane in which either bound is above its floor. Few are set, and this loop is
    vectorised."""
    above = np.uint64(0)
    for i in range(BLOCK):
        either = (bounds[i] > floor[i]) | (bounds[BLOCK + i] > floor[BLOCK + i])
        above |= np.uint64(either) << np.uint64(i)
    return above


@kernel
def bound_pairs(
    terms: Floats,
    pairs: Ints,
    k: tuple[Floats, Floats],
    first_node: int,
    c: Coefficients,
    arc: float,
    bounds: Floats,
    highest: Floats,
) -> None:
    """Fill one block's `bounds`, (pairs, 2·BLOCK): Birger's utilisations, then Gough–Pollard's.

    `highest` gets their maximum over the pairs. An `arc` of 0 leaves Gough–Pollard out.
    """
    local, weights = on_stack(TERMS, np.float32), on_stack(TERMS, np.float32)
    top = on_stack(TERMS, np.float32)
    for i in range(BLOCK):
        node = first_node + i
        k_sigma, k_tau = k[0][min(node, len(k[0]) - 1)], k[1][min(node, len(k[1]) - 1)]
        put_tensor(weights, i, node_weights(k_sigma, k_tau, c))
        top[i] = top[BLOCK + i] = ZERO
    for pair in range(len(pairs)):
        one, two = terms[pairs[pair, 0]], terms[pairs[pair, 1]]
        out = bounds[pair]
        for i in range(BLOCK):
            amplitude = combine(get_tensor(one, i), -ONE, get_tensor(two, i))
            v2 = deviator_product(amplitude, amplitude)
            # The parallelogram law gives the mean tensor's intensity.
            both = (HALF + SLACK) * (one[OWN_V2 + i] + two[OWN_V2 + i])
            q1, q2 = one[OWN_Q + i], two[OWN_Q + i]
            mean_q = HALF * (q1 + q2) + SLACK * (abs(q1) + abs(q2)) + c.residual
            put_vector(local, i, (abs(amplitude[0]), v2, larger(ZERO, both - v2)))
            local[3 * BLOCK + i] = mean_q
        for i in range(BLOCK, 3 * BLOCK):
            local[i] = math.sqrt(local[i])
        bound_invariants(local, weights, c, arc)
        for i in range(2 * BLOCK):
            out[i] = local[4 * BLOCK + i]
            top[i] = raised(top[i], local[4 * BLOCK + i])
    for i in range(2 * BLOCK):
        highest[i] = top[i]
