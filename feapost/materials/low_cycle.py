"""The [low_cycle] table: deformation and strain–life curves by section 5 of GOST 25.504-82."""

import math
from typing import Literal, get_args

from feapost._frozen import frozen
from feapost.materials.checks import Range, check_choices, check_numbers
from feapost.materials.material import Material
from feapost.materials.values import Values
from feapost.model.errors import SettingsError

Curve = Literal["power", "bilinear"]
Equation = Literal["coffin", "langer", "manson"]

_STRAIN = "It is a strain, not a percentage."
_RANGES = {
    "elastic_modulus": Range(1e3, 1e6, closed=True, hint="It is in MPa: 2e5 for steel."),
    "proportional_limit": Range(1, 10_000, closed=True, hint="It is in MPa."),
    "hardening": Range(0, 0.9, closed=True, hint="It is an exponent or a ratio of moduli."),
    "loop_factor": Range(0, 100),
    "alpha": Range(0, 5, closed=True),
    "beta": Range(0, 5, closed=True),
    "half_cycle": Range(1, 1e6, closed=True),
    "reduction_of_area": Range(1e-3, 0.99, closed=True, hint="It is a fraction: 0.4, not 40."),
    "coefficient_b": Range(1e-5, 0.1, closed=True, hint=_STRAIN),
    "coefficient_c": Range(1e-4, 5, closed=True, hint=_STRAIN),
    "coefficient_d": Range(1e-4, 5, closed=True, hint=_STRAIN),
    "exponent_mu": Range(0.1, 1.5, closed=True, hint="Most steels have 0.5 to 0.6."),
}
_CHOICES = {"curve": get_args(Curve), "strain_life": get_args(Equation)}
_MANSON = ("coefficient_b", "coefficient_d")
_COFFIN = ("coefficient_c", "exponent_mu")


@frozen(kw_only=True)
class LowCycle:
    """Without `loop_factor` the cyclic curve is the static one doubled, GOST 5.4.3.

    With it the material hardens (`alpha`), softens (`beta`) or is stable (neither), (58)–(61).
    """

    elastic_modulus: float | None = None  # E
    proportional_limit: float | None = None
    curve: Curve = "power"  # (57), or (61)
    hardening: float | None = None  # of the static curve: m(0) of (57), or ET(0) of (61)
    loop_factor: float | None = None  # Ā of (62)
    alpha: float | None = None
    beta: float | None = None
    half_cycle: float | None = None  # k, whose curve stands for the whole life
    strain_life: Equation = "manson"  # (67); "coffin" is (65) and "langer" (66)
    reduction_of_area: float | None = None  # Ψ
    coefficient_b: float | None = None
    coefficient_c: float | None = None
    coefficient_d: float | None = None
    exponent_mu: float | None = None

    def __post_init__(self) -> None:
        check_numbers(self, "[low_cycle]", _RANGES, optional=True)
        check_choices(self, "[low_cycle]", _CHOICES)
        if self.curve is None or self.strain_life is None:
            raise SettingsError("[low_cycle] curve and strain_life cannot be None: leave them out.")
        if self.elastic_modulus is None:
            raise SettingsError("[low_cycle] Give elastic_modulus in MPa, as in the solve.")
        if self.alpha is not None and self.beta is not None:
            raise SettingsError(
                "[low_cycle] Give alpha for a material that hardens or beta for one that softens, "
                "not both."
            )
        if self.loop_factor is None and (self.alpha is not None or self.beta is not None):
            raise SettingsError("[low_cycle] alpha and beta need loop_factor, Ā of GOST (62).")
        if self.beta is not None and self.half_cycle is None:
            raise SettingsError(
                "[low_cycle] beta needs half_cycle: a material that softens has another curve in "
                "each half-cycle. The expected life in cycles gives the curve at half life."
            )

    @property
    def loop_width(self) -> float | None:
        """Ā·F(k), where F is k^−α, exp(β·(k − 1)) or 1, by (58)–(60). None for a doubled curve."""
        if self.loop_factor is None:
            return None
        k = self.half_cycle or 1.0
        # Past e^200 the curve is flat to all digits, and exp would overflow.
        growth = min((self.beta or 0.0) * (k - 1), 200.0)
        return self.loop_factor * k ** -(self.alpha or 0.0) * math.exp(growth)

    def values(self, material: Material) -> Values:
        """The numbers that the calculation reads, given or estimated, each with its origin."""
        values = Values(material.kind, brittle=False)
        unread = [*(_COFFIN if self.strain_life == "manson" else _MANSON)]
        if self.alpha is None and self.beta is None:
            unread.append("half_cycle")
        for key in _RANGES:
            if (given := getattr(self, key)) is None:
                continue
            if key in unread:
                values.warnings.append(f"[low_cycle] {key} has no effect with these curves.")
            else:
                values.offer(key, given, "given")
        self._complete_deformation(values, material)
        self._complete_strain_life(values, material)
        return values

    def _complete_deformation(self, values: Values, material: Material) -> None:
        if material.yield_strength is not None:
            values.offer("proportional_limit", material.yield_strength, "estimate: yield_strength")
        limit = values.numbers.get("proportional_limit")
        if limit is None:
            raise SettingsError(
                "[low_cycle] Give proportional_limit, or yield_strength in [material]."
            )
        for key in ("yield_strength", "ultimate_strength"):
            if limit > (getattr(material, key) or math.inf):
                raise SettingsError(
                    f"[low_cycle] proportional_limit = {limit:g} cannot exceed the material's "
                    f"{key} = {getattr(material, key):g}."
                )
        values.offer("hardening", 0.0, "estimate: none, which gives the largest strain")
        if self.alpha is not None:
            values.offer("half_cycle", 1.0, "estimate: the first, before the material hardens")

    def _complete_strain_life(self, values: Values, material: Material) -> None:
        numbers = values.numbers
        manson = self.strain_life == "manson"
        key, share = ("coefficient_d", 1.0) if manson else ("coefficient_c", 0.5)
        rule = "εf" if manson else "εf/2"
        if self.reduction_of_area is not None:
            ductility = -math.log1p(-self.reduction_of_area)
            values.offer("ductility", ductility, "GOST (64), εf = ln(1/(1 − Ψ))")
            values.offer(key, share * ductility, f"estimate: GOST 5.6.3, {rule}")
        elif key in numbers:
            values.offer("ductility", numbers[key] / share, f"estimate: {key} = {rule}")
        else:
            raise SettingsError(
                f"[low_cycle] Give reduction_of_area from a tensile test, or {key} from "
                "low-cycle tests."
            )
        if not manson:
            values.offer("exponent_mu", 0.6, "estimate: GOST 5.6.3, the safe end of 0.5 to 0.6")
        elif material.ultimate_strength is not None:
            elastic = 3.5 * material.ultimate_strength / numbers["elastic_modulus"]
            values.offer("coefficient_b", elastic, "estimate: GOST 5.6.3, 3.5·σu/E")
        elif "coefficient_b" not in numbers:
            raise SettingsError(
                "[low_cycle] Give coefficient_b, or ultimate_strength in [material]."
            )
