"""Compiled parsers of .frd records.

Eight characters are checked and converted at once, as one little-endian 64-bit word. Record `i`
is `text[starts[i]:starts[i + 1]]`. A margin follows the last record, so a word
that begins within a record ends within `text`. A parser returns the number of the first record
that it does not accept, or the number of records.
"""

from typing import Any

import numpy as np
from numpy import int32, int64, uint32, uint64

from feapost.model.arrays import Floats, Ints
from feapost.readers.calculix.frd.layout import LAST_TYPE, NODE_COUNT, VTK_PLACE
from feapost.runtime.jit import cgutils, inline, intrinsic, ir, kernel, types

BATCH = 64  # rows whose numbers are converted together

_AHEAD = 2048  # bytes; the processor's own prefetch stops at each page's end
_LARGEST_ID = 2**31 - 1
_EACH = 0x0101010101010101
_LOW_HALVES = 0x0F * _EACH
_FIRST_KEY = int.from_bytes(b" -1", "little")
_NEXT_KEY = int.from_bytes(b" -2", "little")
_TWO_BLANKS = int.from_bytes(b"  ", "little")
_HEAD = int.from_bytes(b" 0.0", "little")
_EXPONENT = int.from_bytes(b"E+00", "little")

# Six digits times 10^(e − 5), at e for e ≥ 0 and at 128 − e for e < 0. Powers up to 10²² are
# exact, so one multiplication or one division rounds correctly; beyond, it is within an ulp.
_POWERS = [e - 5 for e in range(128)] + [-e - 5 for e in range(128)]
_TIMES = np.array([float(10 ** max(power, 0)) for power in _POWERS])
_OVER = np.array([float(10 ** max(-power, 0)) for power in _POWERS])


@intrinsic
def _word(typing_context: Any, text: Any, at: Any) -> Any:
    """`text[at:at + 8]` as one int64. It obeys NUMBA_BOUNDSCHECK."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        first = arguments[1]
        if context.enable_boundscheck:
            for index in (first, builder.add(first, first.type(7))):
                cgutils.do_boundscheck(context, builder, index, array.nitems)
        address = builder.bitcast(builder.gep(array.data, [first]), ir.IntType(64).as_pointer())
        return builder.load(address, align=1)

    return types.int64(text, types.int64), generate


@intrinsic
def _prefetch(typing_context: Any, text: Any, at: Any) -> Any:
    """Ask for `text[at]` to be brought into the cache. It is a hint: any `at` is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        address, flag = builder.gep(array.data, [arguments[1]]), ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(hint, [address, flag(0), flag(3), flag(1)])  # read, keep, data
        return context.get_dummy_value()

    return types.void(text, types.int64), generate


@inline
def _decimal(digits: int) -> int:
    """The number whose eight digits are the bytes of `digits`, highest digit first."""
    pairs = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF
    fours = (pairs * 100 + (pairs >> 16)) & 0x0000FFFF0000FFFF
    return (fours * 10000 + (fours >> 32)) & 0xFFFFFFFF


@inline
def _integer(text: Ints, at: int, width: int) -> int:
    """A right-aligned I5 or I10 field, at least three bytes into a line; −1 if it is not one."""
    if width == 10 and _word(text, at) & 0xFFFF != _TWO_BLANKS:
        return _long_integer(text, at)
    word = _word(text, at + width - 8) ^ (0x20 * _EACH)  # a blank is now 0, a digit 0x10 + d
    if width == 5:
        word &= ~0xFFFFFF
    digits = word & _LOW_HALVES
    filled = ((word >> 4) & _EACH) * 0xFF
    wrong = (word & ~(0x1F * _EACH)) | ((digits + 6 * _EACH) & (0x10 * _EACH)) | (digits & ~filled)
    wrong |= (filled << 8) & ~filled  # a blank after a digit
    return _decimal(digits) if (wrong == 0) & (filled != 0) else -1


@inline
def _long_integer(text: Ints, at: int) -> int:
    """An I10 field with nine or ten digits."""
    number: Any = 0
    for place in range(1 if text[at] == 32 else 0, 10):
        digit = int64(text[at + place]) - 48
        if digit < 0 or digit > 9:
            return -1
        number = number * 10 + digit
    return number if number <= _LARGEST_ID else -1


@inline
def _past_blanks(text: Ints, at: int, stop: int) -> int:
    """Where the next line that is not blank begins, if only blanks lead there; else −1."""
    found = -1
    while at < stop:
        byte = text[uint64(at)]
        at += 1
        if byte == 10:
            found = at
        elif byte != 32 and byte != 13 and byte != 9:
            break
    return found


@kernel
def parse_integers(text: Ints, starts: Ints, shift: int, width: int, out: Ints) -> int:
    """The positive integer that stands `shift` bytes into each ` -1` record."""
    for row in range(len(out)):
        at = starts[row]
        _prefetch(text, at + _AHEAD)
        if at + shift + width >= starts[row + 1] or _word(text, at) & 0xFFFFFF != _FIRST_KEY:
            return row
        out[row] = _integer(text, at + shift, width)
        if out[row] <= 0:
            return row
    return len(out)


@inline
def _cut_numbers(text: Ints, at: int, stop: int, columns: int, parts: Ints, filled: int) -> bool:
    """Store a record's numbers as the four-character parts `±d.d`, `dddd` and `E±dd`."""
    plain = at + 12 * columns + 1 == stop and text[uint64(stop - 1)] == 10
    plain = plain and text[uint64(at)] < 48  # a Windows row without negatives is as long
    for column in range(columns):
        if not plain and at + 12 >= stop:
            return False
        word = _word(text, at)
        tail = _word(text, at + 5) >> 24  # the exponent, and the byte after it
        at += 12
        if not plain and (word & 0xFF > 47 or (tail >> 32) & 0xF0 == 0x30):  # three digits
            if word & 0xFF > 47:
                word, tail = word << 8 | 32, _word(text, at - 8) >> 24
            elif word & 0xFF == 45:
                at += 1
            else:
                return False
            if (tail >> 16) & 0xFF != 48:
                return False
            tail = (tail & 0xFFFF) | ((tail >> 8) & 0xFFFF0000)
        place = uint64(filled + column)
        parts[0, place], parts[1, place], parts[2, place] = word, word >> 32, tail
    return plain or _past_blanks(text, at, stop) == stop


@inline
def _convert_numbers(parts: Ints, count: int) -> None:
    """Turn parts into six digits with a sign, a place in `_TIMES`, and 0 if all is well.

    The casts keep the loop in 32-bit vector lanes.
    """
    for i in range(count):
        head = uint32((parts[0, i] ^ _HEAD) & 0xFFFDFFFF)  # the bit in which "," and "." differ
        rest = uint32(parts[1, i] ^ 0x30303030)
        tail = uint32((parts[2, i] ^ _EXPONENT) & 0xFFFFFFDF)  # and "e" and "E"
        minus, tiny = head & 1, (tail >> 9) & 1  # "-" is " " ^ 13 and "+" ^ 6
        wrong = ((head | uint32(head + 0x06000600)) & 0xF0FFF0FF) ^ (minus * 13)
        wrong |= (rest | uint32(rest + 0x06060606)) & 0xF0F0F0F0
        wrong |= ((tail | uint32(tail + 0x06060000)) & 0xF0F0FFFF) ^ (tiny * 0x600)
        pairs = uint32((rest * 10 + (rest >> 8)) & 0x00FF00FF)
        digits = ((head >> 8) & 0xF) * 100000 + (head >> 24) * 10000
        digits += (pairs & 0xFF) * 100 + (pairs >> 16)
        parts[0, i] = (digits ^ -minus) + minus
        parts[1, i] = (((tail >> 16) & 0xF) * 10 + (tail >> 24) + (tiny << 7)) & 0xFF
        parts[2, i] = wrong


@kernel
def parse_values(
    text: Ints, starts: Ints, shift: int, columns: int, parts: Ints, out: Floats
) -> int:
    """The numbers from `shift` bytes into each record to its end, into the flat `out`.

    A number is `±d.dddddE±dd` with a blank for plus, or `[-]d.dddddE±0dd` as Windows builds write
    it. A comma may stand for the point. `parts` is uint32 scratch, (3, BATCH * columns).
    """
    rows = len(starts) - 1
    first = 0
    while first < rows:
        last = min(first + BATCH, rows)
        row = first
        while row < last and _cut_numbers(
            text, starts[row] + shift, starts[row + 1], columns, parts, (row - first) * columns
        ):
            _prefetch(text, starts[row] + _AHEAD)
            row += 1
        count = (row - first) * columns
        _convert_numbers(parts, count)
        for i in range(count):
            if parts[2, i] != 0:
                return first + i // columns
            power = parts[1, i]
            out[uint64(first * columns + i)] = int32(parts[0, i]) * _TIMES[power] / _OVER[power]
        if row < last:
            return row
        first = last
    return rows


@kernel
def parse_cells(
    text: Ints, stop: int, width: int, ids: Ints, kinds: Ints, materials: Ints, nodes: Ints
) -> int:
    """The ASCII elements that fill `text[:stop]`. Their node ids fill `nodes`, in VTK's order.

    A named material is −1.
    """
    at = filled = 0
    for cell in range(len(ids)):
        _prefetch(text, at + _AHEAD)
        _prefetch(text, at + _AHEAD + 64)
        if at + width + 18 >= stop or _word(text, at) & 0xFFFFFF != _FIRST_KEY:
            return cell
        ids[cell] = _integer(text, at + 3, width)
        kind = _integer(text, at + width + 3, 5)
        if ids[cell] <= 0 or kind < 1 or kind > LAST_TYPE or filled + NODE_COUNT[kind] > len(nodes):
            return cell
        kinds[cell] = kind
        materials[cell] = _integer(text, at + width + 13, 5)
        at += width + 18
        left = 0  # how many more nodes this line can hold
        for node in range(NODE_COUNT[kind]):
            if left == 0:
                at = _past_blanks(text, at, stop)
                if at < 0 or at == stop or _word(text, at) & 0xFFFFFF != _NEXT_KEY:
                    return cell
                at += 3
                left = 10 if width == 10 else 15
            if at + width >= stop:
                return cell
            number = _integer(text, at, width)
            if number < 0:
                return cell
            nodes[uint64(filled + VTK_PLACE[uint64(kind), uint64(node)])] = number
            at += width
            left -= 1
        filled += NODE_COUNT[kind]
        at = _past_blanks(text, at, stop)
        if at < 0 or (at < stop and _word(text, at) & 0xFFFFFF != _FIRST_KEY):
            return cell
    return len(ids) if at == stop and filled == len(nodes) else 0


@kernel
def walk_binary_cells(text: Ints, at: int, starts: Ints) -> int:
    """Fill `starts` from `at` on, until it is full or what follows is no element."""
    starts[0] = at
    for cell in range(len(starts) - 1):
        kind = _word(text, at) >> 32 if at + 8 <= len(text) else 0
        if kind < 1 or kind > LAST_TYPE or at + 16 + 4 * NODE_COUNT[kind] > len(text):
            return cell
        at += 16 + 4 * NODE_COUNT[kind]
        starts[cell + 1] = at
    return len(starts) - 1
