"""Which unresolved peaks can change the verdict, and the gate's check of them."""

from typing import NamedTuple

from feapost.assessment.chunks import AssessedMesh
from feapost.loads.assembly import Loads
from feapost.model.arrays import Fields
from feapost.model.fields import HISTORY_LIVES
from feapost.model.numbers import shown_against
from feapost.model.outcome import UNLIMITED_LIFE
from feapost.model.summary import Check, MeshCaveat, MeshRecord, MeshSummary
from feapost.settings.gate import Gate
from feapost.verdict.mesh import words
from feapost.verdict.mesh.candidates import MOST_PEAKS, REACH, candidates
from feapost.verdict.mesh.check import Finding, examine, raised
from feapost.verdict.requirements import Requirement
from feapost.verdict.values import plain

_MARGIN = 2  # times the estimate, which is no bound, where the gate asks if a peak can matter


class MeshVerdict(NamedTuple):
    records: list[MeshRecord]  # of the rows that were asked for
    summary: MeshSummary
    checks: list[Check]  # none without `max_mesh_error`


def judge_mesh(
    loads: Loads,
    gate: Gate,
    assessed: AssessedMesh,
    required: list[Requirement],
    listed: list[int],
    lowest: list[int],
) -> MeshVerdict:
    limit = gate.max_mesh_error
    rows, unchecked = candidates(assessed, required, limit is not None, lowest)
    found = examine(loads, gate, assessed, [*rows, *listed])
    critical, factor = found[rows[0]], assessed.factor_in_scope
    margin = 1 if limit is None else _MARGIN
    counting = [critical] if factor[critical.row] < assessed.method.cap else []
    counting += [
        found[row]
        for row in rows[1:]
        if found[row].record.status != "resolved"
        and _can_matter(assessed, required, found[row], factor[critical.row], margin)
    ]
    caveats = [
        _caveat(loads, assessed, required, each, each is critical)
        for each in counting
        if each.record.status != "resolved" and not each.record.at_distance
    ]
    caveats.sort(key=_gravity)
    summary = MeshSummary(critical.record, len(rows), unchecked, caveats)
    checks = [] if limit is None else [_check(assessed, required, summary, critical.row, limit)]
    return MeshVerdict([found[row].record for row in listed], summary, checks)


def _gravity(caveat: MeshCaveat) -> tuple[bool, float]:
    lowest = caveat.mesh.lowest_factor
    return caveat.mesh.status == "unknown", caveat.safety_factor if lowest is None else lowest


def _at(required: list[Requirement], row: int) -> list[Requirement]:
    return [each for each in required if each.nodes is None or each.nodes[row]]


def _meets(required: Requirement, fields: Fields, row: int = 0) -> bool:
    """An unknown life does not."""
    value = fields[required.field][row]
    return bool(value <= required.limit if required.field == "damage" else value >= required.limit)


def _can_matter(
    assessed: AssessedMesh,
    required: list[Requirement],
    found: Finding,
    lowest: float,
    margin: float,
) -> bool:
    error = found.record.error
    fields = raised(assessed, found.row, REACH if error is None else 1 + margin * error)
    return fields["safety_factor"][0] < lowest or not all(
        _meets(each, fields) for each in _at(required, found.row)
    )


def _caveat(
    loads: Loads, assessed: AssessedMesh, required: list[Requirement], found: Finding, first: bool
) -> MeshCaveat:
    row, record, own = found.row, found.record, _at(required, found.row)
    node, factor = int(assessed.mesh.node_ids[row]), plain(assessed.fields["safety_factor"][row])
    fields = raised(assessed, row, REACH if record.error is None else 1 + record.error)
    missed = [x.name for x in own if _meets(x, assessed.fields, row) and not _meets(x, fields)]
    limit = max((x.limit for x in own if x.field == "safety_factor"), default=None)
    also = "".join(_on_life(each, fields) for each in own if each.field != "safety_factor")
    message = words.sentence(factor, record, limit, also=also)
    brief = words.finding(record, f"at node {node}", limit, also)
    brief = brief.replace(": it may", f": its factor of {shown_against(factor, limit or 1)} may")
    if record.status == "coarse" and record.size_needed:
        brief += f" (refine to {words.length(record.size_needed)})"
    return MeshCaveat(
        node=node,
        position=plain(assessed.mesh.points[row]) if loads.has_coordinates else None,
        safety_factor=factor,
        mesh=record,
        may_miss=missed,
        brief=brief,
        message=message if first else f"Node {node} has {message}",
    )


def _on_life(required: Requirement, fields: Fields) -> str:
    value = plain(fields[required.field][0])
    if value is None:
        return f", and the {required.name} in the low-cycle range"
    is_life = required.field in ("life", *HISTORY_LIVES)
    if is_life and value >= UNLIMITED_LIFE * 0.999:
        return ""
    way = "short" if is_life else "high" if required.field == "damage" else "low"
    unit = " cycles" * (required.field == "life")
    return f", and the {required.name} as {way} as {shown_against(value, required.limit)}{unit}"


def _check(
    assessed: AssessedMesh, required: list[Requirement], mesh: MeshSummary, row: int, limit: float
) -> Check:
    """It fails on whatever is not shown to be within the limit."""

    def check(passed: bool, text: str, value: float | None = None, at: int | None = None) -> Check:
        return Check("mesh error", "mesh_error", limit, value, at, passed, f"mesh error: {text}")

    allowed, cap = f"at most {limit:g} % allowed", assessed.method.cap
    for caveat in mesh.caveats:
        if caveat.mesh.status == "singular":
            text = f"singular at node {caveat.node}, at {caveat.mesh.reason}; {allowed}"
            return check(False, text, at=caveat.node)
    errors = [(x.mesh.error, x.node) for x in mesh.caveats if x.mesh.error is not None]
    at_cap = assessed.factor_in_scope[row] >= cap
    if mesh.critical.error is not None and not at_cap:
        errors.append((mesh.critical.error, int(assessed.mesh.node_ids[row])))
    error, node = max(errors, default=(0, None))
    value = plain(100 * error)
    measured = f"{shown_against(value, limit)} % at node {node}, {allowed}"
    if value > limit:
        return check(False, measured, value, node)
    if assessed.mesh.cell_count == 0:
        return check(False, "unknown, since the inputs have no cells. Give the mesh with --mesh")
    for caveat in mesh.caveats:
        if caveat.mesh.status == "unknown":
            text = f"unknown at node {caveat.node}, since {caveat.mesh.reason}; {allowed}"
            return check(False, text, at=caveat.node)
    if mesh.peaks_unchecked:
        text = f"unknown at {mesh.peaks_unchecked} peaks, since only {MOST_PEAKS[True]} are checked"
        return check(False, f"{text}. Narrow the scope")
    needed = REACH * max((x.limit for x in required if x.field == "safety_factor"), default=0)
    if cap < needed:
        text = f"unknown, since the cap of {cap:g} hides peaks that may count"
        return check(False, f"{text}. Raise [method] cap to {needed:g}")
    if node is None:
        why = "every factor is at the cap" if at_cap else "the critical distance is used"
        return check(True, f"no peak to estimate it at, since {why}")
    return check(True, measured, value, node)
