"""The coefficients that the criteria take: a material's strengths and the part's reduction."""

from typing import Literal

from feapost._frozen import frozen
from feapost.model.arrays import Floats

MeanCurve = Literal["linear", "gerber", "elliptic", "oding"]


@frozen
class Strength:
    """A material's values in MPa, complete and checked.

    `curve` and ψ turn an amplitude a (K included) and a mean m into the equivalent fully reversed
    amplitude, along the proportional load ray:

        linear     a + ψ·m
        gerber     a/2 + sqrt((a/2)² + (ψ·m)²)
        elliptic   sqrt(a² + (ψ·m)²)
        oding      sqrt(a² + a·ψ·m)
    """

    fatigue_limit: float
    shear_fatigue_limit: float
    psi_sigma: float
    psi_tau: float
    curve: MeanCurve = "linear"
    brittle: bool = False
    yield_strength: float | None = None
    ultimate_strength: float | None = None
    compressive_strength: float | None = None
    fkm: bool = False  # the limits and ψ are the FKM guideline's σW, τW, M and Mτ

    @property
    def ratio(self) -> float:
        """r = σ₋₁/τ₋₁, clamped to [1, 2]."""
        return min(max(self.fatigue_limit / self.shear_fatigue_limit, 1.0), 2.0)

    @property
    def static_strength(self) -> float | None:
        """What the static factor is measured against."""
        return self.ultimate_strength if self.brittle else self.yield_strength


@frozen(eq=False)
class Reduction:
    """What makes the part weaker than the specimen. Each K is one number, or one a node.

    K multiplies amplitudes only: the part's fatigue limit is the material's divided by K.
    """

    k_sigma: float | Floats = 1.0
    k_tau: float | Floats = 1.0
    residual_stress: float = 0.0  # MPa, equal in every direction along the surface
