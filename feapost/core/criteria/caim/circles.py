"""The smallest circles round the shear paths of many planes at once, in float32.

Each plane has a lane, and keeps three points that support its circle. Every round adds the point
that is farthest from the centre, so the radius, which is that distance, cannot be too small.
"""

import numpy as np

from feapost.core.algebra.intrinsics import pick, raised
from feapost.core.algebra.lane_circle import gap, get_point, moved, put_point, widened
from feapost.core.algebra.tensor import larger
from feapost.core.pair.block import BLOCK
from feapost.model.arrays import Floats
from feapost.runtime.jit import inline, stage

STRIDE = 4  # instants taken at a time; a path is padded to a multiple
# Rows of the lanes. CENTRE and REACH, the squared radius, are the results.
CENTRE, REACH, _RADIUS, _FAR, _NEW, _SUPPORTS, ROWS = (BLOCK * r for r in (0, 2, 3, 4, 5, 7, 13))
_ROUNDS = 24  # a guard only: five or six are usual
_ZERO, _HALF, _ONE, _INSIDE, _NOISE = np.array([0, 0.5, 1, 1 + 2e-5, 1e-12], np.float32)


@inline
def _is_outside(lanes: Floats, i: int) -> bool:
    return lanes[REACH + i] > lanes[_RADIUS + i] * _INSIDE + _NOISE


@stage
def _find_farthest(shears: Floats, count: int, lanes: Floats) -> None:
    for i in range(BLOCK):
        lanes[REACH + i] = lanes[_FAR + i] = _ZERO
    for t in range(0, count, STRIDE):
        for i in range(BLOCK):
            centre, reach, far = get_point(lanes, CENTRE + i), lanes[REACH + i], _ZERO
            for step in range(STRIDE):
                square = gap(get_point(shears, 2 * BLOCK * (t + step) + i), centre)
                far, reach = pick(square > reach, np.float32(t + step), far), larger(reach, square)
            lanes[_FAR + i] = raised(lanes[_FAR + i], far)
            lanes[REACH + i] = raised(lanes[REACH + i], reach)


@stage
def enclose(shears: Floats, count: int, start: int, lanes: Floats) -> None:
    """`shears` points to two rows for each of `count` instants, of a path whose size is about 1.

    The first circle is that of the instants 0 and `start`.
    """
    for i in range(BLOCK):
        a, b = get_point(shears, i), get_point(shears, 2 * BLOCK * start + i)
        put_point(lanes, _SUPPORTS + i, a)
        put_point(lanes, _SUPPORTS + 2 * BLOCK + i, b)
        put_point(lanes, _SUPPORTS + 4 * BLOCK + i, b)
        put_point(lanes, CENTRE + i, (_HALF * (a[0] + b[0]), _HALF * (a[1] + b[1])))
        lanes[_RADIUS + i] = _HALF * _HALF * gap(a, b)
    for attempt in range(_ROUNDS + 1):
        _find_farthest(shears, count, lanes)
        outside = False
        for i in range(BLOCK):
            outside |= _is_outside(lanes, i)
        if not outside or attempt == _ROUNDS:
            break
        for i in range(BLOCK):
            put_point(lanes, _NEW + i, get_point(shears, 2 * BLOCK * np.int32(lanes[_FAR + i]) + i))
        for i in range(BLOCK):
            new = get_point(lanes, _NEW + i)
            best = widened(lanes, _SUPPORTS + i, new)
            # A finished circle stays: its farthest point is on it, and could unseat a support.
            centre, radius = get_point(lanes, CENTRE + i), lanes[_RADIUS + i]
            share = pick(_is_outside(lanes, i), _ONE, _ZERO)
            shift = moved(best[1], centre, -_ONE)
            put_point(lanes, CENTRE + i, moved(centre, shift, share))
            lanes[_RADIUS + i] = radius + share * (best[0] - radius)
            put_point(lanes, _SUPPORTS + i, new)
            put_point(lanes, _SUPPORTS + 2 * BLOCK + i, best[2])
            put_point(lanes, _SUPPORTS + 4 * BLOCK + i, best[3])
