"""One pass over records of unequal length, which finds their end and cuts them into pieces."""

import re
from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Ints
from feapost.readers.calculix.frd.kernels import walk_binary_cells
from feapost.readers.calculix.frd.layout import LAST_TYPE, NODE_COUNT
from feapost.readers.calculix.frd.source import Source
from feapost.runtime.threads import parallel

PIECE_BYTES = 1 << 20
PIECE_CELLS = 1 << 14
FIRST_LINE = int.from_bytes(b"\n -1", "little")

_NEXT_LINE = int.from_bytes(b"\n -2", "little")
_NO_RECORD = re.compile(rb"\n(?! -[12]|[ \t\r]*\n)")
_LONGEST_LINE = 1024


class Pieces(NamedTuple):
    bounds: Ints  # the first byte of each piece, and then the last one's end
    rows: Ints  # the first record of each piece, and then the count
    kinds: Ints  # (pieces, LAST_TYPE + 1): of elements, how many have each type, or none (0)


class _Piece(NamedTuple):
    start: int
    kinds: Ints


def text_pieces(source: Source, start: int, kind_end: int | None) -> Pieces:
    """From `start` to the first line of no record. A type ends `kind_end` bytes into an element."""
    pieces: list[_Piece] = []
    ends: list[int] = []

    def look(first: int, last: int) -> _Piece | None:
        first, last = near + first, near + last
        if ends and min(ends) <= first:
            return None
        text = source.window(first, last + _LONGEST_LINE)
        breaks, heads = _lines(text, last - first)
        records = breaks[heads == FIRST_LINE]
        if len(others := breaks[(heads != FIRST_LINE) & (heads != _NEXT_LINE)]):
            end = _NO_RECORD.search(text.data, int(others[0]))
            if end and end.start() < last - first:
                ends.append(first + end.end())
                records = records[records < end.start()]
        if len(records) == 0:
            return None
        kinds = 0 * records if kind_end is None else _kinds(text, records + kind_end)
        return _Piece(first + int(records[0]) + 1, _tally(kinds))

    near, reach = start - 1, PIECE_BYTES // 64  # a small block must cost little
    while near < source.size and not ends:
        reach = min(reach, source.size - near)
        pieces += filter(None, parallel(look, reach, PIECE_BYTES))
        near, reach = near + reach, 16 * reach
    stop = min(ends, default=source.size)
    return _joined([piece for piece in pieces if piece.start < stop], stop)


def text_starts(source: Source, start: int, stop: int) -> Ints:
    """Where each record within start:stop begins, and then `stop`."""
    breaks, heads = _lines(source.window(start - 1, stop + 2), stop - start)
    return np.append(breaks[heads == FIRST_LINE] + start, stop)


def words_at(text: Ints, stride: int = 1) -> Ints:
    """The four bytes from every `stride`-th of `text` on, each as one number."""
    return np.ndarray((len(text) - 4) // stride + 1, "<i4", text, 0, stride)


def _lines(text: Ints, count: int) -> tuple[Ints, Ints]:
    """The line breaks among the first `count` bytes, and each with the three bytes after it."""
    breaks = np.flatnonzero(text[:count] == ord("\n"))
    return breaks, words_at(text)[breaks]


def _kinds(text: Ints, lasts: Ints) -> Ints:
    """By their last two digits. The whole field is checked when the element is parsed."""
    return (text.take(lasts - 1, mode="clip") & 15) * 10 + (text.take(lasts, mode="clip") & 15)


def binary_pieces(source: Source, start: int) -> Pieces:
    """From `start` to the first bytes that are no element."""
    pieces: list[_Piece] = []
    while True:
        text, starts = _walk(source, start, PIECE_CELLS)
        if len(starts) == 1:
            return _joined(pieces, start)
        pieces.append(_Piece(start, _tally(text[starts[:-1] + 4])))
        start += int(starts[-1])


def binary_starts(source: Source, start: int, count: int) -> Ints:
    """Where each of `count` elements begins, and then the last one's end."""
    return _walk(source, start, count)[1] + start


def _walk(source: Source, start: int, count: int) -> tuple[Ints, Ints]:
    starts = np.empty(count + 1, np.int64)
    stop = min(start + count * (16 + 4 * int(NODE_COUNT.max())), source.size)
    text = source.window(start, stop)[: stop - start]
    return text, starts[: walk_binary_cells(text, 0, starts) + 1]


def _tally(kinds: Ints) -> Ints:
    return np.bincount(kinds * (kinds <= LAST_TYPE), minlength=LAST_TYPE + 1)


def _joined(pieces: list[_Piece], stop: int) -> Pieces:
    kinds = np.array([piece.kinds for piece in pieces], np.int64).reshape(-1, LAST_TYPE + 1)
    bounds = np.array([*(piece.start for piece in pieces), stop])
    return Pieces(bounds, np.append(0, np.cumsum(kinds.sum(axis=1))), kinds)
