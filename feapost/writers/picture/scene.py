"""What a picture shows: a field with its scale, a spot to aim at, labels and a caption."""

from dataclasses import replace

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats
from feapost.model.errors import InputError, SettingsError, suggest
from feapost.model.fields import Named
from feapost.model.instances import node_name
from feapost.model.mesh import Mesh
from feapost.model.numbers import worst_row
from feapost.model.outcome import Outcome, RunOutcome
from feapost.model.summary import ComparisonSummary, RunSummary
from feapost.writers import scales
from feapost.writers.framing import MOST_LABELS, spot_labels, verdict_lines
from feapost.writers.scales import Layer, Scale
from feapost.writers.text import wording

_CHANGE = "safety_factor_change"
_CHANGE_SCALE = Scale(
    (-20, -10, -5, -1, 1, 5, 10, 20),
    ("#8c0d1e", "#e0261c", "#f4875e", "#fbcdb5", "#f4f1e4", "#c9e0ee", "#8cbfdd", "#4b9fd0",
     "#5577c0"),
    "linear",
)  # fmt: skip
_PLAIN = ("#443983", "#31688e", "#21918c", "#35b779", "#90d743", "#fde725")


@frozen(eq=False)
class Scene:
    mesh: Mesh
    values: Floats  # (n,): NaN where a node is not assessed
    layer: Layer
    labels: list[tuple[str, list[float]]]  # text and position; the camera aims at the first
    title: str
    caption: list[str]


def scene_of(outcome: Outcome, field: str | None = None, spot: int | None = None) -> Scene:
    """`spot` is a hot spot's rank. Without one, the aim is the lowest safety factor."""
    summary = outcome.summary
    if summary and not summary.has_coordinates:
        raise InputError(
            "The result has no coordinates, so there is nothing to draw. "
            "Give the run a mesh with --mesh."
        )
    run = summary if isinstance(summary, RunSummary) else None
    layer = _layer(outcome, field or (_CHANGE if _CHANGE in outcome.fields else "safety_factor"))
    labels = spot_labels(run) if run else []
    caption = verdict_lines(run) if run else []
    if isinstance(summary, ComparisonSummary):
        labels, caption = _change_labels(summary), [*wording.change_lines(summary)[:2]]
        caption[:0] = [f"{wording.verdict(summary)}."] if summary.gate.checks else []
    if spot is not None and not 1 <= spot <= len(labels):
        way_out = f"Choose from 1 to {len(labels)}" if labels else "It has none; leave --spot out"
        raise SettingsError(f"The result has no hot spot {spot}. {way_out}.")
    if labels:
        aim = labels[(spot or 1) - 1]
        labels = [aim, *(label for label in labels[:MOST_LABELS] if label is not aim)]
    else:
        labels = [_weakest_node(outcome)]
    caption += filter(None, [scales.bounds_line(outcome)])
    values = scales.assessed(outcome, layer.field)
    noise = outcome.fields.get(Named("within_noise"))
    if layer.field == _CHANGE and noise is not None and np.any((noise == 1) & (np.abs(values) > 1)):
        values = np.where(noise == 1, np.float32(0), values)
        caption.append("Where the load is too light to tell a change from noise, none is shown.")
    if layer.field != "safety_factor":
        caption.append("The labels give the safety factor.")
    return Scene(
        replace(outcome.mesh, node_sets={}, element_sets={}, cell_materials=None),
        outcome.fields["in_scope"] if layer.field == "in_scope" else values,
        layer,
        labels,
        summary.title if summary else "",
        caption,
    )


def _change_labels(summary: ComparisonSummary) -> list[tuple[str, list[float]]]:
    """The rows of the comparison's table. It sets peak against peak, which the field does not."""
    labels = []
    for spot in summary.spots:
        node = spot.node_before if spot.node_after is None else spot.node_after
        if spot.position is not None and node is not None:
            name = f"{'earlier ' * (spot.node_after is None)}node {node_name(node)}"
            old, new = ("–" if x is None else wording.factor(x) for x in (spot.before, spot.after))
            labels.append((f"{name}: {old} → {new}", spot.position))
    return labels


def _weakest_node(outcome: Outcome) -> tuple[str, list[float]]:
    factors, mesh = scales.assessed(outcome, "safety_factor"), outcome.mesh
    if (row := worst_row(factors)) is None:
        raise InputError("No node of the result has a safety factor, so there is nothing to draw.")
    text = wording.factor(float(factors[row]))
    if (before := outcome.fields.get(Named("safety_factor_before"))) is not None:
        text = f"{wording.factor(None if np.isnan(before[row]) else float(before[row]))} → {text}"
    return f"node {node_name(mesh.node_ids[row])}: {text}", mesh.points[row].tolist()


def _layer(outcome: Outcome, field: str) -> Layer:
    scalars = [name for name, values in outcome.fields.items() if values.ndim == 1]
    if field not in scalars:
        problem = "has several components" if field in outcome.fields else "is not in the result"
        hint = suggest("" if field in outcome.fields else field, scalars)
        raise SettingsError(f"The field '{field}' {problem}. {hint}")
    name = Named(field)
    if field == _CHANGE:
        return Layer(name, "Change of the safety factor, %", _CHANGE_SCALE)
    run = outcome if isinstance(outcome, RunOutcome) else None
    for layer in scales.layers(run) if run else ():
        if layer.field == field:
            return layer
    if field.startswith(("safety_factor", "partial_factor")):
        title = "Safety factor" if field == "safety_factor" else field
        return Layer(name, title, scales.factor_scale(run.summary if run else None))
    return Layer(name, field, _plain_scale(scales.assessed(outcome, name)))


def _plain_scale(values: Floats) -> Scale:
    """Equal bands over the range of a field that has no limit."""
    finite = values[np.isfinite(values)].astype(float)
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    step = (high - low) / len(_PLAIN) or abs(low) or 1.0
    digits = 1 - int(np.floor(np.log10(step)))
    edges = np.round(low + step * np.arange(1, len(_PLAIN)), digits)
    return Scale(tuple(edges.tolist()), _PLAIN, "linear")
