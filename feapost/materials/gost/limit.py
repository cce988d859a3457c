"""The part's fatigue limit by GOST 25.504-82, sections 1–3, for one gradient or an array."""

import math
from typing import Any

import numpy as np

from feapost.materials.gost.notch import HOLE_GRADIENT, Load
from feapost.materials.gost.table import GostTable
from feapost.materials.material import Material
from feapost.materials.steps import Step
from feapost.model.arrays import Floats
from feapost.model.errors import SettingsError

Number = Any  # a float, or an array with one a node

SPECIMEN_DIAMETER = 7.5  # mm
SPECIMEN_SIMILARITY = 88.3  # (L/G)₀, mm²

# Ours: both formulas give unbounded credit as G grows, which would hide a singular node.
STEEPEST_GRADIENT = 10.0  # 1/mm, a notch of about 0.2 mm radius
LEAST_SIMILARITY = 0.0032  # Θ, where Table 4 begins

# Appendix 5, specimens without a notch, the lower end of each range: the largest diameter
# of the small specimens in mm, Kv of those, and Kv of the specimens of 30 to 40 mm.
_HARDENING = {
    "induction": (20, 1.3, 1.2),
    "nitriding": (15, 1.15, 1.1),
    "carburising": (15, 1.2, 1.1),
    "rolling": (20, 1.2, 1.1),
    "shot_peening": (20, 1.1, 1.1),
}

# Table 5: KA up to each ultimate strength.
_ANISOTROPY = ((600, 0.90), (900, 0.86), (1200, 0.83), (math.inf, 0.80))


class PartLimit:
    """The whole calculation, done on construction. Names ending in σ or τ come in pairs.

    `gradient` is the mesh's G in 1/mm, read only if the table says `gradient = "mesh"`.
    """

    def __init__(self, table: GostTable, material: Material, gradient: float | Floats) -> None:
        self._table, self._material, self._mesh_gradient = table, material, gradient
        self._lines: dict[str, tuple[str, Number, str]] = {}
        self._inverse_similarity: Number = None  # Θ^−ν under normal stress
        self.k = {side: self._formula_2(side) for side in "στ"}
        self.blank = self._blank_factor()
        self.variation = self._variation()
        self.quantile = self._quantile()
        self.applied = {side: self._applied(side) for side in "στ"}

    def steps(self) -> list[Step]:
        return [Step(name, f, float(value), unit) for name, (f, value, unit) in self._lines.items()]

    def _note(self, name: str, formula: str, value: Number, unit: str = "") -> Number:
        self._lines.setdefault(name, (formula, value, unit))
        return value

    def _strength(self, key: str, formula: str) -> float:
        value = getattr(self._material, key)
        if value is None:
            raise SettingsError(f"[gost] {formula} needs {key} in [material]. Give it.")
        return value

    def _load(self, side: str) -> Load:
        """The load whose formulas apply. The standard has none for a flat bar in torsion."""
        notch = self._table.geometry
        twisted = side == "τ" and notch is not None and notch.is_round
        return "torsion" if twisted else self._table.loading or "bending"

    def _alpha(self, side: str) -> float:
        table, name = self._table, f"α{side}"
        given = table.alpha if side == "σ" else table.alpha_tau
        if given is not None:
            return self._note(name, "given", given)
        if table.stresses != "nominal":
            return self._note(name, "1: the stresses already hold the notch", 1.0)
        load = self._load(side)
        if table.geometry and (side == "σ" or load == "torsion"):
            return self._note(name, f"GOST (25), {table.notch}, {load}", table.geometry.alpha(load))
        if side == "τ":
            return self._note(name, "as ασ", self._alpha("σ"))
        return self._note(name, "1: no notch is given", 1.0)

    def _gradient(self, side: str) -> Number:
        table, load = self._table, self._load(side)
        value: Number
        if side == "τ" and table.gradient_tau is not None:
            source, value = "given", table.gradient_tau
        elif table.gradient == "mesh":
            source, value = "from the mesh", self._mesh_gradient
        elif table.geometry and (table.gradient is None or load == "torsion"):
            source, value = f"GOST Table 1, {table.notch}, {load}", table.geometry.gradient(load)
        elif table.gradient is not None:
            source, value = "given", table.gradient
        elif table.notch_radius is not None:
            source, value = "GOST Table 1, hole: 2.3/ρ", HOLE_GRADIENT / table.notch_radius
        else:
            return None
        if np.ndim(value) == 0 and value > STEEPEST_GRADIENT:
            source += f": {value:.3g}, cut to the steepest that earns credit"
        return self._note(f"G{side}", source, np.minimum(value, STEEPEST_GRADIENT), "1/mm")

    def _exponent(self, side: str) -> float:
        given = self._table.nu_sigma if side == "σ" else self._table.nu_tau
        if given is not None:
            return self._note(f"ν{side}", "given", given)
        if side == "τ":
            return self._note("ντ", "GOST (28): 1.5·νσ", 1.5 * self._exponent("σ"))
        ultimate = self._strength("ultimate_strength", "The size effect (27)")
        if ultimate > 1300:
            return self._note("νσ", "GOST (27): 0.025 above 1300 MPa", 0.025)
        return self._note("νσ", "GOST (27): 0.211 − 0.000143·σu", 0.211 - 0.000143 * ultimate)

    def _by_similarity(self, side: str, perimeter: float) -> Number:
        alpha, gradient, nu = self._alpha(side), self._gradient(side), self._exponent(side)
        # Working with 1/Θ keeps G = 0 finite: there the ratio reaches its upper bound, 2α.
        inverse = np.minimum(SPECIMEN_SIMILARITY * gradient / perimeter, 1 / LEAST_SIMILARITY)
        if np.ndim(inverse) == 0 and inverse > 1e-300:
            cut = ", at least 0.0032" if inverse >= 1 / LEAST_SIMILARITY else ""
            self._note(f"Θ{side}", f"GOST (26): L/(88.3·G{side}){cut}", 1 / inverse)
        power = inverse**nu
        if side == "σ":
            self._inverse_similarity = power
        formula = f"GOST (12a): 2·α{side}/(1 + Θ{side}^−ν{side})"
        return self._note(f"K{side}/Kd{side}", formula, 2 * alpha / (1 + power))

    def _notch_factor(self, side: str) -> Number:
        table, name, normal = self._table, f"K{side}", side == "σ"
        if table.k_sigma is not None:
            if normal or table.k_tau is not None:
                return self._note(name, "given", table.k_sigma if normal else table.k_tau)
            return self._note(name, "as Kσ", table.k_sigma)
        alpha = self._alpha(side)
        if table.notch_sensitivity is not None:
            formula = f"GOST ({18 if normal else 19}): 1 + q·(α{side} − 1)"
            return self._note(name, formula, 1 + table.notch_sensitivity * (alpha - 1))
        gradient = self._gradient(side)
        if gradient is None:
            return self._note(name, f"α{side}: no gradient, so no credit for it", alpha)
        yields = self._strength("yield_strength", "The gradient method (15)")
        support = 1 + np.sqrt(gradient) * 10 ** -(0.33 + yields / 712)
        self._note(f"n(G{side})", f"GOST (15): 1 + √G{side}·10^−(0.33 + σy/712)", support)
        formula = f"GOST ({13 if normal else 14}): α{side}/n(G{side})"
        if table.stresses == "nominal":
            # Ours: a notch does not make a bar stronger than it is without one.
            return self._note(name, f"{formula}, at least 1", np.maximum(alpha / support, 1.0))
        return self._note(name, formula, alpha / support)

    def _size_factor(self, side: str) -> float:
        if self._table.diameter is None:
            return self._note(f"Kd{side}", "1: no diameter is given", 1.0)
        smooth = (self._table.diameter / SPECIMEN_DIAMETER) ** 2
        self._note("Θs", "GOST 1.2.3.1: (d/7.5)²", smooth)
        value = (1 + smooth ** -self._exponent(side)) / 2
        return self._note(f"Kd{side}", f"GOST (12): (1 + Θs^−ν{side})/2", value)

    def _ratio(self, side: str) -> Number:
        table, name = self._table, f"K{side}/Kd{side}"
        if table.perimeter is not None:
            return self._by_similarity(side, table.perimeter)
        if table.press_fit is None:
            ratio = self._notch_factor(side) / self._size_factor(side)
            return self._note(name, f"K{side} over Kd{side}", ratio)
        if side == "σ":
            return self._note(name, "given for the press fit", table.press_fit)
        return self._note(name, "GOST (10): 0.6·Kσ/Kdσ, at least 1", max(0.6 * table.press_fit, 1))

    def _roughness_factor(self, side: str) -> float:
        roughness = self._table.roughness_rz
        if roughness is None:
            return self._note(f"KF{side}", "1: no roughness is given", 1.0)
        if side == "τ":
            value = 0.575 * self._roughness_factor("σ") + 0.425
            return self._note("KFτ", "GOST (30): 0.575·KFσ + 0.425", value)
        ultimate = self._strength("ultimate_strength", "Roughness (29)")
        loss = 0.22 * max(math.log10(roughness), 0) * max(math.log10(ultimate / 20) - 1, 0)
        if loss >= 1:
            raise SettingsError(
                f"[gost] roughness_rz = {roughness:g} µm at ultimate_strength = {ultimate:g} MPa "
                "is outside formula (29), which leaves no strength. Check both."
            )
        return self._note("KFσ", "GOST (29): 1 − 0.22·lg Rz·(lg(σu/20) − 1), at most 1", 1 - loss)

    def _surface_factor(self, side: str) -> tuple[str, float]:
        rough, corrosion = self._roughness_factor(side), self._table.corrosion
        if corrosion is None or rough < corrosion:
            return f"KF{side}", rough
        return "Kcor", self._note("Kcor", "given; it replaces KF, GOST 1.1", corrosion)

    def _hardening_factor(self) -> float:
        hardening = self._table.hardening
        if not isinstance(hardening, str):
            return self._note("Kv", "given" if hardening else "1: not hardened", hardening or 1.0)
        largest, small, large = _HARDENING[hardening]
        value = small if (self._table.diameter or math.inf) <= largest else large
        return self._note("Kv", f"GOST Appendix 5: {hardening}, the least without a notch", value)

    def _anisotropy_factor(self) -> float:
        if not self._table.anisotropy:
            return self._note("KA", "1: not across the rolling direction", 1.0)
        ultimate = self._strength("ultimate_strength", "Anisotropy (Table 5)")
        return self._note(
            "KA", "GOST Table 5", next(k for top, k in _ANISOTROPY if ultimate <= top)
        )

    def _formula_2(self, side: str) -> Number:
        ratio = self._ratio(side)
        symbol, surface = self._surface_factor(side)
        k = (ratio + (1 / surface - 1)) / self._hardening_factor()
        bracket = f"(K{side}/Kd{side} + 1/{symbol} − 1)"
        if side == "τ":
            return self._note("K(τ)", f"GOST (5): {bracket}/Kv", k)
        return self._note("K(σ)", f"GOST (2): {bracket}/(Kv·KA)", k / self._anisotropy_factor())

    def _blank_factor(self) -> float:
        size = self._table.blank_size or self._table.diameter
        if self._material.kind == "carbon_steel":
            return self._note("K1", "GOST 1.3.1: 1 for carbon steel", 1.0)
        if size is None:
            return self._note("K1", "1: no blank size is given", 1.0)
        if size > 150:
            return self._note("K1", "GOST (20): 0.74 above 150 mm", 0.74)
        value = 1 - 0.2 * max(math.log10(size / SPECIMEN_DIAMETER), 0)
        return self._note("K1", "GOST (20): 1 − 0.2·lg(d/7.5), at most 1", value)

    def _variation(self) -> Number:
        table, power = self._table, self._inverse_similarity
        if table.strength_variation is None:
            return None
        if power is None:
            within = self._note("vmax", "GOST (38) at Θ = 1, for want of a perimeter", 0.05)
        else:
            within = self._note("vmax", "GOST (38): 0.1/(1 + Θσ^νσ)", 0.1 * power / (1 + power))
        between = self._note("v₋₁", "given", table.strength_variation)
        if table.alpha_variation is not None:
            shape = self._note("vα", "given", table.alpha_variation)
        elif table.geometry and table.radius_variation is not None:
            value = table.geometry.alpha_sensitivity(self._load("σ")) * table.radius_variation
            shape = self._note("vα", "GOST (43): |dα/dρ|·(ρ/α)·vρ", value)
        else:
            shape = self._note("vα", "0: no scatter of the notch is given", 0.0)
        total = np.sqrt(within**2 + between**2 + shape**2)
        return self._note("v", "GOST (34): √(vmax² + v₋₁² + vα²)", total)

    def _quantile(self) -> Number:
        probability = self._table.failure_probability
        if probability == 0.5:
            return 1.0
        from statistics import NormalDist  # slow to import

        z = NormalDist().inv_cdf(probability)
        factor = 1 + self._note("zP", f"normal quantile of {probability:g}", z) * self.variation
        if np.any(factor <= 0):
            raise SettingsError(
                f"[gost] At failure_probability = {probability:g} and a variation of "
                f"{np.max(self.variation):.3g} the normal law (31) leaves no fatigue limit. "
                "Lower the scatter, or raise the probability."
            )
        return self._note("1 + zP·v", "GOST (31), (32)", factor)

    def _applied(self, side: str) -> Number:
        strength, normal = self._material.strength, side == "σ"
        limit = strength.fatigue_limit if normal else strength.shear_fatigue_limit
        median = self.k[side] / self.blank
        formula = f"GOST ({'1), (3' if normal else '4), (6'}): K1·{side}₋₁/K({side})"
        self._note(f"{side}₋₁d", formula, limit / median, "MPa")
        if self._table.failure_probability == 0.5:
            return self._note(f"applied K{side}", f"K({side})/K1", median)
        applied = median / self.quantile
        self._note(f"{side}₋₁d at P", f"{side}₋₁d·(1 + zP·v)", limit / applied, "MPa")
        return self._note(f"applied K{side}", f"K({side})/(K1·(1 + zP·v))", applied)
