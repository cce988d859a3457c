"""Cycles to failure from the local strain range, GOST (65)–(67) and 5.6.5."""

from typing import NamedTuple

import numpy as np

from feapost._frozen import frozen
from feapost.core.algebra.power_sum import power_sum_root
from feapost.core.life.neuber import Deformation
from feapost.model.arrays import Floats

FIRST_LOADING = 0.25  # cycles: the shortest life
MEAN_STRESS_FROM = 1e4  # cycles; shorter lives do not feel the mean stress, 5.6.5
_COFFIN_UP_TO = 5e3  # cycles, 5.6.2


class StrainResult(NamedTuple):
    peak_strain: Floats
    spent: Floats  # the part of the ductility that the first loading took
    equivalent: Floats
    life_with_mean: Floats
    life: Floats


@frozen
class StrainLife:
    """With ε the strain range and εp its plastic part, by `equation`:

    coffin (65)   εp = C·N^−μ
    langer (66)   ε = C·N^−μ + 2σ₋₁/E
    manson (67)   ε = B·N^−0.12 + D^0.6·N^−0.6
    """

    deformation: Deformation
    equation: str
    ductility: float  # εf
    plastic: float  # C or D
    elastic: float  # 2σ₋₁/E or B
    exponent: float  # μ; not read by (67)

    def assess(self, amplitude: Floats, equivalent: Floats, peak: Floats) -> StrainResult:
        """From elastic stresses in MPa: the amplitude, the fully reversed amplitude that holds
        the mean stress too (never the smaller of the two), and the highest of the cycle."""
        peak_strain = self.deformation.static_strain(peak)
        spent = np.where(peak_strain > self.ductility / 4, peak_strain, 0.0)
        plastic = np.maximum(self.plastic - spent, 0.0)
        with_mean = self._cycles(equivalent, plastic)
        # The symmetric cycle lives longer, so it can matter only where the mean does not count.
        life, short = with_mean.copy(), (with_mean < MEAN_STRESS_FROM) & (amplitude < equivalent)
        life[short] = np.minimum(self._cycles(amplitude[short], plastic[short]), MEAN_STRESS_FROM)
        life = np.where(plastic > 0, np.maximum(life, FIRST_LOADING), FIRST_LOADING)
        return StrainResult(peak_strain, spent, equivalent, with_mean, life)

    def _cycles(self, amplitude: Floats, plastic: Floats) -> Floats:
        strain = self.deformation.strain_amplitude(amplitude)
        swing = np.maximum(2 * strain, 1e-30)
        if self.equation == "manson":
            return 1 / power_sum_root(self.elastic / swing, 0.12, plastic**0.6 / swing, 0.6)
        langer = self._coffin(swing - self.elastic, plastic)
        if self.equation == "langer":
            return langer
        recovered = 2 * self.deformation.stress(amplitude, strain) / self.deformation.modulus
        # Ours: (66), which has the same C and μ, takes over where (65) ends.
        coffin = self._coffin(swing - recovered, plastic)
        return np.minimum(coffin, np.maximum(langer, _COFFIN_UP_TO))

    def _coffin(self, swing: Floats, plastic: Floats) -> Floats:
        return np.where(swing > 0, (plastic / swing) ** (1 / self.exponent), np.inf)
