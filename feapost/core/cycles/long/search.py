"""The worst pairs of a cycle of many cases, found exactly by bounding whole groups of pairs.

A cell is all pairs from two groups, or from within one. A cell whose bounds are above the worst
pairs so far has its middle pair assessed, which may be a new worst and gives closer bounds. If it
still stands it is split, or, if it is small, all its pairs are assessed.
"""

import numpy as np

from feapost.core.algebra.intrinsics import prefetch
from feapost.core.cycles.load_path import LoadPath, tensor_at
from feapost.core.cycles.long.cell_bounds import bound_cells, tighten_birger, tighten_planes
from feapost.core.cycles.long.groups import (
    COUNT,
    FIRST,
    HALF,
    MIDDLE,
    RADIUS,
    TWIN,
    Groups,
    first_group,
    split,
)
from feapost.core.cycles.long.shells import Shells, search_shells
from feapost.core.cycles.long.trials import BATCH, RESULTS, Trials, try_pairs
from feapost.core.pair.block import Single
from feapost.core.pair.driver import PairKernel, Settings, flat
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.method import Method
from feapost.model.strength import Strength
from feapost.runtime.jit import inline, kernel

_FEW = 32  # pairs of a cell that cost less to assess than to bound


@inline
def _list_pairs(groups: Groups, one: int, two: int, pairs: Ints, count: int) -> int:
    """Add all pairs of a cell to the `count` that are listed."""
    first, second = groups.links[one], groups.links[two]
    for i in range(first[FIRST], first[FIRST] + first[COUNT]):
        for j in range(i + 1 if one == two else second[FIRST], second[FIRST] + second[COUNT]):
            pairs[count, 0], pairs[count, 1] = groups.members[i], groups.members[j]
            count += 1
    if one == two and first[TWIN]:
        pairs[count, 0], pairs[count, 1] = first[MIDDLE], first[TWIN]
        count += 1
    return count


@inline
def _parts(groups: Groups, group: int, other: int) -> range:
    """A group's halves; or itself, if it is one case or much narrower than the other."""
    link, shapes = groups.links[group], groups.shapes
    narrow = 2.0 * shapes[group, RADIUS] < shapes[other, RADIUS]
    if link[COUNT] == 1 or (narrow and groups.links[other, COUNT] > 1):
        return range(group, group + 1)
    if not link[HALF]:
        split(groups, group)
    return range(np.int64(link[HALF]), np.int64(link[HALF]) + 2)


@kernel
def _search_cells(
    groups: Groups,
    trials: Trials,
    settings: Settings,
    arc: float,
    scratch: tuple[Ints, Ints, Floats],
) -> None:
    """Among the pairs of group 0. Cells are taken coarsest first, from a ring with room for all."""
    (ring, batch, bounds), c, k = scratch, settings[0], (trials.k[0, 0], trials.k[1, 0])
    links, shapes, worst, results = groups.links, groups.shapes, trials.worst, trials.results
    ring[0, 0] = ring[0, 1] = 0
    head, tail, last = 0, 1, len(ring) - 1
    while head < tail:
        taken = ring[head & last : (head & last) + min(BATCH, tail - head)]
        head += len(taken)
        bound_cells(shapes, taken, k, c, arc, bounds)
        count = 0
        for cell in range(len(taken)):
            stands, at = (
                (bounds[cell, 0] > worst[0]) | (bounds[cell, 1] > worst[1]),
                np.uint64(count),
            )
            for side in range(2):
                batch[at, side] = taken[cell, side]
                trials.pairs[at, side] = links[taken[cell, side], MIDDLE]
            for column in range(3):
                bounds[at, column] = bounds[cell, column]
            count += stands
        try_pairs(trials, count, settings)
        tighten_planes(shapes, batch[:count], results[4:], worst[1], k, c, bounds)
        tighten_birger(shapes, batch[:count], results[2:4], worst[0], k[0], c, bounds)

        listed = 0
        for cell in range(count):
            if not (bounds[cell, 0] > worst[0]) | (bounds[cell, 1] > worst[1]):
                continue
            one, two = np.int64(batch[cell, 0]), np.int64(batch[cell, 1])
            if links[one, COUNT] * links[two, COUNT] <= _FEW:
                listed = _list_pairs(groups, one, two, trials.pairs, listed)
                if listed > BATCH - _FEW:
                    try_pairs(trials, listed, settings)
                    listed = 0
                continue
            seconds = _parts(groups, two, one)
            for first in _parts(groups, one, two):
                for second in seconds:
                    ring[tail & last, 0], ring[tail & last, 1] = first, second
                    tail += (one != two) | (first <= second)
        try_pairs(trials, listed, settings)


@kernel
def _search(
    stress: Floats,
    unusable: Mask,
    k: tuple[Floats, Floats],
    settings: Settings,
    arc: float,
    room: tuple[Trials, Shells, Ints, Groups, tuple[Ints, Ints, Floats]],
    chosen: Ints,
) -> None:
    """`stress` is a flat (c, n, 6) array, and `chosen` is (2, n)."""
    (trials, shells, left, groups, scratch), nodes = room, len(unusable)
    for node in range(nodes):
        for side in range(2):
            trials.k[side, 0] = k[side][min(node, len(k[side]) - 1)]
            trials.worst[side], trials.chosen[side] = 0.0, 1
        if not unusable[node]:
            for case in range(len(groups.members)):
                prefetch(stress, 6 * (case * nodes + node + 2))
                tensor = tensor_at(stress, case * nodes + node)
                for component in range(6):
                    trials.cases[np.uint64(6 * case + component)] = tensor[component]
            search_shells(shells, trials, settings, arc, left)
            if left[0]:
                first_group(groups, left[0])
                _search_cells(groups, trials, settings, arc, scratch)
        chosen[0, node], chosen[1, node] = trials.chosen[0], trials.chosen[1]


class GroupSearch:
    """The part of `PairSearch` for many cases."""

    def __init__(self, strength: Strength, method: Method, residual: float, arc: Single) -> None:
        self._exact, self._arc = PairKernel(strength, method, residual, (), RESULTS), arc

    def __call__(self, path: LoadPath, k: tuple[Floats, Floats]) -> Ints:
        """(2, n, 2): each node's two cases by Birger and by Gough–Pollard."""
        cases, chosen = len(path.stress), np.empty((2, len(path.unusable)), np.int64)
        trials = Trials.room_for(cases)
        groups = Groups.room_for(trials.cases)
        # No two waiting cells share a pair, or a case with itself.
        ring = np.empty((1 << (cases * (cases + 1) // 2).bit_length(), 2), np.uint16)
        scratch = ring, np.empty((BATCH, 2), np.uint16), np.empty((BATCH, 4), np.float32)
        room = trials, Shells.room_for(groups.members), np.empty(1, np.int64), groups, scratch
        stress, settings = flat(path.stress, np.float64), self._exact.settings
        _search(stress, path.unusable, k, settings, self._arc, room, chosen)
        return np.stack(np.divmod(chosen, cases), axis=2)
