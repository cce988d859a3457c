"""Damage, the true peak and the factor on load of many nodes under one history."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from feapost._frozen import frozen
from feapost.core.algebra.crossing import first_crossing
from feapost.core.cycles.assess import reduction_of
from feapost.core.cycles.overload import Split
from feapost.core.history import signals
from feapost.core.history.counted import Batch, Rater, batches
from feapost.core.history.events import Event, History
from feapost.core.history.miner import Sums, miner_sums, per_signal
from feapost.core.history.pairs import Rated
from feapost.core.history.worst_cycle import criteria_fields, keep_worst
from feapost.core.history.yielding import cross_the_border
from feapost.core.life.damage import DamageRule
from feapost.model.arrays import Fields, Floats, Ints, mises
from feapost.model.errors import InputError
from feapost.model.fields import Named
from feapost.model.method import Method
from feapost.model.outcome import HIGH_CYCLE, LACKS_DATA, STRAIN_LIFE, UNLIMITED_LIFE
from feapost.model.strength import Reduction, Strength
from feapost.runtime.spans import fields_by_span

__all__ = ["Block", "Event", "History", "Rating", "history_fields"]

PEAK, SIGN_FLIP, CYCLES = Named("peak_stress"), Named("sign_flip"), Named("counted_cycles")
_LARGEST_STRESS = 1e9  # MPa


@frozen(eq=False)
class Rating:
    """What turns a cycle into damage. `slope` is m of the S–N curve: one number, or one a node."""

    strength: Strength
    reduction: Reduction
    method: Method
    rule: DamageRule
    slope: float | Floats

    def of(self, rows: slice | Ints) -> "Rating":
        slope = np.asarray(self.slope)
        own = slope[rows] if slope.size > 1 else slope
        return replace(self, reduction=reduction_of(self.reduction, rows), slope=own)


class Block(NamedTuple):
    """A duty block whose damage adds to the history's. Its (n, 6) `cases` include `preload`."""

    cases: Sequence[Floats]
    preload: Floats | None
    cycles: float

    def of(self, rows: slice | Ints) -> "Block":
        held = None if self.preload is None else self.preload[rows]
        return Block([case[rows] for case in self.cases], held, self.cycles)


def history_fields(
    unit: Floats,
    preload: Floats | None,
    history: History,
    rating: Rating,
    blocks: Sequence[Block] = (),
) -> Fields:
    """The float32 fields for `unit` (k, n, 6) and `preload` (n, 6); NaN at a node with a NaN.

    `damage` is that of all repeats and blocks, and `life` is `counted_cycles` over it. A low-cycle
    node gets strain–life if the rule has cyclic curves, and else `low_cycle` = 2 and no life.
    The criteria's fields are those of the history's worst
    cycle, and the static factor is that of its true peak, `peak_stress`; blocks have no part in
    them. A scalar method adds `sign_flip`.
    """

    def work(rows: slice) -> Fields:
        held = None if preload is None else preload[rows]
        own = [block.of(rows) for block in blocks]
        return Nodes(unit[:, rows], held, history, rating.of(rows), own).fields()

    effort = history.samples * (8 if history.method == "critical_plane" else 1)
    return fields_by_span(work, unit.shape[1], int(np.clip((1 << 23) // effort, 1, 4096)))


class Nodes:
    """A few nodes under a history."""

    def __init__(
        self,
        unit: Floats,
        preload: Floats | None,
        history: History,
        rating: Rating,
        blocks: Sequence[Block] = (),
    ) -> None:
        self.history, self.rating, self.count = history, rating, unit.shape[1]
        self.unit = np.array(unit.transpose(1, 0, 2), np.float64, order="C")
        self.held = np.zeros((self.count, 6))
        self.held[:] = 0 if preload is None else preload
        self.missing = np.isnan(self.unit).any(axis=(1, 2)) | np.isnan(self.held).any(axis=1)
        for block in blocks:
            self.missing |= np.isnan(block.cases).any(axis=(0, 2))
        self.unit[self.missing], self.held[self.missing] = 0, 0
        self.blocks = blocks
        self._check_size()
        self.rater = Rater(rating.strength, rating.reduction, rating.method)
        self.slope = np.full(self.count, rating.slope, np.float64)
        self.preload, overload = None if preload is None else self.held, rating.method.overload
        self._blocks = [(Split.of(b.cases, b.preload, overload), b.cycles) for b in blocks]
        self.holds = overload == "amplitude" or bool(rating.reduction.residual_stress)
        self.holds |= any(x is not None for x in (preload, *(b.preload for b in blocks)))

    def _check_size(self) -> None:
        reach = np.abs(self.unit).max(axis=2) @ self.history.reach + np.abs(self.held).max(axis=1)
        if not np.all(reach < _LARGEST_STRESS):
            raise InputError(
                "The history gives a stress that is infinite or absurdly high. Check that the unit "
                "cases are in MPa, and the scale of each channel."
            )
        self._reach = reach

    def only(self, row: int) -> "Nodes":
        rows = slice(row, row + 1)
        preload = None if self.preload is None else self.held[rows]
        unit, blocks = self.unit[rows].transpose(1, 0, 2), [b.of(rows) for b in self.blocks]
        return Nodes(unit, preload, self.history, self.rating.of(rows), blocks)

    def at(self, samples: Ints) -> Floats:
        """(n, 6): each node's stress at its own sample."""
        return self.held + np.einsum("kn,nkc->nc", self.history.loads[:, samples], self.unit)

    def peaks(self, kind: int) -> Ints:
        """Each node's sample with the extreme of a kind of `signals`."""
        history, out = self.history, np.zeros(self.count, np.int64)
        one = len(history.loads) == 1  # all kinds are convex, so its extremes are enough
        loads = history.loads.take(history.extremes, axis=1) if one else history.loads
        signals.find_peaks(self.unit, self.held, loads, kind, np.empty(loads.shape[1]), out)
        return history.extremes[out] if one else out

    def sums(
        self,
        batch: Batch,
        rated: Rated,
        growth: Floats | None = None,
        floor_at: float | None = None,
    ) -> tuple[Sums, Floats]:
        """Each signal's sums, with the blocks; and its load over that which is low-cycle.

        With `floor_at` the load is that many times as large, and no life is under the bound.
        """
        rule, nodes, ends, times = self.rating.rule, batch.owner, batch.ends, batch.found.times
        for split, cycles in self._blocks:
            cases = np.nan_to_num(
                split.at(np.ones(len(nodes)) if growth is None else growth, nodes)
            )
            peak = np.max([mises(case) for case in cases], axis=0)
            block = Rated(*self.rater.of_cases(list(cases), nodes), peak, np.zeros(len(peak), bool))
            more = zip(rated, block, strict=True)
            rated = Rated(*(np.insert(old, ends[1:], new) for old, new in more))
            times, ends = np.insert(times, ends[1:], cycles), ends + np.arange(len(ends))
        slope = self.slope[nodes]
        used = rated.used
        if floor_at is not None:
            most = np.repeat((rule.curve.knee_cycles / rule.bound) ** (1 / slope), np.diff(ends))
            used = np.minimum(used * floor_at, most).astype(np.float32)
        sums = miner_sums(used, times, rated.ripple, ends, slope, rule.curve)
        short = sums.highest / (rule.curve.knee_cycles / rule.bound) ** (1 / slope)
        yielding = per_signal(np.maximum, rated.amplitude, ends) / rule.yield_strength
        overloaded = per_signal(np.maximum, rated.peak, ends) / rule.ultimate_strength
        return sums, np.maximum(np.maximum(short, yielding), overloaded)

    def _held_factor(self, batch: Batch, at_limit: bool) -> Floats:
        """Each signal's factor with a part of the stress held: at the design life, or at which a
        cycle reaches the fatigue limit."""

        def utilisation(growth: Floats, rows: Ints) -> Floats:
            parts = []
            step = max(1, (1 << 18) // max(1, int(np.diff(batch.ends).max())))
            for start in range(0, len(rows), step):
                own, grown = batch.only(rows[start : start + step]), growth[start : start + step]
                rated = self.rater(own, grown)[0]
                if at_limit:
                    parts.append(per_signal(np.maximum, rated.used, own.ends))
                else:
                    sums, severity = self.sums(own, rated, grown)
                    parts.append(np.maximum(1 / sums.factor, severity))
            return np.concatenate(parts) if parts else np.empty(0)

        method = self.rating.method
        top = np.minimum(method.cap, _LARGEST_STRESS / np.maximum(self._reach[batch.owner], 1))
        found = first_crossing(utilisation, top, convex=method.overload == "all")
        return np.where(found >= top, method.cap, found)

    def fields(self) -> Fields:
        rating, n = self.rating, self.count
        method, peaks = rating.method, np.full(n, -1)
        damage, cycles, flips, highest = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
        factor, held, limit = np.full((3, n), method.cap, np.float64)
        severity, worst = np.zeros(n), np.full((2, n, 6), np.nan)
        for batch in batches(self.unit, self.held, self.history, rating.strength.brittle):
            nodes, (rated, pairs) = batch.owner, self.rater(batch)
            sums, own = self.sums(batch, rated)
            np.maximum.at(severity, nodes, own)
            np.minimum.at(factor, nodes, sums.factor)
            np.maximum.at(damage, nodes, sums.damage)
            governs = sums.damage >= damage[nodes]
            cycles[nodes[governs]] = sums.cycles[governs]
            keep_worst(batch, rated.used, pairs, highest, worst)
            if batch.seen:
                peaks[nodes], flips[nodes] = batch.seen
            if self.holds:
                np.minimum.at(held, nodes, self._held_factor(batch, False))
                np.minimum.at(limit, nodes, self._held_factor(batch, True))
        if self.history.method != "signed_mises" or np.any(peaks < 0):
            peaks = self.peaks(signals.SIGNED_SQUARE)
        top = self.at(peaks)
        severity = np.maximum(severity, mises(top) / rating.rule.ultimate_strength)
        fields = criteria_fields(self, np.where(np.isnan(worst), top, worst), top, limit)
        with np.errstate(all="ignore"):
            factor, lacking = np.minimum(factor, 1 / severity), severity > 1
            if rating.rule.cyclic:
                cross_the_border(self, severity, damage, factor, held)
                lacking[:] = False
            life = np.where(damage > 0, cycles / damage, np.inf)
            equivalent = rating.rule.curve.utilisation(life, self.slope) * rating.rule.fatigue_limit
            lives: Fields = {
                "life": np.minimum(life, UNLIMITED_LIFE),
                "damage": damage,
                "safety_factor_life": factor,
                "equivalent_amplitude": equivalent,
            }
            if self.holds:
                whole = method.overload == "all"
                lives["safety_factor_life_held" if whole else "safety_factor_life"] = held
            fields |= {name: np.where(lacking, np.nan, x) for name, x in lives.items()}
            flag = STRAIN_LIFE if rating.rule.cyclic else LACKS_DATA
            fields["low_cycle"] = np.where(severity > 1, flag, HIGH_CYCLE)
            fields |= {PEAK: mises(top), CYCLES: cycles}
            if self.history.method != "critical_plane":
                fields[SIGN_FLIP] = flips
            fields = {name: values.astype(np.float32) for name, values in fields.items()}
        for values in fields.values():
            values[self.missing] = np.nan
        return fields

    def opposite(self, top: Floats) -> Ints:
        """The sample farthest from the peak: it may overtake that as a part of the load grows."""
        if not self.holds:
            return np.zeros(self.count, np.int64)
        return Nodes(
            self.unit.transpose(1, 0, 2), self.held - top, self.history, self.rating
        ).peaks(signals.SIGNED_SQUARE)
