"""The `[[region]]` tables, and what each inherits from the pipeline."""

from itertools import permutations
from typing import Any

from feapost._frozen import frozen
from feapost.geometry.selection import Selection
from feapost.materials.life import Life
from feapost.materials.material import Material
from feapost.model.errors import SettingsError
from feapost.settings.keys import Table, build, checked_keys, keys_of, located, typed
from feapost.settings.part import Part, parse_part
from feapost.settings.tables import CURVE_KEYS, LIFE_TABLES, LOW_CYCLE_TABLES, PART_TABLES, ROUTES

_MOST_REGIONS = 1000
REGION_KEYS = ("name", "min_safety_factor", "residual_stress", *PART_TABLES, *LIFE_TABLES)


@frozen
class Region:
    """A `[[region]]`: some nodes with a material or finish, or a required factor, of their own."""

    name: str
    selection: Selection
    part: Part | None
    min_safety_factor: float | None

    @classmethod
    def parse_all(cls, tables: Table) -> tuple["Region", ...]:
        regions, entries = [], typed(tables.get("region", []), list[Any], "[[region]]")
        if len(entries) > _MOST_REGIONS:
            raise SettingsError(
                f"There are {len(entries)} regions, and {_MOST_REGIONS} can be assessed. "
                "Join those with the same values in one node set."
            )
        for number, given in enumerate(entries, 1):
            with located(f"[[region]] {number}"):
                regions.append(cls._parse(given, tables))
        names = [region.name for region in regions]
        if twice := [name for name in names if names.count(name) > 1]:
            raise SettingsError(f"Two regions are called '{twice[0]}'. Give each its own name.")
        return tuple(regions)

    @classmethod
    def _parse(cls, given: object, tables: Table) -> "Region":
        table = checked_keys(given, (*keys_of(Selection), *REGION_KEYS), "The region")
        selecting = {key: value for key, value in table.items() if key not in REGION_KEYS}
        selection = build(Selection, selecting, "The region")
        required = typed(table.get("min_safety_factor"), float | None, "min_safety_factor")
        if required is not None and required <= 0:
            raise SettingsError("min_safety_factor must be above 0.")
        part = None
        if any(key in table for key in ("residual_stress", *PART_TABLES, *LIFE_TABLES)):
            residual = typed(table.get("residual_stress", 0.0), float, "residual_stress")
            part = parse_part(_inherited(table, tables) | _life_tables(table, tables), residual)
        return cls(typed(table.get("name", str(selection)), str, "name"), selection, part, required)


def _another_material(region: Table) -> bool:
    changes = checked_keys(region.get("material", {}), keys_of(Material), "[region.material]")
    return "name" in changes or "kind" in changes


def _life_tables(region: Table, tables: Table) -> Table:
    """A region's S–N curve and low-cycle data. Another material does not inherit them."""
    life = checked_keys(tables.get("life", {}), keys_of(Life), "[life]")
    merged = {key: tables[key] for key in LOW_CYCLE_TABLES if key in tables}
    if _another_material(region):
        life, merged = {key: value for key, value in life.items() if key not in CURVE_KEYS}, {}
    merged["life"] = life | checked_keys(region.get("life", {}), CURVE_KEYS, "[region.life]")
    for name in (name for name in LOW_CYCLE_TABLES if name in region):
        kept, changes = (
            checked_keys(each.get(name, {}), keys_of(LIFE_TABLES[name]), f"[{name}]")
            for each in (merged, region)
        )
        merged[name] = kept | changes
    return merged


def _inherited(region: Table, tables: Table) -> Table:
    """A region's tables over the pipeline's. Another grade or kind starts afresh."""
    own_route = any(route in region for route in ROUTES)
    merged = {}
    for own, general in permutations(ROUTES, 2):
        if own in region and general in tables and not _another_material(region):
            raise SettingsError(
                f"Its {own} would take the place of the pipeline's whole [{general}], and of every "
                f"reduction in it. Give the region's changes as {general}."
            )
    for name, cls in PART_TABLES.items():
        if name in region:
            changes = checked_keys(region[name], keys_of(cls), f"[region.{name}]")
            afresh = name == "material" and _another_material(region)
            kept = {} if afresh else checked_keys(tables.get(name, {}), keys_of(cls), f"[{name}]")
            merged[name] = kept | changes
        elif name in tables and (name == "material" or not own_route):
            merged[name] = tables[name]
    return merged
