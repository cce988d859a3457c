"""The HDF5 store that `feapost convert` writes.

h5py only finds the chunks. They are read as plain bytes, because h5py serves one thread at a time.
No file stays open, so readers can be forked, pickled and run side by side.
"""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.doubts import CODES, Doubt
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh
from feapost.model.results import Conditions, ReadOptions, Records, ResultFile, StressSet
from feapost.readers.instances import checked_instances
from feapost.readers.meshes.cells import check_mesh
from feapost.readers.meshes.hdf5 import open_hdf5
from feapost.readers.meshes.source import reading, text_of
from feapost.readers.store import layout
from feapost.readers.store.upgrade import upgraded
from feapost.runtime.spill import spilled
from feapost.runtime.threads import parallel

_CHUNKS_A_SPAN = 8


def open_file(path: Path, options: ReadOptions) -> ResultFile:
    """Open a store. Only its table of contents is read now."""
    store = _Store.at(path)
    with store.hdf5() as file:
        contents = _contents(store, file)

    @cache
    def numbers(name: str) -> Ints:
        with store.hdf5() as file:
            return spilled(store.find(file, name).read())

    @cache
    def load_mesh() -> Mesh | None:
        if (stored := contents.mesh) is None:
            return None
        with store.hdf5() as file:

            def arrays(paths: dict[str, str]) -> dict[str, Any]:
                return {name: store.find(file, at).read() for name, at in paths.items()}

            paths = dict(stored.arrays)
            mesh = Mesh(
                numbers(paths.pop("node_ids")),
                spilled(store.find(file, paths.pop("points")).read()),
                **arrays(paths),
                node_sets=arrays(stored.node_sets),
                element_sets=arrays(stored.element_sets),
                cell_materials=numbers(stored.cell_materials) if stored.cell_materials else None,
            )
            check_mesh(mesh, path)
        return mesh

    def doubts(stored: Sequence[layout.StoredDoubt]) -> tuple[Doubt, ...]:
        if unknown := [each.code for each in stored if each.code not in CODES]:
            raise InputError(f"{path}: its doubt '{unknown[0]}' is unknown here. Upgrade feapost.")
        return tuple(
            Doubt(of.code, of.cause, of.way_out, numbers(of.node_ids) if of.node_ids else None)
            for of in stored
        )

    def load(stored: layout.StoredSet) -> Records:
        ids = numbers(stored.node_ids)
        materials = numbers(stored.materials) if stored.materials else None
        with store.hdf5() as file:
            stress = store.find(file, stored.stress)
            per_row = ids if materials is None else materials
            if stress.shape != (*ids.shape, 6) or per_row.shape != ids.shape:
                raise ValueError(f"{stored.stress} does not have one tensor for each node number")
        known = (materials, stored.warnings, stored.parts, stored.plane, doubts(stored.doubts))
        return Records(ids, stress.read, True, *known, stored.assumed_order)

    @cache
    def conditions(stored: layout.StoredConditions) -> Conditions:
        return Conditions(numbers(stored.nodes).reshape(-1, 4), stored.set_names, stored.moduli)

    def stress_set(of: layout.StoredSet) -> StressSet:
        imaginary = partial(load, of.imaginary) if of.imaginary else None
        held = partial(conditions, of.conditions) if of.conditions else None
        place = (of.step, of.increment, of.time)
        return StressSet(partial(load, of), *place, of.analysis, of.name, imaginary, held)

    return ResultFile(
        path,
        f"feapost store of {contents.source_name}: {contents.source_format}",
        tuple(map(stress_set, contents.sets)),
        load_mesh,
        contents.stress_unit,
        contents.length_unit,
        contents.warnings,
        why_no_stress=contents.why_no_stress or ("" if contents.sets else "only a mesh is stored."),
        doubts=list(doubts(contents.doubts)),
        elastic_moduli=contents.elastic_moduli,
        elements_known=contents.elements_known,
        instances=checked_instances(path, contents.instances),
    )


@frozen
class _Store:
    """A file as it was when it was opened."""

    path: Path
    size: int
    modified: int

    @classmethod
    def at(cls, path: Path) -> "_Store":
        with reading(path):
            status = path.stat()
        return cls(path.absolute(), status.st_size, status.st_mtime_ns)

    def require_unchanged(self, status: os.stat_result) -> None:
        if (status.st_size, status.st_mtime_ns) != (self.size, self.modified):
            raise InputError(f"{self.path}: the file changed while it was being read. Run again.")

    @contextmanager
    def hdf5(self) -> Iterator[Any]:
        with reading(self.path), open_hdf5(self.path) as file:
            self.require_unchanged(self.path.stat())
            yield file

    def find(self, file: Any, name: str) -> "_Dataset":
        dataset, chunks = file[name], list[Any]()
        if dataset.id.get_create_plist().get_nfilters():
            raise InputError(
                f"{self.path}: another program compressed this store. Convert the result again."
            )
        if len(dataset):
            dataset.id.chunk_iter(chunks.append)
        size = dataset.chunks[0] if len(dataset) else 1
        sums = dataset.attrs["crc32"].tolist()
        whole = len(chunks) == len(sums) == -(-len(dataset) // size)
        if not whole or dataset.nbytes > self.size or dataset.dtype.kind not in "fiu":
            raise ValueError(f"{name} is not as it was written")
        places = [chunk.byte_offset for chunk in sorted(chunks)]
        return _Dataset(self, name, dataset.shape, dataset.dtype, size, places, sums)


@frozen
class _Dataset:
    store: _Store
    name: str
    shape: tuple[int, ...]
    dtype: Any
    chunk_rows: int
    places: list[int]  # of each chunk, in bytes
    sums: list[int]

    def read(self, start: int = 0, stop: int | None = None) -> Floats:
        """Rows `start:stop`, after the chunks that hold them have passed their checksums."""
        size, count = self.chunk_rows, self.shape[0]
        start, stop, _ = slice(start, stop).indices(count)
        first, last = (start // size, -(-stop // size)) if start < stop else (0, 0)
        values = np.empty((min(last * size, count) - first * size, *self.shape[1:]), self.dtype)

        def fill(begin: int, end: int) -> None:
            with reading(self.store.path), self.store.path.open("rb") as file:
                self.store.require_unchanged(os.fstat(file.fileno()))
                for k in range(begin, end):
                    rows = values[k * size : (k + 1) * size]
                    file.seek(self.places[first + k])
                    file.readinto(rows.data)
                    if layout.checksums(rows, size) != [self.sums[first + k]]:
                        raise ValueError(f"chunk {first + k + 1} of {self.name} fails its checksum")

        parallel(fill, last - first, _CHUNKS_A_SPAN)
        return values[start - first * size : stop - first * size]


def _contents(store: _Store, file: Any) -> layout.Contents:
    path, mark = store.path, file.attrs.get("format")
    if not isinstance(mark, bytes | str) or text_of(mark) != layout.FORMAT:
        known = {"VTKHDF": ".vtkhdf", "ENS_MAA": ".med", "time_whole": ".exo"}
        suffix = next((suffix for group, suffix in known.items() if group in file), None)
        way_out = "If it holds the data of an .xdmf file, name that file."
        raise InputError(
            f"{path}: this HDF5 file is not a store that `feapost convert` wrote. "
            + (f"Rename it to end in {suffix}." if suffix else way_out)
        )
    if (version := int(file.attrs["format_version"])) > layout.VERSION:
        raise InputError(
            f"{path}: this store has format version {version}, and this feapost reads up to "
            f"{layout.VERSION}. Upgrade feapost, or convert the result again."
        )
    if "contents" not in file:
        raise InputError(f"{path}: the store was not finished. Convert the result again.")
    text = store.find(file, "contents").read().tobytes()
    contents = msgspec.convert(json.loads(text), layout.Contents)
    return upgraded(contents) if version == 1 else contents
