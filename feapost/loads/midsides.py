"""Stress at the midside nodes of quadratic cells, for results that list corner nodes only."""

from dataclasses import replace

import numpy as np

from feapost.geometry.topology import FACES
from feapost.model.arrays import Ints, mask_of, pieces, taken
from feapost.model.mesh import Mesh, rows_of
from feapost.model.results import Records

_SAMPLED_CELLS = 64
_QUADRATIC = (FACES.sizes > FACES.corners).any(axis=1)  # by the cell's type


def may_lack_midsides(mesh: Mesh, records: Records) -> bool:
    """False for linear cells, and if a sample of the midside nodes has a stress: both are soon
    told, and spare the search for every edge."""
    if not mask_of(_QUADRATIC.take, mesh.cell_types).any():
        return False
    middles = []
    for cell in range(0, mesh.cell_count, 1 + mesh.cell_count // _SAMPLED_CELLS):
        nodes = mesh.connectivity[mesh.offsets[cell] : mesh.offsets[cell + 1]].tolist()
        corners = FACES.cell_corners[mesh.cell_types[cell]]
        if 0 < corners < len(nodes) == len(set(nodes)):
            middles.append(nodes[corners])
    wanted, ids = taken(mesh.node_ids, np.array(middles, np.int64)), records.node_ids
    return not any(np.isin(ids[rows], wanted).any() for rows in pieces(ids))


def edge_ends(mesh: Mesh) -> Ints:
    """(n, 2): the corners between which each midside node lies; -1 for every other node."""
    ends = np.full((mesh.node_count, 2), -1, np.int32)
    for kind in np.unique(mesh.cell_types):
        starts = mesh.offsets[:-1][mesh.cell_types == kind]
        edges = {
            places[corners + k]: (places[k], places[(k + 1) % corners])
            for corners, size, places in zip(
                FACES.corners[kind], FACES.sizes[kind], FACES.nodes[kind], strict=True
            )
            if size > corners
            for k in range(corners)
        }
        for middle, pair in edges.items():
            ends[mesh.connectivity[starts + middle]] = mesh.connectivity[starts[:, None] + pair]
    ends[np.any(ends == np.arange(mesh.node_count)[:, None], axis=1)] = -1  # a collapsed edge
    return ends


def with_midsides(mesh: Mesh, ends: Ints, records: Records) -> Records:
    """If no midside node has a stress, give each the mean of its corners, as Mechanical does.

    A node beside a corner with several stresses gets none, as nothing tells which belong together.
    """
    nodes = rows_of(mesh.node_ids, records.node_ids)
    if nodes.min() < 0 or np.any(ends[nodes, 0] >= 0):
        return records
    single = np.bincount(nodes, minlength=mesh.node_count) == 1
    added = np.flatnonzero((ends[:, 0] >= 0) & single[ends].all(axis=1))
    if len(added) == 0:
        return records
    row_of_node = np.empty(mesh.node_count, np.int64)
    row_of_node[nodes] = np.arange(len(nodes))
    first, second = row_of_node[ends[added]].T
    stress, materials = records.read(0, len(nodes)), records.materials
    note = f"The stress at {len(added)} midside nodes is interpolated from their corners."
    filled = records.holding(
        np.concatenate([records.node_ids, mesh.node_ids[added]]),
        np.concatenate([stress, 0.5 * (stress[first] + stress[second])]),
        None if materials is None else np.concatenate([materials, materials[first]]),
    )
    return replace(filled, warnings=(*records.warnings, note))
