"""One step towards the smallest circle round some points, branch-free and in float32."""

from typing import Any

from feapost.core.algebra.intrinsics import pick
from feapost.core.algebra.tensor import larger
from feapost.core.pair.block import BLOCK, HALF, ONE, ZERO
from feapost.model.arrays import Floats
from feapost.runtime.jit import inline

Point = tuple[Any, Any]  # of float32
Circle = tuple[float, Point, Point, Point]  # squared radius, centre and two of its supports


@inline
def get_point(lanes: Floats, at: int) -> Point:
    return lanes[at], lanes[at + BLOCK]


@inline
def put_point(lanes: Floats, at: int, point: Point) -> None:
    lanes[at], lanes[at + BLOCK] = point


@inline
def gap(a: Point, b: Point) -> float:
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])


@inline
def moved(a: Point, by: Point, sign: float) -> Point:
    return a[0] + sign * by[0], a[1] + sign * by[1]


@inline
def either(first: bool, a: Point, b: Point) -> Point:
    return pick(first, a[0], b[0]), pick(first, a[1], b[1])


@inline
def _lesser(new: Circle, old: Circle) -> Circle:
    """`old` if `new` is not finite."""
    take = new[0] < old[0]
    return (
        pick(take, new[0], old[0]),
        either(take, new[1], old[1]),
        either(take, new[2], old[2]),
        either(take, new[3], old[3]),
    )


@inline
def _on_two(a: Point, b: Point, c: Point) -> Circle:
    """Centred between the origin and a, and large enough for b and c."""
    centre = HALF * a[0], HALF * a[1]
    return larger(larger(gap(b, centre), gap(c, centre)), gap(a, centre)), centre, a, a


@inline
def _on_three(a: Point, b: Point, c: Point) -> Circle:
    """Centred equally far from the origin, a and b, and large enough for c."""
    a2, b2 = gap(a, (ZERO, ZERO)), gap(b, (ZERO, ZERO))
    scale = HALF / (a[0] * b[1] - a[1] * b[0])
    centre = (b[1] * a2 - a[1] * b2) * scale, (a[0] * b2 - b[0] * a2) * scale
    # All four distances, since the centre is only rounding noise where two points coincide.
    size = larger(gap(a, centre), gap(b, centre))
    return larger(larger(size, gap(c, centre)), gap((ZERO, ZERO), centre)), centre, a, b


@inline
def widened(lanes: Floats, supports: int, new: Point) -> Circle:
    """The smallest circle round three points, in the six rows from `supports` on, and one outside
    their circle. It passes through the new point, and one or two of the old ones."""
    a = moved(get_point(lanes, supports), new, -ONE)
    b = moved(get_point(lanes, supports + 2 * BLOCK), new, -ONE)
    c = moved(get_point(lanes, supports + 4 * BLOCK), new, -ONE)
    best = _lesser(_on_two(c, a, b), _lesser(_on_two(b, c, a), _on_two(a, b, c)))
    best = _lesser(_on_three(b, c, a), _lesser(_on_three(a, b, c), best))
    best = _lesser(_on_three(c, a, b), best)
    return best[0], moved(best[1], new, ONE), moved(best[2], new, ONE), moved(best[3], new, ONE)
