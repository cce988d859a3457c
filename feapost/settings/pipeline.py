"""A pipeline file, a material file and flags become one checked `Settings`."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from feapost._frozen import frozen
from feapost.materials.catalogue import with_own
from feapost.materials.material import Material
from feapost.model.criteria import CRITERIA
from feapost.model.doubts import Doubt
from feapost.model.errors import SettingsError
from feapost.model.fields import HISTORY_LIVES
from feapost.model.method import Method
from feapost.settings.cases import CASES_KEYS, LoadSpec, parse_loading
from feapost.settings.gate import Gate
from feapost.settings.history import event_tables
from feapost.settings.keys import (
    Table,
    build,
    check_limits,
    checked_keys,
    exists,
    keys_of,
    located,
    read_toml,
    typed,
)
from feapost.settings.layering import Layering
from feapost.settings.output import Output
from feapost.settings.own_grades import catalogue_path, read_grades
from feapost.settings.part import Part, parse_part
from feapost.settings.regions import Region
from feapost.settings.scope import Scope
from feapost.settings.tables import LIFE_TABLES, RUN_TABLES, TABLES

# An override of [cases] that gives the load another way takes the place of these keys.
_REPLACES = {"all": ("max", "min"), "max": ("all",), "min": ("load_ratio",), "load_ratio": ("min",)}


@frozen
class Settings:
    """All that a run needs. It can be pickled, and every path in it is absolute."""

    title: str
    loading: LoadSpec
    part: Part
    method: Method
    gate: Gate
    scope: Scope
    regions: tuple[Region, ...]
    with_life: bool
    output: Output
    outputs: dict[str, Path]  # by the key of [output]
    tables: Table  # as given, with the flags merged in; its paths are relative to `base`
    base: Path
    files: tuple[Path, ...]  # the pipeline, material and catalogue files
    warnings: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()

    @property
    def inputs(self) -> list[Path]:
        return [*self.files, *self.loading.paths]


def _read_tables(path: Path) -> Table:
    tables = read_toml(path)
    with located(path):
        if stray := [key for key in tables if key in keys_of(Material)]:
            raise SettingsError(f"'{stray[0]}' belongs under the heading [material].")
        return checked_keys(tables, TABLES, "The file")


def _material_tables(material: str) -> tuple[Table, Path | None]:
    """What `-m` stands for: a file's tables, or a catalogue name."""
    path = Path(os.path.abspath(material))
    if not material.casefold().endswith(".toml") and not (exists(path) and path.is_file()):
        return {"material": {"name": material}}, None
    tables = _read_tables(path)
    if "material" not in tables:
        raise SettingsError(f"{path}: there is no [material] table. Add one.")
    return tables, path


def load_part(material: str | None, overrides: Mapping[str, Any] | None = None) -> Part:
    """The material and its factors from a catalogue name or a material file, then `overrides`."""
    tables, path = ({}, None) if material is None else _material_tables(material)
    layering = Layering("Overridden")
    given = _checked_overrides(overrides or {})
    with with_own(read_grades(catalogue_path(given.pop("catalogue", None)))), located(path):
        part = parse_part(_overridden(tables, given, layering))
    return replace(part, remarks=(*layering.notes, *layering.doubts))


def load_settings(
    pipeline: Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    material: str | None = None,
) -> Settings:
    """Settings from a pipeline file, then `material` as `-m` takes it, then `overrides`.

    `overrides` has the file's own shape, {"gate": {"min_safety_factor": 1.5}}, and its relative
    paths count from the pipeline's folder, as the file's do.
    """
    files = [Path(os.path.abspath(pipeline))] if pipeline else []
    tables = _read_tables(files[0]) if pipeline else {}
    base = files[0].parent if pipeline else Path.cwd()
    return _with_catalogue(files, tables, base, overrides or {}, material)


def stored_settings(
    tables: Table, base: Path, overrides: Mapping[str, Any], material: str | None
) -> Settings:
    """As `load_settings`, from the tables and the folder that a summary keeps."""
    return _with_catalogue([], tables, base, overrides, material)


def _with_catalogue(
    files: list[Path], tables: Table, base: Path, given: Mapping[str, Any], material: str | None
) -> Settings:
    overrides = _checked_overrides(given)
    with located(files[0] if files and "catalogue" not in overrides else None):
        catalogue = catalogue_path((tables | overrides).get("catalogue"), base)
    with with_own(read_grades(catalogue)):
        settings = _layered(files, tables, base, overrides, material)
    return replace(settings, files=(*settings.files, catalogue)) if catalogue else settings


def _layered(
    files: list[Path], tables: Table, base: Path, overrides: Table, material: str | None
) -> Settings:
    own = list(files)
    by_file, by_overrides = Layering(f"-m {material}"), Layering("Overridden")
    given: Table = {}
    if material is not None:
        given, path = _material_tables(material)
        with located(path):
            parse_part(given)
        if ignored := [key for key in RUN_TABLES if key in given and key != "title"]:
            by_file.notes.append(
                f"{path}: [{'], ['.join(ignored)}] has no effect in a material file."
            )
        given = {key: table for key, table in given.items() if key not in RUN_TABLES}
        files += [path] if path else []
        with located(" with ".join(map(str, files))):
            tables = by_file.material_file(tables, given)

    def place(*names: str) -> str:
        """The files that have a say in these tables."""
        return " with ".join(map(str, files if any(name in given for name in names) else own))

    with located(place(*overrides)):
        tables = _overridden(tables, overrides, by_overrides)
    warnings = [*by_file.notes, *by_overrides.notes]
    settings = _parse(tables, base, tuple(files), bool(own), warnings, place)
    return replace(settings, doubts=(*by_file.doubts, *by_overrides.doubts))


def _checked_overrides(overrides: Mapping[str, Any]) -> Table:
    """What is wrong with an override by itself is no file's fault."""
    check_limits(overrides)
    checked = checked_keys(overrides, TABLES, "The overrides")
    for name, table in checked.items():
        for key, value in table.items() if isinstance(table, Mapping) else ():
            if isinstance(value, float) and not math.isfinite(value):
                raise SettingsError(f"[{name}] {key} must be a finite number, not {value}.")
    return checked


def _check_replaceable(tables: Table, new: object) -> None:
    """Bare file names cannot stand for cases that have scales, weights or units of their own."""
    cases, loads = checked_keys(tables.get("cases", {}), CASES_KEYS, "[cases]"), tables.get("loads")

    def bare(entry: object) -> bool:
        return all(map(bare, entry)) if isinstance(entry, list) else isinstance(entry, str)

    old = [cases[key] for key in ("max", "min", "all") if key in cases]
    whole = "duty" in tables or "history" in tables or "rotating" in cases
    if whole or (bare(new) and (loads or not bare(old))):
        raise SettingsError(
            "Result files cannot replace this pipeline's cases, whose scales, sums, units or duty "
            "would be lost. Use `feapost batch PIPELINE --over FILE`, which keeps them."
        )


def _overridden(tables: Table, overrides: Table, layering: Layering) -> Table:
    merged = dict(tables)
    for name, given in overrides.items():
        old = merged.get(name)
        if name == "history" and isinstance(given, Mapping) and isinstance(old, list):
            events = event_tables(old).values()
            merged[name] = [event | dict(given) for event in events]
            continue
        if name == "cases" and isinstance(given, Mapping) and "all" in given:
            _check_replaceable(tables, given["all"])
        another_grade = name == "material" and isinstance(given, Mapping) and "name" in given
        layering.override(name, old, given)
        layering.override_part(tables, name, given)
        if another_grade and old is not None:
            merged[name] = layering.material(old, given)
            continue
        if not (isinstance(given, Mapping) and isinstance(old, Mapping)):
            merged[name] = given
            continue
        if name == "cases":
            old = checked_keys(old, CASES_KEYS, "[cases]")
            replaced = {key for new in given for key in _REPLACES.get(new, ())}
            old = {key: value for key, value in old.items() if key not in replaced}
        merged[name] = {k: v for k, v in old.items() if k.lower() not in given} | dict(given)
    return merged


def _check_history(loading: LoadSpec, gate: Gate, method: Method, part: Part) -> None:
    """What a history needs of the other tables, and what needs a history."""
    if loading.history is None:
        if needing := [name for name in gate.on_life if name in HISTORY_LIVES]:
            raise SettingsError(
                f"[gate] min_{needing[0]} needs a [history]. For a life in cycles, give min_life."
            )
        return
    if gate.min_life is not None:
        raise SettingsError(
            "[gate] min_life is in cycles, and those of a history differ from node to node. "
            "Give min_life_hours or min_life_repeats."
        )
    if gate.min_life_units is not None and loading.history.unit is None:
        raise SettingsError("[gate] min_life_units needs length and unit in [history].")
    for key in ("design_cycles", "regime"):
        if getattr(part.life, key, None) is not None:
            raise SettingsError(
                f"[life] {key} and [history] both describe the service. Leave {key} out: the "
                "design life is the history's repeats."
            )
    if whole := [name for name in method.criteria or () if CRITERIA[name].whole_path]:
        raise SettingsError(
            f"[method] criteria has '{whole[0]}', which judges the whole path of one cycle, and "
            "a history has many. Leave it out: [history] method says how they are counted."
        )


def _parse(
    tables: Table,
    base: Path,
    files: tuple[Path, ...],
    from_file: bool,
    warnings: list[str],
    place: Callable[..., str],
) -> Settings:
    with located(place()):
        loading = parse_loading(tables, base, warnings)
        output = build(Output, tables.get("output", {}), "[output]")
        name = (files[0] if from_file else loading.paths[0]).stem
        title = typed(tables.get("title", name), str, "title")
        outputs = output.paths(base, name)
    with located(place("method")):
        method = build(Method, tables.get("method", {}), "[method]")
    with located(place("gate")):
        gate = build(Gate, tables.get("gate", {}), "[gate]")
    with located(place("scope")):
        scope = Scope.parse(tables.get("scope", {}))
    with located(place("material")):
        part = parse_part(tables)
        regions = Region.parse_all(tables)
        for each in (part, *(region.part for region in regions if region.part)):
            selected = method.selected(each.material.strength)
            if each.fkm:
                each.fkm.check_run(selected, loading.history is not None)
    with located(place("gate", "life", "method")):
        _check_history(loading, gate, method, part)
    holders = [tables, *tables.get("region", ())]
    has_life_table = any(key.lower() in LIFE_TABLES for holder in holders for key in holder)
    with_life = loading.is_duty or bool(gate.on_life) or has_life_table
    for required in (gate.min_safety_factor, *(region.min_safety_factor for region in regions)):
        if required is not None and required > method.cap:
            with located(place("gate", "method", "region")):
                raise SettingsError(
                    f"A factor of {required:g} is required, but factors are capped at "
                    f"{method.cap:g}. Raise [method] cap."
                )
    return Settings(
        title=title,
        loading=loading,
        part=part,
        method=method,
        gate=gate,
        scope=scope,
        regions=regions,
        with_life=with_life,
        output=output,
        outputs=outputs,
        tables=tables,
        base=base,
        files=files,
        warnings=(*warnings, *output.warnings),
    )
