"""The gate's checks for a run."""

from collections.abc import Iterator

import numpy as np

from feapost.assessment.chunks import AssessedMesh
from feapost.model.arrays import Mask, mask_of
from feapost.model.errors import SettingsError
from feapost.model.fields import factor_of
from feapost.model.numbers import worst_row
from feapost.model.outcome import LACKS_DATA
from feapost.verdict.gate import Check, check
from feapost.verdict.requirements import Requirement


def low_cycle_gaps(assessed: AssessedMesh) -> Mask:
    """The nodes in scope that need a low-cycle assessment and lack its data."""
    gaps = mask_of(lambda flags: flags == LACKS_DATA, assessed.fields["low_cycle"])
    return gaps if assessed.in_scope is None else gaps & assessed.in_scope


def gate_checks(required: list[Requirement], assessed: AssessedMesh) -> list[Check]:
    on_factor = [each for each in required if each.field == "safety_factor"]
    on_life = [each for each in required if each.field != "safety_factor"]
    checks = list(_factor_checks(on_factor, assessed))
    if on_life:
        checks += [_life_check(each, assessed) for each in on_life]
        checks += [*_fracture(assessed), *_unknown_life(assessed)]
    return checks


def _factor_checks(required: list[Requirement], assessed: AssessedMesh) -> Iterator[Check]:
    """The general one first, unless the regions leave it no node."""
    factor = assessed.factor_in_scope
    for each in sorted(required, key=lambda each: not each.general):
        name = each.name
        if each.general and each.nodes is not None:
            if worst_row(factor, each.nodes) is None:
                continue
            name += " elsewhere"
        yield check(name, each.field, factor, each.nodes, each.limit, assessed.mesh.node_ids)


def _life_check(required: Requirement, assessed: AssessedMesh) -> Check:
    name, field, ids = required.name, required.field, assessed.mesh.node_ids
    if field not in assessed.fields:
        raise SettingsError(
            f"[gate] limits the {name}, which needs a number of cycles. "
            "Give [life] design_cycles, or [[duty]] blocks."
        )
    return check(name, field, assessed.fields[field], assessed.in_scope, required.limit, ids)


def _fracture(assessed: AssessedMesh) -> Iterator[Check]:
    """An S–N life knows nothing of a brittle part that breaks at its first peak load."""
    brittle = [zone for zone in assessed.zoning.zones if zone.part.material.strength.brittle]
    field, ids = factor_of("static"), assessed.mesh.node_ids
    if brittle and field in assessed.fields:
        counted = ~np.isnan(assessed.factor_in_scope)
        among = np.any([counted if z.nodes is None else z.nodes & counted for z in brittle], axis=0)
        fracture = check("static fracture", field, assessed.fields[field], among, 1, ids)
        if fracture.value is not None:
            yield fracture


def _unknown_life(assessed: AssessedMesh) -> Iterator[Check]:
    if (gaps := low_cycle_gaps(assessed)).any():
        node = int(assessed.mesh.node_ids[worst_row(assessed.factor_in_scope, gaps)])
        table = assessed.low_cycle_table
        message = f"life unknown: {gaps.sum()} nodes, such as {node}, need {table} data"
        yield Check("low-cycle data", "low_cycle", None, None, node, False, message)
