"""A node's load cases in shells round their mean, the outermost first.

An amplitude is at most half the sum of its two cases' distances from the mean. In a random load
few cases lie far out, so that this leaves few pairs, and each of them is bounded on its own. Such a
cloud makes poor groups. A smooth load is the other way round, and is left to the groups.
"""

import math
from typing import NamedTuple

import numpy as np

from feapost.core.algebra.intrinsics import on_stack
from feapost.core.algebra.marks import trailing_zeros
from feapost.core.algebra.tensor import TINY, Tensor, combine, larger, mises_squared, trace
from feapost.core.cycles.load_path import TERMS, put_terms, tensor_at
from feapost.core.cycles.long.trials import Trials, try_pairs
from feapost.core.cycles.pair_bounds import (
    SLACK,
    bound_invariants,
    bound_pairs,
    lanes_above,
    node_weights,
)
from feapost.core.pair.block import BLOCK, Coefficients, put_tensor
from feapost.core.pair.driver import Settings
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, kernel

_SHELLS = BLOCK // 2  # so that each sum of two shells' numbers has a lane
_SEEDS = 11  # the outermost cases, whose pairs give the first worst
# Work, in bounds of one pair: to assess a pair, and what the groups would take for each case.
_ASSESSING, _GROUPING = 20, 150
_NOTHING = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Shells(NamedTuple):
    members: Ints  # the cases, shell by shell, and in rising order within each
    ends: Ints  # of each shell in `members`
    distances: Floats  # of each case, as a von Mises intensity
    numbers: Ints  # of each case's shell
    by_sum: Floats  # the two bounds for a pair, by the sum of its shells' numbers
    terms: Floats  # of the members, one a lane; then a block with one of them in every lane
    partners: Ints  # that block with each of the others
    bounds: Floats

    @classmethod
    def room_for(cls, members: Ints) -> "Shells":
        cases, blocks = len(members), -(-len(members) // BLOCK)
        return cls(
            members=members,
            ends=np.empty(_SHELLS, np.int64),
            distances=np.empty(cases),
            numbers=np.empty(cases, np.uint8),
            by_sum=np.empty((2, BLOCK), np.float32),
            terms=np.zeros((blocks + 1, TERMS), np.float32),
            partners=np.column_stack([np.full(blocks, blocks, np.int64), np.arange(blocks)]),
            bounds=np.empty((blocks + 1, 2 * BLOCK), np.float32),
        )


@kernel
def _sort(shells: Shells, trials: Trials, mean: Tensor, c: Coefficients, arc: float) -> None:
    cases, distances, numbers, ends = trials.cases, shells.distances, shells.numbers, shells.ends
    most_v = most_q = 0.0
    for case in range(len(distances)):
        arm = combine(tensor_at(cases, case), -1.0, mean)
        distances[case] = mises_squared(arm)
        most_v, most_q = larger(distances[case], most_v), larger(abs(trace(arm)), most_q)
    most_v, most_q = math.sqrt(most_v), most_q * (1 / 3)
    per_width = _SHELLS / (most_v + TINY)
    for case in range(len(distances)):
        numbers[case] = _SHELLS - 1 - min(int(math.sqrt(distances[case]) * per_width), _SHELLS - 1)
    for shell in range(_SHELLS):
        ends[shell] = 0
    for shell in numbers:
        ends[shell] += 1
    start = 0
    for shell in range(_SHELLS):
        ends[shell], start = start, start + ends[shell]
    for case, shell in enumerate(numbers):
        shells.members[np.uint64(ends[shell])] = case
        ends[shell] += 1

    local, weights = on_stack(TERMS, np.float32), on_stack(TERMS, np.float32)
    mean_v, mean_q = math.sqrt(mises_squared(mean)), trace(mean) * (1 / 3)
    mean_q += most_q + SLACK * (abs(mean_q) + most_q + mean_v + most_v) + c.residual
    for i in range(BLOCK):
        put_tensor(weights, i, node_weights(trials.k[0, 0], trials.k[1, 0], c))
        v = most_v * (1.0 - i / BLOCK)
        local[i], local[BLOCK + i] = most_q, v
        local[2 * BLOCK + i], local[3 * BLOCK + i] = mean_v + v, mean_q
    bound_invariants(local, weights, c, arc)
    for i in range(BLOCK):
        shells.by_sum[0, i], shells.by_sum[1, i] = local[4 * BLOCK + i], local[5 * BLOCK + i]


@inline
def _partners(shells: Shells, worst: Floats, shell: int) -> int:
    """How many of the members could make a worst pair with one of this shell."""
    for other in range(_SHELLS - 1, -1, -1):
        both = shell + other
        if shells.by_sum[0, both] > worst[0] or shells.by_sum[1, both] > worst[1]:
            return shells.ends[other]
    return 0


@kernel
def search_shells(
    shells: Shells, trials: Trials, settings: Settings, arc: float, left: Ints
) -> None:
    """Find the worst pairs if that is quick. `left[0]` is then 0; else it is the number of
    members, from the first, among which the search must go on."""
    cases, members, worst, pairs = trials.cases, shells.members, trials.worst, trials.pairs
    mean = _NOTHING
    for case in range(len(members)):
        mean = combine(mean, 1.0 / len(members), tensor_at(cases, case))
    _sort(shells, trials, mean, settings[0], arc)
    listed = 0
    for one in range(min(_SEEDS, len(members))):
        for two in range(one):
            pairs[listed, 0], pairs[listed, 1] = members[one], members[two]
            listed += 1
    try_pairs(trials, listed, settings)

    left[0], open_pairs, start = _partners(shells, worst, 0), 0, 0
    for shell in range(_SHELLS):
        open_pairs += (shells.ends[shell] - start) * _partners(shells, worst, shell) // 2
        start = shells.ends[shell]
    if open_pairs > _GROUPING * len(members):
        return

    terms, bounds, k = shells.terms, shells.bounds, trials.inputs[1]
    for i in range(left[0]):
        put_terms(terms[i // BLOCK], i % BLOCK, tensor_at(cases, np.int64(members[i])), mean)
    bounded = standing = listed = 0
    for one in range(left[0]):
        end = _partners(shells, worst, np.int64(shells.numbers[members[one]]))
        if end <= one + 1:
            break
        for row in range(0, TERMS, BLOCK):
            own = terms[one // BLOCK, row + one % BLOCK]
            for i in range(BLOCK):
                terms[-1, np.uint64(row + i)] = own
        first = (one + 1) // BLOCK
        partners = shells.partners[first : (end - 1) // BLOCK + 1]
        bound_pairs(terms, partners, (k[0], k[1]), 0, settings[0], arc, bounds, bounds[-1])
        floor = bounds[-1]
        for i in range(BLOCK):
            floor[i], floor[BLOCK + i] = worst[0], worst[1]
        for block in range(len(partners)):
            above = lanes_above(bounds[block], floor)
            while above:
                two = (first + block) * BLOCK + int(np.int64(trailing_zeros(above)))
                above &= above - np.uint64(1)
                if one < two < end:
                    pairs[listed, 0], pairs[listed, 1] = members[one], members[two]
                    listed, standing = listed + 1, standing + 1
            if listed >= BLOCK:
                try_pairs(trials, listed, settings)
                listed = 0
        bounded += end - one - 1
        if open_pairs * (bounded + _ASSESSING * standing) > _GROUPING * len(members) * bounded:
            return
    try_pairs(trials, listed, settings)
    left[0] = 0
