"""The `[scope]` table, and the ways to write a selection of nodes."""

import re

from feapost._frozen import frozen
from feapost.geometry.selection import Selection
from feapost.model.errors import SettingsError
from feapost.model.instances import NODE_NAME
from feapost.settings.keys import build, checked_keys, keys_of, typed

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_COMMA = re.compile(r",\s*\d+$")  # what a decimal comma leaves of the distance


def _named(word: str) -> bool:
    """Whether it is INSTANCE.LABEL."""
    return bool(re.fullmatch(NODE_NAME, word)) and not _NUMBER.fullmatch(word)


def parse_selection(given: object, where: str) -> Selection:
    """A table of `Selection`'s keys, a set's name, or the short form `box:0,0,0,1,1,1`."""
    if isinstance(given, str):
        key, colon, rest = given.partition(":")
        key = key.strip().lower().replace("-", "_")
        if not colon or key not in keys_of(Selection) or key == "distance":
            given = {"set": given}
        elif key.endswith("set"):
            given = {key: rest}
        elif key == "near":
            name, _, distance = rest.rpartition(",")
            if not (name.strip() and _NUMBER.fullmatch(distance.strip())) or _COMMA.search(name):
                raise SettingsError(
                    f"{where}: '{given}' needs a set and a distance in mm, with a decimal point: "
                    "near:FIX,2.5."
                )
            given = {"near": name.strip(), "distance": float(distance)}
        else:
            number = float if key in ("box", "sphere") else int
            try:
                numbers = [
                    word if key == "nodes" and _named(word) else number(word)
                    for word in re.split(r"[,\s]+", rest.strip())
                ]
            except ValueError:
                raise SettingsError(
                    f"{where}: '{given}' needs numbers, separated by commas, after the colon."
                ) from None
            given = {key: numbers[0] if key == "material_number" and len(numbers) == 1 else numbers}
    return build(Selection, given, where)


@frozen
class Scope:
    """The `[scope]` table: which nodes the verdict is about."""

    include: tuple[Selection, ...] = ()
    exclude: tuple[Selection, ...] = ()
    surface_only: bool = False

    @classmethod
    def parse(cls, given: object) -> "Scope":
        table = checked_keys(given, keys_of(cls), "[scope]")
        if table.get("include") == []:
            raise SettingsError("[scope] include is empty. Name what to assess, or leave it out.")

        def selections(key: str) -> tuple[Selection, ...]:
            entries = table.get(key, [])
            entries = entries if isinstance(entries, list | tuple) else [entries]
            return tuple(parse_selection(entry, f"[scope] {key}") for entry in entries)

        surface_only = typed(table.get("surface_only", False), bool, "[scope] surface_only")
        return cls(selections("include"), selections("exclude"), surface_only)
