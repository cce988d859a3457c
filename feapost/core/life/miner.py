"""The S–N curve, GOST (45), and Miner's sum over the blocks of a duty.

Stress enters as the utilisation u, the equivalent amplitude over the fatigue limit. Arrays are
(blocks, nodes) or (nodes,), float64 and finite. Zero and huge stresses pass through infinities
on purpose, so call these under `np.errstate(all="ignore")`.
"""

import numpy as np

from feapost._frozen import frozen
from feapost.core.algebra.power_sum import power_sum_root
from feapost.model.arrays import Floats


@frozen
class SNCurve:
    """N = NG·u^−m above the knee. Below it, by `rule`: no damage ("original"), the same slope
    ("elementary"), or the slope 2m − 1 ("haibach"), or `second` times m ("second_slope")."""

    knee_cycles: float
    rule: str
    second: float = 1.0

    def life(self, utilisation: Floats, slope: Floats) -> Floats:
        """Cycles to failure at a constant amplitude; infinite where it does no damage."""
        above = utilisation > 1
        power = np.where(above, slope, self._lower_slope(slope))
        life = self.knee_cycles * utilisation**-power
        return np.where(above, life, np.inf) if self.rule == "original" else life

    def utilisation(self, life: Floats, slope: Floats) -> Floats:
        """The inverse of `life`. Under the original rule the sloped line is extended."""
        power = np.where(life < self.knee_cycles, slope, self._lower_slope(slope))
        return (self.knee_cycles / life) ** (1 / power)

    def load_factor(self, utilisation: Floats, cycles: Floats, slope: Floats) -> Floats:
        """The factor on all loads at which Σ cycles/N reaches 1; infinite without load."""
        highest = utilisation.max(axis=0)
        # The unknown is the highest block's utilisation, so that no power overflows.
        level = utilisation / highest
        share = np.broadcast_to(cycles / self.knee_cycles, level.shape)
        if self.rule == "elementary":
            root = (share * level**slope).sum(axis=0) ** (-1 / slope)
        else:
            if len(level) > 1:  # in the order in which a growing load takes them over the knee
                order = np.argsort(-level, axis=0)
                level, share = (np.take_along_axis(x, order, axis=0) for x in (level, share))
            upper = np.cumsum(share * level**slope, axis=0)
            if self.rule == "original":
                # The first j blocks break the part once all are over the knee and sum to 1.
                root = np.maximum(upper ** (-1 / slope), 1 / level).min(axis=0)
            else:
                root = self._two_slope_root(level, share, upper, slope)
        return np.where(highest > 0, root / highest, np.inf)

    def _lower_slope(self, slope: Floats) -> Floats:
        if self.rule == "second_slope":
            return self.second * slope
        return 2 * slope - 1 if self.rule == "haibach" else slope

    def _two_slope_root(self, level: Floats, share: Floats, upper: Floats, slope: Floats) -> Floats:
        """With j blocks over the knee, the damage is upper[j]·x^m + lower[j]·x^(2m − 1)."""
        flatter, none = self._lower_slope(slope), np.zeros_like(level[:1])
        upper = np.concatenate([none, upper])
        lower = np.concatenate([np.cumsum((share * level**flatter)[::-1], axis=0)[::-1], none])
        at_knees = upper[1:] * level**-slope + lower[1:] * level**-flatter
        over = (at_knees < 1).sum(axis=0, keepdims=True)
        a, b = (np.take_along_axis(sums, over, axis=0)[0] for sums in (upper, lower))
        return power_sum_root(a, slope, b, flatter)
