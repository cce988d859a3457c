"""A file as lines of UTF-8: one source for a text file, one a sheet for a workbook."""

import re
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Ints
from feapost.model.errors import InputError, SettingsError
from feapost.model.results import ReadOptions
from feapost.readers import require_file
from feapost.readers.decoding import read_utf8
from feapost.runtime.threads import parallel

MAX_LINES = 100_000_000
MAX_LINE_BYTES = 1 << 16
MAX_COLUMNS = 1000
NOTE_LINES = 200  # of a sheet that is not read as a table


class Remark(NamedTuple):
    """Text that is no row of the table."""

    text: str
    place: str
    own: bool = True  # whether it is the table's title, comment or sheet name
    prose: bool = False  # whether it stands apart from any table of numbers


@frozen(eq=False)
class Source:
    """Text whose lines are numbered from 0 here, and from 1 in messages."""

    path: Path
    data: bytes
    sheet: str = ""
    workbook: tuple["Source", ...] = ()  # every sheet; of those not asked for, the first rows
    hidden: bool = False
    skipped: int = 0  # lines of the file above `data`

    def __str__(self) -> str:
        return f"{self.path}, sheet '{self.sheet}'" if self.sheet else str(self.path)

    def place(self, line: int) -> str:
        return f"{self}, {'row' if self.sheet else 'line'} {self.skipped + line + 1}"

    @cached_property
    def starts(self) -> Ints:
        """(lines + 1,) offsets: line i is `data[starts[i] : starts[i + 1] - 1]`."""
        if len(self.data) > MAX_LINES and self._newlines() > MAX_LINES:
            raise InputError(
                f"{self}: past the limit of {MAX_LINES:,} lines. Export one load case a file."
            )
        found = self._at_newlines(lambda mask, start: np.flatnonzero(mask) + (start + 1))
        end = [] if self.data.endswith(b"\n") else [[len(self.data) + 1]]
        return np.concatenate([[0], *found, *end], dtype=np.int64)

    def _newlines(self) -> int:
        return sum(self._at_newlines(lambda mask, _: np.count_nonzero(mask)))

    def _at_newlines(self, work: Any) -> list[Any]:
        text = np.frombuffer(self.data, np.uint8)
        return parallel(lambda start, stop: work(text[start:stop] == 10, start), len(text), 1 << 20)

    @property
    def line_count(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def notes(self) -> list[Remark]:
        """A sheet's name and the words in its first rows, as the other sheets see them."""
        lines = {i: self.line(i)[:500] for i in range(min(self.line_count, NOTE_LINES))}
        prose = sum(bool(re.search(r"\d\t+-?\d", text)) for text in lines.values()) < 2
        worded = [
            (self.place(i), text) for i, text in lines.items() if re.search(r"[^\W\de]", text)
        ]
        return [
            Remark(text, place, False, prose) for place, text in [(str(self), self.sheet), *worded]
        ]

    def line(self, index: int) -> str:
        start, stop = self.starts[index : index + 2]
        if stop - start > MAX_LINE_BYTES:
            raise InputError(
                f"{self.place(index)}: longer than the limit of {MAX_LINE_BYTES:,} bytes. "
                "Export a table with one node a line."
            )
        return self.data[start : stop - 1].decode().rstrip("\r")


def read_sources(path: Path, options: ReadOptions) -> list[Source]:
    """The text of a file, or of each visible sheet of a workbook. Never an empty list."""
    if options.decimal not in (None, ".", ","):
        raise SettingsError(f"`decimal` is '{options.decimal}'. It can be '.' or ','.")
    require_file(path)
    with path.open("rb") as file:
        magic = file.read(4)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError(
            f"{path}: this is a binary Excel 97–2003 workbook, or one with a password. "
            "Open it in Excel or LibreOffice and save it as .xlsx or CSV, without a password."
        )
    if magic != b"PK\x03\x04":
        return [Source(path, read_utf8(path, options.encoding))]
    from feapost.readers.tables.syntax.workbook import read_workbook

    return read_workbook(path, options.stress_array)
