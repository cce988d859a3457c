"""Stress sets that wait in an unnamed temporary file, so that many need no more memory than two.

A reader that must work out a whole set at once passes it through `kept`. The first sets in use
stay in memory. The system removes the file when its last set is let go, or the process ends.
"""

import os
import threading
import weakref
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError
from feapost.model.results import Records

# In memory: the two sets of a plain run, and any more while all are small.
_LEAST_SETS, _MOST_BYTES = 2, 1 << 24
_ROW_BYTES = 48
_ROWS_A_WRITE = 1 << 15

_lock = threading.Lock()
_held: weakref.WeakKeyDictionary[Callable[[int, int], Floats], int] = weakref.WeakKeyDictionary()
_spools: weakref.WeakValueDictionary[int, "_Spool"] = weakref.WeakValueDictionary()  # by process
_arrays: weakref.WeakValueDictionary[tuple[int, str], Ints] = weakref.WeakValueDictionary()


def _after_fork() -> None:
    """The child lacks the thread that may have been writing a set, and would free the lock."""
    global _lock
    _lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def kept(records: Records, path: Path) -> Records:
    """The same set of the file `path`. Let go of `records`, which may be all that holds it."""
    count = len(records.node_ids)
    with _lock:
        if len(_held) < _LEAST_SETS or _ROW_BYTES * (sum(_held.values()) + count) <= _MOST_BYTES:
            _held[records.read] = count
            return records
        try:
            spool = _spools.get(os.getpid()) or _spools.setdefault(os.getpid(), _Spool())
            start = spool.append(records.read, count)
        except OSError as error:
            raise InputError(
                f"{path}: a selected set cannot wait in the temporary folder{_folder()}: "
                f"{error.strerror or error}. Each set after the second needs "
                f"{_ROW_BYTES * count / 1e6:.3g} MB there. Free some space, or name another folder "
                "in the environment variable TMPDIR."
            ) from None
        doubts = tuple(replace(d, node_ids=_shared(d.node_ids)) for d in records.doubts)
        read, materials = partial(spool.read, path, start, count), _shared(records.materials)
        return replace(
            records, read=read, streamed=True, spooled=True, materials=materials, doubts=doubts
        )


def _shared(numbers: Ints | None) -> Ints | None:
    """An equal array of an earlier set, if there is one."""
    if numbers is None:
        return None
    key = (len(numbers), numbers.dtype.str)
    if (known := _arrays.get(key)) is not None and np.array_equal(known, numbers):
        return known
    _arrays[key] = numbers
    return numbers


def _folder() -> str:
    import tempfile

    return f" {tempfile.tempdir}" if tempfile.tempdir else ""


class _Spool:
    """One file for all sets: a run may select more of them than it may open files."""

    def __init__(self) -> None:
        import tempfile  # a small run needs none of its imports

        self._file = tempfile.TemporaryFile(buffering=0, prefix="feapost-")  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._turn = threading.Lock()
        self._end = 0

    def append(self, read: Callable[[int, int], Floats], count: int) -> int:
        """Returns the byte at which these rows start."""
        start = self._end
        for row in range(0, count, _ROWS_A_WRITE):
            stress = np.ascontiguousarray(read(row, min(row + _ROWS_A_WRITE, count)), np.float64)
            data = stress.data.cast("B")
            with self._turn:
                self._file.seek(start + _ROW_BYTES * row)
                while data:
                    data = data[self._file.write(data) :]
        self._end += _ROW_BYTES * count
        return start

    def read(self, path: Path, start: int, count: int, first: int, stop: int) -> Floats:
        stress = np.empty((max(min(stop, count) - first, 0), 6))
        data, at = stress.reshape(-1).view(np.uint8).data, start + _ROW_BYTES * first
        try:
            while data:
                if not (done := self._read_into(data, at)):
                    raise OSError("it is cut short")
                data, at = data[done:], at + done
        except OSError as error:
            raise InputError(
                f"{path}: a set's temporary file cannot be read: {error.strerror or error}. Name "
                "another folder in the environment variable TMPDIR."
            ) from None
        return stress

    def _read_into(self, data: memoryview, at: int) -> int:
        if hasattr(os, "preadv"):
            return os.preadv(self._file.fileno(), [data], at)
        with self._turn:
            self._file.seek(at)
            return self._file.readinto(data) or 0
