"""What one solve shows of its own error at a node. Stresses are shares of that at the node."""

from typing import NamedTuple

import numpy as np

from feapost.geometry.boundary import sides_of
from feapost.geometry.probes import unit
from feapost.geometry.resolution.facets import (
    Facets,
    Turn,
    corner_normals,
    facets_round,
    hollow_turn,
    through_wall,
)
from feapost.geometry.resolution.neighbourhood import Neighbourhood, neighbourhood
from feapost.geometry.topology import FACES
from feapost.geometry.traction import norm, traction
from feapost.model.arrays import Floats
from feapost.model.mesh import Mesh

_LEVEL = 1e-3  # a smaller fall has no direction
_FLAT = 1e-4  # a cloud of points thinner than this share of its length lies in a plane


class Evidence(NamedTuple):
    order: int
    one_strain: bool  # linear triangles, tetrahedra, wedges or pyramids
    shell: bool  # surface cells that are not those of a plane model
    fall: float  # the largest change of stress along an edge that does not span a wall
    wall_fall: float  # and along one that does
    size: float  # the length of the steepest edge
    bend: float  # how far the stress in two rings of cells departs from a linear field
    turn: float  # the surface's re-entrant angle from one element to the next, in radians
    turn_size: float  # the size of those elements
    traction: float  # on the freest surface at the node


def evidence_at(mesh: Mesh, row: int, *fields: Floats) -> list[Evidence]:
    """Of each (n, 6) field. `mesh` has three rings of cells round `row`.

    There is none without solids, plane cells or shells, and where their corners have no stress.
    """
    found, around, surfaces = [], None, {}
    for tensors in fields:
        stress = norm(tensors)
        if around is None or around.corner != row:  # a midside node goes by the field
            around = neighbourhood(mesh, row, stress)
        if around and stress[around.corner] > 0:
            if around.corner not in surfaces:
                facets = facets_round(mesh, around)
                surfaces[around.corner] = facets, corner_normals(facets), hollow_turn(facets)
            found.append(_evidence(mesh, around, *surfaces[around.corner], tensors, stress))
    return [evidence for evidence in found if evidence]


def _evidence(
    mesh: Mesh,
    around: Neighbourhood,
    facets: Facets,
    normals: Floats,
    turn: Turn,
    tensors: Floats,
    stress: Floats,
) -> Evidence | None:
    corner, points = around.corner, mesh.points.astype(float)
    joined = around.joined[np.isfinite(stress[around.joined])]
    joined = joined[(points[joined] != points[corner]).any(axis=1)]
    if len(joined) == 0:
        return None
    tensors, stress = tensors / stress[corner], stress / stress[corner]
    reversed_ = norm(tensors[joined] + tensors[corner]) < norm(tensors[joined] - tensors[corner])
    falls = np.abs(1 - np.where(reversed_, -1, 1) * stress[joined])
    edges = points[joined] - points[corner]
    wall = through_wall(facets, joined, unit(edges))
    if wall.all():  # a part of one cell
        wall[:] = False
    left = traction(np.tile(tensors[corner], (len(normals), 1)), normals)[0]
    return Evidence(
        around.order,
        around.one_strain,
        facets.shared == 1 and sides_of(mesh) is FACES,
        float(falls[~wall].max()),
        float(falls[wall].max(initial=0)),
        _size(falls[~wall], np.linalg.norm(edges[~wall], axis=1)),
        _bend(points, around, tensors, stress),
        *turn,
        float(left.min()) if len(left) else 0.0,
    )


def _size(falls: Floats, lengths: Floats) -> float:
    """A stretched cell's long edges may cross the slope too, but its short ones resolve it."""
    if falls.max() < _LEVEL:
        return float(lengths.max())
    return float(lengths[np.argmax((falls >= falls.max() / 2) * falls / lengths)])


def _bend(points: Floats, around: Neighbourhood, tensors: Floats, stress: Floats) -> float:
    """The largest residual of a linear fit. That of the tensor is nil in bending, where its size
    has a kink, and that of its size is nil round a pipe, where the tensor turns."""
    rows = around.wide[np.isfinite(stress[around.wide])]
    offsets = points[rows] - points[rows].mean(axis=0)
    design = np.column_stack([np.ones(len(rows)), offsets / np.abs(offsets).max()])
    values = np.column_stack([stress[rows], tensors[rows]])
    residuals = values - design @ np.linalg.lstsq(design, values, rcond=_FLAT)[0]
    near = residuals[around.near[rows]]
    return float(min(np.abs(near[:, 0]).max(), norm(near[:, 1:]).max()))
