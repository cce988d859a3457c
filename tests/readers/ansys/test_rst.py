"""Real result files, against what Ansys itself reported for them."""

import re
import shutil
from functools import cache

import numpy as np
import pytest

from feapost.model.errors import InputError
from feapost.model.mesh import Cell, rows_of
from feapost.readers import open_result
from tests.readers.ansys.ansys_files import cell_volumes, example, rows

pytestmark = pytest.mark.skipif(not example("file.rst"), reason="needs ansys-mapdl-reader")


@pytest.fixture(scope="module")
def opened(solver_files):
    return cache(lambda name: open_result(solver_files / "rst" / f"{name}.rst"))


@pytest.fixture(scope="module")
def beam():
    return open_result(example("file.rst"))


@pytest.fixture
def exports(solver_files):
    """Mechanical's node numbers and normal stress."""
    folder = solver_files / "ansys_text"
    return lambda name: np.loadtxt(folder / f"mech_{name}.txt", skiprows=1, usecols=(0, 4)).T


def test_solid186_matches_prnsol(opened, solver_files):
    listing = np.loadtxt(solver_files / "ansys_text/prnsol_s_solid186_noheader.txt", skiprows=2)
    ids, stress, _ = rows(opened("solid186_modal_v150"))
    assert len(listing) == 99
    scale = np.abs(listing[:, 1:]).max()
    np.testing.assert_allclose(
        stress[rows_of(ids, listing[:, 0].astype(int))], listing[:, 1:], atol=1e-7 * scale
    )


@pytest.mark.parametrize("material", [1, 2])
def test_two_cubes_match_mechanical_body_by_body(opened, exports, material):
    nodes, expected = exports(f"two_cubes_mat{material}")
    ids, stress, materials = rows(opened("two_cubes_v242"))
    own = materials == material
    np.testing.assert_array_equal(ids[own], np.sort(nodes))
    np.testing.assert_allclose(stress[own, 0], expected[np.argsort(nodes)], rtol=5e-5)


def test_shell_and_solid_match_mechanical_top_and_bottom(opened, exports):
    ids, stress, materials = rows(opened("shell_solid_v242"))
    solid, shell = np.flatnonzero(materials == 1), np.flatnonzero(materials == 2)
    for face, own in (("bottom", shell[::2]), ("top", shell[1::2])):
        nodes, expected = exports(f"shell_{face}")
        both = np.concatenate([solid, own])
        # Mechanical lists a shared node once a body, in no stated order.
        ours = both[np.lexsort((stress[both, 0], ids[both]))]
        theirs = np.lexsort((expected, nodes))
        np.testing.assert_array_equal(ids[ours], nodes[theirs])
        np.testing.assert_allclose(stress[ours, 0], expected[theirs], rtol=5e-5)


def test_shell181_matches_prnsol_on_both_faces_in_global_axes(opened, solver_files):
    text = (solver_files / "ansys_text/prnsol_s_shell181_excerpt.txt").read_text()
    listing = np.loadtxt(re.findall(r"(?m)^ +\d+ .*$", text)).reshape(4, 2, 7)[:, ::-1]
    result = opened("shell181_4steps_v172")
    ids, stress, _ = rows(result)
    np.testing.assert_array_equal(ids, listing[..., 0].ravel())
    np.testing.assert_allclose(stress, listing[..., 1:].reshape(8, 6), rtol=1e-4)
    assert [(s.step, s.increment, s.time) for s in result.sets] == [(n, 1, n) for n in (1, 2, 3, 4)]


def test_solid185_matches_a_listing_in_cylindrical_axes(opened, solver_files):
    expected = np.load(solver_files / "rst/cyl_stress_v181.prnsol_rsys1.npy")
    result = opened("cyl_stress_v181")
    xx, yy, zz, xy, yz, xz = rows(result)[1][-114:].T
    x, y, _ = result.load_mesh().points[-114:].T
    c, s = x / np.hypot(x, y), y / np.hypot(x, y)
    radial, hoop = (
        c * c * xx + s * s * yy + 2 * c * s * xy,
        s * s * xx + c * c * yy - 2 * c * s * xy,
    )
    shear = c * s * (yy - xx) + (c * c - s * s) * xy
    ours = np.column_stack([radial, hoop, zz, shear, c * yz - s * xz, c * xz + s * yz])
    np.testing.assert_allclose(ours, expected, atol=1e-6)


def assert_agrees_with_the_library(result):
    from ansys.mapdl.reader import read_binary

    theirs = read_binary(result.path)
    assert len(result.sets) == theirs.nsets
    for index in range(theirs.nsets):
        their_ids, expected = theirs.nodal_stress(index)
        ids, stress, _ = rows(result, index)
        np.testing.assert_array_equal(ids, rows(result)[0])
        _, first, counts = np.unique(ids, return_index=True, return_counts=True)
        comparable = (counts == 1) & ~np.isnan(expected[:, 0])  # corners within one material
        assert comparable.sum() > 50
        np.testing.assert_array_equal(ids[first], their_ids)
        scale = np.nanmax(np.abs(expected))
        np.testing.assert_allclose(
            stress[first][comparable], expected[comparable], atol=1e-6 * scale
        )


def test_every_mode_agrees_with_the_library(beam):
    assert_agrees_with_the_library(beam)
    assert {s.analysis for s in beam.sets} == {"modal"}
    assert beam.sets[2].time == pytest.approx(11504.895)
    assert (beam.stress_unit, beam.length_unit) == (None, None)


def test_every_substep_of_a_2025_file_agrees_with_the_library(opened):
    result = opened("solid186_5sets_nar_v251")
    assert_agrees_with_the_library(result)
    assert [s.time for s in result.sets] == pytest.approx([0.2, 0.4, 0.6, 0.8, 1.0])
    assert (result.stress_unit, result.length_unit, result.sets[0].analysis) == (
        "MPa",
        "mm",
        "static",
    )


def test_midside_nodes_are_the_mean_of_their_corners(beam):
    mesh = beam.load_mesh()
    ids, stress, _ = rows(beam)
    np.testing.assert_array_equal(ids, mesh.node_ids)
    cells = mesh.connectivity.reshape(-1, 20)
    for middle, ends in ((8, [0, 1]), (15, [7, 4]), (18, [2, 6])):
        np.testing.assert_allclose(stress[cells[:, middle]], stress[cells[:, ends]].mean(1))
    assert "midside" in beam.sets[0].load().warnings[0]


def test_named_selections_and_materials(opened):
    mesh = opened("solid186_5sets_nar_v251").load_mesh()
    for body, material in (("ALU_BODY", 1), ("MG_BODY", 2)):
        cells = mesh.element_sets[body]
        np.testing.assert_array_equal(cells, np.flatnonzero(mesh.cell_materials == material))
        nodes = np.unique(mesh.connectivity.reshape(-1, 20)[cells])
        np.testing.assert_array_equal(mesh.node_sets[f"{body}_NODES"], nodes)


def test_only_the_plastic_solve_is_doubted(opened):
    for name in ("cyl_stress_v181", "shell181_4steps_v172", "shell_solid_v242", "two_cubes_v242"):
        result = opened(name)
        assert not result.doubts
        assert not any(one.load().doubts for one in result.sets)
        assert max(result.elastic_moduli) in (200e3, 210e3)
    result = opened("solid186_5sets_nar_v251")
    (first,), (last,) = (result.sets[index].load().doubts for index in (0, -1))
    assert (first.code, len(first.node_ids), len(last.node_ids)) == ("plastic", 111, 201)
    assert "2.1 %" in last.cause


def test_a_layered_wedge_has_the_stress_of_the_brick_under_the_same_shear(shared_data):
    result = open_result(shared_data / "traps/public/one_layer_wedge.rst")
    mesh, (ids, stress, _) = result.load_mesh(), rows(result)
    cells = {
        cell[0]: cell for cell in np.split(mesh.node_ids[mesh.connectivity], mesh.offsets[1:-1])
    }
    brick, wedge = (stress[np.isin(ids, cells[first])].mean(0) for first in (130, 140))
    np.testing.assert_allclose(wedge, brick, atol=0.02 * np.abs(brick).max())


def test_a_part_that_lists_every_node_is_refused(shared_data):
    with pytest.raises(InputError, match="one part of a distributed solve"):
        open_result(shared_data / "traps/public/distributed_part_file1.rst")


def test_surface_effect_elements_are_no_cells(opened):
    result = opened("two_cubes_v242")
    assert result.load_mesh().cell_types.tolist() == [Cell.HEXAHEDRON] * 16
    assert cell_volumes(result.load_mesh()).sum() == pytest.approx(2 * 10**3)
    assert not result.warnings


def test_every_shared_file_is_read_or_refused_for_its_reason(opened, solver_files):
    names = [path.stem for path in (solver_files / "rst").glob("*.rst")]
    assert len(names) >= 8
    for name in names:
        if name == "layered_shell_v242":
            with pytest.raises(InputError, match=r"layered shell .*section 3, 3 layers"):
                opened(name)
        elif name == "no_stress_v201":
            assert not opened(name).sets
            assert "OUTRES,STRS" in opened(name).why_no_stress
        else:
            mesh = opened(name).load_mesh()
            np.testing.assert_array_equal(np.unique(rows(opened(name), -1)[0]), mesh.node_ids)
            assert np.all(cell_volumes(mesh)[mesh.cell_types != Cell.QUAD] > 0)


@pytest.mark.parametrize("name", ["расчёт/file.rst", "вал é/Модель.RST"])
def test_non_ascii_paths(beam, tmp_path, monkeypatch, name):
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
    (tmp_path / name).parent.mkdir()
    shutil.copyfile(beam.path, tmp_path / name)
    np.testing.assert_array_equal(rows(open_result(tmp_path / name))[1], rows(beam)[1])
    assert not list((tmp_path / "temp").iterdir())


@pytest.mark.parametrize(
    ("size", "cause"), [(7, "not an Ansys result"), (500, "damaged"), (600_000, "cut short")]
)
def test_a_cut_file_is_refused(beam, tmp_path, size, cause):
    (tmp_path / "cut.rst").write_bytes(beam.path.read_bytes()[:size])
    with pytest.raises(InputError, match=rf"cut\.rst: .*{cause}"):
        open_result(tmp_path / "cut.rst")
