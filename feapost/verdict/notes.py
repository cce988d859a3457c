"""Notes: what the user should know of a run, but which does not stop its gate."""

from collections.abc import Iterable

import numpy as np

from feapost.assessment.chunks import AssessedMesh
from feapost.assessment.zone_assessor import ZoneAssessor
from feapost.loads.assembly import Loads
from feapost.model.arrays import count_nan, highest, lowest, pieces
from feapost.model.criteria import CRITERIA
from feapost.model.fields import factor_of
from feapost.model.numbers import worst_row
from feapost.model.outcome import SEARCHED
from feapost.model.summary import (
    HotSpot,
)
from feapost.settings.gate import Gate
from feapost.verdict.checks import low_cycle_gaps
from feapost.verdict.distance import distance_notes
from feapost.verdict.doubts.objections import notes_of
from feapost.verdict.requirements import requirements, under_general_gate


def result_notes(loads: Loads, gate: Gate, assessed: AssessedMesh, critical: HotSpot) -> list[str]:
    fields, notes = assessed.fields, distance_notes(assessed)
    without = count_nan(fields["safety_factor"])
    if without:
        notes.append(
            f"{without} of {assessed.mesh.node_count} nodes have no stress. They are NaN in the "
            "results, and the verdict says nothing about them."
        )
    rest = (
        under_general_gate(assessed.mesh, assessed.zoning)
        if gate.min_safety_factor is None
        else None
    )
    if rest is not None and (row := worst_row(assessed.factor_in_scope, rest)) is not None:
        notes.append(
            "Only regions have a required factor. Elsewhere nothing is required, and the lowest is "
            f"{fields['safety_factor'][row]:.3g} at node {assessed.mesh.node_ids[row]}. "
            "Give [gate] min_safety_factor."
        )
    if gate.max_mesh_error and not requirements(gate, assessed.mesh, assessed.zoning):
        notes.append(
            "Only the mesh is gated: a pass says nothing of the part's strength. "
            "Give --require, or [gate] min_safety_factor."
        )
    if not loads.has_coordinates:
        notes.append(
            "The inputs have no coordinates: the points of the VTU are placeholders, and the hot "
            "spots are simply the lowest nodes. Give the mesh with --mesh or [cases] mesh."
        )
    if assessed.zoning.needs_gradient and critical.location == "interior":
        notes.append(
            f"The critical node {critical.node} is below the surface, where the stress gradient "
            "earns no credit. The standard rates the surface: see [scope] surface_only."
        )
    if "low_cycle" in fields and factor_of("static") in fields:
        row = worst_row(fields[factor_of("static")], assessed.in_scope)
        if row is not None and fields[factor_of("static")][row] < 1:
            notes.append(
                f"The static factor at node {assessed.mesh.node_ids[row]} is below 1: the part "
                "yields or breaks there at its peak load, whatever its fatigue life."
            )
    if "low_cycle" in fields and (count := int(low_cycle_gaps(assessed).sum())):
        notes.append(
            f"{count} nodes are in the low-cycle range and have no life (NaN): the S–N curve does "
            f"not hold there. Give a {assessed.low_cycle_table} table."
        )
    if any(each.curves and each.history and each.curves.rule.cyclic for each in assessed.assessors):
        in_scope = ~np.isnan(assessed.factor_in_scope)
        if np.fmin.reduce(fields["safety_factor_life"][in_scope], initial=np.inf) == SEARCHED:
            notes.append(
                f"The factor at the design life is at least {SEARCHED:g}: strain–life is not "
                "searched further, so the node named with it need not be the weakest."
            )
    return notes


def _zone_notes(assessor: ZoneAssessor, gate: Gate) -> list[str]:
    part, method = assessor.zone.part, assessor.criteria.method
    notes = [*part.warnings, *notes_of(assessor.zone, method)]
    if assessor.curves:
        notes += assessor.curves.warnings
        notes += [doubt.message for doubt in assessor.curves.doubts if not gate.on_life]
    if method.overload == "working" and not assessor.held.in_run:
        notes.append(
            'overload = "working" holds nothing here: there is no [cases] preload and no '
            "residual stress. A preload that is solved within the cases grows with them."
        )
    if method.compressive_credit and part.material.strength.curve != "linear":
        notes.append("[method] compressive_credit has no effect with a curved diagram.")
    return notes


def settings_notes(given: Iterable[str], gate: Gate, assessed: AssessedMesh) -> list[str]:
    """Those `given` when the settings were read, and those that need the zones."""
    notes = list(given)
    for assessor in assessed.assessors:
        own = _zone_notes(assessor, gate)
        notes += [assessor.zone.prefix + text for text in own if text not in notes]
    for region in assessed.zoning.regions:
        if region.part is None and region.min_safety_factor is None:
            notes.append(f"[[region]] '{region.name}' has no effect: it changes nothing.")
    numbers = assessed.mesh.cell_materials
    if numbers is not None and len(assessed.assessors) == 1 and lowest(numbers) < highest(numbers):
        found = np.unique(np.concatenate([np.unique(numbers[rows]) for rows in pieces(numbers)]))
        notes.append(
            f"The model has the material numbers {', '.join(map(str, found[:10]))}, "
            "all assessed as one material. A [[region]] with material_number gives each its own."
        )
    if "birger" not in assessed.assessors[0].criteria.names:
        if assessed.method.mean_stress == "peak":
            notes.append("[method] mean_stress has no effect without Birger's criterion.")
        if all(CRITERIA[key].blind for key in assessed.assessors[0].criteria.names):
            notes.append(
                "Without Birger's criterion the result can be unsafe: the planes do not see every "
                'stress amplitude. Add "birger" to [method] criteria.'
            )
    return notes
