"""The keys of [fkm], and the material's strengths as the guideline takes them."""

import copy
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, get_args

from feapost._frozen import frozen
from feapost.materials.checks import Range, check_choices, check_numbers
from feapost.materials.fkm import formulas
from feapost.materials.fkm.groups import GROUPS, SIZE, Treatment
from feapost.materials.kinds import FKM_GROUPS, FkmGroup
from feapost.materials.material import Material
from feapost.model.doubts import Doubt
from feapost.model.errors import SettingsError

_GRADIENT = Range(0, formulas.STEEPEST, closed=True, hint='It is in 1/mm, or "mesh".')
_RANGES = {
    "roughness_rz": Range(0.05, 1000, closed=True, hint="It is in µm; a rolled skin has 200."),
    "gradient_tau": _GRADIENT,
    "diameter": Range(1, 2000, closed=True, hint="It is in mm."),
    "anisotropy": Range(0.5, 1, closed=True, hint="It is 0.8 to 0.9 across the rolling direction."),
    "temperature": Range(-273, 2000, hint="It is in °C."),
    "axial_limit": Range(1, 1500, closed=True, hint="It is in MPa."),
}
_CHOICES = {"group": get_args(FkmGroup), "treatment": get_args(Treatment)}
_MOST_AXIAL = 0.6  # of Rm; no group has more than 0.45
_STRONGEST = {"steel": 1600.0, "iron": 1000.0, "aluminium": 700.0}  # MPa; our bounds of sense
_REPLACED = ("psi_sigma", "psi_tau", "diagram", "shear_fatigue_limit", "pulsating_limit")
# The material's remarks on the values that the guideline replaces.
_OF_FATIGUE = re.compile(
    "psi_|diagram|Goodman|fatigue_limit is still|measured fatigue_limit|no unlimited life"
)


@frozen(kw_only=True)
class FkmTable:
    group: FkmGroup | None = None
    roughness_rz: float | None = None
    gradient: float | Literal["mesh"] | None = None
    gradient_tau: float | None = None
    diameter: float | None = None
    treatment: Treatment | None = None
    anisotropy: float | None = None
    temperature: float | None = None
    axial_limit: float | None = None

    def __post_init__(self) -> None:
        ranges = _RANGES if self.gradient == "mesh" else _RANGES | {"gradient": _GRADIENT}
        check_numbers(self, "[fkm]", ranges, optional=True)
        check_choices(self, "[fkm]", _CHOICES)

    def group_of(self, material: Material) -> str:
        if name := self.group or material.fkm_group:
            return name
        raise SettingsError(
            f"[fkm] The guideline has no group for {material.kind or 'a material without a kind'}. "
            f"If it is one of these, give group: {', '.join(GROUPS)}. If not, use [marin]."
        )

    def treatment_of(self, material: Material) -> str | None:
        """Of a steel. Where it is unknown, the one that loses most with size."""
        if self.treatment or self.group_of(material) != "steel":
            return self.treatment
        if re.fullmatch(r"S\d{3}[NM]L?", material.name or ""):
            return "fine_grain"
        return "structural" if re.match(r"[SE]\d{3}", material.name or "") else "tempered"

    def size(self, material: Material) -> tuple[float, str]:
        """Kd and its formula, which is empty where there is no rule."""
        group, d = self.group_of(material), self.diameter
        if d is None:
            return 1.0, "no diameter is given"
        if group == "grey_iron":
            return formulas.grey_iron_size_factor(d), f"1.207·({d:g}/7.5)^−0.1922, at most 1"
        if (rule := self.treatment_of(material) or group) not in SIZE:
            return 1.0, ""
        reference, constant = SIZE[rule]
        of_yield = rule in ("structural", "fine_grain")  # their Rm holds further than their Rp
        if material.section and (not of_yield or material.section > reference):
            reference = material.section
        return formulas.size_factor(d, reference, constant), (
            f"{rule}: F({max(d, reference):g})/F({reference:g}), "
            f"F(d) = 1 − 0.7686·{constant:g}·lg(d/7.5)"
        )

    def fatigue_values(self, table: Mapping[str, Any]) -> dict[str, float]:
        """What a [material] table with only static strengths lacks; nothing if it is another."""
        name = self.group or table.get("fkm_group") or FKM_GROUPS.get(str(table.get("kind")))
        group, strength = GROUPS.get(str(name)), table.get("ultimate_strength")
        if group is None or not isinstance(strength, int | float):
            return {}
        limit = table.get("fatigue_limit", group.f_sigma * strength)
        if not isinstance(limit, int | float):
            return {}
        m = min(formulas.mean_sensitivity(group, strength), 1.0)
        limits = {"fatigue_limit": limit, "shear_fatigue_limit": group.f_tau * limit}
        return limits | {"psi_sigma": m, "psi_tau": group.f_tau * m}

    def material(self, given: Material) -> Material:
        """The material with the strengths of this section, and σW, τW, M and Mτ as its limits and
        ψ. Every criterion then starts from the axial limit, so no gradient counts twice."""
        name = self.group_of(given)
        group, nominal = GROUPS[name], self._check(given, name)
        size = self.size(given)[0]
        scale = size * (self.anisotropy or 1.0)
        limit, origin = group.f_sigma * nominal, f"estimate: FKM, axial, {group.f_sigma:g}·Rm"
        own = given.strength.fatigue_limit
        if self.axial_limit:
            limit, origin = self.axial_limit, "given: [fkm] axial_limit"
        elif given.origins["fatigue_limit"] == "given" and own < limit:
            limit, origin = own, f"given, and below FKM's {group.f_sigma:g}·Rm"
        m = formulas.mean_sensitivity(group, scale * nominal)
        values: dict[str, tuple[Any, str]] = {
            "fatigue_limit": (scale * limit, origin),
            "shear_fatigue_limit": (group.f_tau * scale * limit, f"FKM, {group.f_tau:g}·σW"),
            "psi_sigma": (m, f"FKM, M = {group.a_m:g}·Rm/1000 {group.b_m:+g}"),
            "psi_tau": (group.f_tau * m, f"FKM, Mτ = {group.f_tau:g}·M"),
        }
        for key, factor, formula in (
            ("ultimate_strength", scale, "Kd·KA"),
            ("compressive_strength", scale, "Kd·KA"),
            ("yield_strength", scale * size, "Kd²·KA"),
        ):
            if (value := getattr(given, key)) and scale < 1:
                values[key] = factor * value, f"{formula}·{value:g} MPa ({given.origins[key]})"
        numbers = {key: value for key, (value, _) in values.items()}
        brittle = given.strength.brittle or name == "grey_iron"
        doubts = (*(d for d in given.doubts if not _OF_FATIGUE.search(d.message)),)
        doubts += self._material_doubts(given, name, nominal)
        changes = numbers | {
            "strength": replace(
                given.strength, **numbers, curve="linear", brittle=brittle, fkm=True
            ),
            "behaviour": "brittle" if brittle else "ductile",
            "diagram": None,
            "fatigue_test": "axial",
            "limit_cycles": 1e6 if self._endless(given, name) else None,
            "origins": {key: text for key, text in given.origins.items() if key != "diagram"}
            | {key: text for key, (_, text) in values.items()},
            "doubts": doubts,
            "warnings": (
                *(text for text in given.warnings if not _OF_FATIGUE.search(text)),
                *self._unused(given, limit),
                *(doubt.message for doubt in doubts),
            ),
        }
        taken = copy.copy(given)  # constructed anew, it would pass these values off as given
        for key, value in changes.items():
            object.__setattr__(taken, key, value)
        return taken

    @staticmethod
    def _endless(given: Material, name: str) -> bool:
        """Whether the S–N curve falls on past its knee. Stainless steel of no known kind may be
        austenitic."""
        unknown = name == "stainless_steel" and given.kind != "stainless_steel"
        return unknown or GROUPS[name].metal == "aluminium" or not given.unlimited_life

    def _check(self, given: Material, name: str) -> float:
        """Rm,N, if the table suits the material."""
        strength = given.ultimate_strength
        if strength is None:
            raise SettingsError("[fkm] starts from Rm. Give ultimate_strength in [material].")
        if name != "grey_iron" and given.strength.static_strength is None:
            raise SettingsError(
                "[fkm] needs the static check beside it, since its Haigh diagram sets no limit to "
                "the mean stress. Give yield_strength in [material]."
            )
        own = given.fkm_group
        of_kind = {"light_alloy": "aluminium", "titanium": "titanium"}.get(given.kind or "")
        if (metal := GROUPS[own].metal if own else of_kind) and metal != GROUPS[name].metal:
            raise SettingsError(
                f'[fkm] group = "{name}" is another metal than the material, which is '
                f"{given.kind or own}. Leave group out, or change the material."
            )
        if self.treatment and name not in ("steel", "case_hardening_steel", "forging_steel"):
            raise SettingsError(f"[fkm] treatment is for rolled or forged steel, not {name}.")
        if self.axial_limit and self.axial_limit > _MOST_AXIAL * strength:
            raise SettingsError(
                f"[fkm] axial_limit = {self.axial_limit:g} is above {_MOST_AXIAL:g}·Rm. It is the "
                "amplitude in MPa of a reversed axial test, not a range or a bending limit."
            )
        return strength

    def _material_doubts(self, given: Material, name: str, strength: float) -> tuple[Doubt, ...]:
        group, own, found = GROUPS[name], given.fkm_group, []
        if own and GROUPS[own].f_sigma < group.f_sigma:
            cause = f'group = "{name}" has a higher limit than the material\'s own group, {own}.'
            found.append((cause, "Leave group out."))
        if strength > _STRONGEST[group.metal] and not self.axial_limit:
            cause = f"At Rm = {strength:g} MPa the limit of {name} no longer grows with Rm."
            found.append((cause, "Give a measured axial_limit."))
        if self.axial_limit and self.axial_limit > 1.2 * group.f_sigma * strength:
            cause = f"axial_limit is over 20 % above the guideline's {group.f_sigma:g}·Rm."
            found.append((cause, "It must be axial, and for 97.5 % survival."))
        return tuple(Doubt("material", f"[fkm] {cause}", way) for cause, way in found)

    @staticmethod
    def _unused(given: Material, limit: float) -> list[str]:
        """A note on the user's fatigue values that the guideline's replace."""
        if given.strength.fatigue_limit == limit:
            return []
        keys = [key for key in ("fatigue_limit", *_REPLACED) if given.origins.get(key) == "given"]
        note = (
            f"[fkm] takes its limits and mean stress from Rm, so [material] {', '.join(keys)} has "
            "no effect. A measured axial limit goes into [fkm] axial_limit."
        )
        return [note] if keys else []
