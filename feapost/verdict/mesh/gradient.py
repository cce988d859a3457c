"""Whether the mesh is too coarse for `gradient = "mesh"` at a hot spot.

A coarse mesh gives a low G, so G cannot judge itself. The surface can: under a notch of radius ρ,
G is about 2/ρ or more in tension and bending, and 1/ρ in torsion, whatever the mesh.
"""

import numpy as np

from feapost.geometry.boundary import sides_of
from feapost.geometry.probes import unit
from feapost.geometry.resolution.facets import Facets, facets_round, hollow_turn
from feapost.geometry.resolution.neighbourhood import neighbourhood
from feapost.geometry.surface import on_surface
from feapost.geometry.traction import norm
from feapost.model.arrays import Floats, matrix
from feapost.model.mesh import Mesh
from feapost.verdict.mesh.spot import Spot

_LEAST_SHARE = 0.7  # of the G that the radius implies
_MOST_TURN = np.radians(20)  # from one element to the next: about three elements a radius
_MOST_ERROR = 0.2  # of the stress itself
_SAME_SURFACE = 0.5  # the cosine between two normals
_FLAT = 1e-3  # 1/mm: a G this small earns no credit worth a note


def too_coarse_for_gradient(spot: Spot, error: float | None) -> bool:
    """False where the run takes no G from the mesh, and where G is 0 on any mesh: on an
    edge, on a shell and below the surface."""
    assessed, patch = spot.assessed, spot.patch
    if not spot.result.assessor.zone.needs_gradient:
        return False
    if reasons := [reason for reason, nodes in assessed.no_gradient.items() if nodes[spot.row]]:
        return "too coarse" in reasons[0]
    fills = sides_of(patch.mesh).fills[patch.mesh.cell_types].any()
    if not (fills and on_surface(patch.mesh, np.array([patch.centre]))[0]):
        return False
    found = float(assessed.fields["stress_gradient"][spot.row])
    amplitude = spot.tensors[0]
    return (error or 0) > _MOST_ERROR or too_low(found, patch.mesh, patch.centre, amplitude)


def too_low(found: float, mesh: Mesh, row: int, amplitude: Floats) -> bool:
    """Whether the facets round the node are too few to show a radius, or imply a higher G."""
    around = neighbourhood(mesh, row, norm(amplitude))
    if around is None or not amplitude[row].any():
        return False
    facets = facets_round(mesh, around)
    if not facets.at_corner.any():
        return False
    if hollow_turn(facets).angle > _MOST_TURN:
        return True
    principal = np.linalg.eigvalsh(matrix(amplitude[row]))
    normal_share = min(abs(principal.sum()) / np.abs(principal).max(), 1)  # 0 in pure shear
    implied = _hollow_curvature(facets) * (1 + normal_share)
    return bool(implied > _FLAT and found < _LEAST_SHARE * implied)


def _hollow_curvature(facets: Facets) -> float:
    """The largest, from a least-squares fit of how the normals turn; negative on a bulge."""
    normal = unit(facets.normals[facets.at_corner].sum(axis=0, keepdims=True))[0]
    smooth = facets.normals @ normal > _SAME_SURFACE
    if smooth.sum() < 2:
        return 0.0
    tangent = np.eye(3) - np.outer(normal, normal)
    steps, turns = (x[smooth] @ tangent for x in (facets.centres, facets.normals))
    shape = np.linalg.lstsq(steps - steps.mean(axis=0), turns, rcond=0.05)[0]
    return float(-np.linalg.eigvalsh(shape + shape.T)[0] / 2)
