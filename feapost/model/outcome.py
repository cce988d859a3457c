"""What a run gives, and what every writer takes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Fields, Floats, Ints
from feapost.model.mesh import Mesh
from feapost.model.summary import RunSummary, Summary

SUMMARY_FORMAT = 1
SUMMARY_ARRAY = "feapost_summary"  # field data: the summary as JSON, with the run's settings
UNLIMITED_LIFE = 1e20  # cycles: what `life` holds where there is no damage
HIGH_CYCLE, STRAIN_LIFE, LACKS_DATA = 0, 1, 2  # the values of the field `low_cycle`
SEARCHED = 2.0  # a history's factor on load is followed into strain–life up to this


@frozen(eq=False)
class CountedEvent:
    name: str
    repeats: float  # of this event in the duty that the damage is of
    signal: Floats  # (t,): the counted stress in MPa
    time: Floats | None  # (t,) in s, where it is known


@frozen(eq=False)
class Counted:
    """One node's counted history, as it is shown. The arrays have one row a cycle."""

    what: str  # the stress that was counted, in words
    events: tuple[CountedEvent, ...]
    event: Ints  # the place in `events` of the one that it counts for
    start: Ints  # the samples of its two ends, numbered through all events from 0
    end: Ints
    range: Floats  # MPa
    mean: Floats
    count: Floats  # with the repeats
    equivalent: Floats  # the reversed amplitude that meets the S–N curve, MPa
    damage: Floats  # of that count; NaN where it is unknown
    channels: dict[str, float]  # each one's share of the damage
    total: float  # the node's damage
    of_blocks: float | None = None  # the part of it from a duty's blocks

    def place(self, samples: Ints) -> tuple[Ints, Ints]:
        """Each sample's event, and its number in that. Two more follow the last event: the
        unloaded state, which several events pass once, and the cases of a duty's blocks."""
        unloaded = int(len(self.events) > 1)
        starts = np.cumsum([0, *(len(event.signal) for event in self.events), unloaded])
        event = np.searchsorted(starts, samples, side="right") - 1
        return event, samples - starts[event]


@dataclass(frozen=True, eq=False)
class Outcome:
    mesh: Mesh
    fields: Fields  # float32, one row a node of the mesh
    summary: Summary | None  # None if another program saved the contours without it


@dataclass(frozen=True, eq=False)
class RunOutcome(Outcome):
    summary: RunSummary
    counted: Callable[[int], Counted] | None = None  # of a row, while a history's run is written
