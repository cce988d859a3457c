"""What a written result file's records say about its stress, and what follows for a gate."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from feapost.model.errors import InputError
from feapost.readers import open_result
from tests.readers.ansys.ansys_files import rows
from tests.readers.ansys.rst_writer import CUBE, Part, brick_grid, write_rst
from tests.readers.ansys.test_rst_cases import BRICKS, POINTS, SIX, TENSOR, field, two_bricks
from tests.support import command, summary_at

ELASTIC, PLASTIC, CREEP, NONLINEAR = 5, 6, 7, 14  # places in an element's index of records
HARMONIC = {8: 3, 33: 1}
SECOND = sorted(BRICKS[1].tolist())


@pytest.fixture
def read(tmp_path):
    def read(parts, points=POINTS, **options):
        return open_result(write_rst(tmp_path / "file.rst", points, parts, **options))

    return read


def doubts(result):
    found = [*result.doubts, *result.sets[0].load().doubts]
    return [(d.code, None if d.node_ids is None else d.node_ids.tolist()) for d in found]


def tension(value):
    return [Part(185, BRICKS, np.tile([value, 0, 0, 0, 0, 0], 16))]


def gate(result, *arguments, status):
    """The summary of a run with a gate."""
    summary = result.path.with_suffix(".json")
    options = ["-m", "steel-45", "--require", "1.5", "--summary", summary]
    command("run", result.path, *arguments, *options, status=status)
    return summary_at(summary)


def test_a_real_and_an_imaginary_part_are_one_set(read):
    result = read(tension(3), sets=5, result=HARMONIC, imaginary=tension(-40), without_stress=[3])
    assert [(s.analysis, s.time) for s in result.sets] == [("harmonic", t) for t in (0.5, 1, 1.5)]
    assert [rows(result, index)[1][0, 0] for index in range(3)] == [3, -80, 9]
    assert result.sets[0].load_imaginary().read(0, 1)[0, 0] == -40
    assert [s.load_imaginary for s in result.sets[1:]] == [None, None]
    assert not result.warnings


@pytest.mark.parametrize("angles", [None, 0, [90, 0, 0]])
def test_an_imaginary_part_has_the_axes_of_its_real_part(read, angles):
    along_x = np.tile([7, 0, 0, 0, 0, 0], 8)
    real, imaginary = ([Part(185, BRICKS[:1], along_x, a, axes=11)] for a in ([90, 0, 0], angles))
    (one,) = read(real, sets=2, result=HARMONIC, imaginary=imaginary).sets
    np.testing.assert_allclose(one.load_imaginary().read(0, 1), [[0, 7, 0, 0, 0, 0]], atol=1e-6)


def test_a_resonance_fails_and_neither_part_passes_alone(read):
    summary = gate(read(tension(9), sets=2, result=HARMONIC, imaginary=tension(400)), status=1)
    assert summary["min_safety_factor"] == pytest.approx(250 / np.hypot(9, 400), rel=2e-3)
    for lacking in (1, 2):
        options = {"imaginary": tension(9), "without_stress": [lacking]}
        result = read(tension(9), sets=2, result=HARMONIC, **options)
        summary = gate(result, "--load-ratio", "-1", status=1)
        assert [doubt["code"] for doubt in summary["doubts"]] == ["harmonic"]


def test_a_perturbation_passes_only_with_its_base_solve(read, tmp_path):
    result = read(tension(50), result={38: 1})
    base = write_rst(tmp_path / "base.rst", POINTS, tension(100))
    summary = gate(result, "--load-ratio", "-1", status=1)
    assert [doubt["code"] for doubt in summary["doubts"]] == ["perturbation"]
    gate(result, "--load-ratio", "-1", "--preload", base, status=0)


def nonlinear(item):
    """The record of a stressed element, with 0.01 at the place `item` of each corner."""
    return np.tile(np.array([280, 0.5, 90, 0, 0, 0, 0, 1.3, 0, 0]) + np.eye(11, 10)[item] / 100, 8)


@pytest.mark.parametrize(
    ("records", "tables", "code"),
    [
        ({PLASTIC: np.eye(56)[50] * -1e-5}, [], "plastic"),
        ({CREEP: np.full(56, 1e-4)}, [], "creep"),
        ({PLASTIC: np.zeros(56), NONLINEAR: nonlinear(3)}, [], "plastic"),
        ({NONLINEAR: nonlinear(4)}, [], "creep"),
        ({PLASTIC: 0, CREEP: np.zeros(56), NONLINEAR: nonlinear(10)}, [101], None),
        ({ELASTIC: np.ones(56)}, [101], "plastic"),
        ({}, [90], "plastic"),
        ({ELASTIC: np.ones(56)}, [90], None),
        ({}, [81, 82, 163], None),
    ],
)
def test_inelastic_strain_is_doubted_where_it_is(read, records, tables, code):
    parts = two_bricks(records=records)
    parts[0].records = {PLASTIC: 0}
    assert doubts(read(parts, modulus=2e5, tables=tables)) == ([(code, SECOND)] if code else [])


@pytest.mark.parametrize(
    ("options", "codes"),
    [
        ({}, []),
        ({"result": {38: 1}}, ["perturbation"]),
        ({"result": {38: 0, 34: -999}}, ["perturbation"]),
        ({"result": {38: 0}}, []),
        ({"result": {8: 7}}, ["load_cases"]),
        ({"sets": 2, "substep": 999999}, ["load_cases"]),
        ({"sets": 2, "substep": 999999, "without_stress": [2]}, ["load_cases"]),
        ({"solution": {16: 0}}, ["cell_values"]),
    ],
)
def test_doubts_of_the_whole_solve(read, options, codes):
    assert doubts(read(two_bricks(), **options)) == [(code, None) for code in codes]


@pytest.mark.parametrize(
    ("routine", "options", "doubted"),
    [(185, {2: 1}, True), (45, {2: 1}, True), (185, {2: 3}, False), (182, {1: 1}, True)],
)
def test_one_integration_point(read, routine, options, doubted):
    nodes = BRICKS[1:, : 4 if routine == 182 else 8]
    part = Part(routine, nodes, np.ones(6 * nodes.size), corners=nodes.size, options=options)
    expected = [("reduced_integration", sorted(nodes[0]))] * doubted
    assert doubts(read([two_bricks()[0], part])) == expected


def test_shells_without_bending_are_doubted_unless_they_are_a_skin(read):
    membrane = Part(181, BRICKS[1:, :4], np.ones(24), options={1: 1, 3: 2})
    expected = [("no_bending", sorted(BRICKS[1, :4]))]
    assert doubts(read([two_bricks()[0], membrane])) == expected
    assert doubts(read([*two_bricks(), membrane])) == []
    section = np.zeros(40)
    section[[0, 1, 5, 33]] = 1, 2, 1, 1
    shell = Part(181, BRICKS[1:, :4], np.ones(48), options={3: 2})
    assert doubts(read([shell], sections=[section])) == expected


@pytest.mark.parametrize("across", [1, 2])
def test_a_reduced_shell_is_doubted_where_it_spans_a_strip_alone(read, across):
    points, bricks = brick_grid(3, across, 1)
    result = read([Part(181, bricks[:, :4], np.ones((len(bricks), 48)))], points)
    assert [code for code, _ in doubts(result)] == ["reduced_integration"] * (across == 1)
    assert len(result.warnings) == (across == 2)


def test_a_beam_stands_for_its_own_nodes_and_a_fluid_is_a_note(read):
    points = np.vstack([POINTS, [9, 9, 9]])
    others = [Part(188, [[1, 13], [5, 6]], np.ones((2, 6))), Part(30, BRICKS[:1])]
    result = read([*two_bricks(), *others], points)
    assert doubts(result) == [("partial_model", [5, 6, 13])]
    assert "type 30" in result.warnings[0]
    gate(read([*tension(9), others[0]], points), "--load-ratio", "-1", status=1)
    gate(read([*tension(9), others[1]]), "--load-ratio", "-1", status=0)


def test_moduli_are_in_the_unit_of_the_stresses(read):
    result = read(two_bricks(), modulus=2e12, units=2)  # dyn/cm²
    assert (result.elastic_moduli, result.stress_unit) == (pytest.approx((2e11,)), "Pa")
    assert result.elements_known


def job(name, processes):
    words = np.frombuffer(name.ljust(32).encode(), ">i4").tolist()
    return {"standard": {30: processes} | dict(enumerate(words, 31))}


@pytest.mark.parametrize(
    "options", [job("file1", 2), job("run2_10", 16), job("file0", 2) | {"result": {50: 103}}]
)
def test_a_part_of_a_distributed_solve_that_lists_every_node_is_refused(read, options):
    with pytest.raises(InputError, match="one part of a distributed solve"):
        read(two_bricks(), **options)


@pytest.mark.parametrize("options", [job("file0", 4), job("file2_0", 4), job("case1", 1)])
def test_a_combined_or_undistributed_file_is_read(read, options):
    assert len(read(two_bricks(), **options).sets) == 1


@pytest.mark.parametrize("header", [{8: 2, 21: 12}, {8: 3, 21: 12}, {8: 2, 33: 1}, {8: 8}])
def test_what_is_no_load_case_is_not_to_be_exported_as_text(read, header):
    with pytest.raises(InputError, match="Solve the load itself") as error:
        read(two_bricks(), result=header)
    assert "export" not in str(error.value).partition("file.rst")[2]


@pytest.mark.parametrize(("routine", "options"), [(190, {}), (185, {3: 1}), (45, {4: 1})])
def test_axes_that_follow_the_nodes_need_their_angles(read, routine, options):
    with pytest.raises(InputError, match="lacks their angles"):
        rows(read([Part(routine, BRICKS[:1], np.ones(48), None, corners=8, options=options)]))


@pytest.mark.parametrize("corners", [[0, 1, 2, 2, 4, 5, 6, 6], [0, 1, 2, 3, 4, 4, 4, 4]])
def test_a_degenerate_element_with_angles_at_its_distinct_corners(read, corners):
    distinct, nodes = np.unique(corners, return_inverse=True)
    angles = np.random.default_rng(3).uniform(-180, 180, (len(distinct), 3))
    layer = Rotation.from_euler("Z", 25, degrees=True)
    axes = (Rotation.from_euler("ZXY", angles, degrees=True) * layer).as_matrix()
    expected = field(CUBE[distinct])
    local = (axes.mT @ expected[:, TENSOR] @ axes)[:, *SIX]
    part = Part(185, [nodes + 1], local[nodes], [*angles.ravel(), 25], options={3: 1})
    np.testing.assert_allclose(rows(read([part], CUBE[distinct]))[1], expected, rtol=1e-5)
