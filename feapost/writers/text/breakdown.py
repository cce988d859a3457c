"""A counted history in few numbers: a thinned signal, classes of range and mean, and shares.

The classes are for showing only: the damage is summed cycle by cycle.
"""

import math

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.outcome import Counted

AFTER_EVENTS = ("(unloaded)", "(duty blocks)")  # see `Counted.place`
CHANNEL_SHARE = (
    "A cycle's damage is shared among the channels as they make up its range; one that works "
    "against the others gets none."
)


def peak_samples(signal: Floats, columns: int) -> Ints:
    """Both ends, and the lowest and highest sample of each of at most `columns` spans, in order."""
    if len(signal) <= 2 * columns:
        return np.arange(len(signal))
    kept, width = {0, len(signal) - 1}, -(-len(signal) // columns)
    for start in range(0, len(signal), width):
        span = signal[start : start + width]
        kept |= {start + int(span.argmin()), start + int(span.argmax())}
    return np.array(sorted(kept))


def instant(counted: Counted, sample: int) -> str:
    """Samples are numbered from 1, as the rows of a record are."""
    number, own = (int(each[0]) for each in counted.place(np.array([sample])))
    if number >= len(counted.events):
        return AFTER_EVENTS[number - len(counted.events)]
    event = counted.events[number]
    name = f"{event.name} " if len(counted.events) > 1 else ""
    return f"{name}#{own + 1}" + ("" if event.time is None else f", {event.time[own]:.7g} s")


def _classes(values: Floats, low: float, least_span: float, most: int) -> tuple[Floats, Ints]:
    """Round edges from `low` or below, and the class of each value, which holds its lower edge."""
    high = float(values.max(initial=low))
    rough = max(high - low, least_span) / (most - 1)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * k for k in (1, 2, 2.5, 5, 10) if decade * k >= rough)
    first = math.floor(low / step)
    edges = step * np.arange(first, math.floor(high / step) + 2)
    return edges, (np.searchsorted(edges, values, side="right") - 1).clip(0, len(edges) - 2)


@frozen(eq=False)
class Matrix:
    ranges: Floats  # (r + 1,) edges in MPa
    means: Floats  # (m + 1,)
    cycles: Floats  # (r, m), with the events' repeats
    damage: Floats  # (r, m); NaN where that of a cycle is unknown


def matrix(counted: Counted, most_ranges: int, most_means: int) -> Matrix:
    ranges, row = _classes(counted.range, 0.0, 1e-6, most_ranges)
    lowest = float(counted.mean.min()) if len(counted.mean) else 0.0
    means, column = _classes(counted.mean, lowest, float(ranges[-1]) / 4, most_means)
    shape = len(ranges) - 1, len(means) - 1

    def total(weights: Floats) -> Floats:
        return np.bincount(row * shape[1] + column, weights, math.prod(shape)).reshape(shape)

    return Matrix(ranges, means, total(counted.count), total(counted.damage))


def by_event(counted: Counted, values: Floats) -> Floats:
    return np.bincount(counted.event, values, len(counted.events))


def worst_cycles(counted: Counted, most: int) -> Ints:
    """By falling damage, unknown damage first; of equal damage, by falling range."""
    damage = np.where(np.isnan(counted.damage), np.inf, counted.damage)
    rows = np.arange(len(damage))
    if len(rows) > most:
        rows = np.flatnonzero(damage >= np.partition(damage, -most)[-most])
    return rows[np.lexsort((-counted.range[rows], -damage[rows]))[:most]]


def share(part: float, whole: float) -> str:
    if not (math.isfinite(whole) and whole > 0):
        return "–"
    percent = 100 * part / whole
    return "< 0.1 %" if 0 < percent < 0.05 else f"{percent:z.1f} %"


def amount(value: float, digits: int = 3) -> str:
    return "unknown" if math.isnan(value) else f"{value:z.{digits}g}"


def event_rows(counted: Counted) -> tuple[list[str], list[list[str]]]:
    damage, cycles = by_event(counted, counted.damage), by_event(counted, counted.count)
    whole = damage.sum() + (counted.of_blocks or 0)
    rows = [
        [event.name, f"{event.repeats:g}", f"{count:.4g}", amount(own), share(own, whole)]
        for event, count, own in zip(counted.events, cycles, damage, strict=True)
    ]
    if (blocks := counted.of_blocks) is not None:
        rows.append([AFTER_EVENTS[1], "–", "–", amount(blocks), share(blocks, whole)])
    return ["event", "repeats", "cycles", "damage", "share"], rows


def channel_rows(counted: Counted) -> tuple[list[str], list[list[str]]]:
    ranked = sorted(counted.channels.items(), key=lambda item: -item[1])
    return ["channel", "share of the damage"], [[name, share(own, 1.0)] for name, own in ranked]
