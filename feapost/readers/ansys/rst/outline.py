"""A result file's headers, mesh and list of sets.

The layout is that of Ansys's own description of the format, `fdresu.inc`.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feapost.model.arrays import Ints
from feapost.model.doubts import Doubt
from feapost.model.ids import distinct
from feapost.readers.ansys.formulations import ElementType, formulation_doubts
from feapost.readers.ansys.model import (
    ASSESS_THE_REST,
    ATTRIBUTES,
    MATERIAL,
    MOST_NODES,
    NUMBER,
    SECTION,
    TYPE,
    Listing,
    Model,
    build_model,
)
from feapost.readers.ansys.refusals import Refusal, damaged
from feapost.readers.ansys.rst.analysis import analysis_doubts, analysis_of
from feapost.readers.ansys.rst.headers import GEOMETRY, RESULT, Header, text
from feapost.readers.ansys.rst.materials import Materials, read_materials
from feapost.readers.ansys.rst.records import RecordFile
from feapost.readers.ansys.rst.solutions import Solution, read_solutions
from feapost.readers.ansys.units import Units, units_of
from feapost.runtime.threads import side_by_side

_RESULT_HEADER = 103  # its pointer
_CHUNK = 1 << 15  # elements
_ROUTINE, _OPTIONS, _STRESS_CORNERS = 1, slice(2, 14), 93  # in an element type's record
_SHELL_SECTION = 2  # a section's kind
_LAYERS, _FIRST_MATERIAL, _FIRST_POINTS = 5, 31, 33  # places in its record
_LAYERED = {185: (3, 1), 186: (3, 1)}  # a KEYOPT and its value, by routine
_AXES_BY_NODES = {42: (1, 1), 45: (4, 1), 95: (1, 1)}


class Outline(NamedTuple):
    release: str
    analysis: str
    units: Units
    model: Model
    element_count: int
    places: Ints  # where each element that the model was built from stands in the file's order
    stress_corners: dict[int, int]  # by element type: the corners in a stress record
    solutions: list[Solution]
    set_count: int  # with those that hold no stress
    materials: Materials
    with_own_axes: list[int]  # the element types whose axes follow their nodes
    set_doubts: tuple[Doubt, ...]  # of each set, since the way it is used can answer them


def read_outline(path: Path) -> Outline:
    try:
        with np.errstate(all="ignore"):
            return _outline(RecordFile(path))
    except (IndexError, OverflowError, TypeError, ValueError) as error:
        raise damaged(f"its headers and tables do not fit each other ({error})") from None


def _outline(file: RecordFile) -> Outline:
    record = file.read(_RESULT_HEADER)
    header, standard = Header(record, RESULT), file.words(0, _RESULT_HEADER)
    release = text(standard[11:12])
    if len(record) < 80:
        raise Refusal(f"Ansys {release} is too old for this reader. Solve with a newer release.")
    if header["End"] > file.size:
        raise Refusal(
            f"the file is cut short: it has {4 * file.size} of its {4 * header['End']} bytes. "
            "Check that the solve finished, and copy the file again."
        )
    geometry = Header(file.read(header["GEO"]), GEOMETRY)
    analysis = analysis_of(standard, header, geometry)
    units = units_of(str(standard[6]))

    listed = {int(record[0]): record for record in _indexed(file, geometry, "ETY", "maxety")}
    types = {n: ElementType(int(r[_ROUTINE]), r[_OPTIONS].tolist()) for n, r in listed.items()}
    layered = [n for n, own in types.items() if own.routine in (181, 190, 281) or own.has(_LAYERED)]
    (node_ids, points), (places, table, node_counts) = side_by_side(
        partial(_nodes, RecordFile(file.path), geometry), partial(_elements, file, geometry)
    )
    one_point_sections = _apply_sections(file, geometry, layered, table)
    routines = {number: own.routine for number, own in types.items()}
    if units.length_factor != 1:
        points *= units.length_factor
    sets = _components(file, geometry)
    model = build_model(Listing(node_ids, points, table, node_counts, routines, *sets))
    if large := geometry["nelm"] - len(places):
        cause = (
            f"{large} elements with more than {MOST_NODES} nodes, such as superelements, are left "
            "out and NOT assessed."
        )
        model.doubts.append(Doubt("partial_model", cause, ASSESS_THE_REST))
    doubts, notes = formulation_doubts(model, types, one_point_sections)
    solutions, set_count, unfinished = read_solutions(file, header, analysis == "harmonic")
    model.doubts.extend([*doubts, *unfinished])
    model.warnings.extend(notes)
    used = {n for b in model.blocks for n in distinct(b.attributes[:, MATERIAL]).tolist()}
    return Outline(
        release,
        analysis,
        units,
        model,
        geometry["nelm"],
        places,
        {number: int(record[_STRESS_CORNERS]) for number, record in listed.items()},
        solutions,
        set_count,
        read_materials(file, geometry, used),
        layered + [number for number, own in types.items() if own.has(_AXES_BY_NODES)],
        tuple(analysis_doubts(header)),
    )


def _indexed(file: RecordFile, geometry: Header, name: str, count: str) -> Iterator[NDArray[Any]]:
    """The records of the element types, or of the sections."""
    start = geometry[name]
    if start and geometry[count]:
        offsets = file.read(start)
        if geometry["mapFlag"]:  # since 2021 R1, the numbers come first and the offsets next
            offsets = file.read(file.after(start))
        for offset in offsets[offsets != 0].tolist():
            yield file.read(start + offset)


def _nodes(file: RecordFile, geometry: Header) -> tuple[Ints, NDArray[Any]]:
    count, start = geometry["nnod"], geometry["LOC"]
    if not 0 < count < file.size // 5:
        raise damaged("its list of nodes is broken")
    ids, points, done = np.empty(count, np.int64), np.empty((count, 3)), 0
    for pointers in file.following(start, count):
        values = file.table(pointers, 4, np.float64)  # a number and a position, and then angles
        span = slice(done, done := done + len(values))
        with np.errstate(invalid="ignore"):
            ids[span], points[span] = values[:, 0].astype(np.int32), values[:, 1:]
        if np.any(file.lengths(pointers) != 7) or np.any(ids[span] != values[:, 0]):
            raise damaged("its list of nodes is broken")
    return ids, points


def _elements(file: RecordFile, geometry: Header) -> tuple[Ints, Ints, Ints]:
    """The places, records and numbers of nodes of the elements that have at most `MOST_NODES`."""
    start, count, width = geometry["EID"], geometry["nelm"], ATTRIBUTES + MOST_NODES
    offsets = file.read(start)
    if len(offsets) != 2 * count or offsets.dtype.kind != "i" or count > file.size // 5:
        raise damaged("its list of elements is broken")
    table, lengths = np.empty((count, width), np.int32), np.empty(count, np.int64)
    for first in range(0, count, _CHUNK):
        span = slice(first, first + _CHUNK)
        pointers = start + offsets.view("<i8")[span]
        table[span] = file.table(pointers, width, np.int32, least=ATTRIBUTES)
        lengths[span] = file.lengths(pointers)
    places = np.flatnonzero(lengths <= width)
    return places, table[places] if len(places) < count else table, lengths[places] - ATTRIBUTES


def _apply_sections(
    file: RecordFile, geometry: Header, with_section: list[int], table: Ints
) -> list[int]:
    """Refuse layered elements. Where a section names a material, write it into `table`.

    Returns the sections that have one integration point through the thickness.
    """
    one_point = []
    rows = np.flatnonzero(np.isin(table[:, TYPE], with_section) if with_section else [])
    sections = table[rows, SECTION]
    for section in _indexed(file, geometry, "SEC", "maxsec"):
        users = rows[sections == section[0]]
        if not len(users) or section[1] != _SHELL_SECTION:
            continue
        if section[_LAYERS] > 1:
            raise Refusal(
                f"element {table[users[0], NUMBER]} is a layered shell or solid (section "
                f"{section[0]:.0f}, {section[_LAYERS]:.0f} layers), and feapost's criteria are "
                "for homogeneous metal. Export the stresses of the metal parts or layers as text."
            )
        if len(section) > _FIRST_MATERIAL and section[_FIRST_MATERIAL] > 0:
            table[users, MATERIAL] = section[_FIRST_MATERIAL]
        if len(section) > _FIRST_POINTS and section[_FIRST_POINTS] == 1:
            one_point.append(int(section[0]))
    return one_point


def _components(file: RecordFile, geometry: Header) -> tuple[dict[str, Ints], dict[str, Ints]]:
    """The named selections of nodes and of elements."""
    by_kind: dict[int, dict[str, Ints]] = {1: {}, 2: {}}
    pointer = geometry["COMP"]
    for _ in range(geometry["maxcomp"] if pointer else 0):
        record = file.read(pointer)
        pointer = file.after(pointer)
        by_kind.get(int(record[0]), {})[text(record[1:9])] = record[9:]
    return by_kind[1], by_kind[2]
