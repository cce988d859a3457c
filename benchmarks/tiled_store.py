"""A large HDF5 store, made of shifted copies of a small, real result without a .frd in between."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from feapost.model.arrays import Floats, Ints
from feapost.model.mesh import Mesh
from feapost.model.results import StressSet
from feapost.readers import open_result
from feapost.writers.store import write_store


def tile_store(source: Path, target: Path, nodes: int) -> int:
    """Write what `feapost convert` gives for the file of `tile_frd`, and return its node count.

    The mesh is built in memory, at 53 bytes a node for quadratic tetrahedra.
    """
    file = open_result(source)
    one = file.load_mesh()
    assert one is not None
    mesh = _tiled(one, -(-nodes // one.node_count))

    def tiled_set(of: StressSet) -> StressSet:
        records = of.load()
        assert np.array_equal(records.node_ids, one.node_ids)
        stress = records.read(0, one.node_count)

        def read(start: int, stop: int) -> Floats:
            return stress.take(np.arange(start, stop) % len(stress), axis=0)

        records = replace(records, node_ids=mesh.node_ids, read=read)
        return replace(of, load=lambda: records, load_conditions=None)

    # As without a deck: the doubts then look for signs in the stress itself.
    write_store(target, replace(file, elements_known=False), list(map(tiled_set, file.sets)), mesh)
    return mesh.node_count


def _tiled(one: Mesh, copies: int) -> Mesh:
    def stepped(values: Ints, step: int) -> Ints:
        return np.add.outer(np.arange(copies, dtype=values.dtype) * step, values).ravel()

    places = np.unravel_index(np.arange(copies), (int(np.ceil(copies ** (1 / 3))),) * 3)
    shifts = np.stack(places, axis=1) * 1.25 * np.ptp(one.points, axis=0).max()
    return Mesh(
        stepped(one.node_ids, int(one.node_ids.max())),
        (shifts.astype(one.points.dtype)[:, None] + one.points).reshape(-1, 3),
        np.tile(one.cell_types, copies),
        np.append(0, stepped(one.offsets[1:], len(one.connectivity))),
        stepped(one.connectivity, one.node_count),
        cell_materials=None if one.cell_materials is None else np.tile(one.cell_materials, copies),
    )
