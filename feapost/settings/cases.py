"""The `[cases]`, `[loads]` and `[[duty]]` tables: which sums of stress sets make which cycles."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from feapost._frozen import frozen
from feapost.model import units
from feapost.model.arrays import COMPONENTS
from feapost.model.errors import SettingsError, suggest
from feapost.model.results import ReadOptions
from feapost.settings import history
from feapost.settings.history import EventSpec, HistorySpec
from feapost.settings.keys import Table, checked_keys, keys_of, resolve, typed
from feapost.settings.sources import Origin, Source, split_selector

READ_KEYS = tuple(keys_of(ReadOptions))
UNIT_KEYS = ("stress_unit", "length_unit")
CYCLE_KEYS = ("max", "min", "all", "rotating", "load_ratio", "preload")
BLOCK_KEYS = ("name", "cycles", *CYCLE_KEYS)
CASES_KEYS = (*CYCLE_KEYS, *UNIT_KEYS, "mesh", *READ_KEYS)
SOURCE_KEYS = ("file", *COMPONENTS, "scale", *UNIT_KEYS, *READ_KEYS)
_WAYS = (["max", "min"], ["load_ratio", "max"], ["all"], ["all", "load_ratio"], ["rotating"])

Sum = tuple[tuple[Source, float], ...]  # each source with its weight


@frozen
class CycleSpec:
    """One load cycle. An entry of `cases` that is one source may select several sets."""

    cases: tuple[Sum, ...]
    load_ratio: float | None = None
    preload: Sum = ()
    pair: bool = False  # given as max and min, so each is one set
    name: str = ""
    cycles: float | None = None  # its count in a duty; an event's repeats
    rotating: bool = False  # the two cases are a quarter turn apart
    event: EventSpec | None = None  # of a history: the cases are its unit loads, or its steps


@frozen
class LoadSpec:
    cycles: tuple[CycleSpec, ...]
    mesh: Origin | None
    stress_unit: str | None  # of the files that do not say
    length_unit: str | None
    history: HistorySpec | None = None  # its events come last among the cycles

    @property
    def is_duty(self) -> bool:
        return self.cycles[0].cycles is not None

    @property
    def origins(self) -> list[Origin]:
        sums = [total for cycle in self.cycles for total in (*cycle.cases, cycle.preload)]
        origins = [source.origin for total in sums for source, _ in total]
        return list(dict.fromkeys(origins + ([self.mesh] if self.mesh else [])))

    @property
    def paths(self) -> list[Path]:
        results = [path for origin in self.origins for path in origin.paths]
        records = [c.event.record for c in self.cycles if c.event and c.event.record]
        return list(dict.fromkeys(results + records))


def read_options(table: Table, where: str) -> ReadOptions:
    given = {key: table[key] for key in READ_KEYS if table.get(key) is not None}
    if isinstance(order := given.get("component_order"), str):
        given["component_order"] = order.replace(",", " ").split()
    types = keys_of(ReadOptions)
    return ReadOptions(**{k: typed(value, types[k], f"{where} {k}") for k, value in given.items()})


def given_units(table: Table, where: str) -> tuple[str | None, str | None]:
    stress, length = (typed(table.get(key), str | None, f"{where} {key}") for key in UNIT_KEYS)
    return (
        None if stress is None else units.stress_unit(stress),
        None if length is None else units.length_unit(length),
    )


def parse_loading(tables: Table, base: Path, warnings: list[str]) -> LoadSpec:
    cases = checked_keys(tables.get("cases", {}), CASES_KEYS, "[cases]")
    parser = _Parser(base, cases, typed(tables.get("loads", {}), dict[str, Any], "[loads]"))
    stray = [key for key in CYCLE_KEYS if key in cases and key != "preload"]
    if stray and ("duty" in tables or "history" in tables):
        other = "[[duty]]" if "duty" in tables else "[history]"
        raise SettingsError(f"[cases] {stray[0]} and {other} both give the load. Keep one of them.")
    cycles: tuple[CycleSpec, ...] = ()
    if "duty" in tables:
        blocks = typed(tables["duty"], list[Any], "[[duty]]")
        if not blocks:
            raise SettingsError("[[duty]] has no block. Give one, or use [cases].")
        cycles = tuple(parser.block(block, number) for number, block in enumerate(blocks, 1))
    elif "history" not in tables:
        cycles = (CycleSpec(**parser.cycle(cases, "[cases]")),)
    shared = None
    if "history" in tables:
        events = history.event_tables(tables["history"])
        shared = history.shared_by(events)
        for where, table in events.items():
            cycles += (parser.event(table, where, {cycle.name for cycle in cycles}),)
    warnings += [f"[loads] {name} has no effect: no case uses it." for name in parser.unused]
    mesh = None
    if "mesh" in cases:
        path = resolve(base, typed(cases["mesh"], str, "[cases] mesh"))
        mesh = Origin((path,), options=read_options(cases, "[cases]"))
    return LoadSpec(cycles, mesh, *given_units(cases, "[cases]"), shared)


class _Parser:
    def __init__(self, base: Path, cases: Table, loads: Table) -> None:
        self._base, self._cases, self._loads = base, cases, loads
        self.unused = dict.fromkeys(loads)

    def block(self, block: object, number: int) -> CycleSpec:
        where = f"[[duty]] block {number}"
        table = checked_keys(block, BLOCK_KEYS, where)
        count = typed(table.get("cycles", 0.0), float, f"{where} cycles")
        if not 0 < count <= 1e18:
            raise SettingsError(f"{where} needs cycles, its number of cycles, such as 1e6.")
        name = typed(table.get("name", f"block {number}"), str, f"{where} name")
        shared = {"preload": self._cases["preload"]} if "preload" in self._cases else {}
        return CycleSpec(**self.cycle(shared | table, where), name=name, cycles=count)

    def event(self, table: Table, where: str, taken: set[str]) -> CycleSpec:
        if "file" not in table:
            raise SettingsError(
                f'{where} needs file: a record with channels, or a result\'s steps as "FILE@all".'
            )
        record, channels = None, history.channels_of(table, where) if "channels" in table else ()
        if channels:
            record = path = resolve(self._base, typed(table["file"], str, f"{where} file"))
            names = [name for c in channels for name in (c.load, c.negative) if name is not None]
            cases = [self._sum({name: 1.0}, f"{where} channels") for name in names]
        else:
            source, scale = self._source(table["file"], f"{where} file", None)
            if source.selector is None:
                raise SettingsError(
                    f"{where} needs channels, which say the column for each of [loads], such as "
                    '{ bending = "Fz" }. For the steps of a result, write file = "FILE@all".'
                )
            cases, path = [((source, scale),)], source.origin.paths[0]
        stem = path.stem if path.stem not in taken else f"{path.stem} {len(taken) + 1}"
        name = typed(table.get("name", stem), str, f"{where} name")
        if name in taken:
            raise SettingsError(f"{where} has the name '{name}', which is taken. Give another.")
        preload = table.get("preload", self._cases.get("preload"))
        if "preload" in table and "preload" in self._cases and where == "[history]":
            raise SettingsError("[cases] and [history] both have a preload. Keep one of them.")
        return CycleSpec(
            tuple(cases),
            preload=() if preload is None else self._sum(preload, f"{where} preload"),
            name=name,
            cycles=history.positive(table, "repeats", where) or 1.0,
            event=EventSpec(
                record=record,
                options=history.record_options(table, where),
                channels=channels,
                duration=history.positive(table, "duration", where),
                length=history.positive(table, "length", where),
            ),
        )

    def cycle(self, table: Table, where: str) -> dict[str, Any]:
        given = sorted(key for key in CYCLE_KEYS if key in table and key != "preload")
        if given not in _WAYS:
            raise SettingsError(
                f"{where} has {' and '.join(given) or 'no load case'}. Give max and min, "
                "or max and load_ratio, or all = [the cases of a cycle], or rotating = [two cases]."
            )
        if "rotating" in table:
            entries = typed(table["rotating"], list[Any], f"{where} rotating")
            cases = [self._sum(entry, f"{where} rotating") for entry in entries]
            if len(cases) != 2:
                raise SettingsError(
                    f"{where} rotating needs two cases, a quarter turn apart, and has {len(cases)}."
                )
        elif "all" not in table:
            cases = [self._sum(table[k], f"{where} {k}") for k in ("max", "min") if k in table]
        elif isinstance(table["all"], str):
            cases = [self._sum(table["all"], f"{where} all", "all")]
        else:
            entries = typed(table["all"], list[Any], f"{where} all")
            cases = [self._sum(entry, f"{where} all") for entry in entries]
        if not cases:
            raise SettingsError(f"{where} all is empty. List the cases of the cycle.")
        return {
            "cases": tuple(cases),
            "load_ratio": typed(table.get("load_ratio"), float | None, f"{where} load_ratio"),
            "preload": self._sum(table["preload"], f"{where} preload")
            if "preload" in table
            else (),
            "pair": "all" not in table,
            "rotating": "rotating" in table,
        }

    def _sum(self, value: object, where: str, selector: str | None = None) -> Sum:
        """A name from [loads], a source, or a table of such names and their weights."""
        if isinstance(value, str) and value in self._loads:
            value = {value: 1.0}
        weighted = isinstance(value, Mapping) and value and (
            not any(isinstance(x, str) for x in value.values())
            or any(name in self._loads and name not in SOURCE_KEYS for name in value)
        )  # fmt: skip
        if not (weighted and isinstance(value, Mapping)):
            return (self._source(value, where, selector),)
        terms = []
        for name, weight in value.items():
            if name not in self._loads:
                raise SettingsError(
                    f"{where} uses '{name}', which is not in [loads]. {suggest(name, self._loads)}"
                )
            self.unused.pop(name, None)
            source, scale = self._source(self._loads[name], f"[loads] {name}", None)
            terms.append((source, scale * typed(weight, float, f"{where} {name}")))
        return tuple(terms)

    def _source(self, value: object, where: str, default: str | None) -> tuple[Source, float]:
        if not isinstance(value, str | Mapping):
            raise SettingsError(f'{where} must be a file such as "part.frd@1", not {value!r}.')
        table = checked_keys(
            {"file": value} if isinstance(value, str) else value, SOURCE_KEYS, where
        )
        options = read_options(self._cases | table, where)
        names = {
            key: typed(table[key], str, f"{where} {key}")
            for key in ("file", *COMPONENTS)
            if key in table
        }
        if list(names) == ["file"]:
            path, selector = split_selector(self._base, names["file"])
            origin = Origin((path,), options=options)
        elif names and "file" not in names:
            paths = tuple(resolve(self._base, name) for name in names.values())
            origin, selector = Origin(paths, tuple(names), options), None
        else:
            raise SettingsError(f"{where} needs either file, or one file a component: xx, yy, …")
        source = Source(
            origin, default if selector is None else selector, *given_units(table, where)
        )
        return source, typed(table.get("scale", 1.0), float, f"{where} scale")
