"""A load history: all that is independent of the nodes, prepared once."""

from functools import cached_property
from typing import Literal

import numpy as np

from feapost._frozen import frozen
from feapost.core.history.rainflow import Cycles, Residue, Schedule, count, doubles, schedule
from feapost.model.arrays import Floats, Ints

Counting = Literal["critical_plane", "signed_mises", "abs_max_principal"]


@frozen(eq=False)
class Event:
    loads: Floats  # (channels, samples), finite: the factor on each unit case
    repeats: float = 1.0  # in the design life; above 0
    name: str = ""


@frozen(eq=False)
class History:
    """Samples are numbered through all events. With several events one more sample follows, the
    unloaded state, which the duty passes once."""

    events: tuple[Event, ...]
    residue: Residue = "repeat"
    method: Counting = "critical_plane"

    @cached_property
    def loads(self) -> Floats:
        """(channels, samples) in float64."""
        parts = [event.loads for event in self.events]
        if len(parts) == 1:
            return doubles(parts[0])
        joined = np.concatenate([*parts, np.zeros((len(parts[0]), 1))], axis=1)
        return doubles(joined)

    @cached_property
    def schedule(self) -> Schedule:
        lengths = [event.loads.shape[1] for event in self.events]
        repeats = [event.repeats for event in self.events]
        if len(lengths) > 1:
            lengths, repeats = [*lengths, 1], [*repeats, min(1.0, *repeats)]
        return schedule(lengths, repeats, self.residue)

    @cached_property
    def covariance(self) -> Floats:
        """Of the channels, each stretched by a little of its own. Where two directions of stress
        vary alike, the channels then break the tie, and not the model's axes."""
        mean, step = self.loads.mean(axis=1, keepdims=True), 1 << 16
        parts = (self.loads[:, at : at + step] - mean for at in range(0, self.samples, step))
        stretch = np.linspace(1.01, 1, len(mean))
        return sum(part @ part.T for part in parts) * np.outer(stretch, stretch) / self.samples

    @cached_property
    def of_one_channel(self) -> Cycles:
        """The first channel's cycles, with equal ones merged."""
        own = count(self.loads[0], self.schedule)
        ends = self.loads[0][own.start], self.loads[0][own.end]
        keys = np.maximum(*ends) + 1j * np.minimum(*ends)
        _, kept, group = np.unique(keys, return_index=True, return_inverse=True)
        times = np.bincount(group, own.count, len(kept)).astype(np.float64)
        return Cycles(own.range[kept], own.mean[kept], times, own.start[kept], own.end[kept])

    @cached_property
    def extremes(self) -> Ints:
        """The samples of the first channel's highest and lowest value."""
        return np.array([self.loads[0].argmax(), self.loads[0].argmin()])

    @cached_property
    def reach(self) -> Floats:
        """Each channel's largest magnitude."""
        return np.maximum(self.loads.max(axis=1), -self.loads.min(axis=1))

    @property
    def samples(self) -> int:
        return self.loads.shape[1]

    def event_of(self, samples: Ints) -> Ints:
        """The event of each sample, from 0; `len(events)` for the unloaded state."""
        return np.searchsorted(self.schedule.starts, samples, side="right") - 1
