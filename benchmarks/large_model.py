"""Time and memory of whole runs on 10 M nodes from a .frd, and on 50 M from an HDF5 store."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.earlier import VERSION_0_1, checked_out
from benchmarks.processes import SHAFT, best_costs, cost_of, feapost_run, tiled_shafts
from benchmarks.tiled_store import tile_store
from benchmarks.timing import judge

MANY_CASES = """
import sys, feapost
cases = [{"file": f"{sys.argv[1]}@{1 + k % 2}", "scale": 1 - k / 50} for k in range(24)]
output = {"vtu": sys.argv[1] + ".vtu"}
feapost.run(None, {"cases": {"all": cases}, "material": {"name": "steel-45"}, "output": output})
"""
STORE_NODES = 50_000_000
DISK_BYTES = 330  # a node: the store, the temporary files and the VTU


def from_frd() -> list[bool]:
    with tiled_shafts(1_000_000, 10_000_000) as (small, large):
        gate = ["-m", "feapost", "run", large, "-m", "steel-45", "--summary", f"{large}.json"]
        one, ten, lean, many = best_costs(
            feapost_run(small), feapost_run(large), gate, ["-c", MANY_CASES, small], repeats=2
        )
        with checked_out(VERSION_0_1) as folder:
            for result in (small, large):  # the first compiles
                large.with_suffix(".vtu").unlink(missing_ok=True)
                before = cost_of("-P", *feapost_run(result), PYTHONPATH=str(folder))
    print(f"1 M nodes: {one}; with 24 cases: {many}")
    print(f"10 M nodes: {ten}; without contours: {lean}; in {VERSION_0_1}: {before}")
    share = ten.gigabytes / before.gigabytes
    return [
        judge("time of 10 M nodes over 1 M", ten.seconds / one.seconds, at_most=12),
        judge(f"resident memory at 10 M nodes over that of {VERSION_0_1}", share, at_most=0.5),
    ]


def from_store() -> bool:
    needed = DISK_BYTES * STORE_NODES
    if shutil.disk_usage(tempfile.gettempdir()).free < needed:
        sys.exit(f"This needs {needed / 1e9:.1f} GB in the temporary folder. Set TMPDIR.")
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder) / "shaft.h5"
        nodes = tile_store(SHAFT, store, STORE_NODES)
        cost = cost_of(*feapost_run(store, "--require", 1.2))
        summary = json.loads(store.with_suffix(".json").read_text("utf-8"))
        sizes = [path.stat().st_size / 1e9 for path in (store, store.with_suffix(".vtu"))]
    assert summary["nodes_assessed"] == nodes
    print(
        f"{nodes} nodes from a store of {sizes[0]:.1f} GB to a VTU of {sizes[1]:.1f} GB: {cost}; "
        f"lowest factor {summary['min_safety_factor']:.3f}, {len(summary['hot_spots'])} hot spots"
    )
    return judge("resident memory at 50 M nodes, GB", cost.gigabytes, at_most=4)


def main() -> bool:
    return all([*from_frd(), from_store()])


if __name__ == "__main__":
    sys.exit(not main())
