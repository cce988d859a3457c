"""The whole `feapost run` process on a 1 M-node, two-step ASCII .frd, beside other tools.

The model is the tiled assembly with its deck. With --unsorted its ids are in no order.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyvista

from benchmarks.processes import best_costs, cost_of, feapost_run, tiled_assemblies
from benchmarks.timing import judge

CCX2PARAVIEW = (
    "import sys; from ccx2paraview import Converter; Converter(sys.argv[1], ['vtu']).run()"
)


def chain(result: Path) -> list[object]:
    return ["-m", "benchmarks.library_chain", result, result.with_name("chain.vtu")]


def check_results(result: Path) -> None:
    """The run has used the deck and checked the mesh, and each node has the chain's factor."""
    summary = json.loads(result.with_suffix(".json").read_text())
    assert not summary["doubts"], summary["doubts"]
    assert summary["mesh"]["peaks_checked"] >= len(summary["hot_spots"]) == 10
    assert {spot["mesh"]["status"] for spot in summary["hot_spots"]} == {"resolved"}
    ours, theirs = map(pyvista.read, (result.with_suffix(".vtu"), result.with_name("chain.vtu")))
    rows = np.argsort(ours["node_id"])  # the chain's reader sorts the nodes
    np.testing.assert_allclose(ours.points[rows], theirs.points, rtol=1e-6)
    np.testing.assert_allclose(
        ours["safety_factor_birger"][rows], np.minimum(theirs["safety_factor"], 100), rtol=1e-5
    )


def check_deck(result: Path) -> None:
    """Only the deck names the set that clamps the pin, at whose edge the stress is singular."""
    cost_of(*feapost_run(result, "--include", "set:PIN1_CLAMP"))
    mesh = json.loads(result.with_suffix(".json").read_text())["hot_spots"][0]["mesh"]
    assert "near:PIN1_CLAMP" in mesh["way_out"], mesh


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unsorted", action="store_true")
    ascending = not parser.parse_args().unsorted
    with tiled_assemblies(1_000_000, 100_000, ascending=ascending) as (large, small):
        ours, theirs = best_costs(feapost_run(large), chain(large))
        print(f"feapost {ours}; pyvista-frd-reader + pyLife + PyVista {theirs}")
        check_results(large)
        check_deck(small)
        plain, no_spots, reported = best_costs(
            feapost_run(large),
            feapost_run(large, "--hot-spots", 0),
            feapost_run(large, "--report", large.with_suffix(".html")),
            repeats=7,
        )
        print(f"plain {plain}; without hot spots {no_spots}; with the report {reported}")
        report_size = large.with_suffix(".html").stat().st_size / 1e6

        costs = best_costs(feapost_run(small), chain(small), ["-c", CCX2PARAVIEW, small], repeats=1)
        print("On the small file: feapost {}; the chain {}; ccx2paraview {}".format(*costs))
        with tempfile.TemporaryDirectory() as empty:
            first = cost_of(*feapost_run(small), FEAPOST_CACHE_DIR=empty)
        print(f"The first run after installation, on the small file: {first}")
    return all(
        [
            judge("times as fast as the chain", theirs.seconds / ours.seconds, at_least=12),
            judge("memory over the chain's", ours.gigabytes / theirs.gigabytes, at_most=1),
            judge(
                "time with hot spots over without", plain.seconds / no_spots.seconds, at_most=1.2
            ),
            judge("time with the report over without", reported.seconds / plain.seconds, at_most=3),
            judge("size of the report, MB", report_size, at_most=15),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
