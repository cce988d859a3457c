"""The corners of the cells round a node. Midside nodes are left out: solvers often fill in their
stress from the corners', which would make any field look smooth."""

from typing import NamedTuple

import numpy as np

from feapost.geometry.topology import EDGES, FACES
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.ids import distinct
from feapost.model.mesh import Cell, Mesh

_ONE_STRAIN = {Cell.TRIANGLE, Cell.TETRA, Cell.WEDGE, Cell.PYRAMID}  # in a triangle's plane
_CORNERS = np.minimum(np.arange(8), np.maximum(FACES.cell_corners - 1, 0)[:, None])  # by type


class Neighbourhood(NamedTuple):
    """Rows and cells are those of a patch."""

    corner: int  # the node or, for a midside node, the more stressed corner beside it
    cells: Ints  # that hold the corner
    joined: Ints  # to the corner by an edge
    near: Mask  # the corners of `cells`
    wide_cells: Ints  # that hold any of `near`
    wide: Ints  # their corners
    order: int  # the lowest among `cells`
    one_strain: bool  # whether any of `cells` is linear and has a triangle


def corner_table(mesh: Mesh, cells: Ints | slice = slice(None)) -> Ints:
    """(m, 8): each cell's corners, with the last repeated."""
    return mesh.connectivity[mesh.offsets[:-1][cells, None] + _CORNERS[mesh.cell_types[cells]]]


def neighbourhood(mesh: Mesh, row: int, stress: Floats) -> Neighbourhood | None:
    """None at a node of beams alone. Shells count only where the node has no solid."""
    types, corners = mesh.cell_types, corner_table(mesh)
    holding = np.searchsorted(mesh.offsets, np.flatnonzero(mesh.connectivity == row), "right") - 1
    solid = FACES.fills[types[holding]].any()
    counted = (FACES.fills if solid else EDGES.fills)[types] > 0
    holding = holding[counted[holding]]
    if len(holding) == 0:
        return None
    corner = row
    if row not in corners[holding]:
        shared = distinct(corners[holding[0]])
        shared = shared[(corners[holding, :, None] == shared).any(axis=1).all(axis=0)]
        if len(shared) == 0:  # a node that hangs on the side of a larger cell
            shared = distinct(corners[holding[0]])
        distances = np.linalg.norm(mesh.points[shared] - mesh.points[row], axis=1)
        ends = shared[np.argsort(distances)[:2]]
        corner = int(ends[np.argmax(np.nan_to_num(stress[ends]))])
    cells = np.flatnonzero(counted & (corners == corner).any(axis=1))
    near = np.zeros(mesh.node_count, bool)
    near[corners[cells]] = True
    wide_cells = np.flatnonzero(counted & near[corners].any(axis=1))
    linear = mesh.offsets[cells + 1] - mesh.offsets[cells] == FACES.cell_corners[types[cells]]
    return Neighbourhood(
        corner,
        cells,
        _joined(mesh, cells, corner),
        near,
        wide_cells,
        distinct(corners[wide_cells]),
        1 if linear.any() else 2,
        not _ONE_STRAIN.isdisjoint(types[cells].tolist()),
    )


def _joined(mesh: Mesh, cells: Ints, corner: int) -> Ints:
    types = mesh.cell_types[cells]
    cell, side = np.nonzero(FACES.corners[types])
    count = FACES.corners[types[cell], side][:, None]
    places = FACES.nodes[types[cell, None], side[:, None], np.arange(5) % count]
    rings = mesh.connectivity[mesh.offsets[cells[cell], None] + places]
    starts, ends = rings[:, :-1], rings[:, 1:]
    joined = distinct(np.concatenate([ends[starts == corner], starts[ends == corner]]))
    return joined[joined != corner]
