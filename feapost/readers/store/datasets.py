"""The arrays of a store, read with their checksums.

h5py only finds the chunks. They are read as plain bytes, because h5py serves one thread at a time.
No file stays open, so readers can be forked, pickled and run side by side.
"""

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError
from feapost.readers.meshes.hdf5 import open_hdf5
from feapost.readers.meshes.source import reading
from feapost.runtime.threads import parallel

_CHUNKS_A_SPAN = 8
_PIECES_A_CHUNK = 32


@frozen
class Store:
    """A file as it was when it was opened."""

    path: Path
    size: int
    modified: int

    @classmethod
    def at(cls, path: Path) -> "Store":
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
    store: Store
    name: str
    shape: tuple[int, ...]
    dtype: Any
    chunk_rows: int
    places: list[int]  # of each chunk, in bytes
    sums: list[int]
    # Of each chunk that has passed and was wanted only in part: the CRC-32 up to each piece.
    running: dict[int, Ints] = field(default_factory=dict)

    def read(self, start: int = 0, stop: int | None = None) -> Floats:
        """Rows `start:stop`, which have passed their checksums, in an array of just their size."""
        size, count = self.chunk_rows, self.shape[0]
        start, stop, _ = slice(start, stop).indices(count)
        first, last = (start // size, -(-stop // size)) if start < stop else (0, 0)
        values = self._room(max(stop - start, 0))

        def fill(begin: int, end: int) -> None:
            with reading(self.store.path), self.store.path.open("rb") as file:
                self.store.require_unchanged(os.fstat(file.fileno()))
                for chunk in range(first + begin, first + end):
                    at = chunk * size
                    rows = values[max(at - start, 0) : at + size - start]
                    if len(rows) == (length := min(size, count - at)):
                        self._fill(file, chunk, 0, rows)
                        self._require(chunk, zlib.crc32(rows.data), self.sums[chunk])
                    else:
                        low = max(start - at, 0)
                        rows[:] = self._part(file, chunk, length, low, low + len(rows))

        parallel(fill, last - first, _CHUNKS_A_SPAN)
        return values

    def _part(self, file: BinaryIO, chunk: int, length: int, low: int, high: int) -> Floats:
        """Rows `low:high` of a chunk of `length` rows. Only the first call reads all of it: a run
        with many sets comes back to each chunk many times, for a few rows."""
        piece = -(-self.chunk_rows // _PIECES_A_CHUNK)
        if (running := self.running.get(chunk)) is None:
            rows, sums = self._fill(file, chunk, 0, self._room(length)), [0]
            for at in range(0, length, piece):
                sums.append(zlib.crc32(rows[at : at + piece].data, sums[-1]))
            self._require(chunk, sums[-1], self.sums[chunk])
            self.running[chunk] = np.array(sums, np.uint32)
            return rows[low:high]
        first, last = low // piece, -(-high // piece)
        at = first * piece
        rows = self._fill(file, chunk, at, self._room(min(last * piece, length) - at))
        self._require(chunk, zlib.crc32(rows.data, int(running[first])), int(running[last]))
        return rows[low - at : high - at]

    def _room(self, rows: int) -> Floats:
        return np.empty((rows, *self.shape[1:]), self.dtype)

    def _fill(self, file: Any, chunk: int, row: int, rows: Floats) -> Floats:
        file.seek(self.places[chunk] + row * rows[:1].nbytes)
        file.readinto(rows.data)
        return rows

    def _require(self, chunk: int, found: int, written: int) -> None:
        if found != written:
            raise ValueError(f"chunk {chunk + 1} of {self.name} fails its checksum")
