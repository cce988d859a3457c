"""Where a text record's numbers begin, what divides them, and what its columns are called."""

import re

from feapost._frozen import frozen
from feapost.model.errors import InputError
from feapost.readers.records.clock import CLOCK, SECONDS_PER, is_time
from feapost.readers.records.groups import Column, folded
from feapost.readers.tables.syntax.cells import is_number, split_cells
from feapost.readers.tables.syntax.sources import MAX_COLUMNS, Source

MAX_HEADER_LINES = 500
LOST = re.compile(r"(?i:[-+]?(nan|inf|infinity)|n/?a|null)|#[A-Z/0]{2,6}[!?]?|-?1\.#\w+")
COMMENT = re.compile(r"\s*(?!#[A-Z/0]{2,6}[!?]?\s*([,;\t]|$)|#{3,}\s*([,;\t]|$))(#|%|!|//)")

_UNIT = re.compile(
    r"[kmdμ]?n[-·*. ]?m{0,2}|dan|[kmg]?pa|bar|[pk]si|lbf?([-·*. ]?(in|ft))?|kips?|kgf?|[cmμu]?m|g"
    r"|m/s\^?2?|km/h|rpm|deg|rad|°c?|m?v|%|[μu](e|ε|m/m|strain)|к?нм?|мпа|мм"
)


@frozen
class Layout:
    source: Source
    first: int  # the line of the first sample
    delimiter: str
    columns: tuple[Column, ...]  # numbered from 1
    cells: tuple[str, ...]  # of the first sample, one a column


def cells_of(text: str, delimiter: str) -> list[str]:
    """A line's cells, without the empty ones at its end."""
    cells = split_cells(text, delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_value(cell: str) -> bool:
    """Whether a cell is a sample or stands for one, however badly."""
    return bool(
        is_number(cell) or LOST.fullmatch(cell) or re.fullmatch(r"[-+]?\d[-+\d.,]*\S?\d*", cell)
    )


def _delimiter(source: Source, text: str) -> str | None:
    """That of a line of samples, or None for any other line."""
    if COMMENT.match(text):
        return None
    marks = [mark for mark in "\t;|" if mark in text.strip(" ")][:1] or [","] * ("," in text) + [
        " "
    ]
    best, most = None, 0.0
    for mark in "\t" if source.sheet else marks:
        cells = [cell for cell in split_cells(text, mark)[:MAX_COLUMNS] if cell]
        values = [is_value(cell) or bool(CLOCK.fullmatch(cell)) for cell in cells]
        if not any(is_number(cell) or LOST.fullmatch(cell) for cell in cells):
            continue
        share = sum(values) / len(cells)
        leads = values[0] and (mark != " " or share >= 0.5)
        if (leads or share > 0.5) and share > most and not is_time(_column(1, cells[0])):
            best, most = mark, share
    return best


def _is_unit(text: str) -> bool:
    return folded(text) in SECONDS_PER or bool(_UNIT.fullmatch(folded(text)))


def _names_time(name: str, unit: str) -> bool:
    return is_time(Column(0, name, unit))


def _column(number: int, label: str) -> Column:
    label = " ".join(label[:200].split())
    match = re.fullmatch(r"(.*)[(\[{]([^(\[{]*)[)\]}]", label)
    if match and match[1] and not match[2].isdigit():
        return Column(number, match[1].strip(" ,_"), match[2].strip())
    for gap in re.finditer(r" in |[ ,_/]+", label):
        name, unit = label[: gap.start()], label[gap.end() :]
        # `Fz_min` is not in minutes.
        if name and (_UNIT.fullmatch(folded(unit)) or (_is_unit(unit) and _names_time(name, unit))):
            return Column(number, name, unit)
    if match := re.fullmatch(r"([Tt]ime)(Ms|ms|Us|Sec)", label):
        return Column(number, match[1], match[2])
    return Column(number, label)


def _labels(text: str, delimiter: str, width: int) -> list[str]:
    text = re.sub(r"^ *(#(?![,;\t])|%|!|//)+", "", text)
    if delimiter != " ":
        return cells_of(text, delimiter)
    labels = [label.strip('"') for label in re.split(r"\s{2,}|\t", text.strip())]
    if len(labels) == width:
        return labels
    words = r'"[^"]*"|[(\[][^)\]]*[)\]]|[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?'
    return [word.strip('"') for word in re.findall(words, text)]


def _heading(above: list[str], delimiter: str, width: int) -> list[Column]:
    """The names nearest above the samples, with a row of units if there is one."""
    rows = [_labels(text, delimiter, width) for text in above[-4:]]
    if delimiter == " " or width == 1:
        rows = [row for row in rows if len(row) == width or (len(row) > 1 and delimiter != " ")]
    units: list[str] = []
    if len(rows) > 1 and len(rows[-2]) >= len(rows[-1]):
        bare = [re.sub(r"^[(\[]|[)\]]$", "", cell).strip("-– ") for cell in rows[-1]]
        marked = [_is_unit(b) or c[:1] in "([" for b, c in zip(bare, rows[-1], strict=True) if b]
        if 2 * sum(marked) >= len(marked) and len(rows[-2]) >= width:
            units, rows = bare, rows[:-1]
    labels = next((row for row in reversed(rows) if len(row) >= width), [])
    if len(labels) == 1 and len(labels[0]) > 60:  # a remark
        return []
    columns = [_column(number, label) for number, label in enumerate(labels, 1)]
    for at, unit in enumerate(units[: len(columns)]):
        if unit and folded(unit) != folded(columns[at].unit):
            # The name's own unit stays in sight; a time in two units is then refused.
            both = f"{columns[at].unit} or {unit}" if columns[at].unit else unit
            columns[at] = columns[at]._replace(unit=both)
    return columns


def _is_one_column(source: Source, first: int, mark: str, above: list[str], decimal: str) -> bool:
    """Whether `1,5` or `1 234` is one number."""
    lines = range(first, min(first + 200, source.line_count))
    rows = [text for line in lines if (text := source.line(line).strip().strip('"'))]
    if not any(mark in text for text in rows):
        return True
    if not all(is_number(text) for text in rows if mark in text):
        return False
    if above and len(labels := _labels(above[-1], mark, 2)) > 1:
        with_unit = len(labels) == 2 and ", " in above[-1] and _is_unit(labels[1])  # `Fz, kN`
        return with_unit and not is_time(_column(1, labels[0]))
    if above or (mark == "," and decimal == ",") or not all(mark in text for text in rows):
        return True
    if not decimal:
        raise InputError(
            f"{source.place(first)}: '{rows[0]}' may be one number or two. Add a header that "
            "names each column."
        )
    return False


def find_layout(source: Source, decimal: str | None) -> Layout | None:
    """None if there are no rows of numbers."""
    above: list[str] = []
    for first in range(min(source.line_count, MAX_HEADER_LINES)):
        text = source.line(first)
        if delimiter := _delimiter(source, text):
            break
        if above and above[-1].count('"') % 2 and text.count('"') % 2:  # a break in a name
            above[-1] += " " + text
        elif re.search(r"\w", text) and not re.fullmatch(r'(?i)"?sep=."?', text):
            above.append(text)
    else:
        return None
    if delimiter == " " and len(cells_of(text, " ")) == 1:
        delimiter = ","
    if delimiter in ", " and _is_one_column(source, first, delimiter, above, decimal or ""):
        delimiter = "\t"
    cells = cells_of(text, delimiter)
    columns = _heading(above, delimiter, len(cells))
    columns = columns or [Column(number + 1, "") for number in range(len(cells))]
    if len(columns) > MAX_COLUMNS:
        raise InputError(
            f"{source.place(first)}: past the limit of {MAX_COLUMNS:,} columns. "
            "Write one sample a row, and one channel a column."
        )
    cells += [""] * (len(columns) - len(cells))
    return Layout(source, first, delimiter, tuple(columns), tuple(cells))
