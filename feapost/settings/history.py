"""The `[history]` table, or several `[[history]]` events: which record drives which unit loads."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from feapost._frozen import frozen
from feapost.model.errors import SettingsError
from feapost.model.results import ReadOptions
from feapost.settings.keys import Table, checked_keys, typed

Residue = Literal["repeat", "half"]
Counting = Literal["critical_plane", "signed_mises", "abs_max_principal"]
Counted = Literal["needed", "all"]

RECORD_KEYS = ("encoding", "decimal", "sheet")
CHANNEL_KEYS = ("column", "scale", "offset", "negative")
# One value for all events.
SHARED_KEYS = {"residue": Residue, "method": Counting, "unit": str, "count": Counted}
EVENT_KEYS = (
    *("name", "file", "channels", "preload", "repeats", "duration", "length"),
    *SHARED_KEYS,
    *RECORD_KEYS,
)
MOST_EVENTS = 1000
_LARGEST = 1e18


@frozen
class ChannelSpec:
    """The unit load `load` is multiplied by `scale` × column + `offset`."""

    load: str
    column: str  # a name, or a number from "1"
    scale: float = 1.0
    offset: float = 0.0
    negative: str | None = None  # the unit load that stands for a value of −1


@frozen(kw_only=True)
class EventSpec:
    """Without a `record`, the event is the steps of a result, one after another."""

    record: Path | None
    options: ReadOptions
    channels: tuple[ChannelSpec, ...]
    duration: float | None  # s, of one pass
    length: float | None  # of one pass, in the user's unit


@frozen
class HistorySpec:
    """What all events share."""

    residue: Residue = "repeat"
    method: Counting = "critical_plane"
    unit: str | None = None
    count: Counted = "needed"  # which nodes of a large model


def event_tables(given: object) -> dict[str, Table]:
    """Each event's table, by its place as a message names it."""
    if isinstance(given, Mapping):
        return {"[history]": checked_keys(given, EVENT_KEYS, "[history]")}
    events = typed(given, list[Any], "[[history]]")
    if not 1 <= len(events) <= MOST_EVENTS:
        raise SettingsError(f"[[history]] has {len(events)} events. Give 1 to {MOST_EVENTS}.")
    places = (f"[[history]] event {number}" for number in range(1, len(events) + 1))
    return {at: checked_keys(x, EVENT_KEYS, at) for at, x in zip(places, events, strict=True)}


def shared_by(events: dict[str, Table]) -> HistorySpec:
    values: Table = {}
    for where, table in events.items():
        for key in (key for key in SHARED_KEYS if key in table):
            value = typed(table[key], SHARED_KEYS[key], f"{where} {key}")
            if values.setdefault(key, value) != value:
                raise SettingsError(
                    f"{where} has {key} = {value!r}, and an earlier event {values[key]!r}. "
                    "It holds for all events: give it once."
                )
    unit = values.get("unit")
    if unit is not None and not (0 < len(unit.strip()) <= 40 and unit.isprintable()):
        raise SettingsError('[history] unit must be a word of up to 40 characters, such as "km".')
    for where, table in events.items():
        if ("length" in table) != (unit is not None):
            raise SettingsError(
                f"{where} needs both length and unit for a life in your own unit, such as "
                'length = 12.5 and unit = "km" for one pass of the record.'
            )
    return HistorySpec(**values)


def positive(table: Table, key: str, where: str) -> float | None:
    value: float | None = typed(table.get(key), float | None, f"{where} {key}")
    if value is not None and not 1 / _LARGEST <= value <= _LARGEST:
        raise SettingsError(f"{where} {key} is {value:g}, but must be above 0, and at most 1e18.")
    return value


def record_options(table: Table, where: str) -> ReadOptions:
    encoding, decimal, sheet = (
        typed(table.get(k), str | None, f"{where} {k}") for k in RECORD_KEYS
    )
    return ReadOptions(encoding=encoding, decimal=decimal, stress_array=sheet)


def channels_of(table: Table, where: str) -> tuple[ChannelSpec, ...]:
    given = typed(table["channels"], dict[str, Any], f"{where} channels")
    if not given:
        raise SettingsError(f'{where} channels is empty. Give them as {{ bending = "Fz" }}.')
    return tuple(_channel(load, each, f"{where} channels.{load}") for load, each in given.items())


def _channel(load: str, given: object, where: str) -> ChannelSpec:
    table = checked_keys(
        given if isinstance(given, Mapping) else {"column": given}, CHANNEL_KEYS, where
    )
    column = table.get("column")
    if isinstance(column, bool) or not isinstance(column, str | int) or column == "":
        raise SettingsError(
            f"{where} needs its column of the record: a name in quotes, or a number from 1."
        )
    scale = typed(table.get("scale", 1.0), float, f"{where} scale")
    if scale == 0:
        raise SettingsError(f"{where} scale is 0. To do without the channel, leave it out.")
    negative = typed(table.get("negative"), str | None, f"{where} negative")
    if negative == load:
        raise SettingsError(
            f"{where} negative is the channel's own load, which would turn every negative value "
            "positive. Name the case that is solved for the opposite direction, or leave it out."
        )
    offset = typed(table.get("offset", 0.0), float, f"{where} offset")
    return ChannelSpec(load, str(column), scale, offset, negative)
