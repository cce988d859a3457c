"""One mesh of a study: its hot spots, its peak near a point, and its element size there."""

from functools import cached_property

import numpy as np

from feapost._frozen import frozen
from feapost.geometry.mapping import carry
from feapost.geometry.topology import FACES
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.mesh import Cell, Mesh
from feapost.model.summary import RunSummary
from feapost.verdict.comparison.revision import Revision

_LEAST_FACTOR = 1e-6  # keeps 1/n finite


@frozen(eq=False)
class Solve:
    name: str
    mesh: Mesh
    revision: Revision
    rows: Ints  # of `revision.spots`
    summary: RunSummary | None

    @cached_property
    def factor(self) -> Floats:
        """NaN where a node is not assessed."""
        return self.revision.factor_in_scope()

    @cached_property
    def utilisation(self) -> Floats:
        """1/n, also out of scope."""
        assert self.revision.fields is not None
        return 1 / np.maximum(self.revision.fields["safety_factor"].astype(float), _LEAST_FACTOR)

    @property
    def critical_distance(self) -> object:
        """As the run's settings give it, or None."""
        method = self.summary.settings.get("method") if self.summary else None
        return method.get("critical_distance") if isinstance(method, dict) else None

    def cells_at(self, row: int) -> Ints:
        """The solids and shells that have this node."""
        places = np.flatnonzero(self.mesh.connectivity == row)
        cells = np.unique(np.searchsorted(self.mesh.offsets, places, "right") - 1)
        return cells[FACES.cell_corners[self.mesh.cell_types[cells]] > 0]

    def _nodes(self, cell: int) -> Ints:
        return self.mesh.connectivity[self.mesh.offsets[cell] : self.mesh.offsets[cell + 1]]

    def element_at(self, row: int) -> Cell:
        """The most common type there."""
        return Cell(int(np.bincount(self.mesh.cell_types[self.cells_at(row)]).argmax()))

    def patch(self, row: int) -> list[int]:
        """The nodes of the elements at a node."""
        return [int(each) for cell in self.cells_at(row) for each in self._nodes(cell)]

    def nearest(self, position: Floats) -> int:
        return int(np.argmin(np.square(self.mesh.points - position).sum(axis=1)))

    def peak_near(self, position: Floats) -> int | None:
        """The weakest assessed node of the elements at the node nearest to a point."""
        rows = [row for row in self.patch(self.nearest(position)) if self.factor[row] >= 0]
        return min(rows, key=self.factor.__getitem__, default=None)

    def on_slope(self, row: int) -> bool:
        """Whether a node has a weaker neighbour, in scope or not."""
        return bool(np.any(self.utilisation[self.patch(row)] > 1.001 * self.utilisation[row]))

    def utilisation_at(self, points: Floats) -> tuple[Floats, Mask]:
        """Interpolated, and which of the points lie in the mesh."""
        probes = Mesh(np.full(len(points), -1), points)
        values, found = carry(self.mesh, self.utilisation[:, None], probes)
        return values[:, 0], found

    def size_at(self, row: int) -> float | None:
        """The geometric mean of the edges of the elements at a node. None without elements.

        An edge counts by the square of the change of 1/n along it. So the thickness of a plane
        model does not count, and neither does refining along a notch's root.
        """
        edges = set()
        for cell in self.cells_at(row):
            kind, nodes = self.mesh.cell_types[cell], self._nodes(cell)
            for side, count in zip(FACES.nodes[kind], FACES.corners[kind], strict=True):
                ring = nodes[side[:count]].tolist()
                edges |= {
                    tuple(sorted(pair)) for pair in zip(ring, ring[1:] + ring[:1], strict=True)
                }
        one, other = np.array(sorted(edges), int).reshape(-1, 2).T
        lengths = np.linalg.norm(self.mesh.points[one] - self.mesh.points[other], axis=1)
        change = np.nan_to_num(self.utilisation[one] - self.utilisation[other])
        weights = change**2 + (1e-4 * self.utilisation[row]) ** 2 + 1e-30
        real = lengths > 0  # not so in a collapsed element
        if not real.any():
            return None
        return float(np.exp(np.average(np.log(lengths[real]), weights=weights[real])))


def formal_order(element: Cell) -> int:
    """The order with which its stress converges."""
    return 1 if FACES.sizes[element, 0] == FACES.corners[element, 0] else 2
