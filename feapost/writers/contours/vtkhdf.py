"""VTKHDF, the HDF5 form of an unstructured grid, which ParaView opens directly."""

from pathlib import Path

import h5py
import numpy as np

from feapost.model.arrays import let_go
from feapost.model.outcome import Outcome
from feapost.writers.contours.grid import field_texts, point_data, visible_cells


def write(path: Path, outcome: Outcome, compress: bool = False) -> None:
    types, offsets, connectivity = visible_cells(outcome.mesh)
    sizes = {
        "NumberOfPoints": outcome.mesh.node_count,
        "NumberOfCells": len(types),
        "NumberOfConnectivityIds": len(connectivity),
    }
    # ParaView 5.11 drops every cell unless offsets and connectivity have the same type.
    index = np.int32 if len(connectivity) <= np.iinfo(np.int32).max else np.int64
    arrays = {
        "Points": outcome.mesh.points,
        "Types": types,
        "Offsets": offsets.astype(index, copy=False),
        "Connectivity": connectivity.astype(index, copy=False),
        **{f"PointData/{name}": values for name, values in point_data(outcome).items()},
    }
    filters = {"compression": "gzip", "compression_opts": 1, "shuffle": True} if compress else {}
    # Through a Python file, a full disk is a plain OSError and leaves the library in order.
    with path.open("w+b") as raw, h5py.File(raw, "w", rdcc_nbytes=0) as file:
        root = file.create_group("VTKHDF")
        root.attrs["Version"] = np.array([1, 0], np.int64)
        root.attrs["Type"] = np.bytes_("UnstructuredGrid")
        for name, size in sizes.items():
            root[name] = np.array([size], np.int64)
        for name, values in arrays.items():
            root.create_dataset(name, data=values, **filters)
            let_go(values)
        active = next(iter(outcome.fields))  # the format has marked it in two ways
        root["PointData"].attrs["Scalars"] = np.bytes_(active)
        root["PointData"][active].attrs["Attribute"] = np.bytes_("Scalars")
        for name, text in field_texts(outcome).items():
            root.create_dataset(f"FieldData/{name}", data=[text], dtype=h5py.string_dtype("ascii"))
