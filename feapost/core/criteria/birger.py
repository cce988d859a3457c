"""Birger's equivalent amplitude, Gots (62), (63)."""

import math

import numpy as np

from feapost.core.algebra.tensor import larger, mises_squared
from feapost.core.criteria.mean_stress import equivalent_amplitude
from feapost.core.pair.block import (
    AMPLITUDE,
    AMPLITUDE_PRINCIPALS,
    AMPLITUDE_SQUARED,
    BIRGER,
    BIRGER_AMPLITUDE,
    BIRGER_EQUIVALENT,
    BIRGER_MEAN,
    BLOCK,
    CASE_PRINCIPALS,
    K_SIGMA,
    MEAN_PRINCIPALS,
    Coefficients,
    get_tensor,
)
from feapost.model.arrays import Floats
from feapost.runtime.jit import inline, stage

ROOT3 = math.sqrt(3.0)


@inline
def brittle_amplitude(intensity: float, largest: float, ratio: float) -> float:
    """[(r − 1)·σia + (√3 − r)·σ1a] / (√3 − 1), with σ1a the largest |principal stress| of A."""
    return larger(0.0, (ratio - 1.0) * intensity + (ROOT3 - ratio) * largest) * (1 / (ROOT3 - 1))


@stage
def birger(wide: Floats, narrow: Floats, c: Coefficients) -> None:
    """σia, σ1m, σae = Kσ·σia + ψσ·max(σ1m, 0), and the utilisation σae/σ₋₁."""
    for i in range(BLOCK):
        wide[AMPLITUDE_SQUARED + i] = mises_squared(get_tensor(wide, AMPLITUDE + i))
        narrow[BIRGER_AMPLITUDE + i] = math.sqrt(np.float32(wide[AMPLITUDE_SQUARED + i]))
    if c.brittle:
        for i in range(BLOCK):
            at = AMPLITUDE_PRINCIPALS + i
            largest = larger(wide[at], -wide[at + BLOCK])
            intensity = narrow[BIRGER_AMPLITUDE + i]
            narrow[BIRGER_AMPLITUDE + i] = brittle_amplitude(intensity, largest, c.ratio)
    if c.peak:
        for i in range(BLOCK):
            one, two = wide[CASE_PRINCIPALS + i], wide[CASE_PRINCIPALS + 2 * BLOCK + i]
            narrow[BIRGER_MEAN + i] = np.float32(larger(one, two)) + c.residual
    else:
        for i in range(BLOCK):
            narrow[BIRGER_MEAN + i] = wide[MEAN_PRINCIPALS + i] + c.residual
    for i in range(BLOCK):
        amplitude = narrow[K_SIGMA + i] * narrow[BIRGER_AMPLITUDE + i]
        equivalent = equivalent_amplitude(
            amplitude, narrow[BIRGER_MEAN + i], c.psi_sigma, c, c.curved
        )
        narrow[BIRGER_EQUIVALENT + i] = equivalent
        narrow[BIRGER + i] = equivalent * c.per_sigma_limit
