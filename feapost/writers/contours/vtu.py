"""VTK's XML unstructured grid, with the arrays appended as raw or zlib-compressed bytes.

It is written here because importing VTK takes longer than the whole run, and meshio lacks the
15-node wedge and copies every array.
"""

import contextlib
import json
import os
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from feapost.model.arrays import Floats, let_go
from feapost.model.outcome import Outcome
from feapost.model.summary import RunSummary
from feapost.runtime.threads import parallel
from feapost.writers.contours.grid import (
    SUMMARY_ARRAY,
    component_names,
    field_texts,
    point_data,
    visible_cells,
)

_BLOCK = 1 << 18  # bytes that are compressed as one
_BLOCKS_AT_ONCE = 64
_KINDS = {"f": "Float", "i": "Int", "u": "UInt"}


def write(path: Path, outcome: Outcome, compress: bool = False) -> None:
    types, offsets, connectivity = visible_cells(outcome.mesh)
    sections = {
        "PointData": point_data(outcome),
        "Points": {"Points": outcome.mesh.points},
        "Cells": {"connectivity": connectivity, "offsets": offsets[1:], "types": types},
    }
    arrays = [values for section in sections.values() for values in section.values()]
    with path.open("wb") as file:
        if not compress and hasattr(os, "posix_fallocate"):
            # Space that is reserved is quicker to fill, and ext4 need not find it in the rename.
            with contextlib.suppress(OSError):
                os.posix_fallocate(file.fileno(), 0, sum(values.nbytes for values in arrays))
        # Offsets have a fixed width, so the header can be written again once they are known.
        file.write(_header(outcome, sections, [0] * len(arrays), compress))
        origin = file.tell()
        starts: list[int] = []
        # Last array first: meshio renumbers the offsets as it goes, and in the header's order it
        # can take a renumbered one for the next array's.
        for values in reversed(arrays):
            starts.insert(0, file.tell() - origin)
            (_write_compressed if compress else _write_raw)(file, values)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")
        file.seek(0)
        file.write(_header(outcome, sections, starts, compress))


def _field_array(name: str, kind: str, values: Sequence[float]) -> str:
    name = (
        name.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")
    )
    return (
        f'<DataArray type="{kind}" Name="{name}" NumberOfTuples="{len(values)}" format="ascii">'
        f"{' '.join(map(str, values))}</DataArray>"
    )


def _settings(key: str, value: object) -> Iterator[str]:
    """An array for each setting, to be read in ParaView. What is no number stands in the name."""
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _settings(f"{key}.{name}".lstrip("."), inner)
    elif type(value) is int or type(value) is float:
        yield _field_array(key, "Float64", [value])
    else:
        yield _field_array(f"{key} = {json.dumps(value)}", "UInt8", [1])


def _header(
    outcome: Outcome, sections: dict[str, dict[str, Floats]], starts: list[int], compress: bool
) -> bytes:
    compressor = ' compressor="vtkZLibDataCompressor"' if compress else ""
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" '
        f'header_type="UInt64"{compressor}>',
        "<UnstructuredGrid>",
        "<FieldData>",
    ]
    # meshio refuses a file with an array of strings, so the summary is stored as its bytes.
    text = field_texts(outcome)[SUMMARY_ARRAY]
    lines.append(_field_array(SUMMARY_ARRAY, "UInt8", text.encode("ascii")))
    if isinstance(outcome.summary, RunSummary):
        lines += _settings("", outcome.summary.settings)
    cells = len(sections["Cells"]["types"])
    lines += [
        "</FieldData>",
        f'<Piece NumberOfPoints="{outcome.mesh.node_count}" NumberOfCells="{cells}">',
    ]
    offsets = iter(starts)
    for tag, arrays in sections.items():
        active = f' Scalars="{next(iter(outcome.fields))}"' if tag == "PointData" else ""
        lines.append(f"<{tag}{active}>")
        for name, values in arrays.items():
            names = component_names(values)
            shape = f' NumberOfComponents="{len(names)}"' if names else ""
            shape += "".join(f' ComponentName{k}="{word}"' for k, word in enumerate(names))
            offset = f'"{next(offsets)}"'
            lines.append(
                f'<DataArray type="{_KINDS[values.dtype.kind]}{8 * values.itemsize}" Name="{name}"'
                f'{shape} format="appended" offset={offset:<16}/>'
            )
        lines.append(f"</{tag}>")
    lines += ["</Piece>", "</UnstructuredGrid>", '<AppendedData encoding="raw">', "_"]
    return "\n".join(lines).encode("ascii", "xmlcharrefreplace")


def _batches(values: Floats) -> Iterator[Floats]:
    """The array's little-endian bytes, a whole number of blocks at a time."""
    rows = _BLOCK * max(_BLOCKS_AT_ONCE // values[:1].nbytes, 1)
    for start in range(0, len(values), rows):
        little = np.ascontiguousarray(values[start : start + rows], values.dtype.newbyteorder("<"))
        yield little.reshape(-1).view(np.uint8)
        let_go(values)


def _write_raw(file: BinaryIO, values: Floats) -> None:
    file.write(values.nbytes.to_bytes(8, "little"))
    for data in _batches(values):
        file.write(data.data)


def _write_compressed(file: BinaryIO, values: Floats) -> None:
    count = -(-values.nbytes // _BLOCK)
    sizes, start = [count, _BLOCK, values.nbytes % _BLOCK], file.tell()
    file.write(bytes(8 * (3 + count)))
    for data in _batches(values):
        for block in _compressed_blocks(data):
            sizes.append(file.write(block))
    end = file.tell()
    file.seek(start)
    file.write(np.array(sizes, "<u8").tobytes())
    file.seek(end)


def _compressed_blocks(data: Floats) -> list[bytes]:
    return parallel(lambda start, stop: zlib.compress(data[start:stop].data, 1), len(data), _BLOCK)
