"""The comma-separated fields of many lines of data at once, as arrays.

What is not plain here is left to the readers of single lines, which also name every fault.
"""

from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Ints, Mask
from feapost.readers.calculix.inp.cards import Data
from feapost.runtime.threads import parallel

LARGEST_ID = 2**31 - 1
FEW_BYTES = 1 << 10  # less is read faster line by line

_MARGIN = 16
_EACH = 0x0101010101010101
_LAST_BYTES = np.array([2**64 - 2 ** (64 - 8 * count) for count in range(9)], np.uint64)


class Fields:
    """Field `k` is `text[bounds[k] + 1 : bounds[k + 1]]`. Blanks are dropped, as in CalculiX."""

    def __init__(self, lines: bytes) -> None:
        self._bytes = b"".join((b" " * _MARGIN, b"\n", lines.translate(None, b" \t\r"), b"\n"))
        self.text = np.frombuffer(self._bytes, np.uint8)
        self.bounds = np.flatnonzero((self.text == ord(",")) | (self.text == ord("\n")))
        self.sizes = np.diff(self.bounds) - 1
        self.ends_line: Mask = self.text[self.bounds[1:]] == ord("\n")

    def line_starts(self) -> Ints:
        """The first field of each line, and then the count of fields."""
        return np.append(0, np.flatnonzero(self.ends_line) + 1)

    def line(self, first: int, following: int) -> str:
        return self._bytes[self.bounds[first] + 1 : self.bounds[following]].decode(errors="replace")

    def whole_numbers(self, fields: Ints) -> Ints:
        """-1 for a field that is not one to ten digits."""
        ends, sizes = self.bounds[fields + 1], self.sizes[fields]
        numbers = self._digits(ends, sizes)
        if len(long := np.flatnonzero(sizes > 8)):
            high, low = self._digits(ends[long] - 8, sizes[long] - 8), numbers[long]
            plain = (high >= 0) & (low >= 0) & (sizes[long] <= 10)
            numbers[long] = np.where(plain, high * 10**8 + low, -1)
        return numbers

    def _digits(self, ends: Ints, sizes: Ints) -> Ints:
        """Up to eight digits before each of `ends`, converted as one little-endian word."""
        words = np.ndarray(len(self.text) - 7, "<u8", self._bytes, 0, 1)[ends - 8]
        words ^= 0x30 * _EACH
        words &= _LAST_BYTES.take(sizes, mode="clip")
        wrong = (((words + 6 * _EACH) | words) & (0xF0 * _EACH) != 0) | (sizes == 0)
        for bits, kept in ((8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF)):
            words *= 1 + (10 ** (bits // 8) << bits)
            words >>= bits
            words &= kept
        numbers = words.view(np.int64)
        numbers[wrong] = -1
        return numbers

    def are_zero(self, fields: Ints) -> Mask:
        """Whether a field has no other digit than 0 before its exponent."""
        at = self.bounds[fields] + 1
        at += (self.text[at] == ord("-")) | (self.text[at] == ord("+"))
        going = np.arange(len(at))
        while len(going):
            byte = self.text[at[going]]
            going = going[(byte == ord("0")) | (byte == ord("."))]
            at[going] += 1
        return (at == self.bounds[fields + 1]) | ((self.text[at] | 0x21) == ord("e"))  # or d, D, E


class IdList(NamedTuple):
    ids: Ints  # int32
    ends_line: Mask


def listed_ids(data: Data) -> IdList | None:
    """All numbers of the data, if it is long and has nothing but those of nodes or elements."""
    if data.stop - data.start < FEW_BYTES:
        return None
    pieces = data.pieces()
    found = parallel(lambda piece, _: _listed(pieces[piece].read()), len(pieces), 1)
    lists = [each for each in found if each is not None]
    if len(lists) < len(found):
        return None
    return IdList(*(np.concatenate(column) for column in zip(*lists, strict=True)))


def _listed(lines: bytes) -> IdList | None:
    fields = Fields(lines)
    empty = fields.sizes == 0
    filled = np.flatnonzero(~empty)
    ids = fields.whole_numbers(filled)
    digits = np.frombuffer(lines + b"\n", np.uint8) >= ord("0")
    unbroken = np.count_nonzero(digits[:-1] > digits[1:]) == len(ids)  # by a blank
    if not (unbroken and fields.ends_line[empty].all() and are_ids(ids)):
        return None
    ends_line = fields.ends_line | np.append(empty[1:], True)  # a comma may end a line
    return IdList(ids.astype(np.int32), ends_line[filled])


def are_ids(numbers: Ints) -> bool:
    return bool(numbers.min(initial=1) > 0 and numbers.max(initial=1) <= LARGEST_ID)
