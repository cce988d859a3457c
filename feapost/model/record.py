"""A measured record: channels that were sampled at the same instants."""

from pathlib import Path

from feapost._frozen import frozen
from feapost.model.arrays import Floats


@frozen(eq=False)
class Channel:
    name: str
    values: Floats  # (t,) finite, in `unit`: nothing is converted
    unit: str = ""  # as the file states it


@frozen(eq=False)
class Record:
    path: Path
    format: str  # for people: "RPC III"
    channels: dict[str, Channel]  # under the names that they were asked for by; never empty
    time: Floats | None = None  # (t,) seconds from the first sample, where the file tells
    notes: tuple[str, ...] = ()  # to be shown as warnings
    companions: tuple[Path, ...] = ()  # other files that the reader takes data from

    @property
    def samples(self) -> int:
        return len(next(iter(self.channels.values())).values)

    @property
    def duration(self) -> float | None:
        """Seconds from the first sample to the last."""
        return None if self.time is None else float(self.time[-1])

    @property
    def step(self) -> float | None:
        """The mean of the seconds between two samples."""
        return None if self.time is None else float(self.time[-1]) / (self.samples - 1)
