"""The peaks whose mesh can matter for the verdict, listed as hot spots or not."""

from collections.abc import Sequence

import numpy as np

from feapost.assessment.chunks import AssessedMesh
from feapost.geometry.boundary import cells_of
from feapost.geometry.hot_spots import PROMINENCE, find_hot_spots, local_minima
from feapost.geometry.surface import select_cells, touching
from feapost.model.arrays import Floats, Ints
from feapost.model.mesh import rows_of
from feapost.model.numbers import worst_row
from feapost.verdict.requirements import Requirement

# The most that a stress is taken to grow on a finer mesh. Linear elements have been 61 % low.
REACH = 3.0
MOST_PEAKS = {False: 10, True: 500}  # distinct ones, by whether the mesh is gated
MOST_SHALLOW = {False: 3, True: 24}


def peak_level(assessed: AssessedMesh, required: list[Requirement]) -> float:
    """The factor from which a peak cannot matter, however coarse its mesh."""
    bars = [each.limit if each.field.startswith("safety_factor") else 1 for each in required]
    lowest = float(np.fmin.reduce(assessed.factor_in_scope))
    return min(REACH * max([lowest, *bars]), assessed.method.cap)


def candidates(
    assessed: AssessedMesh, required: list[Requirement], gated: bool, lowest: Sequence[int] = ()
) -> tuple[list[int], int]:
    """Their rows, the critical node first; and how many distinct peaks were too many.

    `lowest` are the first distinct minima under the cap, if they are at hand.
    """
    mesh, factor, cap = assessed.mesh, assessed.factor_in_scope, assessed.method.cap
    critical = worst_row(factor) or 0
    rows = [critical]
    for each in required:
        among = ~np.isnan(factor) if each.nodes is None else each.nodes & ~np.isnan(factor)
        row = worst_row(assessed.fields[each.field], among, highest=each.field == "damage")
        if row is not None and factor[row] < cap:
            rows.append(row)
    if mesh.cell_count == 0:
        return list(dict.fromkeys(rows)), 0
    level = peak_level(assessed, required)
    minima = local_minima(mesh, factor, level)
    most, left = MOST_PEAKS[gated], 0
    if len(minima) > MOST_SHALLOW[gated]:
        count = len(minima) if gated else most + 1
        distinct = np.array(lowest[:count], np.int64)
        # A level above the margin of the last one does not change the list.
        margin = float(factor[distinct[-1]]) * (1 + PROMINENCE) if len(lowest) >= count else np.inf
        if margin >= float(np.float32(level)):
            distinct = find_hot_spots(mesh, factor, count, level)
        shallow = _steepest(assessed, minima[rows_of(distinct, minima) < 0], MOST_SHALLOW[gated])
        minima, left = np.concatenate([distinct[:most], shallow]), len(distinct[most:])
    return list(dict.fromkeys([*rows, *minima.tolist()])), left


def _steepest(assessed: AssessedMesh, rows: Ints, count: int) -> Ints:
    """Of minima too shallow to be hot spots, those that promise the highest stress: a notch that
    the mesh all but misses is such a one."""
    if len(rows) <= count:
        return rows
    return rows[np.argsort(-promises(assessed, rows), kind="stable")[:count]]


def promises(assessed: AssessedMesh, rows: Ints) -> Floats:
    """At each of the ascending `rows`, 1/n plus its fall across a cell."""
    cells, factor = cells_of(assessed.mesh), assessed.fields["safety_factor"]
    near = select_cells(cells, touching(cells, rows, len(factor)))
    least = np.fmax.reduceat(factor.take(near.nodes), near.offsets[:-1])
    asked, highest = np.zeros(len(factor), bool), factor[rows]
    asked[rows] = True
    own = np.flatnonzero(asked.take(near.nodes))
    cell = near.offsets.searchsorted(own, "right") - 1
    np.fmax.at(highest, rows.searchsorted(near.nodes[own]), least[cell])
    return 2 / np.maximum(factor[rows], 1e-12) - 1 / np.maximum(highest, 1e-12)
