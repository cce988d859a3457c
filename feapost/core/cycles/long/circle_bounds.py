"""The Mohr's circles in the analysis plane, for all pairs of cases from two groups.

They are affine forms, whose two variables are the places of the cases along their groups' axes.
"""

import math

import numpy as np

from feapost.core.algebra.affine import (
    Form,
    between,
    lowest,
    magnitude,
    minus,
    plus,
    radius,
    scaled,
    times,
    widened,
)
from feapost.core.algebra.intrinsics import on_stack, pick
from feapost.core.algebra.tensor import Vector, dot, larger, traction
from feapost.core.pair.block import (
    BLOCK,
    HALF,
    ONE,
    TWO,
    ZERO,
    get_tensor,
    get_vector,
    put_tensor,
    put_vector,
)
from feapost.model.arrays import Floats
from feapost.runtime.jit import inline, kernel

# The rows that are given: C and E of each group, divided by SCALE so that |C| ≤ 1; the two largest
# |R|, likewise; and the axes of a plane near the analysis planes. The last row takes the bound.
TENSORS, RESTS, AXES, SCALE, BOUND, ROWS = (k * BLOCK for k in (0, 24, 26, 32, 33, 34))

# The share of a group's size to add to its |R|. It covers our rounding, that of the exact kernel,
# and its SINGLE_PLANE.
ROUNDING = 5e-6

FORM, CIRCLE = 4 * BLOCK, 12 * BLOCK  # a circle is three forms: c, d and τ
TWO_FORMS, SIX_FORMS, _TWELVE_FORMS = 2 * FORM, 6 * FORM, 12 * FORM
_UU, _VV, _NN, _UV, _VN, _UN = (k * FORM for k in range(6))
NEVER, TINY = np.float32(np.inf), np.float32(1e-15)
_OFF_DIAGONAL = np.float32(0.7072)  # the largest shear component of a tensor of norm 1
_SQUARE_AXES = np.float32(3e-6)  # how far the given axes may be from orthonormal
_CLEAR = np.float32(0.1)  # the least det G over the product of its diagonal
_CUBIC = np.float32(1.2)  # a tilt t changes a circle by less than this times t³, per unit of shear
_LEAST_SCALE = np.float32(1e-6)  # MPa. Far below it the exact kernel's SMALLEST has a say.

Forms = tuple[Form, ...]


@inline
def get_form(rows: Floats, at: int) -> Form:
    return rows[at], rows[at + BLOCK], rows[at + 2 * BLOCK], rows[at + 3 * BLOCK]


@inline
def put_form(rows: Floats, at: int, f: Form) -> None:
    rows[at], rows[at + BLOCK], rows[at + 2 * BLOCK], rows[at + 3 * BLOCK] = f


@inline
def get_three(rows: Floats, at: int) -> Forms:
    return get_form(rows, at), get_form(rows, at + FORM), get_form(rows, at + 2 * FORM)


@inline
def put_three(rows: Floats, at: int, one: Form, two: Form, three: Form) -> None:
    put_form(rows, at, one)
    put_form(rows, at + FORM, two)
    put_form(rows, at + 2 * FORM, three)


@inline
def _length(a: float, b: float) -> float:
    return math.sqrt(a * a + b * b)


@inline
def _turned(u: Vector, cos: float, v: Vector, sin: float) -> Vector:
    return cos * u[0] + sin * v[0], cos * u[1] + sin * v[1], cos * u[2] + sin * v[2]


@kernel
def _resolve(rows: Floats, out: Floats) -> None:
    """Each group's six components as forms, in the principal axes u, v, n of S = T1² + T2²."""
    for i in range(BLOCK):
        u, v = get_vector(rows, AXES + i), get_vector(rows, AXES + 3 * BLOCK + i)
        one, two = get_tensor(rows, TENSORS + i), get_tensor(rows, TENSORS + 12 * BLOCK + i)
        u1, v1, u2, v2 = traction(one, u), traction(one, v), traction(two, u), traction(two, v)
        d = HALF * (dot(u1, u1) + dot(u2, u2) - dot(v1, v1) - dot(v2, v2))
        tau = dot(u1, v1) + dot(u2, v2)
        long = _length(d, tau) + abs(d) + TINY
        unit = ONE / _length(long, tau)
        cos, sin = unit * pick(d < ZERO, tau, long), unit * pick(d < ZERO, long, tau)
        put_tensor(rows, AXES + i, _turned(u, cos, v, sin) + _turned(v, cos, u, -sin))
    for i in range(BLOCK):
        u, v = get_vector(rows, AXES + i), get_vector(rows, AXES + 3 * BLOCK + i)
        skew = abs(dot(u, u) - ONE) + abs(dot(v, v) - ONE) + abs(dot(u, v))
        usable = (skew < _SQUARE_AXES) & (rows[SCALE + i] > _LEAST_SCALE)
        rows[BOUND + i] = pick(usable, ZERO, NEVER)
    for at in range(TENSORS, TENSORS + 24 * BLOCK, 6 * BLOCK):
        for i in range(BLOCK):
            u, v = get_vector(rows, AXES + i), get_vector(rows, AXES + 3 * BLOCK + i)
            n = u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]
            t = get_tensor(rows, at + i)
            on_u, on_v, on_n = traction(t, u), traction(t, v), traction(t, n)
            put_vector(rows, at + i, (dot(on_u, u), dot(on_v, v), dot(on_n, n)))
            put_vector(rows, at + 3 * BLOCK + i, (dot(on_u, v), dot(on_v, n), dot(on_u, n)))
    for side in range(2):
        given, of_s = TENSORS + 12 * BLOCK * side, np.float32(1 - side)
        for k in range(6):
            share = pick(k < 3, ONE, _OFF_DIAGONAL)
            for i in range(BLOCK):
                x, axis = rows[given + k * BLOCK + i], rows[given + (6 + k) * BLOCK + i]
                error = share * rows[RESTS + side * BLOCK + i]
                put_form(
                    out, (6 * side + k) * FORM + i, (x, of_s * axis, (ONE - of_s) * axis, error)
                )


@kernel
def _tilt(tensors: Floats, out: Floats) -> None:
    """The normal is (−tu, −tv, 1). `out` gets tu and tv, then a bound on the unit normal's share
    along u, which holds also where the stress is uniaxial and tv is not known.

    With G the block of S − Snn in the plane, and w the rest of its last column, (G + μ)·t = w and
    μ = w·t. The error of the estimate follows from the smallest diagonal and largest rest of G.
    """
    entries = on_stack(SIX_FORMS, np.float32)
    for entry, (i, j) in enumerate(((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))):
        for lane in range(FORM):
            entries[entry * FORM + lane] = ZERO
        for term in range(6):
            side, k = 6 * (term // 3), term % 3
            one, two = FORM * (side + _component(i, k)), FORM * (side + _component(j, k))
            for lane in range(BLOCK):
                product = times(get_form(tensors, one + lane), get_form(tensors, two + lane))
                at = entry * FORM + lane
                put_form(entries, at, plus(get_form(entries, at), product))
    for i in range(BLOCK):
        normal, wu, wv = (
            get_form(entries, _NN + i),
            get_form(entries, _UN + i),
            get_form(entries, _VN + i),
        )
        guu, gvv = (
            minus(get_form(entries, _UU + i), normal),
            minus(get_form(entries, _VV + i), normal),
        )
        tu, tv = scaled(wu, ONE / guu[0]), scaled(wv, ONE / gvv[0])
        lu, lv, across = lowest(guu), lowest(gvv), magnitude(get_form(entries, _UV + i))
        determinant, mu, mv = lu * lv - across * across, magnitude(wu), magnitude(wv)
        clear = (lu > TINY) & (lv > TINY) & (determinant > _CLEAR * lu * lv)
        inverse = pick(clear, ONE / determinant, NEVER)
        shift = (lv * mu * mu + TWO * across * mu * mv + lu * mv * mv) * inverse
        off_u = (radius(guu) + shift) * magnitude(tu) + across * magnitude(tv)
        off_v = (radius(gvv) + shift) * magnitude(tv) + across * magnitude(tu)
        put_form(out, i, widened(tu, abs(lv * off_u + across * off_v) * inverse))
        put_form(out, FORM + i, widened(tv, abs(lu * off_v + across * off_u) * inverse))
        out[2 * FORM + i] = pick(lu > TINY, _length(across, mu) / lu, ONE)


@inline
def _component(i: int, j: int) -> int:
    return pick(i == j, i, pick(i + j == 1, 3, pick(i + j == 3, 4, 5)))


@kernel
def _circles(tensors: Floats, tilt: Floats, out: Floats) -> None:
    """Each group's Mohr's circle in the analysis plane, by the closer of two estimates."""
    uniaxial, better = on_stack(SIX_FORMS, np.float32), on_stack(BLOCK, np.float32)
    for i in range(BLOCK):
        better[i] = ZERO
    for side in range(2):
        for i in range(BLOCK):
            at = 6 * FORM * side + i
            uu, vv, nn = get_three(tensors, at)
            uv, vn, un = get_three(tensors, at + _UV)

            # The plane, tilted: exact to first order.
            tu, tv = get_form(tilt, i), get_form(tilt, FORM + i)
            c, d = scaled(plus(uu, vv), HALF), scaled(minus(uu, vv), HALF)
            t, shear = _length(magnitude(tu), magnitude(tv)), _length(magnitude(un), magnitude(vn))
            spread = magnitude(minus(c, nn)) + _length(magnitude(d), magnitude(uv))
            rest = t * t * (HALF * spread + _CUBIC * t * shear)
            x, y = times(un, tu), times(vn, tv)
            c, d = widened(plus(c, plus(x, y)), rest), widened(plus(d, minus(x, y)), rest)
            tau = widened(plus(uv, plus(times(un, tv), times(vn, tu))), rest)
            put_three(out, CIRCLE * side + i, c, d, tau)

            # Any plane that nearly holds u: all but σu goes into the error.
            t, shear = tilt[2 * FORM + i], _length(magnitude(uv), magnitude(un))
            others = larger(magnitude(vv), magnitude(nn)) + magnitude(vn)
            rest = HALF * (t * t * (magnitude(uu) + others) + others) + t * shear
            half, twist = widened(scaled(uu, HALF), rest), shear + t * others
            put_three(uniaxial, CIRCLE * side + i, half, half, between(-twist, twist))
            better[i] += TWO * half[3] + twist - (c[3] + d[3] + tau[3])
    for at in range(0, 2 * CIRCLE, BLOCK):
        for i in range(BLOCK):  # a NaN is not better
            out[at + i] = pick(better[i] >= ZERO, out[at + i], uniaxial[at + i])


@inline
def enclose_circles(rows: Floats, out: Floats) -> None:
    """`out` gets each group's circle. BOUND becomes 0, or infinite where they do not hold."""
    tensors, tilt = on_stack(_TWELVE_FORMS, np.float32), on_stack(CIRCLE, np.float32)
    _resolve(rows, tensors)
    _tilt(tensors, tilt)
    _circles(tensors, tilt, out)
