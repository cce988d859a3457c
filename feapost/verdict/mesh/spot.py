"""What the check of the mesh knows of one hot spot."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from feapost.assessment.chunks import AssessedMesh
from feapost.assessment.zone_assessor import ZoneResult
from feapost.geometry.patches import Patch
from feapost.loads.assembly import Loads
from feapost.model.arrays import Floats, Ints
from feapost.model.mesh import Mesh
from feapost.model.summary.mesh import RESOLVED_WITHIN
from feapost.verdict.hot_spot import governing_block
from feapost.verdict.planes import pair_of

_GAP = 4096  # rows; those that are closer are read as one span


@dataclass(frozen=True, eq=False)
class Spot:
    """A node that has cells. Rows are those of the whole mesh, as in `patch.rows`."""

    loads: Loads
    assessed: AssessedMesh
    row: int
    patch: Patch
    target: float = RESOLVED_WITHIN  # the error that the size needed aims at

    @property
    def mesh(self) -> Mesh:
        return self.assessed.mesh

    @cached_property
    def result(self) -> ZoneResult:
        """The one that governs at the node."""
        return self.assessed.governing(self.row)

    def utilisation(self, rows: Ints) -> Floats:
        """1/n, in scope or not, and NaN without a stress. It is never below 1/cap."""
        factor = self.assessed.fields["safety_factor"][rows].astype(float)
        return 1 / np.maximum(factor, 1e-12)

    @cached_property
    def tensors(self) -> tuple[Floats, Floats]:
        """The amplitude and the mean at the patch's nodes, (n, 6) in MPa, of the block, the pair of
        cases and the layer that govern at the spot."""
        number = governing_block(self.result)
        pair = pair_of(self.result.blocks[number], "birger")
        wanted, parts = self.patch.rows, []
        for span in np.split(wanted, np.flatnonzero(np.diff(wanted) > _GAP) + 1):
            nodes = slice(int(span[0]), int(span[-1]) + 1)
            cycle, layer = self.loads.cycles[number], self.result.layer
            cases = self.loads.read(cycle, nodes, layer, {})
            if cycle.event and (history := self.result.assessor.history):
                preload = self.loads.read_preload(cycle, nodes, layer, {})
                extremes, instants = history.prepared.extremes[number], self.result.instants[number]
                cases = extremes.stresses(np.stack(cases), preload, instants)
            parts.append([cases[case - 1][span - span[0]] for case in pair])
        first, second = np.concatenate(parts, axis=1).astype(float)
        return (first - second) / 2, (first + second) / 2
