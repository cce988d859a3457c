"""The table of contents of a .frd file: its headers, read without its records."""

import codecs
import math
import re
from dataclasses import dataclass, field

from feapost._frozen import frozen
from feapost.model.errors import InputError
from feapost.readers.calculix.frd.blocks import (
    FLOAT32,
    Block,
    ascii_block,
    binary_cells,
    binary_rows,
)
from feapost.readers.calculix.frd.source import Source, quoted

_FIRST_LINE = re.compile(rb"\s*(?:1[CPU]|[23]C|100C)")
_PADDING = b" \t\r\n\x1a"
_TAIL_BYTES = 1 << 16


@frozen(eq=False)
class Field:
    """One block of nodal results."""

    name: str
    components: tuple[str, ...]
    block: Block
    step: int | None
    increment: int | None
    time: float | None
    analysis: int | None


@dataclass(eq=False)
class Index:
    nodes: Block | None = None
    cells: Block | None = None
    fields: list[Field] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # the 1U lines
    unfinished: bool = False  # whether the file lacks its closing 9999

    @property
    def material_names(self) -> dict[int, str]:
        """By the number that the cells carry."""
        found = (re.fullmatch(r"MAT([ \d]{4}\d)(.*)", note, re.ASCII) for note in self.notes)
        return {_integer(m[1].encode()) or 0: m[2].strip().upper() for m in found if m}


def index_file(source: Source, unfinished: bool = False) -> Index:
    """Walk from header to header, up to the closing 9999, which `unfinished` does without."""
    end = _closing_line(source)
    index = Index(unfinished=end is None)
    if end is None:
        if not unfinished:
            raise InputError(
                f"{source.path}: the file ends at byte {source.size} without the closing line "
                "9999, so it was cut short or is still being written. Check that the solver "
                "finished and that the whole file was copied. Only if both hold, read it with "
                "--unfinished (unfinished = true under [cases])."
            )
        if source.read(max(source.size - 4, 0), source.size) == b"\n -3":
            source.append(b"\n")
        end = source.size
        source.append(b" 9999\n")
    at = len(codecs.BOM_UTF8) if source.read(0, 3) == codecs.BOM_UTF8 else 0
    step = increment = None
    whole = False  # whether the last thing read is a block with as many rows as it declares
    while at < end:
        line = source.line(at)
        block = None
        if line.startswith(b"    1PSTEP"):
            increment, step = _integer(line[36:48]), _integer(line[48:60])
        elif line.startswith(b"    1U"):
            index.notes.append(line[6:].decode("latin-1").strip())
        elif line.startswith(b"    2C") and index.nodes is None:
            block = index.nodes = _rows(source, at, at + len(line), 3)
        elif line.startswith(b"    3C") and index.cells is None:
            block = index.cells = _cells(source, at)
        elif line.startswith(b"  100C"):
            index.fields.append(_field(source, at, step, increment))
            block = index.fields[-1].block
            step = increment = None
        elif line.startswith((b"    2C", b"    3C", b" 9999")):
            raise source.error(
                at, "the file holds more than one mesh or run", "Keep one run in a file."
            )
        elif not (line.startswith((b"    1C", b"    1P")) or line.isspace()):
            raise source.error(at, f"{quoted(line)} is not a header of the .frd format")
        if block is None:
            whole = whole and line.isspace()
            at += len(line)
        else:
            whole = not block.binary or block.count >= (_integer(line[24:36]) or 0)
            at = block.stop + (0 if block.binary else len(source.line(block.stop)))
    if index.unfinished and not (whole and at == end):
        raise source.error(end, "the file was cut short inside a header or a block")
    if at != end:
        raise source.error(end, "the closing 9999 stands inside a line or a block")
    return index


def _closing_line(source: Source) -> int | None:
    """Where ` 9999` stands, if it does, once the file is known to be a .frd."""
    head = source.read(0, 4096).removeprefix(codecs.BOM_UTF8)
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in head[:2]:
        cause = "it is not plain text: an editor may have saved it as UTF-16"
    elif not _FIRST_LINE.match(head):
        cause = f"it begins with {quoted(source.line(0))} and not with a header such as '1C'"
    elif b"\r" in head and b"\n" not in head:
        cause = "its lines end in a bare carriage return"
    else:
        near = max(source.size - _TAIL_BYTES, 0)
        tail = source.read(near, source.size).rstrip(_PADDING)
        if tail.endswith(b" 9999") and not tail.endswith(b"  9999"):  # the latter is an id
            return near + len(tail) - 5
        return None
    raise InputError(
        f"{source.path}: cannot be read as a CalculiX .frd file, because {cause}. "
        "Use the file as the solver wrote it."
    )


def _integer(text: bytes) -> int | None:
    return int(text) if text.strip().isdigit() else None


def _form_and_count(source: Source, header: int) -> tuple[int | None, int]:
    line = source.line(header)
    flag = line[73:75].strip()
    if flag not in (b"", b"0", b"1", b"2", b"3"):
        raise source.error(header, f"the format flag is {quoted(flag)} and not 0, 1, 2 or 3")
    source.binary |= flag in (b"2", b"3")
    return _integer(flag), _integer(line[24:36]) or 0


def _rows(source: Source, header: int, start: int, columns: int) -> Block:
    form, count = _form_and_count(source, header)
    if form is not None and form >= FLOAT32:
        return binary_rows(source, form, start, count, columns)
    return ascii_block(source, form, start, count, 12 * min(columns, 6))


def _cells(source: Source, header: int) -> Block:
    form, count = _form_and_count(source, header)
    start = header + len(source.line(header))
    if form is not None and form >= FLOAT32:
        return binary_cells(source, start, count)
    return ascii_block(source, form, start, count, 15, cells=True)


def _field(source: Source, header: int, step: int | None, increment: int | None) -> Field:
    first = source.line(header)
    at = header + len(first)
    while (title := source.line(at)).isspace():
        at += len(title)
    if not title.startswith(b" -4"):
        raise source.error(at, f"the name of a result (' -4') should stand at {quoted(title)}")
    at += len(title)
    components = []
    while (line := source.line(at)).startswith(b" -5") and line.endswith(b"\n"):
        if _integer(line[33:38]) != 1:  # 1: the viewer computes it, as the ALL of DISP
            components.append(_name(line))
        at += len(line)
    try:
        time = float(first[12:24].replace(b",", b"."))
    except ValueError:
        time = math.nan
    return Field(
        _name(title),
        tuple(components),
        _rows(source, header, at, len(components)),
        step,
        increment,
        time if math.isfinite(time) else None,
        _integer(first[56:58]),
    )


def _name(line: bytes) -> str:
    return quoted(line[5:13])[1:-1].upper()
