"""`feapost compare`: has this revision of a design become weaker than the last?"""

import dataclasses
import math
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np
from msgspec import structs

from feapost._frozen import frozen
from feapost._version import __version__
from feapost.commands.compare.revisions import contour_places, read_revision
from feapost.commands.old_verdicts import verdicts_set_aside
from feapost.commands.own_files import check_outputs
from feapost.model.criteria import CRITERIA
from feapost.model.errors import InputError, SettingsError
from feapost.model.fields import HISTORY_LIVES, Named, factor_of
from feapost.model.numbers import shown_against
from feapost.model.outcome import SUMMARY_FORMAT, Outcome
from feapost.model.summary import (
    Change,
    Check,
    ComparisonSummary,
    RunSummary,
    SpotChange,
    Unmatched,
)
from feapost.runtime.files import Writer, write_all
from feapost.runtime.progress import progress
from feapost.runtime.stamps import stamps_of, watching
from feapost.settings.gate import check_codes
from feapost.settings.output import VERDICT_KEYS, Output
from feapost.verdict.comparison.comparability import doubt_records, notes, own_doubts
from feapost.verdict.comparison.revision import (
    Revision,
    Summaries,
    carried_fields,
    change,
    compare_spots,
    counted_factor,
    difference_fields,
)
from feapost.verdict.comparison.weakening import (
    Tolerance,
    on_one_mesh,
    weakened_places,
    within_noise,
)
from feapost.verdict.gate import gate_record
from feapost.writers.outputs import write_contours, write_summary_as
from feapost.writers.text.wording import QUANTITIES

_MOST_OTHER_PLACES = 10  # that are shown beside the listed hot spots


@frozen
class Limits:
    """The most that each may fall, in per cent."""

    max_drop: float | None = None  # the lowest safety factor, and that at the design life
    max_spot_drop: float | None = None  # the safety factor at any place
    max_life_drop: float | None = None  # the shortest life

    def __post_init__(self) -> None:
        for name, value in dataclasses.asdict(self).items():
            if value is not None and not (math.isfinite(value) and value >= 0):
                raise SettingsError(
                    f"--{name.replace('_', '-')} is {value:g}. Give a drop in per cent, from 0."
                )


def compare(
    before: Path, after: Path, limits: Limits, output: Output, accept: Collection[str] = ()
) -> ComparisonSummary:
    """Only the outputs that are named get written. `accept` has the codes of doubts."""
    named = output.paths(Path.cwd(), "")
    targets = {key: path for key, path in named.items() if getattr(output, key) is not None}
    verdicts = [path for key, path in targets.items() if key in VERDICT_KEYS]
    with verdicts_set_aside(verdicts, [before, after]):
        check_codes(accept)
        check_outputs(targets.values(), [before, after])
        progress("Reading the results")
        with watching(stamps_of([before, after])):
            old, old_summary = read_revision(before, limits.max_spot_drop is not None)
            new, new_summary = read_revision(after, limits.max_spot_drop is not None)
        summaries = old_summary, new_summary
        for path, own in zip((before, after), summaries, strict=True):
            check_outputs(targets.values(), contour_places(path, own))
        progress("Mapping one mesh on the other")
        forward, backward = carried_fields(old, new), carried_fields(new, old)
        factors = [counted_factor(each[0]) if each else None for each in (forward, backward)]
        spots = compare_spots(old, new, *factors)
        changes = {
            name: Change(
                old.worst[name],
                new.worst[name],
                change(old.worst[name].value, new.worst[name].value),
            )
            for name in QUANTITIES
            if name in old.worst and name in new.worst
        }
        checks, tolerance = _lowest_checks(new, changes, summaries, limits), None
        if limits.max_spot_drop is not None:
            same_mesh = on_one_mesh(old, new) if forward else _same_count(*summaries)
            tolerance = Tolerance.of(limits.max_spot_drop, new, same_mesh)
            checks += (listed := _spot_checks(spots, tolerance, same_mesh))
            if factors[0] is not None:
                others = weakened_places(old, new, factors[0], tolerance, same_mesh)
                failed = {check.node for check in listed if not check.passed}
                others = [place for place in others if place.node_after not in failed]
                spots += others[:_MOST_OTHER_PLACES]
                checks += _other_checks(others[:_MOST_OTHER_PLACES], tolerance.percent)
        checks += _further_checks(old, new, summaries, limits, bool(checks))
        doubts = doubt_records(new_summary, own_doubts(old, new, summaries, tolerance), accept)
        summary = ComparisonSummary(
            format_version=SUMMARY_FORMAT,
            kind="comparison",
            version=__version__,
            title=f"{after.name} against {before.name}",
            before=str(before),
            after=str(after),
            changes=changes,
            spots=spots,
            without_counterpart=Unmatched(int((~forward[1]).sum()), int((~backward[1]).sum()))
            if forward and backward
            else None,
            has_coordinates=new.diagonal is not None,
            gate=gate_record(limits.max_drop, checks, doubts),
            doubts=doubts,
            warnings=[
                *(doubt.message for doubt in doubts),
                *notes(*summaries),
                *_warnings(new, spots, limits),
            ],
            outputs={key: str(path) for key, path in targets.items()},
        )
        writers: dict[Path, Writer] = {}
        for key, target in targets.items():
            if key != "vtu":
                writers[target] = partial(write_summary_as, key, summary)
            elif forward is None or new.mesh is None or new.fields is None:
                raise InputError("A difference field (-o) needs two .vtu files, not summaries.")
            else:
                fields = difference_fields(new.fields, *forward)
                earlier = counted_factor(forward[0])
                noise = within_noise(new, earlier, limits.max_spot_drop, on_one_mesh(old, new))
                noise &= ~np.isin(new.mesh.node_ids, [c.node or 0 for c in checks if not c.passed])
                fields[Named("within_noise")] = noise.astype(np.float32)
                outcome = Outcome(new.mesh, fields, summary)
                writers[target] = partial(write_contours, outcome=outcome, name=target)
        write_all(writers)
    return summary


def _same_count(old: RunSummary | None, new: RunSummary | None) -> bool:
    return old is not None and new is not None and old.node_count == new.node_count


def _drop(name: str, field: str, percent: float | None, node: int | None, limit: float) -> Check:
    if percent is None:
        return Check(name, field, limit, None, node, False, f"{name}: nothing to compare with")
    moved = f"{'fell' if percent < 0 else 'rose'} by {shown_against(abs(percent), limit)} %"
    message = f"{name}: {moved if percent else 'unchanged'}, and may fall by {limit:g} %"
    return Check(name, field, limit, -percent + 0.0, node, -percent <= limit + 1e-9, message)


def _lowest_checks(
    new: Revision, changes: dict[str, Change], summaries: Summaries, limits: Limits
) -> list[Check]:
    lives = [name for name in ("life", *HISTORY_LIVES) if name in changes]
    if limits.max_life_drop is not None and not lives and not new.life_unknown:
        raise InputError("--max-life-drop needs a life in both results. Run them with [life].")
    limit_of: dict[str, float | None] = {
        "safety_factor": limits.max_drop,
        "safety_factor_life": limits.max_drop,
        **dict.fromkeys(lives, limits.max_life_drop),
    }
    checks = [
        _drop(QUANTITIES[name].lower(), name, each.change_percent, each.after.node, limit)
        for name, each in changes.items()
        if (limit := limit_of.get(name)) is not None
    ]
    earlier, later = (side.criteria if side else {} for side in summaries)
    if limits.max_drop is not None and earlier.keys() - later.keys():
        # The criterion that was dropped may have governed, and would hide a fall of the others.
        for name, criterion in CRITERIA.items():
            if (old := earlier.get(name)) and (now := later.get(name)):
                percent = change(old.value, now.value)
                field, node = factor_of(name), now.node
                checks.append(
                    _drop(f"factor by {criterion.name}", field, percent, node, limits.max_drop)
                )
    return checks


def _spot_checks(spots: list[SpotChange], tolerance: Tolerance, same_mesh: bool) -> list[Check]:
    """One for each listed hot spot of the later result, and for each earlier one that fell."""
    checks = []
    for spot in spots:
        matters = spot.after is not None and tolerance.matters(spot.before, spot.after)
        if (node := spot.node_after) is not None:
            name = f"hot spot at node {node}"
        elif matters and not same_mesh:  # on one mesh, every node is compared anyway
            name = f"hot spot at node {spot.node_before} of the earlier mesh"
        else:
            continue
        check = _drop(name, "safety_factor", spot.change_percent, node, tolerance.percent)
        if not (check.passed or matters or same_mesh):
            message = f"{name}: too lightly loaded to tell a change from that of the mesh"
            check = structs.replace(check, passed=True, message=message)
        checks.append(check)
    return checks


def _other_checks(places: list[SpotChange], limit: float) -> list[Check]:
    message = f"elsewhere: no place fell by more than {limit:g} %"
    return [
        _drop(f"place at node {node}", "safety_factor", place.change_percent, node, limit)
        for place in places
        if (node := place.node_after) is not None
    ] or [Check("elsewhere", "safety_factor", limit, None, None, True, message)]


def _further_checks(
    old: Revision, new: Revision, summaries: Summaries, limits: Limits, gated: bool
) -> list[Check]:
    """What the later run has lost, however little its factors fell."""
    checks = []
    if new.life_unknown and (limits.max_life_drop is not None or (gated and not old.life_unknown)):
        message = f"life unknown: {new.life_unknown} nodes need [low_cycle] data"
        message += ", or [strain_life] under a history"
        checks.append(Check("low-cycle data", "low_cycle", None, None, None, False, message))
    if limits.max_spot_drop is not None and not (gated or checks):
        raise InputError("--max-spot-drop finds no hot spot in the later result. Use --max-drop.")
    earlier, later = summaries
    if gated and earlier and later:
        met = {(each.name, each.limit) for each in earlier.gate.checks if each.passed}
        for each in later.gate.checks:
            if not each.passed and (each.name, each.limit) in met:
                message = f"the run's own gate, which was met before: {each.message}"
                checks.append(structs.replace(each, name=f"own gate: {each.name}", message=message))
    return checks


def _warnings(after: Revision, spots: list[SpotChange], limits: Limits) -> list[str]:
    warnings = []
    if after.life_unknown:
        warnings.append(f"The life of {after.life_unknown} nodes of the later run is unknown.")
    if limits.max_drop is not None and limits.max_spot_drop is None:
        fallen = [s for s in spots[1:] if (s.change_percent or 0) < -limits.max_drop]
        if fallen:
            warnings.append(
                f"Besides the lowest, {len(fallen)} of the hot spots fell by more than "
                f"{limits.max_drop:g} %. --max-spot-drop gates those too."
            )
    return warnings
