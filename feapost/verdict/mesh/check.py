"""The status of the mesh at given nodes."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from msgspec.structs import replace

from feapost.assessment.chunks import AssessedMesh
from feapost.assessment.zones import INTERIOR
from feapost.loads.assembly import Loads
from feapost.model.arrays import Fields
from feapost.model.numbers import worst_row
from feapost.model.summary import MeshRecord
from feapost.model.summary.mesh import RESOLVED_WITHIN
from feapost.settings.gate import Gate
from feapost.verdict.mesh.estimate import estimate
from feapost.verdict.mesh.gradient import too_coarse_for_gradient
from feapost.verdict.mesh.singular import singularity
from feapost.verdict.mesh.spot import Spot, spots_at
from feapost.verdict.values import plain

POLLUTED_RINGS = 2  # of cells round a peak, whose stress is no better than the peak's


class Finding(NamedTuple):
    row: int
    record: MeshRecord


def raised(assessed: AssessedMesh, row: int, growth: float) -> Fields:
    """The node's fields if every solved stress were `growth` times as high. The factor falls by
    more than that where a mean stress is held."""
    result, gradient = assessed.governing(row), assessed.fields.get("stress_gradient")
    return result.assessor.assess(
        [[case * growth for case in cycle] for cycle in result.given],
        [None if each is None else each * growth for each in result.preloads],
        None if gradient is None else gradient[row : row + 1],
        result.layer,
    ).fields


def examine(
    loads: Loads, gate: Gate, assessed: AssessedMesh, rows: Sequence[int]
) -> dict[int, Finding]:
    """By row. A stricter gate narrows what is called resolved; a looser one does not widen it."""
    target = min(RESOLVED_WITHIN, (gate.max_mesh_error or np.inf) / 100)
    spots = {spot.row: spot for spot in spots_at(loads, assessed, rows, target)}
    uphill = {row: top for row, spot in spots.items() if (top := _uphill(spot)) is not None}
    tops = spots_at(loads, assessed, list(uphill.values()), target)
    beyond = {spot.row: _record(spot) for spot in tops}
    found = {}
    for row in dict.fromkeys(rows):
        spot = spots.get(row)
        record = _record(spot) if spot else _unknown("the node has no cells")
        if row in uphill:
            record = _on_slope(record, beyond[uphill[row]], assessed.mesh.node_ids[uphill[row]])
        if record.status == "coarse" and record.error is not None:
            lowest = raised(assessed, row, 1 + record.error)["safety_factor"][0]
            record.lowest_factor = plain(min(lowest, assessed.fields["safety_factor"][row]))
        if record.status == "singular":
            record.at_distance |= bool(assessed.distance and assessed.distance.treated(row))
        elif spot:
            record.gradient_too_coarse = too_coarse_for_gradient(spot, record.error)
        found[row] = Finding(row, record)
    return found


def _unknown(reason: str) -> MeshRecord:
    return MeshRecord("unknown", None, None, None, reason)


def _record(spot: Spot) -> MeshRecord:
    record, done = _of_own_stress(spot), spot.assessed.distance
    if done is None or not done.converges(spot.row, spot.patch.rows):
        return record
    if done.treated(spot.row):
        # The error at the surface is not that of the path, which grows with the cells along it.
        error = plain(done.error(spot.row))
        size = plain(done.paths.sizes[done.path_of[spot.row]])
        if error > spot.target or record.status != "singular":
            status: Literal["coarse", "resolved"] = "coarse" if error > spot.target else "resolved"
            needed = plain(size * spot.target / error)
            return MeshRecord(status, error, size, needed, "the cells along the critical distance")
    return replace(record, at_distance=record.status == "singular")


def _of_own_stress(spot: Spot) -> MeshRecord:
    found = estimate(spot)
    size = plain(found.size) if found else None
    if sharp := singularity(spot):
        return MeshRecord("singular", None, size, None, sharp.cause, sharp.kind, sharp.way_out)
    if found is None or not np.isfinite(found.error):
        return _unknown("the cells here allow no estimate")
    error = plain(found.error)
    needed = plain(found.size_needed)
    return MeshRecord(
        "coarse" if error > spot.target else "resolved", error, size, needed, found.reason
    )


def _uphill(spot: Spot) -> int | None:
    """If a weaker node next to the spot is left out: the weakest such node within a few cells.

    What `surface_only` leaves out does not count, since a peak of the surface is a real one.
    """
    patch, factor = spot.patch, spot.assessed.fields["safety_factor"][spot.patch.rows]
    rules = [nodes for what, nodes in spot.assessed.zoning.exclusions.items() if what != INTERIOR]
    if not rules:
        return None
    weaker = np.any([nodes[patch.rows] for nodes in rules], axis=0)
    weaker &= factor < factor[patch.centre]
    rings = np.full(len(factor), POLLUTED_RINGS)
    np.minimum.at(
        rings, patch.mesh.connectivity, np.repeat(patch.rings, np.diff(patch.mesh.offsets))
    )
    if not weaker[rings == 0].any():
        return None
    return int(patch.rows[worst_row(factor, weaker & (rings < POLLUTED_RINGS))])


def _on_slope(own: MeshRecord, top: MeshRecord, node: int) -> MeshRecord:
    """The worse of a spot's own record and that of the node which its slope rises to."""

    def gravity(record: MeshRecord) -> tuple[int, float]:
        order = ("resolved", "unknown", "coarse", "singular")
        return order.index(record.status), record.error or 0

    record = own
    if top.status != "resolved" and gravity(top) > gravity(own):
        record = replace(top, size=own.size or top.size)
        if top.status == "singular":
            record.reason = f"{top.reason} just outside the scope"
            record.way_out = (
                f"Leave out at least {POLLUTED_RINGS + 1} elements round it, or remove the cause."
            )
    return replace(record, slope_to=int(node))
