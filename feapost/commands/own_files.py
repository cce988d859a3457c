"""Which files feapost wrote, by their contents. Only those are ever replaced or set aside.

The marks are those of every release so far, so a mark may be added but never dropped.
"""

import contextlib
import json
import os
import re
from collections.abc import Collection
from pathlib import Path

from feapost.model.errors import SettingsError
from feapost.runtime.files import check_targets

_HEAD = 1 << 18  # a report's mark follows its style sheet
_VERDICT_MARKS = (
    rb'\{\s*"format_version": ?\d+,\s*"kind": ?"(run|comparison|convergence)"',
    rb'<\?xml[^>]*>\s*<testsuites [^>]*name="feapost"',
    rb"### \S+ Fatigue (PASS|FAIL|NOT PROVEN|NO GATE): ",
    rb"(?s)<!DOCTYPE html>.*?</h1><[^<>]*>Fatigue assessment by feapost ",
    rb'<svg id="feapost-convergence"',
    rb'"rank","job","verdict",',
)
_OTHER_MARKS = (
    rb"<\?xml[^>]*>\s*<VTKFile [^>]*>\s*<UnstructuredGrid>\s*<FieldData>\r?\n"
    rb'<DataArray type="UInt8" Name="feapost_summary"',
    rb"node_id,(x,y,z,)?safety_factor,[\w,]*birger_amplitude,",
    rb"hot_spot,node_id,event,range_mpa,mean_mpa,count,",
    rb'"""Shows a result of feapost in ParaView\.',
    # A picture has no mark but its size, 1400 × 760, and that VTK puts nothing before the pixels.
    rb"(?s)\x89PNG\r\n\x1a\n.{4}IHDR\x00\x00\x05\x78\x00\x00\x02\xf8\x08\x02.{11}IDAT",
)


def _head(path: Path) -> bytes | None:
    if os.path.isfile(path):
        with contextlib.suppress(OSError), path.open("rb") as file:
            return file.read(_HEAD)
    return None


def _is_reformatted_summary(head: bytes) -> bool:
    try:
        summary = json.loads(head)
        return "format_version" in summary and summary["kind"] in (
            "run",
            "comparison",
            "convergence",
        )
    except (ValueError, RecursionError, LookupError, TypeError):
        return False


def _is_own_hdf5(path: Path) -> bool:
    import h5py

    from feapost.readers.store.layout import FORMAT

    try:
        with path.open("rb") as raw, h5py.File(raw, "r") as file:
            is_store = file.attrs.get("format") in (FORMAT, FORMAT.encode())
            return is_store or "VTKHDF/FieldData/feapost_summary" in file
    except (OSError, LookupError, RuntimeError, ValueError, TypeError, OverflowError):
        return False


def is_verdict(path: Path) -> bool:
    """Whether this is a summary, JUnit file, Markdown, report or batch table of feapost."""
    head = _head(path) or b""
    return any(re.match(mark, head) for mark in _VERDICT_MARKS) or _is_reformatted_summary(head)


def _may_replace(path: Path) -> bool:
    if (head := _head(path)) is None:
        return not os.path.exists(path)
    if head.startswith(b"\x89HDF"):
        return _is_own_hdf5(path)
    blank = len(head) < _HEAD and not head.strip()
    return blank or any(re.match(mark, head) for mark in _OTHER_MARKS) or is_verdict(path)


def check_outputs(
    targets: Collection[Path], inputs: Collection[Path], own: Collection[Path] = ()
) -> None:
    """As `check_targets`, and no target may be another's file. Those in `own` are known not to."""
    check_targets(targets, inputs)
    for target in targets:
        if target not in own and not _may_replace(target):
            raise SettingsError(
                f"{target}: this file exists and is not an output of feapost, so it is not "
                "replaced. Give the output another name, or move the file away."
            )
