"""The stress sets that the cases name, each opened once."""

from feapost.loads.doubts import frame_doubts
from feapost.loads.files import Opener, OpenFile
from feapost.loads.selectors import select_sets
from feapost.loads.stress_set import MODE_SHAPES, Stream
from feapost.model.arrays import Ints, same
from feapost.model.doubts import Doubt
from feapost.model.errors import InputError
from feapost.model.method import MOST_CASES
from feapost.settings.sources import Source


class SharedIds:
    """Sets with equal node ids hold one array of them, and so get one map to the mesh."""

    def __init__(self) -> None:
        self._known: list[Ints] = []

    def share(self, stream: Stream) -> None:
        ids = stream.records.node_ids
        for known in self._known:
            if same(known, ids):
                stream.join(known, None)
                return
        self._known.append(ids)


class ChosenSets:
    """Gives a source's sets, and remembers which were asked for."""

    def __init__(self, opener: Opener) -> None:
        self._opener = opener
        self._streams: dict[tuple[OpenFile, int], Stream] = {}
        self.ids = SharedIds()
        self.doubts: list[Doubt] = []
        self.whole_files: list[list[Stream]] = []  # that are a cycle each

    @property
    def streams(self) -> list[Stream]:
        """In the order of first use; an imaginary part follows its real one."""
        return [part for each in self._streams.values() for part in (each, each.imaginary) if part]

    def select(self, source: Source, alone: bool) -> list[Stream]:
        opened = self._opener.open(source)
        streams = [self._stream(opened, i) for i in _load_sets(opened, source.selector, alone)]
        if source.selector is None and len(streams) == 2:
            self.doubts += frame_doubts(*streams)
        elif alone and len(streams) > 1 and (source.selector or "").casefold() == "all":
            self.whole_files.append(streams)
        return streams

    def _stream(self, opened: OpenFile, index: int) -> Stream:
        if (opened, index) not in self._streams:
            stream = self._streams[opened, index] = Stream(opened, index)
            for part in filter(None, (stream, stream.imaginary)):
                self.ids.share(part)
        return self._streams[opened, index]


def _load_sets(opened: OpenFile, selector: str | None, alone: bool) -> list[int]:
    indices = select_sets(opened.file, selector, alone)
    sets = opened.file.sets
    if len(indices) > 1 and any(sets[index].load_imaginary for index in indices):
        # The modes from which the solver built the response are no loads.
        indices = [index for index in indices if sets[index].analysis not in MODE_SHAPES]
    if len(indices) > MOST_CASES:
        raise InputError(
            f"{opened.file.path}: {len(indices)} sets are selected, and a cycle can have "
            f"{MOST_CASES}. Select one cycle of the load with @N..M."
        )
    return indices
