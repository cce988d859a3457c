"""The surface's normals at a few nodes, from the cells at them alone and without a kernel."""

from typing import NamedTuple

import numpy as np

from feapost.geometry.boundary import cells_of, sides_of
from feapost.geometry.surface import touching
from feapost.geometry.topology import FACES, Sides
from feapost.model.arrays import Floats, Ints, Mask, taken
from feapost.model.ids import distinct
from feapost.model.mesh import Mesh

_SMOOTH = 0.8  # the mean squared cosine between a node's sides and their common normal
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


class Probes(NamedTuple):
    """One for a node of a smooth surface, and one for each side at a node of an edge."""

    rows: Ints
    normals: Floats  # (p, 3), of unit length and either sign
    weights: Floats  # those of one node add up to 1
    on_shell: Mask

    def where(self, chosen: Mask) -> "Probes":
        return Probes(*(column[chosen] for column in self))


class FreeSides(NamedTuple):
    """An entry for each of some nodes and each free side that holds it."""

    rows: Ints
    corners: Ints  # (s, 4): rows, with the last repeated where the side has fewer
    on_shell: Mask


def cell_nodes(mesh: Mesh, cells: Ints, places: Ints) -> Ints:
    """The rows at `places` of each cell."""
    return mesh.connectivity[np.add.outer(mesh.offsets[cells], places)]


def unit(vectors: Floats) -> Floats:
    """Zero where a vector has no length."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(length > 0, length, 1)


def cross(a: Floats, b: Floats) -> Floats:
    """`np.cross` without its preparations, which take longer than a few hundred products."""
    return a[..., _NEXT] * b[..., _LAST] - a[..., _LAST] * b[..., _NEXT]


def face_normals(points: Floats, corners: Ints) -> Floats:
    a, b, c, d = taken(points, corners.T).astype(np.float64)
    return unit(cross(c - a, d - b))


def side_keys(corners: Ints) -> Ints:
    """A hash of each row of `corners` that does not depend on their order or on repeats."""
    ordered = np.sort(corners, axis=1).astype(np.uint64) + np.uint64(1)
    ordered[:, 1:] *= ordered[:, 1:] != ordered[:, :-1]
    mixed = ordered * np.uint64(0x9E3779B97F4A7C15)
    return ((mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)).sum(axis=1)


def free_sides(mesh: Mesh, sides: Sides, rows: Ints) -> FreeSides:
    """Every cell that has a side has that side's nodes, so the cells at `rows` are enough."""
    near = touching(cells_of(mesh), rows, mesh.node_count)
    wanted = np.zeros(mesh.node_count, bool)
    wanted[rows] = True
    found = [FreeSides(np.empty(0, np.int32), np.empty((0, 4), np.int32), np.empty(0, bool))]
    for kind in distinct(mesh.cell_types[near]):
        cells = near[mesh.cell_types[near] == kind]
        for side in np.flatnonzero(sides.corners[kind]):
            nodes = cell_nodes(mesh, cells, sides.nodes[kind, side, : sides.sizes[kind, side]])
            cell, place = np.nonzero(wanted[nodes])
            ring = np.minimum(np.arange(4), sides.corners[kind, side] - 1)
            lying = np.full(len(cell), not sides.fills[kind])
            found.append(FreeSides(nodes[cell, place], nodes[cell][:, ring], lying))
    at, corners, on_shell = (np.concatenate(column) for column in zip(*found, strict=True))
    # A shell at a solid's node is its skin or is joined to it: the stress there is not the shell's.
    wanted[at[~on_shell]] = False
    kept = np.flatnonzero(~on_shell | wanted[at])
    keys = side_keys(corners[kept]) + at[kept].astype(np.uint64)
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    free = kept[first[counts == 1]]
    return FreeSides(at[free], corners[free], on_shell[free])


def surface_probes(mesh: Mesh, rows: Ints) -> Probes:
    """For those of `rows` that are on the surface: of a plane model, on its outline."""
    sides = sides_of(mesh)
    at, corners, on_shell = free_sides(mesh, sides, rows)
    if sides is FACES:
        normals = face_normals(mesh.points, corners)
    else:
        along = taken(mesh.points, corners[:, 1]) - taken(mesh.points, corners[:, 0])
        normals = unit(np.cross(along, (0.0, 0.0, 1.0)))
    whole = normals.any(axis=1)
    at, normals, on_shell = at[whole], normals[whole], on_shell[whole]
    _, first, node, counts = np.unique(
        at, return_index=True, return_inverse=True, return_counts=True
    )
    agreement = (normals * normals[first][node]).sum(axis=1, keepdims=True)
    common = np.zeros((len(first), 3))
    np.add.at(common, node, np.where(agreement < 0, -normals, normals))
    common = unit(common)[node]
    smooth = (np.bincount(node, (common * normals).sum(axis=1) ** 2) >= _SMOOTH * counts)[node]
    probes = Probes(
        at,
        np.where(smooth[:, None], common, normals),
        np.where(smooth, 1.0, 1 / counts[node]),
        on_shell,
    )
    return probes.where(~smooth | (first[node] == np.arange(len(at))))
