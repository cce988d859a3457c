"""Where a block of records ends, and where each of its records begins.

A header's count is only a hint. It is believed if the block's end stands where the count says and
records stand at sample places on the way there; otherwise the block is scanned.
"""

import re
from itertools import pairwise

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Ints
from feapost.readers.calculix.frd.layout import LAST_TYPE, NODE_COUNT
from feapost.readers.calculix.frd.pieces import (
    FIRST_LINE,
    PIECE_BYTES,
    Pieces,
    binary_pieces,
    binary_starts,
    text_pieces,
    text_starts,
    words_at,
)
from feapost.readers.calculix.frd.source import SCAN_BYTES, Source, quoted
from feapost.runtime.threads import parallel

SHORT, LONG, FLOAT32, FLOAT64 = range(4)  # a header's format flag

_PROBES = 16
_HEADER = re.compile(rb"    (?:1[CPU]|[23]C)|  100C| 9999(?:\s|\Z)")
_HEADER_WORDS = np.frombuffer(b"    " + b"  10" + b" 999", "<i4")


@frozen(eq=False)
class Block:
    """Records that fill start:stop of the file, each `stride` bytes long or else in `pieces`."""

    source: Source
    form: int
    start: int
    stop: int
    stride: int
    pieces: Pieces | None = None

    @property
    def binary(self) -> bool:
        return self.form >= FLOAT32

    @property
    def id_width(self) -> int:
        return 5 if self.form == SHORT else 10

    @property
    def count(self) -> int:
        return int(self.pieces.rows[-1]) if self.pieces else (self.stop - self.start) // self.stride

    def starts(self, first: int, last: int) -> Ints:
        """The byte at which each of the records first:last begins, and then the last one's end."""
        if not self.pieces:
            at = self.start + first * self.stride
            return np.arange(at, at + (last - first) * self.stride + 1, self.stride)
        bounds, rows, _ = self.pieces
        low = int(np.searchsorted(rows, first, "right")) - 1
        high = max(int(np.searchsorted(rows, last)), low)
        if self.binary:
            found = binary_starts(self.source, int(bounds[low]), int(rows[high] - rows[low]))
        else:
            found = text_starts(self.source, int(bounds[low]), int(bounds[high]))
        return found[first - rows[low] : last - rows[low] + 1]

    def text(self, starts: Ints) -> tuple[Ints, Ints]:
        """A window on the records at `starts`, and where each begins in it."""
        return self.source.window(int(starts[0]), int(starts[-1])), starts - starts[0]


def _probed(source: Source, start: int, stride: int, count: int, size: int) -> list[bytes]:
    """The first `size` bytes of some evenly spread records, the first and the last among them."""
    rows = sorted({(count - 1) * probe // _PROBES for probe in range(_PROBES + 1)})
    return [source.read(start + row * stride, start + row * stride + size) for row in rows]


def _header_at(source: Source, at: int) -> bool:
    return bool(_HEADER.match(source.read(at, at + 8)))


def ascii_block(
    source: Source, form: int | None, start: int, count: int, fields: int, *, cells: bool = False
) -> Block:
    """The text records from `start` to the ` -3` line.

    Without a format flag, `fields`, the characters after the id on the first line, tells it.
    """
    while start < source.size and (line := source.line(start)).isspace():
        start += len(line)
    first = source.line(start)
    if not first.startswith((b" -1", b" -3")):
        raise source.error(start, f"a record should begin here, but {quoted(first)} does")
    if form is None:
        form = SHORT if first[7:8].isdigit() and len(first.rstrip()) != 13 + fields else LONG
    stride = len(first)
    while (line := source.line(start + stride)).startswith(b" -2"):
        stride += len(line)
    stop = start + count * stride
    if count > 0 and source.read(stop - 1, stop + 3) == b"\n -3":
        heads = _probed(source, start - 1, stride, count, 9 if form == SHORT else 14)
        block = Block(source, form, start, stop, stride)
        if all(head.startswith(b"\n -1") for head in heads) and _is_one_block(block, heads):
            return block

    pieces = text_pieces(source, start, (13 if form == SHORT else 18) if cells else None)
    stop = int(pieces.bounds[-1])
    if not (line := source.line(stop)).startswith(b" -3"):
        raise source.error(stop, f"{quoted(line)} is neither a record nor a block's end (' -3')")
    return Block(source, form, start, stop, 0, pieces)


def _is_one_block(block: Block, heads: list[bytes]) -> bool:
    """Whether the jump has not landed at the end of some later block. Ids that rise show that, and
    so do those of a block whose every record has been seen in its place."""
    source, stride = block.source, block.stride
    if heads == sorted(heads) or (block.count, *heads) in source.seen_in_place:
        return True

    def in_place(first: int, last: int) -> bool:
        text = source.window(block.start + first * stride - 1, block.start + last * stride)
        return bool(np.all(words_at(text, stride)[: last - first] == FIRST_LINE))

    if found := all(parallel(in_place, block.count, PIECE_BYTES // stride + 1)):
        source.seen_in_place.add((block.count, *heads))
    return found


def binary_rows(source: Source, form: int, start: int, count: int, columns: int) -> Block:
    """Binary records of an id and `columns` numbers, from `start` to the next header."""
    stride = 4 + columns * (4 if form == FLOAT32 else 8)
    stop = start + count * stride
    if count > 0 and stop < source.size and _header_at(source, stop):
        ids = [int.from_bytes(id_, "little") for id_ in _probed(source, start, stride, count, 4)]
        # Text read as an id is above 2²⁹, so a jump over a header does not give rising ids.
        if all(a < b for a, b in pairwise([*ids, 1 << 29])):
            return Block(source, form, start, stop, stride)
    step = max(SCAN_BYTES - SCAN_BYTES % stride, stride)
    for near in range(start, source.size, step):
        text = source.window(near, near + step)
        heads = words_at(text, stride)[: step // stride]
        for row in np.flatnonzero(np.isin(heads, _HEADER_WORDS)).tolist():
            if _header_at(source, near + row * stride):
                return Block(source, form, start, near + row * stride, stride)
    raise source.error(start, "no header follows the binary records that begin here")


def binary_cells(source: Source, start: int, count: int) -> Block:
    """Binary elements (id, type, group, material, nodes) from `start` to the next header."""
    kind = int.from_bytes(source.read(start + 4, start + 8), "little")
    if count > 0 and 1 <= kind <= LAST_TYPE:
        stride = 16 + 4 * int(NODE_COUNT[kind])
        stop = start + count * stride
        ends_there = stop < source.size and _header_at(source, stop)
        if ends_there and len(set(_probed(source, start + 4, stride, count, 4))) == 1:
            return Block(source, FLOAT32, start, stop, stride)
    pieces = binary_pieces(source, start)
    stop = int(pieces.bounds[-1])
    if not _header_at(source, stop):
        raise source.error(stop, "this is neither an element of a known type nor a header")
    return Block(source, FLOAT32, start, stop, 0, pieces)
