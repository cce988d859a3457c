"""The records of an ASCII results file: `*`, then a count, a key and values, in 80-column lines."""

import codecs
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError
from feapost.runtime.jit import inline, kernel

WIDTH = 80
LARGEST = 4 << 30  # bytes; the text is held in memory
AGAIN = "Copy the file again as Abaqus wrote it, or solve again."
_STAR, _BLANK, _MINUS, _PLUS, _POINT, _ZERO = b"* -+.0"
INTEGER, REAL, TEXT = b"IDA"


def is_binary(head: bytes) -> bool:
    """A block of 512 words opens with the count and the key of the version record."""
    readings = (np.frombuffer(head[:20].ljust(20), kind) for kind in ("<i4", ">i4"))
    return any(words[0] == 4096 and 1921 in words for words in readings)


def joined_lines(path: Path) -> bytes:
    """The file's text without its line ends. Blanks that an editor has trimmed are put back."""
    with path.open("rb") as file:
        if is_binary(file.read(20)):
            raise InputError(
                f"{path}: this Abaqus results file is binary. Add *FILE FORMAT, ASCII to the first "
                f"step and solve again, or convert it: abaqus ascfil job={path.stem} writes a .fin "
                "file, which feapost reads."
            )
    if path.stat().st_size > LARGEST:
        raise InputError(
            f"{path}: a .fil file may have {LARGEST >> 30} GB. Write fewer increments, with "
            "FREQUENCY on *EL FILE."
        )
    data = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode("latin-1", "replace")
    data = data.lstrip().rstrip(b"\x1a")
    if not data.startswith(b"*I"):
        raise InputError(
            f"{path}: this is not an Abaqus results file, which begins with '*I'. Name the .fil "
            "file of a job that has *FILE FORMAT, ASCII."
        )
    count = len(data) // (WIDTH + 1)
    if not len(data) % (WIDTH + 1) and data[WIDTH :: WIDTH + 1] == b"\n" * count:
        return np.frombuffer(data, np.uint8).reshape(count, -1)[:, :WIDTH].tobytes()
    lines = (line.rstrip(b" \t") for line in data.splitlines())
    if not data.isascii() and max(map(len, data.splitlines())) > WIDTH:
        # Abaqus counts bytes, so an editor has saved the letters of a title anew, as UTF-8.
        lines = (line.decode(errors="replace").encode("latin-1", "replace") for line in lines)
    return b"".join(line.ljust(WIDTH) for line in lines if line)


@inline
def _digits(text: Ints, start: int, stop: int) -> int:
    """The whole number that stands there, or -1."""
    value = 0
    for at in range(start, stop):
        digit = np.int64(text[at]) - _ZERO
        if digit < 0 or digit > 9:
            return -1
        value = 10 * value + int(digit)
    return value


@kernel
def _scan(text: Ints, at: int, stop: int, values: Floats, kinds: Ints, starts: Ints) -> Ints:
    """Fill in the words and each record's first word. Gives their counts, and where it stopped.

    The value of a text word is its place in `text`.
    """
    words = records = 0
    while at < stop:
        kind = text[at]
        if kind == _BLANK:
            at += 1
            continue
        if kind == _STAR:
            starts[records] = words
            records += 1
            at += 1
            continue
        if kind == TEXT and at + 9 <= stop:
            values[words] = at + 1
            at += 9
        elif kind == INTEGER and at + 4 <= stop:
            size = _digits(text, at + 1 + (text[at + 1] == _BLANK), at + 3)
            if size < 1 or size > 15 or at + 3 + size > stop:
                break
            negative = text[at + 3] == _MINUS
            whole = _digits(text, at + 3 + negative, at + 3 + size)
            if whole < 0:
                break
            values[words] = -whole if negative else whole
            at += 3 + size
        elif kind == REAL and at + 23 <= stop:
            # Fortran drops the letter before an exponent of three digits.
            sign = at + 19 + (text[at + 19] == REAL or text[at + 19] == REAL + 1)
            first, rest = _digits(text, at + 2, at + 3), _digits(text, at + 4, at + 19)
            power = _digits(text, sign + 1, at + 23)
            if min(first, rest, power) < 0 or text[at + 3] != _POINT:
                break
            if text[at + 1] != _BLANK and text[at + 1] != _MINUS:
                break
            if text[sign] != _MINUS and (text[sign] != _PLUS or power > 99):
                break
            value = (first * 10**15 + rest) / 1e15
            value = value / 10.0 ** min(power, 300) if text[sign] == _MINUS else value * 10.0**power
            values[words] = -value if text[at + 1] == _MINUS else value
            at += 23
        else:
            break
        kinds[words] = kind
        words += 1
    return words, records, at  # type: ignore[return-value]


@frozen(eq=False)
class Words:
    """A stretch of records. Record `r` has `sizes[r]` attributes, from the word `firsts[r]`."""

    path: Path
    text: bytes
    values: Floats
    kinds: Ints
    keys: Ints
    firsts: Ints
    sizes: Ints

    @classmethod
    def parse(cls, path: Path, text: bytes, start: int, stop: int) -> "Words":
        most = (stop - start) // 4 + 1  # no word is shorter
        values, kinds = np.empty(most), np.empty(most, np.uint8)
        starts = np.empty(text.count(b"*", start, stop), np.int64)
        count, records, at = _scan(
            np.frombuffer(text, np.uint8), start, stop, values, kinds, starts
        )
        if at < stop:
            shown = text[at : at + 23].decode("latin-1")
            raise InputError(
                f"{path}, near line {at // WIDTH + 1}: {shown!r} is no number or name. {AGAIN}"
            )
        starts = starts[:records]
        sizes = np.diff(starts, append=count)
        if (sizes < 2).any() or (kinds[starts + 1] != INTEGER).any():
            raise InputError(f"{path}: a record after line {start // WIDTH + 1} is cut. {AGAIN}")
        keys = values[starts + 1].astype(np.int64)
        if (wrong := (values[starts] != sizes) & (keys != 2001)).any():
            raise InputError(
                f"{path}: a record {keys[wrong][0]} after line {start // WIDTH + 1} does not have "
                f"the length that it states. {AGAIN}"
            )
        return cls(path, text, values[:count], kinds[:count], keys, starts + 2, sizes - 2)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}. {AGAIN}")

    def having(self, *keys: int) -> Ints:
        return np.flatnonzero(np.isin(self.keys, keys))

    def table(self, records: Ints, start: int, stop: int, kind: int) -> Floats:
        """The attributes start:stop of `records`, which must be there and of that kind."""
        places = self.firsts[records, None] + np.arange(start, stop)
        if (self.sizes[records] < stop).any() or (self.kinds[places] != kind).any():
            raise self.error(f"a record {self.keys[records[0]]} is not laid out as documented")
        return self.values[places]

    def integers(self, records: Ints, start: int, stop: int) -> Ints:
        return self.table(records, start, stop, INTEGER).astype(np.int64)

    def rest(self, record: int, start: int) -> Ints:
        """The whole numbers from the attribute `start` to the end of one record."""
        return self.integers(np.array([record]), start, self.sizes[record])[0]

    def names(self, records: Ints, attribute: int) -> tuple[list[str], Ints]:
        """The different texts of one attribute, and which of them each record has."""
        places = self.table(records, attribute, attribute + 1, TEXT).astype(np.int64)
        letters = np.frombuffer(self.text, np.uint8)[places + np.arange(8)]
        found, which = np.unique(letters.view("S8")[:, 0], return_inverse=True)
        return [name.decode("latin-1").strip() for name in found], which

    def phrase(self, record: int, start: int, stop: int | None = None) -> str:
        """The text that some attributes of one record spell."""
        places = self.table(np.array([record]), start, stop or self.sizes[record], TEXT)[0]
        spelt = b"".join(self.text[at : at + 8] for at in map(int, places))
        return spelt.decode(errors="replace").strip()
