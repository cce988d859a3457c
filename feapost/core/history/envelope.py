"""An upper bound on the rainflow count of every linear mix of a history's channels.

Twice the sum of range^m over a signal's cycles is the greatest sum of |step|^m through any
subsequence of its samples, so its m-th root is a seminorm of the signal. The channels are turned
to uncorrelated axes of unit spread, in groups of up to three. A fixed set of directions is counted
in each group. Every unit mix is a convex combination of these, enlarged by a known margin, and so
has at most the largest of their norms times that margin. The groups' norms add.
"""

import threading
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from feapost._frozen import frozen
from feapost.core.history.events import History
from feapost.core.history.rainflow import count
from feapost.model.arrays import Floats

# The slopes at which the norm is kept. It is log-convex in 1/m, so the chord between two is above.
_SLOPES = np.array([1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 19, 30, np.inf])
_GROUP = 3
_STEPS = 6  # along the edge of the cube whose faces carry the directions
_FLAT = 1e-12  # of the largest variance: an axis that is not scaled up further


@frozen(eq=False)
class Norm:
    """An upper bound on (Σ count·x^m)^(1/m) over the cycles, for m ≥ 1; on the largest x at ∞."""

    at_slopes: Floats

    def __call__(self, slope: float | Floats) -> Floats:
        logs = np.log(np.maximum(self.at_slopes, np.finfo(float).tiny))
        return np.exp(np.interp(1 / slope, 1 / _SLOPES[::-1], logs[::-1]))


@frozen(eq=False)
class Group:
    mix: Floats  # (k, axes): the channels are `centre` + Σ over the groups of mix @ axes
    amplitude: Norm  # of the cycles of any unit mix of these axes
    mean: Norm  # of the distance from `centre`, in these axes, of the means of any signal's cycles


@frozen(eq=False)
class Envelope:
    centre: Floats  # (k,)
    groups: tuple[Group, ...]
    steady: Norm  # of a value of 1 in each cycle


def envelope_of(history: History) -> Envelope:
    """Computed once a history."""
    with _computing:
        if history not in _known:
            _known[history] = _envelope(history)
        return _known[history]


_known: WeakKeyDictionary[History, Envelope] = WeakKeyDictionary()
_computing = threading.Lock()


def _envelope(history: History) -> Envelope:
    plan, centre = history.schedule, history.loads.mean(axis=1)
    moved = history.loads - centre[:, None]
    covariance = np.einsum("it,jt->ij", moved, moved) / history.samples
    spread = np.sqrt(np.diag(covariance))
    live = spread > 0
    spread = np.where(live, spread, 1)
    variances, axes = np.linalg.eigh(covariance / np.outer(spread, spread))
    scale, axes = np.sqrt(np.maximum(variances[::-1], _FLAT)), axes[:, ::-1]
    mix, unmix = (spread * live)[:, None] * axes * scale, (axes / scale).T / spread * live
    # A cycle has two ends, and a sample is the end of one whole cycle in each repeat at most.
    halves = np.repeat(plan.repeats / 2, np.diff(plan.starts))
    groups = []
    for start in range(0, len(scale), _GROUP):
        own = slice(start, start + _GROUP)
        turned = np.einsum("ak,kt->at", unmix[own], moved)
        directions, margin = _directions(len(turned))
        counted = (count(np.einsum("a,at->t", each, turned), plan) for each in directions)
        ranges = np.max([_norms(each.range, each.count) for each in counted], axis=0)
        distances = _norms(np.linalg.norm(turned, axis=0), halves)
        groups.append(Group(mix[:, own], Norm(margin * ranges / 2), Norm(distances)))
    return Envelope(centre, tuple(groups), Norm(_norms(np.ones(1), halves.sum(keepdims=True))))


def _directions(size: int) -> tuple[Floats, float]:
    """Unit vectors, and a margin by which their hull, mirrored too, holds the unit ball.

    A point p of a cube's face is a convex combination of the corners of its grid square. Their mean
    square length exceeds |p|² ≥ 1 by their variance, at most a quarter of the diagonal squared.
    """
    grid = np.linspace(-1, 1, _STEPS + 1)
    points = [
        np.insert(np.array(rest, float), face, 1)
        for face in range(size)
        for rest in product(grid, repeat=size - 1)
    ]
    directions = np.array(points) / np.linalg.norm(points, axis=1, keepdims=True)
    return directions, (1 + (size - 1) / _STEPS**2) ** 0.5


def _norms(ranges: Floats, counts: Floats) -> Floats:
    largest = ranges.max(initial=0)
    if largest == 0:
        return np.zeros(len(_SLOPES))
    sums = [np.sum(counts * (ranges / largest) ** m) ** (1 / m) for m in _SLOPES[:-1]]
    return largest * np.array([*sums, 1])
