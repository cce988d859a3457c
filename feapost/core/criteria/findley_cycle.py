"""Findley's plane for any number of cases, by branch and bound over the plane's normal.

Findley's sum has corners, but as a maximum of smooth functions it has no sharp peaks: at an angle θ
from the highest one it is lower by at most `bend`·θ², where `bend` follows from the stresses. So
a cell of normals whose middle falls short of the best plane by more than that cannot hold the
highest peak. The others are quartered, until none can beat the best by more than the tolerance.

The search is in float32, LANES cells at a time. Its best plane is climbed from in float64.
"""

import math

import numpy as np

from feapost.core.algebra.intrinsics import address, on_stack, pick
from feapost.core.algebra.marks import RUN, above, leading, pack
from feapost.core.algebra.tensor import Vector, larger, unit
from feapost.core.criteria.calibration import store
from feapost.core.criteria.findley_bounds import (
    LANES,
    NORMAL,
    ROWS,
    STRIDE,
    Sum,
    bounds,
    find_farthest,
    lay_out,
    resolve,
    span_chords,
    widen,
)
from feapost.core.criteria.findley_pair import store_normal
from feapost.core.criteria.findley_peak import climb
from feapost.core.cycles.stress_path import NOTHING, case_at, gather
from feapost.core.pair.block import HALF, ONE, TWO, ZERO, put_vector
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, kernel, stage

_TOLERANCE = np.float32(5e-4)
_NEGLIGIBLE = np.float32(5e-5)  # of `bend`: the tolerance where compression cancels the sum
_NOISE = np.float32(1e-6)  # the sum is scaled to about 1
_ROUNDS = 24  # a guard only: an unfinished circle still gives an upper bound
_SLACK = np.float32(0.5)  # how far apart a plane's bounds may stay, over its cell's margin
# The first cells are three faces of a cube, each cut into _SIDE × _SIDE. It is even, so that no
# cell has its middle on the z axis.
_SIDE = 6
_FIRST = 3 * _SIDE * _SIDE
_PARENTS = LANES // 4
_FINEST = np.float32(1e-5)  # half a cell's side. A finer cell, or one of no size, is not quartered.
_NEVER = np.float32(-1e30)
_BROAD = 128 * LANES  # up to here the list of cells grows breadth first; past it, depth first
_ROOM = _BROAD + 16 * LANES + RUN  # for the 15 levels down to _FINEST, and a run past the last cell
# Rows of the cells: a face, two coordinates on it, half the side, and the most that it can hold.
_FACE, _P, _Q, _HALF_SIDE, _MOST, _CELLS = (_ROOM * r for r in range(6))


@inline
def _goal(best: float, of: Sum) -> float:
    """What a cell must be able to beat."""
    tolerance = larger(_TOLERANCE * (best - of.floor), _NEGLIGIBLE * of.bend)
    return larger(best, of.floor) + larger(tolerance, _NOISE)


@inline
def _normal(cells: Floats, cell: int) -> Vector:
    """Of a cell's middle, on the cube."""
    p, q = cells[_P + cell], cells[_Q + cell]
    a, b = cells[_FACE + cell] == ZERO, cells[_FACE + cell] == ONE
    return pick(a, ONE, pick(b, q, p)), pick(a, p, pick(b, ONE, q)), pick(a, q, pick(b, p, ONE))


@inline
def _margin(p: float, q: float, half: float, of: Sum) -> float:
    """How far the highest peak can rise above the middle of a cell that holds it."""
    # A cell subtends less the farther it is from the middle of its face.
    near_p, near_q = abs(p) - half, abs(q) - half
    angle = half * math.sqrt(TWO / (ONE + near_p * near_p + near_q * near_q))
    return pick(half < _FINEST, _NEVER, angle * (of.bend * angle + of.slope))


@stage
def _assess(
    batch: Floats, of: Sum, best: float, narrow: Floats, shears: Floats
) -> tuple[float, int]:
    """Bound the LANES cells at `batch`. Returns the highest lower bound, and its lane."""
    rows = on_stack(ROWS, np.float32)
    margins, least = on_stack(LANES, np.float32), on_stack(LANES, np.float32)
    for i in range(LANES):
        put_vector(rows, NORMAL + i, _normal(batch, i))
        margins[i] = _margin(batch[_P + i], batch[_Q + i], batch[_HALF_SIDE + i], of)
    resolve(address(narrow, 0), len(narrow), of, shears, rows)
    for attempt in range(2 * _ROUNDS):
        unsettled, leader = False, np.int32(0)
        for i in range(LANES):
            low, high = bounds(rows, i, of.weight)
            least[i], batch[_MOST + i] = low, high + margins[i]
            unsettled |= (high + margins[i] > best) & (high - low > _SLACK * margins[i] + _NOISE)
            # Gains sort as their bits do. With i in the last bits, one vectorised maximum finds it.
            leader = max(leader, np.int32(np.float32(low - best).view(np.int32) & -LANES | i))
        if not unsettled:
            break
        if attempt == 0 or attempt & 1:
            find_farthest(shears, len(narrow), rows)
            if attempt == 0:
                span_chords(rows)
        else:
            widen(rows)
    lane = int(leader) & (LANES - 1)
    return least[lane], lane


@inline
def _choose(cells: Floats, start: int, end: int, goal: float, chosen: Ints) -> tuple[int, int]:
    """Put cells that might beat `goal` in `chosen`, up to _PARENTS of them.

    Returns how many, and the place before which no other such cell is left.
    """
    found = 0
    while start < end:
        marks = above(address(cells, _MOST + start), goal) & leading(end - start)
        found += pack(np.uint32(start), marks, address(chosen, found))
        if found > _PARENTS:
            return _PARENTS, int(chosen[_PARENTS])
        start += RUN
    return found, end


@inline
def _quarter(cell: Floats, share: float, children: Floats) -> None:
    """Replace a cell by four, whose side is that share of its own."""
    face, p, q, half = cell[_FACE], cell[_P], cell[_Q], share * cell[_HALF_SIDE]
    cell[_MOST] = _NEVER
    for i in range(4):
        children[_FACE + i], children[_HALF_SIDE + i] = face, half
        children[_P + i] = p + pick(i & 1, half, -half)
        children[_Q + i] = q + pick(i & 2, half, -half)


@stage
def _critical_normal(
    of: Sum, narrow: Floats, shears: Floats, cells: Floats, chosen: Ints
) -> Vector:
    best, normal = np.float32(-10), (ZERO, ZERO, ONE)
    head = tail = 0  # the cells that are still open lie between these
    while True:
        if tail >= _FIRST:
            deep = tail > _BROAD
            start = tail - LANES if deep else head
            found, rest = _choose(cells, start, tail, _goal(best, of), chosen)
            if found == 0 and deep:
                tail = start
                continue
            if found == 0:
                break
            head = head if deep else rest
            for k in range(_PARENTS):  # spare lanes get cells of no size
                cell = address(cells, np.int64(chosen[min(k, found - 1)]))
                _quarter(cell, pick(k < found, HALF, ZERO), address(cells, tail + 4 * k))
        batch = address(cells, tail)
        value, lane = _assess(batch, of, best, narrow, shears)
        if value > best:
            best, normal = value, _normal(batch, lane)
        tail += LANES
    return unit((np.float64(normal[0]), np.float64(normal[1]), np.float64(normal[2])))


@kernel
def _cycles(
    cases: Floats,
    weights: Floats,
    residual: float,
    out: Floats,
    normals: Floats,
    nodes: Ints,
    path: Floats,
    on: Floats,
    ends: Ints,
    narrow: Floats,
    shears: Floats,
    cells: Floats,
    chosen: Ints,
) -> None:
    for node in nodes:
        poison = gather(cases, node, path)
        first = case_at(cases, 0, node) if poison == 0.0 else NOTHING
        weight = weights[0, node], weights[1, node], weights[2, node]
        of = lay_out(path, first, weight, residual, on, narrow)
        n = _critical_normal(of, narrow, address(shears, 0), cells, chosen)
        n, (_, shear, swing, level) = climb(n, first, weight, path, on, ends)
        store(out, weights, node, (shear, swing, level + residual), poison)
        store_normal(normals, node, n, poison)


def _aligned(size: int) -> Floats:
    """Room in which no vector straddles two cache lines."""
    room = np.empty(size + 16, np.float32)
    return room[-room.ctypes.data % 64 // 4 :][:size]


def _first_cells() -> Floats:
    """Room for the cells, with the first ones in place, and after them some of no size."""
    rows = _aligned(_CELLS).reshape(-1, _ROOM)
    face, p, q = np.mgrid[:3, :_SIDE, :_SIDE].reshape(3, _FIRST)
    rows[:3, :_FIRST] = face, (2 * p + 1) / _SIDE - 1, (2 * q + 1) / _SIDE - 1
    rows[3, :_FIRST] = 1 / _SIDE
    rows[:4, _FIRST : _FIRST + LANES] = [[0], [1], [1], [0]]
    return rows.ravel()


def findley_cycle(
    cases: Floats, weights: Floats, residual: float, out: Floats, normals: Floats, nodes: Ints
) -> None:
    """Fill the columns `nodes` of `out`, and those rows of `normals`."""
    count = len(cases)
    padded = -(-count // STRIDE) * STRIDE
    wide = np.empty((6, count)), np.empty((3, count)), np.empty(2, np.int64)
    narrow = np.empty((padded, 6), np.float32), _aligned(2 * LANES * padded)
    search = _first_cells(), np.empty(_PARENTS + RUN, np.uint32)
    _cycles(cases, weights, residual, out, normals, nodes, *wide, *narrow, *search)
