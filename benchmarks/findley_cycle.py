"""Findley on whole cycles, on one thread: against version 0.2, and 1000 cases against 100."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from benchmarks.earlier import VERSION_0_2, checked_out
from benchmarks.timing import best_times, judge
from feapost.core.criteria import findley
from feapost.model.arrays import Floats
from feapost.model.strength import Reduction, Strength

STEEL = Strength(300, 180, psi_sigma=0.2, psi_tau=0.1, yield_strength=500)
NODES, CASES = 1984, 24  # the nodes that a run gives to a criterion at a time
PROPORTIONAL = "one sine wave"

# Assesses the loads that each line of its input names, and answers with an empty line.
_CHILD = """
import sys, numpy
from feapost.core.criteria import findley
from feapost.model.strength import Reduction, Strength
loads = dict(numpy.load(sys.argv[1]))
for line in sys.stdin:
    findley.utilisation(loads[line.strip()], Strength(300, 180, 0.2, 0.1), Reduction())
    print(flush=True)
"""


def cycles(rng: np.random.Generator, cases: int = CASES, nodes: int = NODES) -> dict[str, Floats]:
    angle = np.linspace(0, 4 * np.pi, cases, endpoint=False)
    firing = 2 * np.exp(-((angle - 6.5) ** 2)) - 0.6 * np.cos(angle)
    turning = [np.sin(angle / 2), np.cos(angle / 2)]
    loads = {
        "three engine loads": [firing, np.sin(angle), 0.5 * np.sin(2 * angle)],
        "two loads out of phase": turning,
        PROPORTIONAL: [np.sin(angle / 2)],
    }
    found = {
        name: np.tensordot(
            np.c_[(np.ones(cases), *of)], rng.normal(0, 50, (len(of) + 1, nodes, 6)), 1
        )
        for name, of in loads.items()
    }
    shaft = np.zeros((2, nodes, 6))
    shaft[0, :, 0], shaft[1, :, 3] = rng.uniform(50, 200, nodes), rng.uniform(30, 120, nodes)
    return found | {
        "bending and torsion out of phase": np.tensordot(np.transpose(turning), shaft, 1),
        "unrelated random tensors": rng.normal(0, 100, (cases, nodes, 6)),
    }


@contextmanager
def earlier_findley(loads: dict[str, Floats]) -> Iterator[Callable[[str], None]]:
    """A function that has version 0.2 assess the loads of that name, in a waiting process."""
    if hasattr(os, "sched_setaffinity"):  # one core for both, since cores drift apart in speed
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with checked_out(VERSION_0_2) as folder:
        np.savez(folder / "loads.npz", **loads)
        with subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD, folder / "loads.npz"],
            env=os.environ | {"PYTHONPATH": str(folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as child:

            def assess(name: str) -> None:
                print(name, file=child.stdin, flush=True)
                if not child.stdout.readline():
                    sys.exit("Version 0.2 did not run.")

            yield assess


def _ours(cases: Floats) -> Callable[[], object]:
    return partial(findley.utilisation, cases, STEEL, Reduction())


def main() -> bool:
    rng, met = np.random.default_rng(0), []
    loads = cycles(rng)
    with earlier_findley(loads) as earlier:
        for name, cases in loads.items():
            now, then = best_times(_ours(cases), partial(earlier, name), repeats=20)
            print(f"{name}: {now / NODES * 1e6:.3g} µs a node, against {then / NODES * 1e6:.3g}")
            if name != PROPORTIONAL:
                met.append(judge("times as fast as version 0.2", then / now, at_least=5))
    nodes = NODES // 4
    short, long = cycles(rng, 100, nodes), cycles(rng, 1000, nodes)
    for name in loads:
        few, many = best_times(_ours(short[name]), _ours(long[name]))
        print(f"{name}: {many / nodes * 1e6:.3g} µs a node, against {few / nodes * 1e6:.3g}")
        met.append(judge("time of 1000 cases over that of 100", many / few, at_most=12))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
