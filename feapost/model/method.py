"""The choice of criteria, and the result of applying them."""

import math
from collections.abc import Collection
from typing import Literal, cast

from feapost._frozen import frozen
from feapost.model.arrays import Fields, Floats
from feapost.model.criteria import CRITERIA
from feapost.model.errors import SettingsError, suggest
from feapost.model.strength import Strength

UNCAPPED = 1e30
MOST_CASES = 1000  # in one cycle: the pairs grow with the square
DISTANCES = 0.001, 10.0  # mm: the least and the largest critical distance

Overload = Literal["all", "working", "amplitude"]
OVERLOADS = {
    "all": "all loads grow together",
    "working": "the working load grows while any preload and residual stress are held",
    "amplitude": "the amplitude grows while the mean stress is held",
}


@frozen(kw_only=True)
class Method:
    """The `[method]` table."""

    criteria: tuple[str, ...] | None = None  # None: the table's defaults
    mean_stress: Literal["mean", "peak"] = "mean"
    compressive_credit: bool = False
    cap: float = 100.0
    overload: Overload = "all"  # what a factor scales
    critical_distance: float | Literal["auto"] | None = None  # L in mm
    distance_method: Literal["point", "line"] = "point"

    def __post_init__(self) -> None:
        if self.mean_stress not in ("mean", "peak"):
            raise SettingsError(
                f'mean_stress is {self.mean_stress!r}. Give "mean" or "peak". A line such as '
                'Goodman\'s belongs to the material: diagram="goodman".'
            )
        if self.overload not in tuple(OVERLOADS):
            raise SettingsError(
                f'overload is {self.overload!r}. Give "all", "working" (the preload and the '
                'residual stress are held) or "amplitude" (the mean is held).'
            )
        if not (math.isfinite(self.cap) and 1 < self.cap <= UNCAPPED):
            raise SettingsError(f"cap is {self.cap}. Give a finite number above 1, such as 100.")
        self._check_distance()
        if self.criteria is None:
            return
        for name in self.criteria:
            if name not in CRITERIA:
                raise SettingsError(f"Unknown criterion '{name}'. {suggest(str(name), CRITERIA)}")
        if not any(CRITERIA[name].governs for name in self.criteria):
            others = ", ".join(key for key in CRITERIA if not CRITERIA[key].governs)
            raise SettingsError(
                f"criteria has none that can govern ({others} is for comparison only). "
                'Add one, such as "birger".'
            )

    def _check_distance(self) -> None:
        length, (least, most) = self.critical_distance, DISTANCES
        if self.distance_method not in ("point", "line"):
            raise SettingsError(
                f'distance_method is {self.distance_method!r}. Give "point" or "line".'
            )
        if length is None and self.distance_method == "line":
            raise SettingsError('distance_method needs critical_distance: L in mm, or "auto".')
        if length not in (None, "auto") and not (
            isinstance(length, int | float) and least <= length <= most
        ):
            raise SettingsError(
                f'critical_distance is {length!r}. Give "auto", or {least:g} to {most:g}: it is '
                "in mm, whatever the unit of the result file."
            )

    def selected(self, strength: Strength) -> tuple[str, ...]:
        """The criteria for this material, in the order of `CRITERIA`."""
        known = strength.static_strength is not None
        if self.criteria is None and strength.fkm:
            return "static", "fkm"
        if self.criteria and "fkm" in self.criteria and not strength.fkm:
            raise SettingsError(
                'The criterion "fkm" needs the [fkm] table, in every region. Add it; or leave '
                "criteria out, and each part is judged by the criteria of its own tables."
            )
        if self.criteria is None:
            defaults = (key for key, criterion in CRITERIA.items() if criterion.default)
            return tuple(key for key in defaults if known or key != "static")
        if "static" in self.criteria and not known:
            key = "ultimate_strength" if strength.brittle else "yield_strength"
            raise SettingsError(
                f"The static criterion needs the material's {key}. "
                'Give it, or take "static" out of criteria.'
            )
        return tuple(name for name in CRITERIA if name in self.criteria)


class Assessment:
    """Result arrays, one row a node. Each is an attribute with the name that it has in the VTU."""

    def __init__(self, fields: Fields, *, left_out: Collection[str] = ()) -> None:
        self.fields = cast(dict[str, Floats], fields)
        self._left_out = tuple(left_out)

    def __getattr__(self, name: str) -> Floats:
        fields = self.__dict__.get("fields", {})
        if name in self.__dict__.get("_left_out", ()):
            raise AttributeError(
                f"'{name}' was not asked for: this result has only {', '.join(fields)}. "
                "Add it to fields, or leave fields out."
            )
        if name not in fields:
            raise AttributeError(f"This result has no '{name}'. It has: {', '.join(fields)}.")
        return fields[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.fields]

    def __repr__(self) -> str:
        nodes = len(next(iter(self.fields.values()), ()))
        return f"<Assessment of {nodes} nodes: {', '.join(self.fields)}>"
