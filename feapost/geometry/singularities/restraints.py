"""The singularities that supports, nodal loads and a change of material make."""

from collections.abc import Callable, Iterator

import numpy as np

from feapost.geometry.singularities.corners import Finding, fold, is_sharp_in_mirror
from feapost.geometry.singularities.skin import AFTER, Joint, Skin
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.results import EXPANDED, FOLD, HELD, LOADED, LOCAL, RIGID, SHELL

_WEDGE = -120  # degrees: a clamped corner that is more acute than this turn is regular
_FLAT = 30  # degrees: sides that turn by less are one face
STRAIGHT = 10  # degrees: a flank this close to its mirror is that of a crack
_AXES = np.array([1, 2, 4])


def supports(skin: Skin, flags: Ints, origins: Ints) -> Iterator[Finding]:
    """Where a held face ends. One that is held only along its normal, or only across it, is a
    plane of symmetry or antisymmetry, and is judged with its mirror image."""
    on_sides = np.bitwise_and.reduce(_held(flags)[skin.corners], axis=1).tolist()
    for joint in both_ways(skin) if any(on_sides) else ():
        own, other = (on_sides[side] for side in joint.sides)
        first, last = joint.nodes[0], joint.nodes[-1]
        if not own & ~other or (other and joint.turn < -_FLAT):
            continue
        if flags[first] & EXPANDED and origins[first] != origins[last]:
            continue  # a shell may be clamped along an edge; only the ends of that edge count
        shared = int(np.bitwise_and.reduce(flags[skin.corners[joint.sides[0]]]))
        what = "a rigid body or coupling" if shared & RIGID else "a support"
        if _clamps(shared, joint):
            if joint.turn > _WEDGE:
                yield Finding("support", f"the edge of {what}", joint.nodes, True)
        elif is_sharp_in_mirror(skin, joint):
            if joint.turn > -STRAIGHT:
                yield Finding("support", f"the edge of {what}, or a crack's tip", joint.nodes)
            else:
                yield mirrored_corner(joint)


def mirrored_corner(joint: Joint) -> Finding:
    return Finding("corner", "a sharp re-entrant corner on a plane of symmetry", joint.nodes)


def point_supports(skin: Skin, flags: Ints, origins: Ints) -> Iterator[Finding]:
    """Nodes that are held in a direction in which no face at them is. They may carry nothing."""
    held = _held(flags)
    lone = np.zeros(len(flags), bool)
    for axis in _AXES[np.bitwise_or.reduce(held[skin.close]) & _AXES > 0]:
        lone |= _lone(skin, held & axis > 0, flags, origins)
    for node in np.flatnonzero(lone).tolist():
        yield Finding("support", "a support at a point or along a line", (node,), True)


def point_loads(skin: Skin, flags: Ints, origins: Ints) -> Iterator[Finding]:
    for node in np.flatnonzero(_lone(skin, flags & LOADED > 0, flags, origins)).tolist():
        yield Finding("load", "a load at a point or along a line", (node,), True)


def expanded_folds(skin: Skin, flags: Ints) -> Iterator[Finding]:
    for node in np.flatnonzero(skin.close & (flags & FOLD > 0)).tolist():
        yield fold((node,))


def interfaces(skin: Skin, flags: Ints, differ: Callable[[int, int], bool]) -> Iterator[Finding]:
    """Where two materials that `differ` in stiffness meet at a free surface."""
    materials = skin.patch.mesh.cell_materials
    if materials is None or np.ptp(materials) == 0:
        return
    is_held = np.bitwise_and.reduce(_held(flags)[skin.corners], axis=1) > 0
    for joint in skin.joints:
        sides = list(joint.sides)
        one, other = materials[skin.cells[sides]].tolist()
        if one != other and not is_held[sides].all() and differ(one, other):
            yield Finding("interface", "the edge of a bond between two materials", joint.nodes)


def both_ways(skin: Skin) -> Iterator[Joint]:
    for joint in skin.joints:
        yield joint
        yield joint.flipped()


def _held(flags: Ints) -> Ints:
    """Without the directions in which every node is held, as for plane strain."""
    return np.asarray(flags & HELD & ~np.bitwise_and.reduce(flags))


def _clamps(flags: int, joint: Joint) -> bool:
    """Whether the first side can move neither way in the section across the joint."""
    if flags & HELD == HELD or flags & LOCAL:
        return flags & HELD == HELD
    free: Floats = np.array([joint.normals[0], joint.away[0]])[:, flags & _AXES == 0]
    return bool((free**2).sum() < 0.1)


def _lone(skin: Skin, marked: Mask, flags: Ints, origins: Ints) -> Mask:
    """The marked nodes near the centre that are not part of a marked area."""
    lone = marked & skin.close
    if not lone.any():
        return lone
    nodes = np.hstack([skin.corners, skin.middles])
    on = marked[nodes] & (nodes >= 0)
    if skin.is_solid:
        # They span a face unless they all lie on one of its edges.
        ends = skin.corners, skin.corners[:, AFTER], skin.middles
        on_edge = (nodes[:, None, :, None] == np.stack(ends, axis=2)[:, :, None, :]).any(axis=3)
        spread = (on[:, None] & ~on_edge).any(axis=2).all(axis=1)
    else:
        spread = np.ones(len(nodes), bool)
    named = origins[nodes]
    spread &= np.where(on, named, -1).max(axis=1) > np.where(on, named, named.max(initial=0)).min(1)
    lone[nodes[on & spread[:, None]]] = False

    mesh = skin.patch.mesh
    for cell in np.flatnonzero(skin.patch.rings <= 1) if lone.any() else ():
        own = mesh.connectivity[mesh.offsets[cell] : mesh.offsets[cell + 1]]
        some = own[marked[own]]
        # A shell takes a line as a solid takes a face.
        is_shell = len(some) and flags[some[0]] & SHELL
        is_shell = is_shell and (not skin.is_solid or flags[some[0]] & EXPANDED)
        if len(some) == len(own) or (is_shell and np.ptp(origins[some])):
            lone[some] = False
    return lone
