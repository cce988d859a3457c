"""The keys of the [marin] table, and their checks."""

from typing import Literal, get_args

from feapost._frozen import frozen
from feapost.materials.checks import Range, check_choices, check_numbers
from feapost.model.errors import SettingsError

Finish = Literal[
    "polished", "ground", "machined", "cold_drawn", "hot_rolled", "forged", "cast",
    "cold-drawn", "hot-rolled", "as-forged", "as-cast",
]  # fmt: skip

_LENGTH = Range(0, 10_000, hint="It is in mm, whatever the unit of the result file.")
_NOTCH = Range(1, 100, closed=True, hint="It is 1 where the stresses already hold the notch.")
_RANGES = {
    "roughness_ra": Range(0.005, 100, closed=True, hint="It is in µm."),
    "roughness_rz": Range(0.01, 1000, closed=True, hint="It is in µm."),
    "diameter": _LENGTH,
    "width": _LENGTH,
    "height": _LENGTH,
    "reliability": Range(50, 99.9999, closed=True, hint="It is in per cent, such as 99."),
    "temperature": Range(-273.15, 600, hint="It is in °C, and Shigley's Table 6-4 ends there."),
    "k_sigma": _NOTCH,
    "k_tau": _NOTCH,
}
_CHOICES = {"finish": get_args(Finish), "loading": ("bending", "axial")}


@frozen(kw_only=True)
class MarinTable:
    """The checked keys. Lengths are in mm; docs/marin.md describes each."""

    finish: Finish | None = None
    roughness_ra: float | None = None
    roughness_rz: float | None = None
    diameter: float | None = None
    rotating: bool | None = None
    width: float | None = None
    height: float | None = None
    loading: Literal["bending", "axial"] | None = None
    reliability: float | None = None
    temperature: float | None = None
    k_sigma: float | None = None
    k_tau: float | None = None

    def __post_init__(self) -> None:
        check_numbers(self, "[marin]", _RANGES, optional=True)
        check_choices(self, "[marin]", _CHOICES)
        if not isinstance(self.rotating, bool | None):
            raise SettingsError(f"[marin] rotating is true or false, not {self.rotating!r}.")
        sides = self.given("width", "height")
        if sides and self.diameter is not None:
            raise SettingsError("[marin] Give diameter, or width and height, but not both.")
        if len(sides) == 1:
            raise SettingsError("[marin] A rectangular section needs both width and height.")
        if sides and self.rotating:
            raise SettingsError(
                "[marin] width and height are for a section that does not rotate. For one that "
                "does, give the diameter round its corners."
            )

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    @property
    def surface(self) -> str | None:
        """`finish` in one spelling."""
        return self.finish and self.finish.removeprefix("as-").replace("-", "_")
