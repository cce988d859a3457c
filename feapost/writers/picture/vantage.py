"""From where a spot is seen, and which other places are in view from there."""

from typing import Any

import numpy as np
import pyvista as pv

from feapost._frozen import frozen
from feapost.model.arrays import Floats
from feapost.writers.framing import broadside, flat_axis
from feapost.writers.picture import surfaces

FEW_POINTS = 100  # a model of no more has no close-up, and a cloud is not cut
_CLOSE_POINTS = 400  # the close-up reaches this many nodes of the surface


@frozen(eq=False)
class Vantage:
    toward: Floats  # the viewer
    seen: list[bool]  # of each place
    cut: tuple[Floats, Floats] | None = None  # a point of the plane, and its normal to what is gone


def reach_of(distances: Floats, size: float) -> float:
    """Of a close-up, from the spot's distances to the nodes of the surface."""
    return float(np.clip(np.sort(distances)[:_CLOSE_POINTS][-1], 1e-5 * size, size / 6))


def _face_at(skin: pv.PolyData, spot: Floats, gap: float) -> Floats | None:
    """The unit normal of the surface, if `spot` is on it."""
    found: Any = skin.find_closest_cell(spot, return_closest_point=True)
    corners = skin.get_cell(found[0]).points
    if len(corners) < 3 or np.linalg.norm(found[1] - spot) > gap:
        return None
    normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
    return normal / (np.linalg.norm(normal) or 1)


def vantage(points: Floats, skin: pv.PolyData, places: Floats, reach: float) -> Vantage:
    """Of the first of `places`. If no side shows it, the model is cut open."""
    spot, has_faces, gap = places[0], skin.GetNumberOfPolys() > 0, 0.02 * reach
    toward = broadside(points, spot)
    if flat_axis(points) is not None or (not has_faces and len(points) <= FEW_POINTS):
        return Vantage(toward, [True] * len(places))
    if has_faces:
        sight = surfaces.Sight(skin, gap)
        if (side := sight.best_side(spot, toward)) is not None:
            return Vantage(side, [sight.is_clear(place, side) for place in places])
    normal = surfaces.cut_normal(points, spot, _face_at(skin, spot, gap) if has_faces else None)
    origin = spot + 1e-3 * reach * normal  # off the faces and nodes that lie in the spot's plane
    toward = normal + 0.2 * (1 - np.abs(normal))
    seen = (np.abs((places - spot) @ normal) < gap).tolist()
    return Vantage(toward / np.linalg.norm(toward), seen, (origin, normal))
