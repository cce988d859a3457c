"""The tables and records of an .op2: an index of where they lie, and their words on demand.

The file is a row of Fortran blocks. A block of one word is a marker: n > 0 announces a piece of n
words, a negative one ends a record, and 0 ends a table, or after a table the file.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError

_CHUNK = 1 << 20  # bytes read at a time, where a record has many pieces
_SHORT = 4096  # bytes of a piece below which its equals are counted in bulk
_LABEL = "NASTRANFORTTAPEIDCODE-"


class Run(NamedTuple):
    """Pieces of one length that follow each other."""

    start: int  # of the first piece's words, in bytes
    size: int  # of each piece, in bytes
    pieces: int


class Record(NamedTuple):
    runs: tuple[Run, ...]
    size: int  # in words


@frozen
class Table:
    name: str  # such as GEOM1S or OES1X1
    records: tuple[Record, ...]  # from -3 on: without the trailer and the table's own header


def floats(words: Ints) -> Floats:
    """The same words as reals, without a copy."""
    return words.view(np.float32 if words.itemsize == 4 else np.float64)


class Op2:
    """An indexed file. It holds no handle and no data, so threads may share it."""

    def __init__(self, path: Path) -> None:
        self.path, self._source = path, path.absolute()
        self._stamp = self._now()
        with self._open() as file:
            first = file.read(4)
            if first not in (b"\4\0\0\0", b"\10\0\0\0", b"\0\0\0\4", b"\0\0\0\10"):
                raise self.error(
                    "this is not a binary Nastran .op2. Solve with PARAM,POST,-1, and without "
                    "FORM=FORMATTED in an ASSIGN OUTPUT2 statement."
                )
            self.word = max(first)  # bytes: 4 or 8
            self._swapped = first[0] == 0
            self._stored = np.dtype(f"{'>' if self._swapped else '<'}i{self.word}")
            found = list(_Scanner(self, file, self._stamp[0], first).tables())
        self.tables = tuple(table for table, _ in found if table.name)
        # Such as NX8.5, OS12.210 or XXXXXXXX. With PARAM,POST,-2 the file has none.
        self.version = next((version for table, version in found if not table.name), "")

    def named(self, *prefixes: str) -> list[Table]:
        """The tables whose names start so, in the file's order."""
        return [table for table in self.tables if table.name.startswith(prefixes)]

    def words(self, record: Record, limit: int | None = None) -> Ints:
        """A record's words, or its first `limit`, as native int32 or int64. See `floats`."""
        return next(self.chunks(record, record.size if limit is None else limit))

    def chunks(self, record: Record, size: int) -> Iterator[Ints]:
        """A record's words, `size` at a time and then the rest."""
        left = record.size
        out, filled = np.empty(min(size, left), self._stored.newbyteorder("=")), 0
        if not len(out):
            yield out
            return
        with self._open() as file:
            for part in self._parts(file, record, size):
                while len(part):
                    n = min(len(part), len(out) - filled)
                    out[filled : filled + n], part, filled = part[:n], part[n:], filled + n
                    if filled == len(out):
                        self._require_unchanged()
                        yield out
                        left -= filled
                        out, filled = np.empty(min(size, left), out.dtype), 0

    def text(self, words: Ints) -> str:
        """Words that hold characters. Some 64-bit solvers fill only half of each word."""
        raw = words.astype(self._stored).tobytes()
        halves = [raw[i : i + 4] for i in range(0, len(raw), 4)]
        if self.word == 8 and not b"".join(halves[1::2]).strip(b" \0"):
            raw = b"".join(halves[::2])
        return "".join(c if c.isprintable() else " " for c in raw.decode("latin-1"))

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def damaged(self, what: str) -> InputError:
        return self.error(
            f"it is cut short or damaged: {what}. Check in the .f06 that the solve finished, and "
            "copy the file again, as binary."
        )

    def _parts(self, file: BinaryIO, record: Record, most: int) -> Iterator[Ints]:
        for start, size, pieces in record.runs:
            stride = size + self.word + 16
            if pieces > 1 and size < _SHORT:
                step = _CHUNK // stride
                for i in range(0, pieces, step):
                    n = min(step, pieces - i)
                    raw = self._read(file, start + i * stride, (n - 1) * stride + size)
                    shape, strides = (n, size // self.word), (stride, self.word)
                    yield np.ndarray(shape, self._stored, raw, 0, strides).ravel()
                continue
            step = min(_CHUNK, most * self.word)
            for at in range(start, start + pieces * stride, stride):
                for i in range(0, size, step):
                    yield np.frombuffer(self._read(file, at + i, min(step, size - i)), self._stored)

    def _read(self, file: BinaryIO, start: int, size: int) -> bytes:
        file.seek(start)
        raw = file.read(size)
        if len(raw) < size:
            self._require_unchanged()
            raise self.damaged(f"it ends at byte {start + len(raw)}")
        return raw

    @contextmanager
    def _open(self) -> Iterator[BinaryIO]:
        try:
            with self._source.open("rb") as file:
                yield file
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror}. Check the path.") from None

    def _now(self) -> tuple[int, int]:
        try:
            status = self._source.stat()
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror}. Check the path.") from None
        return status.st_size, status.st_mtime_ns

    def _require_unchanged(self) -> None:
        if self._now() != self._stamp:
            raise self.error("it has changed since it was opened. Wait for the solve to finish.")


class _Scanner:
    """One pass over the markers, which skips the data."""

    def __init__(self, op2: Op2, file: BinaryIO, end: int, first: bytes) -> None:
        self.op2, self.file, self.end, self.first = op2, file, end, first
        self.word, self.at = op2.word, 0

    def tables(self) -> Iterator[tuple[Table, str]]:
        """Each table; the file's label is one without a name, and comes with the version."""
        while True:
            marker = self._marker()
            while marker == 0:
                if self.at == self.end:
                    return
                marker = self._marker()
            start = self.at
            head, marker = self._record(marker)
            if marker != -1 or not 0 < head.size <= 64:
                raise self.op2.damaged(f"no table starts at byte {start}")
            name = self.op2.text(self.op2.words(head)).replace(" ", "")
            _, marker = self._record(self._marker())  # the trailer
            records: list[Record] = []
            while marker:
                if marker != -2 - len(records) or self._marker() != 1:
                    raise self.op2.damaged(f"a record is out of order at byte {self.at}")
                self._marker()  # 0, or the type of a matrix's column
                record, marker = self._record(self._marker())
                records.append(record)
            if records and not records[-1].size:
                records.pop()
            if len(head.runs) > 1 and not records:
                yield Table("", ()), name.rpartition(_LABEL)[2][-16:]
            else:
                yield Table(name, tuple(records[1:])), ""

    def _integer(self, raw: bytes) -> int:
        return int.from_bytes(raw, "little" if self.first[0] else "big", signed=True)

    def _bytes(self, start: int, size: int) -> bytes:
        if start + size > self.end:
            raise self.op2.damaged(f"it ends at byte {self.end}, without its end mark")
        self.file.seek(start)
        return self.file.read(size)

    def _marker(self) -> int:
        raw = self._bytes(self.at, self.word + 8)
        if raw[:4] != self.first or raw[-4:] != self.first:
            raise self.op2.damaged(f"there is no marker at byte {self.at}")
        self.at += len(raw)
        return self._integer(raw[4:-4])

    def _record(self, marker: int) -> tuple[Record, int]:
        """The pieces from this marker on, and the marker that ends them."""
        runs: list[Run] = []
        while marker > 0:
            count = self._bytes(self.at, 4)
            size, start = self._integer(count), self.at + 4
            if size <= 0 or size % self.word or self._bytes(start + size, 4) != count:
                raise self.op2.damaged(f"the block at byte {self.at} has a wrong length")
            self.at = start + size + 4
            if runs and runs[-1].size == size:
                more = self._equals(size) if size < _SHORT else 0
                runs[-1] = Run(runs[-1].start, size, runs[-1].pieces + 1 + more)
            else:
                runs.append(Run(start, size, 1))
            marker = self._marker()
        return Record(tuple(runs), sum(r.size * r.pieces for r in runs) // self.word), marker

    def _equals(self, size: int) -> int:
        """Skip the pieces that are framed as the last one. OptiStruct writes one an element."""
        stride, head = size + self.word + 16, self.word // 4 + 3
        framing = [*range(head), -1]
        last = np.frombuffer(self._bytes(self.at - stride, stride), np.int32)[framing]
        total, step = 0, 8
        while n := min(step, (self.end - self.at) // stride):
            pieces = np.frombuffer(self._bytes(self.at, n * stride), np.int32).reshape(n, -1)
            same = (pieces[:, framing] == last).all(axis=1)
            equal = n if same.all() else int(same.argmin())
            total, self.at = total + equal, self.at + equal * stride
            if equal < n:
                break
            step = min(4 * step, _CHUNK // stride)
        return total
