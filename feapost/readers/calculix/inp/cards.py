"""A deck as a list of keyword cards, includes followed. Their data stays in the files."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from dataclasses import field
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO, NamedTuple

from feapost._frozen import frozen
from feapost.model.errors import InputError
from feapost.readers import require_file
from feapost.readers.decoding import read_utf8
from feapost.runtime.threads import parallel

_CHUNK = 1 << 16
_PIECE = 1 << 18
_SHORT = 1 << 10
_BUFFER = 1 << 12
_MAX_FILES = 1000
_MAX_DEPTH = 32
_CONTINUATION = re.compile(rb"[^*\n]*(?:=|generate)[^\n]*\n?", re.I)


class DeckFile:
    """One file of a deck: read in place if it is ASCII or UTF-8, else decoded into memory."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        self._decoded: bytes | None = None
        self._short: dict[tuple[int, int], bytes] = {}  # data that the scan came across, by place
        require_file(path)
        self._stamp = self._current_stamp()
        self.size = self._stamp[0]
        head = self.read(0, 4096)
        try:
            plain = not (encoding or b"\0" in head or re.search(rb"\r[^\n]", head))
            starred = self._find_starred() if plain else None
        except UnicodeDecodeError:
            starred = None
        if starred is None:
            self._decoded, self._short = read_utf8(path, encoding), {}
            self.size = len(self._decoded)
            starred = self._find_starred()
        self.starred = starred
        self.start = 3 if self.read(0, 3) == codecs.BOM_UTF8 else 0

    def read(self, start: int, stop: int) -> bytes:
        if short := self._short.get((start, stop)):
            return short
        with self._open() as file:
            file.seek(start)
            return file.read(stop - start)

    def error(self, at: int, cause: str, lines_on: int = 0) -> InputError:
        """The refusal of the line that stands `lines_on` lines after byte `at`."""
        before = (self.read(i, min(i + _CHUNK, at)).count(b"\n") for i in range(0, at, _CHUNK))
        return InputError(f"{self.path}, line {sum(before) + lines_on + 1}: {cause}")

    def _current_stamp(self) -> tuple[int, int]:
        try:
            status = os.stat(self.path)
        except OSError:
            require_file(self.path)
            raise
        return status.st_size, status.st_mtime_ns

    def _open(self) -> BinaryIO:
        if self._decoded is not None:
            return io.BytesIO(self._decoded)
        if self._current_stamp() != self._stamp:
            raise InputError(f"{self.path}: the file changed while it was read. Run again.")
        return open(self.path, "rb", buffering=_BUFFER)

    def _find_starred(self) -> list[tuple[int, int, str]]:
        parts = parallel(lambda *span: [*self._starred_lines(*span)], self.size, 64 * _CHUNK)
        return [line for part in parts for line in part]

    def _starred_lines(self, first: int, last: int) -> Iterator[tuple[int, int, str]]:
        """Start, stop and text of each keyword line that begins in first:last. A comment has ""."""
        with self._open() as file:
            base = first and file.seek(first - 1) + len(file.readline())
            while base < last and (
                chunk := file.read(min(_CHUNK, last - base) - 1) + file.readline()
            ):
                stop = 0
                while (star := chunk.find(b"*", stop)) >= 0:
                    start = chunk.rfind(b"\n", 0, star) + 1
                    if base + start >= last:
                        return
                    if 0 < start - stop < _SHORT:
                        self._short[base + stop, base + start] = chunk[stop:start]
                    stop = chunk.find(b"\n", star) + 1 or len(chunk)
                    if chunk[start:star].removeprefix(codecs.BOM_UTF8).strip():
                        continue
                    line = b"" if chunk.startswith(b"**", star) else chunk[star:stop].rstrip()
                    while line.endswith(b","):
                        if stop == len(chunk):
                            chunk += file.readline()
                        if not (more := _CONTINUATION.match(chunk, stop)):
                            break
                        line, stop = line + more[0].rstrip(), more.end()
                    yield base + start, base + stop, line.decode()
                base += len(chunk)


class Data(NamedTuple):
    """Lines of data: start:stop of a file."""

    file: DeckFile
    start: int
    stop: int

    def read(self) -> bytes:
        return self.file.read(self.start, self.stop)

    def lines(self) -> list[str]:
        return self.read().decode(errors="replace").split("\n")

    def pieces(self) -> list["Data"]:
        """Cut between lines, so that the arrays made of a piece stay small."""
        bounds = [self.start]
        for near in range(self.start + _PIECE, self.stop - _BUFFER, _PIECE):
            if (end := self.file.read(near, near + _BUFFER - 1).find(b"\n")) >= 0:
                bounds.append(near + end + 1)
        return [Data(self.file, *ends) for ends in pairwise([*bounds, self.stop])]

    def head(self, size: int) -> "Data":
        """The whole lines within the first `size` bytes."""
        if self.stop - self.start <= size:
            return self
        length = self.file.read(self.start, self.start + size).rfind(b"\n") + 1
        return Data(self.file, self.start, self.start + length)

    def error(self, line: int, cause: str) -> InputError:
        return self.file.error(self.start, cause, line)


@frozen
class Card:
    """A keyword and its parameters, both in upper case and without blanks, as CalculiX has them."""

    keyword: str
    parameters: dict[str, str]
    place: Data
    data: list[Data] = field(default_factory=list)

    def pieces(self) -> list[Data]:
        return [piece for data in self.data for piece in data.pieces()]

    def error(self, cause: str) -> InputError:
        return self.place.error(0, cause)


@lru_cache(256)
def _key(word: str) -> str:
    return squeezed(word)


def squeezed(word: str) -> str:
    """A keyword or a name as it is compared."""
    return "".join(word.split()).strip('"').upper()


def read_cards(
    path: Path, encoding: str | None, faults: list[InputError] | None = None
) -> tuple[list[Card], list[Path]]:
    """The deck's cards, and the files that they come from.

    With `faults`, an include that cannot be read is listed there and passed over.
    """
    cards: list[Card] = []
    paths: list[Path] = []

    def follow(current: Path, depth: int) -> None:
        file = DeckFile(current, encoding)
        paths.append(current)
        at = file.start
        for start, stop, line in [*file.starred, (file.size, file.size, "")]:
            if cards and start > at:
                cards[-1].data.append(Data(file, at, start))
            at = stop
            if not line:
                continue
            keyword, *words = line[1:].split(",")
            pairs = {_key(key): value for key, _, value in (w.partition("=") for w in words)}
            parameters = {key: squeezed(value) for key, value in pairs.items()}
            card = Card(_key(keyword), parameters, Data(file, start, stop))
            if card.keyword != "INCLUDE":
                cards.append(card)
            if card.keyword == "INCLUDE" or (
                "INPUT" in pairs and card.keyword in ("NODE", "ELEMENT")
            ):
                try:
                    include(card, pairs.get("INPUT", ""), current, depth)
                except InputError as error:
                    if faults is None:
                        raise
                    faults.append(error)

    def include(card: Card, name: str, current: Path, depth: int) -> None:
        if depth == _MAX_DEPTH or len(paths) == _MAX_FILES:
            raise card.error(
                f"the includes nest over {_MAX_DEPTH} deep or number over {_MAX_FILES}. "
                "Check whether a file includes itself."
            )
        included = _included(card, name, (path.parent, current.parent))
        if included.stat().st_size:
            follow(included, depth + 1)

    follow(path, 0)
    return cards, list(dict.fromkeys(paths))


def _included(card: Card, written: str, folders: tuple[Path, Path]) -> Path:
    name = written.strip().strip('"').replace("\\", "/")
    for folder in folders:
        try:
            if (folder / name).is_file():
                return folder / name
        except (OSError, ValueError):
            continue
    raise card.error(f"the included file {name!r} is not there. Put it beside the deck.")
