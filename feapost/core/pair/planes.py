"""The analysis plane, and in it the planes with σ = 0, Gots (64)–(70).

A plane tensor is kept as its Mohr's circle (c, d, τ), with c = (σx + σy)/2 and d = (σx − σy)/2. On
the plane at the angle β act σ = c + d·cos 2β + τ·sin 2β and the shear τ·cos 2β − d·sin 2β.
"""

import math

import numpy as np

from feapost.core.algebra.intrinsics import on_stack, pick
from feapost.core.algebra.tensor import (
    Tensor,
    Vector,
    adjugate,
    adjugate_column,
    combine,
    dot,
    larger,
    smaller,
    square,
    tangents,
    trace,
    traction,
    unit,
)
from feapost.core.pair.block import (
    ADJUGATE,
    ADJUGATE_PRINCIPALS,
    AMPLITUDE,
    AXES,
    BLOCK,
    CASE_CIRCLES,
    CIRCLES,
    DETERMINANTS,
    LARGEST_SQUARE,
    LARGEST_STRESS,
    MEAN,
    NARROW_AXES,
    NARROW_CIRCLES,
    NORMAL,
    ONE,
    OUT_OF_PLANE,
    PLANE_COS,
    PLANE_SIN,
    PLANE_USED,
    POISON,
    SMALLEST,
    SQUARES,
    TWO,
    ZERO,
    ZERO_PLANES,
    get_tensor,
    get_vector,
    put_tensor,
    put_vector,
)
from feapost.model.arrays import Floats
from feapost.runtime.jit import inline, kernel

_NAN = np.float32(np.nan)
SINGLE_PLANE = np.float32(1e-6)  # D counts as 0 within this share of σx² + σy² + 2τ²
# A tensor whose norm is at most 1e-4 of the other's adds no plane, and a circle whose radius is at
# most 1e-5 of its centre is a point.
_NEGLIGIBLE2, _EQUAL_BIAXIAL2 = np.float32(1e-4**2), np.float32(1e-5**2)
ABOVE_NOISE = 1e-8  # added to S, so that adj S of uniaxial stress is not just rounding noise
TIE_OFFSET = 1e-10  # see `adjugate_column`


@inline
def mohr_circle(t: Tensor, u: Vector, v: Vector) -> Vector:
    along_u = traction(t, u)
    uu, vv = dot(along_u, u), dot(traction(t, v), v)
    return 0.5 * (uu + vv), 0.5 * (uu - vv), dot(along_u, v)


@kernel
def traction_squares(wide: Floats, narrow: Floats) -> None:
    """S = A² + M² = (T1² + T2²)/2 and its adjugate. Its trace shows what is not a finite stress."""
    for i in range(BLOCK):
        amplitude, mean = get_tensor(wide, AMPLITUDE + i), get_tensor(wide, MEAN + i)
        squares = combine(square(amplitude), 1.0, square(mean))
        put_tensor(wide, SQUARES + i, squares)
        put_tensor(wide, ADJUGATE + i, adjugate(squares, -ABOVE_NOISE * trace(squares)))
        narrow[POISON + i] = pick(trace(squares) <= LARGEST_STRESS * LARGEST_STRESS, ZERO, _NAN)


@kernel
def analysis_plane(wide: Floats, narrow: Floats) -> None:
    """The plane normal to the direction of least traction, and both tensors' circles in it.

    That direction is the last eigenvector of S. It is found as the first one of adj S: near
    uniaxial stress, where S has almost a double root, that keeps all its digits.
    """
    for i in range(BLOCK):
        first = wide[ADJUGATE_PRINCIPALS + i] * (1.0 + TIE_OFFSET)
        put_vector(wide, NORMAL + i, adjugate_column(get_tensor(wide, ADJUGATE + i), first))
    for i in range(BLOCK):
        put_vector(wide, NORMAL + i, unit(get_vector(wide, NORMAL + i)))
    for i in range(BLOCK):
        u, v = tangents(get_vector(wide, NORMAL + i))
        put_tensor(wide, AXES + i, u + v)
    for i in range(BLOCK):
        u, v = get_vector(wide, AXES + i), get_vector(wide, AXES + 3 * BLOCK + i)
        c, d, tau = mohr_circle(get_tensor(wide, AMPLITUDE + i), u, v)
        # Swapping the cases negates A. One sign for both makes even ties fall the same way.
        sign = math.copysign(1.0, c + 0.7071 * d + 0.3183 * tau)
        mean_circle = mohr_circle(get_tensor(wide, MEAN + i), u, v)
        circles = (sign * c, sign * d, sign * tau, mean_circle[0], mean_circle[1], mean_circle[2])
        put_tensor(wide, CIRCLES + i, circles)
        put_tensor(narrow, NARROW_CIRCLES + i, circles)


@kernel
def describe_plane(wide: Floats, narrow: Floats) -> None:
    """The analysis plane's axes as results, and the out-of-plane ratio."""
    spread = on_stack(BLOCK, np.float64)
    for i in range(BLOCK):
        put_tensor(narrow, NARROW_AXES + i, get_tensor(wide, AXES + i))
        # Rayleigh's quotient is exactly 0 in plane stress. The other two eigenvalues of S follow
        # from their sum and their product.
        squares, normal = get_tensor(wide, SQUARES + i), get_vector(wide, NORMAL + i)
        least = larger(0.0, dot(traction(squares, normal), normal))
        middle = 0.5 * (trace(squares) - least)
        shifted = middle + ABOVE_NOISE * trace(squares)
        narrow[OUT_OF_PLANE + i], narrow[LARGEST_SQUARE + i] = least, middle
        spread[i] = larger(0.0, shifted * shifted - wide[ADJUGATE_PRINCIPALS + i])
    for i in range(BLOCK):
        narrow[LARGEST_SQUARE + i] += math.sqrt(spread[i])
    for i in range(BLOCK):
        share = narrow[OUT_OF_PLANE + i] / (narrow[LARGEST_SQUARE + i] + SMALLEST)
        narrow[OUT_OF_PLANE + i] = math.sqrt(smaller(ONE, share))


@inline
def _two_planes(own: Vector, other: Vector, determinant: float, narrow: Floats, at: int) -> float:
    """Store the up to two planes that `own` contributes, and return its number of σ = 0 planes."""
    c, d, tau = own
    radius2, other_radius2 = d * d + tau * tau, other[1] * other[1] + other[2] * other[2]
    size2, other_size2 = c * c + radius2, other[0] * other[0] + other_radius2
    counts = size2 > _NEGLIGIBLE2 * other_size2 + SMALLEST
    two = determinant < -TWO * SINGLE_PLANE * size2
    none = determinant > TWO * SINGLE_PLANE * size2

    # A point has no directions of its own. It takes the other's or, failing those, the axes.
    point = radius2 <= _EQUAL_BIAXIAL2 * c * c + SMALLEST
    lends = other_radius2 > _EQUAL_BIAXIAL2 * other[0] * other[0] + SMALLEST
    d = pick(point, pick(lends, other[1], ONE), d)
    tau = pick(point, pick(lends, other[2], ZERO), tau)
    radius2 = pick(point, pick(lends, other_radius2, ONE), radius2)

    # (cos 2β, sin 2β) = along·(d, τ) ± across·(−τ, d). With D < 0 that is where σβ = 2c.
    root, scale = math.sqrt(pick(two, -determinant, radius2)), ONE / radius2
    along = scale * pick(two, c, math.copysign(root, c))
    across = pick(two, scale * root, ZERO)
    second_along = pick(two, along, -along)
    narrow[PLANE_COS + at] = along * d - across * tau
    narrow[PLANE_SIN + at] = along * tau + across * d
    narrow[PLANE_COS + BLOCK + at] = second_along * d + across * tau
    narrow[PLANE_SIN + BLOCK + at] = second_along * tau - across * d

    kind = pick(counts, pick(none, ONE, TWO), ZERO)
    narrow[PLANE_USED + at] = kind
    narrow[PLANE_USED + BLOCK + at] = pick(two | none, kind, ZERO)
    return pick(counts, pick(two, TWO, pick(none, ZERO, ONE)), ZERO)


@kernel
def candidate_planes(wide: Floats, narrow: Floats) -> None:
    """The four candidate planes: two from M + A, and two from M − A."""
    for case in range(2):
        for i in range(BLOCK):  # D is a difference of squares, and needs float64
            ca, da, ta, cm, dm, tm = get_tensor(wide, CIRCLES + i)
            side = 1.0 - 2.0 * case
            c, d, tau = cm + side * ca, dm + side * da, tm + side * ta
            put_vector(narrow, CASE_CIRCLES + 3 * BLOCK * case + i, (c, d, tau))
            narrow[DETERMINANTS + BLOCK * case + i] = c * c - (d * d + tau * tau)
    for i in range(BLOCK):
        narrow[ZERO_PLANES + i] = ZERO
    for case in range(2):
        for i in range(BLOCK):
            own = get_vector(narrow, CASE_CIRCLES + 3 * BLOCK * case + i)
            other = get_vector(narrow, CASE_CIRCLES + 3 * BLOCK * (1 - case) + i)
            determinant = narrow[DETERMINANTS + BLOCK * case + i]
            at = 2 * BLOCK * case + i
            narrow[ZERO_PLANES + i] += _two_planes(own, other, determinant, narrow, at)
