"""The hysteresis loops and the damage of one node's elastic equivalent signal."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from feapost._frozen import frozen
from feapost.core.life.hysteresis import CyclicCurves, find_origins, follow_path, loop_lives
from feapost.model.arrays import Floats, Ints

_RUNG = 1.2
_RUNGS = 50  # to 9000 times the onset, far past fracture at the first loading


@frozen
class Counted:
    """An elastic signal in MPa, and its rainflow cycles by the samples at their two ends."""

    signal: Floats
    first: Ints
    second: Ints
    count: Floats  # in all repeats
    starts: Sequence[int] = (0,)  # each event's first sample


@frozen
class Loops:
    """One value a cycle."""

    count: Floats
    elastic_amplitude: Floats
    stress_amplitude: Floats
    strain_amplitude: Floats
    highest_stress: Floats
    life: Floats

    @property
    def damage(self) -> Floats:
        return self.count / self.life


class _Path:
    """The reversals of `signal` with their memory, and the reversal of each sample in `tops`."""

    def __init__(self, signal: Floats, tops: Ints) -> None:
        moves = np.concatenate([[True], np.diff(signal) != 0])
        values = signal[moves]
        rising = np.diff(values) > 0
        turns = np.ones(len(values), bool)
        turns[1:-1] = rising[1:] != rising[:-1]
        self.reversals = values[turns]
        # An end of the record need not be a reversal here. It then takes the peak of its branch.
        self.tops = np.searchsorted(np.flatnonzero(turns), np.cumsum(moves)[tops] - 1)
        below = self.reversals[self.tops] < signal[tops]
        self.tops[below] -= 1
        self.origins = np.empty(len(self.reversals), np.int64)
        find_origins(self.reversals, self.origins, np.empty_like(self.origins))

    def highest(self, scale: float, curves: CyclicCurves) -> Floats:
        local = np.empty_like(self.reversals)
        follow_path(scale * self.reversals, self.origins, curves, local)
        return local[self.tops]


def _paths(
    signal: Floats, tops: Ints, extremes: tuple[float, float] | None, once: bool
) -> list[_Path]:
    """An event when it has settled; on its first pass; and after the `extremes` of all events."""

    def after(before: Sequence[float], start: int) -> _Path:
        passed = np.concatenate([before, signal[start:], signal[: start + 1]])
        return _Path(passed, (tops - start) % len(signal) + len(before))

    paths = [after((), int(np.abs(signal).argmax()))]
    if once:
        paths.append(_Path(signal, tops))
    if extremes is not None:
        paths.append(after(extremes, int(signal.argmax())))
    return paths


class Notch:
    """Which branch follows which does not depend on the size of the load, so it is found once.

    The order of the events is unknown. Each loop therefore takes the higher of its stresses in its
    event alone and after the highest and then the lowest stress of all, which leaves most tension.
    With `once`, the first pass from an unloaded part is a third choice.
    """

    def __init__(self, counted: Counted, curves: CyclicCurves, once: bool = False) -> None:
        self.counted, self.curves = counted, curves
        signal, first, second = counted.signal, counted.first, counted.second
        tops = np.where(signal[first] > signal[second], first, second).astype(np.int64)
        extremes = (signal.max(), signal.min()) if len(counted.starts) > 1 else None
        self._amplitude = np.abs(signal[first] - signal[second]) / 2
        self._paths = []
        for start, stop in pairwise([*counted.starts, len(signal)]):
            rows = np.flatnonzero((tops >= start) & (tops < stop))
            paths = _paths(signal[start:stop], tops[rows] - start, extremes, once)
            self._paths += [(rows, path) for path in paths]

    def loops(self, scale: float = 1.0) -> Loops:
        """The loops with the whole signal multiplied by `scale`."""
        elastic = scale * self._amplitude
        highest, found = np.full(len(elastic), -np.inf), np.empty((3, len(elastic)))
        for rows, path in self._paths:
            highest[rows] = np.maximum(highest[rows], path.highest(scale, self.curves))
        loop_lives(elastic, highest, self.curves, found)
        return Loops(self.counted.count, elastic, found[0], found[1], highest, found[2])

    def damage(self, scale: float = 1.0) -> float:
        return float(self.loops(scale).damage.sum())


class RisingDamage:
    """The `damage` at each scale of the load from `onset`, where it turns low-cycle.

    A larger overload leaves more compression behind, which can lengthen the life of the small
    cycles. That earns no credit: the damage is held at the most that a lower load did. The lower
    loads are a ladder that starts at the onset, and so are the same whatever the present load.
    """

    def __init__(self, damage: Callable[[float], float], onset: float) -> None:
        self._plain, self._onset = damage, onset
        self._held: list[float] = []

    def at(self, scale: float) -> float:
        rung = min(max(int(math.log(scale / self._onset, _RUNG)), 0), _RUNGS)
        damage = max(self._plain(scale), self._up_to(rung))
        return damage if rung == _RUNGS else min(damage, self._up_to(rung + 1))

    def load_factor(self, cap: float) -> float:
        """The scale at which the damage reaches 1, between the onset and `cap`."""
        from scipy.optimize import brentq

        rung = 0
        while self._up_to(rung) < 1:
            if self._load(rung) >= cap or rung == _RUNGS:
                return min(self._load(rung), cap)
            rung += 1
        if rung == 0:
            return min(self._onset, cap)
        ends = self._load(rung - 1), self._load(rung)
        root = brentq(lambda x: math.log(max(self._plain(x), 1e-300)), *ends, rtol=1e-6)
        return min(float(root), cap)

    def _load(self, rung: int) -> float:
        return self._onset * _RUNG**rung

    def _up_to(self, rung: int) -> float:
        while (reached := len(self._held)) <= rung:
            self._held.append(max([self._plain(self._load(reached)), *self._held[-1:]]))
        return self._held[rung]
