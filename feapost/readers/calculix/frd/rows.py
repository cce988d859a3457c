"""Blocks with one record a node: coordinates and results."""

import math
import re
import weakref

import numpy as np

from feapost.model.arrays import Floats, Ints, same
from feapost.model.errors import InputError
from feapost.model.ids import repeats
from feapost.readers.calculix.frd.blocks import FLOAT32, Block
from feapost.readers.calculix.frd.kernels import convert_numbers, cut_numbers, parse_integers
from feapost.readers.calculix.frd.source import quoted
from feapost.runtime.spill import spilled
from feapost.runtime.threads import parallel

SPAN = 1 << 14
LARGEST_COORDINATE = 1e12  # its cube, a volume, still fits float32

# Fortran drops the E of a three-digit exponent.
_NUMBER = re.compile(rb" *([+-]?(?:\d+\.\d*|\.\d+))(?:[ED]([+-]\d{1,3})|([+-]\d{3}))?", re.I)
_WINDOWS_NUMBER = re.compile(rb"-?\d\.\d{5}E[+-]\d{3}", re.I)
_NOT_FINITE = re.compile(rb"NAN|INF|#IND|\*{4}", re.I)

_known_ids: weakref.WeakValueDictionary[tuple[int, ...], Ints] = weakref.WeakValueDictionary()


def read_ids(block: Block) -> Ints:
    """The block's node ids, (n,) int64. Equal lists of any open files are one array."""
    ids = np.empty(block.count, np.int64)
    parallel(lambda first, last: _parse_ids(block, first, ids[first:last]), len(ids), SPAN)
    return _shared(ids)


def read_nodes(block: Block, most: int | None = None) -> tuple[Ints, Floats]:
    """Node ids (n,) and points (n, 3), in float32 where that holds every printed digit."""
    ids = np.empty(min(block.count, most or block.count), np.int64)

    def fill(first: int, last: int) -> bool:
        values, usual = _parse_values(block, first, last, 3, "position", ids[first:last])
        if max(values.max(), -values.min()) > LARGEST_COORDINATE:
            row = first + int(np.abs(values).max(axis=1).argmax())
            raise block.source.error(
                int(block.starts(row, row + 1)[0]),
                f"node {ids[row]} has a coordinate beyond {LARGEST_COORDINATE:g}",
                "Correct the node in the deck, and solve again.",
            )
        try:
            with np.errstate(over="raise", under="raise"):
                points[first:last] = values
        except FloatingPointError:
            return False
        return usual

    for dtype in (np.float32, np.float64) if block.form <= FLOAT32 else (np.float64,):
        points = np.empty((len(ids), 3), dtype)
        if all(parallel(fill, len(ids), SPAN)):
            break
    if len(again := repeats(ids)[0]):
        raise listed_twice(block, ids, int(again.min()))
    return _shared(ids), spilled(points)


def read_values(block: Block, first: int, last: int, columns: int = 6) -> Floats:
    """Rows first:last as (rows, columns): float64 from text, the file's precision from binary."""
    first, last, _ = slice(first, last).indices(block.count)
    spans = [(at, min(at + SPAN, last)) for at in range(first, last, SPAN)] or [(first, first)]
    what = "strain" if columns == 1 else "stress"
    parts = [_parse_values(block, *span, columns, what)[0] for span in spans]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def listed_twice(block: Block, ids: Ints, row: int) -> InputError:
    at = int(block.starts(row, row + 1)[0])
    return block.source.error(at, f"node {ids[row]} is listed twice in one block")


def _shared(ids: Ints) -> Ints:
    key = (len(ids), *ids[:1].tolist(), *ids[-1:].tolist())
    known = _known_ids.get(key)
    if known is not None and same(known, ids):
        return known
    _known_ids[key] = ids = spilled(ids)
    return ids


def _parse_ids(block: Block, first: int, ids: Ints) -> None:
    starts = block.starts(first, first + len(ids))
    _fill_ids(block, block.text(starts)[0], starts, ids)


def _fill_ids(block: Block, text: Ints, starts: Ints, ids: Ints) -> None:
    if block.binary:
        ids[:] = np.ndarray(len(ids), "<i4", text, 0, block.stride)
        row = len(ids) if ids.min() > 0 else int(ids.argmin())
    else:
        row = parse_integers(text, starts - starts[0], 3, block.id_width, ids)
    if row < len(ids):
        at = int(starts[row])
        record = "the record" if block.binary else quoted(block.source.line(at))
        raise block.source.error(at, f"{record} does not begin with a node number")


def _parse_values(
    block: Block, first: int, last: int, columns: int, what: str, ids: Ints | None = None
) -> tuple[Floats, bool]:
    """The numbers of rows first:last, and whether none has more digits than the solver prints."""
    starts = block.starts(first, last)
    text, places = block.text(starts)
    if ids is not None:
        _fill_ids(block, text, starts, ids)
    if block.binary:
        table = text[: places[-1]].reshape(last - first, block.stride)
        values = table[:, 4:].copy().view("<f4" if block.form == FLOAT32 else "<f8")
        if not np.isfinite(values).all():
            row = int(np.isfinite(values).all(axis=1).argmin())
            node = int(table[row, :4].copy().view("<i4")[0])
            raise _not_finite(block, int(starts[row]), node, what)
        return values, True
    if columns == 12:  # two lines of six, laid out alike
        places = np.append(0, np.flatnonzero(text[: places[-1]] == ord("\n")) + 1)
        if len(places) != 2 * (last - first) + 1:
            raise block.source.error(int(starts[0]), "each record here should have two lines")
        starts = places + starts[0]
    width = min(columns, 6)
    values = np.empty((len(places) - 1, width))
    shift, parts = 3 + block.id_width, np.empty(3 * values.size, np.uint32)
    stride = block.stride // (columns // width)
    plain = _copy_plain(text[: places[-1]], stride, shift, width, parts)
    if plain and not convert_numbers(parts, values.ravel()):
        return values.reshape(-1, columns), True
    cut_numbers(text, places, shift, width, parts)
    usual = not convert_numbers(parts, values.ravel())
    for row in () if usual else np.flatnonzero(np.isnan(values).any(axis=1)).tolist():
        values[row] = _unusual_row(block, int(starts[row]), int(starts[row + 1]), width, what)
    return values.reshape(-1, columns), usual


def _copy_plain(text: Ints, stride: int, shift: int, columns: int, parts: Ints) -> bool:
    """If each line has room for just `columns` numbers of twelve characters, copy those."""
    size = 12 * columns
    ending = {1: b"\n", 2: b"\r\n"}.get(stride - shift - size, b"")
    if not (ending and len(text) * size == stride * parts.nbytes > 0):
        return False
    parts.view(f"V{size}")[:] = np.ndarray(len(text) // stride, f"V{size}", text, shift, stride)
    return all((text[shift + size + k :: stride] == byte).all() for k, byte in enumerate(ending))


def _unusual_row(block: Block, start: int, stop: int, columns: int, what: str) -> list[float]:
    """A record that the kernel left: numbers in any other 12-wide form, or a fault to name."""
    record = block.source.read(start, stop).rstrip().replace(b",", b".")
    node = record[3 : 3 + block.id_width].decode("latin-1").strip()
    text = record[3 + block.id_width :]
    if _NOT_FINITE.search(text):
        raise _not_finite(block, start, node, what)
    fields = _WINDOWS_NUMBER.findall(text)
    if b"".join(fields) != text:
        fields = [text[at : at + 12] for at in range(0, len(text), 12)] * (len(text) % 12 == 0)
    numbers = [number for field in fields if (number := _NUMBER.fullmatch(field))]
    if not len(fields) == len(numbers) == columns:
        raise block.source.error(
            start, f"the {what} of node {node} should be {columns} numbers, but is {quoted(text)}"
        )
    values = [float(number[1] + b"E" + (number[2] or number[3] or b"0")) for number in numbers]
    if not all(map(math.isfinite, values)):
        raise _not_finite(block, start, node, what)
    return values


def _not_finite(block: Block, at: int, node: object, what: str) -> InputError:
    return block.source.error(
        at,
        f"the {what} of node {node} is NaN or infinite",
        "The solve has failed there: check the solver's log, the supports and the mesh.",
    )
