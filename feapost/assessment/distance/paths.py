"""Paths into the part: which of them hold, and the tensors that they give."""

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.spatial import KDTree

from feapost._frozen import frozen
from feapost.geometry.inward.locate import Locator
from feapost.geometry.inward.shapes import shape_of
from feapost.geometry.inward.starts import Starts
from feapost.loads.stress_set import Stream
from feapost.model.arrays import Floats, Ints
from feapost.model.mesh import Cell

# Of several findings for a node, the lowest is told.
TREATED, COARSE, LEAVES, RISES, DEEP = range(5)
DEPTH = {"point": 0.5, "line": 2.0}  # in L
_BATCH = 1024  # paths
_SPAN = 1 << 16  # rows that are read at once
_SLACK = 1.5  # a path may cross a cell along its diagonal
_ORDERS = np.array([s.order if (s := shape_of(k)) else 1 for k in range(max(Cell) + 1)])


def size_needed(rule: str, order: Ints | int, depth: Floats | float = 0.0) -> Floats:
    """In L. Cells may grow with their depth. The line takes in the notch's root, where the mesh's
    error is the largest, so its first cell must be finer."""
    least = np.where((rule == "line") & (np.asarray(depth) < 0.05), 0.5, 1)
    return np.asarray(order) / 4 * np.maximum(least, 2 * np.asarray(depth))


def _samples(rule: str) -> tuple[Floats, Floats]:
    """Depths in L, and weights. Those beyond `DEPTH` only show that the wall is thick enough: in
    a thinner one the path would reach the neutral axis of bending."""
    if rule == "point":
        return np.array([0.05, 0.25, 0.5, 1, 1.5, 2]), np.array([0, 0, 1.0, 0, 0, 0])
    # Gauss's points in √depth crowd towards the surface, and are exact for a crack's field.
    roots, weights = np.polynomial.legendre.leggauss(16)
    roots = (roots + 1) / 2
    return np.append(2 * roots**2, [2.5, 3, 3.5, 4]), np.append(weights * roots, np.zeros(4))


@frozen(eq=False)
class Paths:
    states: Ints
    sizes: Floats  # of the cell that is the coarsest for its depth, along the path
    coarseness: Floats  # that size over the most that is accepted
    weights: csr_array  # (paths, nodes)

    def tensors(self, stream: Stream) -> Floats:
        rows = np.unique(self.weights.indices)
        stress = np.zeros((len(rows), 6))
        for part in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(rows // _SPAN)) + 1):
            if len(part):
                own = rows[part]
                stress[part] = stream.read(slice(int(own[0]), int(own[-1]) + 1))[own - own[0]]
        return self.weights[:, rows] @ stress


def follow(locator: Locator, starts: Starts, labels: Ints, lengths: Floats, rule: str) -> Paths:
    mesh, (depths, shares) = locator.mesh, _samples(rule)
    rows, used = starts.rows[starts.of_path], depths <= DEPTH[rule]
    sizes = starts.layers[starts.of_path].copy()
    coarseness = np.full(len(rows), np.inf)
    states = np.where(labels[rows] < 0, LEAVES, COARSE)
    tried = np.flatnonzero((labels[rows] >= 0) & (sizes <= lengths[rows]))
    walls, blocks = KDTree(mesh.points[starts.rows]), [csr_array((1, mesh.node_count))]
    for first in range(0, len(tried), _BATCH):
        paths = tried[first : first + _BATCH]
        own, ways = rows[paths], starts.directions[paths]
        length, grid = lengths[own, None], (len(paths), len(depths))
        points = mesh.points[own, None] + (length * depths)[..., None] * ways[:, None]
        found = locator.find(points.reshape(-1, 3))
        cells, nodes = found.cells.reshape(grid), found.nodes.reshape(*grid, -1)

        inside = (cells >= 0).all(axis=1)
        inside &= (labels[nodes[:, used]] == labels[own, None, None]).all(axis=(1, 2))
        if mesh.cell_materials is not None:
            inside &= np.ptp(mesh.cell_materials[cells[:, used]], axis=1) == 0
        # A slit or a joint between two bodies can lie between the samples, but it has a far wall.
        near = walls.query(points, min(4, walls.n))[1]
        offsets = mesh.points[starts.rows[near]] - mesh.points[own, None, None]
        along = np.einsum("pskx,px->psk", offsets, ways)
        aside = np.linalg.norm(offsets - along[..., None] * ways[:, None, None], axis=3)
        facing = np.einsum("pskx,px->psk", starts.normals[near], ways) < -0.7
        crossed = (along > 0.1 * length[..., None]) & (along < depths[-1] * length[..., None])
        inside &= ~(facing & crossed & (aside < starts.sizes[near] / 2)).any(axis=(1, 2))

        extents = np.ptp(np.einsum("pskx,px->psk", mesh.points[nodes[:, used]], ways), axis=2)
        extents[cells[:, used] < 0] = 0
        allowed = size_needed(rule, _ORDERS[mesh.cell_types[cells[:, used]]], depths[used])
        excess = extents / (allowed * length)
        sizes[paths] = extents[np.arange(len(paths)), excess.argmax(axis=1)]
        coarseness[paths] = excess.max(axis=1) / _SLACK
        fine = coarseness[paths] <= 1
        states[paths] = np.where(inside, np.where(fine, TREATED, COARSE), LEAVES)

        weights = found.weights.reshape(nodes.shape) * shares[:, None]
        weights[~(inside & fine)] = 0
        entries = np.nonzero(weights)
        shape = len(paths), mesh.node_count
        blocks.append(csr_array((weights[entries], (entries[0], nodes[entries])), shape))
    places = np.zeros(len(rows), int)
    places[tried] = 1 + np.arange(len(tried))
    return Paths(states, sizes, coarseness, csr_array(vstack(blocks))[places])
