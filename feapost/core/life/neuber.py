"""Neuber's rule, GOST (55), (56), on the static and cyclic curves of GOST (57)–(61)."""

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats


@frozen
class Deformation:
    """Linear up to `limit`, then σ̄ = ē^h (power law) or σ̄ = 1 − h + h·ē (bilinear).

    A bar marks a value over its value at the limit. The cyclic curve has the same form in
    amplitudes, with its own h; ranges are twice the amplitudes. Stresses are in MPa.
    """

    modulus: float
    limit: float
    hardening: float  # h of the static curve
    bilinear: bool
    loop_width: float | None = None  # Ā·F(k); None takes the static curve, doubled

    def static_strain(self, elastic: Floats) -> Floats:
        """The strain at the first loading to the elastically computed stress `elastic`."""
        return self._strain(elastic, self.hardening)

    def strain_amplitude(self, elastic: Floats) -> Floats:
        """The strain amplitude for the elastically computed stress amplitude `elastic`."""
        return self._strain(elastic, self.cyclic_hardening(elastic))

    def stress(self, elastic: Floats, strain: Floats) -> Floats:
        """The stress that goes with either strain: σ·e = elastic²/E."""
        return elastic**2 / (self.modulus * np.maximum(strain, np.finfo(float).tiny))

    def cyclic_hardening(self, elastic: Floats) -> float | Floats:
        """m(k) of (58)–(60), after a first loading to the same amplitude; or ET(k) of (61)."""
        if self.loop_width is None:
            return self.hardening
        half_width = self.loop_width / 2
        if self.bilinear:
            return self.hardening / (self.hardening + half_width)
        # At the limit the formula is 0/0. Its value there does not matter, but must be finite.
        beyond = np.maximum(self.static_strain(elastic) * self.modulus / self.limit - 1, 1e-12)
        log_stress = self.hardening * np.log1p(beyond)
        return log_stress / np.log1p(np.expm1(log_stress) + half_width * beyond)

    def _strain(self, elastic: Floats, h: float | Floats) -> Floats:
        """Solve σ̄·ē = (elastic/limit)² on the curve with hardening `h`."""
        ratio = elastic / self.limit
        product = ratio**2
        if self.bilinear:
            plastic = 2 * product / (1 - h + np.sqrt((1 - h) ** 2 + 4 * h * product))
        else:
            plastic = product ** (1 / (1 + h))
        return np.where(ratio > 1, plastic, ratio) * (self.limit / self.modulus)
