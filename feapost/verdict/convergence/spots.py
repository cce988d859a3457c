"""Each hot spot followed from mesh to mesh."""

import math
from dataclasses import replace

from feapost._frozen import frozen
from feapost.model.numbers import exact
from feapost.model.summary.convergence import MeshResult, SpotTrend
from feapost.verdict.comparison.revision import paired_spots
from feapost.verdict.convergence.richardson import (
    LEAST_RATIO,
    Extrapolation,
    extrapolate,
)
from feapost.verdict.convergence.solve import Solve, formal_order


@frozen
class Sample:
    """A hot spot on one mesh."""

    solve: Solve
    row: int
    size: float  # 0 without elements
    utilisation: float


Track = list[Sample]  # from the coarsest to the finest; without the meshes that lack the place


def _sample(solve: Solve, row: int) -> Sample:
    return Sample(solve, row, solve.size_at(row) or 0.0, float(solve.utilisation[row]))


def _counterpart(own: Sample, other: Solve, paired: int | None) -> Sample | None:
    position = own.solve.mesh.points[own.row]
    row = other.peak_near(position) if paired is None else int(other.rows[paired])
    if row is None or not (found := _sample(other, row)).size:
        return None
    if own.solve.on_slope(own.row) or (paired is None and other.on_slope(row)):
        # On a slope, as at the scope's edge, each mesh has its node at another height.
        (value,), _ = other.utilisation_at(position[None])
        if value > 0 and (there := _sample(other, other.nearest(position))).size:
            return replace(there, utilisation=float(value))
    return found


def tracks(solves: list[Solve]) -> list[Track]:
    """The hot spots of the last mesh, and those of the others that it lacks or resolves worse."""
    found: list[Track] = []
    taken: set[tuple[Solve, int]] = set()
    for lead in reversed(solves):
        pairs = {s: paired_spots(s.revision, lead.revision) for s in solves if s is not lead}
        for index, row in enumerate(lead.rows.tolist()):
            if (lead, row) in taken:
                continue
            own = _sample(lead, row)
            met = (_counterpart(own, s, pair.get(index)) for s, pair in pairs.items() if own.size)
            track = [own, *filter(None, met)]
            last = next((each for each in track if each.solve is solves[-1]), None)
            if last is own or last is None or last.size >= LEAST_RATIO * own.size:
                found.append(sorted(track, key=lambda each: -each.size))
                taken |= {(each.solve, each.row) for each in track}
                taken |= {
                    (s, int(s.rows[pair[index]])) for s, pair in pairs.items() if index in pair
                }
    return sorted(found, key=lambda track: -track[-1].utilisation)


def _singular(sample: Sample) -> bool:
    """Whether the run found a singularity there, from the geometry and the supports."""
    if sample.solve.critical_distance:  # the stress is taken clear of it
        return False
    summary, position = sample.solve.summary, sample.solve.mesh.points[sample.row]
    return any(
        spot.mesh and spot.mesh.status == "singular"
        for spot in (summary.hot_spots if summary else ())
        if spot.position and math.dist(spot.position, position) <= sample.size
    )


def _meaning(track: Track, found: Extrapolation, singular: bool) -> str:
    values = [each.utilisation for each in track]
    step = 100 * abs(values[found.used[0]] / values[found.used[:2][-1]] - 1)
    remedy = "Model the radius, use the critical distance, or leave the place out."
    if singular:
        return f"The run on the finest mesh found a singularity, so no mesh converges. {remedy}"
    match found.status:
        case "converges" if found.order is None:
            return "The finest meshes agree so closely that there is no order to observe."
        case "converges":
            return f"It converges with order {found.order:.2g}."
        case "assumed":
            return (
                "Two meshes cannot prove convergence, so order 1 is assumed. Add one whose "
                "elements there are half as large."
            )
        case "coarse":
            return (
                f"The stress still changes by {step:.0f} % in the last step and has not settled. "
                "Halve the elements there."
            )
        case "oscillates":
            return (
                "The stress rises and falls from mesh to mesh. Refine further, with elements of "
                "the same shape."
            )
        case "diverges":
            return (
                f"The stress keeps rising, by {step:.0f} % in the last step (order "
                f"{found.order:.2g}): a singularity, or a radius that is "
                f"not yet resolved. {remedy}"
            )
    if len(track) == 1:
        return f"Only {track[0].solve.name} assesses this place with solid or shell elements."
    return (
        f"The elements there are {track[0].size:.3g} to {track[-1].size:.3g} mm, which is no "
        f"refinement. Make them at least {LEAST_RATIO:g} times smaller at each step, better 2."
    )


def _trend(rank: int, track: Track) -> SpotTrend:
    finest = track[-1]
    values = [each.utilisation for each in track]
    if not finest.size:
        found = Extrapolation("unrefined", [0], at_most=values[0])
    else:
        formal = formal_order(finest.solve.element_at(finest.row))
        found = extrapolate([each.size for each in track], values, formal, noisy=rank > 1)
    singular = found.status != "diverges" and _singular(finest)
    if singular:
        found = Extrapolation("diverges", found.used, found.order)
    meshes = [
        MeshResult(
            each.solve.name,
            int(each.solve.mesh.node_ids[each.row]),
            exact(each.size),
            exact(1 / each.utilisation),
            used=place in found.used,
        )
        for place, each in enumerate(track)
    ]
    return SpotTrend(
        rank=rank,
        position=[*map(exact, finest.solve.mesh.points[finest.row])],
        status=found.status,
        meshes=meshes,
        order=found.order,
        order_used=found.order_used,
        extrapolated=exact(1 / found.limit) if found.limit else None,
        gci=None if found.uncertainty is None else found.uncertainty / values[found.used[0]],
        at_least=exact(1 / found.at_most) if found.at_most else None,
        meaning=_meaning(track, found, singular),
    )


def trends(followed: list[Track]) -> list[SpotTrend]:
    return [_trend(rank, track) for rank, track in enumerate(followed, 1)]
