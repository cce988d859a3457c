"""`feapost.assess` with its default criteria against pyLife's Birger alone, on 4 M nodes.

The nodes are random tensors, and then copies of the solved sample shaft.
"""

import sys

import numpy as np

import feapost
from benchmarks.library_chain import birger
from benchmarks.processes import ROOT
from benchmarks.timing import best_times, judge
from feapost.model.arrays import Floats
from feapost.runtime.threads import parallel, thread_count

NODES = 4_000_000
SHAFT = ROOT / "sample_meshes" / "shaft" / "shaft.frd"
FACTOR = ["safety_factor"]
STEEL = feapost.Material(
    fatigue_limit=300, shear_fatigue_limit=180, psi_sigma=0.15, psi_tau=0.075, yield_strength=360
)


def compare(title: str, high: Floats, low: Floats) -> bool:
    singles, copy = (high.astype(np.float32), low.astype(np.float32)), np.ones_like(high)
    alone, ours, narrow, theirs, copying = best_times(
        lambda: feapost.assess(high, low, STEEL, fields=FACTOR),
        lambda: feapost.assess(high, low, STEEL),
        lambda: feapost.assess(*singles, STEEL),
        lambda: birger(high, low, 300, 0.15),
        lambda: parallel(lambda a, b: np.copyto(copy[a:b], high[a:b]), NODES, NODES // 8),
    )
    result = feapost.assess(high, low, STEEL)
    expected = np.minimum(birger(high, low, 300, 0.15), 100)
    np.testing.assert_allclose(result.safety_factor_birger, expected, rtol=1e-5)
    factor = feapost.assess(high, low, STEEL, fields=FACTOR).safety_factor
    np.testing.assert_array_equal(factor, result.safety_factor)

    moved = 2 * high.nbytes + sum(values.nbytes for values in result.fields.values())
    bandwidth = 2 * high.nbytes / copying
    print(f"{title}, {thread_count()} threads; million nodes a second:")
    print(f"  feapost, the safety factor {NODES / alone / 1e6:.1f}")
    print(f"  feapost, all ten fields {NODES / ours / 1e6:.1f}")
    print(f"  the same from float32 {NODES / narrow / 1e6:.1f}")
    print(f"  pyLife {NODES / theirs / 1e6:.2f}")
    print(
        f"All ten fields move {moved / ours / 1e9:.1f} GB/s, {moved / ours / bandwidth:.0%} of the "
        f"{bandwidth / 1e9:.1f} GB/s that a threaded copy reads and writes"
    )
    verdicts = [
        judge("the safety factor, times as fast as pyLife", theirs / alone, at_least=100),
        judge("all ten fields, times as fast as pyLife", theirs / ours, at_least=60),
    ]
    return all(verdicts)


def main() -> bool:
    met = compare("Random tensors", *np.random.default_rng(0).normal(0, 100, (2, NODES, 6)))
    solved = (feapost.read(f"{SHAFT}@{step}").stress.astype(np.float64) for step in (1, 2))
    return compare("The shaft", *(np.resize(case, (NODES, 6)) for case in solved)) and met


if __name__ == "__main__":
    sys.exit(not main())
