"""The [fkm] table as a route from the specimen to the part."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np

from feapost._frozen import frozen
from feapost.materials.fkm import formulas, groups
from feapost.materials.fkm.groups import GROUPS
from feapost.materials.fkm.table import FkmTable
from feapost.materials.material import Material
from feapost.materials.route import Gradient, Route, SNLaw, assumed_line
from feapost.materials.steps import Step
from feapost.model.arrays import Floats
from feapost.model.doubts import Doubt
from feapost.model.errors import SettingsError
from feapost.model.strength import Reduction

_THROUGH_HARDENED = 16.0  # mm; the section of a steel's standard values


@frozen(kw_only=True)
class Fkm(FkmTable, Route):
    """Each method takes the material that `material` has returned.

    >>> table = Fkm(roughness_rz=25, gradient=0.172)
    >>> steel = table.material(Material(kind="steel", ultimate_strength=473, yield_strength=300))
    >>> round(table.reduction(steel).k_sigma, 3)
    0.979
    """

    key: ClassVar[str] = "fkm"
    title: ClassVar[str] = "FKM guideline, local stresses"

    @property
    def needs_mesh_gradient(self) -> bool:
        return self.gradient == "mesh"

    @property
    def gradient_credit(self) -> str | None:
        return next((key for key in ("gradient", "gradient_tau") if getattr(self, key)), None)

    def for_section(self) -> Route:
        raise SettingsError(
            "[fkm] assesses local stresses, and `point` takes nominal ones. Put the local "
            "stresses in a table of one row for `feapost run`, or use [marin] or [gost]."
        )

    def check_run(self, criteria: Collection[str], has_history: bool) -> None:
        if has_history:
            raise SettingsError(
                "[fkm] assesses cycles, and does not count a [history]. Give the load as [[duty]] "
                "blocks, or use [marin] or [gost] in its place."
            )
        if missing := [f'"{name}"' for name in ("fkm", "static") if name not in criteria]:
            raise SettingsError(
                f"[fkm] needs {' and '.join(missing)} in [method] criteria. Add to the list, or "
                "leave criteria out."
            )

    def reduction(self, material: Material, gradient: Gradient = None) -> Reduction:
        """KWK/KT,D."""
        heat = self._temperature_factor(material)
        k = [self._factors(material, gradient, shear)[-1] / heat for shear in (False, True)]
        return Reduction(*(each if each.ndim else float(each) for each in k))  # type: ignore[arg-type]

    def steps(self, material: Material, gradient: float | None = None) -> list[Step]:
        name, own, (size, rule) = self.group_of(material), material.strength, self.size(material)
        group, origins = GROUPS[name], material.origins
        steps = [
            Step("Kd", rule or f"no rule for {name}", size),
            Step("KA", "given" if self.anisotropy else "along the grain", self.anisotropy or 1.0),
            Step("Rm", f"Kd·KA·Rm,N, group {name}", own.ultimate_strength or 0.0, "MPa"),
            Step("σW", origins["fatigue_limit"], own.fatigue_limit, "MPa"),
            Step("τW", origins["shear_fatigue_limit"], own.shear_fatigue_limit, "MPa"),
            Step("Mσ", origins["psi_sigma"], own.psi_sigma),
            Step("Mτ", origins["psi_tau"], own.psi_tau),
            Step("K̃f", "the group's estimate", group.notch),
            Step("KNL", "1 but for grey iron", self._non_linear(material)),
        ]
        for s, f in (("σ", ""), ("τ", "fWτ·")):
            rough, *nodal = self._factors(material, gradient, s == "τ")
            g, support, design = (float(each) for each in nodal)
            formula = f"1 − {f}{group.a_r:g}·lg Rz·lg(2·Rm/{group.least_strength:g})"
            steps += [
                Step(f"KR,{s}", formula if self.roughness_rz else "polished", rough),
                Step(f"G{s}", "the relative stress gradient", g, "1/mm"),
                Step(f"n{s}", f"Stieler, with 10^−({group.a_g:g} + {f}Rm/{group.b_g:g})", support),
                Step(f"KWK,{s}", f"[1 + (1/KR,{s} − 1)/K̃f]/(n{s}·KNL)", design),
            ]
        at = "room temperature" if self.temperature is None else f"{self.temperature:g} °C"
        return [*steps, Step("KT,D", f"at {at}; K = KWK/KT,D", self._temperature_factor(material))]

    def sn_law(self, material: Material) -> SNLaw:
        return SNLaw(
            groups.KNEE_CYCLES,
            "FKM",
            "FKM: 5 for normal stress, 8 for shear, and between them for both",
            steel_only=False,
            shear_slope=groups.SHEAR_SLOPE,
            second_slope=None if material.unlimited_life else groups.SECOND_SLOPE,
        )

    def slope(self, material: Material, k: float | Floats) -> float:
        return groups.SLOPE

    def assumed(self, material: Material) -> str | None:
        finish = None if self.roughness_rz else "roughness_rz"
        return assumed_line(finish, None if self.diameter else "diameter", " in [fkm]")

    def doubts(self, material: Material) -> tuple[Doubt, ...]:
        name = self.group_of(material)
        hardened = name in ("case_hardening_steel", "forging_steel")
        section = material.section or (_THROUGH_HARDENED if hardened else None)
        if self.diameter and section and self.diameter > section and not self.size(material)[1]:
            cause = (
                f"[fkm] There is no size factor for {name}, and the material's strength holds up "
                f"to {section:g} mm, not {self.diameter:g}."
            )
            way_out = "Give [material] the strengths of the part's own section, and that section."
            return (Doubt("material", cause, way_out),)
        return ()

    def warnings(self, material: Material) -> tuple[str, ...]:
        notes = []
        if not self.size(material)[1] and not material.section:
            notes.append(
                f"[fkm] diameter has no effect on {self.group_of(material)}. Give [material] the "
                "strengths of the part's own section."
            )
        if self._temperature_factor(material) < 1:
            notes.append(
                "[fkm] temperature lowers the fatigue strength only. The static check has the "
                "strengths at room temperature, and creep is not assessed."
            )
        if not material.unlimited_life:
            notes.append(
                "[fkm] This metal has no unlimited life: safety_factor_fkm is for 1e6 cycles. For "
                "more, give [life] design_cycles and gate on the factor at that life."
            )
        return (*super().warnings(material), *notes)

    def _factors(
        self, material: Material, mesh: Gradient, shear: bool
    ) -> tuple[float, Floats, Floats, Floats]:
        """KR, G, n and KWK."""
        group, strength = GROUPS[self.group_of(material)], material.ultimate_strength or 0.0
        share = group.f_tau if shear else 1.0
        given = mesh if isinstance(self.gradient, str) else self.gradient
        if shear and self.gradient_tau is not None:
            given = self.gradient_tau
        gradient = np.nan_to_num(0.0 if given is None else given, posinf=0.0)
        rough = formulas.roughness_factor(group, strength, self.roughness_rz or 1.0, share)
        support = formulas.support_factor(group, strength, gradient, share)
        design = formulas.design_factor(group, rough, support, self._non_linear(material))
        return rough, gradient, support, design

    def _non_linear(self, material: Material) -> float:
        if self.group_of(material) != "grey_iron":
            return 1.0
        scale = self.size(material)[0] * (self.anisotropy or 1.0)
        return formulas.grey_iron_factor(round((material.ultimate_strength or 0.0) / scale, 6))

    def _temperature_factor(self, material: Material) -> float:
        if self.temperature is None:
            return 1.0
        name, fine = self.group_of(material), self.treatment_of(material) == "fine_grain"
        heat = groups.FINE_GRAIN_HEAT if fine else GROUPS[name].heat
        if not heat.lowest <= self.temperature <= heat.highest:
            raise SettingsError(
                f"[fkm] temperature = {self.temperature:g} is outside the {heat.lowest:g} to "
                f"{heat.highest:g} °C that the factor covers for {name}. If it is in °C, leave it "
                "out, and give strengths and an axial_limit measured at that temperature."
            )
        return formulas.temperature_factor(heat, self.temperature)
