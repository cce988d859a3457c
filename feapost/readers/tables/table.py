"""The rows under a header: every line is read, is known to hold no data, or is refused."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh
from feapost.readers.tables.columns import CASE_ROLES, Column
from feapost.readers.tables.header import MAX_HEADER_LINE, Header
from feapost.readers.tables.nodes import node_numbers, point_cloud
from feapost.readers.tables.syntax.cells import decimal_mark, number, split_cells, why_no_number
from feapost.readers.tables.syntax.scanner import LABEL, LABEL_CODES, NUMBER, OTHER, scan
from feapost.readers.tables.units import length_scales

_NO_DATA = re.compile(r"\s*(?:[#%!](?![A-Z/]+\b[!?/;,\t]).*|```\w*|@Loc .*|[-=_+:|,;\"\s]*)")
_SUMMARY = re.compile(
    r"(?i)(?:(?:min|max)(?:imum)?(?: values?)?|total|sum|mean|average|at|at node|node|value"
    r"|summe|итого|мин|макс)\W*"
)


@frozen(eq=False)
class Table:
    """The wanted columns of a table. A column of labels holds a code for each text."""

    header: Header
    decimal: str
    node_ids: Ints
    lines: Ints
    paged: bool  # whether the header is repeated further down
    remarks: list[int]  # the lines above the header, and comments among the rows
    sums: list[int]  # the lines of minima, maxima and totals
    _values: Floats
    _positions: list[int]

    def numbers(self, columns: Sequence[Column]) -> Floats:
        """(rows, len(columns)), a new array."""
        kept = [self._positions.index(column.position) for column in columns]
        if np.all(np.diff(kept) == 1):  # a slice is copied several times as fast
            return self._values[:, kept[0] : kept[-1] + 1].copy()
        return self._values.take(kept, axis=1)

    def cell(self, row: int, column: Column) -> str:
        header = self.header
        return split_cells(header.source.line(self.lines[row]), header.delimiter)[column.position]

    def sample(self, count: int = 200) -> list[list[str]]:
        """The cells of the first rows, the last, and some between them, one for each column."""
        total, width = len(self.lines), len(self.header.columns)
        spread = np.linspace(0, total - 1, min(count, total) // 2 + 1).astype(int)
        lines = self.lines[np.union1d(np.arange(min(count // 2, total)), spread)].tolist()
        rows = (split_cells(self.header.source.line(i), self.header.delimiter) for i in lines)
        return [(row + [""] * width)[:width] for row in rows]

    def mesh(self, rows: Ints | slice) -> tuple[Mesh | None, str | None]:
        """The nodes of `rows` as a point cloud, and its unit, where there are coordinates."""
        columns = _coordinates(self.header)
        if not columns:
            return None, None
        unit, scales = length_scales([(c.unit, c.label, self.header.place) for c in columns])
        points = np.zeros((len(self.node_ids[rows]), 3))
        points[:, : len(columns)] = self.numbers(columns)[rows] * scales
        return point_cloud(self.header.source, self.node_ids[rows], points, self.lines[rows]), unit


def read_table(header: Header, stresses: Sequence[Column], decimal: str | None) -> Table:
    """Read the node numbers, `stresses`, the coordinates and the columns that label the rows."""
    source, node = header.source, header.node_column()
    measured = [*stresses, *_coordinates(header)]
    wanted = sorted([node, *measured, *header.having(*CASE_ROLES, "unit", "part", "element")])
    least = max(column.position for column in header.columns if column.label) + 1
    # With commas, a value under no name is more likely the tail of a number such as 1,5.
    uses = np.zeros(least if header.delimiter == "," else len(header.columns), np.int8)
    uses[[column.position for column in wanted]] = LABEL
    uses[[column.position for column in (node, *measured)]] = NUMBER
    decimal = decimal or _decimal(header, measured)

    values, lines, widths = scan(source, header.first_row, header.delimiter, decimal, uses, least)
    slow = _SlowRows(header, node, wanted, uses, least, decimal)
    others = np.flatnonzero(widths == OTHER) + header.first_row
    extra = np.fromiter(slow.read(others), np.dtype((np.float64, len(wanted) + 1)))
    if len(extra):
        lines = np.concatenate([lines, extra[:, 0].astype(np.int64)])
        order = np.argsort(lines, kind="stable")
        values, lines = np.concatenate([values, extra[:, 1:]])[order], lines[order]
    if not len(lines):
        raise InputError(f"{header.place}: a header with no rows under it. Export the table again.")
    if uses[least - 1] == NUMBER:
        _refuse_cut_number(header, lines, least - 1)
    positions = [column.position for column in wanted]
    node_ids = node_numbers(source, values[:, positions.index(node.position)], lines)
    above = range(header.line if header.line >= 0 else header.first_row)
    remarks = [
        *above,
        *sorted({*slow.comments[:MAX_HEADER_LINE], *slow.comments[-MAX_HEADER_LINE:]}),
    ]
    return Table(
        header, decimal, node_ids, lines, slow.paged, remarks, slow.sums, values, positions
    )


def _coordinates(header: Header) -> list[Column]:
    x, y, z = (header.only(axis) for axis in "xyz")
    return [column for column in (x, y, z) if column] if x and y else []


def _decimal(header: Header, columns: list[Column]) -> str:
    source, delimiter = header.source, header.delimiter
    start = source.starts[header.first_row]
    signs = {",": b'"', " ": b","}.get(delimiter, b".,")  # without these there is no doubt
    if all(source.data.find(sign, start) < 0 for sign in signs):
        return "."

    def cells() -> Iterator[tuple[str, str]]:
        for line in range(header.first_row, source.line_count):
            if not _NO_DATA.fullmatch(text := source.line(line)):
                row, place = split_cells(text, delimiter), source.place(line)
                yield from ((row[c.position], place) for c in columns if c.position < len(row))

    return decimal_mark(cells(), delimiter)


@dataclass
class _SlowRows:
    """Reads the lines that the compiled scan left."""

    header: Header
    node: Column
    wanted: list[Column]
    uses: Ints
    least: int
    decimal: str
    paged: bool = False
    comments: list[int] = field(default_factory=list)
    sums: list[int] = field(default_factory=list)

    def read(self, lines: Ints) -> Iterator[list[float]]:
        """For each line with data: its number, then its values."""
        source, delimiter = self.header.source, self.header.delimiter
        above = {_squeezed(source.line(line)) for line in range(self.header.first_row)}
        for line in lines.tolist():
            text = source.line(line)
            cells = split_cells(text, delimiter)
            node = cells[self.node.position] if self.node.position < len(cells) else ""
            if number(node, self.decimal) is None:
                if _NO_DATA.fullmatch(text):
                    if text.lstrip().startswith(("#", "%", "!")):
                        self.comments.append(line)
                    continue
                if _squeezed(text) in above:
                    self.paged = True
                    continue
                if _SUMMARY.fullmatch(node or next(filter(None, cells), "")) and self._sums(cells):
                    self.sums.append(line)
                    continue
            self._check_width(line, cells)
            yield [line, *(self._value(line, node, cells[c.position], c) for c in self.wanted)]

    def _sums(self, cells: list[str]) -> bool:
        """False for a row of the load case 'max' that lacks its node, and for another header."""
        rest = [cell for cell in cells if cell][1:]
        labelled = any(c.position == 0 for c in self.header.having(*CASE_ROLES))
        return not labelled and all(
            number(cell, self.decimal) is not None
            or _SUMMARY.fullmatch(cell)
            or cell.upper() == "VALUES"
            for cell in rest
        )

    def _check_width(self, line: int, cells: list[str]) -> None:
        if len(cells) >= self.least and not any(cells[len(self.uses) :]):
            return
        source = self.header.source
        if len(cells) < self.least:
            advice = "The file is cut, or the line is no part of the table. Export it again."
        elif self.header.delimiter == ",":
            advice = (
                "If commas are also decimal marks or set off thousands, no setting of `decimal` "
                "can tell them apart: save the table with semicolons or tabs."
            )
        else:
            advice = "Give every column a name, and keep blanks out of numbers."
        raise InputError(
            f"{source.place(line)}: {len(cells)} cells where the table has {self.least} columns: "
            f"'{source.line(line).strip()[:60]}'. {advice}"
        )

    def _value(self, line: int, node: str, cell: str, column: Column) -> float:
        if self.uses[column.position] == LABEL:
            return hash(cell) % LABEL_CODES
        value = number(cell, self.decimal)
        if value is None:
            of = "" if column is self.node else f" of node {node[:20]}"
            raise InputError(
                f"{self.header.source.place(line)}: '{column.label}'{of} "
                f"{why_no_number(cell, self.decimal)}"
            )
        return value


def _squeezed(line: str) -> str:
    return "".join(line.split()).casefold()


def _refuse_cut_number(header: Header, lines: Ints, position: int) -> None:
    """Refuse a file that stops, without a line end, in a number shorter than all those above."""
    source = header.source
    if source.data[-1:].isspace() or lines[-1] != source.line_count - 1 or len(lines) < 6:
        return
    *above, last = (
        split_cells(source.line(line), header.delimiter)[position] for line in lines[-50:]
    )
    tails = {len(cell.lstrip("+-0123456789")) for cell in above}
    if len(tails) == 1 and len(last.lstrip("+-0123456789")) < tails.pop():
        raise InputError(
            f"{source.place(lines[-1])}: the file ends in '{last}', shorter than the numbers above "
            "it, so it was cut. Export it again; or, if the value is whole, end the line."
        )
