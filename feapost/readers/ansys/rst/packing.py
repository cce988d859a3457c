"""Kernels that check and unpack the records of an Ansys binary file.

The file is a row of 4-byte words. A record is its size in words, a word of flags, its contents and
the size again. The contents are the plain values, or they leave out zeros and begin with the count
of all values. Then follows either

- a bit mask of the values that are stored, and those values; or
- the number of windows, and each window: a place above 0 and one value; or minus its first place,
  its length and its values; or minus its first place, minus its length and its one repeated value.

`survey` trusts nothing. `unpack` takes only records that have passed it, and checks their contents.
"""

from feapost.model.arrays import Ints
from feapost.runtime.jit import inline, kernel

MASKED, WINDOWED, ZLIB = 0x08, 0x10, 0x20
DOUBLE, SINGLE, INTEGER, SHORT = range(4)  # the two highest flags
SOUND, OUTSIDE, UNENDED, IMPOSSIBLE, COMPRESSED, FOREIGN, UNFILLED = range(7)
FAULTS = 8  # a kernel returns `FAULTS * record + fault` of the first that has one


@inline
def _count(size: int, kind: int) -> int:
    """The values that fit in `size` words."""
    return size >> 1 if kind == DOUBLE else size << 1 if kind == SHORT else size


@kernel
def follow(words: Ints, pointers: Ints) -> int:
    """List the records that follow each other from `words[0]`, while they lie within `words`.

    Returns their number. The pointer after the last is set too.
    """
    at = count = 0
    while count + 1 < len(pointers) and at < len(words) and 0 <= words[at] < len(words) - at - 2:
        pointers[count] = at
        at += words[at] + 3
        count += 1
    pointers[count] = at
    return count


@kernel
def survey(words: Ints, pointers: Ints, longest: int, lengths: Ints, kinds: Ints) -> int:
    """Find how many values each record holds, and of what kind."""
    for i in range(len(pointers)):
        at = pointers[i]
        if not 0 <= at < len(words) - 2:
            return FAULTS * i + OUTSIDE
        size, flags = words[at], words[at + 1] >> 24 & 0xFF
        if flags & ZLIB:
            return FAULTS * i + (COMPRESSED if size > 0 and flags & 0x07 == 0 else IMPOSSIBLE)
        if not 0 <= size < len(words) - at - 2 or words[at + 2 + size] != size:
            return FAULTS * i + UNENDED
        if flags & MASKED and flags & WINDOWED:  # a third way, seen only on displacements
            return FAULTS * i + FOREIGN
        if flags & WINDOWED and flags >> 6 == SHORT:  # seen in no file
            return FAULTS * i + FOREIGN
        length = _count(size, flags >> 6)
        if flags & (MASKED | WINDOWED):
            length = words[at + 2]
            if size < 2 or not 0 <= length <= (32 if flags & MASKED else longest):
                return FAULTS * i + IMPOSSIBLE
        lengths[i], kinds[i] = length, flags >> 6
    return SOUND


@inline
def _short(words: Ints, first: int, place: int) -> int:
    half = words[first + (place >> 1)] >> 16 * (place & 1) & 0xFFFF
    return (half ^ 0x8000) - 0x8000


@inline
def _plain(words: Ints, at: int, size: int, kind: int, row: Ints) -> bool:
    if kind == SHORT:
        for k in range(min(len(row), 2 * size)):
            row[k] = _short(words, at, k)
    else:
        stored = words[at : at + min(len(row), size)]
        for k in range(len(stored)):
            row[k] = stored[k]
    return True


@inline
def _masked(words: Ints, at: int, size: int, kind: int, row: Ints) -> bool:
    length, mask, room, used = words[at], words[at + 1] & 0xFFFFFFFF, _count(size - 2, kind), 0
    if mask >> length:
        return False
    for place in range(length):
        if mask >> place == 0:
            break
        if mask >> place & 1:
            if used == room:
                return False
            if kind == DOUBLE:
                if 2 * place < len(row):
                    row[2 * place] = words[at + 2 + 2 * used]
                    row[2 * place + 1] = words[at + 3 + 2 * used]
            elif place < len(row):
                row[place] = _short(words, at + 2, used) if kind == SHORT else words[at + 2 + used]
            used += 1
    return room - used <= _count(1, kind)  # a word may be padding


@inline
def _windowed(words: Ints, at: int, size: int, kind: int, row: Ints) -> bool:
    length, windows, end, step = words[at], words[at + 1], at + size, 2 if kind == DOUBLE else 1
    at += 2
    for _ in range(windows):
        if at + 2 > end:
            return False
        first, count = words[at], -1
        at += 1
        if first <= 0:
            first, count = 0 - first, words[at]
            at += 1
        stored = step * max(count, 1)
        if count == 0 or first + abs(count) > length or at + stored > end:
            return False
        for k in range(min(step * abs(count), len(row) - step * first)):
            row[step * first + k] = words[at + (k if count > 0 else k & (step - 1))]
        at += stored
    return end - at <= 1


@kernel
def unpack(words: Ints, pointers: Ints, rows: Ints) -> int:
    """Put each record's first values into its row of zeros, bit for bit.

    A double takes two words of the row, which must have an even number then. Others take one.
    """
    for i in range(len(pointers)):
        at, row = pointers[i], rows[i]
        size, flags = words[at], words[at + 1] >> 24 & 0xFF
        if flags & MASKED:
            whole = _masked(words, at + 2, size, flags >> 6, row)
        elif flags & WINDOWED:
            whole = _windowed(words, at + 2, size, flags >> 6, row)
        else:
            whole = _plain(words, at + 2, size, flags >> 6, row)
        if not whole:
            return FAULTS * i + UNFILLED
    return SOUND
