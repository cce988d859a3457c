"""The bytes of a .frd file, read piece by piece.

The file is not mapped: a solver that starts again empties it, and touching a mapped page that the
file no longer has kills the process.
"""

import os
import threading
import weakref
from pathlib import Path

import numpy as np

from feapost.model.arrays import Ints
from feapost.model.errors import InputError

SCAN_BYTES = 1 << 22
_MARGIN = 16  # the kernels read whole words, which may reach past a record's end
_KEPT_BYTES = 1 << 23  # the most that a thread keeps between reads
_RESOLVE = "Copy the file again, or run the solver again."

_local = threading.local()


class Source:
    """One .frd file. It closes when the last user lets go of it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.binary = False
        self.seen_in_place: set[tuple[object, ...]] = set()  # of blocks: the count and some ids
        try:
            self._file = path.open("rb", buffering=0)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error}. Check the path.") from None
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._stamp = self._current_stamp()
        self._ending = b""
        self.size = self._stamp[0]

    def append(self, ending: bytes) -> None:
        """Read on as if the file ended with these bytes."""
        self._ending += ending
        self.size += len(ending)

    def window(self, start: int, stop: int) -> Ints:
        """Bytes start:stop as uint8 and then zeros, valid until this thread's next window."""
        count = max(min(stop, self.size) - start, 0)
        buffer: Ints | None = getattr(_local, "buffer", None)
        if buffer is None or len(buffer) < count + _MARGIN:
            buffer = np.empty(count + _MARGIN, np.uint8)
            if count <= _KEPT_BYTES:
                _local.buffer = buffer
        self._fill(buffer[:count].data, start)
        buffer[count : count + _MARGIN] = 0
        return buffer[: count + _MARGIN]

    def read(self, start: int, stop: int) -> bytes:
        """Bytes start:stop, or as many of them as the file has."""
        found = bytearray(max(min(stop, self.size) - start, 0))
        self._fill(memoryview(found), start)
        return bytes(found)

    def line(self, start: int) -> bytes:
        """The line that begins at `start`, with its end; at most 1024 bytes of it."""
        head, end, _ = self.read(start, start + 1024).partition(b"\n")
        return head + end

    def error(self, at: int, cause: str, advice: str = _RESOLVE) -> InputError:
        """The refusal of what stands at byte `at`."""
        place = f"byte {at}" if self.binary else f"line {self._line_number(at)}"
        return InputError(f"{self.path}, {place}: {cause}. {advice}")

    def _current_stamp(self) -> tuple[int, int]:
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns

    def _fill(self, out: memoryview, start: int) -> None:
        stored = min(len(out), max(self._stamp[0] - start, 0))
        done = 0
        try:
            while done < stored and (more := self._read_into(out[done:stored], start + done)):
                done += more
            changed = done < stored or self._current_stamp() != self._stamp
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error}. {_RESOLVE}") from None
        if changed:
            raise InputError(
                f"{self.path}: the file changed while it was read. Wait for the solver to finish."
            )
        if stored < len(out):
            out[stored:] = self._ending[start + stored - self._stamp[0] :][: len(out) - stored]

    def _read_into(self, out: memoryview, start: int) -> int:
        if hasattr(os, "preadv"):
            return os.preadv(self._file.fileno(), [out], start)
        with self._lock:
            self._file.seek(start)
            return self._file.readinto(out) or 0

    def _line_number(self, at: int) -> int:
        pieces = (self.read(i, min(i + SCAN_BYTES, at)) for i in range(0, at, SCAN_BYTES))
        return 1 + sum(piece.count(b"\n") for piece in pieces)


def quoted(text: bytes) -> str:
    """A piece of the file, fit for a message."""
    return ascii(text[:100].decode("latin-1").strip())
