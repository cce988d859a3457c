"""The records of an Ansys binary file, checked before anything relies on them.

The file is not mapped, because a map ends its process by a signal if the file shrinks.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from feapost.model.arrays import Ints
from feapost.readers.ansys.refusals import Refusal, damaged
from feapost.readers.ansys.rst import packing

STRETCH = 1 << 21  # words that are worked on at a time
_READ_AHEAD = 1 << 14  # words: an element's other records follow its index
_LONGEST_EMPTY_TABLE = 1 << 24  # a packed table of sets can be longer than its whole file
_LEAST_CHARGE = 64  # values that even the shortest record counts for
_DTYPES = tuple(map(np.dtype, ("<f8", "<f4", "<i4", "<i4")))  # unpacked, by kind
_FAULTS = {
    packing.OUTSIDE: "is outside it",
    packing.UNENDED: "does not end where it should",
    packing.IMPOSSIBLE: "has an impossible length",
    packing.UNFILLED: "does not hold the values that it announces",
}


class RecordFile:
    """For one thread. A pointer is the number of words before a record."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.size = path.stat().st_size // 4  # in words
        self._first, self._held = 0, np.empty(0, "<i4")  # a copy of the stretch that is in use
        self._longest = 2 * self.size + _LONGEST_EMPTY_TABLE
        self._allowance = 4 * self._longest  # of values for `read`, against tables that repeat

    def words(self, first: int, count: int) -> Ints:
        """As they stand in the file; fewer at its end."""
        found = np.empty(max(min(count, self.size - first), 0), "<i4")
        with self.path.open("rb") as file:
            file.seek(4 * min(first, self.size))
            return found[: file.readinto(found.data) // 4]

    def after(self, pointer: int) -> int:
        """The pointer to the record that follows this one."""
        (at,), _, _ = self._survey(np.array([self._inside(pointer)]))
        return pointer + int(self._held[at]) + 3

    def read(self, pointer: int) -> NDArray[Any]:
        """One record."""
        places, (length,), (kind,) = self._survey(np.array([self._inside(pointer)]))
        self._allowance -= max(int(length), _LEAST_CHARGE)
        if self._allowance < 0:
            raise damaged("its tables hold far more than its size allows")
        return self._unpack(places, length, _DTYPES[kind])[0]

    def following(self, pointer: int, count: int) -> Iterator[Ints]:
        """The pointers to `count` records that follow each other, a stretch at a time."""
        while count:
            self._survey(np.array([self._inside(pointer)]), min(STRETCH, 32 * count))
            found = np.empty(min(count, STRETCH // 16) + 1, np.int64)
            done = packing.follow(self._held[pointer - self._first :], found)
            yield pointer + found[:done]
            pointer, count = pointer + int(found[done]), count - done

    def lengths(self, pointers: Ints) -> Ints:
        """How many values each record holds."""
        lengths = np.empty(len(pointers), np.int64)
        for near in stretches(pointers, 2 * STRETCH):
            lengths[near] = self._survey(pointers[near])[1]
        return lengths

    def table(self, pointers: Ints, width: int, dtype: DTypeLike, least: int = -1) -> NDArray[Any]:
        """The first `width` values of each record, as (records, width).

        If `least` is given, a record need have only so many, and is filled up with zeros.
        """
        values = np.empty((len(pointers), width), dtype)
        for near in stretches(pointers, 2 * STRETCH):
            places, lengths, kinds = self._survey(pointers[near])
            self._require(places, lengths >= (width if least < 0 else least), "is too short")
            whole = kinds >= packing.INTEGER
            self._require(places, whole == (values.dtype.kind == "i"), "is out of place")
            with np.errstate(all="ignore"):  # what is not finite is refused later, by node
                part = self._of_kinds(places, kinds, width).astype(dtype, copy=False)
            if len(part) == len(values):
                return part
            values[near] = part
        return values

    def _of_kinds(self, places: Ints, kinds: Ints, width: int) -> NDArray[Any]:
        double = kinds == packing.DOUBLE
        if double.all() or not double.any():
            return self._unpack(places, width, _DTYPES[kinds[0]])
        values = np.empty((len(places), width))
        for chosen, kind in ((double, packing.DOUBLE), (~double, packing.SINGLE)):
            values[chosen] = self._unpack(places[chosen], width, _DTYPES[kind])
        return values

    def _inside(self, pointer: int) -> int:
        if not 0 <= pointer < self.size:
            raise damaged(f"the record at byte {4 * pointer} {_FAULTS[packing.OUTSIDE]}")
        return pointer

    def _survey(self, pointers: Ints, ahead: int = 0) -> tuple[Ints, Ints, Ints]:
        """Hold and check these records: where they are among what is held, their lengths and
        their kinds."""
        first, last = self._inside(int(pointers.min())), self._inside(int(pointers.max()))
        self._hold(first, last + 1 + ahead)
        if last - self._first < len(self._held):  # else the file has shrunk
            size = int(self._held[last - self._first])
            # A damaged size must not draw the rest of the file into memory.
            if size < STRETCH or self.words(last + size + 2, 1).tolist() == [size]:
                self._hold(first, last + size + 3)
        places = np.subtract(pointers, self._first, dtype=np.int64)
        lengths, kinds = np.empty(len(places), np.int64), np.empty(len(places), np.uint8)
        self._refuse(places, packing.survey(self._held, places, self._longest, lengths, kinds))
        return places, lengths, kinds

    def _hold(self, first: int, stop: int) -> None:
        if first < self._first or min(stop, self.size) > self._first + len(self._held):
            self._held = self._held[:0].copy()  # its memory serves the next
            self._first, self._held = first, self.words(first, stop + _READ_AHEAD - first)

    def _unpack(self, places: Ints, width: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        values = np.zeros((len(places), width), dtype)
        self._refuse(places, packing.unpack(self._held, places, values.view("<i4")))
        return values

    def _refuse(self, places: Ints, outcome: int) -> None:
        record, fault = divmod(outcome, packing.FAULTS)
        if fault == packing.COMPRESSED:
            raise Refusal(
                "it is compressed with zlib (/FCOMP,RST,1 to 5), which cannot be read. Solve with "
                "/FCOMP,RST,0 or /FCOMP,RST,SPARSE."
            )
        if fault == packing.FOREIGN:
            raise Refusal(
                f"the record at byte {4 * (self._first + int(places[record]))} is packed in a way "
                "that is not known, or is damaged. Solve with /FCOMP,RST,0."
            )
        if fault:
            self._require(places[record:], np.zeros(1, bool), _FAULTS[fault])

    def _require(self, places: Ints, sound: NDArray[Any], fault: str) -> None:
        if not sound.all():
            pointer = self._first + int(places[sound.argmin()])
            raise damaged(f"the record at byte {4 * pointer} {fault}")


def stretches(pointers: Ints, reach: int) -> list[Ints | slice]:
    """`pointers` in groups that each lie within `reach` words, in the order of the file."""
    if not len(pointers):
        return []
    if int(pointers.max()) - int(pointers.min()) < reach:
        return [slice(0, len(pointers))]
    keys = pointers // reach
    if np.all(keys[1:] >= keys[:-1]):
        edges = [0, *(np.flatnonzero(keys[1:] != keys[:-1]) + 1).tolist(), len(keys)]
        return list(map(slice, edges[:-1], edges[1:]))
    order = np.argsort(keys, kind="stable")
    return list(np.split(order, np.flatnonzero(np.diff(keys[order])) + 1))
