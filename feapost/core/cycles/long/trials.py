"""Pairs of one node's cases, assessed exactly, and the worst of them so far."""

from typing import NamedTuple

import numpy as np

from feapost.core.cycles.load_path import tensor_at
from feapost.core.pair import block
from feapost.core.pair.driver import NO_SINGLES, Settings, assess_nodes, flat
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import kernel

BATCH = 8 * block.BLOCK  # pairs at a time
RESULTS = (
    *(block.BIRGER, block.GOUGH_POLLARD, block.BIRGER_AMPLITUDE, block.BIRGER_MEAN),
    *range(block.NARROW_AXES, block.NARROW_AXES + 6 * block.BLOCK, block.BLOCK),
)


class Trials(NamedTuple):
    cases: Floats  # the node's tensors, flat
    k: Floats  # (2, 1): its Kσ and Kτ
    pairs: Ints  # those to assess
    tensors: Floats
    inputs: tuple[Floats, Floats, tuple[Floats, Floats]]  # read-only, as `assess_nodes` takes them
    results: Floats  # a row for each of RESULTS
    worst: Floats  # the utilisations by Birger and by Gough–Pollard
    chosen: Ints  # their pairs, each as the first case times the number of cases, plus the second

    @classmethod
    def room_for(cls, cases: int) -> "Trials":
        tensors, k = np.empty((2, 6 * BATCH)), np.empty((2, 1), np.float32)
        views = flat(tensors, np.float64).reshape(2, -1), flat(k, np.float32).reshape(2, -1)
        return cls(
            cases=np.empty(6 * cases),
            k=k,
            pairs=np.empty((BATCH, 2), np.uint16),
            tensors=tensors,
            inputs=(*views, NO_SINGLES),
            results=np.empty((len(RESULTS), BATCH), np.float32),
            worst=np.empty(2, np.float32),
            chosen=np.empty(2, np.int64),
        )


@kernel
def try_pairs(trials: Trials, count: int, settings: Settings) -> None:
    """Assess the first `count` pairs. A case with itself gives results, but is no pair."""
    cases, pairs, (tensors, k, singles) = trials.cases, trials.pairs, trials.inputs
    for side in range(2):
        own = trials.tensors[side]
        for entry in range(count):
            stress = tensor_at(cases, np.int64(pairs[entry, side]))
            for component in range(6):
                own[np.uint64(6 * entry + component)] = stress[component]
    doubles = tensors[0][: 6 * count], tensors[1][: 6 * count]
    assess_nodes(doubles, singles, k[0], k[1], settings, trials.results, 0)
    for criterion in range(2):
        used = trials.results[criterion]
        worst, chosen = trials.worst[criterion], trials.chosen[criterion]
        for entry in range(count):
            if used[entry] >= worst and pairs[entry, 0] != pairs[entry, 1]:
                one, two = np.int64(pairs[entry, 0]), np.int64(pairs[entry, 1])
                number = min(one, two) * (len(cases) // 6) + max(one, two)
                if used[entry] > worst or number < chosen:
                    worst, chosen = used[entry], number
        trials.worst[criterion], trials.chosen[criterion] = worst, chosen
