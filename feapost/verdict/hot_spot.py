"""One node's result in full, as the summary has it for each hot spot."""

import numpy as np
from msgspec import UNSET

from feapost.assessment.chunks import AssessedMesh
from feapost.assessment.zone_assessor import ZoneResult
from feapost.geometry.hot_spots import find_hot_spots
from feapost.geometry.surface import on_surface
from feapost.loads.assembly import Loads
from feapost.model.arrays import Fields, matrix
from feapost.model.criteria import CRITERIA
from feapost.model.fields import HISTORY_LIVES, FieldName, Named, factor_of
from feapost.model.instances import LABELS, instance_of
from feapost.model.numbers import shown_against
from feapost.model.outcome import LACKS_DATA
from feapost.model.summary import HotSpot
from feapost.settings.gate import Gate
from feapost.verdict.distance import distance_record, spot_notes
from feapost.verdict.history import shortest_lives
from feapost.verdict.planes import analysis_plane, candidate_planes, pair_of
from feapost.verdict.values import plain

WEAK_PLANE_ASSUMPTION = 0.2  # of out_of_plane_ratio
FAR_FROM_PROPORTIONAL = 0.3  # of nonproportionality
_OPTIONAL_FIELDS: tuple[FieldName, ...] = (
    "safety_factor_held",
    "stress_gradient",
    "failure_probability",
    "nonproportionality",
    "life",
    *HISTORY_LIVES,
    "damage",
    "safety_factor_life",
    "safety_factor_life_held",
    "equivalent_amplitude",
)


def factors_at(fields: Fields, row: int) -> dict[str, float]:
    found = {name: fields.get(factor_of(name)) for name in CRITERIA}
    return {
        name: plain(values[row])
        for name, values in found.items()
        if values is not None and not np.isnan(values[row])
    }


def governing_block(result: ZoneResult) -> int:
    block = result.fields.get("duty_block")
    return 0 if block is None else int(block[0]) - 1


def held_stresses(preload: bool, residual: bool) -> str:
    return " and ".join(["the preload"] * preload + ["the residual stress"] * residual)


def _meaning(factor: float, criterion: str, result: ZoneResult, gate: Gate) -> str:
    part, method = result.assessor.zone.part, result.assessor.criteria.method
    cap, overload = method.cap, method.overload
    residual = bool(part.residual_stress) and (criterion != "static" or factor >= cap)
    preload = result.preloads[governing_block(result)] is not None
    what, held = "All loads and the residual stress" if residual else "All loads", ""
    if overload == "amplitude":
        what, held = "The amplitude", "the mean stress"
    elif overload == "working" and (preload or residual):
        what, held = "The working load", held_stresses(preload, residual)
    if held:
        what = f"With {held} held, {what.lower()}"
    if factor >= cap:
        return f"{what} could grow at least {cap:g} times before any limit is reached here."
    limit = "the fatigue limit"
    if criterion == "static":
        limit = "fracture" if part.material.strength.brittle else "yield"
    if factor >= 1:
        times = shown_against(factor, gate.min_safety_factor or 1)
        return f"{what} could grow {times} times before {limit} is reached here."
    if factor == 0 and held:
        return f"{limit.capitalize()} is reached here by {held} alone."
    return f"{what} must fall to {shown_against(100 * factor, 100)} % to stay below {limit} here."


def _terms(criterion: str, result: ZoneResult) -> dict[str, float]:
    """The stresses of the governing criterion, where the hot spot has no keys for them."""
    number = governing_block(result)
    if criterion != "static":
        block = result.blocks[number]
        found = {term.name: block.get(Named(term.name)) for term in CRITERIA[criterion].fields}
        return {
            name: plain(values[0])
            for name, values in found.items()
            if values is not None and values.ndim == 1 and np.isfinite(values[0])
        }
    tensors = np.array([matrix(case[0]) for case in result.cases[number]], float)
    if not np.isfinite(tensors).all():
        return {}
    low, middle, high = np.linalg.eigvalsh(tensors).T
    if result.assessor.zone.part.material.strength.brittle:
        return {"largest_principal": plain(high.max()), "least_principal": plain(low.min())}
    squares = (high - middle) ** 2 + (middle - low) ** 2 + (high - low) ** 2
    return {"largest_von_mises": plain(np.sqrt(squares.max() / 2))}


def _notes(assessed: AssessedMesh, row: int, result: ZoneResult) -> list[str]:
    fields, notes = assessed.fields, spot_notes(assessed, row)
    ratio = result.fields["out_of_plane_ratio"][0]
    if ratio > WEAK_PLANE_ASSUMPTION and "gough_pollard" in result.assessor.criteria.names:
        notes.append(
            f"The stress is not plane here (out-of-plane ratio {ratio:.2f}), so the σ = 0 planes "
            "and Gough–Pollard are approximate."
        )
    if "nonproportionality" in fields and fields["nonproportionality"][row] > FAR_FROM_PROPORTIONAL:
        notes.append(
            f"The load path is far from proportional ({fields['nonproportionality'][row]:.2f}), "
            "so no pair of cases describes it."
        )
    if result.assessor.zone.needs_gradient:
        reasons = [reason for reason, nodes in assessed.no_gradient.items() if nodes[row]]
        notes += [f"The stress gradient is taken as 0, with no credit: {r}." for r in reasons[:1]]
    if "low_cycle" in fields and fields["low_cycle"][row] == LACKS_DATA:
        table = assessed.low_cycle_table
        notes.append(f"This is low-cycle fatigue, and without {table} data it has no life.")
    return notes


def hot_spot_rows(loads: Loads, assessed: AssessedMesh, count: int, lowest: list[int]) -> list[int]:
    """The first of the `lowest_factors`. Under a history, the shortest lives follow the first."""
    rows = lowest[:count]
    if not (loads.history and rows):
        return rows
    undamaged = [row for row in rows if assessed.fields["damage"][row] == 0]
    lives = shortest_lives(loads, assessed, count)
    return list(dict.fromkeys([rows[0], *lives, *undamaged]))[:count]


def lowest_factors(loads: Loads, assessed: AssessedMesh, count: int) -> list[int]:
    factor, cap = assessed.factor_in_scope, assessed.method.cap
    if loads.has_coordinates:
        return [int(row) for row in find_hot_spots(assessed.mesh, factor, count, cap)]
    return [int(row) for row in np.argsort(factor, kind="stable")[:count] if factor[row] < cap]


def hot_spots_at(
    loads: Loads, gate: Gate, assessed: AssessedMesh, rows: list[int]
) -> list[HotSpot]:
    """Ranked in the order of `rows`."""
    locations: list[str | None] = [None] * len(rows)
    if assessed.mesh.cell_count:
        outside = on_surface(assessed.mesh, np.array(rows))
        locations = ["surface" if flag else "interior" for flag in outside]
    return [
        _hot_spot(loads, gate, assessed, row, rank, location)
        for rank, (row, location) in enumerate(zip(rows, locations, strict=True), 1)
    ]


def _hot_spot(
    loads: Loads, gate: Gate, assessed: AssessedMesh, row: int, rank: int, location: str | None
) -> HotSpot:
    """The stresses are those of the governing block of the node's governing result."""
    fields, cap = assessed.fields, assessed.method.cap
    result = assessed.governing(row)
    number = governing_block(result)
    block, cycle = result.blocks[number], result.cases[number]
    factors = factors_at(fields, row)
    criterion = min((name for name in factors if CRITERIA[name].governs), key=factors.__getitem__)
    factor = plain(fields["safety_factor"][row])
    node = int(assessed.mesh.node_ids[row])
    instance = instance_of(node, assessed.mesh.instances)
    return HotSpot(
        rank=rank,
        node=node,
        instance=instance or UNSET,
        label=node % LABELS if instance else UNSET,
        position=plain(assessed.mesh.points[row]) if loads.has_coordinates else None,
        region=result.assessor.zone.name or None,
        safety_factor=factor,
        governing_criterion=criterion,
        factors=factors,
        meaning=_meaning(factor, criterion, result, gate),
        amplitude=plain(fields["birger_amplitude"][row]),
        mean=plain(fields["birger_mean"][row]),
        birger_equivalent=plain(fields["birger_equivalent"][row]),
        k_sigma=plain(np.ravel(result.reduction.k_sigma)[0]),
        k_tau=plain(np.ravel(result.reduction.k_tau)[0]),
        critical_plane_normal=plain(result.fields["critical_plane_normal"][0]),
        out_of_plane_ratio=plain(result.fields["out_of_plane_ratio"][0]),
        analysis_plane=analysis_plane(block, pair_of(block, "gough_pollard"), cycle),
        planes=candidate_planes(block, cap),
        **{name: plain(fields[name][row]) for name in _OPTIONAL_FIELDS if name in fields},
        terms=_terms(criterion, result) or UNSET,
        critical_distance=distance_record(assessed, row) or UNSET,
        notes=_notes(assessed, row, result),
        worst_pair=[int(case) for case in fields["worst_pair"][row]]
        if "worst_pair" in fields
        else None,
        duty_block=loads.cycles[number].name if "duty_block" in fields else None,
        location=location,
    )
