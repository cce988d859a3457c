"""The summary of a run: its verdict, its hot spots, and all that is needed to repeat it."""

import json
from typing import Any

import msgspec
import numpy as np

from feapost._version import __version__
from feapost.assessment.chunks import AssessedMesh
from feapost.assessment.worst_result import LIFE_FIELDS
from feapost.loads.assembly import Loads
from feapost.model.arrays import Floats, count_nan, pieces
from feapost.model.criteria import CRITERIA
from feapost.model.fields import factor_of
from feapost.model.instances import bases_of, with_node_names
from feapost.model.numbers import worst_row
from feapost.model.outcome import SUMMARY_FORMAT
from feapost.model.summary import (
    DoubtRecord,
    Excluded,
    HotSpot,
    LifeRecord,
    OutputRecord,
    RunSummary,
)
from feapost.runtime.progress import progress
from feapost.runtime.spill import let_go_of_all
from feapost.settings.gate import Gate
from feapost.verdict.basis import (
    assumed_of_part,
    assumptions,
    cycle_record,
    input_record,
    method_record,
    part_record,
)
from feapost.verdict.checks import gate_checks, low_cycle_gaps
from feapost.verdict.criteria_limits import phase_caution, textbook_notes
from feapost.verdict.doubts.records import doubt_records, stray_notes
from feapost.verdict.gate import gate_record
from feapost.verdict.given import Given
from feapost.verdict.history import history_record
from feapost.verdict.hot_spot import hot_spot_rows, hot_spots_at, lowest_factors
from feapost.verdict.mesh.verdict import judge_mesh
from feapost.verdict.mesh.words import notes as mesh_notes
from feapost.verdict.notes import result_notes, settings_notes
from feapost.verdict.requirements import requirements
from feapost.verdict.values import plain, worst


def summarise(loads: Loads, assessed: AssessedMesh, gate: Gate, given: Given) -> RunSummary:
    progress("Finding the hot spots")
    fields, mesh, ids, in_scope = (
        assessed.fields,
        assessed.mesh,
        assessed.mesh.node_ids,
        assessed.in_scope,
    )
    count = given.output.hot_spots
    lowest = lowest_factors(loads, assessed, count and count + 1)  # the mesh check needs one more
    rows = hot_spot_rows(loads, assessed, count, lowest)
    examined = rows or [worst_row(assessed.factor_in_scope) or 0]
    records = hot_spots_at(loads, gate, assessed, examined)
    critical, spots = records[0], records[: len(rows)]

    required = requirements(gate, mesh, assessed.zoning)
    checks = gate_checks(required, assessed)
    progress("Checking the mesh")
    let_go_of_all()
    of_mesh = judge_mesh(loads, gate, assessed, required, examined, lowest)
    checks += of_mesh.checks
    for record, found in zip(records, of_mesh.records, strict=True):
        record.mesh = found
        record.notes += mesh_notes(found)
    let_go_of_all()
    doubts = doubt_records(loads, gate, given, assessed, examined)
    let_go_of_all()
    with_rows = list(zip(examined, records, strict=True))
    caution = phase_caution(loads, assessed, required, with_rows)
    warnings = [
        *(doubt.message for doubt in doubts),
        *loads.warnings,
        *settings_notes(given.warnings, gate, assessed),
        *result_notes(loads, gate, assessed, critical),
        *textbook_notes(loads, assessed, required, with_rows),
        *stray_notes(loads, doubts),
        *filter(None, [caution]),
    ]
    without = count_nan(fields["safety_factor"])
    unassessed = count_nan(assessed.factor_in_scope)
    general, *regions = map(part_record, assessed.assessors)
    held = fields.get("safety_factor_held")
    summary = RunSummary(
        format_version=SUMMARY_FORMAT,
        kind="run",
        version=__version__,
        title=given.title,
        min_safety_factor=critical.safety_factor,
        critical_node=critical.node,
        instances=bases_of(mesh.instances) or msgspec.UNSET,
        critical_position=critical.position,
        governing_criterion=critical.governing_criterion,
        critical_frequency=_frequency(loads, critical),
        nodes_assessed=mesh.node_count - unassessed,
        nodes_without_stress=without,
        nodes_excluded=unassessed - without,
        has_coordinates=loads.has_coordinates,
        bounds=_bounds(mesh.points) if loads.has_coordinates else None,
        gate=gate_record(
            gate.min_safety_factor, checks, msgspec.convert(doubts, list[DoubtRecord])
        ),
        doubts=doubts,
        criteria={
            name: worst(fields[factor_of(name)], in_scope, ids)
            for name in CRITERIA
            if factor_of(name) in fields
        },
        held=None if held is None else worst(held, in_scope, ids),
        life=_life(assessed) if "low_cycle" in fields else None,
        hot_spots=spots,
        mesh=of_mesh.summary,
        excluded=[
            Excluded(what, int(nodes.sum()), worst(fields["safety_factor"], nodes, ids))
            for what, nodes in assessed.zoning.exclusions.items()
        ],
        warnings=list(dict.fromkeys(filter(None, warnings))),
        phase_caution=caution or msgspec.UNSET,
        assumptions=assumptions(loads, assessed),
        assumed=assumed_of_part(assessed, critical.region),
        inputs=[input_record(stream) for stream in loads.streams if not stream.is_imaginary],
        cycles=[cycle_record(cycle) for cycle in loads.cycles],
        history=history_record(loads) or msgspec.UNSET,
        method=method_record(assessed),
        material=general.material,
        strength=general.strength,
        reduction=general.reduction,
        life_model=general.life_model,
        regions=regions,
        settings=json.loads(json.dumps(given.tables, default=str)),
        settings_folder=str(given.folder),
        output=OutputRecord(given.output.hot_spots, given.output.surface_only),
        outputs={key: str(path) for key, path in given.outputs.items()},
    )
    if len(mesh.instances) > 1:
        _name_nodes(summary)
    return summary


def _name_nodes(value: Any) -> Any:
    """Put INSTANCE.LABEL for the id in every sentence of a record."""
    if isinstance(value, msgspec.Struct):
        for key in value.__struct_fields__:
            msgspec.structs.force_setattr(value, key, _name_nodes(getattr(value, key)))
    elif isinstance(value, list):
        return [_name_nodes(each) for each in value]
    return with_node_names(value) if type(value) is str else value


def _frequency(loads: Loads, critical: HotSpot) -> float | None:
    """That of the harmonic cycle that governs, if one does."""
    cycle = next((c for c in loads.cycles if c.name == critical.duty_block), loads.cycles[0])
    return None if cycle.frequency is None else plain(cycle.frequency)


def _bounds(points: Floats) -> list[list[float]]:
    """The lowest and the highest x, y, z."""
    few = np.concatenate([_outermost(points[rows]) for rows in pieces(points)])
    return plain([few.min(axis=0), few.max(axis=0)])


def _outermost(points: Floats) -> Floats:
    """Fewer points with the same bounds. NumPy reduces long rows far faster than rows of three."""
    whole = len(points) // 256 * 256
    wide = points[:whole].reshape(-1, 768)
    extremes = [f(wide, axis=0).reshape(-1, 3) for f in (np.min, np.max)] if whole else []
    return np.concatenate([*extremes, points[whole:]])


def _life(assessed: AssessedMesh) -> LifeRecord:
    fields, ids = assessed.fields, assessed.mesh.node_ids
    found = {
        name: worst(fields[name], assessed.in_scope, ids, highest=name == "damage")
        for name in LIFE_FIELDS
        if name in fields
    }
    return LifeRecord(**found, nodes_lacking_low_cycle_data=int(low_cycle_gaps(assessed).sum()))
