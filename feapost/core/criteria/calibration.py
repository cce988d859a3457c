"""What Dang Van, Crossland and Findley share: their form, and its fit to σ₋₁ and τ₋₁.

Each is a weighted sum of a shear amplitude, a tension amplitude and a mean tension:

    1/n = w_shear·shear + w_amplitude·amplitude + w_mean·mean

The first two weights are fitted to the part's limits, σ₋₁/Kσ and τ₋₁/Kτ, and the third to the
material's, so that K acts on amplitudes only. With K = 1 the sum is the published criterion.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from feapost._frozen import frozen
from feapost.core.algebra.tensor import larger
from feapost.model.arrays import Fields, Floats
from feapost.model.errors import InputError
from feapost.model.fields import Named
from feapost.model.strength import Reduction, Strength
from feapost.runtime.jit import inline


class Calibration(NamedTuple):
    """The published form, shear + sensitivity·tension ≤ limit."""

    sensitivity: float
    limit: float  # MPa


def kernel_cases(cases: Floats, title: str) -> Floats:
    """The cases (c, n, 6) as the kernels of the criterion `title` take them."""
    if cases.ndim != 3 or len(cases) < 2 or cases.shape[2] != 6:
        raise InputError(
            f"{title} needs two or more load cases of shape (nodes, 6), not {cases.shape}."
        )
    cases = np.ascontiguousarray(cases, np.float64).view()
    cases.flags.writeable = False  # a writable array would be compiled for a second time
    return cases


@frozen
class Form:
    """One criterion's names, range of σ₋₁/τ₋₁, and fit."""

    title: str
    fields: tuple[str, str, str]  # shear, tension amplitude, mean tension
    symbols: tuple[str, str, str]
    lowest: float
    highest: float
    fit: Callable[[Any, Any], tuple[Any, Any]]  # 1/σ₋₁, 1/τ₋₁ → weights of shear and tension

    def _fitted(self, per_sigma: Any, per_tau: Any) -> tuple[Any, Any]:
        """Outside the range, the limit that is too high is lowered until the ratio is inside."""
        shear, tension = self.fit(
            np.maximum(per_sigma, per_tau / self.highest),
            np.maximum(per_tau, per_sigma * self.lowest),
        )
        return shear, np.maximum(tension, 0.0)  # at the top of the range it rounds either way

    def weights(self, strength: Strength, reduction: Reduction) -> tuple[Any, Any, float]:
        """Of the shear, the tension amplitude and the mean, in 1/MPa; the first two as K is."""
        per_sigma, per_tau = 1 / strength.fatigue_limit, 1 / strength.shear_fatigue_limit
        shear, amplitude = self._fitted(
            np.multiply(reduction.k_sigma, per_sigma, dtype=np.float64),
            np.multiply(reduction.k_tau, per_tau, dtype=np.float64),
        )
        return shear, amplitude, float(self._fitted(per_sigma, per_tau)[1])

    def calibration(self, strength: Strength) -> Calibration:
        shear, _, tension = self.weights(strength, Reduction())
        with np.errstate(divide="ignore"):
            return Calibration(float(tension / shear), float(1 / shear))

    def objection(self, strength: Strength) -> str | None:
        sigma, tau = strength.fatigue_limit, strength.shear_fatigue_limit
        ratio = sigma / tau
        notes = []
        if self.ignores_mean(strength):
            notes.append(
                f"{self.title} needs σ₋₁/τ₋₁ below {self.highest:.3g}, and this material has "
                f"{ratio:.3g}. It is fitted to τ₋₁ = {tau:.4g} MPa and σ₋₁ = "
                f"{self.highest * tau:.4g} MPa, which is safe in reversed tension and torsion, but "
                "it then ignores mean stress: keep 'birger' among the criteria."
            )
        elif ratio <= 1:
            done = (
                f"It is fitted to σ₋₁ = τ₋₁ = {sigma:.4g} MPa, which is safe in reversed tension "
                "and torsion, and judges by the normal stress alone."
                if self.lowest
                else "It is fitted to both limits all the same."
            )
            notes.append(
                f"{self.title} needs σ₋₁/τ₋₁ above 1, and this material has {ratio:.3g}. {done}"
            )
        if strength.brittle:
            notes.append(
                f"{self.title} assumes that cracks start in shear, and this material is brittle. "
                "The criterion is applied unchanged: keep 'birger' or 'gough_pollard', which have "
                "brittle forms, among the criteria."
            )
        return " ".join(notes) or None

    def ignores_mean(self, strength: Strength) -> bool:
        return strength.fatigue_limit / strength.shear_fatigue_limit >= self.highest

    def working(
        self, values: Mapping[str, Any], strength: Strength, reduction: Reduction
    ) -> list[str]:
        """The weights, and the sum at one node, whose K are the numbers in `reduction`."""
        sigma, tau = strength.fatigue_limit, strength.shear_fatigue_limit
        k_sigma, k_tau = (np.asarray(k).item() for k in (reduction.k_sigma, reduction.k_tau))
        weights = [np.asarray(weight).item() for weight in self.weights(strength, reduction)]
        terms = [float(values[name]) for name in self.fields]
        lines = [
            f"amplitude weights from σ₋₁/Kσ = {sigma / k_sigma:.4g} MPa and τ₋₁/Kτ = "
            f"{tau / k_tau:.4g} MPa; mean weight from σ₋₁ = {sigma:.4g} MPa and τ₋₁ = {tau:.4g} MPa"
        ]
        ratio = sigma / k_sigma / (tau / k_tau)
        if not self.lowest <= ratio <= self.highest:
            lowered = "σ₋₁/Kσ" if ratio > self.highest else "τ₋₁/Kτ"
            lines.append(f"the part's ratio, {ratio:.4g}, is out of range, so {lowered} is lowered")
        total = sum(weight * term for weight, term in zip(weights, terms, strict=True))
        formula = " + ".join(f"{w:.5g}·{s}" for w, s in zip(weights, self.symbols, strict=True))
        numbers = " + ".join(f"{w * t:.4g}" for w, t in zip(weights, terms, strict=True))
        outcome = ", taken as 0" if total < 0 else ""
        return [*lines, f"1/n = {formula} = {numbers.replace('+ -', '- ')} = {total:.4g}{outcome}"]

    def prepare(
        self, cases: Floats, strength: Strength, reduction: Reduction
    ) -> tuple[Floats, Floats, Floats]:
        """The kernels' arguments: cases (c, n, 6), weights (3, n) and room for results (4, n)."""
        cases = kernel_cases(cases, self.title)
        weights = np.empty((3, cases.shape[1]))
        weights[0], weights[1], weights[2] = self.weights(strength, reduction)
        return cases, weights, np.empty((4, cases.shape[1]), np.float32)

    def named(self, out: Floats) -> Fields:
        return dict(zip(("utilisation", *map(Named, self.fields)), out, strict=True))


@inline
def store(
    out: Floats, weights: Floats, node: int, terms: tuple[float, float, float], poison: float
) -> None:
    """Write a node's utilisation and its terms. `poison` is 0, or NaN where there is no result."""
    total = weights[0, node] * terms[0] + weights[1, node] * terms[1] + weights[2, node] * terms[2]
    out[0, node] = larger(0.0, total) + poison
    out[1, node] = terms[0] + poison
    out[2, node] = terms[1] + poison
    out[3, node] = terms[2] + poison
