"""Signs in the data: traction on the free surface, and elements with one stress."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from feapost.assessment import chunks
from feapost.assessment.mesh_assessor import MeshAssessor
from feapost.commands.run import for_assessment
from feapost.loads.assembly import assemble_loads
from feapost.model.arrays import COMPONENTS
from feapost.model.mesh import Cell, Mesh
from feapost.settings.pipeline import load_settings
from feapost.verdict.doubts.signs import signs_in_the_data
from tests.support import command
from tests.verdict import solves
from tests.verdict.solves import mesh_and_stress, solve, write_vtu

USUAL = "xx,yy,zz,xy,yz,xz"
OTHERS = ("xx,yy,zz,xy,xz,yz", "xx,xy,xz,yy,yz,zz", "xx,yy,zz,yz,xz,xy")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assess(path, order=None):
    cases = {"max": str(path), "load_ratio": -1} | ({"component_order": order} if order else {})
    settings = load_settings(None, {"cases": cases}, "steel-45")
    loads = assemble_loads(settings.loading)
    assessed = chunks.assess(MeshAssessor(loads, for_assessment(settings)), chunks.on_threads())
    factor = assessed.fields["safety_factor"]
    return signs_in_the_data(loads, settings.loading, factor), factor


def codes(path, order=None):
    return [doubt.code for doubt in assess(path, order)[0]]


def columns(stress, order):
    return stress[:, [COMPONENTS.index(name) for name in order.split(",")]]


def check_advice(mesh, stress, written, read):
    """The doubt names an order that gives the right factors, and then there is none."""
    doubts, right = assess(write_vtu("right.vtu", mesh, stress), USUAL)
    assert doubts == []
    (doubt,), _ = assess(write_vtu("other.vtu", mesh, columns(stress, written)), read)
    assert doubt.code == "component_order"
    doubts, factor = assess("other.vtu", re.search(r"--component-order (\S+)", doubt.way_out)[1])
    assert doubts == []
    np.testing.assert_allclose(factor, right, rtol=1e-5)


@pytest.mark.parametrize(
    "deck",
    [
        solves.strip("S4R"),
        solves.beam("B31R"),
        solves.cantilever("C3D8R", (10, 3, 1)),
        solves.cantilever("C3D8R", (10, 2, 2)),
        solves.cantilever("C3D8R", (12, 3, 4)),
        solves.tube("C3D8R"),
    ],
    ids=["S4R", "B31R", "one layer", "two layers", "four layers", "tube"],
)
def test_elements_with_one_point_are_found_without_the_deck(deck):
    assert codes(solve("part", deck)) == ["reduced_integration"]
    assert codes(write_vtu("part.vtu", *mesh_and_stress("part.frd"))) == ["reduced_integration"]


@pytest.mark.parametrize(
    "deck",
    [
        solves.strip("S4"),
        solves.strip("S4", (400, 0, 0)),
        solves.strip("S4R", (400, 0, 0)),
        solves.strip("CPS4", (400, 20, 0), rows=3),
        solves.strip("CPE4", (400, 20, 0)),
        solves.beam("B31"),
        solves.cantilever("C3D8", (10, 1, 1), (400, 0, 0)),
        solves.cantilever("C3D8", (10, 2, 2)),
        solves.cantilever("C3D8I", (10, 3, 1)),
        solves.cantilever("C3D8I", (12, 3, 4)),
        solves.tube("C3D8", (4, 12, 1)),
        solves.bricks(  # twisted: a coarse mesh leaves shear on the edges
            "C3D8I",
            (11, 4, 4),
            lambda u, v, w: (100 * u, 5 * v, 10 * w),
            lambda p: (0, 20 * (5 - p[2]), 20 * (p[1] - 2.5)),
        ),
    ],
    ids=lambda deck: re.search(r"TYPE=(\w+)", deck)[1],
)
def test_sound_solves_show_no_sign(deck):
    assert codes(solve("part", deck)) == []
    assert codes(write_vtu("part.vtu", *mesh_and_stress("part.frd"))) == []


def test_a_blind_shell_does_not_pass_the_gate():
    run = ("run", solve("part", solves.strip("S4R")), "--load-ratio", -1, "-m", "steel-45")
    assert "NOT PROVEN" in command(*run, "--require", 1.5, status=1).output


@pytest.mark.parametrize("order", OTHERS)
def test_a_wrong_order_is_named_whether_assumed_or_given(order):
    mesh, stress = mesh_and_stress(solve("tube", solves.tube()))
    check_advice(mesh, stress, order, None)
    check_advice(mesh, stress, USUAL, order)


@pytest.mark.parametrize("name", ["crank", "shaft"])
def test_the_samples_show_their_order(samples, name):
    check_advice(*mesh_and_stress(samples / name / f"{name}.frd"), OTHERS[1], None)


def ring(cell_points):
    """Quadrilaterals on a closed grid of 36 × 4 points."""
    angle, step = np.meshgrid(np.radians(np.arange(0, 360, 10)), np.arange(4.0), indexing="ij")
    i, j = (index.ravel() for index in np.meshgrid(range(36), range(3), indexing="ij"))
    after = (i + 1) % 36
    cells = np.stack([4 * i + j, 4 * i + j + 1, 4 * after + j + 1, 4 * after + j], axis=1)
    points = np.stack(cell_points(angle.ravel(), step.ravel()), axis=1)
    types = np.full(len(cells), Cell.QUAD, np.uint8)
    return Mesh(np.arange(144), points, types, 4 * np.arange(109), cells.ravel()), angle.ravel()


def hoop(size, angle):
    c, s = np.cos(angle), np.sin(angle)
    return (size * np.array([s * s, c * c, 0 * s, -s * c, 0 * s, 0 * s])).T


def test_a_plane_ring_shows_its_order_and_its_axes():
    mesh, angle = ring(lambda a, k: ((20 + k) * np.cos(a), (20 + k) * np.sin(a), 0 * a))
    check_advice(mesh, hoop(100, angle), OTHERS[1], USUAL)
    assert codes(write_vtu("polar.vtu", mesh, hoop(100, 0 * angle))) == ["local_axes"]


def test_a_shell_in_its_own_axes_has_stress_along_its_normal():
    mesh, angle = ring(lambda a, k: (20 * np.cos(a), 20 * np.sin(a), 5 * k))
    assert codes(write_vtu("global.vtu", mesh, hoop(100, angle))) == []
    assert codes(write_vtu("local.vtu", mesh, hoop(100, 0 * angle))) == ["local_axes"]


@pytest.mark.parametrize("held", [0, 2])
def test_a_large_models_sets_are_examined_alike_wherever_they_wait(monkeypatch, held):
    """Only the weaker of the two sets is in the wrong axes."""
    monkeypatch.setattr("feapost.verdict.doubts.signs._LARGE", 0)
    monkeypatch.setattr("feapost.readers.spool._MOST_BYTES", 0)
    monkeypatch.setattr("feapost.readers.spool._LEAST_SETS", held and 1 << 30)
    mesh, angle = ring(lambda a, k: (20 * np.cos(a), 20 * np.sin(a), 5 * k))
    write_vtu("1.vtu", mesh, hoop(300, angle))
    write_vtu("2.vtu", mesh, hoop(100, 0 * angle))
    steps = "".join(f'<DataSet timestep="{n}" file="{n}.vtu"/>' for n in (1, 2))
    series = f'<VTKFile type="Collection"><Collection>{steps}</Collection></VTKFile>'
    Path("part.pvd").write_text(series)
    settings = load_settings(None, {"cases": {"all": ["part.pvd"]}}, "steel-45")
    loads = assemble_loads(settings.loading)
    assert [stream.records.streamed for stream in loads.streams] == [not held] * 2
    (doubt,) = signs_in_the_data(loads, settings.loading, np.ones(mesh.node_count))
    assert doubt.code == "local_axes"
    assert doubt.cause.startswith("part.pvd@2")


def test_cylindrical_axes_on_a_solid():
    mesh, stress = mesh_and_stress(solve("tube", solves.tube()))
    angle = np.arctan2(mesh.points[:, 1], mesh.points[:, 0])
    c, s, o = np.cos(angle), np.sin(angle), 0 * angle
    axes = np.array([[c, s, o], [-s, c, o], [o, o, o + 1]]).transpose(2, 0, 1)
    local = axes @ stress[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ axes.transpose(0, 2, 1)
    local = local[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    assert codes(write_vtu("local.vtu", mesh, local)) == ["local_axes"]


def test_the_bar_and_the_samples_without_their_decks_show_no_sign(bar, samples):
    assert codes("bar.frd@1") == []
    for path in sorted(samples.glob("*/*.frd")):
        assert codes(f"{shutil.copy(path, Path.cwd())}@1") == [], path.name
