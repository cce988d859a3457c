"""Mechanical's exports, one stress component a file, joined into a tensor."""

import re
from collections.abc import Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from feapost.model.arrays import COMPONENTS, Floats, Ints
from feapost.model.errors import InputError, SettingsError, suggest
from feapost.model.ids import sorted_order
from feapost.model.mesh import Mesh
from feapost.model.results import ReadOptions, Records, ResultFile, StressSet
from feapost.model.units import MM_PER
from feapost.readers import names, with_unused_options
from feapost.readers.tables.columns import CASE_ROLES, Column
from feapost.readers.tables.evidence.findings import Findings
from feapost.readers.tables.evidence.inelastic import inelastic_columns
from feapost.readers.tables.evidence.leftovers import check_other_sheets
from feapost.readers.tables.evidence.meanings import analysis_of, face_doubts
from feapost.readers.tables.evidence.remarks import length_unit_in, remarks_of
from feapost.readers.tables.evidence.row_checks import plane_doubts
from feapost.readers.tables.header import Header, find_header
from feapost.readers.tables.labels import Piece, ordered, require_same_labels
from feapost.readers.tables.nodes import first_apart, refuse_stacked
from feapost.readers.tables.syntax.sources import read_sources
from feapost.readers.tables.table import Table, read_table
from feapost.readers.tables.tensor_table import check_table, no_header, plane_warnings, stated_units
from feapost.readers.tables.units import stress_scales

_SHEAR = r"shear|schub|scher|cisaill|касательн|сдвиг"
_NORMAL = r"normal|нормальн"
_FEW_VALUES = 8  # two components of a field as plain as this can be equal by right


def open_components(files: Mapping[str, Path], options: ReadOptions) -> ResultFile:
    """Join the files of xx, yy, zz, xy, yz and xz, or of a plane problem's three or four.

    Rows are joined by node number, and a node's several rows by their labels or their order.
    """
    for key in files:
        if key not in COMPONENTS:
            raise SettingsError(f"'{key}' is not a stress component. {suggest(key, COMPONENTS)}")
    names.require_whole_tensor(files, ", ".join(map(str, files.values())) or "The load case")
    read = {axes: _read(axes, files[axes], options) for axes in COMPONENTS if axes in files}
    for one, two in combinations(read, 2):
        if files[one].samefile(files[two]):
            raise InputError(
                f"{files[two]}: mapped to both {one} and {two}. Export each component to its own "
                "file, with its own Orientation."
            )

    found = Findings()
    stress_unit, scales = stress_scales(
        [
            (stated_units(table, [column], found)[0][1], column.label, table.header.place)
            for table, column in read.values()
        ]
    )
    first = read["xx"][0]
    stress = np.zeros((len(first.node_ids), 6))
    named: dict[tuple[str, ...], Table] = {}
    each = []
    keywords: dict[str, Any] = {}
    for (axes, (table, column)), scale in zip(read.items(), scales, strict=True):
        face = column.component.face if column.component else ""
        each.append(own := ordered([Piece(table, slice(None), table.numbers([column]), face)]))
        stress[:, COMPONENTS.index(axes)] = own.values[_rows(first, table), 0] * scale
        require_same_labels(each[0], own, table.header.source)
        named.setdefault(own.parts, table)
        check_table(table, [column], stress_unit, options, found)
        check_other_sheets([table], options, found)
        found.doubts.extend(inelastic_columns(table).doubts(slice(None)))
        keywords |= analysis_of(table)
    _refuse_other_parts(named)
    _refuse_copies(files, stress)
    mesh, length_unit = _common_mesh([table for table, _ in read.values()])
    if mesh and not length_unit:
        length_unit = length_unit_in(remarks_of(first.header.source, first.remarks))
    found.doubts.extend(face_doubts(files["xx"], own.parts) + plane_doubts(first, files))

    zeros = plane_warnings(files["xx"], files)
    records = Records.of(first.node_ids, stress, None, zeros, own.parts, bool(zeros))
    result = ResultFile(
        files["xx"],
        "Ansys Mechanical text exports",
        (StressSet(lambda: records, **keywords),),
        lambda: mesh,
        stress_unit,
        length_unit,
        found.warnings,
        companions=tuple(files[axes] for axes in read if axes != "xx"),
        used_options=tuple(key for table, _ in read.values() for key in table.header.used_options),
        doubts=found.doubts,
    )
    return with_unused_options(result, options)


def _refuse_other_parts(named: dict[tuple[str, ...], Table]) -> None:
    if len(named) > 1:
        one, two, *_ = (
            f"{table.header.source} has {', '.join(parts[:9]) or 'none named'}"
            for parts, table in named.items()
        )
        raise InputError(
            f"The components differ in their faces or bodies: {one}, and {two}. Export them all "
            "alike."
        )


def _read(axes: str, path: Path, options: ReadOptions) -> tuple[Table, Column]:
    sources = read_sources(path, options)
    headers = [header for source in sources if (header := find_header(source, options))]
    if not headers:
        raise no_header(sources[0])
    if len(headers) > 1:
        raise InputError(f"{path}: several sheets hold tables. Name one with `stress_array`.")
    header = headers[0]
    column = _value_column(axes, header)
    table = read_table(header, [column], options.decimal)
    for labels in header.having(*CASE_ROLES):
        if np.ptp(table.numbers([labels])):
            raise InputError(
                f"{header.place}: '{labels.label}' gives several load cases, but a mapped file "
                "holds one. Export each to its own file."
            )
    # One export is of one time, so a second pass under one header is a shell's other face.
    if table.paged:
        refuse_stacked(header.source, table.node_ids, table.lines)
    return table, column


def _value_column(axes: str, header: Header) -> Column:
    """The one column with the stress, which must not say that it is another component."""
    rest = [column for column in header.having("") if column.label]
    named = header.having("stress")
    found = (
        [column for column in named if column.component and column.component.axes == axes]
        or named
        or [column for column in rest if column.is_unnamed_stress]
        or rest
    )
    if len(found) != 1 or names.other_quantity(found[0].label):
        if len(found) > 1 and not any(names.other_quantity(column.label) for column in found):
            raise InputError(
                f"{header.place}: '{found[0].label}' and '{found[1].label}' could each be {axes}. "
                "Give each load case its own file, and put a shell's faces under each other, with "
                "a column 'Face'."
            )
        labels = [column.label for column in found or header.columns]
        raise InputError(f"{header.place}: {names.why_not_the_tensor(labels)}")
    column, normal = found[0], axes[0] == axes[1]
    if column.component:
        wrong = column.component.axes != axes
    else:
        wrong = re.search(_SHEAR if normal else _NORMAL, column.label.casefold()) is not None
    if wrong:
        raise InputError(
            f"{header.place}: '{column.label}' is mapped to {axes}. Map Normal Stress exports to "
            "xx, yy and zz, and Shear Stress exports to xy, yz and xz, each by its Orientation."
        )
    return column


def _rows(first: Table, table: Table) -> Ints | slice:
    """The row of `table` for each row of `first`."""
    ours, theirs = first.node_ids, table.node_ids
    if np.array_equal(ours, theirs):
        return slice(None)
    our_order, their_order = sorted_order(ours), sorted_order(theirs)
    if not np.array_equal(ours[our_order], theirs[their_order]):
        ids, inverse = np.unique(np.concatenate([ours, theirs]), return_inverse=True)
        surplus = np.bincount(inverse, np.repeat([1, -1], [len(ours), len(theirs)]))
        node = ids[np.flatnonzero(surplus)[0]]
        raise InputError(
            f"{table.header.source}: node {node} has {np.count_nonzero(theirs == node)} row(s) "
            f"here and {np.count_nonzero(ours == node)} in {first.header.source}. A file is cut, "
            "or the results differ in scope or Display Option. Export them all alike."
        )
    rows = np.empty_like(our_order)
    rows[our_order] = their_order
    return rows


def _refuse_copies(files: Mapping[str, Path], stress: Floats) -> None:
    """A duplicated result keeps its Orientation until that is changed, and its header is silent."""
    for one, two in combinations(files, 2):
        values, others = stress[:, COMPONENTS.index(one)], stress[:, COMPONENTS.index(two)]
        if np.array_equal(values, others) and len(np.unique(values)) > _FEW_VALUES:
            raise InputError(
                f"{files[two]}: {two} equals {one} ({files[one]}) at every node, so one result was "
                "exported twice. Set its Orientation, evaluate it and export it again. If the two "
                "are truly equal, put all the components in one table."
            )


def _common_mesh(tables: list[Table]) -> tuple[Mesh | None, str | None]:
    """The first point cloud among the files, which the others must agree with."""
    first, first_unit, first_source = None, None, None
    for table in tables:
        mesh, unit = table.mesh(slice(None))
        if mesh is None:
            continue
        if first is None:
            first, first_unit, first_source = mesh, unit, table.header.source
        scale = MM_PER[unit] / MM_PER[first_unit] if unit and first_unit else 1.0
        if (row := first_apart(first.points, mesh.points * scale)) is not None:
            raise InputError(
                f"{table.header.source}: node {mesh.node_ids[row]} is somewhere else in "
                f"{first_source}. Export all the components from one mesh, in global axes."
            )
    return first, first_unit
