"""One node's counted signal and cycles, for `explain`, the report and strain–life."""

import numpy as np

from feapost._frozen import frozen
from feapost.core.history import signals
from feapost.core.history.counted import Batch, batches
from feapost.core.history.damage import Nodes, Rating
from feapost.core.history.events import History
from feapost.core.history.projections import trace_weight
from feapost.core.history.rainflow import Found, count
from feapost.model.arrays import Floats, Ints, mises, mises_coordinates


@frozen(eq=False)
class NodeWorking:
    """The most damaging signal of a node, in MPa without K, and one entry for each of its cycles.
    Samples are those of `History.loads`. Damage is by the S–N curve, also at a low-cycle node."""

    signal: Floats  # for a proportional load, the von Mises stress with a sign
    range: Floats
    mean: Floats
    count: Floats  # in all repeats
    damage: Floats
    event: Ints  # from 0. A cycle between two events is given to that of its higher end.
    start: Ints
    end: Ints
    utilisation: Floats
    amplitude: Floats  # the von Mises amplitude that was rated
    by_channel: Floats  # the damage, shared by each channel's part in each cycle's range
    peak: float  # the highest von Mises stress
    peak_sample: int


def node_working(
    unit: Floats, preload: Floats | None, history: History, rating: Rating
) -> NodeWorking:
    """For `unit` (k, 6) and `preload` (6,), with the `rating` of that one node."""
    held = None if preload is None else np.reshape(preload, (1, 6))
    node = Nodes(np.reshape(unit, (-1, 1, 6)), held, history, rating)
    candidates = []
    for batch in batches(node.unit, node.held, history, rating.strength.brittle):
        sums = node.sums(batch, node.rater(batch)[0])[0]
        s = np.lexsort((-sums.factor, sums.damage))[-1]
        candidates.append(((sums.damage[s], -sums.factor[s]), batch.only(np.array([s]))))
        candidates = [max(candidates, key=lambda each: each[0])]
    best, signal = candidates[0][1], np.empty(history.samples)
    if best.kind == signals.PROJECTION:
        signals.fill_projection(best.weights[0], history.loads, signal, 0.0)
    else:
        signals.fill_scalar(node.unit, node.held, 0, history.loads, best.kind, signal)
    own = count(signal, history.schedule)  # again, since a lone channel's cycles were merged
    start, end = own.start, own.end
    found = Found(start.astype(np.uint32), end.astype(np.uint32), own.count)
    ends, values = np.array([0, len(own)]), signal[np.stack([start, end])]
    best = Batch(best.stress, best.kind, best.owner, best.weights, best.cosine, ends, found, values)
    rated = node.rater(best)[0]
    used = rated.used.astype(np.float64)
    with np.errstate(all="ignore"):
        damage = own.count / rating.rule.curve.life(used, node.slope)
    damage[rated.ripple & (used <= 1)] = 0
    if best.kind == signals.PROJECTION:
        signal = _as_stress(signal, node, best.weights[0])
    signal = signals.in_mpa(signal, best.kind)
    one, two = signal[start], signal[end]
    event, other = history.event_of(np.where(one > two, [start, end], [end, start]))
    peak = node.peaks(signals.SIGNED_SQUARE)
    return NodeWorking(
        signal,
        np.abs(one - two),
        (one + two) / 2,
        own.count,
        damage,
        np.where(event < len(history.events), event, other),
        start,
        end,
        used,
        rated.amplitude,
        channel_shares(node.unit[0], history.loads[:, start] - history.loads[:, end]) @ damage,
        float(mises(node.at(peak))[0]),
        int(peak[0]),
    )


def _as_stress(signal: Floats, node: Nodes, weights: Floats) -> Floats:
    """A projection with its preload, as a von Mises stress that is positive in tension."""
    tensors = np.concatenate([node.unit[0], node.held])
    points = mises_coordinates(tensors)
    points[:, 5] = tensors[:, :3].sum(axis=1) * trace_weight(node.rating.strength.brittle) ** 0.5
    direction = np.linalg.lstsq(points[:-1], weights, rcond=1e-9)[0]
    deviator = float(np.linalg.norm(direction[:5]))
    scale = (deviator if deviator > 0.1 else 1.0) * (-1 if direction[5] < -1e-9 else 1)
    return (signal + points[-1] @ direction) * scale


def channel_shares(unit: Floats, swings: Floats) -> Floats:
    """(k, cycles): each channel's part of a cycle's tensor range. Those that oppose it get none."""
    points = mises_coordinates(unit)
    parts = np.maximum(swings * (points @ (points.T @ swings)), 0)
    return parts / np.maximum(parts.sum(axis=0), 1e-300)
