"""The layout of the HDF5 store, which its reader and its writer share. See docs/hdf5.md."""

import zlib

import msgspec
import numpy as np

from feapost.model.arrays import Floats

FORMAT = "feapost store"
VERSION = 2
CHUNK_BYTES = 3 << 17  # 8192 tensors in float64
MESH_ARRAYS = ("node_ids", "points", "cell_types", "offsets", "connectivity")


class StoredMesh(msgspec.Struct):
    """Each value is the path of a dataset."""

    arrays: dict[str, str]  # by the names of MESH_ARRAYS
    node_sets: dict[str, str]
    element_sets: dict[str, str]
    cell_materials: str | None


class StoredDoubt(msgspec.Struct):
    code: str
    cause: str
    way_out: str
    node_ids: str | None = None  # the path of a dataset


class StoredConditions(msgspec.Struct, frozen=True):
    nodes: str  # the path of a dataset
    set_names: tuple[str, ...]
    moduli: tuple[float, ...]  # in any one unit


class StoredSet(msgspec.Struct):
    stress: str  # the path of a dataset, as are the next two
    node_ids: str
    materials: str | None
    warnings: tuple[str, ...]
    step: int | None
    increment: int | None
    time: float | None
    analysis: str
    name: str
    parts: tuple[str, ...] = ()
    plane: bool = False
    doubts: tuple[StoredDoubt, ...] = ()
    assumed_order: tuple[str, ...] = ()
    imaginary: "StoredSet | None" = None
    conditions: StoredConditions | None = None


class Contents(msgspec.Struct):
    """All that is not an array. It is one JSON text, since HDF5 has no checksum on strings."""

    source_name: str
    source_format: str
    stress_unit: str | None
    length_unit: str | None
    warnings: list[str]
    why_no_stress: str
    mesh: StoredMesh | None
    sets: list[StoredSet]
    doubts: tuple[StoredDoubt, ...] = ()
    elastic_moduli: tuple[float, ...] = ()  # in the unit of the stored stresses
    elements_known: bool = False
    instances: tuple[str, ...] = ()


def checksums(rows: Floats, chunk_rows: int) -> list[int]:
    """The CRC-32 of each chunk of `rows`.

    HDF5's own Fletcher-32 passes a chunk that a failed copy left as zeros: as an unloaded part.
    """
    return [
        zlib.crc32(np.ascontiguousarray(rows[start : start + chunk_rows]).data)
        for start in range(0, len(rows), chunk_rows)
    ]
