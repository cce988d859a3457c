"""The worst pair of load cases at each node, found exactly by bounding and pruning.

Of pairs that are equally bad it is the first, in the order (1, 2), (1, 3), …, (2, 3), …
"""

from collections.abc import Callable, Sequence

import numpy as np

from feapost.core.algebra.marks import trailing_zeros
from feapost.core.cycles.load_path import LoadPath, tensor_at
from feapost.core.cycles.pair_bounds import arc_over_ellipse, bound_pairs, lanes_above
from feapost.core.pair.block import BIRGER, BLOCK, GOUGH_POLLARD, ZERO, Single, coefficients
from feapost.core.pair.driver import NO_SINGLES, PairKernel, Settings, assess_nodes, flat
from feapost.model.arrays import Floats, Ints
from feapost.model.method import Method
from feapost.model.strength import Strength
from feapost.runtime.jit import inline, kernel

_BATCH = 8 * BLOCK  # pairs assessed exactly at a time
# The first round takes the pairs whose bound is this near the highest. What they achieve then
# rules out most of the others.
_FIRST_ROUND = np.float32(0.95)
FEW_CASES = 180  # up to here every pair is bounded; beyond, groups of pairs are quicker


@inline
def _take_above(bounds: Floats, floor: Floats, lanes: int, found: Ints) -> int:
    """List, as (lane, pair), all with either bound above its node's floor, and strike them off."""
    count, real = 0, ~np.uint64(0) >> np.uint64(BLOCK - lanes)
    for pair in range(len(bounds)):
        row = bounds[pair]
        above = lanes_above(row, floor) & real
        while above:
            lane = np.uint64(trailing_zeros(above))
            found[count, 0], found[count, 1] = lane, pair
            row[lane] = row[np.uint64(BLOCK) + lane] = ZERO
            count += 1
            above &= above - np.uint64(1)
    return count


@kernel
def _gather(cases: Floats, nodes: int, first: int, pairs: Ints, found: Ints, out: Floats) -> None:
    """The listed pairs' tensors, from a flat (c, nodes, 6) array. The list counts from `first`."""
    for side in range(2):
        own = out[side]
        for entry in range(len(found)):
            case = pairs[found[entry, 1], side]
            stress = tensor_at(cases, case * nodes + first + np.int64(found[entry, 0]))
            for component in range(6):
                own[np.uint64(6 * entry + component)] = stress[component]


@kernel
def _search(
    cases: Floats,
    terms: Floats,
    pairs: Ints,
    k: tuple[Floats, Floats],
    arc: float,
    settings: Settings,
    scratch: tuple[Floats, Floats, Ints, Floats, Floats, Floats],
    inputs: tuple[Floats, Floats, tuple[Floats, Floats]],
    chosen: Ints,
) -> None:
    """One block at a time, so that its bounds stay in the cache. `chosen` is (2, nodes).

    `inputs` has read-only views of the scratch's tensors and K, as `assess_nodes` takes them.
    """
    bounds, levels, found, tensors, own_k, used = scratch
    floor, worst, nodes = levels[0], levels[1], chosen.shape[1]
    for block in range(len(terms)):
        first = block * BLOCK
        bound_pairs(terms[block], pairs, k, first, settings[0], arc, bounds, floor)
        for i in range(2 * BLOCK):
            floor[i], worst[i] = _FIRST_ROUND * floor[i], ZERO
        for level in range(2):
            count = _take_above(bounds, levels[level], min(BLOCK, nodes - first), found)
            for start in range(0, count, _BATCH):
                batch = found[start : min(start + _BATCH, count)]
                _gather(cases, nodes, first, pairs, batch, tensors)
                size = len(batch) if len(k[0]) > 1 or len(k[1]) > 1 else 1
                for entry in range(size):
                    for side in range(2):
                        node = min(first + int(batch[entry, 0]), len(k[side]) - 1)
                        own_k[side, entry] = k[side][node]
                doubles = inputs[0][0][: 6 * len(batch)], inputs[0][1][: 6 * len(batch)]
                k_sigma, k_tau = inputs[1][0][:size], inputs[1][1][:size]
                assess_nodes(doubles, inputs[2], k_sigma, k_tau, settings, used, 0)
                for criterion in range(2):
                    for entry in range(len(batch)):
                        lane = np.int64(batch[entry, 0])
                        own, at = used[criterion, entry], criterion * BLOCK + lane
                        if own >= worst[at]:
                            pair = np.int64(batch[entry, 1])
                            if own > worst[at] or pair < chosen[criterion, first + lane]:
                                worst[at], chosen[criterion, first + lane] = own, pair


def tensors_of(stress: Floats, pairs: Sequence[Ints]) -> Floats:
    """From (c, n, 6) stresses, (2, m, n, 6): each node's tensors by m arrays of (n, 2) cases."""
    nodes = stress.shape[1]
    out, each = np.empty((2, len(pairs), nodes, 6)), np.empty((len(pairs), nodes, 2), np.uint32)
    each[..., 0] = np.arange(nodes)
    each[..., 1] = np.arange(len(pairs) * nodes).reshape(len(pairs), nodes)
    listed = np.concatenate(pairs), each.reshape(-1, 2)
    _gather(flat(stress, np.float64), nodes, 0, *listed, out.reshape(2, -1))
    return out


class _EveryPair:
    def __init__(
        self, strength: Strength, method: Method, residual: float, arc: Single, cases: int
    ) -> None:
        self._pairs = np.ascontiguousarray(np.transpose(np.triu_indices(cases, 1)), np.int64)
        self._exact = PairKernel(strength, method, residual, (), (BIRGER, GOUGH_POLLARD))
        self._arc = arc

    def __call__(self, path: LoadPath, k: tuple[Floats, Floats]) -> Ints:
        pairs, chosen = self._pairs, np.zeros((2, path.stress.shape[1]), np.int64)
        tensors, (own_k, used) = np.empty((2, 6 * _BATCH)), np.empty((2, 2, _BATCH), np.float32)
        scratch = (
            np.empty((len(pairs), 2 * BLOCK), np.float32),
            np.empty((2, 2 * BLOCK), np.float32),
            np.empty((len(pairs) * BLOCK, 2), np.uint32),
            *(tensors, own_k, used),
        )
        inputs = flat(tensors, np.float64).reshape(2, -1), flat(own_k, np.float32).reshape(2, -1)
        _search(
            flat(path.stress, np.float64),
            path.terms,
            pairs,
            k,
            self._arc,
            self._exact.settings,
            scratch,
            (*inputs, NO_SINGLES),
            chosen,
        )
        return pairs.take(chosen, axis=0)


class PairSearch:
    """Finds the pair that is worst by Birger, and the one that is worst by Gough–Pollard."""

    def __init__(self, strength: Strength, method: Method, residual: float, cases: int) -> None:
        self._planes = "gough_pollard" in method.selected(strength)
        ratio = float(coefficients(strength, method, residual).ratio)
        arc = np.float32(arc_over_ellipse(ratio) * self._planes)
        self._search: Callable[[LoadPath, tuple[Floats, Floats]], Ints]
        if cases <= FEW_CASES:
            self._search = _EveryPair(strength, method, residual, arc, cases)
        else:
            from feapost.core.cycles.long.search import GroupSearch

            self._search = GroupSearch(strength, method, residual, arc)

    def __call__(self, path: LoadPath, k_sigma: Floats, k_tau: Floats) -> tuple[Ints, Ints]:
        """Two (n, 2) arrays of case numbers, from 0."""
        pairs = self._search(path, (flat(k_sigma, np.float32), flat(k_tau, np.float32)))
        return pairs[0], pairs[int(self._planes)]
