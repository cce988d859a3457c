"""Marin's factors, each as a step. None is above 1: the specimen is the best that a part can be."""

import math

import numpy as np

from feapost.materials.marin.table import MarinTable
from feapost.materials.material import Material
from feapost.materials.steps import Step
from feapost.materials.values import STEELS
from feapost.model.errors import SettingsError

DIAMETERS = (2.79, 254.0)  # mm, the range of (6-20)
RZ_PER_RA = 7.0  # Ours: a high ratio, since Ra does not fix Rz

# Table 6-2: a and b of ka = a·σu^b, with σu in MPa.
_FINISHES = {
    "ground": (1.58, -0.085),
    "machined": (4.51, -0.265),
    "cold_drawn": (4.51, -0.265),
    "hot_rolled": (57.7, -0.718),
    "forged": (272.0, -0.995),
}
# Ours: the Rz in µm that stands for a finish where Table 6-2 does not reach.
_USUAL_RZ = {"ground": 6.3, "machined": 25.0, "cold_drawn": 25.0}
_SKIN_RZ = 200.0
# FKM's aR and Rm,min by its group. Any other counts as steel.
_ROUGHNESS = {
    "cast_steel": (0.20, 400),
    "nodular_iron": (0.16, 400),
    "malleable_iron": (0.12, 350),
    "grey_iron": (0.06, 100),
    "wrought_aluminium": (0.22, 133),
    "cast_aluminium": (0.20, 133),
}
# Table 6-4: °C, and the share of its tensile strength that steel keeps. It is 1 or more below.
_HOT = {250: 1.0, 300: 0.975, 350: 0.943, 400: 0.9, 450: 0.843, 500: 0.768, 550: 0.672, 600: 0.549}
_COOL = dict.fromkeys(("light_alloy", "wrought_aluminium", "cast_aluminium", None), 50)


def is_plain_steel(material: Material) -> bool:
    """Whether Shigley's data cover it. A ductile material of no stated kind counts as steel."""
    return material.kind in (*STEELS, None) and not material.strength.brittle


def _ultimate(material: Material) -> float:
    if material.ultimate_strength is None:
        raise SettingsError(
            "[marin] The surface factor needs ultimate_strength in [material], or --ultimate."
        )
    return material.ultimate_strength


def _by_roughness(material: Material, rz: float, what: str) -> Step:
    group = material.fkm_group or ("wrought_aluminium" if material.kind == "light_alloy" else "")
    a, least = _ROUGHNESS.get(group, (0.22, 400))
    loss = a * max(math.log10(rz), 0) * max(math.log10(2 * _ultimate(material) / least), 0)
    if loss >= 0.9:
        raise SettingsError(
            f"[marin] Rz = {rz:g} µm at ultimate_strength = {material.ultimate_strength:g} MPa "
            "is outside the formula for roughness, which leaves no strength. Check both."
        )
    return Step("ka", f"{what}, FKM: 1 − {a:g}·lg {rz:.3g}·lg(2σu/{least}), at most 1", 1 - loss)


def surface(table: MarinTable, material: Material) -> Step:
    """The lowest that the finish and the roughness give."""
    finish, found = table.surface, []
    if finish in _FINISHES:
        a, b = _FINISHES[finish]
        formula = f"{finish}, Shigley (6-19): {a:g}·σu^−{-b:g}, at most 1"
        found.append(Step("ka", formula, min(a * _ultimate(material) ** b, 1.0)))
    if table.roughness_rz is not None:
        found.append(_by_roughness(material, table.roughness_rz, "Rz"))
    if table.roughness_ra is not None:
        rz = RZ_PER_RA * table.roughness_ra
        found.append(_by_roughness(material, rz, f"Rz = {RZ_PER_RA:g}·Ra"))
    if finish and finish != "polished" and (finish == "cast" or not is_plain_steel(material)):
        rz = _USUAL_RZ.get(finish, _SKIN_RZ)
        found.append(_by_roughness(material, rz, f"{finish} as Rz {rz:g}"))
    polished = Step("ka", "1: polished" if finish else "1: no finish is given", 1.0)
    return min(found, key=lambda step: step.value, default=polished)


def equivalent_diameter(table: MarinTable) -> Step | None:
    """Of the rotating bar that has as much of its section above 95 % of the peak stress."""
    if table.width is not None and table.height is not None:
        value = 0.808 * math.sqrt(table.width * table.height)
        return Step("de", "rectangle, Shigley (6-25): 0.808·√(width·height)", value, "mm")
    if table.diameter is None:
        return None
    if table.rotating is False:
        return Step("de", "not rotating, Shigley (6-24): 0.37·d", 0.37 * table.diameter, "mm")
    return Step("de", "d, as for a rotating bar", table.diameter, "mm")


def size(diameter: float, name: str = "kb", symbol: str = "de") -> Step:
    a, b = (1.24, 0.107) if diameter <= 51 else (1.51, 0.157)
    formula = f"Shigley (6-20): {a}·{symbol}^−{b}, at most 1"
    return Step(name, formula, min(a * max(diameter, 1.0) ** -b, 1.0))


def load(table: MarinTable, material: Material) -> Step:
    if table.loading != "axial":
        return Step("kc", "1: bending; torsion has its own limit τ₋₁", 1.0)
    if material.fatigue_test == "axial":
        return Step("kc", "1: σ₋₁ is already the axial limit", 1.0)
    return Step("kc", "axial load on a limit in bending, Shigley (6-26)", 0.85)


def temperature(table: MarinTable, material: Material) -> Step:
    degrees = table.temperature
    if degrees is None:
        return Step("kd", "1: room temperature", 1.0)
    known = material.kind in STEELS and is_plain_steel(material)
    if not known and degrees > _COOL.get(material.kind, 100):
        raise SettingsError(
            f"[marin] temperature = {degrees:g} °C: Shigley's factor is for carbon and alloy "
            f"steel, and this material is {material.kind or 'of no stated kind'}. Give its kind, "
            "if it is such a steel; or give its values at that temperature, and leave the key out."
        )
    value = float(np.interp(degrees, list(_HOT), list(_HOT.values())))
    return Step("kd", f"Shigley Table 6-4 at {degrees:g} °C, at most 1", value)


def reliability(table: MarinTable) -> Step:
    if table.reliability is None:
        return Step("ke", "1: the median part, with 50 % reliability", 1.0)
    from statistics import NormalDist  # slow to import

    z = NormalDist().inv_cdf(table.reliability / 100)
    formula = f"{table.reliability:g} %, Shigley (6-29): 1 − 0.08·{z:.4g}"
    return Step("ke", formula, 1 - 0.08 * z)
