"""The cycles of some nodes, in batches of bounded size, and their rating by the criteria."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from feapost._frozen import frozen
from feapost.core.algebra.tensor import (
    combine,
)
from feapost.core.criteria.mean_stress import equivalent_amplitude
from feapost.core.cycles.assess import assess_cycle, reduction_of
from feapost.core.history.events import History
from feapost.core.history.pairs import RIPPLE, Rated, gather
from feapost.core.history.projections import projections, trace_weight
from feapost.core.history.rainflow import Found, scratch
from feapost.core.history.signals import (
    KINDS,
    NOTHING,
    PROJECTION,
    SIGNED_SQUARE,
    count_signals,
    row_of,
    scalar,
)
from feapost.core.pair import block
from feapost.core.pair.driver import PairKernel
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.criteria import CRITERIA
from feapost.model.fields import factor_of
from feapost.model.method import UNCAPPED, Method
from feapost.model.strength import Reduction, Strength
from feapost.runtime.jit import kernel

_BATCH = 1 << 16  # cycles
_ROWS = {"birger": block.BIRGER, "gough_pollard": block.GOUGH_POLLARD}


@frozen(eq=False)
class Batch:
    """Signals, each with its node, weights and cosine, and with the cycles `ends` bound.
    Its cycles' arrays are overwritten by the next batch."""

    stress: tuple[Floats, Floats, Floats]  # unit (n, k, 6), held (n, 6), loads (k, t)
    kind: int
    owner: Ints
    weights: Floats
    cosine: Floats
    ends: Ints
    found: Found
    values: Floats  # (2, cycles): a scalar method's signal at both ends
    seen: tuple[Ints, Floats] | None = None  # its peak's sample or else −1, and its sign flip

    def only(self, signals: Ints) -> "Batch":
        sizes = np.diff(self.ends)[signals]
        ends = np.concatenate([[0], np.cumsum(sizes)])
        rows = np.arange(ends[-1]) + np.repeat(self.ends[signals] - ends[:-1], sizes)
        own = self.owner[signals], self.weights[signals], self.cosine[signals]
        found = Found(*(x[rows] for x in self.found))
        return Batch(self.stress, self.kind, *own, ends, found, self.values.take(rows, axis=1))


def batches(unit: Floats, held: Floats, history: History, brittle: bool) -> Iterator[Batch]:
    """Count every signal of `unit` (n, k, 6) and `held` (n, 6), which are finite float64."""
    kind, (nodes, channels) = KINDS[history.method], unit.shape[:2]
    like = np.full(nodes, channels == 1)
    if kind == PROJECTION:
        owner, weights, cosine = projections(unit, history, brittle)
    else:
        owner, weights, cosine = np.arange(nodes), np.zeros((nodes, channels)), np.zeros(nodes)
        if channels == 1:
            _odd(unit, held, kind, like)
    like, shared = like[owner], Found.room(0)
    if like.any():
        one = history.of_one_channel
        shared = Found(one.start.astype(np.uint32), one.end.astype(np.uint32), one.count)
    stress, plan = (unit, held, history.loads), history.schedule
    memory, start = (np.empty(history.samples), scratch(plan)), 0
    found = Found.room(_BATCH + (len(shared.first) if like.all() else history.samples // 2))
    values = np.empty((2, len(found.first)))
    while start < len(owner):
        ends = np.empty(len(owner) - start + 1, np.int64)
        signals = kind, owner[start:], weights[start:], like[start:]
        peaks, flips = np.full(len(ends), -1), np.zeros(len(ends))
        done = count_signals(
            stress, signals, plan, shared, memory, found, values, ends, (peaks, flips)
        )
        if done == 0:
            found = Found.room(2 * len(found.first))
            values = np.empty((2, len(found.first)))
            continue
        part = slice(start, start + done)
        own = owner[part], weights[part], cosine[part]
        cycles = Found(*(x[: ends[done]] for x in found))
        yield Batch(
            stress, kind, *own, ends[: done + 1], cycles, values, (peaks[:done], flips[:done])
        )
        start += done


@kernel
def _odd(unit: Floats, held: Floats, kind: int, out: Mask) -> None:
    """Whether a scalar of the only channel just follows that channel."""
    for node in range(len(unit)):
        t = row_of(unit[node], 0)
        opposite = scalar(t, kind) * scalar(combine(NOTHING, -1.0, t), kind) < 0
        out[node] = opposite and row_of(held, node) == NOTHING


@kernel
def _rate_scalars(
    values: Floats,
    signals: tuple[Ints, Floats, Floats, Floats],
    how: tuple[bool, bool],
    c: block.Coefficients,
    rated: Rated,
) -> None:
    """Each cycle as one of uniaxial stress. It grows about its mean, or about `centre`."""
    ends, k, growth, centre = signals
    squared, mean_held = how
    for s in range(len(k)):
        grown, factor, about = np.float32(growth[s]), np.float32(k[s]), np.float32(centre[s])
        for i in range(np.uint64(ends[s]), np.uint64(ends[s + 1])):
            one, two = np.float32(values[0, i]), np.float32(values[1, i])
            if squared:
                one = np.copysign(np.sqrt(abs(one)), one)
                two = np.copysign(np.sqrt(abs(two)), two)
            a, m = grown * block.HALF * abs(one - two), block.HALF * (one + two)
            m = m if mean_held else about + grown * (m - about)
            mean = (m + a if c.peak else m) + c.residual
            used = equivalent_amplitude(factor * a, mean, c.psi_sigma, c, c.curved)
            rated.used[i], rated.amplitude[i] = used * c.per_sigma_limit, a
            rated.peak[i] = abs(m) + a
            rated.ripple[i] = factor * a <= np.float32(RIPPLE) * abs(m)


@kernel
def _scalars_of(held: Floats, owner: Ints, kind: int, out: Floats) -> None:
    for s in range(len(owner)):
        value = scalar(row_of(held, owner[s]), kind)
        out[s] = math.copysign(math.sqrt(abs(value)), value) if kind == SIGNED_SQUARE else value


class Rater:
    """The two-case criteria of one material, for counted cycles."""

    def __init__(self, strength: Strength, reduction: Reduction, method: Method) -> None:
        self.strength, self.reduction = strength, reduction
        self.method = replace(method, cap=UNCAPPED)
        self.names = [name for name in method.selected(strength) if CRITERIA[name].gives_life]
        rows = [_ROWS[name] for name in self.names if name in _ROWS]
        self._kernel = PairKernel(strength, method, reduction.residual_stress, [], rows)
        self._room = np.empty(0)  # for the tensors: fresh pages would cost more than filling them

    def of_cases(self, cases: list[Floats], nodes: Ints) -> tuple[Floats, Floats]:
        """The utilisation and the amplitude of a cycle of load cases, with the K of `nodes`."""
        own = reduction_of(self.reduction, nodes)
        fields = assess_cycle(cases, self.strength, own, self.method)
        least = np.min([fields[factor_of(name)] for name in self.names], axis=0)
        return 1 / least, fields["birger_amplitude"]

    def __call__(self, batch: Batch, growth: Floats | None = None) -> tuple[Rated, Floats]:
        """With `growth`, what `overload` does not hold is that many times as large in each signal.
        Also returns the (2, cycles, 6) tensors, until the next call; a scalar method has none."""
        size, signals = batch.ends[-1], len(batch.owner)
        rows = np.empty((3, size), np.float32)
        rated = Rated(rows[0], rows[1], rows[2], np.empty(size, bool))
        own = reduction_of(self.reduction, batch.owner)
        k, centre = np.full(signals, own.k_sigma, np.float64), np.zeros(signals)
        grown = np.ones(signals) if growth is None else np.array(growth, np.float64)
        mean_held = self.method.overload == "amplitude"
        if batch.kind != PROJECTION:
            if growth is not None:
                _scalars_of(batch.stress[1], batch.owner, batch.kind, centre)
            how, c = (batch.kind == SIGNED_SQUARE, mean_held), self._kernel.settings[0]
            _rate_scalars(batch.values, (batch.ends, k, grown, centre), how, c, rated)
            return rated, np.empty((2, 0, 6))
        if len(self._room) < 12 * size:
            self._room = np.empty(15 * size)
        pairs, h = self._room[: 12 * size].reshape(2, size, 6), trace_weight(self.strength.brittle)
        each = batch.owner, batch.weights, batch.cosine, batch.ends, np.maximum(k, own.k_tau), grown
        gather(batch.stress, each, batch.found, (h, mean_held), pairs.reshape(2, -1), rated)
        varies = np.size(self.reduction.k_sigma) + np.size(self.reduction.k_tau) > 2
        nodes = np.repeat(batch.owner, np.diff(batch.ends)) if varies else batch.owner
        if size and set(self.names) <= set(_ROWS):
            own = reduction_of(self.reduction, nodes)
            factors = np.atleast_1d(own.k_sigma), np.atleast_1d(own.k_tau)
            self._kernel(pairs[0], pairs[1], *factors).max(axis=0, initial=0, out=rated.used)
        elif size:
            rated.used[:] = self.of_cases(list(pairs), nodes)[0]
        if np.isnan(rated.used).any():
            raise FloatingPointError("no utilisation was found for a counted cycle")
        return rated, pairs
