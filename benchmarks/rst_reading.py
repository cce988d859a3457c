"""The whole `feapost run` process on an Ansys .rst.

- Time: two sets of 2 M nodes to a VTU, beside ansys-mapdl-reader, pyLife's Birger and PyVista.
- Memory: a cycle of twenty sets of 250 000 nodes, beside two of them.

`rst_model` describes the files, and `rst_chain` the libraries' run. They need 2 GB in the temporary
folder.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pyvista

from benchmarks.processes import best_costs, feapost_run
from benchmarks.rst_model import write_assembly
from benchmarks.timing import judge


def speed(folder: Path) -> bool:
    result, target = write_assembly(folder / "large.rst", 2_000_000), folder / "chain.vtu"
    chain = ["-m", "benchmarks.rst_chain", result, target]
    ours, theirs = best_costs(feapost_run(result), chain, repeats=2)
    print(f"feapost {ours}; ansys-mapdl-reader + pyLife + PyVista {theirs}")
    expected = np.minimum(pyvista.read(target)["safety_factor"], 100)
    found, corners = pyvista.read(result.with_suffix(".vtu")), ~np.isnan(expected)
    assert corners.sum() > len(corners) / 10
    np.testing.assert_allclose(found["safety_factor_birger"][corners], expected[corners], rtol=1e-5)
    return judge("times as fast as the chain", theirs.seconds / ours.seconds, at_least=5)


def memory(folder: Path) -> bool:
    result = write_assembly(folder / "cycle.rst", 250_000, sets=20)
    run = ["-m", "feapost", "run", "-m", "steel-45", "-o", folder / "cycle.vtu"]
    two, twenty = best_costs([*run, f"{result}@1..2"], [*run, f"{result}@all"], repeats=1)
    print(f"two sets {two}; twenty {twenty}")
    return judge("memory of twenty sets over two", twenty.gigabytes / two.gigabytes, at_most=1.1)


def main() -> bool:
    met = True
    for part in (speed, memory):
        with tempfile.TemporaryDirectory() as folder:
            met &= part(Path(folder))
    return met


if __name__ == "__main__":
    sys.exit(not main())
