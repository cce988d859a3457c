"""Yield or fracture at the highest load, Gots (60), and the book's foil, Gots (71)."""

import math

import numpy as np

from feapost.core.algebra.tensor import combine, larger, mises_product, mises_squared, smaller
from feapost.core.criteria.mean_stress import equivalent_amplitude
from feapost.core.pair.block import (
    AMPLITUDE,
    AMPLITUDE_SQUARED,
    BLOCK,
    CASE_PRINCIPALS,
    HALF,
    HIGH_MISES,
    K_SIGMA,
    MEAN,
    MISES_RANGE,
    STATIC,
    Coefficients,
    get_tensor,
)
from feapost.model.arrays import Floats
from feapost.runtime.jit import kernel, stage


@stage
def static(wide: Floats, narrow: Floats, c: Coefficients) -> None:
    """The utilisation: von Mises over yield, or for brittle materials σ1 and −σ3 over strength."""
    for i in range(BLOCK):
        amplitude, mean = get_tensor(wide, AMPLITUDE + i), get_tensor(wide, MEAN + i)
        cross = 2.0 * abs(mises_product(amplitude, mean))
        narrow[HIGH_MISES + i] = wide[AMPLITUDE_SQUARED + i] + mises_squared(mean) + cross
    for i in range(BLOCK):
        narrow[HIGH_MISES + i] = math.sqrt(narrow[HIGH_MISES + i])
        narrow[STATIC + i] = narrow[HIGH_MISES + i] * c.per_tension
    if c.brittle:
        for i in range(BLOCK):
            at = CASE_PRINCIPALS + i
            tension = np.float32(larger(wide[at], wide[at + 2 * BLOCK]))
            compression = -np.float32(smaller(wide[at + BLOCK], wide[at + 3 * BLOCK]))
            narrow[STATIC + i] = larger(tension * c.per_tension, compression * c.per_compression)


@kernel
def mises_range(wide: Floats, narrow: Floats, c: Coefficients) -> None:
    """The utilisation with the amplitude and the mean of the two von Mises values."""
    for i in range(BLOCK):
        amplitude, mean = get_tensor(wide, AMPLITUDE + i), get_tensor(wide, MEAN + i)
        side = math.copysign(1.0, -mises_product(amplitude, mean))
        high = narrow[HIGH_MISES + i]
        low = math.sqrt(np.float32(mises_squared(combine(mean, side, amplitude))))
        swing, level = narrow[K_SIGMA + i] * HALF * (high - low), HALF * (high + low) + c.residual
        equivalent = equivalent_amplitude(swing, level, c.psi_sigma, c, c.curved)
        narrow[MISES_RANGE + i] = equivalent * c.per_sigma_limit
