"""How much higher the converged stress may be at a hot spot, from one solve."""

from typing import NamedTuple

import numpy as np

from feapost.geometry.resolution.evidence import evidence_at
from feapost.geometry.resolution.rule import judge
from feapost.geometry.traction import norm
from feapost.verdict.mesh.spot import Spot

_SLIGHT = 0.02  # an amplitude below this share of the largest stress may be rounding
_PARALLEL = 1e-4


class Estimate(NamedTuple):
    error: float  # the share by which the converged stress may exceed the computed one
    size: float  # of the elements at the spot, in mm
    size_needed: float  # for an error within the target
    reason: str  # a clause, such as "the stress falls by 40 % across one linear element"


def estimate(spot: Spot) -> Estimate | None:
    """None where the cells tell nothing. `size_needed` aims at `spot.target`.

    The amplitude and the cycle's largest stress may come from different loads. The worse counts.
    """
    patch = spot.patch
    amplitude, mean = spot.tensors
    largest = max(mean + amplitude, mean - amplitude, key=lambda end: norm(end[patch.centre]))
    swing, peak = norm(amplitude), norm(largest)
    if not peak[patch.centre] > 0:
        return None
    share = swing[patch.centre] / peak[patch.centre]
    fields = [largest]
    if share > _SLIGHT and not np.allclose(swing, share * peak, rtol=_PARALLEL):
        fields.append(amplitude)
    found = evidence_at(patch.mesh, patch.centre, *fields)
    judged = [judge(evidence, spot.target) for evidence in found]
    return Estimate(*max(judged)) if judged else None
