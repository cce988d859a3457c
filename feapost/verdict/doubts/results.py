"""The doubts that only a run's results can raise."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from feapost.assessment.chunks import AssessedMesh
from feapost.loads.assembly import Loads
from feapost.loads.stress_set import stress_level
from feapost.model.arrays import Floats, Ints, highest, lowest, mises_coordinates
from feapost.model.doubts import Doubt
from feapost.model.numbers import worst_row
from feapost.model.outcome import UNLIMITED_LIFE
from feapost.verdict.requirements import Requirement

_ROUNDING = 1e-4  # of the stress: two exports of one load differ by less
_IDLE, _ABSURD = 100.0, 1e4  # safety factors
_MORE_DAMAGE = 0.1  # the share that uncounted reversals may add
_USUAL_SLOPE = 5.0


def result_doubts(
    loads: Loads, required: list[Requirement], assessed: AssessedMesh, spots: list[int]
) -> Iterator[Doubt]:
    yield from _no_load(loads, assessed)
    yield from _unassessed(loads, assessed, spots[0])
    yield from _without_birger(required, assessed)
    if "low_cycle" in assessed.fields:
        yield from _reversals(loads, required, assessed, spots)


def _no_load(loads: Loads, assessed: AssessedMesh) -> Iterator[Doubt]:
    fields, cap = assessed.fields, assessed.method.cap
    amplitude = highest(fields["birger_amplitude"])
    mean = max(highest(fields["birger_mean"]), -lowest(fields["birger_mean"]))
    least = lowest(fields["safety_factor"])
    criteria = set(assessed.assessors[0].criteria.names)
    fatigue_limit = assessed.zoning.zones[0].part.material.strength.fatigue_limit
    still = [c for c in loads.cycles if not (c.vibration or c.event) and len(set(c.cases)) == 1]
    if (amplitude <= _ROUNDING * mean or still) and criteria != {"static"}:
        block = f" in the block '{still[0].name}'" if still and still[0].name else ""
        yield Doubt(
            "no_amplitude",
            f"The stress amplitude is zero everywhere{block}, as if the same load case were "
            "given twice.",
            "Give the maximum and the minimum load, or one of them with --load-ratio.",
        )
    elif least >= _ABSURD or (
        least >= cap and _IDLE * highest(fields["birger_equivalent"]) <= fatigue_limit
    ):
        level = f"at the cap of {cap:g}" if least >= cap else f"above {_ABSURD:g}"
        yield Doubt(
            "at_cap",
            f"Every factor is {level}: the highest amplitude is {amplitude:.3g} MPa.",
            f"Check the load and the stress unit{', and each scale' if loads.history else ''}.",
        )
    elif loads.history and _IDLE * amplitude <= fatigue_limit:
        yield Doubt(
            "at_cap",
            f"The history hardly loads the part: its highest amplitude is {amplitude:.3g} MPa.",
            "Check each channel's scale: it must turn the record's unit, such as kN, into "
            "multiples of the load that its unit case was solved for.",
        )


def strays_text(ids: Ints, largest: float) -> str:
    return f"{_not_assessed(ids, largest)}: they are not in the mesh."


def _not_assessed(ids: Ints, largest: float) -> str:
    return f"{len(ids)} nodes have a stress, of up to {largest:.4g} MPa, that is not assessed"


def _unassessed(loads: Loads, assessed: AssessedMesh, critical: int) -> Iterator[Doubt]:
    ids, largest = loads.left_out(in_mesh=True)
    if len(ids):
        yield Doubt(
            "partial_model",
            f"{_not_assessed(ids, largest)}: they have none in another case.",
            "Request the stress for the same nodes in every step, or leave them out of the scope.",
            ids,
        )
    ids, largest = loads.left_out(in_mesh=False)
    if len(ids):
        cases = assessed.governing(critical).cases
        if largest > max(stress_level(case) for cycle in cases for case in cycle):
            yield Doubt(
                "partial_model",
                f"{strays_text(ids, largest)} That is more than the critical node has.",
                "Write the result with the whole mesh.",
            )


def _without_birger(required: list[Requirement], assessed: AssessedMesh) -> Iterator[Doubt]:
    """The σ = 0 planes do not see every amplitude, and the static check sees none."""
    blind = [e.zone for e in assessed.assessors if e.criteria.blind]
    gates = [(each.nodes, each.limit) for each in required if each.field == "safety_factor"]
    for zone, (nodes, least) in product(blind, gates):
        meets = (assessed.factor_in_scope >= least) & (True if nodes is None else nodes)
        equivalent = np.where(meets, assessed.fields["birger_equivalent"], np.nan)
        row = worst_row(equivalent, zone.nodes, highest=True)
        limit = zone.part.material.strength.fatigue_limit
        if row is not None and limit < least * equivalent[row]:
            yield Doubt(
                "criteria",
                f"Birger's criterion, which is left out, gives {limit / equivalent[row]:.3g} at "
                f"node {assessed.mesh.node_ids[row]}.",
                'Add "birger" to [method] criteria.',
            )
            return


def _ranges(signal: Floats) -> list[float]:
    """The ranges of the cycles of a signal that repeats, by rainflow counting."""
    from feapost.core.history.rainflow import count, schedule  # compiles, so only where needed

    cycles = count(np.ascontiguousarray(signal), schedule([len(signal)], [1.0], "repeat"))
    return [float(each) for each in cycles.range]


def _uncounted(cases: list[Floats], slope: float) -> float:
    """The damage of one node's lesser cycles, as a share of that of its largest."""
    path = mises_coordinates(np.concatenate(cases))
    path -= path.mean(axis=0)
    counted = [sorted(_ranges(path @ axis)) for axis in np.linalg.svd(path, False)[2][:3]]
    largest = max((ranges[-1] for ranges in counted if ranges), default=0.0)
    if not largest:
        return 0.0
    return max(sum((each / largest) ** slope for each in ranges[:-1]) for ranges in counted)


def _reversals(
    loads: Loads, required: list[Requirement], assessed: AssessedMesh, spots: list[int]
) -> Iterator[Doubt]:
    cycles, life = loads.cycles, assessed.fields["life_repeats" if loads.history else "life"]
    long = [
        k
        for k, cycle in enumerate(cycles)
        if len(cycle.cases) > 3 and not (cycle.vibration or cycle.event)
    ]
    shortest = worst_row(life, assessed.in_scope)
    if not long or shortest is None:
        return
    factor = assessed.fields.get("safety_factor_life")
    by_factor = None if factor is None else worst_row(factor, assessed.in_scope)
    factor_gated = any(each.field == "safety_factor_life" for each in required)
    if life[shortest] >= UNLIMITED_LIFE and not factor_gated:
        return
    for row in dict.fromkeys([shortest, *spots[:10], by_factor or shortest]):
        result = assessed.governing(row)
        table = result.assessor.zone.part.life
        for k in long:
            share = _uncounted(result.cases[k], (table and table.slope) or _USUAL_SLOPE)
            if life[row] / (1 + share) < life[shortest] / (1 + _MORE_DAMAGE):
                block = f"the block '{cycles[k].name}'" if cycles[k].name else "the list"
                yield Doubt(
                    "reversals",
                    f"The {len(cycles[k].cases)} cases of {block} count as one cycle, but at node "
                    f"{assessed.mesh.node_ids[row]} the stress reverses several times. Counting "
                    f"every cycle could give {1 + share:.3g} times the damage.",
                    'Have them counted: give the steps as [history] file = "FILE@all".',
                )
                return
