"""Find a table's header among the lines above the data, and what each column holds."""

import re
from dataclasses import replace

from feapost._frozen import frozen
from feapost.model.errors import InputError
from feapost.model.results import ReadOptions
from feapost.readers import names
from feapost.readers.tables.columns import STRESS_WORD, Column, named_column
from feapost.readers.tables.syntax.cells import is_number, split_cells
from feapost.readers.tables.syntax.sources import MAX_COLUMNS, Source

MAX_HEADER_LINE = 200
_MAX_HEADER_BYTE = 1 << 15  # so that a file of long lines is refused quickly


@frozen
class Header:
    source: Source
    line: int  # -1 where `component_order` stands in for a header
    first_row: int
    delimiter: str
    columns: tuple[Column, ...]
    named_by: tuple[str, ...] = ()  # the keys of `ReadOptions` that gave columns their roles

    @property
    def used_options(self) -> tuple[str, ...]:
        return ("decimal", "stress_array" if self.source.sheet else "encoding", *self.named_by)

    @property
    def place(self) -> str:
        return self.source.place(max(self.line, 0))

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def only(self, role: str) -> Column | None:
        """The column with this role, of which there must not be two."""
        found = self.having(role)
        if len(found) > 1:
            raise InputError(
                f"{self.place}: columns {found[0].position + 1} and {found[1].position + 1} "
                f"('{found[0].label}', '{found[1].label}') both give the {role}. Keep one of them, "
                "and put tables that stand side by side in a file each."
            )
        return found[0] if found else None

    def node_column(self) -> Column:
        element = self.having("element")
        if node := self.only("node") or (None if element else self.only("id")):
            return node
        if element:
            raise InputError(
                f"{self.place}: the values are by element ('{element[0].label}'), which hides the "
                "peaks at the surface. Export them at the nodes (in Mechanical: Display Option = "
                "Averaged)."
            )
        raise InputError(
            f"{self.place}: no column of node numbers. Add one named 'Node' (in Mechanical: "
            "File > Options > Export > Include Node Numbers = Yes)."
        )


def find_header(source: Source, options: ReadOptions) -> Header | None:
    """The line above the first data that names the most columns we know, if there is one."""
    best, best_score = None, 0
    data: list[tuple[int, str]] = []
    for line in range(min(source.line_count, MAX_HEADER_LINE)):
        if source.starts[line] > _MAX_HEADER_BYTE:
            break
        text = source.line(line)
        delimiters = "\t" if source.sheet else [d for d in "\t;,|" if d in text] + [" "]
        if found := [(line, d) for d in delimiters if is_data(split_cells(text, d))]:
            data += found[:1]
            if best_score > 1 or len(data) > 20:
                break
            continue
        for delimiter in delimiters:
            header = _header(source, line, delimiter)
            if (score := _score(header)) > best_score:
                best, best_score = header, score
    if best is None:
        return _from_order(source, *data[0], options) if data else None
    for line, delimiter in data:
        if line < best.line and len(split_cells(source.line(line), delimiter)) == len(best.columns):
            raise InputError(
                f"{source.place(line)}: a row of numbers above the header in line {best.line + 1}. "
                "Move the header to the top of the table."
            )
    return _with_units_row(_with_order(best, options))


def is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:MAX_COLUMNS] if cell]
    count = sum(map(is_number, filled))
    return count >= 2 and 2 * count > len(filled)


def _score(header: Header) -> int:
    """Words of a title count for less than the cells of a delimited line."""
    columns = header.columns
    results = sum(bool(c.is_unnamed_stress or names.other_quantity(c.label)) for c in columns)
    keys = bool(header.having("node", "id", "element"))
    score = 2 * len(header.having("stress")) + len(header.having(*"xyz")) + keys + bool(results)
    if header.delimiter == " " and not _matches_next_row(header.source, header.line, len(columns)):
        return min(score, 1) if len(header.having("stress")) < 3 else score - 1
    return score if len(columns) > 1 else 0


def _matches_next_row(source: Source, line: int, width: int) -> bool:
    for below in range(line + 1, min(line + 6, source.line_count)):
        if source.starts[below] > 2 * _MAX_HEADER_BYTE:
            break
        if is_data(cells := split_cells(source.line(below), " ")):
            return len(cells) == width
    return False


def _labels(source: Source, line: int, text: str, delimiter: str) -> list[str]:
    if delimiter != " ":
        return split_cells(text, delimiter)
    labels = [label.strip('"') for label in re.split(r"\s{2,}|\t", text.strip())]
    if _matches_next_row(source, line, len(labels)):
        return labels
    word = r'"[^"]*"|(?:node (?:number|label|id|no)\b|load (?:case|step)|[xyz] location|[^\s(\[]+)'
    return [m.strip('"') for m in re.findall(rf"(?i)(?:{word})(?: ?[(\[][^)\]]*[)\]])?", text)]


def _header(source: Source, line: int, delimiter: str) -> Header:
    text, last = source.line(line).lstrip("#%!"), line
    # A spreadsheet quotes a name with a line break in it: "SX⏎(MPa)".
    while re.search(rf'(?:^|[{delimiter}])"[^"]+$', text) and text.count('"') % 2:
        if last + 1 == source.line_count or source.starts[last] > _MAX_HEADER_BYTE:
            break
        last += 1
        text += " " + source.line(last)
        if '"' not in source.line(last):
            break
    labels = _labels(source, last, text, delimiter)
    if len(labels) > MAX_COLUMNS and delimiter != " ":
        raise InputError(
            f"{source.place(line)}: past the limit of {MAX_COLUMNS:,} columns. "
            "Export one node a row, and further load cases as further rows or files."
        )
    columns = tuple(named_column(i, label) for i, label in enumerate(labels[:MAX_COLUMNS]))
    return Header(source, line, last + 1, delimiter, columns)


def _from_order(source: Source, line: int, delimiter: str, options: ReadOptions) -> Header | None:
    """For bare numbers: the node, then the components in the order that the user gave."""
    if not options.component_order:
        return None
    labels = ["node", *options.component_order]
    columns = tuple(named_column(i, label) for i, label in enumerate(labels))
    return Header(source, -1, line, delimiter, columns, ("component_order",))


def _with_order(header: Header, options: ReadOptions) -> Header:
    """Name numbered columns, such as ParaView's S:0 to S:5, by `component_order`."""
    arrays: dict[str, list[Column]] = {}
    for column in header.columns:
        if match := re.fullmatch(r"(.+?)[:_\[ ](\d)\]?", names.split_unit(column.label)[0]):
            array = match[1].casefold()
            wanted = (options.stress_array or "").casefold() == array
            if not column.role and (wanted or re.search(STRESS_WORD, array)):
                arrays.setdefault("" if wanted else array, []).append(column)
    found = [arrays[""]] if "" in arrays else [a for a in arrays.values() if len(a) > 3]
    if not found or header.having("stress"):
        return header
    numbered, order = sorted(found[0], key=lambda c: c.label), options.component_order or ()
    if len(found) > 1 or len(order) != len(numbered):
        raise InputError(
            f"{header.place}: the columns '{numbered[0].label}' to '{numbered[-1].label}' do not "
            f"say which component each is. Give all {len(numbered)} in `component_order`"
            f"{', and the array in `stress_array`' if len(found) > 1 else ''}, or rename them."
        )
    columns = list(header.columns)
    for column, axes in zip(numbered, order, strict=True):
        columns[column.position] = column._replace(
            role="stress", component=names.component_of(axes)
        )
    named_by = ("component_order", "stress_array") if "" in arrays else ("component_order",)
    return replace(header, columns=tuple(columns), named_by=named_by)


def _with_units_row(header: Header) -> Header:
    """Take in a row of units under the names."""
    source, line = header.source, header.first_row
    while line < min(source.line_count, MAX_HEADER_LINE) and not source.line(line).strip(" \t,;"):
        line += 1
    if line >= source.line_count:
        return header
    cells = split_cells(source.line(line).lstrip("#%!"), header.delimiter)
    units = [re.sub(r"^[(\[]|[)\]]$", "", cell).strip("-–= ") for cell in cells]
    if any(map(is_number, cells)) or not any(re.search(r"[^\W\d]", unit) for unit in units):
        return header
    if header.delimiter == " " and len(units) == len(header.columns) - 1:
        units.insert(header.node_column().position, "")
    if len(units) < len([column for column in header.columns if column.label]):
        return header  # not a row of this table: it is judged with the data
    columns = []
    for column, unit in zip(header.columns, units + [""] * len(header.columns), strict=False):
        if unit and column.unit and unit.casefold() != column.unit.casefold():
            raise InputError(
                f"{source.place(line)}: '{column.label}' has '{unit}' under it. Give one unit."
            )
        columns.append(column._replace(unit=column.unit or unit or None))
    return replace(header, first_row=line + 1, columns=tuple(columns))
