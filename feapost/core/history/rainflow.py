"""Exact four-point rainflow counting, of one signal or of a duty of several events.

The rule only compares values and never subtracts them. So it has no rounding, and any rising
function of a signal has the same cycles.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from feapost._frozen import frozen
from feapost.core.algebra.intrinsics import address
from feapost.core.algebra.marks import RUN, above, leading, pack, trailing_zeros
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, kernel

Residue = Literal["repeat", "half"]
Work = tuple[Ints, Floats]  # turning points: their samples, and their values
_U = np.uint64  # an unsigned index spares the test for a negative one
_EVEN = _U(0x5555_5555_5555_5555)  # the marks of every other element


class Schedule(NamedTuple):
    """How often each part of a signal occurs. See `schedule`."""

    starts: Ints  # (events + 1,): each event's first sample, and the end
    repeats: Floats
    levels: Floats  # 0, then the distinct repeats in rising order
    closed: bool  # the residue is closed by repetition, or else counted as halves


class Found(NamedTuple):
    """Room for cycles: the samples of both ends, and how often each occurs."""

    first: Ints
    second: Ints
    times: Floats

    @classmethod
    def room(cls, size: int) -> "Found":
        return cls(np.empty(size, np.uint32), np.empty(size, np.uint32), np.empty(size))


@frozen(eq=False)
class Cycles:
    """Rainflow cycles, one entry each. `start` and `end` are the samples of a cycle's two ends."""

    range: Floats
    mean: Floats
    count: Floats
    start: Ints
    end: Ints

    def __len__(self) -> int:
        return len(self.count)


def doubles(values: Floats) -> Floats:
    """The one array type that the kernels are compiled for. It is never written to."""
    return np.require(values, np.float64, ["C", "A", "W"])


def schedule(lengths: Sequence[int], repeats: Sequence[float], residue: Residue) -> Schedule:
    """Events are taken to alternate as often as their repeats allow: each pass goes through all
    that still have repeats left. That loses no swing from one event to another."""
    times = np.array(repeats, np.float64)
    starts = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)
    return Schedule(starts, times, np.unique(np.append(times, 0.0)), residue == "repeat")


def scratch(plan: Schedule) -> Work:
    """The working memory of `count_into`. Only the pages that it reaches are ever touched."""
    samples, spare = int(plan.starts[-1]), len(plan.starts) + RUN + 8
    return np.empty(3 * samples + spare, np.uint32), np.empty(samples + spare)


@inline
def _turns(signal: Floats, start: int, stop: int, work: Work, at: int) -> int:
    """Store the turning points from `at`, and return their end. A plateau gives its start."""
    points, values = work
    points[at] = start
    end, base, level = at + 1, start + 1, False
    while base + RUN < stop:
        here, after = address(signal, base), address(signal, base + 1)
        rising, falling = above(after, here), above(here, after)
        flat = (~(rising | falling) != 0) | (signal[base] == signal[base - 1])
        marks = rising ^ (rising << _U(1) | _U(signal[base] > signal[base - 1]))
        marks, level = ~_U(0) if flat else marks, level | flat
        pack(here, marks, address(values, end))
        end += pack(np.uint32(base), marks, address(points, end))
        base += RUN
    # The last samples, and all those near a plateau, are taken unseen and then sifted.
    sound = at if level else max(at, end - 1)
    for sample in range(base, stop):
        points[_U(end)] = sample
        end += 1
    end, values[at] = _alternating(signal, points, sound, end), signal[start]
    for i in range(_U(sound), _U(end)):
        values[i] = signal[points[i]]
    return end


@inline
def _alternating(signal: Floats, points: Ints, start: int, stop: int) -> int:
    """Keep those of `points[start:stop]` at which the signal turns, and return their end."""
    end, last, way = start + 1, signal[points[start]], 0
    for i in range(start + 1, stop):
        point = points[_U(i)]
        value = signal[point]
        if value != last:
            now = 2 * (value > last) - 1
            end += now != way
            points[_U(end - 1)], last, way = point, value, now
    return end


@inline
def _close(
    signal: Floats, points: Ints, start: int, stop: int, times: float, found: Found, at: int
) -> tuple[int, int]:
    """The four-point rule. The residue stays at the front of the points. Returns its end, and
    that of the cycles; those for which there is no room are only counted."""
    top, last = start, len(found.first) - 1
    side = 1.0 if stop - start < 2 or signal[points[start]] > signal[points[start + 1]] else -1.0
    for i in range(start, stop):
        point = points[_U(i)]
        d = side * signal[point]
        while top - start >= 3:
            a, b, c = points[_U(top - 3)], points[_U(top - 2)], points[_U(top - 1)]
            if (side * signal[b] > d) | (side * signal[a] > side * signal[c]):
                break
            slot = _U(min(at, last))
            found.first[slot], found.second[slot], found.times[slot] = b, c, times
            at, top = at + 1, top - 2
        points[_U(top)] = point
        top, side = top + 1, -side
    return top, at


@inline
def _closing(values: Floats, base: int, rising: np.uint64, allowed: np.uint64) -> np.uint64:
    """The marks of each A whose B–C lies within A–D. `rising` marks those that are under B."""
    a, b = address(values, base), address(values, base + 1)
    c, d = address(values, base + 2), address(values, base + 3)
    beyond = rising & (above(a, c) | above(b, d)) | ~rising & (above(c, a) | above(d, b))
    closes = allowed & ~beyond
    while closes & closes << _U(1):  # of two cycles that share a point, the first
        closes ^= _U(1) << trailing_zeros(closes & closes << _U(1))
    return closes


@inline
def _record(points: Ints, base: int, closes: np.uint64, found: Found, at: int) -> int:
    """Store B and C of each marked A, and return the end of the cycles."""
    room = len(found.first)
    if at + RUN <= room:
        pack(address(points, base + 1), closes, address(found.first, at))
        return at + pack(address(points, base + 2), closes, address(found.second, at))
    for i in range(RUN):
        if closes >> _U(i) & _U(1):
            slot, at = min(at, room - 1), at + 1
            found.first[slot], found.second[slot] = points[base + i + 1], points[base + i + 2]
    return at


@inline
def _sieve(
    work: Work, start: int, stop: int, times: float, found: Found, at: int
) -> tuple[int, int]:
    """As `_close`, but only for the cycles between neighbours, a run at a time. The order in which
    cycles are taken out changes none of them."""
    (points, values), room = work, len(found.first)
    rising = _EVEN if values[start] < values[start + 1] else ~_EVEN
    end, new, before = start, at, _U(0)
    for base in range(start, stop, RUN):
        closes = _closing(values, base, rising, leading(stop - 3 - base) & ~(before >> _U(63)))
        gone = closes << _U(1) | closes << _U(2) | before >> _U(62) | before >> _U(63)
        kept, before = ~gone & leading(stop - base), closes
        at = _record(points, base, closes, found, at)
        pack(address(values, base), kept, address(values, end))
        end += pack(address(points, base), kept, address(points, end))
    for slot in range(_U(new), _U(min(at, room))):
        found.times[slot] = times
    return end, at


@inline
def _join(plan: Schedule, level: float, work: Ints, free: int) -> int:
    """Copy the residues of the events with at least `level` repeats to `work[free:]`."""
    for event in range(len(plan.repeats)):
        if plan.repeats[event] >= level:
            for i in range(work[event], work[event + 1]):
                work[free] = work[i]
                free += 1
    return free


@kernel
def count_into(signal: Floats, plan: Schedule, memory: Work, found: Found, at: int) -> int:
    """Add the signal's cycles to `found` from `at`, and return their end. Unless that is less than
    the room, the last ones are missing."""
    events, last, work = len(plan.repeats), len(found.first) - 1, memory[0]
    free = events + 1  # `work` starts with where each event's residue lies in it
    for event in range(events):
        work[event] = free
        end = _turns(signal, plan.starts[event], plan.starts[event + 1], memory, free)
        before = 2 * end
        while end - free > RUN and 8 * (before - end) > end - free:  # while that pays
            before = end
            end, at = _sieve(memory, free, end, plan.repeats[event], found, at)
        free, at = _close(signal, work, free, end, plan.repeats[event], found, at)
    work[events] = free
    for level in range(1, len(plan.levels)):
        times = plan.levels[level] - plan.levels[level - 1]
        start, end = free, _join(plan, plan.levels[level], work, free)
        if plan.closed:  # from the highest point round to it again
            for i in range(free, end):
                if signal[work[i]] > signal[work[start]]:
                    start = i
            for i in range(free, start + 1):
                work[end] = work[i]
                end += 1
        end = _alternating(signal, work, start, end)
        end, at = _close(signal, work, start, end, times, found, at)
        # Of a closed signal there remain the highest point, the lowest and the highest again.
        for i in range(start, end - 1, 2 if plan.closed else 1):
            slot = min(at, last)
            found.first[slot], found.second[slot] = work[i], work[i + 1]
            found.times[slot] = times if plan.closed else times / 2
            at += 1
    return at


@inline
def greatest(signal: Floats, plan: Schedule, memory: Work) -> int:
    """A sample of the greatest magnitude, after `count_into`: the residues keep the extremes."""
    work, best = memory[0], np.int64(0)
    for i in range(work[0], work[len(plan.repeats)]):
        if abs(signal[work[i]]) > abs(signal[best]):
            best = np.int64(work[i])
    return int(best)


@kernel
def _turning_points(signal: Floats, work: Work) -> int:
    return _turns(signal, 0, len(signal), work, 0)


def turning_points(signal: Floats) -> Ints:
    """The samples at which a finite signal turns, with both its ends."""
    work = np.empty(len(signal) + 1, np.uint32), np.empty(len(signal) + 1)
    size = _turning_points(doubles(signal), work) if len(signal) else 0
    return work[0][:size].astype(np.int64)


def count(signal: Floats, plan: Schedule) -> Cycles:
    """The cycles of a finite signal that holds the events of `plan` one after another."""
    signal, size = doubles(signal), len(signal)
    while True:
        found = Found.room(size + 1)
        size = count_into(signal, plan, scratch(plan), found, 0) if len(signal) else 0
        if size < len(found.first):
            break
    start, end = found.first[:size].astype(np.int64), found.second[:size].astype(np.int64)
    one, two = signal[start], signal[end]
    return Cycles(np.abs(one - two), one / 2 + two / 2, found.times[:size].copy(), start, end)


def rainflow(signal: Floats, residue: Residue = "repeat") -> Cycles:
    """The cycles of one pass through a finite signal."""
    return count(signal, schedule([len(signal)], [1.0], residue))
