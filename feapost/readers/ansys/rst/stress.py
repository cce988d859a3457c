"""One result set: from the elements' stress records to averaged rows."""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.doubts import Doubt
from feapost.model.ids import ascending, distinct
from feapost.model.results import Records
from feapost.readers.ansys.model import NUMBER, TYPE, Block, within
from feapost.readers.ansys.refusals import Refusal, damaged
from feapost.readers.ansys.rst.elements import Batch, require_angles, stresses
from feapost.readers.ansys.rst.inelastic import INDEX_WIDTH, Inelastic
from feapost.readers.ansys.rst.outline import Outline
from feapost.readers.ansys.rst.records import STRETCH, RecordFile, stretches
from feapost.readers.ansys.rst.rows import plan_rows
from feapost.readers.ansys.rst.solutions import UNCONVERGED, Solution
from feapost.readers.averaging import accumulate
from feapost.readers.rows import Rows, stress_at
from feapost.runtime.threads import side_by_side

_STRESS, _ANGLES = 2, 9  # places in an element's index of records
_STRETCHES = 8  # that are unpacked side by side, while those before are summed in their order
_CORNER_COUNTS = 16  # more than a stress record may have


class _Elements(NamedTuple):
    """Those of all blocks, in the order of the file's table."""

    places: Ints  # in that table
    kinds: Ints  # the block times `_CORNER_COUNTS`, plus the corners in a stress record
    in_block: Ints


_Unpacked = tuple[int, Ints, Floats]  # a block's number, elements of it, and their stresses


class _Total:
    """A set's sums. The first call may make the plan, and so does that beside other work."""

    def __init__(self, blocks: list[Block], plan: Callable[[], Rows]) -> None:
        self._blocks, self._plan = blocks, plan
        self._sums, self._counts = np.empty((0, 6)), np.empty(0, np.int32)
        self.present = [np.zeros(len(block.places), bool) for block in blocks]

    def add(self, unpacked: list[_Unpacked]) -> None:
        plan = self._plan()
        if len(self._counts) != (count := len(plan.sum_nodes)):
            self._sums, self._counts = np.zeros((count, 6)), np.zeros(count, np.int32)
        for number, elements, stress in unpacked:
            corners = np.array(self._blocks[number].shape.corners)
            rows = plan.of_corners[number].take(elements, axis=0)
            accumulate(stress, corners, rows, self._sums, self._counts)
            self.present[number][elements] = True

    def means(self) -> Floats:
        return np.divide(self._sums, np.maximum(self._counts, 1)[:, None], out=self._sums)


class SetReader:
    """What it works out from the mesh serves every set."""

    def __init__(self, path: Path, outline: Outline) -> None:
        self._path, self._outline, self._blocks = path, outline, outline.model.blocks

    @cached_property
    def _plan(self) -> Rows:
        return plan_rows(self._blocks, self._outline.model.mesh.points)

    @cached_property
    def _node_ids(self) -> Ints:
        """Of the rows."""
        ids, nodes = self._outline.model.mesh.node_ids, self._plan.nodes
        return ids if len(nodes) == len(ids) and ascending(nodes) else ids[nodes]

    @cached_property
    def _elements(self) -> _Elements:
        outline = self._outline
        types, corners = np.array(sorted(outline.stress_corners.items())).T
        corners = corners.clip(0, _CORNER_COUNTS - 1)
        kinds, in_block = np.full((2, len(outline.places)), -1, np.int32)
        for number, block in enumerate(self._blocks):
            own = corners[np.searchsorted(types, block.attributes[:, TYPE])]
            kinds[block.places] = number * _CORNER_COUNTS + own
            in_block[block.places] = np.arange(len(own))
        read = kinds >= 0
        return _Elements(outline.places[read], kinds[read], in_block[read])

    def read(self, solution: Solution, real: Solution | None = None) -> Records:
        """The set's stresses in global axes, averaged within each region.

        An imaginary part takes the axes of its `real` part: an angle has no imaginary part.
        """
        _require_usable(solution)
        indexes = self._indexes(solution)
        of_real = self._indexes(real) if real else indexes
        alive = np.flatnonzero(
            (indexes != solution.pointer) & (of_real != (real or solution).pointer)
        )
        inelastic = Inelastic(self._outline)
        parts = [alive[near] for near in stretches(indexes[alive], STRETCH)]

        def unpack(chosen: Ints) -> list[_Unpacked]:
            file = RecordFile(self._path)
            of_angles = RecordFile(self._path) if real else file
            if len(solution.killed):
                chosen = chosen[~within(self._numbers[chosen], solution.killed)]
            own, kinds, found = indexes[chosen], self._elements.kinds[chosen], []
            index = file.table(own, INDEX_WIDTH, np.int32)
            real_index = of_angles.table(of_real[chosen], INDEX_WIDTH, np.int32) if real else index
            every = Batch(
                self._elements.in_block[chosen].astype(np.int64),
                _pointers(own, index[:, _STRESS]),
                _pointers(of_real[chosen], real_index[:, _ANGLES]),
            )
            for kind in distinct(kinds).tolist():
                number, corners = divmod(kind, _CORNER_COUNTS)
                alike = kinds == kind
                block, batch = self._blocks[number], every.only(alike)
                require_angles(block, batch, self._outline, solution)
                for each in stresses(file, of_angles, block, batch, corners, solution):
                    found.append((number, *each))
                if not real:
                    rows = slice(None) if alike.all() else np.flatnonzero(alike)
                    inelastic.look_at(file, block, batch.elements, own[rows], index[rows])
            return found

        total = _Total(self._blocks, lambda: self._plan)
        waiting: list[_Unpacked] = []
        for first in range(0, len(parts), _STRETCHES):
            tasks = [partial(unpack, chosen) for chosen in parts[first : first + _STRETCHES]]
            _, *found = side_by_side(partial(total.add, waiting), *tasks)
            waiting = list(chain.from_iterable(found))
        total.add(waiting)
        doubts = tuple(inelastic.doubts(solution.number))
        return self._records(solution, total.means(), total.present, doubts)

    @cached_property
    def _numbers(self) -> Ints:
        """Of `_elements`."""
        numbers = np.zeros(self._outline.element_count, np.int32)
        for block in self._blocks:
            numbers[self._outline.places[block.places]] = block.attributes[:, NUMBER]
        return numbers[self._elements.places]

    def _indexes(self, solution: Solution) -> Ints:
        """The pointer to each element's index of records, or the set's own if it has none."""
        count = 2 * self._outline.element_count
        (offsets,) = RecordFile(self._path).table(np.array([solution.pointer]), count, "<i4")
        return solution.pointer + offsets.view("<i8")[self._elements.places]

    def _records(
        self, solution: Solution, sums: Floats, present: list[Mask], found: tuple[Doubt, ...]
    ) -> Records:
        outline, plan = self._outline, self._plan
        node_ids, materials, ends, warnings = self._node_ids, plan.materials, plan.ends, []
        if absent := sum(len(own) - np.count_nonzero(own) for own in present):
            kept = plan.used_by(present)
            if not kept.any():
                raise Refusal(
                    f"result set {solution.number} has no stress for any solid, plane or shell "
                    "element. Solve with OUTRES,STRS,ALL."
                )
            node_ids, materials, ends = node_ids[kept], materials[kept], ends[kept]
            warnings.append(
                f"{absent} solid, plane or shell elements have no stress in result set "
                f"{solution.number} (not stored, or killed) and are NOT assessed."
            )
        if not np.isfinite(sums).all():
            node = outline.model.mesh.node_ids[plan.sum_nodes[np.isfinite(sums).all(1).argmin()]]
            raise damaged(
                f"the stress at node {node} in result set {solution.number} is not a number"
            )
        if plan.has_midsides:
            warnings.append(
                "Ansys stores no stress at midside nodes: each has the mean of its edge's two "
                "corners."
            )
        doubts = list(outline.set_doubts)
        if not solution.extrapolated:
            cause = (
                "Ansys copied the stresses from the integration points (ERESX,NO), and did not "
                "extrapolate them to the nodes: those at the surface are too low."
            )
            doubts.append(Doubt("cell_values", cause, "Solve with ERESX,DEFA."))
        factor = outline.units.stress_factor

        def read(start: int, stop: int) -> Floats:
            stress = stress_at(sums, ends[start:stop])
            return stress if factor == 1 else stress * factor

        return Records(node_ids, read, False, materials, tuple(warnings), doubts=(*doubts, *found))


def _require_usable(solution: Solution) -> None:
    if solution.substep == UNCONVERGED:
        raise Refusal(
            f"result set {solution.number} is the last attempt of a solve that did not converge "
            f"(substep {UNCONVERGED}). Get the solve to converge."
        )
    if solution.remeshed:
        raise Refusal(
            f"result set {solution.number} is on another mesh than the first, after rezoning or "
            "adaptive remeshing. Solve on one mesh."
        )


def _pointers(indexes: Ints, offsets: Ints) -> Ints:
    return np.where(offsets > 0, indexes + offsets, offsets)
