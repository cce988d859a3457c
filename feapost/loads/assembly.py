"""The load cycles of a run, on one mesh, ready to be read span by span."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.loads import matching
from feapost.loads.chosen_sets import ChosenSets
from feapost.loads.cycles import Cycle, Held, cycles_of, read_case
from feapost.loads.doubts import (
    channel_doubts,
    channel_notes,
    phase_doubts,
    ramp_doubts,
    set_doubts,
    size_doubts,
    twice_doubts,
)
from feapost.loads.files import Opener, OpenFile, unit_doubts
from feapost.loads.joining import placeholder_mesh, shared_mesh, with_instances
from feapost.loads.stress_set import Stream, stress_level
from feapost.model.arrays import Floats, Ints, Mask, rows_where, taken
from feapost.model.doubts import Doubt
from feapost.model.fields import FieldName
from feapost.model.ids import distinct
from feapost.model.mesh import Mesh
from feapost.runtime.progress import progress
from feapost.runtime.spill import let_go_of_all
from feapost.settings.cases import CycleSpec, LoadSpec
from feapost.settings.history import HistorySpec
from feapost.settings.sources import Source


@frozen(eq=False)
class LoadHistory:
    """The events are those of the run's cycles that have one."""

    spec: HistorySpec
    design_life: dict[
        FieldName, float
    ]  # that the damage is of, by each field of life that is known


@frozen(eq=False, kw_only=True)
class Loads:
    """The stresses stay in the files. `doubts` samples them, so it is found only when asked for."""

    mesh: Mesh
    has_coordinates: bool  # if not, the mesh is a grid of the node ids
    cycles: list[Cycle]
    has_blocks: bool  # of a duty, or of a sweep
    streams: list[Stream]
    layers: int  # the most stresses that one node has
    with_stress: Mask | None  # in every case; None for all nodes
    files: list[OpenFile]
    meshed: set[OpenFile]  # the files whose own cells the mesh has
    whole_files: list[list[Stream]]  # that are a cycle each
    notes: tuple[str, ...]  # on the cases and their units
    selection_doubts: tuple[Doubt, ...]
    history: LoadHistory | None = None

    @property
    def paths(self) -> list[Path]:
        """Every file that is read, those that the user did not name included."""
        events = [cycle.event for cycle in self.cycles if cycle.event and cycle.event.channels]
        results = [path for one in self.files for path in (one.file.path, *one.file.companions)]
        return results + [path for event in events for path in (event.path, *event.companions)]

    @property
    def warnings(self) -> list[str]:
        of_sets = [text for stream in self.streams for text in stream.records.warnings]
        of_files = [text for one in self.files for text in one.file.warnings]
        return [*of_files, *of_sets, *self.orders, *self.notes, *channel_notes(self.cycles)]

    @property
    def orders(self) -> list[str]:
        """A sentence for each file whose order of components had to be assumed."""
        assumed = {s.opened.file.path.name: s.records.assumed_order for s in self.streams}
        return [
            f"{name} does not name its components. Their order is taken to be {' '.join(order)}; "
            "--component-order gives another."
            for name, order in assumed.items()
            if order
        ]

    @property
    def doubts(self) -> list[Doubt]:
        return [
            *(
                doubt
                for one in self.files
                if one.file.sets
                for doubt in one.unsettled(one.file.doubts)
            ),
            *set_doubts(self.cycles, self.streams),
            *unit_doubts(self.files),
            *size_doubts(self.cycles),
            *twice_doubts(self.cycles),
            *phase_doubts(self.cycles),
            *channel_doubts(self.cycles),
            *(doubt for streams in self.whole_files for doubt in ramp_doubts(streams)),
            *self.selection_doubts,
        ]

    def read(self, cycle: Cycle, nodes: slice, layer: int, held: Held) -> list[Floats]:
        return cycle.read(nodes, layer, held)

    def read_preload(self, cycle: Cycle, nodes: slice, layer: int, held: Held) -> Floats | None:
        return read_case(cycle.preload, nodes, layer, held) if cycle.preload else None

    def left_out(self, in_mesh: bool) -> tuple[Ints, float]:
        """The nodes whose stress cannot be assessed, and its highest `stress_level`: those of the
        mesh that have none in another case, or else those that are not in the mesh."""
        found, largest = [np.empty(0, np.int64)], 0.0
        for stream in self.streams if self.with_stress is not None else ():
            if in_mesh:
                rows = rows_where(np.logical_not, np.asarray(self.with_stress))
                rows = stream.row_map.every_row(rows) if stream.row_map else rows
            else:
                rows = stream.row_map.strays if stream.row_map else np.empty(0, np.int64)
            rows = np.sort(rows)
            found.append(taken(stream.records.node_ids, rows))
            for part in np.split(rows, np.flatnonzero(np.diff(rows >> 16)) + 1):
                largest = max(largest, stress_level(stream.take(part)) * stream.weight)
        return distinct(np.concatenate(found)), largest


def assemble_loads(spec: LoadSpec) -> Loads:
    """Open the files, select the sets and join them by node id."""
    progress("Opening the results")
    opener = Opener(spec.stress_unit, spec.length_unit, spec.mesh)
    chosen, cycles, given_mesh = _opened(spec, opener)
    if opener.join_instances():
        chosen, cycles, given_mesh = _opened(spec, opener)
    _weigh(cycles)
    of_events = (note for cycle in cycles if cycle.event for note in cycle.event.notes)
    notes = (*_repeated_cases(cycles), *opener.check_units(), *of_events)

    progress("Reading the mesh")
    files, streams = opener.files, chosen.streams
    real_mesh, meshed = shared_mesh(files, given_mesh)
    has_coordinates = real_mesh is not None
    mesh = real_mesh or placeholder_mesh(streams[0].records.node_ids)
    mesh = with_instances(mesh, opener.instances)

    matching.refuse_plane_on_solids(streams, mesh)
    matching.fill_midsides(streams, mesh, chosen.ids)
    matching.join_to_mesh(streams, mesh, meshed, has_coordinates)
    with_stress, layers = matching.coverage(streams, mesh, meshed)
    matching.check_parts(streams, layers)
    let_go_of_all()
    return Loads(
        mesh=mesh,
        has_coordinates=has_coordinates,
        cycles=cycles,
        has_blocks=(spec.is_duty and not spec.history) or len(cycles) > 1,
        streams=streams,
        layers=layers,
        with_stress=with_stress,
        files=files,
        meshed=meshed,
        whole_files=chosen.whole_files,
        notes=notes,
        selection_doubts=tuple(chosen.doubts),
        history=LoadHistory(spec.history, _design_life(cycles)) if spec.history else None,
    )


def _opened(spec: LoadSpec, opener: Opener) -> tuple[ChosenSets, list[Cycle], OpenFile | None]:
    chosen = ChosenSets(opener)
    cycles = [cycle for each in spec.cycles for cycle in _cycles_of(each, chosen)]
    return chosen, cycles, opener.open(Source(spec.mesh)) if spec.mesh else None


def _cycles_of(spec: CycleSpec, chosen: ChosenSets) -> list[Cycle]:
    if spec.event is None:
        return cycles_of(spec, chosen.select)
    from feapost.loads.events import event_of

    return [event_of(spec, spec.event, chosen.select)]


def _design_life(cycles: list[Cycle]) -> dict[FieldName, float]:
    """A duty's blocks take no time: they occur during its events."""
    events = [(cycle.event, cycle.count or 1.0) for cycle in cycles if cycle.event]
    life: dict[FieldName, float] = {"life_repeats": events[0][1] if len(cycles) == 1 else 1.0}
    if all(event.duration for event, _ in events):
        life["life_hours"] = sum((event.duration or 0) * count for event, count in events) / 3600
    if all(event.length for event, _ in events):
        life["life_units"] = sum((event.length or 0) * count for event, count in events)
    return life


def _weigh(cycles: list[Cycle]) -> None:
    for cycle in cycles:
        for stream, weight in cycle.terms:
            stream.weight = max(stream.weight, abs(weight))


def _repeated_cases(cycles: list[Cycle]) -> Iterator[str]:
    for cycle in cycles:
        if not (cycle.vibration or cycle.event) and len(set(cycle.cases)) < len(cycle.cases):
            twice = next(i for i, case in enumerate(cycle.cases) if cycle.cases.count(case) > 1)
            yield f"The same set is given twice: {cycle.labels[twice]}. Check the selectors."
