"""What a file offers, as groups of channels with one time each, and the choice among them."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from feapost._frozen import frozen
from feapost.model.arrays import Floats
from feapost.model.errors import InputError, suggest

MAX_SAMPLES = 50_000_000  # a channel
MAX_CHANNELS = 10_000


class Column(NamedTuple):
    number: int  # from 1, through the whole file
    name: str  # "" where the file has none
    unit: str = ""


class Samples(NamedTuple):
    values: list[Floats]
    time: Floats | None  # seconds
    place: Callable[[int], str]  # of a sample, with the file
    notes: tuple[str, ...] = ()


@frozen(eq=False)
class Group:
    name: str  # of the sheet or group, or ""
    columns: tuple[Column, ...]
    load: Callable[[list[Column]], Samples]
    time: Column | None = None  # where the time is one of the file's columns


Choice = dict[str, tuple[Group, Column]]


def folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def spellings(group: str, column: Column) -> set[str]:
    """What a user may call a channel, but for its number."""
    name, unit = column.name, column.unit
    own = [name, *(name + form.format(unit) for form in ("[{}]", "({})", "_{}", ",{}", "/{}"))]
    return {folded(prefix + each) for each in own for prefix in ("", f"{group}/")}


def require_size(path: object, samples: int) -> None:
    if samples > MAX_SAMPLES:
        raise InputError(
            f"{path}: past the limit of {MAX_SAMPLES:,} samples a channel. "
            "Split the record into events."
        )


def every(groups: list[Group]) -> Choice:
    """Each channel under the plainest name that is its own."""
    pairs = [(group, column) for group in groups for column in group.columns]
    plain = Counter(column.name for _, column in pairs)
    full = Counter((group.name, column.name) for group, column in pairs)
    named = {}
    for group, column in pairs:
        key = column.name if plain[column.name] == 1 else f"{group.name}/{column.name}"
        if not column.name or full[group.name, column.name] > 1 or key in named:
            key = str(column.number)
        while key in named:
            key += "'"
        named[key] = (group, column)
    return named


def chosen(path: Path, groups: list[Group], wanted: Sequence[str] | None) -> Choice:
    offered = every(groups)
    return {name: _find(path, offered, str(name)) for name in wanted} if wanted else offered


def _find(path: Path, offered: Choice, name: str) -> tuple[Group, Column]:
    if name in offered:
        return offered[name]
    word = folded(name)
    found = [key for key, (g, column) in offered.items() if word in spellings(g.name, column)]
    found = found or [key for key, (_, column) in offered.items() if word == str(column.number)]
    if len(found) == 1:
        return offered[found[0]]
    if found:
        raise InputError(
            f"{path}: {len(found)} channels are called '{name}'. Name one of "
            f"{', '.join(map(repr, found[:10]))}. If they are parts of one measurement, give each "
            "as an event."
        )
    for group, _ in offered.values():
        if group.time and word in {str(group.time.number), *spellings(group.name, group.time)}:
            raise InputError(f"{path}: '{name}' is the time, not a load. {suggest('', offered)}")
    raise InputError(f"{path}: no channel '{name}'. {suggest(name, offered)}")
