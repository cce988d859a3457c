"""Two results side by side: their worst values, their hot spots, and the difference field."""

import numpy as np

from feapost._frozen import frozen
from feapost.geometry.mapping import carry
from feapost.model.arrays import Fields, Floats, Mask
from feapost.model.fields import FieldName, Named
from feapost.model.mesh import Mesh
from feapost.model.numbers import exact
from feapost.model.summary import RunSummary, SpotChange, Worst

# The earlier and the later one. Contours that another program has saved have none.
Summaries = tuple[RunSummary | None, RunSummary | None]

# Hot spots nearer than this share of the model's diagonal can be one place that has moved.
SAME_PLACE = 0.05
_TRACE = 1e-3  # the weight from which a skipped node has a part in a mapped value
# The fields that go over to the other mesh, and whether as reciprocals, which follow the stress.
_CARRIED: dict[FieldName, bool] = {
    "safety_factor": True,
    "safety_factor_life": True,
    "life": True,
    "life_hours": True,
    "life_units": True,
    "life_repeats": True,
    "damage": False,
}


@frozen
class Spot:
    node: int
    safety_factor: float
    position: list[float] | None


@frozen(eq=False)
class Revision:
    """One side of a comparison. From a summary alone it has no mesh and no fields."""

    worst: dict[str, Worst]  # by field; always has `safety_factor`
    spots: list[Spot]
    diagonal: float | None  # None without coordinates
    life_unknown: int  # nodes that lack low-cycle data
    mesh: Mesh | None = None
    fields: Fields | None = None

    @property
    def lowest(self) -> float:
        return self.worst["safety_factor"].value

    def factor_in_scope(self) -> Floats:
        """NaN where a node is not assessed. Only for a revision with fields."""
        assert self.fields is not None
        in_scope = self.fields.get("in_scope", 1) == 1
        return np.where(in_scope, self.fields["safety_factor"], np.nan).astype(np.float32)

    @property
    def bounded(self) -> Mask:
        """The nodes that hold a safe bound in place of a counted result. Only with fields."""
        return _bounded(self.fields or {})


def _bounded(fields: Fields) -> Mask:
    return fields["skipped"] == 1 if "skipped" in fields else np.zeros(1, bool)


def change(before: float | None, after: float | None) -> float | None:
    """In per cent of `before`."""
    if before is None or after is None or (before == 0 and after != 0):
        return None
    return 0.0 if after == before else 100 * (after - before) / before


def carried_fields(source: Revision, target: Revision) -> tuple[Fields, Mask] | None:
    """The source's main fields on the target's mesh, and which nodes have a counterpart."""
    if source.mesh is None or target.mesh is None or source.fields is None:
        return None
    own = {name: source.fields[name].astype(float) for name in _CARRIED if name in source.fields}
    with np.errstate(divide="ignore"):
        columns = [1 / x if _CARRIED[name] else x for name, x in own.items()]
        # Noise as weights: shape functions of either sign must not cancel to look like none.
        bounded = source.bounded * (1 + np.random.default_rng(0).random(len(columns[0])))
        values = np.column_stack([*columns, bounded] if bounded.any() else columns)
        by_id = source.diagonal is None or target.diagonal is None
        carried, found = carry(source.mesh, values, target.mesh, by_id)
        touched = np.abs(carried[:, -1]) > _TRACE
        # Quadratic shape functions overshoot, and must not leave the range of the real values.
        carried = np.clip(carried, np.fmin.reduce(values), np.fmax.reduce(values))
        fields = {
            name: (1 / x if _CARRIED[name] else x).astype(np.float32)
            for name, x in zip(own, carried.T, strict=False)
        }
    if bounded.any():
        fields["skipped"] = touched.astype(np.float32)
    return fields, found


def counted_factor(fields: Fields) -> Floats:
    """NaN where it is only a bound."""
    return np.where(_bounded(fields), np.float32(np.nan), fields["safety_factor"])


def difference_fields(after: Fields, before: Fields, found: Mask) -> Fields:
    """On the later mesh. The change is in per cent, and NaN without a counterpart, or where
    either side has only a bound."""
    change = 100 * (after["safety_factor"] / before["safety_factor"] - 1)
    fields: Fields = {Named("safety_factor_change"): change}
    if (bounded := _bounded(after) | _bounded(before)).any():
        change[bounded] = np.nan
        fields["skipped"] = bounded.astype(np.float32)
    for name in _CARRIED:
        if name in after and name in before:
            fields |= {name: after[name], Named(f"{name}_before"): before[name]}
    fields[Named("has_counterpart")] = found.astype(np.float32)
    return fields | ({"in_scope": after["in_scope"]} if "in_scope" in after else {})


def paired_spots(before: Revision, after: Revision) -> dict[int, int]:
    """Index of a later spot -> index of the earlier one at that place; the nearest go first."""
    reach = SAME_PLACE * max(before.diagonal or 0, after.diagonal or 0)

    def distance(old: Spot, new: Spot) -> float:
        if old.position is None or new.position is None:
            return 0.0 if old.node == new.node else np.inf
        return float(np.linalg.norm(np.subtract(old.position, new.position)))

    pairs: dict[int, int] = {}
    for gap, new, old in sorted(
        (distance(a, b), j, i)
        for i, a in enumerate(before.spots)
        for j, b in enumerate(after.spots)
    ):
        if gap <= reach and new not in pairs and old not in pairs.values():
            pairs[new] = old
    return pairs


def _value_at(spot: Spot, mesh: Mesh | None, other: Floats | None) -> float | None:
    if mesh is None or other is None:
        return None
    values = other[mesh.node_ids == spot.node]  # a file of the surface lacks an interior spot
    return None if len(values) == 0 or np.isnan(values[0]) else exact(values[0])


def compare_spots(
    before: Revision,
    after: Revision,
    before_on_after: Floats | None,
    after_on_before: Floats | None,
) -> list[SpotChange]:
    """Each hot spot of either result. One that only one has meets the other's field there."""
    pairs = paired_spots(before, after)

    records = []
    for index, spot in enumerate(after.spots):
        old = before.spots[pairs[index]] if index in pairs else None
        earlier = old.safety_factor if old else _value_at(spot, after.mesh, before_on_after)
        records.append(
            SpotChange(
                status="both" if old else "new",
                position=spot.position,
                node_before=old.node if old else None,
                node_after=spot.node,
                before=earlier,
                after=spot.safety_factor,
                change_percent=change(earlier, spot.safety_factor),
            )
        )
    for index, spot in enumerate(before.spots):
        if index not in pairs.values():
            later = _value_at(spot, before.mesh, after_on_before)
            records.append(
                SpotChange(
                    status="gone",
                    position=spot.position,
                    node_before=spot.node,
                    node_after=None,
                    before=spot.safety_factor,
                    after=later,
                    change_percent=change(spot.safety_factor, later),
                )
            )
    return records
