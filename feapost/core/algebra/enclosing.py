"""The smallest ball round a path of deviators, and the smallest circle round a path of shears.

Both add the farthest point to a few supporting ones until none is outside. The radius returned is
the distance to the farthest point, so it cannot be too small.
"""

import math

import numpy as np

from feapost.core.algebra.intrinsics import on_stack
from feapost.core.algebra.tensor import Tensor, combine, larger, mises_product, mises_squared
from feapost.core.cycles.stress_path import NOTHING, instant
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, kernel

_INSIDE = 1.0 + 1e-12  # of the squared radius
_ROUNDS = 200  # a guard only: each round enlarges the ball, and a few are enough
_SUPPORTS = 6  # deviators have five dimensions
_INDEX = (1 << 24) - 1  # leaves a squared distance eight digits
_ROOM = _SUPPORTS + 1
_TABLE = _ROOM * _ROOM


@inline
def _project(path: Floats, support: Ints, size: int, share: Floats) -> Tensor:
    """Split point `support[size]` into shares of the points before it, and the rest, returned."""
    edges, overlap = on_stack(_TABLE, np.float64), on_stack(_TABLE, np.float64)
    origin = instant(path, support[0])
    rest = NOTHING
    for j in range(1, size + 1):  # Gram–Schmidt; an edge's seventh number is 1/length²
        rest = combine(instant(path, support[j]), -1.0, origin)
        for m in range(1, j):
            at = m * _ROOM
            edge = edges[at], edges[at + 1], edges[at + 2]
            whole = edge + (edges[at + 3], edges[at + 4], edges[at + 5])  # noqa: RUF005
            overlap[at + j] = mises_product(rest, whole) * edges[at + 6]
            rest = combine(rest, -overlap[at + j], whole)
        for component in range(6):
            edges[j * _ROOM + component] = rest[component]
        edges[j * _ROOM + 6] = 1.0 / mises_squared(rest)
    share[0] = 1.0
    for j in range(size - 1, 0, -1):
        share[j] = overlap[j * _ROOM + size]
        for m in range(j + 1, size):
            share[j] -= overlap[j * _ROOM + m] * share[m]
        share[0] -= share[j]
    return rest


@kernel
def enclosing_ball(path: Floats) -> tuple[Tensor, float]:
    """The centre and the radius, as a von Mises intensity. The centre's trace means nothing.

    The centre is a weighted mean of the supports and equally far from each. It moves towards the
    new point, at right angles to the supports; one whose weight runs out on the way is dropped.
    That also holds for flat paths, where the centre cannot move until a support has gone.
    """
    support = on_stack(_ROOM, np.int64)
    weight, share = on_stack(_ROOM, np.float64), on_stack(_ROOM, np.float64)
    support[0], weight[0], size = 0, 1.0, 1
    centre = instant(path, 0)
    for attempt in range(_ROUNDS + 1):
        far, reach = 0, 0.0
        for t in range(path.shape[1]):
            distance = mises_squared(combine(instant(path, t), -1.0, centre))
            if distance > reach:
                far, reach = t, distance
        radius = mises_squared(combine(instant(path, support[0]), -1.0, centre))
        if reach <= radius * _INSIDE or attempt == _ROUNDS:
            break
        support[size], weight[size] = far, 0.0
        while True:
            rest = _project(path, support, size, share)
            excess = mises_squared(combine(instant(path, far), -1.0, centre))
            excess -= mises_squared(combine(instant(path, support[0]), -1.0, centre))
            step = 0.5 * excess / mises_squared(rest) if size < _SUPPORTS else math.inf
            spent = -1
            for j in range(size if size > 1 else 0):
                if share[j] > 0.0 and not weight[j] >= step * share[j]:
                    step, spent = weight[j] / share[j], j
            centre = combine(centre, step, rest)
            for j in range(size):
                weight[j] -= step * share[j]
            weight[size] += step
            if spent < 0:
                break
            for j in range(spent, size):
                support[j], weight[j] = support[j + 1], weight[j + 1]
            size -= 1
        size += 1
    return centre, math.sqrt(reach)


@inline
def _gap(x: Floats, y: Floats, t: int, cx: float, cy: float) -> float:
    return (x[t] - cx) * (x[t] - cx) + (y[t] - cy) * (y[t] - cy)


@inline
def _circumcentre(x: Floats, y: Floats, a: int, b: int, c: int) -> tuple[float, float]:
    """Not finite for three points in line."""
    bx, by, cx, cy = x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]
    b2, c2, scale = bx * bx + by * by, cx * cx + cy * cy, 0.5 / (bx * cy - by * cx)
    return x[a] + (cy * b2 - by * c2) * scale, y[a] + (bx * c2 - cx * b2) * scale


@inline
def enclosing_circle(x: Floats, y: Floats, ends: Ints) -> float:
    """The radius round the points (x, y).

    `ends` holds two points to start from, and is left with a good start for a similar path.
    """
    a, b, c = ends[0], ends[1], ends[1]
    cx, cy = 0.5 * (x[a] + x[b]), 0.5 * (y[a] + y[b])
    for _ in range(_ROUNDS):
        # Squares sort as their bits do. With t in the last bits, one vectorised maximum finds it.
        farthest = 0
        for t in range(len(x)):
            bits = int(np.float64(_gap(x, y, t, cx, cy)).view(np.int64))
            farthest = max(farthest, bits & ~_INDEX | t)
        far = farthest & _INDEX
        reach = _gap(x, y, far, cx, cy)
        if reach <= _gap(x, y, a, cx, cy) * _INSIDE:
            break
        # The next circle passes through the new point, and one or two of the old supports.
        if _gap(x, y, b, x[far], y[far]) > _gap(x, y, a, x[far], y[far]):
            a, b = b, a
        if _gap(x, y, c, x[far], y[far]) > _gap(x, y, a, x[far], y[far]):
            a, c = c, a
        cx, cy = 0.5 * (x[a] + x[far]), 0.5 * (y[a] + y[far])
        least = larger(_gap(x, y, b, cx, cy), _gap(x, y, c, cx, cy))
        kept = a, a
        if least > _gap(x, y, far, cx, cy) * _INSIDE:
            for _ in range(3):
                px, py = _circumcentre(x, y, far, a, b)
                size = larger(_gap(x, y, c, px, py), _gap(x, y, far, px, py))
                if a != b and size < least:
                    least, cx, cy, kept = size, px, py, (a, b)
                a, b, c = b, c, a
        a, (b, c) = far, kept
    ends[0], ends[1] = a, b
    return math.sqrt(reach)
