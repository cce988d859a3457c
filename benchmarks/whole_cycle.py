"""24 load cases (276 pairs) on 1 M nodes, against two cases. Pruning depends on the loads."""

import sys
from functools import partial

import numpy as np

import feapost
from benchmarks.assess import STEEL
from benchmarks.timing import best_times, judge

NODES, CASES = 1_000_000, 24


def _units(nodes: int) -> np.ndarray:
    return np.random.default_rng(0).normal(0, 50, (4, nodes, 6))


def engine(cases: int, nodes: int) -> np.ndarray:
    angle = np.linspace(0, 4 * np.pi, cases, endpoint=False)
    firing = 2 * np.exp(-((angle - 6.5) ** 2)) - 0.6 * np.cos(angle)
    weights = np.c_[np.ones(cases), firing, np.sin(angle), 0.5 * np.sin(2 * angle)]
    return np.tensordot(weights, _units(nodes), 1)


def sine(cases: int, nodes: int) -> np.ndarray:
    wave = np.sin(np.linspace(0, 2 * np.pi, cases, endpoint=False))
    return np.tensordot(np.c_[np.full(cases, 0.5), wave], _units(nodes)[:2], 1)


def unrelated(cases: int, nodes: int) -> np.ndarray:
    return np.random.default_rng(1).normal(0, 100, (cases, nodes, 6))


LOADS = {
    "three engine loads on a preload": engine,
    "one sine wave on a preload": sine,
    "unrelated random tensors": unrelated,
}


def main() -> bool:
    met = []
    for name, load in LOADS.items():
        cases = load(CASES, NODES)
        many, two = best_times(
            partial(feapost.assess_cycle, cases, STEEL),
            partial(feapost.assess, cases[0], cases[12], STEEL),
            repeats=3,
        )
        print(f"{name}: {many:.2f} s, and {two * 1e3:.1f} ms for two cases")
        met.append(judge("time over that of two cases", many / two, at_most=60))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
