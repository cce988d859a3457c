"""The fields that can be drawn, and their colour bands. Red is kept for a limit that is not met."""

from typing import Literal

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.criteria import CRITERIA
from feapost.model.fields import HISTORY_LIVES, Field, FieldName, all_fields
from feapost.model.outcome import Outcome, RunOutcome
from feapost.model.summary import RunSummary, known

GREY = "#a9a9a9"
_DARK_RED, _RED = "#8c0d1e", "#e0261c"
_MET = ("#fdc34b", "#f3ec8a", "#b2dd8b", "#62c2a8", "#4b9fd0", "#5577c0")
_NEUTRAL = ("#fde725", "#90d743", "#35b779", "#21918c", "#31688e", "#443983")


@frozen
class Scale:
    """Bands from the worst to the best. A value on an edge belongs to the better band."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]  # one more than edges
    blend: Literal["inverse", "log", "linear"]  # what is taken to vary linearly between nodes
    sign: int = 1  # −1 where a higher value is worse
    limit: float | None = None

    def bands(self, values: Floats | float) -> Ints:
        edges = self.sign * np.array(self.edges, np.float32)
        return np.searchsorted(edges, self.sign * np.asarray(values, np.float32), side="right")


@frozen
class Layer:
    field: FieldName
    title: str
    scale: Scale


def limits(summary: RunSummary, field: str) -> list[float]:
    """What the gate requires of a field, ascending. Regions may have limits of their own."""
    checks = summary.gate.checks
    return sorted({c.limit for c in checks if c.field == field and c.limit is not None})


def _rounded(values: Floats, digits: int) -> list[float]:
    return list(dict.fromkeys(float(f"{value:.{digits}g}") for value in values))


def factor_scale(summary: RunSummary | None, field: str = "safety_factor") -> Scale:
    """Red below the strictest requirement, or below 1. The other bands span a few times that."""
    limit = max(limits(summary, field) if summary else (), default=1.0)
    top = max(4 * limit, min(3 * summary.min_safety_factor, summary.method.cap) if summary else 0)
    steps = limit * (top / limit) ** np.array([0.13, 0.3, 0.5, 0.73, 1.0])
    edges = (limit, *_rounded(steps, 2))
    colours = (_RED, *_MET[: len(edges)])
    if limit > 1:
        edges, colours = (1.0, *edges), (_DARK_RED, *colours)
    return Scale(edges, colours, "inverse", limit=limit)


def _decades(limit: float, sign: int) -> Scale:
    edges = tuple(limit * 10.0 ** (sign * step) for step in range(len(_MET)))
    return Scale(edges, (_RED, *_MET), "log", sign, limit)


def _neutral(values: Floats, sign: int) -> Scale:
    top = float(np.fmax.reduce(values, initial=0)) or 1.0
    edges = _rounded(np.linspace(0, top, len(_NEUTRAL) + 1)[1:-1], 2)[::sign]
    return Scale(tuple(edges), _NEUTRAL[::-sign], "linear", sign)


def assessed(outcome: Outcome, field: FieldName) -> Floats:
    """A field with NaN at the nodes that are out of scope."""
    values, in_scope = outcome.fields[field], outcome.fields.get("in_scope")
    return values if in_scope is None else np.where(in_scope == 1, values, np.float32(np.nan))


def bounds_line(outcome: Outcome) -> str | None:
    """For a caption, where a history was not counted at every node."""
    if "skipped" not in outcome.fields or not (count := np.sum(assessed(outcome, "skipped") == 1)):
        return None
    return f"{count} nodes were not counted: their lives, damage and factors are safe bounds."


def _scale(outcome: RunOutcome, field: Field) -> Scale:
    summary = outcome.summary
    if field.scale == "neutral":
        return _neutral(assessed(outcome, field.name), field.sign)
    if field.scale == "factor":
        of_criterion = field.name.removeprefix("safety_factor_") in CRITERIA
        return factor_scale(summary, "safety_factor" if of_criterion else field.name)
    ungated = 1.0
    if field.name == "life" and (model := summary.life_model):
        ungated = model.values["design_cycles"] or model.values["knee_cycles"]
    if field.name in HISTORY_LIVES and (history := known(summary.history)):
        design = {"life_hours": history.hours, "life_units": history.length}
        ungated = design.get(field.name) or history.repeats
    strictest = max if field.bad == "low" else min
    return _decades(strictest(limits(summary, field.name), default=ungated), field.sign)


def _title(summary: RunSummary, field: Field) -> str:
    history = known(summary.history)
    return f"Life, {history.unit}" if history and field.name == "life_units" else field.title


def layers(outcome: RunOutcome) -> list[Layer]:
    """The run's fields that have a scale. The governing safety factor comes first."""
    return [
        Layer(field.name, _title(outcome.summary, field), _scale(outcome, field))
        for name, field in all_fields().items()
        if field.scale and name in outcome.fields
    ]
