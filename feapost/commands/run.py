"""One run from end to end."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from feapost.assessment.spec import AssessmentSpec
from feapost.commands.safeguards import safeguarded
from feapost.model.errors import SettingsError
from feapost.model.outcome import RunOutcome
from feapost.runtime.spill import spilling_beside
from feapost.runtime.stamps import Stamps
from feapost.settings.pipeline import Settings
from feapost.verdict.given import Given
from feapost.writers.outputs import need_fields, write_outputs

if TYPE_CHECKING:
    from feapost.assessment.chunks import Spread


def execute(
    settings: Settings,
    chunk_size: int | None = None,
    spread: "Spread | None" = None,
    *,
    stamps: Stamps | None = None,
    own: Collection[Path] = (),
    returns_fields: bool = True,
) -> RunOutcome:
    """Read, assess and write. The chunks run on this process's threads unless `spread` is given.

    `stamps` holds the files as the caller saw them, and gains every other that is read. The outputs
    in `own` are replaced whatever they hold. A caller that takes only the summary says so with
    `returns_fields`: a large model's arrays then wait on disk, and a run without contours is lean.
    """
    lean = not (returns_fields or need_fields(settings.outputs))
    beside = None if returns_fields else next(iter(settings.outputs.values()), None)
    with safeguarded(settings, stamps, own) as guard, spilling_beside(beside):
        if "cycles" in settings.outputs and not settings.loading.history:
            raise SettingsError("cycles (--cycles) needs a [history]: this run counts no cycles.")
        # These take long enough to import for a kill to fall within it.
        from feapost.assessment.chunks import assess, on_threads
        from feapost.assessment.mesh_assessor import MeshAssessor
        from feapost.assessment.rehearsal import rehearse
        from feapost.loads.assembly import assemble_loads
        from feapost.verdict.history import check_gate
        from feapost.verdict.needed import needed_rows
        from feapost.verdict.summary import summarise

        rehearse()
        loads = assemble_loads(settings.loading)
        check_gate(loads, settings.gate)
        assessor = MeshAssessor(loads, for_assessment(settings, lean))
        guard.also_read(loads.paths)
        needed = partial(needed_rows, loads, settings.gate, settings.output.hot_spots, [])
        assessed = assess(assessor, spread or on_threads(chunk_size), needed)
        summary = summarise(loads, assessed, settings.gate, for_verdict(settings))
        counted = None
        if loads.history and {"report", "cycles"} & settings.outputs.keys():
            from feapost.assessment.history.shown import counted_at

            counted = counted_at(assessed, [spot.node for spot in summary.hot_spots])
        guard.done_reading(loads.paths)
        outcome = RunOutcome(loads.mesh, assessed.fields, summary)
        write_outputs(replace(outcome, counted=counted), settings.outputs, settings.output)
    return outcome


def for_assessment(settings: Settings, lean: bool = False) -> AssessmentSpec:
    of_report = ["partial_factors"] if "report" in settings.outputs else []
    return AssessmentSpec(
        loading=settings.loading,
        part=settings.part,
        regions=settings.regions,
        scope=settings.scope,
        method=settings.method,
        with_life=settings.with_life,
        extras=frozenset([] if lean else [*settings.output.fields, *of_report]),
        lean=lean,
    )


def for_verdict(settings: Settings) -> Given:
    return Given(
        title=settings.title,
        tables=settings.tables,
        folder=settings.base,
        loading=settings.loading,
        output=settings.output,
        outputs=settings.outputs,
        warnings=settings.warnings,
        doubts=settings.doubts,
    )
