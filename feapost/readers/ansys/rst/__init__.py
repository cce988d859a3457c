"""Ansys result files (.rst)."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from feapost.model.results import ReadOptions, Records, ResultFile, StressSet
from feapost.readers.ansys.refusals import Refusal, naming
from feapost.readers.ansys.rst.outline import Outline, read_outline
from feapost.readers.ansys.rst.solutions import Solution
from feapost.readers.ansys.rst.stress import SetReader
from feapost.readers.ansys.shapes import Family
from feapost.readers.spool import kept

_HEADER_SIZE, _RESULT_FILE = 100, 12  # the first and third word of every result file


def open_file(path: Path, options: ReadOptions) -> ResultFile:
    """Read the mesh and the list of sets. A set's stresses are read when it is loaded."""
    source = path.absolute()
    with naming(path):
        if np.fromfile(source, "<i4", 3)[::2].tolist() != [_HEADER_SIZE, _RESULT_FILE]:
            raise Refusal(
                "this is not an Ansys result file. Name the file.rst in the solver's folder."
            )
        opened = _version(source)
        with _unchanged(source, opened):
            outline = read_outline(source)
    mesh, blocks, warnings, doubts = outline.model
    reader = SetReader(source, outline)

    def load(solution: Solution, real: Solution | None = None) -> Records:
        with naming(path), _unchanged(source, opened):
            records = kept(reader.read(solution, real), path)
        shells = any(block.family == Family.SHELL for block in blocks)
        return replace(records, parts=("bottom", "top")) if shells else records

    sets = tuple(
        StressSet(
            partial(load, s),
            s.step,
            s.substep,
            s.time,
            outline.analysis,
            load_imaginary=partial(load, s.imaginary, s) if s.imaginary else None,
        )
        for s in (outline.solutions if blocks else ())
    )
    if 0 < len(sets) < outline.set_count:
        warnings.append(
            f"Only {len(sets)} of the {outline.set_count} result sets hold stresses. @N counts "
            "those alone, so it can differ from Ansys's set number."
        )
    return ResultFile(
        path,
        f"Ansys .rst (release {outline.release})",
        sets,
        lambda: mesh,
        outline.units.stress,
        outline.units.length,
        warnings,
        why_no_stress="" if sets else _why_no_stress(outline),
        doubts=doubts,
        elastic_moduli=tuple(e * outline.units.stress_factor for e in outline.materials.moduli),
        elements_known=True,
    )


def _version(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@contextmanager
def _unchanged(path: Path, opened: tuple[int, int]) -> Iterator[None]:
    try:
        yield
    finally:  # a change explains any damage that was met
        if _version(path) != opened:
            raise Refusal("it has changed since it was opened. Wait for the solve to finish.")


def _why_no_stress(outline: Outline) -> str:
    if not outline.model.blocks:
        return "It has no structural solid, plane or shell elements. Beams and links are not read."
    if not outline.set_count:
        return "It has a mesh but no result set. Check that the solve finished."
    return (
        "No result set holds element stresses. Solve with OUTRES,STRS,ALL, and for modes with "
        "MXPAND,,,,YES; in Mechanical, set Output Controls > Stress to Yes."
    )
