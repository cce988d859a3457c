"""The [gost] table: K, the scatter and the S–N curve of a part by GOST 25.504-82."""

from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

import numpy as np

from feapost._frozen import frozen
from feapost.materials.gost.limit import Number, PartLimit
from feapost.materials.gost.table import GostTable
from feapost.materials.gost.warnings import doubts_of, left_out, outside_range, without_effect
from feapost.materials.material import Material
from feapost.materials.route import Gradient, Route, SNLaw, assumed_line
from feapost.materials.steps import Step
from feapost.model.arrays import Floats
from feapost.model.doubts import Doubt
from feapost.model.errors import SettingsError
from feapost.model.strength import Reduction

__all__ = ["Gost", "Step"]

_CREDITS = ("gradient", "gradient_tau", "notch", "notch_sensitivity", "k_sigma", "press_fit")


@frozen(kw_only=True)
class Gost(GostTable, Route):
    """Each method's `gradient` is the mesh's G in 1/mm, one number or one a node.

    It is read only if `needs_mesh_gradient`. None, and a value that is negative or not finite,
    count as 0: no credit. The result is an array only where it depends on an array.

    >>> steel = Material(name="steel-45", ultimate_strength=650)
    >>> round(Gost(roughness_rz=6.3).reduction(steel).k_sigma, 2)
    1.1
    """

    key: ClassVar[str] = "gost"
    title: ClassVar[str] = "GOST 25.504-82"
    knee_cycles: ClassVar[float] = SNLaw.knee_cycles  # NG, GOST 4.2

    @property
    def gradient_credit(self) -> str | None:
        return next((key for key in _CREDITS if getattr(self, key)), None)

    @property
    def adds_notch(self) -> bool:
        return self.stresses == "nominal"

    def for_section(self) -> "Gost":
        if self.needs_mesh_gradient:
            raise SettingsError(
                '[gost] gradient = "mesh" needs a mesh. For one point give a number in 1/mm, or '
                "a notch with its dimensions."
            )
        return replace(self, stresses=self.stresses or "nominal")

    def reduction(self, material: Material, gradient: Gradient = None) -> Reduction:
        """K with K1 and the failure probability folded in: the part's limit is σ₋₁/K."""
        limit, spread = self._calculate(material, gradient)
        return Reduction(spread(limit.applied["σ"]), spread(limit.applied["τ"]))

    def formula_k(self, material: Material, gradient: Gradient = None) -> Reduction:
        """K of formulas (2) and (5) alone, which sets the slope of the S–N curve."""
        limit, spread = self._calculate(material, gradient)
        return Reduction(spread(limit.k["σ"]), spread(limit.k["τ"]))

    def variation(self, material: Material, gradient: Gradient = None) -> float | Floats | None:
        """The coefficient of variation of the part's limit, (34); None if it is unknown."""
        limit, spread = self._calculate(material, gradient)
        return None if limit.variation is None else spread(limit.variation)

    def quantile_factor(self, material: Material, gradient: Gradient = None) -> float | Floats:
        """1 + zP·v of (31): `reduction` times this is the median part's."""
        limit, spread = self._calculate(material, gradient)
        return spread(limit.quantile)

    def steps(self, material: Material, gradient: float | None = None) -> list[Step]:
        """The calculation line by line. Every value is finite: Θ is left out where G = 0."""
        limit, _ = self._calculate(material, gradient)
        steps = limit.steps()
        if material.ultimate_strength is not None:
            slope = float(self.slope(material, limit.k["σ"]))
            steps.append(Step("m", "GOST (46), (47): (5 + σu/80)/K(σ)", slope))
            steps.append(Step("NG", "GOST 4.2", self.knee_cycles, "cycles"))
        return steps

    def doubts(self, material: Material) -> tuple[Doubt, ...]:
        return tuple(doubts_of(self, material))

    def warnings(self, material: Material) -> tuple[str, ...]:
        """The doubts' messages, then the notes."""
        limit, _ = self._calculate(material, None)
        found = [*outside_range(self), *left_out(self, material, limit)]
        notes = (f"[gost] {text}" for text in (*found, *without_effect(self)))
        return (*(doubt.message for doubt in self.doubts(material)), *notes)

    def assumed(self, material: Material) -> str | None:
        finish = None if self.given("roughness_rz", "corrosion") else "roughness_rz"
        size = None if self.given("diameter", "perimeter", "press_fit") else "diameter"
        return assumed_line(finish, size, " in [gost]")

    def _calculate(
        self, material: Material, gradient: Gradient
    ) -> tuple[PartLimit, Callable[[Number], Number]]:
        """The calculation, and the function that takes one of its values to every node."""
        nodal = np.asarray(gradient if self.needs_mesh_gradient and gradient is not None else 0.0)
        credited = (nodal > 0) & (nodal < np.inf)
        if nodal.ndim == 0:
            return PartLimit(self, material, float(nodal) if credited else 0.0), float
        # Most nodes are interior, with G = 0: compute that value once, in place 0.
        where = np.flatnonzero(credited)

        def spread(values: Number) -> Number:
            if np.ndim(values) == 0:
                return float(values)
            everywhere = np.full(nodal.shape, values[0])
            everywhere.put(where, values[1:])
            return everywhere

        distinct = np.concatenate(([0.0], nodal.take(where)))
        return PartLimit(self, material, distinct), spread
