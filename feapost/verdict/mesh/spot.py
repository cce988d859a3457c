"""What the check of the mesh knows of one hot spot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from feapost.assessment.chunks import AssessedMesh
from feapost.assessment.zone_assessor import ZoneResult
from feapost.geometry.patches import Patch, patches_round
from feapost.loads.assembly import Loads
from feapost.model.arrays import Floats, Ints
from feapost.model.ids import distinct
from feapost.model.mesh import Mesh
from feapost.runtime.threads import parallel
from feapost.verdict.hot_spot import governing_block
from feapost.verdict.planes import pair_of

_AT_ONCE = 64  # spots whose patches are cut out and read together
_HELD, _SHORTEST = 1 << 16, 256  # stresses that a thread reads at a time, and the fewest rows
_GAP = 4096  # rows; those that are closer are read as one span


class Spot(NamedTuple):
    """A node that has cells. Rows are those of the whole mesh, as in `patch.rows`."""

    loads: Loads
    assessed: AssessedMesh
    row: int
    patch: Patch
    target: float  # the error that the size needed aims at
    result: ZoneResult  # the one that governs at the node
    # The amplitude and the mean at the patch's nodes, (n, 6) in MPa, of the block, the pair of
    # cases and the layer that govern at the node.
    tensors: tuple[Floats, Floats]

    @property
    def mesh(self) -> Mesh:
        return self.assessed.mesh

    def utilisation(self, rows: Ints) -> Floats:
        """1/n, in scope or not, and NaN without a stress. It is never below 1/cap."""
        factor = self.assessed.fields["safety_factor"][rows].astype(float)
        return 1 / np.maximum(factor, 1e-12)


def spots_at(
    loads: Loads, assessed: AssessedMesh, rows: Sequence[int], target: float
) -> Iterator[Spot]:
    """Those of `rows` that have cells, each once."""
    wanted = list(dict.fromkeys(rows)) if assessed.mesh.cell_count else []
    for start in range(0, len(wanted), _AT_ONCE):
        some, spots = wanted[start : start + _AT_ONCE], []
        alike = defaultdict(list)
        for row, patch in zip(some, patches_round(assessed.mesh, some), strict=True):
            if patch:
                result, shape = assessed.governing(row), (len(patch.rows), 6)
                tensors = np.empty(shape), np.empty(shape)
                spots.append(Spot(loads, assessed, row, patch, target, result, tensors))
                alike[governing_block(result), result.layer].append(spots[-1])
        for (number, layer), own in alike.items():
            _fill_tensors(loads, number, layer, own)
        yield from spots


def _fill_tensors(loads: Loads, number: int, layer: int, spots: list[Spot]) -> None:
    """In one pass for all: a free mesher's numbering strews each patch over the whole file."""
    cycle = loads.cycles[number]
    wanted = distinct(np.concatenate([spot.patch.rows for spot in spots]))
    longest = max(_HELD // max(len(cycle.cases), 2), _SHORTEST)
    breaks = np.flatnonzero((np.diff(wanted) > _GAP) | (np.diff(wanted // longest) > 0))
    starts, stops = wanted[np.append(0, breaks + 1)], wanted[np.append(breaks, -1)] + 1
    places = [spot.patch.rows.searchsorted(np.append(starts, stops[-1])).tolist() for spot in spots]

    def fill(span: int, _: int) -> None:
        nodes = slice(int(starts[span]), int(stops[span]))
        cases = loads.read(cycle, nodes, layer, {})
        preload = loads.read_preload(cycle, nodes, layer, {}) if cycle.event else None
        for spot, bounds in zip(spots, places, strict=True):
            own, result = slice(*bounds[span : span + 2]), spot.result
            if len(rows := spot.patch.rows[own] - nodes.start) == 0:
                continue
            pair = pair_of(result.blocks[number], "birger")
            if cycle.event and (history := result.assessor.history):
                ends = history.prepared.extremes[number].stresses(
                    np.stack([case[rows] for case in cases]),
                    None if preload is None else preload[rows],
                    result.instants[number],
                )
                first, second = (ends[case - 1].astype(float) for case in pair)
            else:
                first, second = (cases[case - 1][rows].astype(float) for case in pair)
            spot.tensors[0][own], spot.tensors[1][own] = (first - second) / 2, (first + second) / 2

    parallel(fill, len(starts), 1)
