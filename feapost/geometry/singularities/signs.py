"""Supports that no deck names, found by the traction on the faces that they hold.

Tractions are shares of their tensor's norm. The thresholds are our choice.
"""

from collections.abc import Iterator

import numpy as np

from feapost.geometry.singularities.corners import Finding, is_sharp_in_mirror
from feapost.geometry.singularities.restraints import STRAIGHT, both_ways, mirrored_corner
from feapost.geometry.singularities.skin import Joint, Skin
from feapost.geometry.traction import norm, traction
from feapost.model.arrays import Floats

_CARRIES, _FREE = 0.6, 0.25
_PLANE = 3  # degrees
_SQUARE = 10  # degrees off a right angle
_HINDERED = 0.12  # a clamp hinders the contraction by about ν, and a plane of symmetry not at all
_PEAK = 1.25


def held_faces(skin: Skin, stress: Floats) -> Iterator[Finding]:
    """`stress` is (n, 6) at the patch's nodes."""
    size = norm(stress)
    normals = skin.normals.reshape(-1, 3)
    force = traction(stress[skin.corners.ravel()], normals)[0].reshape(-1, 4)
    shares = force / np.maximum(size[skin.corners], 1e-300)
    ordered = np.sort(shares, axis=1)
    carries = ((ordered[:, 1] + ordered[:, 2]) / 2 > _CARRIES) & ~np.isnan(ordered[:, 3])  # median
    for joint in both_ways(skin) if carries.any() else ():
        face, beside = joint.sides
        if not carries[face]:
            continue
        at_joint = np.isin(skin.corners[beside], joint.nodes)
        here, there = shares[beside, at_joint].mean(), shares[beside, ~at_joint].mean()
        if not (there < _FREE and _is_plane(skin, joint)):
            continue
        if abs(joint.turn + 90) < _SQUARE:
            if here - there > _HINDERED and _is_plane(skin, joint.flipped()):
                yield Finding("support", "the edge of a face that seems to be clamped", joint.nodes)
        elif joint.turn < -STRAIGHT:
            if is_sharp_in_mirror(skin, joint):
                yield mirrored_corner(joint)
        elif abs(joint.turn) < _PLANE:
            inner = size[skin.far_corners(joint)].mean()
            if size[list(joint.nodes)].mean() > _PEAK * inner:
                yield Finding("support", "what seems the edge of a support", joint.nodes)


def _is_plane(skin: Skin, joint: Joint) -> bool:
    """Whether the first side and those past it lie in one plane, as far as the section shows."""
    return skin.next_turn(joint) < _PLANE


def pressed(skin: Skin, stress: Floats, node: int) -> bool:
    """Whether every free side at the node carries traction, as under a support that bears."""
    normals = skin.normals[skin.corners == node]
    force = traction(np.tile(stress[node], (len(normals), 1)), normals)[0]
    return bool(len(force) and force.min() > 2 * _FREE * norm(stress[node]))
