"""Ansys archive files (.cdb): a mesh with its named selections, and no stresses."""

import codecs
import importlib.util
import re
import tempfile
from pathlib import Path

import numpy as np

from feapost.model.arrays import Floats, Ints
from feapost.model.results import ReadOptions, ResultFile
from feapost.readers.ansys.model import ATTRIBUTES, MOST_NODES, Listing, Model, build_model
from feapost.readers.ansys.refusals import Refusal, damaged, naming
from feapost.readers.ansys.units import Units, units_of
from feapost.runtime.library_call import call

_COMMAND = re.compile(rb"(?i)\n(NBLOCK|EBLOCK|ET|/UNITS|FINISH) *(?:,([^\r\n!]*)|(?![^\r\n]))")
_BLOCK_END = re.compile(rb"(?i)\n(?: *-1\s*?(?:\n|\Z)|N,[^\n]*-1)")
_NODE_FORMAT = re.compile(
    rb"(?i)\nNBLOCK[^\n]*\n *\(((?: *\d?i\d\d? *,){1,3}) *\d[efg](\d\d?)[^\n]*\n"
)
_WRITE_AGAIN = "Write the model from Mechanical APDL with CDWRITE,DB,model,cdb."
_EXPORT = "If Ansys opens it, export from there as text instead."


def open_file(path: Path, options: ReadOptions) -> ResultFile:
    with naming(path):
        if not importlib.util.find_spec("mapdl_archive"):
            raise Refusal(
                "reading this format needs mapdl-archive, which is not installed. "
                'In the feapost checkout, run: pip install ".[ansys]"'
            )
        with path.open("rb") as file:
            start = file.read(4096)
        wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        if wide or start.startswith(codecs.BOM_UTF8) or (b"\r" in start and b"\n" not in start):
            # An editor has saved it in a form that the library does not read.
            encoding = "utf-16" if wide else "utf-8-sig"
            with tempfile.TemporaryDirectory(prefix="feapost-") as folder:
                copy = Path(folder, "model.cdb")
                copy.write_bytes(path.read_text(encoding, "replace").encode())
                model, units = call(_read, copy, way_out=_EXPORT)
        else:
            model, units = call(_read, path, way_out=_EXPORT)
    return ResultFile(
        path,
        "Ansys .cdb",
        (),
        lambda: model.mesh,
        length_unit=units.length,
        warnings=[*(doubt.cause for doubt in model.doubts), *model.warnings],
        why_no_stress="A .cdb file holds only the mesh. Name the .rst file, or a text export of "
        "the stresses with this file as its mesh.",
    )


def _read(name: str) -> tuple[Model, Units]:
    """Runs in the child process."""
    try:
        from mapdl_archive import Archive
    except ImportError as error:
        raise Refusal(
            f"the Ansys library does not load: {error}. "
            'In the feapost checkout, run: pip install --force-reinstall ".[ansys]"'
        ) from None

    text = b"\n" + Path(name).read_bytes()
    routines, units = _survey(text)
    archive = Archive(name, parse_vtk=False)
    has_elements = archive._elem is not None and len(archive._elem)
    node_ids, points = _nodes(text, archive.nnum, archive.nodes)
    listing = Listing(
        node_ids,
        points * units.length_factor,
        *_element_table(
            archive._elem if has_elements else np.empty(0, np.int32),
            archive._elem_off if has_elements else np.zeros(1, np.int32),
        ),
        dict(archive.ekey.tolist()) | routines,
        archive.node_components,
        archive.element_components,
    )
    return build_model(listing), units


def _element_table(records: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """The records, which lie end to end, as rows; and the number of nodes in each."""
    lengths = np.diff(starts)
    width = ATTRIBUTES + MOST_NODES
    if np.any((lengths < ATTRIBUTES) | (lengths > width)) or lengths.sum() != len(records):
        raise damaged("its list of elements is broken")
    table = np.zeros((len(lengths), width), np.int32)
    table[np.arange(width) < lengths[:, None]] = records
    return table, lengths - ATTRIBUTES


def _nodes(text: bytes, ids: Ints, points: Floats) -> tuple[Ints, Floats]:
    """The library's `ids` and `points` where a line has three integers of one width, else ours.

    Mechanical writes one integer, where the library drops z, or integers of two widths.
    """
    layout = _NODE_FORMAT.search(text)
    if not layout:
        raise Refusal(f"the format line of its NBLOCK is not understood. {_WRITE_AGAIN}")
    groups = re.findall(rb"(?i)(\d?)i(\d+)", layout[1])
    integers = [int(width) for repeat, width in groups for _ in range(int(repeat or 1))]
    if len(groups) == 1 and len(integers) == 3:
        return ids, points
    width = int(layout[2])
    end = _BLOCK_END.search(text, layout.end() - 1)
    lines = text[layout.end() : end.start() if end else None].splitlines()
    starts = [sum(integers) + axis * width for axis in range(3)]
    try:
        rows = [[float(line[i : i + width].strip() or 0) for i in starts] for line in lines]
        return np.array([int(line[: integers[0]]) for line in lines]), np.array(rows)
    except ValueError:
        raise Refusal(f"a line of its NBLOCK does not fit its format. {_WRITE_AGAIN}") from None


def _survey(text: bytes) -> tuple[dict[int, int], Units]:
    """Refuse what the library would read only in part; find the ET and /UNITS commands it skips."""
    routines, units, blocks, finished = {}, Units(), [], False
    for match in _COMMAND.finditer(text):
        command = match[1].decode().upper()
        fields = [field.strip() for field in (match[2] or b"").decode("latin-1").upper().split(",")]
        if command == "ET":
            if known := re.match(r"(\d+),[A-Z]*(\d+)", ",".join(fields)):
                routines[int(known[1])] = int(known[2])
        elif command == "/UNITS":
            units = units_of(fields[0])
        elif command == "FINISH":
            finished = True
        elif "COMPACT" in fields:
            raise Refusal(
                f"its elements are in the COMPACT form, which is not read. {_WRITE_AGAIN}"
            )
        elif command == "NBLOCK" or "SOLID" in fields:  # other EBLOCKs hold contact and the like
            if command in blocks:
                raise Refusal(
                    "it has several blocks of nodes or of elements, as Mechanical's input files "
                    f"do, and only the first would be read. {_WRITE_AGAIN}"
                )
            blocks.append(command)
            if not _BLOCK_END.search(text, match.end()):
                raise Refusal(f"the file is cut short inside its {command}. Copy it again.")
    if "NBLOCK" not in blocks:
        raise Refusal(f"it has no NBLOCK, so it is not a blocked Ansys archive. {_WRITE_AGAIN}")
    if text.startswith(b"\n/COM,ANSYS RELEASE") and not finished:
        raise Refusal("the file is cut short: it lacks the closing FINISH. Copy it again.")
    return routines, units
