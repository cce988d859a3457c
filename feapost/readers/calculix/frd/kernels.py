"""Compiled parsers of .frd records.

Eight characters are checked and converted at once, as one little-endian 64-bit word. Record `i`
is `text[starts[i]:starts[i + 1]]`. A margin follows the last record, so a word
that begins within a record ends within `text`. A `parse_` function returns the number of the first
record that it does not accept, or the number of records.
"""

from typing import Any

import numpy as np
from numpy import int32, uint32, uint64

from feapost.model.arrays import Floats, Ints
from feapost.readers.calculix.frd.layout import LAST_TYPE, NODE_COUNT, VTK_PLACE
from feapost.runtime.jit import cgutils, inline, intrinsic, ir, kernel, types

_AHEAD = 2048  # bytes; the processor's own prefetch stops at each page's end
_LARGEST_ID = 2**31 - 1
_EACH = 0x0101010101010101
_BLANKS = 0x20 * _EACH
_LOW_HALVES = 0x0F * _EACH
_FIRST_KEY = int.from_bytes(b" -1", "little")
_NEXT_KEY = int.from_bytes(b" -2", "little")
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
def _integer(text: Ints, at: int, wide: bool) -> int:
    """A right-aligned I10 field if `wide`, else an I5 that is three bytes into a line or more.

    −1 if it is not one.
    """
    # A blank becomes 0 and a digit 0x10 + d: in the last eight places, and in the two before them.
    low = (_word(text, at + (2 if wide else -3)) ^ _BLANKS) & (-1 if wide else ~0xFFFFFF)
    high = (_word(text, at) ^ _BLANKS) & (0xFFFF if wide else 0)
    digits, marks = low & _LOW_HALVES, (low >> 4) & _EACH
    filled = (marks << 8) - marks  # times 0xFF, which LLVM would take never to overflow
    wrong = (low & ~(0x1F * _EACH)) | ((digits + 6 * _EACH) & (0x10 * _EACH)) | (digits & ~filled)
    wrong |= (filled << 8) & ~filled  # a blank after a digit
    pairs = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF
    fours = (pairs * 100 + (pairs >> 16)) & 0x0000FFFF0000FFFF
    number = (fours * 10000 + (fours >> 32)) & 0xFFFFFFFF
    if high:
        tenth, ninth = (high & 0xFF or 0x10) ^ 0x10, (high >> 8) ^ 0x10
        number += (10 * tenth + ninth) * 100_000_000
        wrong |= ~filled | (ninth > 9) | (number > _LARGEST_ID)
    return number if (wrong == 0) & (filled != 0) else -1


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
        out[row] = number = _integer(text, at + shift, width == 10)
        if number <= 0:
            return row
    return len(out)


@kernel
def cut_numbers(text: Ints, starts: Ints, shift: int, columns: int, parts: Ints) -> None:
    """The numbers from `shift` bytes into each record, as `convert_numbers` takes them.

    They may be `[-]d.dddddE±0dd`, as Windows builds write them. A record that is not of `columns`
    numbers is left with one that is wrong.
    """
    for row in range(len(starts) - 1):
        at, stop, place = starts[row] + shift, starts[row + 1], 3 * columns * row
        whole = True
        for _ in range(columns):
            whole &= at + 12 < stop
            if not whole:
                break
            word = _word(text, at)
            tail = _word(text, at + 5) >> 24  # the exponent, and the byte after it
            at += 12
            if word & 0xFF > 47 or (tail >> 32) & 0xF0 == 0x30:  # three digits
                if word & 0xFF > 47:
                    word, tail = word << 8 | 32, _word(text, at - 8) >> 24
                else:
                    whole &= word & 0xFF == 45
                    at += 1
                whole &= (tail >> 16) & 0xFF == 48
                tail = (tail & 0xFFFF) | ((tail >> 8) & 0xFFFF0000)
            parts[place], parts[place + 1], parts[place + 2] = word, word >> 32, tail
            place += 3
        if not whole or _past_blanks(text, at, stop) != stop:
            parts[3 * columns * row] = 0


@kernel
def convert_numbers(parts: Ints, out: Floats) -> int:
    """Numbers `±d.dddddE±dd`, each as three uint32. Returns how many are wrong, and so NaN.

    A blank stands for plus, and a comma may for the point. The casts keep 32-bit vector lanes.
    """
    faults = 0
    for i in range(len(out)):
        head = uint32((parts[3 * i] ^ _HEAD) & 0xFFFDFFFF)  # the bit in which "," and "." differ
        rest = uint32(parts[3 * i + 1] ^ 0x30303030)
        tail = uint32((parts[3 * i + 2] ^ _EXPONENT) & 0xFFFFFFDF)  # and "e" and "E"
        minus, tiny = head & 1, (tail >> 9) & 1  # "-" is " " ^ 13 and "+" ^ 6
        wrong = ((head | uint32(head + 0x06000600)) & 0xF0FFF0FF) ^ (minus * 13)
        wrong |= (rest | uint32(rest + 0x06060606)) & 0xF0F0F0F0
        wrong |= ((tail | uint32(tail + 0x06060000)) & 0xF0F0FFFF) ^ (tiny * 0x600)
        pairs = uint32((rest * 10 + (rest >> 8)) & 0x00FF00FF)
        digits = ((head >> 8) & 0xF) * 100000 + (head >> 24) * 10000
        digits += (pairs & 0xFF) * 100 + (pairs >> 16)
        power = (((tail >> 16) & 0xF) * 10 + (tail >> 24) + (tiny << 7)) & 0xFF
        value = int32((digits ^ -minus) + minus) * _TIMES[power] / _OVER[power]
        out[i] = np.nan if wrong else value
        faults += wrong != 0
    return faults


@kernel
def parse_cells(
    text: Ints, stop: int, width: int, ids: Ints, kinds: Ints, materials: Ints, nodes: Ints
) -> int:
    """The ASCII elements that fill `text[:stop]`. Their node ids fill `nodes`, in VTK's order.

    A named material is −1.
    """
    at = filled = 0
    wide, narrow = width == 10, np.bool_(False)  # a literal False would compile `_integer` again
    for cell in range(len(ids)):
        _prefetch(text, at + _AHEAD)
        _prefetch(text, at + _AHEAD + 64)
        if at + width + 18 >= stop or _word(text, at) & 0xFFFFFF != _FIRST_KEY:
            return cell
        ids[cell] = _integer(text, at + 3, wide)
        kind = _integer(text, at + width + 3, narrow)
        if ids[cell] <= 0 or kind < 1 or kind > LAST_TYPE or filled + NODE_COUNT[kind] > len(nodes):
            return cell
        kinds[cell] = kind
        materials[cell] = _integer(text, at + width + 13, narrow)
        at += width + 18
        left = 0  # how many more nodes this line can hold
        for node in range(NODE_COUNT[kind]):
            if left == 0:
                at = _past_blanks(text, at, stop)
                if at < 0 or at == stop or _word(text, at) & 0xFFFFFF != _NEXT_KEY:
                    return cell
                at += 3
                left = 10 if wide else 15
            if at + width >= stop:
                return cell
            number = _integer(text, at, wide)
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
