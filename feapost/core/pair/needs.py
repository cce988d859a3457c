"""Which stages of the kernel the wanted rows need."""

from collections.abc import Set
from typing import NamedTuple

import numpy as np

from feapost.core.pair import block
from feapost.model.arrays import Ints
from feapost.model.method import Method
from feapost.model.strength import Strength

_OF_BIRGER = {block.BIRGER, block.BIRGER_AMPLITUDE, block.BIRGER_MEAN, block.BIRGER_EQUIVALENT}
_WITHOUT_PLANES = {*_OF_BIRGER, block.STATIC, block.MISES_RANGE, block.GOVERNING}
_DESCRIPTION = {
    block.OUT_OF_PLANE,
    *range(block.NARROW_AXES, block.NARROW_AXES + 6 * block.BLOCK, block.BLOCK),
    *range(block.CRITICAL_NORMAL, block.CRITICAL_NORMAL + 3 * block.BLOCK, block.BLOCK),
}


class Needs(NamedTuple):
    """The stages beyond Birger's, which is cheap and always runs."""

    principals: Ints  # as the stage of that name takes them
    planes: bool  # the analysis plane, the candidates and Gough–Pollard
    description: bool
    static: bool
    mises_range: bool


def needs_of(rows: Set[int], strength: Strength, method: Method) -> Needs:
    governing = method.selected(strength) if block.GOVERNING in rows else ()
    planes = "gough_pollard" in governing or not rows <= _WITHOUT_PLANES
    static = "static" in governing or block.STATIC in rows or block.MISES_RANGE in rows
    brittle, peak = bool(strength.brittle), method.mean_stress == "peak"
    of_a_case = 2 if brittle and static else peak
    return Needs(
        np.array([2 * brittle, not peak, of_a_case, of_a_case, planes], np.int64),
        planes,
        description=not _DESCRIPTION.isdisjoint(rows),
        static=static,
        mises_range=block.MISES_RANGE in rows,
    )
