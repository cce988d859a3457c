"""A node's load cases, halved again and again into groups of like tensors.

Every tensor of a group is C + s·E + R with |s| ≤ 1 and a small rest R. On a smooth load path a
group is a short arc, so R shrinks with the square of its length. Distances are Frobenius norms. The
groups follow the stresses, not the order of the cases, and are made only when they are asked for.
"""

import math
from typing import NamedTuple

import numpy as np

from feapost.core.algebra.intrinsics import pick
from feapost.core.algebra.tensor import TINY, Tensor, combine, larger, smaller
from feapost.core.cycles.load_path import tensor_at
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, kernel

# A group's `shapes`: C and E; bounds on |R|, on the distance from C and on that from its MIDDLE
# case; |C|; and where C lies in `along`.
CENTRE, AXIS, REST, RADIUS, REACH, SIZE, _CUT = 0, 6, 12, 13, 14, 15, 16
# Its `links`: where its members are, its first half (0 until it is split), the case next to C, and
# those at the two ends. Equal cases count as the first of them, whose TWIN is the second.
FIRST, COUNT, HALF, MIDDLE, TWIN, _ENDS = range(6)
_SAMPLE = 5


class Groups(NamedTuple):
    cases: Floats  # the node's tensors, flat
    members: Ints  # case numbers, each group's together; equal cases are in rising order
    shapes: Floats
    links: Ints  # the last row's FIRST is the number of groups
    along: Floats  # each member's place along its group's axis
    spare: Ints

    @classmethod
    def room_for(cls, tensors: Floats) -> "Groups":
        cases = len(tensors) // 6
        members, spare = np.empty((2, cases), np.uint32)
        shapes, links = np.empty((2 * cases, _CUT + 1)), np.empty((2 * cases, 8), np.uint32)
        return cls(tensors, members, shapes, links, np.empty(cases), spare)


@inline
def _product(a: Tensor, b: Tensor) -> float:
    shear = a[3] * b[3] + a[4] * b[4] + a[5] * b[5]
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + 2.0 * shear


@inline
def _all_equal(cases: Floats, members: Ints) -> bool:
    differs = False
    for case in members:
        for k in range(6):
            differs |= cases[6 * case + k] != cases[6 * members[0] + k]
    return not differs


@inline
def _line_through(cases: Floats, members: Ints, anchor: int) -> tuple[Tensor, Tensor]:
    """A point and an axis that suit the members. The axis runs from the case `anchor`, which lies
    on the outside, to the farthest from it. Any line would be right, so a sample is enough."""
    origin, length2, far = tensor_at(cases, anchor), 0.0, anchor
    step = 1 + len(members) // _SAMPLE
    for stride in (step, 1):  # all of them, if the sample is of equal cases
        for k in range(len(members) - 1, -1 if length2 == 0.0 else len(members), -stride):
            arm = combine(tensor_at(cases, np.int64(members[k])), -1.0, origin)
            distance2 = _product(arm, arm)
            far, length2 = pick(distance2 > length2, members[k], far), larger(distance2, length2)
    axis, per_length2 = combine(tensor_at(cases, far), -1.0, origin), 1.0 / (length2 + TINY)

    least, most2, apex = 0.0, 0.0, anchor
    for k in range(0, len(members), step):
        arm = combine(tensor_at(cases, np.int64(members[k])), -1.0, origin)
        s = _product(arm, axis) * per_length2
        aside2, least = _product(arm, arm) - s * s * length2, smaller(s, least)
        apex, most2 = pick(aside2 > most2, members[k], apex), larger(aside2, most2)
    # An arc lies on one side of its chord. Halfway to its apex, the rest is half as large.
    arm = combine(tensor_at(cases, apex), -1.0, origin)
    to_middle = 0.5 * (1.0 + least - _product(arm, axis) * per_length2)
    return combine(combine(origin, 0.5, arm), to_middle, axis), axis


@kernel
def _describe(groups: Groups, group: int, first: int, count: int, anchor: int) -> None:
    cases, shape, link = groups.cases, groups.shapes[group], groups.links[group]
    members, along = groups.members[first : first + count], groups.along[first : first + count]
    point, axis = _line_through(cases, members, anchor)
    length2 = _product(axis, axis)
    per_length2, least, most, nearest2 = 1.0 / (length2 + TINY), np.inf, -np.inf, np.inf
    rest2 = radius2 = 0.0
    near = far = middle = members[0]
    for k in range(count):
        case = members[k]
        arm = combine(tensor_at(cases, np.int64(case)), -1.0, point)
        along[k] = s = _product(arm, axis) * per_length2
        distance2 = _product(arm, arm)
        near, least = pick(s < least, case, near), smaller(s, least)
        far, most = pick(s > most, case, far), larger(s, most)
        middle, nearest2 = pick(distance2 < nearest2, case, middle), smaller(distance2, nearest2)
        rest2, radius2 = larger(distance2 - s * s * length2, rest2), larger(distance2, radius2)

    shape[_CUT] = centre = 0.5 * (least + most)
    point, shift = combine(point, centre, axis), abs(centre) * math.sqrt(length2)
    for k in range(6):
        shape[CENTRE + k], shape[AXIS + k] = point[k], (most - centre) * axis[k]
    shape[SIZE] = math.sqrt(_product(point, point))
    rounding = 1e-7 * math.sqrt(radius2) + 1e-14 * shape[SIZE]
    shape[REST], shape[RADIUS] = math.sqrt(rest2) + rounding, math.sqrt(radius2) + shift + rounding
    shape[REACH] = math.sqrt(radius2) + math.sqrt(nearest2) + rounding
    link[FIRST], link[COUNT], link[HALF] = first, count, 0
    link[MIDDLE], link[TWIN], link[_ENDS], link[_ENDS + 1] = middle, 0, near, far
    if count > 1 and length2 == 0.0 and _all_equal(cases, members):
        link[COUNT], link[MIDDLE], link[TWIN] = 1, members[0], members[1]


@kernel
def first_group(groups: Groups, count: int) -> None:
    """Make the first `count` members group 0. The very first lies on the outside."""
    groups.links[-1, FIRST] = 1
    _describe(groups, 0, 0, count, np.int64(groups.members[0]))


@kernel
def split(groups: Groups, group: int) -> None:
    """Cut a group across the middle of its axis. The second half follows the first."""
    link, spare = groups.links[group], groups.spare
    first, count = np.int64(link[FIRST]), np.int64(link[COUNT])
    members, along = groups.members[first : first + count], groups.along[first : first + count]
    left, cut = 0, groups.shapes[group, _CUT]
    for k in range(count):
        members[np.uint64(left)] = spare[np.uint64(k - left)] = members[k]
        left += along[k] < cut
    for k in range(count - left):
        members[np.uint64(left + k)] = spare[k]
    near, far = np.int64(link[_ENDS]), np.int64(link[_ENDS + 1])
    if left == 0 or left == count:  # they differ by too little to measure
        left, near, far = int(count) // 2, np.int64(members[0]), np.int64(members[count - 1])
    link[HALF] = half = np.int64(groups.links[-1, FIRST])
    groups.links[-1, FIRST] = half + 2
    _describe(groups, half, first, left, near)
    _describe(groups, half + 1, first + left, count - left, far)
