"""Reads and assesses any span of the mesh's nodes on its own."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from feapost.assessment.distance.lengths import lengths_of, refuse_support_factors
from feapost.assessment.spec import AssessmentSpec
from feapost.assessment.worst_result import blank, keep_worse
from feapost.assessment.zone_assessor import ZoneAssessor, ZoneResult, of_pair
from feapost.assessment.zones import divide
from feapost.core.cycles.assess import assess_cycle
from feapost.loads.assembly import Loads
from feapost.loads.cycles import Held
from feapost.loads.stress_set import Stream
from feapost.model.arrays import Fields, Floats, Ints, Mask
from feapost.model.errors import InputError, SettingsError
from feapost.model.fields import Named
from feapost.model.mesh import Cell
from feapost.model.strength import Reduction

_TENSORS_IN_A_CHUNK = 1 << 16  # 3 MB a thread, whatever the number of load cases
_SAMPLES_IN_A_CHUNK = 1 << 26  # of all its nodes, so that the progress bar keeps moving
_NODES_KEPT = 128  # the verdict asks for the same few again and again, and each reads every set
_LINES = (Cell.LINE, Cell.LINE3)
_SMALLEST_PART = 10  # mm; a smaller model is more likely in m or in


def _refuse_beams(loads: Loads) -> None:
    types = loads.mesh.cell_types
    from_solver = any(stream.opened in loads.meshed for stream in loads.streams)
    if from_solver and types[0] in _LINES and np.isin(types, _LINES).all():
        raise InputError(
            f"{loads.streams[0].name}: the model has only line elements. What a beam's nodes "
            "hold is its section forces, or a stress without the bending, and either would be "
            "called safe. Solve with solids; in CalculiX, with OUTPUT=3D."
        )


def _check_mesh_for(setting: str, loads: Loads, or_else: str = "") -> None:
    """A mesh in m that is read in mm would earn the credit of a thousand times its gradient."""
    if loads.mesh.cell_count == 0:
        raise SettingsError(f"{setting} needs a mesh with cells. Give [cases] mesh{or_else}.")
    size = np.ptp(loads.mesh.points, axis=0).max()
    assumed = all(one.unit_origins["length_unit"] == "assumed" for one in loads.files)
    units = {stream.opened.stress_unit for stream in loads.streams}
    if assumed and (units != {"MPa"} or size < _SMALLEST_PART):
        raise SettingsError(
            f"{setting} depends on the unit of length. The model is {size:.3g} "
            f"across, with stresses in {' and '.join(sorted(units))}, which need not mean mm. "
            "Give [cases] length_unit, or --length-unit."
        )


class MeshAssessor:
    def __init__(self, loads: Loads, spec: AssessmentSpec) -> None:
        self.loads, self.spec = loads, spec
        self.zoning = zoning = divide(loads, spec.part, spec.regions, spec.scope)
        _refuse_beams(loads)
        if spec.method.critical_distance is not None:
            refuse_support_factors(zoning.zones)
            lengths_of(zoning.zones, spec.method)
            _check_mesh_for("critical_distance", loads)
        if route := next((zone.part.route for zone in zoning.zones if zone.needs_gradient), None):
            _check_mesh_for(f'[{route.key}] gradient = "mesh"', loads, ", or a number")
        extras = spec.extras
        if zoning.needs_gradient or len(zoning.zones) > 1:
            extras |= {"k"}
        if zoning.has_residual_stress or any(cycle.preload for cycle in loads.cycles):
            extras |= {"held"}
        self.history = None
        if loads.history:
            from feapost.assessment.history.prepared import Prepared

            self.history = Prepared(loads.cycles, loads.history)
        self.assessors = [
            ZoneAssessor(zone, spec, extras, loads.has_blocks, self.history)
            for zone in zoning.zones
        ]
        self._kept: dict[tuple[int, bytes | None], list[ZoneResult]] = {}

    @property
    def chunk_size(self) -> int:
        cases = sum(len(cycle.cases) for cycle in self.loads.cycles)
        size = max(1024, _TENSORS_IN_A_CHUNK // cases)
        if self.history and len(self.history.names) > 1:
            return min(size, max(256, _SAMPLES_IN_A_CHUNK // self.history.history.samples))
        return size

    def _cases(self, nodes: slice, layer: int, held: dict[Stream, Floats]) -> list[list[Floats]]:
        cases = [self.loads.read(cycle, nodes, layer, held) for cycle in self.loads.cycles]
        if self.loads.with_stress is not None and len(cases) > 1:
            # A node that one block lacks is not assessed by the other blocks alone.
            missing = np.where(self.loads.with_stress[nodes], 0, np.nan)[:, None]
            cases = [[case + missing for case in cycle] for cycle in cases]
        return cases

    def _results(
        self,
        nodes: slice,
        gradient: Floats | None,
        working: bool = False,
        bounded: bool = False,
        only: Mask | None = None,
    ) -> Iterator[tuple[Ints | None, ZoneResult]]:
        """Each with its rows within the span, or None for all. `gradient` belongs to the span."""
        how = working, bounded, not working
        for layer in range(self.loads.layers):
            read: dict[Stream, Floats] = {}
            cases = self._cases(nodes, layer, read)
            preloads = [
                self.loads.read_preload(cycle, nodes, layer, read) for cycle in self.loads.cycles
            ]
            found = (stream.materials(nodes, layer) for stream in self.loads.streams)
            materials = next((numbers for numbers in found if numbers is not None), None)
            for assessor in self.assessors:
                covered = assessor.zone.covers(nodes, materials)
                if only is not None:
                    covered = only if covered is None else covered & only
                if covered is None:
                    yield None, assessor.assess(cases, preloads, gradient, layer, *how)
                elif len(rows := np.flatnonzero(covered)):
                    own = [[case[rows] for case in cycle] for cycle in cases]
                    own_gradient = None if gradient is None else gradient[rows]
                    own_preloads = [None if each is None else each[rows] for each in preloads]
                    yield rows, assessor.assess(own, own_preloads, own_gradient, layer, *how)

    def fields(self, nodes: slice, gradient: Floats | None = None) -> Fields:
        """The result fields of a span of the mesh's nodes."""
        return self._worst(self._results(nodes, gradient), nodes.stop - nodes.start)

    def bounds(self, nodes: slice, gradient: Floats | None = None) -> Fields:
        """As `fields`, with safe bounds in place of all that needs a history counted."""
        return self._worst(self._results(nodes, gradient, bounded=True), nodes.stop - nodes.start)

    def marked(self, nodes: slice, marks: Floats) -> Fields:
        """As `fields` where the first column of `marks` is 1, else NaN. The second is G."""
        only, gradient = marks[:, 0] == 1, marks[:, 1] if marks.shape[1] > 1 else None
        results = self._results(nodes, gradient, only=only) if only.any() else iter(())
        return self._merged(results, len(only))

    def _results_of(
        self, rows: Ints, stresses: Held, working: bool = False
    ) -> Iterator[tuple[Ints | None, ZoneResult]]:
        """As `_results`, for nodes of one material and one stress each, which is given."""
        loads = self.loads
        for assessor in self.assessors:
            nodes = assessor.zone.nodes
            own = np.arange(len(rows)) if nodes is None else np.flatnonzero(nodes[rows])
            if len(own):
                span, held = slice(0, len(own)), {s: x[own] for s, x in stresses.items()}
                cases = [loads.read(cycle, span, 0, held) for cycle in loads.cycles]
                preloads = [loads.read_preload(cycle, span, 0, held) for cycle in loads.cycles]
                yield own, assessor.assess(cases, preloads, None, 0, working, to_keep=not working)

    def fields_of(self, rows: Ints, stresses: Held) -> Fields:
        """The fields that the mesh's `rows` would have with these tensors of each set."""
        return self._worst(self._results_of(rows, stresses), len(rows))

    def results_of(self, row: int, stresses: Held) -> list[ZoneResult]:
        return [each for _, each in self._results_of(np.array([row]), stresses, working=True)]

    def _worst(self, results: Iterator[tuple[Ints | None, ZoneResult]], count: int) -> Fields:
        if len(self.assessors) == self.loads.layers == 1:
            return next(results)[1].fields
        return self._merged(results, count)

    def _merged(self, results: Iterator[tuple[Ints | None, ZoneResult]], count: int) -> Fields:
        worst = blank(self._every_field, count)
        for rows, each in results:
            fields = each.fields
            if len(self.assessors) > 1:
                number = self.assessors.index(each.assessor)
                fields = fields | {"region": fields["safety_factor"] * 0 + number}
            keep_worse(worst, np.arange(count) if rows is None else rows, fields)
        return worst

    @cached_property
    def _every_field(self) -> Fields:
        """One row of each field that any zone has."""
        unloaded = [[np.zeros((1, 6))] * len(cycle.cases) for cycle in self.loads.cycles]
        fields: Fields = {}
        for assessor in self.assessors:
            fields |= assessor.assess(
                unloaded, [None] * len(unloaded), np.zeros(1, np.float32), to_keep=True
            ).fields
        return fields | ({"region": np.zeros(1)} if len(self.assessors) > 1 else {})

    def amplitudes(self, nodes: slice, gradient: None = None) -> Fields:
        """For each duty block, the stress whose gradient counts: the worst pair's largest
        principal amplitude. It is NaN, for no credit, where a node has several stresses."""
        from feapost.geometry.gradient import principal_amplitude

        method = replace(self.spec.method, criteria=("birger",))
        fields: Fields = {}
        cycles = self._cases(nodes, 0, {})
        if self.history:
            extremes, _ = self.history.extremes_of(cycles, [None] * len(cycles), brittle=False)
            cycles = [
                each[:2] if cycle.event else each
                for each, cycle in zip(extremes, self.loads.cycles, strict=True)
            ]
        for number, cycle in enumerate(cycles):
            pair = None
            if len(cycle) > 2:
                strength = self.spec.part.material.strength
                pair = assess_cycle(cycle, strength, Reduction(), method)["worst_pair"]
            amplitude = principal_amplitude(*of_pair(cycle, pair))
            if pair is not None:
                amplitude[np.isnan(pair[:, 0])] = np.nan
            if self.loads.layers > 1:
                amplitude[~np.isnan(self.loads.streams[0].read(nodes, 1)[:, 0])] = np.nan
            fields[Named(f"amplitude_{number}")] = amplitude
        return fields

    def results_at(self, row: int, gradient: Floats | None) -> list[ZoneResult]:
        """All that one node has, with their working values. `gradient` is the whole mesh's.

        Callers share the results, and must not change them.
        """
        own = None if gradient is None else gradient[row : row + 1]
        key = row, None if own is None else own.tobytes()
        if (found := self._kept.get(key)) is None:
            results = self._results(slice(row, row + 1), own, working=True)
            found = [each for _, each in results if not np.isnan(each.fields["safety_factor"][0])]
            if len(self._kept) >= _NODES_KEPT:
                self._kept.clear()
            self._kept[key] = found
        return found
