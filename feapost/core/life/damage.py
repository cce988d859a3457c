"""The life of each duty block, high-cycle or low-cycle, and the factor on load across both.

Call these under `np.errstate(all="ignore")`, as `miner` explains.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from feapost._frozen import frozen
from feapost.core.life.hysteresis import CyclicCurves
from feapost.core.life.miner import SNCurve
from feapost.core.life.strain_life import StrainLife, StrainResult
from feapost.model.arrays import Floats, Ints, Mask

# The search for the factor ends at this multiple of the load at which low-cycle fatigue sets in,
# far past fracture at the first loading.
_SEARCH_RATIO = 1e3
_TOLERANCE = 1e-7  # of the factor, relative
_BESIDE = 1e-9  # a relative step to either side of a jump


@frozen
class Loads:
    """What the nodes carry: float64 and finite, with the node as the last axis."""

    utilisation: Floats  # (blocks, nodes), as are the next two
    amplitude: Floats  # elastic, MPa, without K
    peak: Floats
    k: Floats  # (nodes,), at least 1
    slope: Floats
    share: Floats  # μm of a typical regime, or 1

    def at(self, nodes: Ints) -> "Loads":
        return Loads(**{name: values.take(nodes, -1) for name, values in vars(self).items()})

    def times(self, factor: Floats) -> "Loads":
        scaled = ("utilisation", "amplitude", "peak")
        return replace(self, **{name: getattr(self, name) * factor for name in scaled})


@frozen
class DamageRule:
    """A block is low-cycle if its S–N life is under `bound`, its amplitude above
    `yield_strength`, or its peak above `ultimate_strength`. An unknown strength is infinite."""

    curve: SNCurve
    strain_life: StrainLife | None
    bound: float
    fatigue_limit: float
    yield_strength: float
    ultimate_strength: float
    cyclic: CyclicCurves | None = None  # what a history uses in place of `strain_life`

    def severities(self, loads: Loads) -> tuple[Floats, Floats, Floats]:
        """Each block's load over the load at which each of the three conditions is met."""
        at_bound = (self.curve.knee_cycles / self.bound) ** (1 / loads.slope)
        return (
            loads.utilisation / at_bound,
            loads.amplitude / self.yield_strength,
            loads.peak / self.ultimate_strength,
        )

    def severity(self, loads: Loads) -> Floats:
        """(blocks, nodes), proportional to load; above 1 a block is low-cycle."""
        short, yielding, overloaded = self.severities(loads)
        return np.maximum(np.maximum(short, yielding), overloaded)

    def by_strain(self, strain_life: StrainLife, loads: Loads, where: Mask) -> StrainResult:
        """The strain–life calculation of the chosen blocks and nodes, flattened."""
        amplitude = (loads.k * loads.amplitude)[where]
        equivalent = np.maximum(loads.utilisation[where] * self.fatigue_limit, amplitude)
        return strain_life.assess(amplitude, equivalent, (loads.k * loads.peak)[where])

    def lives(self, loads: Loads, low: Mask) -> Floats:
        """Each block's cycles to failure; NaN where it is `low` and there is no strain–life."""
        high = self.curve.life(loads.utilisation, loads.slope)
        lives = high / loads.share
        if self.strain_life is None:
            lives[low] = np.nan
        elif low.any():
            # The ceiling is the S–N life where that still holds, so life never grows with load.
            ceiling = np.maximum(high[low], self.bound)
            lives[low] = np.minimum(self.by_strain(self.strain_life, loads, low).life, ceiling)
        return lives

    def load_factor(self, loads: Loads, cycles: Floats, cap: float) -> Floats:
        """The factor on load, at most `cap`, at which the damage of `cycles` (blocks, 1) is 1.

        Without strain–life it stops where a block turns low-cycle, and is then a lower bound.
        """
        onset = 1 / self.severity(loads).max(axis=0)
        high = self.curve.load_factor(loads.utilisation, cycles * loads.share, loads.slope)
        factor = np.minimum(np.minimum(high, onset), cap)
        if self.strain_life is not None:
            beyond = np.flatnonzero(onset < np.minimum(high, cap))
            if len(beyond):
                factor[beyond] = self._search(loads.at(beyond), cycles, onset[beyond], cap)
        return factor

    def _search(self, loads: Loads, cycles: Floats, onset: Floats, cap: float) -> Floats:
        """The factor between `onset` and `cap`, as the safe end of a narrow bracket."""

        def log_damage(log_factor: Floats, nodes: Ints) -> Floats:
            scaled = loads.at(nodes).times(np.exp(log_factor))
            damage = (cycles / self.lives(scaled, self.severity(scaled) > 1)).sum(axis=0)
            # Never exactly 0: where damage stays at 1 over a range of loads, the first counts.
            return np.log(np.maximum(damage, 1e-300)) + 1e-12

        # Damage jumps where a block turns low-cycle or, by the original rule, crosses the knee.
        # The answer is often such a load, which a root finder would only creep up to.
        jumps = self.severity(loads)
        if self.curve.rule == "original":
            jumps = np.concatenate([jumps, loads.utilisation])
        top = np.log(np.minimum(onset * _SEARCH_RATIO, cap))
        sides = np.concatenate([-np.log(jumps) - _BESIDE, -np.log(jumps) + _BESIDE, top[None]])
        safe, failing = _bracket(log_damage, np.sort(np.minimum(sides, top), axis=0))
        smooth = np.flatnonzero(failing - safe > _TOLERANCE)
        if len(smooth):
            from scipy.optimize.elementwise import find_root

            ends, tolerances = (safe[smooth], failing[smooth]), {"xatol": _TOLERANCE, "xrtol": 0}
            found = find_root(log_damage, ends, args=(smooth,), tolerances=tolerances)
            safe[smooth] = found.bracket[0]
        return np.exp(safe)


def _bracket(rising: Callable[[Floats, Ints], Floats], points: Floats) -> tuple[Floats, Floats]:
    """The two neighbours among each node's sorted `points` between which `rising` turns positive.

    It is negative at the first point. Where it stays so, both are the last point.
    """
    count, nodes = len(points), np.arange(points.shape[1])
    below, above = np.zeros_like(nodes), np.full_like(nodes, count)
    while len(wide := np.flatnonzero(above - below > 1)):
        middle = (below[wide] + above[wide]) // 2
        positive = rising(points[middle, wide], wide) > 0
        above[wide[positive]], below[wide[~positive]] = middle[positive], middle[~positive]
    return points[below, nodes], points[np.minimum(above, count - 1), nodes]
