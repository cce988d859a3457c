"""Whether a hot spot is a singularity, where the stress has no value to converge to.

Averaging may put the peak on the singular node or on one beside it, so the cells at the spot are
searched.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from feapost.geometry.singularities import restraints, signs
from feapost.geometry.singularities.corners import Finding, corners, folds
from feapost.geometry.singularities.skin import Skin, skin_of
from feapost.geometry.traction import norm
from feapost.model.arrays import Floats, Ints
from feapost.model.results import NO_SET, Conditions
from feapost.runtime.shell import quoted
from feapost.verdict.hot_spot import governing_block
from feapost.verdict.mesh.spot import Spot

# Our choices.
_STIFFER = 1.2  # materials whose moduli are closer count as one
_SHARE = 0.5  # of the spot's utilisation: an edge with less is not what raises it
_SPIKE = 1.15  # over the surface two elements away: a point support with less may carry nothing
_CURVED = 5  # degrees
_ELEMENTS = 3  # the reach of the exclusion that is offered
_MOST_STEPS = 8

_REMEDIES = {
    "corner": "Model the radius, or use the critical distance",
    "support": "Model the support as it yields, or move it away",
    "load": "Spread the load over the area that carries it",
    "interface": "Use the critical distance",
}


class Singularity(NamedTuple):
    kind: str  # "corner", "support", "load" or "interface"
    cause: str  # a noun phrase, such as "a sharp re-entrant corner"
    way_out: str  # whole sentences


def singularity(spot: Spot) -> Singularity | None:
    skin = skin_of(spot.patch)
    if skin is None:
        return None
    used = np.nan_to_num(spot.utilisation(spot.patch.rows))
    for finding, conditions in _findings(spot, skin, used):
        at_edge = len(finding.nodes) > 1 or not finding.whole_set
        if not at_edge or used[list(finding.nodes)].max() >= _SHARE * used[spot.patch.centre]:
            flag = quoted(_selection(spot, skin, finding, conditions))
            way_out = (
                f"{_REMEDIES[finding.kind]}; or, if the real part has no notch here, leave it out "
                f"with --exclude {flag}."
            )
            return Singularity(finding.kind, finding.cause, way_out)
    return None


def _findings(spot: Spot, skin: Skin, used: Floats) -> Iterator[tuple[Finding, Conditions | None]]:
    """A corner comes first: it is the part's own, and must not be left out as a support is."""
    for finding in (*corners(skin), *folds(skin)):
        yield finding, None
    known = _conditions(spot)
    for conditions in known:
        flags, origins, _ = conditions.at(spot.patch.mesh.node_ids)
        found = [*restraints.interfaces(skin, flags, partial(_differ, conditions.moduli))]
        if flags.any():
            points = restraints.point_supports(skin, flags, origins)
            found = [
                *restraints.expanded_folds(skin, flags),
                *restraints.point_loads(skin, flags, origins),
                *restraints.supports(skin, flags, origins),
                *(each for each in points if _bears(spot, skin, used, flags, each.nodes[0])),
                *found,
            ]
        yield from ((finding, conditions) for finding in found)
    if not known:
        # Which modulus is whose is not known, so all must differ.
        moduli = np.sort([e for one in spot.loads.files[:1] for e in one.file.elastic_moduli])
        differ = len(moduli) > 1 and bool(np.all(moduli[1:] >= _STIFFER * moduli[:-1]))
        flags = np.zeros(len(used), np.int64)
        found = [*restraints.interfaces(skin, flags, lambda *_: differ)]
        if len(skin.corners):
            found += signs.held_faces(skin, _stress(spot))
        yield from ((finding, None) for finding in found)


def _conditions(spot: Spot) -> list[Conditions]:
    """Those of the steps that make the governing cycle, where their files tell them."""
    cycle = spot.loads.cycles[governing_block(spot.result)]
    steps = {(s.opened, s.set.step): s.set.load_conditions for s, weight in cycle.terms if weight}
    found = [load() for load in list(steps.values())[:_MOST_STEPS] if load]
    return [*dict.fromkeys(filter(None, found))]


def _stress(spot: Spot) -> Floats:
    """The amplitude or the mean, whichever is larger at the spot."""
    both = map(np.nan_to_num, spot.tensors)
    return max(both, key=lambda stress: float(norm(stress[spot.patch.centre])))


def _differ(moduli: tuple[float, ...], one: int, other: int) -> bool:
    low, high = sorted(moduli[k - 1] if 0 < k <= len(moduli) else 0 for k in (one, other))
    return 0 < _STIFFER * low <= high


def _bears(spot: Spot, skin: Skin, used: Floats, flags: Ints, node: int) -> bool:
    """Whether a point support makes the peak. Many only stop the part from drifting."""
    if skin.turns_inward_by(_CURVED):
        return signs.pressed(skin, _stress(spot), node)  # a notch has a peak of its own
    around = skin.corners[~skin.close[skin.corners] & (flags[skin.corners] != flags[node])]
    return bool(used[spot.patch.centre] > _SPIKE * used[around].max(initial=0))


def _selection(spot: Spot, skin: Skin, finding: Finding, conditions: Conditions | None) -> str:
    """What takes in the singular place and the spot, as a flag's value."""
    points, centre = skin.points, skin.points[spot.patch.centre]
    node = min(finding.nodes, key=lambda each: float(np.linalg.norm(points[each] - centre)))
    at = skin.corners[skin.close[skin.corners].all(axis=1)]
    lengths = np.linalg.norm(points[at[:, 0]] - points[at[:, 1]], axis=1)
    gap = float(np.linalg.norm(points[node] - centre))
    # The shortest: too wide an exclusion could hide a real notch, and too narrow a one is told.
    size = float(lengths.min()) if len(lengths) else np.ptp(points[skin.close], 0).max() / 2
    reach = max(_ELEMENTS * size, 1.2 * gap, 1e-9)
    digits = 1 - math.floor(math.log10(reach))
    distance = f"{round(reach, digits):g}"
    if conditions and finding.whole_set:
        number = conditions.at(spot.patch.mesh.node_ids[[node]])[2, 0]
        if number != NO_SET and (name := conditions.set_names[number]) in spot.mesh.node_sets:
            return f"near:{name},{distance}"
    place = ",".join(f"{round(float(x), digits + 1) + 0.0:.12g}" for x in points[node])
    return f"sphere:{place},{distance}"
