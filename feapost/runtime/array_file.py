"""An array that is written to an unnamed file, and then mapped.

It is not filled through the mapping: there a full disk would kill the process.
"""

import math
import mmap
import os
import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feapost.model.errors import OutputError


class _Mapping(mmap.mmap):
    def drop_pages(self) -> None:
        """The mapping is shared, so the file keeps their contents. Windows has no such call, and
        takes them when it needs the memory."""
        if hasattr(mmap, "MADV_DONTNEED"):
            with suppress(OSError):  # as it is for locked memory
                self.madvise(mmap.MADV_DONTNEED)


class ArrayFile:
    """Put every row, from any threads, and then take the array once."""

    def __init__(self, output: Path, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        self._output, self._shape, self._dtype = output, shape, dtype
        self._row_bytes = dtype.itemsize * math.prod(shape[1:])
        self._lock = threading.Lock()
        self._missing = shape[0]
        self._mapping: weakref.ref[_Mapping] | None = None
        folder = next(each for each in output.absolute().parents if os.path.exists(each))
        with self._on_disk():
            self._file = tempfile.TemporaryFile(buffering=0, prefix=".feapost.", dir=folder)  # noqa: SIM115

    def put(self, start: int, values: NDArray[Any]) -> None:
        data = np.ascontiguousarray(values, self._dtype).reshape(-1).view(np.uint8).data
        with self._lock, self._on_disk():
            self._file.seek(start * self._row_bytes)
            while data:
                data = data[self._file.write(data) :]
            self._missing -= len(values)

    def array(self) -> NDArray[Any]:
        """It is writable only because kernels are compiled for such arrays."""
        if self._missing:
            raise RuntimeError(f"{self._missing} rows were never put, and would read as zeros")
        with self._on_disk(), self._file:
            try:
                mapping = _Mapping(self._file.fileno(), self._shape[0] * self._row_bytes)
            except OSError:  # some file systems cannot map
                self._file.seek(0)
                return np.fromfile(self._file, self._dtype).reshape(self._shape)
        self._mapping = weakref.ref(mapping)
        return np.ndarray(self._shape, self._dtype, mapping)

    def let_go(self) -> None:
        if self._mapping and (mapping := self._mapping()):
            mapping.drop_pages()

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()

    @contextmanager
    def _on_disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise OutputError(
                f"{self._output}: cannot be written: {error.strerror or error}. A model this large "
                "keeps its nodes and results in temporary files in that folder, about 70 bytes a "
                "node. Free some space, or name another place."
            ) from None
