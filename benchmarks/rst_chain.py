"""A run on an .rst with existing libraries: ansys-mapdl-reader, pyLife's Birger alone, PyVista.

The library has stresses at corner nodes only, so only those are assessed, and the VTU has its grid
of linear cells. Both are less work than feapost does.
"""

import sys

import numpy as np
from ansys.mapdl.reader import read_binary

from benchmarks.library_chain import birger


def main(source: str, target: str) -> None:
    result = read_binary(source)
    with np.errstate(invalid="ignore"):  # it divides by zero at midside nodes
        (ids, high), (_, low) = result.nodal_stress(0), result.nodal_stress(1)
    corners = ~np.isnan(high[:, 0])
    factor = np.full(len(ids), np.nan)
    factor[corners] = birger(high[corners], low[corners], 250, 0.142)  # steel 45
    grid = result.grid
    grid.clear_data()
    grid.point_data["safety_factor"] = factor
    grid.save(target)


if __name__ == "__main__":
    main(*sys.argv[1:])
