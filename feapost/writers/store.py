"""The HDF5 store: a result's mesh and chosen stress sets, to be read again without parsing."""

import contextlib
import hashlib
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import msgspec
import numpy as np

from feapost.model.arrays import Floats, Ints
from feapost.model.doubts import Doubt
from feapost.model.errors import OutputError
from feapost.model.mesh import Mesh
from feapost.model.results import ResultFile, StressSet
from feapost.readers.store import layout

_CHUNKS_A_SPAN = 32


def write_store(
    path: Path, source: ResultFile, sets: Sequence[StressSet], mesh: Mesh | None
) -> None:
    """Write `sets` and `mesh` to `path` as they are: the same bits, in the source's units."""
    file = None
    try:
        # From HDF5 1.10 on, the file's own tables carry checksums. With no cache, a full disk
        # shows at the write that meets it.
        file = h5py.File(path, "w", libver=("v110", "v110"), locking=False, rdcc_nbytes=0)
        file.attrs["format"] = np.bytes_(layout.FORMAT)
        file.attrs["format_version"] = layout.VERSION
        writer = _Writer(file)
        stored_mesh = writer.mesh(mesh) if mesh else None
        stored_sets = [writer.stress_set(f"sets/{k}", each) for k, each in enumerate(sets, 1)]
        contents = layout.Contents(
            source.path.name,
            source.format,
            source.stress_unit,
            source.length_unit,
            source.warnings,
            source.why_no_stress,
            stored_mesh,
            stored_sets,
            writer.doubts("doubts", source.doubts),
            source.elastic_moduli,
            source.elements_known,
            source.instances,
        )
        text = json.dumps(msgspec.to_builtins(contents, enc_hook=lambda number: number.item()))
        # Last, so that a file that was not finished cannot be opened.
        writer.array("contents", np.frombuffer(text.encode(), np.uint8))
        file.close()
    except (OSError, RuntimeError) as error:
        raise OutputError(
            f"{path}: cannot be written: {_cause(error)}. Check the folder and the free space."
        ) from error
    finally:
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            if file is not None:
                file.close()


def _cause(error: Exception) -> str:
    """The system's words, out of HDF5's long account."""
    return str(error).partition("error message = '")[2].partition("'")[0] or str(error)


class _Writer:
    def __init__(self, file: h5py.File) -> None:
        self._file = file
        self._written: dict[tuple[str, bytes], str] = {}

    def rows(self, name: str, count: int, read: Callable[[int, int], Floats]) -> str:
        """Copy `count` rows, a span at a time."""
        sample = read(0, 1) if count else np.empty((0, 6))
        return self._copy(name, (count, *sample.shape[1:]), sample.dtype, read)

    def array(self, name: str, values: Ints) -> str:
        values = np.asarray(values)
        return self._copy(name, values.shape, values.dtype, lambda start, stop: values[start:stop])

    def _copy(
        self, name: str, shape: tuple[int, ...], dtype: Any, read: Callable[[int, int], Floats]
    ) -> str:
        count, dtype = shape[0], dtype.newbyteorder("<")
        chunk_rows = min(count, layout.CHUNK_BYTES // (dtype.itemsize * math.prod(shape[1:])))
        chunks = (chunk_rows, *shape[1:]) if count else None
        # Not fill_time="never": with it and no cache, HDF5 2.0 loses a dataset of one chunk.
        dataset = self._file.create_dataset(name, shape, dtype, chunks=chunks)
        sums: list[int] = []
        span = max(chunk_rows, 1) * _CHUNKS_A_SPAN
        for start in range(0, count, span):
            stop = min(start + span, count)
            values = read(start, stop).astype(dtype, order="C", casting="safe", copy=False)
            dataset[start:stop] = values
            sums += layout.checksums(values, chunk_rows)
        dataset.attrs["crc32"] = np.array(sums, np.uint32)
        return name

    def shared(self, name: str, values: Ints) -> str:
        """Write `values`, unless an equal array is in the file already."""
        key = (values.dtype.str, hashlib.sha256(np.ascontiguousarray(values).data).digest())
        if key not in self._written:
            self._written[key] = self.array(name, values)
        return self._written[key]

    def mesh(self, mesh: Mesh) -> layout.StoredMesh:
        arrays = {
            name: (self.shared if name == "node_ids" else self.array)(
                f"mesh/{name}", getattr(mesh, name)
            )
            for name in layout.MESH_ARRAYS
        }
        # Sets are numbered because their names may hold anything, a slash included.
        node_sets, element_sets = (
            {
                name: self.array(f"mesh/{kind}/{k}", members)
                for k, (name, members) in enumerate(getattr(mesh, kind).items(), 1)
            }
            for kind in ("node_sets", "element_sets")
        )
        materials = mesh.cell_materials
        stored = None if materials is None else self.array("mesh/cell_materials", materials)
        return layout.StoredMesh(arrays, node_sets, element_sets, stored)

    def doubts(self, group: str, doubts: Sequence[Doubt]) -> tuple[layout.StoredDoubt, ...]:
        return tuple(
            layout.StoredDoubt(
                doubt.code,
                doubt.cause,
                doubt.way_out,
                None if doubt.node_ids is None else self.shared(f"{group}/{k}", doubt.node_ids),
            )
            for k, doubt in enumerate(doubts, 1)
        )

    def stress_set(self, group: str, chosen: StressSet) -> layout.StoredSet:
        records = chosen.load()
        materials, imaginary = records.materials, None
        if chosen.load_imaginary:
            other = replace(chosen, load=chosen.load_imaginary, load_imaginary=None)
            imaginary = self.stress_set(f"{group}/imaginary", other)
        conditions = None
        if held := chosen.load_conditions and chosen.load_conditions():
            nodes = self.shared(f"{group}/conditions", held.nodes.ravel())
            conditions = layout.StoredConditions(nodes, held.set_names, held.moduli)
        return layout.StoredSet(
            self.rows(f"{group}/stress", len(records.node_ids), records.read),
            self.shared(f"{group}/node_ids", records.node_ids),
            None if materials is None else self.shared(f"{group}/materials", materials),
            records.warnings,
            chosen.step,
            chosen.increment,
            chosen.time,
            chosen.analysis,
            chosen.name,
            records.parts,
            records.plane,
            self.doubts(f"{group}/doubts", records.doubts),
            records.assumed_order,
            imaginary,
            conditions,
        )
