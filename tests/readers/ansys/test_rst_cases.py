"""Written result files with known contents, for what the real ones do not show."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from feapost.model.errors import InputError
from feapost.model.mesh import Cell
from feapost.model.units import MM_PER, MPA_PER
from feapost.readers import open_result
from tests.readers.ansys.ansys_files import cell_volumes, rows, vtk_grid
from tests.readers.ansys.rst_writer import CUBE, CUBE_EDGES, Part, brick_grid, write_rst

TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
SIX = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])
POINTS, BRICKS = brick_grid(2, 1, 1)


def field(points):
    """A linear field, which averaging and interpolation must reproduce."""
    return 7 + points @ np.arange(18.0).reshape(3, 6)


def uniform(value, count=8):
    return np.full((1, count, 6), float(value))


def two_bricks(first=10, second=30, **second_part):
    stress = uniform(second) if second else second
    return [Part(185, BRICKS[:1], uniform(first)), Part(185, BRICKS[1:], stress, **second_part)]


@pytest.fixture
def read(tmp_path):
    def read(parts, points=POINTS, **options):
        return open_result(write_rst(tmp_path / "file.rst", points, parts, **options))

    return read


def at_the_interface(result):
    ids, stress, _ = rows(result)
    return stress[ids == BRICKS[1, 0], 0].tolist()


def test_a_zero_stress_counts_and_a_missing_one_does_not(read):
    assert at_the_interface(read(two_bricks(second=0))) == [5]
    result = read(two_bricks(second=None))
    assert at_the_interface(result) == [10]
    assert sorted(rows(result)[0]) == sorted(BRICKS[0])
    assert "1 solid, plane or shell elements have no stress" in result.sets[0].load().warnings[0]


def test_a_killed_element_does_not_lower_its_neighbour(read):
    assert at_the_interface(read(two_bricks(second=0), killed=[2])) == [10]


def test_midside_nodes_of_an_element_without_stress_have_no_row(read):
    points, nodes = brick_grid(3, 1, 1, quadratic=True)
    parts = [Part(186, nodes[::2], np.ones((2, 48))), Part(186, nodes[1:2])]
    np.testing.assert_array_equal(rows(read(parts, points))[0], np.unique(nodes[::2]))


@pytest.mark.parametrize("packing", ["float32", "float64", "windows"])
def test_element_axes_are_turned_to_global(read, packing):
    random = np.random.default_rng(1)
    angles = random.uniform(-180, 180, (2, 8, 3))
    angles[1] = angles[1, 0]
    axes = Rotation.from_euler("ZXY", angles.reshape(-1, 3), degrees=True).as_matrix()
    expected = field(POINTS)
    local = (axes.mT @ expected[BRICKS.ravel() - 1][:, TENSOR] @ axes)[:, *SIX]
    parts = [
        Part(185, BRICKS[:1], local[:8], angles[0], axes=11, packing=packing),
        Part(185, BRICKS[1:], local[8:], angles[1, 0], axes=12, packing=packing),
    ]
    np.testing.assert_allclose(rows(read(parts))[1], expected, rtol=1e-5)


def test_a_shell_layer_is_turned_by_its_angle_and_has_its_sections_material(read):
    fibre = np.zeros((12, 6))
    fibre[:, 0] = np.repeat([100, -100, 0], 4)  # bottom, top, middle
    section = np.zeros(40)
    section[[0, 1, 5, 31]] = 1, 2, 1, 7
    shell = Part(181, [[1, 2, 3, 4]], fibre, [0] * 12 + [30])
    _, stress, materials = rows(read([shell], CUBE[:4], sections=[section]))
    expected = np.array([75, 25, 0, 25 * 3**0.5, 0, 0])
    np.testing.assert_allclose(stress, np.tile([expected, -expected], (4, 1)), atol=1e-4)
    assert set(materials) == {7}


def test_stored_principal_stresses_are_passed_over(read):
    stress = np.concatenate([field(POINTS)[BRICKS - 1], np.full((2, 8, 5), 99)], axis=2)
    result = read([Part(185, BRICKS, stress)], solution={126: 1})
    np.testing.assert_allclose(rows(result)[1], field(POINTS))


@pytest.mark.parametrize("quadratic", [False, True])
def test_every_shape_keeps_a_linear_field_and_its_size(read, quadratic):
    tetra_edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
    cases = [  # routines, corners of the unit cube, edges, cell types, volume or area
        ((185, 186), [0, 1, 2, 3, 4, 5, 6, 7], CUBE_EDGES, (12, 25), 1),
        ((185, 186), [0, 1, 2, 2, 4, 5, 6, 6], CUBE_EDGES, (13, 26), 1 / 2),
        ((185, 186), [0, 1, 2, 3, 4, 4, 4, 4], CUBE_EDGES, (14, 27), 1 / 3),
        ((185, 186), [0, 1, 2, 2, 4, 4, 4, 4], CUBE_EDGES, (10, 24), 1 / 6),
        ((285, 187), [0, 1, 3, 4], tetra_edges, (10, 24), 1 / 6),
        ((182, 183), [0, 1, 2, 3], CUBE_EDGES[:4], (9, 23), 1),
        ((182, 183), [0, 1, 2, 2], CUBE_EDGES[:4], (5, 22), 1 / 2),
        ((183, 183), [0, 1, 2], tetra_edges[:3], (5, 22), 1 / 2),
        ((181, 281), [0, 1, 2, 3], CUBE_EDGES[:4], (9, 23), 1),
        ((181, 281), [0, 1, 2, 2], CUBE_EDGES[:4], (5, 22), 1 / 2),
    ]
    points, parts = np.empty((0, 3)), []
    for index, (routines, corners, edges, _, _) in enumerate(cases):
        at = CUBE[corners] + [2.0 * index, 0, 0]
        every = np.vstack([at, at[edges].mean(1)]) if quadratic else at
        own, nodes = np.unique(every, axis=0, return_inverse=True)
        stress = np.tile(field(at), (2 if 181 in routines else 1, 1))
        nodes = [nodes.ravel() + len(points) + 1]
        parts.append(Part(routines[quadratic], nodes, stress, corners=len(corners)))
        points = np.vstack([points, own])
    result = read(parts, points)
    mesh, (ids, stress, _) = result.load_mesh(), rows(result)
    assert mesh.cell_types.tolist() == [case[3][quadratic] for case in cases]
    sizes = vtk_grid(mesh).compute_cell_sizes()
    np.testing.assert_allclose(sizes["Volume"] + sizes["Area"], [case[4] for case in cases])
    np.testing.assert_array_equal(np.unique(ids), mesh.node_ids)
    np.testing.assert_allclose(stress, field(points[ids - 1]))


def test_dropped_midside_nodes_are_added_once_an_edge(read):
    points, nodes = brick_grid(3, 1, 1, quadratic=True)
    stress = field(points)[nodes[:, :8] - 1]
    nodes[np.isin(nodes, [nodes[0, 9], nodes[0, 19]])] = 0  # one that two share, and a last one
    nodes[2, 8:] = 0
    result = read([Part(186, nodes, stress)], points)
    mesh, (ids, stress, _) = result.load_mesh(), rows(result)
    assert mesh.cell_types.tolist() == [Cell.HEXAHEDRON20, Cell.HEXAHEDRON20, Cell.HEXAHEDRON]
    assert mesh.node_count == len(points) + 2
    assert "2 midside nodes" in result.warnings[0]
    np.testing.assert_allclose(cell_volumes(mesh), 1)
    np.testing.assert_allclose(stress, field(mesh.points[ids - 1]))


def test_a_shell_on_a_solid_of_the_same_material_keeps_its_own_rows(read):
    skin = Part(181, BRICKS[1:, [0, 3, 7, 4]], np.repeat([50, 70], 24))
    assert at_the_interface(read([*two_bricks(), skin])) == [20, 50, 70]


def test_the_solvers_order_of_elements_changes_nothing(read):
    points = [[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0], [0, 0, 1], [0, 1, 1]]
    floor = Part(181, [[1, 3, 4, 2]], np.repeat([1, 2], 24), first_number=5)
    wall = Part(181, [[1, 2, 6, 5]], np.repeat([3, 4], 24), first_number=9)
    for parts in ([floor, wall], [wall, floor]):
        result = read(parts, points)
        assert rows(result)[1][:4, 0].tolist() == [1, 2, 3, 4]
        assert result.load_mesh().connectivity.tolist() == [0, 2, 3, 1, 0, 1, 5, 4]


def test_beams_are_named_as_not_assessed_and_contact_is_not(read):
    others = [Part(188, [[1, 2]], np.ones(6)), Part(174, [[1, 2, 4, 3]], np.ones(24))]
    result = read([*two_bricks(), *others, Part(50, [[1] * 25])])
    assert at_the_interface(result) == [20]
    beams, superelements = (doubt.cause for doubt in result.doubts)
    assert {doubt.code for doubt in result.doubts} == {"partial_model"}
    assert beams.startswith("1 elements of Ansys type 188 are left out and NOT assessed")
    assert "superelements" in superelements
    assert "Beams" in read(others).why_no_stress


@pytest.mark.parametrize(
    ("code", "pascals", "metres"),
    [
        (1, 1, 1),
        (2, 0.1, 0.01),
        (3, 47.880259, 0.3048),
        (4, 6894.7573, 0.0254),
        (5, 1, 1),
        (6, 1e6, 1e-3),
        (7, 1e6, 1e-6),
    ],
)
def test_units(read, code, pascals, metres):
    result = read(two_bricks(1, 1), units=code)
    assert rows(result)[1][0, 0] * MPA_PER[result.stress_unit] == pytest.approx(pascals / 1e6)
    height = result.load_mesh().points[:, 2].max()
    assert height * MM_PER[result.length_unit] == pytest.approx(metres * 1e3)


def test_sets_without_stress_are_skipped_with_a_warning(read):
    result = read(two_bricks(), sets=3, without_stress=[1], result={8: 4}, solution={16: 0})
    assert [(s.step, s.time, s.analysis) for s in result.sets] == [
        (2, 1.0, "dynamic"),
        (3, 1.5, "dynamic"),
    ]
    assert at_the_interface(result) == [40]
    assert "2 of the 3 result sets" in result.warnings[0]
    assert "ERESX" in result.sets[0].load().doubts[0].cause


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"result": {21: 12}}, "cyclic symmetry"),
        ({"result": {49: 500}}, "part of a distributed solve"),
        ({"result": {8: 2, 33: 1}}, "complex results"),
        ({"result": {8: 8}}, "spectrum"),
        ({"units": 9}, "unit system '9'"),
        ({"substep": 999999}, "did not converge"),
        ({"solution": {149: 5}}, "another mesh"),
        ({"parts": two_bricks(axes=11, angles=None)}, "element 2 .* lacks their angles"),
        ({"parts": two_bricks(angles=None), "result": {35: 1}}, "lacks their angles"),
        ({"parts": two_bricks(second=np.nan)}, "node 5 in result set 1 is not a number"),
        ({"parts": [Part(185, BRICKS, np.ones((2, 96)))]}, "element 1 has 96 stress values"),
        ({"parts": [Part(185, BRICKS)]}, "no stress for any"),
        ({"parts": [Part(185, BRICKS + 1, 0)]}, "node 13, which the file does not define"),
    ],
)
def test_refusals(read, options, cause):
    with pytest.raises(InputError, match=rf"file\.rst: .*{cause}"):
        rows(read(**{"parts": two_bricks()} | options))


def test_zlib_is_refused_even_if_only_a_stress_record_has_it(tmp_path):
    path = write_rst(tmp_path / "file.rst", POINTS, two_bricks())
    words = np.fromfile(path, "<u4")
    flags = 1 + np.flatnonzero((words[:-1] == 48) & (words[1:] == 0x40 << 24))
    words[flags[-1]] |= 0x20 << 24
    words.tofile(path)
    with pytest.raises(InputError, match=r"zlib.*/FCOMP,RST,0"):
        rows(open_result(path))


def test_a_file_that_changes_after_opening_is_refused(read):
    result = read(two_bricks())
    write_rst(result.path, POINTS, two_bricks(), sets=2)
    with pytest.raises(InputError, match="has changed"):
        rows(result)


def test_a_file_that_is_cut_while_it_is_read_is_refused(read, monkeypatch):
    from feapost.readers.ansys.rst.records import RecordFile

    result, words = read(two_bricks()), RecordFile.words

    def cut_first(*arguments):
        result.path.write_bytes(b"")
        return words(*arguments)

    monkeypatch.setattr(RecordFile, "words", cut_first)
    with pytest.raises(InputError, match="has changed"):
        rows(result)


def test_records_are_whole_without_reading_ahead(read, monkeypatch):
    monkeypatch.setattr("feapost.readers.ansys.rst.records._READ_AHEAD", 0)
    assert at_the_interface(read(two_bricks())) == [20]


@pytest.mark.parametrize("packing", ["float32", "windows"])
def test_mutated_results_give_stresses_or_a_clear_error(tmp_path, packing):
    shell = Part(181, BRICKS[:, :4], np.ones((2, 72)), np.ones((2, 13)), packing=packing)
    bricks = two_bricks(angles=[1, 2, 3], records={6: np.ones(56), 14: np.ones(80)})
    path = write_rst(tmp_path / "file.rst", POINTS, [*bricks, shell], sparse=True, modulus=2e5)
    sound, random, refused = np.fromfile(path, "<i4"), np.random.default_rng(2), 0
    in_use = np.flatnonzero(sound)
    for _ in range(400):
        words = sound.copy()
        places = 4 * random.choice(in_use, 2) + random.integers(4, size=2)
        words.view(np.uint8)[places] = random.integers(256, size=2)
        words.tofile(path)
        try:
            result = open_result(path)
            assert not result.sets or np.isfinite(rows(result)[1]).all()
        except InputError:
            refused += 1
    assert 40 < refused < 360
