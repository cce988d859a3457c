"""Signs, in the nodal stress of linear cells, that each element had one stress throughout."""

from collections.abc import Callable, Iterator

import numpy as np

from feapost.geometry.probes import cell_nodes, face_normals, free_sides, side_keys
from feapost.geometry.topology import FACES
from feapost.geometry.traction import norm, traction
from feapost.model.arrays import Floats, Ints, taken
from feapost.model.ids import distinct
from feapost.model.mesh import Cell, Mesh

Read = Callable[[Ints], Floats]  # the tensors at rows of any shape

# A cell's opposite faces, corner for corner. A triangle repeats its last corner.
_WALLS = {
    Cell.HEXAHEDRON: np.array(
        [[[0, 1, 2, 3], [4, 5, 6, 7]], [[0, 1, 5, 4], [3, 2, 6, 7]], [[0, 3, 7, 4], [1, 2, 6, 5]]]
    ),
    Cell.WEDGE: np.array([[[0, 1, 2, 2], [3, 4, 5, 5]]]),
}
_NEIGHBOURS = np.array(  # of each corner of a brick
    [[1, 3, 4], [0, 2, 5], [1, 3, 6], [0, 2, 7], [0, 5, 7], [1, 4, 6], [2, 5, 7], [3, 4, 6]]
)
_EQUAL = 1e-4  # of the tensor's norm; listings print five or six digits
_CELLS = 4096
_SLENDER = 5  # length over thickness; a shorter block may have shear applied to its faces
_WORTH = 0.05  # the share of the stress that must be at stake
_MOST_BRICKS = 40_000  # lines of nodes need the cells at every node, which takes a sort
_LONGEST_LINE = 200


def blind_walls(mesh: Mesh, factor: Floats, read: Read, most: int) -> Ints:
    """The rows of walls, one cell thick, that carry a transverse force and show no bending.

    A transverse shear τ changes the bending stress by 6·τ·L/t over a length L, so the two faces of
    a wall cannot have the same stress. Equal stresses have equal factors, which are at hand: only
    the `most` weakest walls with those are read.
    """
    cells = np.arange(0, mesh.cell_count, -(-mesh.cell_count // _CELLS) | 1)
    walls = np.concatenate(
        [
            cell_nodes(mesh, cells[mesh.cell_types[cells] == kind], places).reshape(-1, 2, 4)
            for kind, places in _WALLS.items()
        ]
    )
    for corner in range(4):
        one, other = factor[walls[:, :, corner].T]
        walls = walls[np.abs(one - other) <= 10 * _EQUAL * one]
    if len(walls) == 0:
        return np.empty(0, np.int64)
    extent = np.linalg.norm(np.ptp(taken(mesh.points, walls[:, 0, ::2]), axis=(0, 1)))
    walls = walls[np.argsort(factor[walls[:, 0]].min(axis=1), kind="stable")[:most]]
    stress = read(walls)
    size = norm(stress).max(axis=(1, 2))
    equal = norm(stress[:, 0] - stress[:, 1]).max(axis=1) <= _EQUAL * size
    points = taken(mesh.points, walls).astype(np.float64)
    normals = face_normals(mesh.points, walls[:, 0])
    thickness = np.abs(((points[:, 1] - points[:, 0]).mean(axis=1) * normals).sum(axis=1))
    length = np.linalg.norm(np.ptp(points[:, 0], axis=1), axis=1)
    shear = traction(stress.mean(axis=(1, 2)), normals)[1]
    bends = (shear > 5 * _EQUAL * size) & (6 * shear * length > _WORTH * size * thickness)
    bends &= extent > _SLENDER * thickness
    walls = walls[equal & bends & (size > 1e-3 * np.nanmax(size, initial=0))]
    if len(walls):
        free = side_keys(free_sides(mesh, FACES, np.unique(walls[:, :, 0])).corners)
        walls = walls[np.isin(side_keys(walls.reshape(-1, 4)), free).reshape(-1, 2).all(axis=1)]
    return distinct(walls)


def averaged_bricks(mesh: Mesh, rows: Ints, read: Read) -> Ints:
    """Those of `rows` whose stress is that of the first layer of bricks, not of the surface.

    Where each brick has one stress and nodes have their mean, a line of nodes from surface to
    surface has v0 = e1, v1 = (e1 + e2)/2, …, vn = en, so that v0 − 2·v1 + 2·v2 − … ± vn = 0 to
    the last digit. A straight or mirrored profile can do that too, so every line must, and some
    of them must be bent.
    """
    none = np.empty(0, np.int64)
    if mesh.cell_count > _MOST_BRICKS or (mesh.cell_types != Cell.HEXAHEDRON).any():
        return none
    bent, short = 0, []
    for line in _lines(mesh, rows):
        stress = read(line)
        size = norm(stress).max()
        if not size > 0:
            continue
        signs = 2.0 * (-1) ** np.arange(len(line))
        signs[[0, -1]] /= 2
        if norm(signs @ stress) > 0.2 * _EQUAL * size * len(line):
            return none
        if len(line) > 2:
            bent += norm(np.diff(stress, 2, axis=0)).max() > 0.01 * size
            # The surface lies as far beyond v0 as v1 lies before it.
            if norm(2 * stress[0] - stress[1]) > (1 + _WORTH) * norm(stress[0]):
                short.append(line[0])
    return np.unique(short) if bent >= 4 and short else none


def _lines(mesh: Mesh, rows: Ints) -> Iterator[Ints]:
    """The lines of nodes that lead from `rows` through whole layers of bricks to a surface."""
    bricks = mesh.connectivity.reshape(-1, 8)
    order = np.argsort(mesh.connectivity, kind="stable")
    starts = np.concatenate([[0], np.bincount(mesh.connectivity, minlength=mesh.node_count)])
    np.cumsum(starts, out=starts)

    def onward(node: int, behind: set[int]) -> tuple[set[int], set[int]]:
        """The node's other bricks, and the nodes to which an edge of each of them leads."""
        at = [divmod(place, 8) for place in order[starts[node] : starts[node + 1]].tolist()]
        ahead = [(cell, corner) for cell, corner in at if cell not in behind]
        ends = [set(bricks[cell, _NEIGHBOURS[corner]].tolist()) for cell, corner in ahead]
        return {cell for cell, _ in ahead}, set.intersection(*ends) if ends else set()

    for row in rows.tolist():
        first, seconds = onward(row, set())
        for second in sorted(seconds):
            line, layer = [row, second], first
            while len(line) < _LONGEST_LINE:
                ahead, ends = onward(line[-1], layer)
                if not ahead:
                    yield np.array(line)
                ends -= set(bricks[list(layer)].ravel().tolist())
                if len(ahead) != len(layer) or len(ends) != 1:
                    break
                line, layer = [*line, *ends], ahead
