"""Load cycles: which weighted sums of stress sets are their cases."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.loads import harmonic
from feapost.loads.stress_set import MODE_SHAPES, Stream
from feapost.model.arrays import Floats
from feapost.model.errors import InputError
from feapost.model.method import MOST_CASES
from feapost.settings.cases import CycleSpec, Sum
from feapost.settings.history import ChannelSpec
from feapost.settings.sources import Source

Case = tuple[tuple[Stream, float], ...]
Held = dict[Stream, Floats]  # the sets that were read already, for one span and layer
Select = Callable[[Source, bool], list[Stream]]  # a source's sets; may two be its max and min?

# The cases that the criteria get of an event. The last is only for a brittle material.
_INSTANTS = (
    "one end of the node's largest cycle",
    "the other end of that cycle",
    "the node's peak stress",
    "its peak compression, if brittle",
)


def label(case: Case) -> str:
    return " + ".join(s.label if w == 1 else f"{w:g} × {s.label}" for s, w in case)


def read_case(case: Case, nodes: slice, layer: int, held: Held) -> Floats:
    for stream, _ in case:
        if stream not in held:
            held[stream] = stream.read(nodes, layer)
    terms = [
        held[s] if w == 1 and len(case) == 1 else np.multiply(held[s], w, dtype=np.float64)
        for s, w in case
    ]
    return sum(terms[1:], terms[0])


@frozen(eq=False, kw_only=True)
class Event:
    """One pass of a history. Each unit case is scaled to its channel's largest size, so that it is
    a stress that the part sees, and the `loads` lie within ±1."""

    path: Path
    loads: Floats  # (cases, samples)
    names: tuple[str, ...] = ()  # of each case in [loads]; none for the steps of a result
    drives: tuple[str, ...] = ()  # what multiplies each, in words
    peaks: tuple[float, ...] = ()  # the largest size of that, by which the case is scaled
    channels: tuple[ChannelSpec, ...] = ()
    still: frozenset[str] = frozenset()  # the loads whose column never changes
    time: Floats | None = None  # s, of each sample
    duration: float | None = None  # s
    length: float | None = None  # in the user's unit
    notes: tuple[str, ...] = ()
    companions: tuple[Path, ...] = ()


@frozen
class Cycle:
    """Every case includes the `preload`. Of a vibration, each case is only what is steady. Of an
    `event`, the cases are the unit cases, without the preload."""

    cases: tuple[Case, ...]
    name: str
    count: float | None
    preload: Case = ()
    vibration: Case = ()  # harmonic sets of one frequency
    unscaled: frozenset[Stream] = frozenset()  # the sets to which the user gave no weight
    turned: Case = ()  # of a rotating load: the `vibration` a quarter turn on
    event: Event | None = None

    @property
    def frequency(self) -> float | None:
        return self.vibration[0][0].set.time if self.vibration and not self.turned else None

    @property
    def terms(self) -> Case:
        cases = (*self.cases, self.preload) if self.event else self.cases
        return (*(term for case in cases for term in case), *self.vibration, *self._imaginary)

    @property
    def _imaginary(self) -> Case:
        return self.turned or tuple((s.imaginary, w) for s, w in self.vibration if s.imaginary)

    @property
    def labels(self) -> list[str]:
        if self.event:
            return [f"{self.name} at {instant}" for instant in _INSTANTS]
        if not self.vibration:
            return list(map(label, self.cases))
        moving = label(self.vibration)
        if self.turned:
            moving = f"{moving} and {label(self.turned)} rotating,"
        return [
            " + ".join(filter(None, (f"{moving} at φ + {angle:g}°", label(steady))))
            for angle, steady in zip(harmonic.DEGREES, self.cases, strict=True)
        ]

    def read(self, nodes: slice, layer: int, held: Held) -> list[Floats]:
        """Each case as (n, 6) in MPa."""
        if not self.vibration:
            return [read_case(case, nodes, layer, held) for case in self.cases]
        parts = (read_case(part, nodes, layer, held) for part in (self.vibration, self._imaginary))
        steady = read_case(self.cases[0], nodes, layer, held) if self.cases[0] else 0.0
        return [stress + steady for stress in harmonic.phases(*parts)]


def one_case(total: Sum, select: Select) -> Case:
    terms = []
    for source, weight in total:
        streams = select(source, False)
        if len(streams) > 1:
            raise InputError(
                f"{source.origin.paths[0]}@{source.selector} is {len(streams)} sets, where "
                "one is needed. Select one, or give the cycle as all = […]."
            )
        terms.append((streams[0], weight))
    return tuple(terms)


def steady_case(total: Sum, select: Select) -> Case:
    preload = one_case(total, select)
    if moving := [stream for stream, _ in preload if stream.imaginary]:
        raise InputError(
            f"{moving[0].name} is a harmonic result, which vibrates, so it is no preload. Give it "
            "as the load, and a static set as the preload."
        )
    return preload


def _given_cases(spec: CycleSpec, select: Select) -> list[Case]:
    cases: list[Case] = []
    for total in spec.cases:
        if spec.pair or len(total) > 1:
            cases.append(one_case(total, select))
        else:
            ((source, weight),) = total
            alone = len(spec.cases) == 1 and spec.load_ratio is None
            cases += [((stream, weight),) for stream in select(source, alone)]
    return cases


def cycles_of(spec: CycleSpec, select: Select) -> list[Cycle]:
    """One cycle; of a harmonic sweep, one a frequency."""
    cases = _given_cases(spec, select)
    preload = steady_case(spec.preload, select)
    if spec.rotating:
        return [_rotation(spec, cases, preload)]
    if any(stream.imaginary for case in cases for stream, _ in case):
        return _vibrations(spec, cases, preload)
    first = cases[0][0][0].name
    unscaled = frozenset(s for case in (*cases, preload) for s, weight in case if abs(weight) == 1)
    if spec.load_ratio is not None:
        if len(cases) > 1:
            raise InputError("load_ratio makes the minimum from one case. Give only that one.")
        cases.append(tuple((stream, weight * spec.load_ratio) for stream, weight in cases[0]))
    if not 2 <= len(cases) <= MOST_CASES:
        raise InputError(
            f"{first}: a cycle needs from 2 to {MOST_CASES} load cases, and has {len(cases)}. "
            "Give the minimum load too, or --load-ratio (0 pulsating, -1 fully reversed)."
        )
    whole = tuple(case + preload for case in cases)
    return [Cycle(whole, spec.name, spec.cycles, preload, unscaled=unscaled)]


def _rotation(spec: CycleSpec, cases: list[Case], preload: Case) -> Cycle:
    first, second = cases
    if moving := [stream for stream, _ in first + second if stream.imaginary]:
        raise InputError(
            f"{moving[0].name} is a harmonic result, which is a whole cycle already. Give it as "
            "all, and not as rotating."
        )
    if {stream for stream, _ in first} == {stream for stream, _ in second} and len(first) == 1:
        raise InputError(
            f"rotating has {first[0][0].name} twice. The second case is the same load, solved a "
            "quarter turn on."
        )
    unscaled = frozenset(s for s, weight in first + second + preload if abs(weight) == 1)
    phases = (preload,) * len(harmonic.DEGREES)
    return Cycle(phases, spec.name, spec.cycles, preload, first, unscaled, second)


def _vibrations(spec: CycleSpec, cases: list[Case], preload: Case) -> list[Cycle]:
    """Harmonic cases are whole cycles each. A case and its negative are the same one."""
    first = next(stream for case in cases for stream, _ in case if stream.imaginary)
    what = f"{first.name} is a harmonic result: a whole, fully reversed cycle."
    if spec.load_ratio not in (None, -1):
        raise InputError(
            f"{what} Leave out the load ratio of {spec.load_ratio:g}, and give the mean load as a "
            "static set with --preload."
        )
    moving: dict[Case, None] = {}
    steady = {tuple((s, w) for s, w in case if not s.imaginary) for case in cases}
    for case in cases:
        own = tuple((stream, weight) for stream, weight in case if stream.imaginary)
        if tuple((stream, -weight) for stream, weight in own) not in moving:
            moving[own] = None
    if len(steady) > 1 or () in moving or (spec.load_ratio is not None and any(steady)):
        other = next(stream for case in steady for stream, _ in case)
        basis = other.set.analysis in MODE_SHAPES
        raise InputError(
            f"{what} It cannot share a cycle with {other.label}, which is not harmonic. Select the "
            "harmonic sets alone, with @N or @N..M"
            + ("." if basis else ", and give a steady load with --preload.")
        )
    if len(moving) > 1 and spec.cycles is not None:
        raise InputError(f"{what} The block '{spec.name}' has several. Give each its own block.")
    cycles = []
    for own in moving:
        if len({stream.set.time for stream, _ in own}) > 1:
            raise InputError(
                f"{what} The sum {label(own)} mixes frequencies, and so is no harmonic cycle. "
                "Add sets of one frequency only."
            )
        frequency = own[0][0].set.time
        name = spec.name or (f"{frequency:g} Hz, " if frequency is not None else "") + label(own)
        still = (*next(iter(steady)), *preload)
        unscaled = frozenset(stream for stream, weight in still if abs(weight) == 1)
        phases = (still,) * len(harmonic.DEGREES)
        cycles.append(Cycle(phases, name, spec.cycles, still, own, unscaled))
    return cycles
