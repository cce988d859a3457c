"""The [marin] table: Se = ka·kb·kc·kd·ke·Se′, and Shigley's S–N line."""

import math
from typing import ClassVar

import numpy as np

from feapost._frozen import frozen
from feapost.materials.marin import factors
from feapost.materials.marin.specimen import strength_fraction
from feapost.materials.marin.table import MarinTable
from feapost.materials.marin.warnings import doubts_of, notes_of
from feapost.materials.material import Material
from feapost.materials.route import Gradient, Route, SNLaw, assumed_line
from feapost.materials.steps import Step
from feapost.model.arrays import Floats
from feapost.model.doubts import Doubt
from feapost.model.strength import Reduction

_LINE = SNLaw(1e6, "estimate: Shigley 6-8", "estimate: Shigley (6-15), 3/lg(f·σu/Se), 3 to 30")


@frozen(kw_only=True)
class Marin(MarinTable, Route):
    """
    >>> steel = Material(kind="steel", ultimate_strength=690, fatigue_limit=345)
    >>> round(345 / Marin(finish="machined", diameter=32).reduction(steel).k_sigma, 1)
    235.5
    """

    key: ClassVar[str] = "marin"
    title: ClassVar[str] = "Marin's factors"

    def reduction(self, material: Material, gradient: Gradient = None) -> Reduction:
        found = {step.name: step.value for step in self.steps(material)}
        return Reduction(found["Kσ"], found["Kτ"])

    def steps(self, material: Material, gradient: float | None = None) -> list[Step]:
        sizes = self._sizes()
        rest = [
            factors.load(self, material),
            factors.temperature(self, material),
            factors.reliability(self),
        ]
        steps = [factors.surface(self, material), *sizes, *rest]
        found = {step.name: step.value for step in steps}
        common = math.prod(found[name] for name in ("ka", "kc", "kd", "ke"))
        for side, notch, size in (
            ("σ", self.k_sigma or 1, "kb"),
            ("τ", self.k_tau or self.k_sigma or 1, "kbτ" if "kbτ" in found else "kb"),
        ):
            formula = f"{notch:g}/(ka·{size}·kc·kd·ke)"
            steps.append(Step(f"K{side}", formula, notch / (common * found[size])))
        limit = material.strength.fatigue_limit * common * found["kb"]
        origin = material.origins["fatigue_limit"]
        formula = f"Shigley (6-18): ka·kb·kc·kd·ke·σ₋₁ (σ₋₁: {origin})"
        return [*steps[:-2], Step("Se", formula, limit, "MPa"), *steps[-2:]]

    def _sizes(self) -> list[Step]:
        if self.loading == "axial":
            return [Step("kb", "1: axial load, Shigley (6-21)", 1.0)]
        if (section := factors.equivalent_diameter(self)) is None:
            return [Step("kb", "1: no size is given", 1.0)]
        steps = [section, factors.size(section.value)]
        if self.diameter is not None and self.rotating is False:  # torsion loads the whole rim
            steps.append(factors.size(self.diameter, "kbτ", "d"))
        return steps

    def doubts(self, material: Material) -> tuple[Doubt, ...]:
        return tuple(doubts_of(self, material))

    def warnings(self, material: Material) -> tuple[str, ...]:
        notes = (f"[marin] {text}" for text in notes_of(self, material))
        return (*super().warnings(material), *notes)

    def assumed(self, material: Material) -> str | None:
        finish = self.given("finish", "roughness_ra", "roughness_rz")
        size = self.given("diameter", "width") or self.loading == "axial"
        return assumed_line(None if finish else "--finish", None if size else "--diameter")

    def sn_law(self, material: Material) -> SNLaw:
        return _LINE if _has_line(material) else super().sn_law(material)

    def slope(self, material: Material, k: float | Floats) -> float | Floats:
        """Of the line from f·σu at 10³ cycles to Se at 10⁶."""
        if material.ultimate_strength is None or not _has_line(material):
            return super().slope(material, k)
        hot = material.ultimate_strength * factors.temperature(self, material).value
        span = strength_fraction(hot) * hot * k / material.strength.fatigue_limit
        return 3 / np.maximum(np.log10(span), 0.1)


def _has_line(material: Material) -> bool:
    return factors.is_plain_steel(material) and material.unlimited_life
