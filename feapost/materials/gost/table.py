"""The keys of the [gost] table, and which of them may go together."""

from typing import Literal, get_args

from feapost._frozen import frozen
from feapost.materials.checks import Range, check_choices, check_numbers
from feapost.materials.gost.notch import Notch, Shape
from feapost.model.errors import SettingsError

Process = Literal["induction", "nitriding", "carburising", "rolling", "shot_peening"]

_CONCENTRATION = Range(1, 50, closed=True)
_LENGTH = Range(1e-3, 1e5, closed=True, hint="It is in mm, whatever the unit of the mesh.")
_SECTION = Range(1, 1e5, closed=True, hint=_LENGTH.hint)
_GRADIENT = Range(0, 1000, closed=True, hint="It is in 1/mm.")
_EXPONENT = Range(0, 0.4, hint="Steels have 0.02 to 0.2 in bending.")
_VARIATION = Range(0, 0.3, closed=True, hint="It is a ratio such as 0.07, not a percentage.")
_RANGES = {
    "alpha": _CONCENTRATION,
    "alpha_tau": _CONCENTRATION,
    "k_sigma": _CONCENTRATION,
    "k_tau": _CONCENTRATION,
    "press_fit": _CONCENTRATION,
    "notch_sensitivity": Range(0, 1, closed=True),
    "notch_radius": _LENGTH,
    "diameter": _SECTION,
    "outer_diameter": _SECTION,
    "width": _SECTION,
    "outer_width": _SECTION,
    "perimeter": _SECTION,
    "blank_size": _SECTION,
    "gradient_tau": _GRADIENT,
    "nu_sigma": _EXPONENT,
    "nu_tau": _EXPONENT,
    "roughness_rz": Range(0.01, 1000, closed=True, hint="It is in µm."),
    "corrosion": Range(0.01, 1, closed=True),
    "strength_variation": _VARIATION,
    "alpha_variation": _VARIATION,
    "radius_variation": _VARIATION,
    "temperature": Range(-273.15, 2000, hint="It is in °C."),
    "frequency": Range(0, 1e6, hint="It is in Hz."),
}
_HARDENING = Range(0.1, 3, closed=True, hint="The standard's Appendix 5 has 1.1 to 3.")
_PROBABILITY = Range(0, 0.5, hint="It is the share of parts that fail: 0.01 for 99 % survival.")
_CHOICES = {
    "stresses": ("local", "nominal"),
    "notch": get_args(Shape),
    "loading": ("bending", "tension"),
}

# Each of these selects a route to Kσ/Kd. With none, it is the gradient method.
_ROUTES = ("perimeter", "notch_sensitivity", "k_sigma", "press_fit")


@frozen(kw_only=True)
class GostTable:
    """The checked keys. Lengths are in mm; docs/gost.md describes each."""

    stresses: Literal["local", "nominal"] | None = None
    alpha: float | None = None
    alpha_tau: float | None = None
    notch: Shape | None = None
    notch_radius: float | None = None
    loading: Literal["bending", "tension"] | None = None
    diameter: float | None = None
    outer_diameter: float | None = None
    width: float | None = None
    outer_width: float | None = None

    perimeter: float | None = None
    gradient: float | Literal["mesh"] | None = None
    gradient_tau: float | None = None
    nu_sigma: float | None = None
    nu_tau: float | None = None
    notch_sensitivity: float | None = None
    k_sigma: float | None = None
    k_tau: float | None = None
    press_fit: float | None = None

    blank_size: float | None = None
    roughness_rz: float | None = None
    corrosion: float | None = None
    hardening: float | Process | None = None
    anisotropy: bool = False

    failure_probability: float = 0.5
    strength_variation: float | None = None
    alpha_variation: float | None = None
    radius_variation: float | None = None

    temperature: float | None = None
    frequency: float | None = None

    def __post_init__(self) -> None:
        check_numbers(self, "[gost]", _RANGES, optional=True)
        check_numbers(self, "[gost]", {"failure_probability": _PROBABILITY}, optional=False)
        check_choices(self, "[gost]", _CHOICES)
        for key, words, numbers in (
            ("gradient", ("mesh",), _GRADIENT),
            ("hardening", get_args(Process), _HARDENING),
        ):
            if isinstance(getattr(self, key), str):
                check_choices(self, "[gost]", {key: words})
            else:
                check_numbers(self, "[gost]", {key: numbers}, optional=True)
        if not isinstance(self.anisotropy, bool):
            raise SettingsError(f"[gost] anisotropy is true or false, not {self.anisotropy!r}.")
        self._check_stresses()
        self._check_notch()
        self._check_route()
        self._check_scatter()

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    @property
    def route(self) -> str:
        """The key that selects the route to Kσ/Kd."""
        return next(iter(self.given(*_ROUTES)), "gradient")

    @property
    def uses_gradient(self) -> bool:
        return self.route in ("perimeter", "gradient")

    @property
    def needs_mesh_gradient(self) -> bool:
        return self.gradient == "mesh" and self.uses_gradient

    @property
    def geometry(self) -> Notch | None:
        """The groove or the shoulder, if the table describes one."""
        inner, outer = (getattr(self, key) for key in self._section_keys)
        if self.notch in (None, "hole") or self.notch_radius is None:
            return None
        return Notch(self.notch, not self.given("outer_width"), inner, outer, self.notch_radius)

    @property
    def _section_keys(self) -> tuple[str, str]:
        flat = self.given("width", "outer_width")
        return ("width", "outer_width") if flat else ("diameter", "outer_diameter")

    def _require(self, because: str, *keys: str) -> None:
        if missing := [key for key in keys if not self.given(key)]:
            raise SettingsError(f"[gost] {because} needs {' and '.join(missing)}.")

    def _check_stresses(self) -> None:
        if self.stresses == "nominal":
            return
        for key in self.given("alpha", "alpha_tau", "k_sigma", "k_tau", "press_fit"):
            if getattr(self, key) > 1:
                raise SettingsError(
                    f"[gost] {key} = {getattr(self, key):g} would count the notch twice: "
                    "finite-element stresses already hold it. Remove it; or, if the stresses do "
                    'not include this notch, say stresses = "nominal".'
                )
        if self.notch and self.stresses is None:
            raise SettingsError(
                '[gost] With notch, say stresses = "nominal" if the stresses do not include it '
                '(α is then applied), or stresses = "local" if they do, so that it does not '
                "count twice."
            )

    def _check_notch(self) -> None:
        dimensions = ("notch_radius", "outer_diameter", "width", "outer_width")
        if self.notch is None:
            for key in self.given(*dimensions):
                self._require(key, "notch")
        elif self.notch == "hole":
            self._require('notch = "hole"', "notch_radius")
            if self.stresses == "nominal" and not self.given("k_sigma", "press_fit"):
                self._require("A hole has no formula for α, so it", "alpha")
        else:
            inner, outer = self._section_keys
            self._require(f'notch = "{self.notch}"', "notch_radius", "loading", inner, outer)
            if getattr(self, outer) <= getattr(self, inner):
                raise SettingsError(f"[gost] {outer} must be above {inner}.")

    def _check_route(self) -> None:
        routes = self.given(*_ROUTES)
        if len(routes) > 1:
            raise SettingsError(
                f"[gost] {' and '.join(routes)} select different routes to Kσ/Kd. Keep one."
            )
        if self.perimeter is not None and not self.given("gradient", "notch"):
            raise SettingsError(
                '[gost] perimeter needs a gradient: "mesh", a number in 1/mm (2/d for a smooth '
                "bar in bending), or a notch with its dimensions."
            )
        if self.k_tau is not None:
            self._require("k_tau", "k_sigma")
        if self.alpha_tau is not None and self.geometry is None:
            self._require("alpha_tau", "alpha")

    def _check_scatter(self) -> None:
        if self.failure_probability < 0.5 and self.strength_variation is None:
            raise SettingsError(
                "[gost] A failure_probability below 0.5 needs strength_variation, the scatter "
                "between heats: the standard gives 0.04 to 0.10."
            )
        if self.radius_variation is not None and self.geometry is None:
            raise SettingsError(
                "[gost] radius_variation needs a groove or a shoulder with its dimensions. "
                "For another notch give alpha_variation."
            )
