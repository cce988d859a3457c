"""One stress set on the mesh's nodes, read span by span in MPa and checked as it comes."""

from dataclasses import replace

import numpy as np

from feapost.loads.files import OpenFile
from feapost.loads.joining import RowMap
from feapost.model.arrays import Floats, Ints, mises, taken
from feapost.model.errors import InputError
from feapost.model.results import StressSet

# MPa: half of steel's Young's modulus. No solve of a real part gives this.
IMPOSSIBLE_STRESS = 1e5
MODE_SHAPES = ("modal", "buckling")


def stress_level(stress: Floats) -> float:
    """The highest von Mises stress or component of (n, 6) tensors."""
    return float(max(mises(stress).max(initial=0), np.abs(stress).max(initial=0)))


class Stream:
    def __init__(self, opened: OpenFile, index: int, is_imaginary: bool = False) -> None:
        self.opened, self.index, self.is_imaginary = opened, index, is_imaginary
        self.name = f"{opened.file.path}@{index + 1}"
        self.label = f"{opened.file.path.name}@{index + 1}"
        other = self.set.load_imaginary
        self.records = other() if other and is_imaginary else self.set.load()
        self.real_only = other is None
        self.imaginary = Stream(opened, index, True) if other and not is_imaginary else None
        if len(self.records.node_ids) == 0:
            raise InputError(
                f"{self.name}: no node has a stress. Check the solver's output request."
            )
        self.row_map: RowMap | None = None
        self.weight = 0.0  # the largest by which any case multiplies it

    @property
    def set(self) -> StressSet:
        return self.opened.file.sets[self.index]

    def join(self, node_ids: Ints, row_map: RowMap | None) -> None:
        """Take the map to the mesh, and an equal id array that other sets hold too."""
        self.records, self.row_map = replace(self.records, node_ids=node_ids), row_map
        if row_map and self.records.streamed and row_map.scattered():
            records = self.records
            whole = records.read(0, len(node_ids))
            self.records = records.holding(node_ids, whole, records.materials)

    def take(self, rows: Ints | slice) -> Floats:
        """Rows of the set, in MPa."""
        records = self.records
        if isinstance(rows, slice):
            stress = records.read(rows.start, rows.stop)
        elif len(rows):
            span, own = records.read(int(rows.min()), int(rows.max()) + 1), rows - rows.min()
            # `take` is the faster, but first copies an array that is not contiguous.
            stress = span.take(own, axis=0) if span.flags.c_contiguous else span[own]
        else:
            return np.empty((0, 6))
        if self.opened.to_mpa != 1:
            stress = np.multiply(stress, self.opened.to_mpa, dtype=np.float64)
        limit = 1e11 if self.set.analysis in MODE_SHAPES else IMPOSSIBLE_STRESS
        if not float(np.maximum(stress.max(), -stress.min())) * self.weight <= limit:
            raise self._refusal(stress, records.node_ids[rows])
        return stress

    def read(self, nodes: slice, layer: int = 0) -> Floats:
        """The `layer`-th stress of each of a span of the mesh's nodes; NaN where there is none."""
        if self.row_map is None:
            return (
                self.take(nodes) if layer == 0 else np.full((nodes.stop - nodes.start, 6), np.nan)
            )
        rows = self.row_map.rows(nodes, layer)
        if len(rows) and rows[0] >= 0 and (np.diff(rows) == 1).all():
            # Where a few nodes lack a stress, most spans have one run of rows.
            return self.take(slice(int(rows[0]), int(rows[-1]) + 1)).astype(np.float64, copy=False)
        if rows.min(initial=0) >= 0:
            return self.take(rows).astype(np.float64, copy=False)
        stress = np.full((len(rows), 6), np.nan)
        stress[rows >= 0] = self.take(rows[rows >= 0])
        return stress

    def materials(self, nodes: slice, layer: int) -> Ints | None:
        numbers = self.records.materials
        if numbers is None:
            return None
        return taken(numbers, self.row_map.rows(nodes, layer) if self.row_map else nodes)

    def _refusal(self, stress: Floats, node_ids: Ints) -> InputError:
        sizes = np.abs(stress).max(axis=1)
        row = int(np.argmax(sizes))  # a NaN comes first
        if not np.isfinite(sizes[row]):
            return InputError(
                f"{self.name}: the stress at node {node_ids[row]} is NaN or infinite. "
                "The solve has probably not converged: check its log and solve again."
            )
        scaled = "" if self.weight == 1 else f" when scaled by {self.weight:g}"
        return InputError(
            f"{self.name}: read as {self.opened.stress_unit}, the stress at node {node_ids[row]} "
            f"is {sizes[row] * self.weight:.3g} MPa{scaled}, which no part can have. "
            "If the file is in Pa and m, give --stress-unit Pa --length-unit m, or under [cases] "
            'stress_unit = "Pa" and length_unit = "m". If only this file is, give it its own: '
            '{ file = "…", stress_unit = "Pa" }.'
        )
