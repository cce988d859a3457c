"""The surface round a corner: the free faces of solids, or the free edges of plane cells and
shells."""

from typing import NamedTuple

import numpy as np

from feapost.geometry.probes import face_normals, side_keys, unit
from feapost.geometry.resolution.neighbourhood import Neighbourhood, corner_table
from feapost.geometry.topology import EDGES, FACES
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.mesh import Mesh

_SAME_SURFACE = np.cos(np.radians(50))
_SQUARE = np.cos(np.radians(20))


class Facets(NamedTuple):
    corners: Ints  # (f, 4), with the last repeated
    centres: Floats
    normals: Floats  # outward; of a shell's edge, in the shell
    at_corner: Mask
    shared: int  # the corners that two neighbours have in common


class Turn(NamedTuple):
    angle: float  # in radians
    step: float  # the length over which the surface turns so


def facets_round(mesh: Mesh, around: Neighbourhood) -> Facets:
    """Those that hold any of `around.near`."""
    types = mesh.cell_types[around.wide_cells]
    sides = FACES if FACES.fills[types[0]] else EDGES
    cell, side = np.nonzero(sides.corners[types])
    ring = np.minimum(np.arange(4), sides.corners[types[cell], side][:, None] - 1)
    places = sides.nodes[types[cell, None], side[:, None], ring]
    cells = around.wide_cells[cell]
    corners = mesh.connectivity[mesh.offsets[cells, None] + places]
    held = np.flatnonzero(around.near[corners].any(axis=1))
    _, first, counts = np.unique(side_keys(corners[held]), return_index=True, return_counts=True)
    free = held[first[counts == 1]]
    corners, points = corners[free], mesh.points.astype(float)
    centres = _middle(points, corners)
    outward = centres - _middle(points, corner_table(mesh, cells[free]))
    if sides is FACES:
        normals = face_normals(points, corners)
        normals *= np.sign((normals * outward).sum(axis=1, keepdims=True))
    else:
        along = unit(points[corners[:, 1]] - points[corners[:, 0]])
        normals = unit(outward - along * (outward * along).sum(axis=1, keepdims=True))
    whole = normals.any(axis=1)
    at_corner = (corners == around.corner).any(axis=1)
    shared = 2 if sides is FACES else 1
    return Facets(corners[whole], centres[whole], normals[whole], at_corner[whole], shared)


def hollow_turn(facets: Facets) -> Turn:
    """The largest re-entrant angle between a facet at the corner and its neighbour. In a notch it
    is the element size over the radius, whether or not the elements' sides are curved."""
    corners, centres, normals, at_corner, shared = facets
    same = (corners[at_corner, None, :, None] == corners[None, :, None, :]).any(axis=3)
    own, other = np.nonzero((same & _distinct(corners[at_corner])[:, None]).sum(axis=2) == shared)
    own = np.flatnonzero(at_corner)[own]
    steps = centres[other] - centres[own]
    hollow = (steps * (normals[own] - normals[other])).sum(axis=1) > 0
    angles = hollow * np.arccos(np.clip((normals[own] * normals[other]).sum(axis=1), -1, 1))
    if not angles.any():
        return Turn(0.0, 0.0)
    worst = np.argmax(angles)
    across = unit(normals[own[worst]] - normals[other[worst]])
    return Turn(float(angles[worst]), float(steps[worst] @ across))


def corner_normals(facets: Facets) -> Floats:
    """For each facet at the corner, the normal of the smooth surface that it is part of."""
    normals = facets.normals[facets.at_corner]
    return unit((normals @ normals.T > _SAME_SURFACE) @ normals)


def through_wall(facets: Facets, joined: Ints, directions: Floats) -> Mask:
    """Which edges from the corner run straight through a wall, as in an expanded shell."""
    facing = directions @ facets.normals.T
    ends = (facets.corners == joined[:, None, None]).any(axis=2)
    enters = (facets.at_corner & (facing < -_SQUARE)).any(axis=1)
    return enters & (ends & (facing > _SQUARE)).any(axis=1)


def _distinct(corners: Ints) -> Mask:
    new = np.ones(corners.shape, bool)
    new[:, 1:] = corners[:, 1:] != corners[:, :-1]
    return new


def _middle(points: Floats, corners: Ints) -> Floats:
    weights = _distinct(corners)[..., None]
    return (points[corners] * weights).sum(axis=1) / weights.sum(axis=1)
