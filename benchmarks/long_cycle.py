"""A cycle of 1000 load cases against one of 100, as arrays and as a whole run from a store.

Ten times the cases are a hundred times the pairs. How many can be ruled out depends on the loads.
"""

import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import feapost
from benchmarks.assess import STEEL
from benchmarks.processes import ROOT, best_costs, feapost_run
from benchmarks.tiled_store import tile_store
from benchmarks.timing import best_times, judge
from benchmarks.whole_cycle import LOADS
from feapost.model.results import StressSet
from feapost.readers import open_result
from feapost.writers.store import write_store

NODES, NODES_OF_A_RUN, FEW, MANY = 2000, 10_000, 100, 1000
CRANK = ROOT / "sample_meshes" / "crank" / "crank.frd"


def constant(cases: int, nodes: int) -> np.ndarray:
    return np.random.default_rng(0).normal(0, 50, (1, nodes, 6)).repeat(cases, axis=0)


def repeated(cases: int, nodes: int) -> np.ndarray:
    return np.random.default_rng(0).normal(0, 100, (10, nodes, 6))[np.arange(cases) % 10]


def write_crank(target: Path, cases: int) -> int:
    """Copies of the solved crank, with a Fourier series through its six load cases."""
    nodes = tile_store(CRANK, source := target.with_suffix(".source.h5"), NODES_OF_A_RUN)
    file = open_result(source)
    records = file.sets[0].load()
    solved = np.stack([each.load().read(0, nodes) for each in file.sets])
    weights = np.fft.irfft(np.fft.rfft(np.eye(len(solved))), cases) * cases / len(solved)

    def case(number: int) -> StressSet:
        def read(start: int, stop: int) -> np.ndarray:
            return np.tensordot(weights[:, number], solved[:, start:stop], 1).astype(np.float32)

        own = replace(records, read=read)
        return replace(file.sets[0], load=lambda: own, step=number + 1, time=number + 1.0)

    write_store(target, file, list(map(case, range(cases))), file.load_mesh())
    return nodes


def main() -> bool:
    met, what = [], f"{MANY} cases over {FEW}"
    loads = LOADS | {"a constant load": constant, "ten cases, repeated": repeated}
    for name, load in loads.items():
        calls = (partial(feapost.assess_cycle, load(n, NODES), STEEL) for n in (FEW, MANY))
        few, many = best_times(*calls, repeats=3)
        print(f"{name}: {few / NODES * 1e6:.1f} and {many / NODES * 1e6:.0f} µs a node")
        met.append(judge(what, many / few, at_most=10))
    with tempfile.TemporaryDirectory() as folder:
        commands = []
        for cases in (FEW, MANY):
            nodes = write_crank(store := Path(folder) / f"crank_{cases}.h5", cases)
            commands.append([f"{store}@all" if x == store else x for x in feapost_run(store)])
        short, long = best_costs(*commands, repeats=1)
    print(f"a whole run of the crank, {nodes} nodes: {short}, and {long}")
    met.append(judge(what, long.seconds / short.seconds, at_most=10))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
