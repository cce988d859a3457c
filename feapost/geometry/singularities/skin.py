"""The surface round a patch's centre: its free sides, and the joints at which two of them meet.

A solid's sides are faces, joined at edges. Those of a plane model or a shell are the edges of its
outline, joined at nodes. Either way a joint has an axis, and is judged in the section across it.
"""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from feapost._frozen import frozen
from feapost.geometry.patches import Patch
from feapost.geometry.probes import cross
from feapost.geometry.topology import EDGES, FACES
from feapost.model.arrays import Floats, Ints, Mask

AFTER, _BEFORE = np.array([1, 2, 3, 0]), np.array([3, 0, 1, 2])  # among a side's corners

_SLIT = 150  # degrees: past this turn, only the cells tell a crack from a knife's edge
_ACROSS = 0.5  # a normal with more than this along a joint's axis is of another face


class Joint(NamedTuple):
    nodes: tuple[int, ...]
    sides: tuple[int, int]
    axis: Floats
    normals: Floats  # (2, 3): outward, of each side at the joint
    away: Floats  # (2, 3): along each side, from the joint
    turn: float  # degrees by which the surface turns; positive where it is re-entrant

    def flipped(self) -> "Joint":
        nodes, (one, other), axis, normals, away, turn = self
        return Joint(nodes, (other, one), axis, normals[::-1], away[::-1], turn)


@frozen(eq=False)
class Skin:
    """Nodes are rows of the patch's mesh. A side with fewer than four corners repeats its last."""

    patch: Patch
    is_solid: bool
    corners: Ints  # (s, 4)
    middles: Ints  # (s, 4): of the edge after each corner; −1 where there is none
    cells: Ints  # (s,)
    normals: Floats  # (s, 4, 3): outward, at each corner
    cell_centres: Floats  # (s, 3)
    points: Floats
    close: Mask  # the nodes of the cells at the centre

    @cached_property
    def joints(self) -> list[Joint]:
        """Those with a node in a cell at the centre."""
        found, close, rings = defaultdict(list), self.close.tolist(), self.corners.tolist()
        for side in np.flatnonzero(self.close[self.corners].any(axis=1)).tolist():
            ring = rings[side]
            if self.is_solid:
                ends = [(k, (k + 1) % 4) for k in range(4) if ring[k] != ring[(k + 1) % 4]]
            else:
                ends = [(0, 0), (1, 1)]
            for a, b in ends:
                if close[ring[a]] or close[ring[b]]:
                    found[tuple(sorted({ring[a], ring[b]}))].append((side, a, b))
        paired = {nodes: pair for nodes, pair in found.items() if len(pair) == 2}
        if not paired:
            return []
        sides, first, second = np.array(list(paired.values())).transpose(2, 0, 1)
        normals = unit(self.normals[sides, first] + self.normals[sides, second])
        start, end = (self.points[self.corners[sides, place]] for place in (first, second))
        arms = self.points[self.corners[sides]].mean(axis=2) - (start + end) / 2
        axes = unit(end - start if self.is_solid else cross(normals, arms))[:, 0]
        normals = unit(normals - _dot(normals, axes[:, None])[..., None] * axes[:, None])
        away = cross(axes[:, None], normals)
        away *= np.sign(_dot(away, arms))[..., None]
        turns = np.degrees(np.arccos(_dot(normals[:, 0], normals[:, 1]).clip(-1, 1)))
        bodies = self.cell_centres[sides[:, 1]] - self.cell_centres[sides[:, 0]]
        turns *= np.sign(_dot(np.where(turns[:, None] > _SLIT, bodies, away[:, 1]), normals[:, 0]))
        pairs = map(tuple, sides.tolist())
        return [*map(Joint, paired, pairs, axes, normals, away, turns.tolist())]

    def turns_inward_by(self, degrees: float) -> bool:
        """Whether it turns by more than that at any joint, or at the far end of its first side."""
        return any(joint.turn > degrees for joint in self.joints) or any(
            self.next_turn(joint) > degrees for joint in self.joints
        )

    def far_corners(self, joint: Joint) -> list[int]:
        """Those of the joint's first side that are not on the joint."""
        return sorted({*self.corners[joint.sides[0]].tolist()} - {*joint.nodes})

    def next_turn(self, joint: Joint) -> float:
        """How far the surface goes on to turn inwards at the far end of the joint's first side."""
        return float(self.far_turns(joint).max(initial=0))

    def far_turns(self, joint: Joint) -> Floats:
        """From the joint's first side to each side at its far end, in degrees."""
        normals = self.normals[(self.corners[..., None] == self.far_corners(joint)).any(axis=2)]
        normals = normals[np.abs(normals @ joint.axis) < _ACROSS]
        turns = np.arctan2(-normals @ joint.away[0], normals @ joint.normals[0])
        return np.asarray(np.degrees(turns[turns < np.radians(_SLIT)]))


def skin_of(patch: Patch) -> Skin | None:
    """None for beams. Where solids and shells meet at the centre, it is that of the solids."""
    mesh, points = patch.mesh, patch.mesh.points.astype(np.float64)
    is_solid = bool(FACES.fills[mesh.cell_types[patch.rings == 0]].any())
    table = FACES if is_solid else EDGES
    if not table.fills[mesh.cell_types].any():
        return None
    rings = np.full(mesh.node_count, patch.rings.max() + 2)
    np.minimum.at(rings, mesh.connectivity, np.repeat(patch.rings, np.diff(mesh.offsets)))

    # By type, then side, then cell.
    side, cells = np.nonzero(table.corners[mesh.cell_types].T * table.fills[mesh.cell_types])
    order = np.argsort(mesh.cell_types[cells], kind="stable")
    side, cells = side[order, None], cells[order]
    kinds, starts = mesh.cell_types[cells, None], mesh.offsets[cells, None]
    count, size = table.corners[kinds, side], table.sizes[kinds, side]
    ring = np.minimum(np.arange(4), count - 1)
    corners = mesh.connectivity[starts + table.nodes[kinds, side, ring]]
    kept = np.flatnonzero((rings[corners] <= 1).any(axis=1))
    kept = kept[_single(corners[kept], 3 if is_solid else 2)]
    places = table.nodes[kinds[kept], side[kept], np.minimum(count + ring, size - 1)[kept]]
    middles = np.where((size > count)[kept], mesh.connectivity[starts[kept] + places], -1)
    corners, cells = corners[kept], cells[kept]
    sums = np.add.reduceat(points.take(mesh.connectivity, axis=0), mesh.offsets[:-1])
    centres = (sums / np.diff(mesh.offsets)[:, None])[cells]
    normals = (_face_normals if is_solid else _edge_normals)(points, corners, middles, centres)
    return Skin(patch, is_solid, corners, middles, cells, normals, centres, points, rings == 0)


def _single(corners: Ints, fewest: int) -> Mask:
    """Which sides only one cell has, but for those that have collapsed."""
    keys = np.sort(corners, axis=1).astype(np.int64)
    keys[:, 1:][keys[:, 1:] == keys[:, :-1]] = -1
    keys.sort(axis=1)
    order = np.lexsort(keys.T)
    twin = (keys[order[1:]] == keys[order[:-1]]).all(axis=1)
    single = (keys >= 0).sum(axis=1) >= fewest
    single[order[1:][twin]] = single[order[:-1][twin]] = False
    return np.asarray(single)


def _tangents(points: Floats, here: Ints, there: Ints, middles: Ints) -> Floats:
    """The direction in which an edge leaves `here`; along its parabola if it has a middle."""
    chords = points[there] - points[here]
    return np.where(middles[..., None] < 0, chords, 4 * (points[middles] - points[here]) - chords)


def _face_normals(points: Floats, corners: Ints, middles: Ints, centres: Floats) -> Floats:
    at = points[corners]
    flat = unit(cross(at[:, 2] - at[:, 0], at[:, 3] - at[:, 1]))[:, None]
    after, before = corners[:, AFTER], corners[:, _BEFORE]
    ahead = _tangents(points, corners, after, middles)
    behind = _tangents(points, corners, before, middles[:, _BEFORE])
    ahead[corners == after] = ahead[:, AFTER][corners == after]
    behind[corners == before] = behind[:, _BEFORE][corners == before]
    normals = unit(cross(ahead, behind))
    normals = np.where(_dot(normals, flat)[..., None] > 0.5, normals, flat)
    return np.asarray(normals * np.sign(_dot(flat[:, 0], at.mean(axis=1) - centres))[:, None, None])


def _edge_normals(points: Floats, corners: Ints, middles: Ints, centres: Floats) -> Floats:
    """In the plane of the edge's cell."""
    first, last = corners[:, 0], corners[:, 1]
    upward = cross(points[first] - centres, points[last] - centres)
    leaving = cross(_tangents(points, first, last, middles[:, 0]), upward)
    arriving = cross(upward, _tangents(points, last, first, middles[:, 0]))
    return unit(np.stack([leaving, arriving, arriving, arriving], axis=1))


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300))


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray((a * b).sum(axis=-1))
