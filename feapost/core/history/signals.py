"""One node's stress as a scalar signal, and the kernel that counts many such signals.

`unit` is (nodes, channels, 6) and `held` is (nodes, 6), in float64.
"""

import math

import numpy as np

from feapost.core.algebra.intrinsics import address, pick
from feapost.core.algebra.marks import RUN, above, leading, trailing_zeros
from feapost.core.algebra.tensor import (
    Tensor,
    combine,
    mises_product,
    mises_squared,
    principal_extremes,
    trace,
)
from feapost.core.history.rainflow import Found, Schedule, Work, count_into, greatest
from feapost.model.arrays import Floats, Ints, Mask
from feapost.runtime.jit import inline, kernel

# What a signal is. SIGNED_SQUARE is the square of the von Mises stress with the sign of the trace.
PROJECTION, SIGNED_SQUARE, ABS_MAX, FIRST_PRINCIPAL, LAST_PRINCIPAL = range(5)
KINDS = {"critical_plane": PROJECTION, "signed_mises": SIGNED_SQUARE, "abs_max_principal": ABS_MAX}
NOTHING = (0.0,) * 6
_RUN = 256  # samples in a vectorised search
_MAGNITUDE = (1 << 63) - 1  # all bits of a float64 but its sign
_ALIKE = 0.8  # the squared cosine between two tensors
_TIE = 1e-6  # principal stresses that balance within this share count as tension


@inline
def row_of(rows: Floats, i: int) -> Tensor:
    return rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3], rows[i, 4], rows[i, 5]


@inline
def stress_at(unit: Floats, held: Tensor, loads: Floats, sample: int) -> Tensor:
    """`unit` is one node's."""
    for channel in range(len(unit)):
        held = combine(held, loads[channel, sample], row_of(unit, channel))
    return held


@inline
def scalar(t: Tensor, kind: int) -> float:
    if kind == SIGNED_SQUARE:
        return pick(trace(t) < 0, -mises_squared(t), mises_squared(t))
    first, last = principal_extremes(t)
    tension = (kind == FIRST_PRINCIPAL) | ((kind == ABS_MAX) & (first + last >= _TIE * last))
    return pick(tension, first, last)


@inline
def _signed_square_of_three(unit: Floats, p: Tensor, loads: Floats, out: Floats) -> None:
    """For up to three channels, as a quadratic form in them: one vectorised loop."""
    k = len(unit)
    a = row_of(unit, 0)
    b = row_of(unit, 1) if k > 1 else NOTHING
    c = row_of(unit, 2) if k > 2 else NOTHING
    xs, ys, zs = loads[0], loads[min(1, k - 1)], loads[k - 1]
    aa, bb, cc, pp = mises_squared(a), mises_squared(b), mises_squared(c), mises_squared(p)
    ab, ac, bc = 2 * mises_product(a, b), 2 * mises_product(a, c), 2 * mises_product(b, c)
    pa, pb, pc = 2 * mises_product(p, a), 2 * mises_product(p, b), 2 * mises_product(p, c)
    ta, tb, tc, tp = trace(a), trace(b), trace(c), trace(p)
    for i in range(len(out)):
        x, y, z = xs[i], ys[i], zs[i]
        square = pp + x * (pa + aa * x + ab * y + ac * z) + y * (pb + bb * y + bc * z)
        square = abs(square + z * (pc + cc * z))
        out[i] = pick(tp + ta * x + tb * y + tc * z < 0, -square, square)


@kernel
def fill_scalar(
    unit: Floats, held: Floats, node: int, loads: Floats, kind: int, out: Floats
) -> None:
    own, preload = unit[node], row_of(held, node)
    if kind == SIGNED_SQUARE and len(own) <= 3:
        _signed_square_of_three(own, preload, loads, out)
    else:
        for i in range(len(out)):
            out[i] = scalar(stress_at(own, preload, loads, i), kind)


@kernel
def fill_projection(weights: Floats, loads: Floats, out: Floats, offset: float) -> None:
    k = len(weights)
    xs, ys, zs = loads[0], loads[min(1, k - 1)], loads[min(2, k - 1)]
    a, b, c = weights[0], weights[1] if k > 1 else 0.0, weights[2] if k > 2 else 0.0
    for i in range(len(out)):
        out[i] = offset + a * xs[i] + b * ys[i] + c * zs[i]
    for channel in range(3, k):
        weight, values = weights[channel], loads[channel]
        for i in range(len(out)):
            out[i] += weight * values[i]


@inline
def _largest(bits: Ints) -> int:
    """The first sample of the greatest magnitude, from a signal's bits. As integers they keep
    their order, and their maximum can be vectorised."""
    best, where = -1, 0
    for base in range(0, len(bits), _RUN):
        most = 0
        for i in range(np.uint64(base), np.uint64(min(base + _RUN, len(bits)))):
            most = max(most, bits[i] & _MAGNITUDE)
        if most > best:
            best, where = most, base
    while bits[where] & _MAGNITUDE != best:
        where += 1
    return where


@kernel
def find_peaks(
    unit: Floats, held: Floats, loads: Floats, kind: int, signal: Floats, out: Ints
) -> None:
    """Each node's sample with the highest σ1, the lowest σ3 or the highest von Mises stress."""
    for node in range(len(unit)):
        fill_scalar(unit, held, node, loads, kind, signal)
        if kind == SIGNED_SQUARE:
            out[node] = _largest(signal.view(np.int64))
            continue
        best = -math.inf
        for i in range(len(signal)):
            value = -signal[i] if kind == LAST_PRINCIPAL else signal[i]
            if value > best:
                best, out[node] = value, i


@inline
def _at_odds(one: Tensor, two: Tensor, kind: int) -> float:
    """The lesser von Mises stress, squared, of two tensors that are alike and differ in sign, or
    are opposite and do not; or else 0."""
    product, first, second = mises_product(one, two), mises_squared(one), mises_squared(two)
    if product**2 > _ALIKE * first * second and product * scalar(one, kind) * scalar(two, kind) < 0:
        return min(first, second)
    return 0.0


@kernel
def _sign_flip(
    own: Floats, preload: Tensor, loads: Floats, kind: int, signal: Floats, peak: int, spare: Floats
) -> float:
    """The highest von Mises stress at which the sign misleads: it flips between two samples that
    are alike, above half of the peak; or it stays where the peak's tensor has reversed.
    Overwrites `signal`, and `spare`, which has a place for each channel."""
    least, worst = abs(signal[peak]) / (4 if kind == SIGNED_SQUARE else 2), 0.0
    for base in range(0, len(signal) - 1, RUN - 1):
        marks = leading(len(signal) - 1 - base)
        if base + RUN <= len(signal):
            high, low = above(address(signal, base), least), above(-least, address(signal, base))
            marks = high & low >> np.uint64(1) | low & high >> np.uint64(1)
        while marks:
            i, marks = base + np.int64(trailing_zeros(marks)), marks & (marks - np.uint64(1))
            jump = min(abs(signal[i]), abs(signal[i + 1]))
            if jump > least and (signal[i] < 0) != (signal[i + 1] < 0):
                one, two = stress_at(own, preload, loads, i), stress_at(own, preload, loads, i + 1)
                found = _at_odds(one, two, kind)
                if found > 0:
                    worst, least = max(worst, found), jump
    top, at_peak = stress_at(own, preload, loads, peak), 0.0
    for channel in range(len(own)):
        spare[channel] = mises_product(top, row_of(own, channel))
        at_peak += spare[channel] * loads[channel, peak]
    fill_projection(spare, loads, signal, -at_peak)
    far = stress_at(own, preload, loads, _largest(signal.view(np.int64)))
    if mises_product(top, far) < 0 and 4 * mises_squared(far) > mises_squared(top):
        worst = max(worst, _at_odds(top, far, kind))
    return math.sqrt(worst)


@kernel
def count_signals(
    stress: tuple[Floats, Floats, Floats],
    signals: tuple[int, Ints, Floats, Mask],
    plan: Schedule,
    shared: Found,
    memory: tuple[Floats, Work],
    found: Found,
    values: Floats,
    ends: Ints,
    seen: tuple[Ints, Floats],
) -> int:
    """Count signals while `found` has room, and return how many. Signal s has the cycles from
    `ends[s]` to `ends[s + 1]`. One that is `like` the only channel takes its `shared` cycles.
    A scalar method's `values` (2, room) are the signal at both ends of each cycle, and `seen`
    gets the sample of each signal's greatest magnitude, and its `_sign_flip`."""
    unit, held, loads = stress
    kind, owner, weights, like = signals
    signal, work = memory
    at, room, most = 0, len(found.first), 0
    ends[0] = 0
    for s in range(len(owner)):
        node, start = owner[s], at
        if at + most >= room:
            return s
        if like[s]:
            at += len(shared.first)
            for i in range(len(shared.first) if at < room else 0):
                found.first[start + i], found.second[start + i] = shared.first[i], shared.second[i]
                found.times[start + i] = shared.times[i]
        else:
            if kind == PROJECTION:
                fill_projection(weights[s], loads, signal, 0.0)
            else:
                fill_scalar(unit, held, node, loads, kind, signal)
            at = count_into(signal, plan, work, found, at)
        if at >= room:
            return s
        if kind != PROJECTION and like[s]:
            for i in range(start, at):
                values[0, i] = scalar(stress_at(unit[node], NOTHING, loads, found.first[i]), kind)
                values[1, i] = scalar(stress_at(unit[node], NOTHING, loads, found.second[i]), kind)
        elif kind != PROJECTION:
            for i in range(np.uint64(start), np.uint64(at)):
                values[0, i], values[1, i] = signal[found.first[i]], signal[found.second[i]]
            peak = seen[0][s] = greatest(signal, plan, work)
            preload = row_of(held, node)
            seen[1][s] = _sign_flip(unit[node], preload, loads, kind, signal, peak, weights[s])
        ends[s + 1], most = at, max(most, at - start)
    return len(owner)


def in_mpa(values: Floats, kind: int) -> Floats:
    return np.copysign(np.sqrt(np.abs(values)), values) if kind == SIGNED_SQUARE else values
