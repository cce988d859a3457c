"""Every place at which a revision has become weaker, whether it is a listed hot spot or not."""

import numpy as np

from feapost._frozen import frozen
from feapost.geometry.hot_spots import find_hot_spots
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.mesh import Mesh, rows_of
from feapost.model.numbers import exact
from feapost.model.summary import SpotChange
from feapost.verdict.comparison.revision import SAME_PLACE, Revision, change

# A rise of the load 1/n by less than this share of the highest load is noise. Where there is next
# to no stress, it is many per cent of the factor.
_NOISE_ON_ONE_MESH, _NOISE_OF_REMESHING = 0.01, 0.05
_LIGHT_LOAD = 0.5  # of the highest: above it, a picture shows every change
_MOST_PLACES = 100
_NEAR_NODES = 20  # a peak that a coarse mesh has missed is among so many nearest nodes


@frozen
class Tolerance:
    """How far a factor may fall."""

    percent: float
    noise: float  # in 1/n

    @classmethod
    def of(cls, percent: float, after: Revision, same_mesh: bool) -> "Tolerance":
        share = _NOISE_ON_ONE_MESH if same_mesh else _NOISE_OF_REMESHING
        # A singular node, far below 1, must not make all the rest look unloaded.
        return cls(percent, min(share, percent / 100) / max(after.lowest, 1.0))

    def exceeded(self, before: Floats, after: Floats) -> Mask:
        """An infinite `before` stands for a place that had no load, or no metal."""
        with np.errstate(divide="ignore", invalid="ignore"):
            fell = after < before * (1 - self.percent / 100 - 1e-9)
            return fell & (1 / after - 1 / before > self.noise)

    def matters(self, before: float | None, after: float) -> bool:
        earlier = np.inf if before is None else before
        return bool(self.exceeded(np.array([earlier]), np.array([after]))[0])


def within_noise(after: Revision, earlier: Floats, percent: float | None, same_mesh: bool) -> Mask:
    """The lightly loaded nodes whose change, either way, a gate of `percent` takes for noise."""
    noise = Tolerance.of(100 if percent is None else percent, after, same_mesh).noise
    with np.errstate(divide="ignore", invalid="ignore"):
        old, new = 1 / earlier, 1 / _counted(after)
        light = np.maximum(old, new) < _LIGHT_LOAD / max(after.lowest, 1.0)
        return light & (np.abs(new - old) <= noise)


def is_part_of(part: Mesh, whole: Mesh) -> bool:
    """Whether every node of `part` is in `whole`, under its number and at its place."""
    rows = rows_of(whole.node_ids, part.node_ids)
    return bool(np.all(rows >= 0) and np.array_equal(whole.points[rows], part.points))


def on_one_mesh(before: Revision, after: Revision) -> bool:
    if before.mesh is None or after.mesh is None:
        return False
    if before.diagonal is None or after.diagonal is None:
        return True  # only node numbers can match them
    return is_part_of(before.mesh, after.mesh) or is_part_of(after.mesh, before.mesh)


def _counted(after: Revision) -> Floats:
    """A bound is lower than the factor, which is no fall."""
    return np.where(after.bounded, np.float32(np.nan), after.factor_in_scope())


def _minima(mesh: Mesh, values: Floats, below: float = np.inf) -> Ints:
    if not np.any(values < below):
        return np.empty(0, np.int64)
    return find_hot_spots(mesh, values, mesh.node_count, below)


def _on_another_mesh(
    before: Revision, after: Revision, earlier: Floats, tolerance: Tolerance
) -> tuple[Ints, Floats]:
    """The rows that may have fallen, each with the lowest earlier factor that can be its own."""
    from scipy.spatial import KDTree

    assert before.mesh is not None
    assert after.mesh is not None
    old, new = before.factor_in_scope(), _counted(after)
    points, reach = after.mesh.points, SAME_PLACE * max(before.diagonal or 0, after.diagonal or 0)
    known = np.flatnonzero(~np.isnan(old))
    tree, values = KDTree(before.mesh.points[known]), np.append(old[known], np.inf)

    def lowest_round(rows: Ints) -> Floats:
        near = tree.query(points[rows], _NEAR_NODES, distance_upper_bound=reach)[1]
        return np.fmin(earlier[rows], values[near].min(axis=1))

    spots = _minima(after.mesh, new, 1 / tolerance.noise if tolerance.noise else np.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(tolerance.exceeded(earlier, new), new / earlier, np.nan)
    others = np.setdiff1d(_minima(after.mesh, ratio), spots)
    at_spots, at_others = lowest_round(spots), lowest_round(others)
    if len(spots) and len(old_spots := _minima(before.mesh, old)):
        # A hot spot may have moved. It is the earlier one if each is the other's nearest.
        spot_tree = KDTree(points[spots])
        gap, nearest = KDTree(before.mesh.points[old_spots]).query(points[spots])
        back = spot_tree.query(before.mesh.points[old_spots])[1]
        paired = (gap <= reach) & (back[nearest] == np.arange(len(spots)))
        at_spots[paired] = np.fmin(at_spots, old[old_spots][nearest])[paired]
        # Its flanks have then moved as far.
        moved = np.where(paired, gap, 0)[spot_tree.query(points[others])[1]]
        for index, (row, radius) in enumerate(zip(others, np.fmin(2 * moved, reach), strict=True)):
            near = tree.query_ball_point(points[row], radius)
            at_others[index] = values[near].min(initial=at_others[index])
    return np.concatenate([spots, others]), np.concatenate([at_spots, at_others])


def weakened_places(
    before: Revision, after: Revision, earlier: Floats, tolerance: Tolerance, same_mesh: bool
) -> list[SpotChange]:
    """A record for each place that fell too far, the largest fall first.

    `earlier` is the earlier factor on the later mesh.
    """
    assert after.mesh is not None
    mesh, new, earlier = after.mesh, _counted(after), earlier.astype(float)
    if not same_mesh:
        rows, values = _on_another_mesh(before, after, earlier, tolerance)
    else:
        fallen = np.where(tolerance.exceeded(earlier, new), new, np.float32(np.nan))
        placed = after.diagonal is not None
        rows = _minima(mesh, fallen) if placed else np.flatnonzero(~np.isnan(fallen))
        values = earlier[rows]
    keep = tolerance.exceeded(values, new[rows])
    rows, values = rows[keep], values[keep]
    records = []
    for index in np.argsort(new[rows] / values, kind="stable")[:_MOST_PLACES]:
        row, node = rows[index], int(mesh.node_ids[rows[index]])
        old = exact(values[index]) if np.isfinite(values[index]) else None
        records.append(
            SpotChange(
                status="new" if old is None else "both",
                position=None if after.diagonal is None else [*map(exact, mesh.points[row])],
                node_before=node if same_mesh else None,
                node_after=node,
                before=old,
                after=exact(new[row]),
                change_percent=change(old, exact(new[row])),
            )
        )
    return records
