"""Findley's sum on many planes of one node at once, between two bounds, in float32.

Each plane has a lane. The smallest circle round some of its shears is too small, if anything, and
the circle about any centre that holds them all is too large. Each round adds the farthest shear to
the first kind, which brings the two together. The search asks for rounds only while they matter.

A path is (c, 6), padded to a multiple of STRIDE, measured from its middle and about 1 in size. Its
tensors are in the form that `_split` gives.
"""

import math
from typing import NamedTuple

import numpy as np

from feapost.core.algebra.intrinsics import on_stack
from feapost.core.algebra.lane_circle import Point, either, gap, get_point, put_point, widened
from feapost.core.algebra.tensor import TINY, Tensor, Vector, combine, larger, smaller
from feapost.core.cycles.stress_path import NOTHING, instant, largest_shear
from feapost.core.pair.block import (
    BLOCK,
    HALF,
    ONE,
    TWO,
    ZERO,
    Single,
    get_tensor,
    get_vector,
    put_vector,
)
from feapost.model.arrays import Floats
from feapost.runtime.jit import inline, stage

Extremes = tuple[float, float, Point, float]  # as in _HIGH, _LOW, _FAR and _REACH

LANES = 32
STRIDE = 4  # instants taken at a time
_PART = 16  # lanes resolved at a time: more would not leave their angles room in the registers

# Rows. The planes' normals, of any length, and twelve functions of their angles:
NORMAL, _ANGLES = 0, 3 * BLOCK
# The extremes of the normal stress, and the weighted sum of its amplitude and its mean.
_HIGH, _LOW, _TENSION = (BLOCK * r for r in (15, 16, 17))
# Squared radii that are too small and too large; the former's centre and supports.
_INNER, _OUTER, _CENTRE, _SUPPORTS = (BLOCK * r for r in (18, 19, 20, 22))
# The shear that is farthest from the centre, and its squared distance.
_FAR, _REACH, ROWS = (BLOCK * r for r in (28, 30, 31))
_HUGE = np.float32(1e30)


class Sum(NamedTuple):
    """One node's sum, without its steady hydrostatic part and scaled to about 1, in float32."""

    weight: Vector
    middle: Tensor  # of the path
    bend: np.float32  # at θ from the highest peak, the sum is lower by bend·θ² + slope·θ at most
    slope: np.float32
    floor: np.float32  # up to which the utilisation is 0


@inline
def _split(t: Tensor) -> Tensor:
    """The components that vary with twice the turn about z, with the turn, and not at all."""
    return 0.5 * (t[0] - t[1]), t[3], t[5], t[4], 0.5 * (t[0] + t[1]) - t[2], t[2]


@inline
def _single(v: Vector) -> tuple[Single, Single, Single]:
    return np.float32(v[0]), np.float32(v[1]), np.float32(v[2])


@stage
def lay_out(
    path: Floats, first: Tensor, weight: Vector, residual: float, on: Floats, narrow: Floats
) -> Sum:
    """Fill `narrow` with the path as `resolve` takes it.

    Turning a plane makes each stress on it a trigonometric polynomial of degree two, whose
    curvature is at most twice its range (Bernstein's inequality). Only where the mean weighs more
    than the amplitude, as with K < 1, does the least normal stress add ridges, and so a slope.
    """
    count, box, size = path.shape[1], on_stack(6, np.float64), 1e-100
    for component in range(6):
        high = low = 0.0
        for t in range(count):
            high, low = larger(high, path[component, t]), smaller(low, path[component, t])
        box[component], size = 0.5 * (high + low), larger(size, high - low)
    centre = box[0], box[1], box[2], box[3], box[4], box[5]
    for t in range(count):
        on[0, t] = largest_shear(combine(instant(path, t), -1.0, centre))
    reach = 0.0
    for t in range(count):
        reach = larger(reach, on[0, t])
    middle = combine(first, 1.0, centre)
    steady = largest_shear(middle)
    size = larger(size, 1e-12 * steady)
    for t in range(len(narrow)):
        stress = _split(combine(instant(path, min(t, count - 1)), -1.0, centre))
        for component in range(6):
            narrow[t, component] = stress[component] * (1.0 / size)
    pull = larger(weight[1], weight[2])
    scale = 1.0 / (weight[0] * (reach + 1e-12 * size) + pull * size + weight[2] * steady + TINY)
    bend = 2.0 * ((weight[0] + pull) * reach + weight[2] * steady)
    slope = 2.0 * larger(weight[2] - weight[1], 0.0) * reach
    floor = smaller(larger(-weight[2] * (residual + middle[2]) * scale, -1e30), 1e30)
    a, b, c, d, e, _ = combine(NOTHING, 1.0 / size, _split(middle))
    return Sum(
        _single((weight[0] * size * scale, weight[1] * size * scale, weight[2] * size * scale)),
        _single((a, b, c)) + _single((d, e, 0.0)),
        np.float32(bend * scale),
        np.float32(slope * scale),
        np.float32(floor),
    )


@inline
def _put_angles(rows: Floats, i: int) -> None:
    """For the plane at NORMAL, which has the turn φ about z and a tilt θ from it, never 0."""
    x, y, z = get_vector(rows, NORMAL + i)
    radius, per_length = math.sqrt(x * x + y * y), ONE / math.sqrt(x * x + y * y + z * z)
    x, y, sin, cos = x * (ONE / radius), y * (ONE / radius), radius * per_length, z * per_length
    square = sin * sin
    cos2, sin2 = x * x - y * y, TWO * x * y
    put_vector(rows, _ANGLES + i, (cos2, sin2, x))
    put_vector(rows, _ANGLES + 3 * BLOCK + i, (y, square, TWO * sin * cos))
    put_vector(rows, _ANGLES + 6 * BLOCK + i, (sin * cos, ONE - TWO * square, -sin * sin2))
    put_vector(rows, _ANGLES + 9 * BLOCK + i, (sin * cos2, -cos * y, cos * x))


@inline
def _resolved(t: Tensor, rows: Floats, i: int) -> tuple[float, Point]:
    """The normal stress, and the shear along the meridian and the ring, in 12 multiplications."""
    a, b = get_tensor(rows, _ANGLES + i), get_tensor(rows, _ANGLES + 6 * BLOCK + i)
    # In the plane of z and the meridian: the radial less the axial stress, and the shear.
    excess, shear = t[4] + t[0] * a[0] + t[1] * a[1], t[2] * a[2] + t[3] * a[3]
    ring = t[0] * b[2] + t[1] * b[3] + t[2] * b[4] + t[3] * b[5]
    return t[5] + excess * a[4] + shear * a[5], (excess * b[0] + shear * b[1], ring)


@inline
def _row(path: Floats, t: int) -> Tensor:
    at = 6 * t
    return path[at], path[at + 1], path[at + 2], path[at + 3], path[at + 4], path[at + 5]


@inline
def _shear(shears: Floats, t: int, i: int) -> Point:
    return shears[2 * LANES * t + i], shears[2 * LANES * t + LANES + i]


@inline
def _farther(point: Point, centre: Point, far: Point, reach: float) -> tuple[Point, float]:
    square = gap(point, centre)
    return either(square > reach, point, far), larger(square, reach)


@inline
def _visit(path: Floats, t: int, i: int, rows: Floats, shears: Floats, seen: Extremes) -> Extremes:
    normal, shear = _resolved(_row(path, t), rows, i)
    shears[2 * LANES * t + i], shears[2 * LANES * t + LANES + i] = shear
    far, reach = _farther(shear, (ZERO, ZERO), seen[2], seen[3])
    return larger(seen[0], normal), smaller(seen[1], normal), far, reach


@stage
def resolve(path: Floats, count: int, of: Sum, shears: Floats, rows: Floats) -> None:
    """Resolve the path on the planes at NORMAL. `shears` takes two rows of LANES an instant."""
    for i in range(LANES):
        _put_angles(rows, i)
        rows[_HIGH + i], rows[_LOW + i], rows[_REACH + i] = -_HUGE, _HUGE, -ONE
    for part in range(0, LANES, _PART):
        for t in range(0, count, STRIDE):
            for lane in range(_PART):
                i = part + lane
                seen = rows[_HIGH + i], rows[_LOW + i], get_point(rows, _FAR + i), rows[_REACH + i]
                seen = _visit(path, t, i, rows, shears, seen)
                seen = _visit(path, t + 1, i, rows, shears, seen)
                seen = _visit(path, t + 2, i, rows, shears, seen)
                seen = _visit(path, t + 3, i, rows, shears, seen)
                rows[_HIGH + i], rows[_LOW + i], far, rows[_REACH + i] = seen
                put_point(rows, _FAR + i, far)
    for i in range(LANES):
        high, low = rows[_HIGH + i], rows[_LOW + i]
        level = _resolved(of.middle, rows, i)[0] + HALF * (high + low)
        rows[_TENSION + i] = of.weight[1] * HALF * (high - low) + of.weight[2] * level
        rows[_INNER + i], rows[_OUTER + i] = ZERO, rows[_REACH + i]
        put_point(rows, _CENTRE + i, get_point(rows, _FAR + i))


@stage
def find_farthest(shears: Floats, count: int, rows: Floats) -> None:
    """From each centre. `bounds` takes the distance as an upper bound."""
    for i in range(LANES):
        rows[_REACH + i] = -ONE
    for t in range(0, count, STRIDE):
        for i in range(LANES):
            centre = get_point(rows, _CENTRE + i)
            far, reach = get_point(rows, _FAR + i), rows[_REACH + i]
            far, reach = _farther(_shear(shears, t, i), centre, far, reach)
            far, reach = _farther(_shear(shears, t + 1, i), centre, far, reach)
            far, reach = _farther(_shear(shears, t + 2, i), centre, far, reach)
            far, reach = _farther(_shear(shears, t + 3, i), centre, far, reach)
            put_point(rows, _FAR + i, far)
            rows[_REACH + i] = reach


@stage
def span_chords(rows: Floats) -> None:
    """The first lower bounds: from the shear that is farthest from the middle, to its farthest."""
    for i in range(LANES):
        a, b = get_point(rows, _CENTRE + i), get_point(rows, _FAR + i)
        put_point(rows, _SUPPORTS + i, a)
        put_point(rows, _SUPPORTS + 2 * BLOCK + i, b)
        put_point(rows, _SUPPORTS + 4 * BLOCK + i, b)
        put_point(rows, _CENTRE + i, (HALF * (a[0] + b[0]), HALF * (a[1] + b[1])))
        rows[_INNER + i] = HALF * HALF * rows[_REACH + i]


@stage
def widen(rows: Floats) -> None:
    """Raise the lower bounds."""
    for i in range(LANES):
        new = get_point(rows, _FAR + i)
        square, centre, a, b = widened(rows, _SUPPORTS + i, new)
        put_point(rows, _SUPPORTS + i, new)
        put_point(rows, _SUPPORTS + 2 * BLOCK + i, a)
        put_point(rows, _SUPPORTS + 4 * BLOCK + i, b)
        put_point(rows, _CENTRE + i, centre)
        rows[_INNER + i] = larger(rows[_INNER + i], smaller(square, rows[_OUTER + i]))


@inline
def bounds(rows: Floats, i: int, weight: Vector) -> tuple[float, float]:
    """The least and the most that the sum on plane i can be. Call it after each search."""
    rows[_OUTER + i] = smaller(rows[_OUTER + i], rows[_REACH + i])
    inner, outer = math.sqrt(rows[_INNER + i]), math.sqrt(rows[_OUTER + i])
    return rows[_TENSION + i] + weight[0] * inner, rows[_TENSION + i] + weight[0] * outer
