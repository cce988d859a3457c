"""Small runs against version 0.1: with compiled kernels, and the first after installation."""

import compileall
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.earlier import VERSION_0_1, checked_out
from benchmarks.processes import ROOT, cost_of
from benchmarks.timing import judge

RUNS = [  # what, the input, whether the cache is empty, turns, the target
    ("warm run of the shaft", "shaft/shaft.frd", False, 21, 2 / 3),
    ("cold run of the shaft", "shaft/shaft.frd", True, 3, 1 / 2),
    ("cold run of the crank's whole cycle", "crank/crank.frd@all", True, 3, 1 / 2),
]


def seconds(package: Path, result: str, folder: Path, cold: bool) -> float:
    if cold:
        shutil.rmtree(folder / "kernels", ignore_errors=True)
    outputs = ["-o", folder / "out.vtu", "--summary", folder / "out.json"]
    run = ["-P", "-m", "feapost", "run", ROOT / "sample_meshes" / result, "-m", "steel-45"]
    places = {"PYTHONPATH": str(package), "FEAPOST_CACHE_DIR": str(folder / "kernels")}
    return cost_of(*run, *outputs, **places).seconds


def main() -> bool:
    met = []
    compileall.compile_dir(ROOT / "feapost", quiet=1)
    with checked_out(VERSION_0_1) as before, tempfile.TemporaryDirectory() as now:
        sides = [(ROOT, Path(now)), (before, before)]
        for what, result, cold, turns, target in RUNS:
            times = [
                [seconds(package, result, folder, cold) for package, folder in sides]
                for _ in range(turns + (not cold))
            ]
            ours, theirs = (statistics.median(own[-turns:]) for own in zip(*times, strict=True))
            print(f"{what}: {ours:.2f} s; version 0.1 {theirs:.2f} s (medians of {turns})")
            met.append(judge("time over that of 0.1", ours / theirs, at_most=round(target, 3)))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
