"""The lines of a *BOUNDARY or *CLOAD card, of which a deck may have one for every node."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Ints
from feapost.readers.calculix.inp.cards import Card, Data, squeezed
from feapost.readers.calculix.inp.fields import FEW_BYTES, Fields
from feapost.runtime.threads import parallel

_NAMED = {"ENCASTRE": 7, "PINNED": 7, "XSYMM": 1, "YSYMM": 2, "ZSYMM": 4}
_NAMED |= {"XASYMM": 6, "YASYMM": 5, "ZASYMM": 3}
_ZERO = re.compile(r"[-+]?[0.]*([ED].*)?")
_OTHER_DIRECTION = 31  # stands for all that no element has


class Entries(NamedTuple):
    """A line has a target, a direction, and 1 unless it is a load of zero. The direction of a
    support is the translations that it holds, as bits."""

    of_nodes: Ints  # (3, k)
    of_sets: list[tuple[str, int, int]]


def read_entries(card: Card) -> Entries:
    is_load = card.keyword == "CLOAD"
    pieces = card.pieces()
    parts = parallel(lambda piece, _: _plain_lines(pieces[piece], is_load), len(pieces), 1)
    tables, of_nodes, of_sets = [table for table, _ in parts], [], []
    for _, others in parts:
        for target, *words in split_lines(others):
            if not is_load:
                entry = held_directions(words), 1
            elif len(words) > 1:
                direction = int(words[0]) if is_number(words[0]) else _OTHER_DIRECTION
                entry = min(direction, _OTHER_DIRECTION), int(not _ZERO.fullmatch(words[1]))
            else:
                continue
            if is_number(target):
                of_nodes.append((int(target), *entry))
            else:
                of_sets.append((target, *entry))
    return Entries(np.hstack([*tables, np.array(of_nodes, np.int64).reshape(-1, 3).T]), of_sets)


def _plain_lines(data: Data, is_load: bool) -> tuple[Ints, list[str]]:
    """The entries of the lines that begin with two numbers, and the other lines."""
    if data.stop - data.start < FEW_BYTES:
        return np.empty((3, 0), np.int64), data.lines()
    fields = Fields(data.read())
    starts = fields.line_starts()
    counts, last = np.diff(starts), starts[-1] - 1
    first, second, third = (np.minimum(starts[:-1] + k, last) for k in range(3))
    nodes, directions = fields.whole_numbers(first), fields.whole_numbers(second)
    plain = (counts > 1) & (nodes >= 0) & (directions >= 0)
    has_third = (counts > 2) & (fields.sizes[third] > 0)
    if is_load:
        plain &= has_third
        entries = nodes, np.minimum(directions, _OTHER_DIRECTION), ~fields.are_zero(third)
    else:
        final = np.where(has_third, fields.whole_numbers(third), directions)
        plain &= final >= 0
        bits = sum(((directions <= axis) & (axis <= final)) << (axis - 1) for axis in (1, 2, 3))
        entries = nodes, np.asarray(bits), plain
    others = [fields.line(starts[line], starts[line + 1]) for line in np.flatnonzero(~plain)]
    return np.stack([column[plain] for column in entries]), others


def lines_of(card: Card) -> Iterator[list[str]]:
    return (words for data in card.data for words in split_lines(data.lines()))


def split_lines(lines: Iterable[str]) -> Iterator[list[str]]:
    """The words of each line that has any."""
    return (kept.split(",") for line in lines if (kept := squeezed(line).rstrip(",")))


def is_number(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= 10


def held_directions(words: list[str]) -> int:
    """The translations among 'first, last' degrees of freedom, as bits."""
    if not words or not is_number(words[0]):
        return _NAMED.get("".join(words[:1]), 0)
    first = int(words[0])
    last = int(words[1]) if len(words) > 1 and is_number(words[1]) else first
    return sum(1 << (axis - 1) for axis in (1, 2, 3) if first <= axis <= last)
