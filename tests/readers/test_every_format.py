"""The one test that every reader passes: the same field gives the same safety factors."""

from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista
from numpy.testing import assert_allclose

import feapost
from feapost.model.strength import Strength
from tests.core import reference
from tests.readers.abaqus import fil_writer, test_report
from tests.readers.ansys import rst_writer
from tests.readers.calculix import frd_files
from tests.readers.nastran import op2_writer
from tests.readers.tables import forms
from tests.support import STEEL, command, write_csv

POINTS, CUBES = rst_writer.brick_grid(2, 2, 1)
IDS = np.arange(1, len(POINTS) + 1)
# Few enough digits for a listing to print them all.
HIGH = np.random.default_rng(0).integers(-999, 999, (len(IDS), 6)) / 10
LOW = np.random.default_rng(1).integers(-999, 999, (len(IDS), 6)) / 10
COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")


def frd(form, number=frd_files.usual):
    def write(name, stress):
        cells = [(k, 1, 1, nodes) for k, nodes in enumerate(CUBES.tolist(), 1)]
        model = frd_files.Model(IDS, POINTS, cells, [stress])
        Path(f"{name}.frd").write_bytes(frd_files.frd(model, form, number))
        return f"{name}.frd"

    return write


def rst(name, stress):
    part = rst_writer.Part(185, CUBES, stress[CUBES - 1])
    rst_writer.write_rst(Path(f"{name}.rst"), POINTS, [part])
    return f"{name}.rst"


def fil(averaged):
    def write(name, stress):
        at_nodes = fil_writer.at_element_nodes(CUBES, stress)
        values = fil_writer.increment(fil_writer.averaged(stress) if averaged else at_nodes)
        return fil_writer.write(f"{name}.fil", fil_writer.model(POINTS, CUBES), values)

    return write


def op2(bits, order):
    def write(name, stress):
        parts, cases = [op2_writer.Part("CHEXA", CUBES)], [op2_writer.Case([stress[CUBES - 1]])]
        return op2_writer.write_op2(f"{name}.op2", POINTS, parts, cases, bits=bits, order=order)

    return write


def store(name, stress):
    command("convert", frd("long")(name, stress))
    return f"{name}.h5"


def csv_in_pa(name, stress):
    return write_csv(f"{name}.csv", IDS[::-1], stress[::-1] * 1e6, POINTS[::-1], " (Pa)")


def german_csv(name, stress):
    text = Path(write_csv(f"{name}.csv", IDS, stress)).read_text()
    Path(f"{name}.csv").write_text(text.replace(",", ";").replace(".", ","), encoding="utf-16")
    return f"{name}.csv"


def workbook(name, stress):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Node", "S11", "S22", "S33", "S12", "S13", "S23"])
    for node, row in zip(IDS.tolist(), stress[:, [0, 1, 2, 3, 5, 4]].tolist(), strict=True):
        book.active.append([node, *row])
    book.save(f"{name}.xlsx")
    return f"{name}.xlsx"


def listing(name, stress):
    Path(f"{name}.lis").write_text(forms.prnsol(IDS, stress))
    return f"{name}.lis"


def field_report(name, stress):
    table = test_report.block(stress[:, [0, 1, 2, 3, 5, 4]], ids=IDS)
    Path(f"{name}.rpt").write_text(test_report.head() + table)
    return f"{name}.rpt"


def mechanical(name, stress):
    files = {component: f"{name}_{component}.txt" for component in COMPONENTS}
    for k, path in enumerate(files.values()):
        title = "Normal Stress (MPa)" if k < 3 else "Shear Stress (MPa)"
        Path(path).write_text(forms.export(title, stress[:, k], IDS, POINTS))
    return files


def vtk(suffix, columns):
    def write(name, stress):
        grid = pyvista.UnstructuredGrid({pyvista.CellType.HEXAHEDRON: CUBES - 1}, POINTS)
        grid.point_data["stress"] = stress[:, columns]
        grid.save(name + suffix)
        return name + suffix

    return write


def through_meshio(suffix, file_format=None):
    def write(name, stress):
        if suffix == ".e":
            pytest.importorskip("netCDF4")
        scalars = {f"stress_{c}": stress[:, k].copy() for k, c in enumerate(COMPONENTS)}
        mesh = meshio.Mesh(POINTS, [("hexahedron", CUBES - 1)], point_data=scalars)
        mesh.write(name + suffix, file_format)
        return name + suffix

    return write


WRITERS = {
    **{f"frd, {form}": frd(form) for form in frd_files.FORMS},
    "frd, Windows": frd("long", frd_files.windows),
    "rst": rst,
    "Abaqus .fil, averaged": fil(True),
    "Abaqus .fil, element nodes": fil(False),
    "op2": op2(32, "<"),
    "op2, 64 bits, big-endian": op2(64, ">"),
    "store": store,
    "CSV in Pa, reversed": csv_in_pa,
    "CSV in UTF-16 with decimal commas": german_csv,
    "xlsx in Abaqus's order": workbook,
    "PRNSOL": listing,
    "Abaqus report": field_report,
    "Mechanical": mechanical,
    "VTU": vtk(".vtu", range(6)),
    "VTK, nine components": vtk(".vtk", [0, 3, 5, 3, 1, 4, 5, 4, 2]),
    "VTKHDF": vtk(".vtkhdf", range(6)),
    "XDMF": through_meshio(".xdmf"),
    "Exodus": through_meshio(".e"),
    "MED": through_meshio(".med"),
    "gmsh": through_meshio(".msh", "gmsh22"),
    "Tecplot": through_meshio(".dat", "tecplot"),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("second", ["in the same format", "as a .frd"])
def test_the_same_field_gives_the_same_factors(tmp_path, monkeypatch, name, second):
    monkeypatch.chdir(tmp_path)
    other = WRITERS[name] if second == "in the same format" else frd("long")
    cases = {"max": WRITERS[name]("high", HIGH), "min": other("low", LOW)}
    result = feapost.run(overrides={"cases": cases, "material": STEEL | {"yield_strength": 360}})
    expected = reference.assess(HIGH, LOW, Strength(**STEEL, yield_strength=360))
    order = np.argsort(result.node_ids)
    assert_allclose(result.node_ids[order], IDS)
    for field in (key for key in expected if key.startswith("safety_factor")):
        assert_allclose(result.fields[field][order], expected[field], rtol=1e-5)
