"""CAIM against the default criteria on two cases, and against Findley on 24, on one thread."""

import sys
from functools import partial

import numpy as np

from benchmarks.findley_cycle import NODES, STEEL, cycles, earlier_findley
from benchmarks.timing import best_times, judge
from feapost.core.criteria import caim, findley
from feapost.core.cycles.assess import assess_cycle
from feapost.model.method import Method
from feapost.model.strength import Reduction
from feapost.runtime.threads import using_threads

PAIRS = 1_000_000


def main() -> bool:
    rng = np.random.default_rng(0)
    pair = partial(assess_cycle, list(rng.normal(0, 100, (2, PAIRS, 6))), STEEL, Reduction())
    with using_threads(1):
        own, default = best_times(
            partial(pair, Method(criteria=("caim",))), partial(pair, Method())
        )
    print(f"two cases: {own / PAIRS * 1e9:.0f} ns a node, against {default / PAIRS * 1e9:.0f}")
    met = [judge("time over that of the default criteria", own / default, at_most=10)]
    loads = cycles(rng)
    with earlier_findley(loads) as earlier:
        for name, cases in loads.items():
            rivals = (partial(of.utilisation, cases, STEEL, Reduction()) for of in (caim, findley))
            own, now, then = best_times(*rivals, partial(earlier, name))
            print(f"{name}: {own / NODES * 1e6:.3g} µs a node, {own / now:.2f} of Findley's time")
            met.append(judge("time over that of version 0.2's Findley", own / then, at_most=1))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
