"""UFF 58, TDMS and MDF, read by their libraries in a child that may crash or hang."""

import importlib.util
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from feapost.model.errors import InputError
from feapost.readers.records import LIBRARY_OF_SUFFIX
from feapost.readers.records.clock import is_time, seconds_per
from feapost.readers.records.groups import Column, Group, Samples, folded, spellings
from feapost.runtime.library_call import Refusal, call

_INSTALL = 'In the feapost checkout, run: pip install ".[records]"'


class _Trace(NamedTuple):
    group: str
    name: str
    unit: str
    read: Callable[[], tuple[Any, Any, str]]  # the values, their time or None, and its unit


def open_groups(path: Path, _: object, wanted: Sequence[str] | None) -> tuple[str, list[Group]]:
    library = LIBRARY_OF_SUFFIX[path.suffix.lower()]
    form = _FORMATS[library][0]
    if not importlib.util.find_spec(library):
        raise InputError(f"{path}: reading {form} needs {library}, which is missing. {_INSTALL}")
    try:
        found = call(_read, path, library, {folded(str(name)) for name in wanted or ()})
    except Refusal as refusal:
        raise InputError(f"{path}: {refusal} Copy it again, or export it as CSV.") from None
    return form, [
        Group(group, (column,), partial(_samples, path, data)) for group, column, data in found
    ]


def _samples(path: Path, data: Any, columns: list[Column]) -> Samples:
    (values, time, unit), notes = data, tuple[str, ...]()
    if time is not None:
        if len(time) != len(values):
            raise InputError(
                f"{path}, sample {min(len(time), len(values)) + 1}: '{columns[0].name}' and its "
                "time are of unequal length. Export the record again."
            )
        if time.dtype.kind not in "iuf" or time.ndim != 1:
            raise InputError(f"{path}: the time is not numbers. Export it in seconds.")
        factor, notes = seconds_per(Column(0, "Time", unit), time, path)
        time = np.asarray(time, np.float64) * factor
    return Samples([values], time, lambda at: f"{path}, sample {at + 1}", notes)


def _read(name: str, library: str, wanted: set[str]) -> list[tuple[str, Column, Any]]:
    """In the child: every channel, with the data of those that may be wanted."""
    found = []
    try:
        for number, trace in enumerate(_FORMATS[library][1](name), 1):
            column, data = Column(number, trace.name, trace.unit), None
            if not wanted or wanted & {str(number), *spellings(trace.group, column)}:
                values, time, unit = trace.read()
                if values.dtype.kind not in "biuf" or values.ndim != 1:
                    continue
                data = (np.array(values, np.float64), time, unit)
            found.append((trace.group, column, data))
    except ImportError as error:
        raise Refusal(f"{library} does not load: {error}. {_INSTALL}.") from None
    return found


def _uff(name: str) -> Iterator[_Trace]:
    import pyuff

    def read(found: dict[str, Any]) -> tuple[Any, Any, str]:
        if len(found["data"]) != found["num_pts"]:
            raise Refusal(
                f"'{found['id1']}' has {len(found['data'])} of its {found['num_pts']} samples."
            )
        return found["data"], found["x"], label(found["abscissa_axis_units_lab"])

    def label(text: str) -> str:
        return "" if text.strip().upper() == "NONE" else text.strip()

    with open(name, "rb") as raw:
        raw.seek(max(raw.seek(0, 2) - 400, 0))
        if not raw.read().rstrip(b" \r\n\0\x1a").endswith(b"-1"):
            raise Refusal("the last data set has no end mark, so the file is cut.")
    file = pyuff.UFF(name)
    for index in np.flatnonzero(file.get_set_types() == 58):
        found = file.read_sets(int(index))
        # Function 1 is a time response, and 0 a general one; abscissa 17 is time.
        if found["func_type"] == 1 or (found["func_type"], found["abscissa_spec_data_type"]) == (
            0,
            17,
        ):
            unit = label(found["ordinate_axis_units_lab"])
            yield _Trace("", label(found["id1"]), unit, partial(read, found))


def _tdms(name: str) -> Iterator[_Trace]:
    from nptdms import TdmsFile

    def unit(channel: Any) -> str:
        return str(channel.properties.get("unit_string", ""))

    def read(channel: Any, time: Any) -> tuple[Any, Any, str]:
        values, known = channel[:], channel.properties
        if time is not None:
            if (instants := time[:]).dtype.kind == "M":
                return values, (instants - instants[:1]) / np.timedelta64(1, "s"), "s"
            return values, instants, unit(time)
        if known.get("wf_increment", 1) == 1:  # which is also written where none was set
            return values, None, ""
        instants = known.get("wf_start_offset", 0) + known["wf_increment"] * np.arange(len(values))
        return values, instants, str(known.get("wf_xunit_string") or "s")

    with TdmsFile.open(name) as file:
        if file.file_status.incomplete_final_segment:
            raise Refusal("the last segment is incomplete, so the file is cut.")
        for group in file.groups():
            channels = [channel for channel in group.channels() if len(channel)]
            times = [c.name for c in channels if is_time(Column(0, c.name, unit(c)))]
            for channel in channels:
                if channel.name not in times:
                    own = partial(read, channel, group[times[0]] if times else None)
                    yield _Trace(group.name, channel.name, unit(channel), own)


def _mdf(name: str) -> Iterator[_Trace]:
    from asammdf import MDF

    def read(group: int, index: int, timed: bool) -> tuple[Any, Any, str]:
        signal = file.get(group=group, index=index, ignore_invalidation_bits=True)
        values = signal.samples
        if len(values) != (stated := file.groups[group].channel_group.cycles_nr):
            raise Refusal(f"'{signal.name}' has {len(values)} of its {stated} samples.")
        if signal.invalidation_bits is not None and values.dtype.kind in "biuf":
            values = np.where(np.asarray(signal.invalidation_bits), np.nan, values)
        return values, np.array(signal.timestamps) if timed else None, "s"

    with MDF(name) as file:
        for at, group in enumerate(file.groups):
            master = file.masters_db.get(at)
            # A master may also be an angle, a distance or an index.
            timed = master is not None and getattr(group.channels[master], "sync_type", 1) == 1
            for index, channel in enumerate(group.channels):
                if index != master and group.channel_group.cycles_nr:
                    unit = file.get_channel_unit(group=at, index=index)
                    own = partial(read, at, index, timed)
                    yield _Trace(f"group {at + 1}", channel.name, unit, own)


_FORMATS = {"pyuff": ("UFF 58", _uff), "nptdms": ("TDMS", _tdms), "asammdf": ("MDF", _mdf)}
