"""The data of *NODE and *ELEMENT cards."""

import contextlib
import math
import re
from collections.abc import Iterator

import numpy as np

from feapost.model.arrays import Floats, Ints
from feapost.model.mesh import Cell
from feapost.readers.calculix.inp.cards import Card, Data
from feapost.readers.calculix.inp.fields import LARGEST_ID, are_ids, listed_ids

_SOLID = "[ADF]?C3D"
_SURFACE = "(?:CPS|CPEG?|CAX|DC2D|DCAX|M3D|D?S|STRI|US)"
# Decks list nodes as VTK does, but for the middle node of a line, which VTK has last.
_TYPES = (
    (f"{_SOLID}4[A-Z]*", Cell.TETRA, 4),
    (f"{_SOLID}5[A-Z]*", Cell.PYRAMID, 5),
    (f"(?:{_SOLID}|SC)6[A-Z]*", Cell.WEDGE, 6),
    (f"(?:{_SOLID}|SC)8[A-Z]*", Cell.HEXAHEDRON, 8),
    (f"{_SOLID}10[A-Z]*", Cell.TETRA10, 10),
    (f"{_SOLID}15[HT]?", Cell.WEDGE15, 15),
    (f"{_SOLID}20[A-Z]*", Cell.HEXAHEDRON20, 20),
    (f"{_SURFACE}3[A-Z]*5?", Cell.TRIANGLE, 3),
    (f"{_SURFACE}4[A-Z]*5?", Cell.QUAD, 4),
    (f"{_SURFACE}6[A-Z]*5?", Cell.TRIANGLE6, 6),
    (f"{_SURFACE}8[A-Z]*5?", Cell.QUAD8, 8),
    ("(?:B[23][13]|T[23]D2)[A-Z]*|SPRING[A2]|DASHPOT[A2]|GAPUNI", Cell.LINE, 2),
    ("(?:B[23]2|T[23]D3)[A-Z]*", Cell.LINE3, 3),
)


def cell_shape(card: Card) -> tuple[Cell, int] | None:
    """The cell type and node count of an *ELEMENT card; None for masses, couplings and the like."""
    name = card.parameters.get("TYPE", "")
    return next(((cell, n) for pattern, cell, n in _TYPES if re.fullmatch(pattern, name)), None)


def rows_of_words(data: Data) -> Iterator[tuple[int, list[str]]]:
    """Each line that is not blank: its number within `data`, and its comma-separated words."""
    for number, line in enumerate(data.lines()):
        if line := line.strip(" \t\r\x1a").rstrip(", \t"):
            yield number, [word.strip() for word in line.split(",")]


def whole_number(data: Data, line: int, word: str) -> int:
    """A node's or an element's number."""
    if not (re.fullmatch(r"\+?[0-9]{1,10}", word) and 0 < int(word) <= LARGEST_ID):
        raise data.error(line, f"{word[:40]!r} is not a node or element number. Correct the line.")
    return int(word)


def parse_nodes(card: Card) -> tuple[Ints, Floats]:
    """Ids (n,) and points (n, 3). A coordinate that is left out is 0."""
    tables = [np.empty((0, 4))]
    for data in card.pieces():
        if (table := _plain_nodes(data)) is None:
            table = np.reshape([_node(data, *row) for row in rows_of_words(data)], (-1, 4))
        tables.append(table)
    table = np.concatenate(tables)
    return table[:, 0].astype(np.int64), table[:, 1:]


def _node(data: Data, line: int, words: list[str]) -> list[float]:
    row = [float(whole_number(data, line, words[0])), 0.0, 0.0, 0.0]
    if len(words) not in (2, 3, 4, 7):  # the last three of seven are a normal
        raise data.error(
            line, "a node needs a number and up to three coordinates, with decimal points."
        )
    for axis, word in enumerate(words[1:4], 1):
        try:
            row[axis] = float(word.upper().replace("D", "E") or 0)
        except ValueError:
            row[axis] = math.nan
        if not math.isfinite(row[axis]):
            raise data.error(line, f"{word[:40]!r} is not a coordinate. Correct the line.")
    return row


def parse_elements(card: Card, cell: Cell, size: int) -> tuple[Ints, Ints]:
    """Ids (m,) and node ids (m, size) in VTK's order. An element may run over several lines."""
    tables = [np.empty((0, size + 1), np.int32)]
    spare = 1 if card.parameters["TYPE"].startswith("B") else 0  # a beam's orientation node
    unfinished: list[int] = []
    for data in card.data:
        if (table := None if unfinished else _plain_elements(data, size + 1)) is None:
            rows = []
            for line, words in rows_of_words(data):
                unfinished += [whole_number(data, line, word) for word in words]
                if len(unfinished) > size + 1 + spare:
                    raise data.error(line, _wrong_size(card, unfinished[0], size))
                if len(unfinished) > size:
                    rows.append(unfinished[: size + 1])
                    unfinished = []
            table = np.array(rows, np.int32).reshape(-1, size + 1)
        tables.append(table)
    if unfinished:
        raise card.error(_wrong_size(card, unfinished[0], size))
    table = np.concatenate(tables)
    return table[:, 0].astype(np.int64), table[:, [1, 3, 2]] if cell == Cell.LINE3 else table[:, 1:]


def _wrong_size(card: Card, element: int, size: int) -> str:
    return (
        f"element {element} does not have the {size} nodes of a {card.parameters['TYPE']}. "
        "Check the type, and that the file is whole."
    )


def _plain_nodes(data: Data) -> Floats | None:
    """The data as a table, quickly, if every line is a node with two or three coordinates."""
    lines = data.lines()
    table = _table(lines) if lines[0].strip() else None
    if table is None and (lines := [kept for line in lines if (kept := line.rstrip(", \t\r"))]):
        table = _table(lines)
    if table is None or table.shape[1] not in (3, 4, 7) or not np.isfinite(table).all():
        return None
    if (table[:, 0] % 1).any() or not are_ids(table[:, 0]):
        return None
    return np.pad(table, ((0, 0), (0, 1))) if table.shape[1] == 3 else table[:, :4]


def _table(lines: list[str]) -> Floats | None:
    with contextlib.suppress(ValueError):
        return np.loadtxt(lines, comments=None, delimiter=",", ndmin=2)
    return None


def _plain_elements(data: Data, columns: int) -> Ints | None:
    """The data as a table, quickly, if a line ends after every `columns` numbers."""
    listed = listed_ids(data)
    if listed is None or len(listed.ids) % columns:
        return None
    whole = listed.ends_line[columns - 1 :: columns].all()
    return listed.ids.reshape(-1, columns) if whole else None
