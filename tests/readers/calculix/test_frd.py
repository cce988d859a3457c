"""The .frd reader on files that the tests write."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from feapost.model.errors import InputError
from feapost.model.results import ReadOptions
from feapost.readers import open_result
from feapost.readers.calculix.frd import blocks, cells, kernels, pieces, rows
from feapost.readers.calculix.frd.source import Source
from tests.readers.calculix.frd_files import (
    FORMS,
    SHAPES,
    contents,
    frd,
    model,
    opened,
    result,
    usual,
    windows,
)

VTK_ORDER = {
    4: [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
    5: [*range(9), 12, 13, 14, 9, 10, 11],
}


@pytest.fixture
def small_pieces(monkeypatch):
    """Make a small file take the many-piece path of a large one."""
    monkeypatch.setattr(pieces, "PIECE_BYTES", 300)
    monkeypatch.setattr(pieces, "PIECE_CELLS", 3)
    monkeypatch.setattr(blocks, "SCAN_BYTES", 500)
    monkeypatch.setattr(cells, "SPAN", 5)
    monkeypatch.setattr(rows, "SPAN", 70)


def check(file, m, form="long"):
    mesh, sets = contents(file)
    np.testing.assert_array_equal(mesh.node_ids, m.ids)
    np.testing.assert_array_equal(mesh.points, m.points)
    assert mesh.cell_types.tolist() == [SHAPES[kind][2] for _, kind, _, _ in m.cells]
    assert mesh.cell_materials.tolist() == [material for _, _, material, _ in m.cells]
    for i, (_, kind, _, nodes) in enumerate(m.cells):
        found = mesh.node_ids[mesh.connectivity[mesh.offsets[i] : mesh.offsets[i + 1]]]
        np.testing.assert_array_equal(found, nodes[VTK_ORDER.get(kind, slice(None))])
    for (ids, stress), expected in zip(sets, m.stresses, strict=True):
        assert ids is mesh.node_ids
        assert stress.dtype == (np.float32 if form == "float32" else np.float64)
        np.testing.assert_array_equal(stress, expected.astype(stress.dtype))


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kinds", [tuple(SHAPES), (4,) * 12, (1, 10) * 6], ids=str)
@pytest.mark.parametrize(
    "count",
    [lambda n: n, lambda n: 0, lambda n: n - 1, lambda n: n + 1, lambda n: 10**12 - 1],
    ids=["right", "none", "short", "long", "vast"],
)
def test_every_form_whatever_the_headers_count(tmp_path, form, kinds, count):
    m = model(kinds)
    check(opened(tmp_path, frd(m, form, count=count)), m, form)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("ids", [[1, 2, 3, 4], [9, 2, 7, 4]], ids=str)
def test_no_count_jumps_over_a_later_block(tmp_path, form, ids):
    m = model((3,), lambda _: np.array(ids), steps=4)
    for count in range(150):
        check(opened(tmp_path, frd(m, form, count=lambda _, count=count: count)), m, form)


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize("form", ["long", "float64"])
@pytest.mark.parametrize(
    "numbering",
    [
        lambda n: 500 + 2 * np.arange(n),
        lambda n: 1 + np.random.default_rng(2).permutation(n),
        lambda n: 2**31 - 1 - np.arange(n),
        lambda n: 1 + np.random.default_rng(3).permutation(n) ** 4,
    ],
    ids=["gaps", "shuffled", "ten digits", "sparse"],
)
def test_any_numbering_and_an_unknown_node(tmp_path, form, numbering):
    m = model(numbering=numbering)
    check(opened(tmp_path, frd(m, form)), m, form)
    for unknown in {503, 9_999_999, int(m.ids.min()) - 1} - set(m.ids.tolist()):
        m.cells[7][3][2] = unknown
        with pytest.raises(InputError, match=f"element 17 has node {unknown},"):
            opened(tmp_path, frd(m, form)).load_mesh()


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize(
    "number",
    [
        usual,
        windows,
        lambda v: usual(v).replace(".", ","),
        lambda v: windows(v).replace(".", ","),
        lambda v: usual(v).lower(),
        lambda v: usual(v).replace("E", "D"),
        lambda v: f"{v:+12.5E}",
    ],
    ids=["usual", "windows", "commas", "windows commas", "lower case", "D", "plus"],
)
@pytest.mark.parametrize(
    "saved",
    [
        lambda data: data,
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: b"".join(line.ljust(120) + b"\n" for line in data.splitlines()),
        lambda data: re.sub(rb"([135])\n", rb"\1  \n", data),
        lambda data: re.sub(rb" +\n", b"\n", data).rstrip(),
        lambda data: re.sub(rb"( -[123].*[37])\n", rb"\1\n\n", data) + b"\n\n",
    ],
    ids=["as is", "CRLF", "BOM", "padded", "ragged", "trimmed", "blank lines"],
)
def test_dialects(tmp_path, number, saved):
    m = model()
    data = saved(frd(m, number=number, heading="Вал".encode("cp1251")))
    check(opened(tmp_path, data, "вал №1.FRD"), m)


@pytest.mark.parametrize("number", [usual, windows])
@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_what_solvers_write_stays_in_compiled_code(tmp_path, monkeypatch, number, end):
    monkeypatch.delattr(rows, "_unusual_row")
    m = model()
    check(opened(tmp_path, frd(m, number=number).replace(b"\n", end)), m)


@pytest.mark.parametrize("form", ["short", "long"])
def test_headers_without_count_or_format(tmp_path, form):
    m = model()
    data = re.sub(rb"(?m)^(    [23]C|  100C.{18}).*", rb"\1", frd(m, form))
    check(opened(tmp_path, data), m)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-4.10000E-0032.50000E-003-6.20000E+001" * 2, [-0.0041, 0.0025, -62] * 2),
        (" 0.12345-100-0.12345+101  .12345E+02" * 2, [0.12345e-100, -0.12345e101, 12.345] * 2),
        ("1.00000E-100-2.00000E+1003.00000E+000" * 2, [1e-100, -2e100, 3] * 2),
        ("   123.45678-1234.567891        -.50" * 2, [123.45678, -1234.567891, -0.5] * 2),
    ],
)
def test_unusual_numbers(tmp_path, text, expected):
    m = model((3,), steps=1)
    data = frd(m).replace("".join(map(usual, m.stresses[0][2])).encode(), text.encode())
    m.stresses[0][2] = expected
    check(opened(tmp_path, data), m)


def test_every_exponent_is_within_an_ulp(tmp_path):
    random = np.random.default_rng(4)
    texts = [f"{random.uniform(1, 9.9):.5f}E{e:+03d}" for e in range(-99, 100) for _ in range(6)]
    values = np.array([float(text) for text in texts]).reshape(-1, 6)
    block = result("STRESS", np.arange(1, len(values) + 1), values)
    mesh, [(_, stress)] = contents(opened(tmp_path, b"    1C\n" + block + b" 9999\n"))
    assert mesh is None
    np.testing.assert_array_max_ulp(stress, values, 1)
    exact = (values > 1e-17) & (values < 1e27)
    np.testing.assert_array_equal(stress[exact], values[exact])


@pytest.mark.parametrize(
    ("text", "dtype"),
    [
        (" 9.99999E+05", np.float32),
        ("1234567.8912", np.float64),
        (" 1.23456E-44", np.float64),
    ],
)
def test_points_lose_no_printed_digit(tmp_path, text, dtype):
    data = frd(model((3,))).replace(b"-3.00000E+00", text.encode(), 1)
    points = opened(tmp_path, data).load_mesh().points
    assert (points.dtype, float(points[0, 0])) == (dtype, float(text))


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize(
    ("form", "number"), [("long", usual), ("long", windows), ("float64", None)]
)
def test_any_span_from_any_thread(tmp_path, form, number):
    m = model()
    records = opened(tmp_path, frd(m, form, number)).sets[1].load()
    count = len(m.ids)
    spans = [*np.sort(np.random.default_rng(5).integers(0, count + 1, (200, 2))).tolist()]
    spans += [[0, 0], [count, count], [count - 1, count + 5]]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda span: records.read(*span), spans))
    assert records.streamed
    for (start, stop), stress in zip(spans, found, strict=True):
        np.testing.assert_array_equal(stress, m.stresses[1][start:stop])


def test_sets_say_what_they_are(tmp_path):
    m = model((3,), steps=1)
    blocks_ = [("STRESS", 2), ("STRESS", 4), ("STRESS", 1), ("STRESSR", 1), ("STRESSI", 1)]
    more = b"".join(
        result(name, m.ids[1:], m.stresses[0][1:], step=step, analysis=analysis)
        for step, (name, analysis) in enumerate(blocks_, 2)
    )
    sets = opened(tmp_path, frd(m, more=more)).sets
    assert [s.analysis for s in sets] == ["static", "modal", "buckling", "dynamic", "harmonic"]
    assert [(s.step, s.increment, s.time) for s in sets] == [(n, 7, n / 2) for n in range(1, 6)]
    assert [s.load_imaginary is not None for s in sets] == [False] * 4 + [True]
    assert sets[1].load().node_ids.tolist() == [2, 3, 4]


@pytest.mark.parametrize(
    ("system", "units", "doubts"),
    [
        (b"MM_TON_S_C", ("MPa", "mm"), 0),
        (b"M_KG_S_C", ("Pa", "m"), 0),
        (b"M_TON_S_C", ("kPa", "m"), 0),
        (b"IN_LB_S_F", ("psi", "in"), 0),
        (b"UNIT_LESS", (None, None), 0),
        (b"CM_G_S", (None, None), 1),
    ],
)
def test_prepomax_units(tmp_path, system, units, doubts):
    file = opened(tmp_path, frd(model((3,)), heading=b"Hash: a, Unit system: " + system))
    assert (file.stress_unit, file.length_unit, len(file.doubts)) == (*units, doubts)


def test_a_file_without_stress_says_what_it_holds(tmp_path):
    m = model((3,), steps=0)
    file = opened(tmp_path, frd(m, more=result("DISP", m.ids, m.points)))
    assert file.sets == ()
    assert re.search(r"DISP.*\*EL FILE", file.why_no_stress)
    assert file.load_mesh().cell_count == 1


@pytest.mark.parametrize("text", ["         NaN", "   -NAN(IND)", "-1.#IND0E+00", "         INF"])
def test_a_stress_that_is_no_number_names_its_node(tmp_path, text):
    m = model((3,))
    data = frd(m).replace(usual(m.stresses[1][2, 4]).encode(), text.encode())
    line = data[: data.index(text.encode())].count(b"\n") + 1
    file = opened(tmp_path, data)
    np.testing.assert_array_equal(file.sets[0].load().read(0, 4), m.stresses[0])
    with pytest.raises(InputError, match=f"line {line}: the stress of node 3 is NaN or infinite"):
        file.sets[1].load().read(0, 4)


@pytest.mark.parametrize("form", FORMS)
def test_faults_of_content_in_every_form(tmp_path, form):
    m = model((3, 3))
    m.stresses[0][5, 1] = np.inf
    with pytest.raises(InputError, match=r"(line|byte) \d+: the stress of node 6 is NaN"):
        contents(opened(tmp_path, frd(m, form)))
    twice = result("STRESS", [1, 2, 1], m.stresses[1][:3], form)
    with pytest.raises(InputError, match="node 1 is listed twice"):
        opened(tmp_path, frd(m, form, more=twice)).sets[2].load()
    m.points[1, 1] = np.nan
    with pytest.raises(InputError, match="the position of node 2 is NaN"):
        opened(tmp_path, frd(m, form)).load_mesh()
    with pytest.raises(InputError, match="node 1 is listed twice"):
        opened(tmp_path, frd(model((3,), lambda n: [1, 2, 1, 3]), form)).load_mesh()
    m = model((3, 3))
    m.cells[1] = (11, 13, 1, m.cells[1][3])
    with pytest.raises(InputError, match="type"):
        opened(tmp_path, frd(m, form)).load_mesh()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda d: d[:-6], "without the closing line 9999"),
        (lambda d: d[:900] + b"\n -1      9999", "without the closing line 9999"),
        (lambda d: d.decode().encode("utf-16"), "UTF-16"),
        (lambda d: d.decode().encode("utf-16-be"), "UTF-16"),
        (lambda d: d.replace(b"\n", b"\r"), "carriage return"),
        (lambda d: b"*NODE\n" + d, "begins with '\\*NODE'"),
        (lambda d: d + d, "more than one mesh or run"),
        (lambda d: d.replace(b" -3\n    1P", b"    1P"), "line 12: .* nor a block's end"),
        (lambda d: d.replace(b"SYZ", b"SXZ"), "components SXX SYY SZZ SXY SXZ"),
        (lambda d: d.replace(b"-2.00000E+00", b"-2.000x0E+00"), "line 5: .* node 2 should be 3"),
        (lambda d: d.replace(b"-2.00000E+00", b""), "line 5: .* node 2 should be 3"),
        (lambda d: d.replace(b" -1         2", b" -1       2 2"), "line 5: .* node number"),
        (lambda d: d.replace(b"         3         4\n", b"         3\n"), "line 10: the element"),
    ],
)
def test_refusals(tmp_path, damage, cause):
    with pytest.raises(InputError, match=cause):
        contents(opened(tmp_path, damage(frd(model((3,))))))


def test_a_coordinate_beyond_any_part_is_refused(tmp_path):
    m = model((3,))
    m.points[2, 0] = 3e51
    with pytest.raises(InputError, match="node 3 has a coordinate beyond"):
        opened(tmp_path, frd(m)).load_mesh()


def test_a_node_listed_twice_with_one_stress_is_one_row(tmp_path):
    m = model((3,))
    twice = result("STRESS", [1, 2, 1], m.stresses[1][[0, 1, 0]], step=3)
    records = opened(tmp_path, frd(m, more=twice)).sets[2].load()
    assert records.node_ids.tolist() == [1, 2]
    np.testing.assert_array_equal(records.read(0, 2), m.stresses[1][:2])


@pytest.mark.parametrize("form", FORMS)
def test_unfinished_reads_a_whole_file_and_no_cut_block(tmp_path, form):
    m = model((3,))
    data, path = frd(m, form)[:-6], tmp_path / "job.frd"
    with pytest.raises(InputError, match="--unfinished"):
        opened(tmp_path, data)
    file = open_result(path, ReadOptions(unfinished=True))
    check(file, m, form)
    assert not file.doubts
    last = data.rindex(b"    1PSTEP")
    for size in range(last + 5, len(data) - 1):
        path.write_bytes(data[:size])
        with pytest.raises(InputError):
            contents(open_result(path, ReadOptions(unfinished=True)))
    path.write_bytes(data[:last])
    assert [d.code for d in open_result(path, ReadOptions(unfinished=True)).doubts] == [
        "load_cases"
    ]


def test_a_file_emptied_between_any_two_reads_is_refused(tmp_path, monkeypatch):
    data, read, left = frd(model((3, 1))), Source._read_into, [0]

    def emptying(source, out, start):
        left[0] -= 1
        if left[0] == 0:
            source.path.write_bytes(b"")
        return read(source, out, start)

    monkeypatch.setattr(Source, "_read_into", emptying)
    contents(opened(tmp_path, data))
    for reads in range(1, 1 - left[0]):
        left[0] = reads
        with pytest.raises(InputError, match="changed while it was read"):
            contents(opened(tmp_path, data))


def test_a_file_that_the_solver_starts_again_is_refused(tmp_path):
    records = opened(tmp_path, frd(model())).sets[1].load()
    (tmp_path / "job.frd").write_bytes(b"    1C\n")
    with pytest.raises(InputError, match="changed while it was read"):
        records.read(0, 10)


@pytest.mark.parametrize("form", ["long", "float32"])
def test_cells_are_sound_in_vtk(tmp_path, form):
    pyvista = pytest.importorskip("pyvista")
    mesh = opened(tmp_path, frd(model(), form)).load_mesh()
    listed = np.insert(mesh.connectivity, mesh.offsets[:-1], np.diff(mesh.offsets))
    grid = pyvista.UnstructuredGrid(listed, mesh.cell_types, mesh.points)
    sizes = grid.compute_cell_sizes().cell_data
    np.testing.assert_allclose(sizes["Volume"][:6], [1, 1 / 2, 1 / 6] * 2)
    np.testing.assert_allclose(sizes["Area"][6:10], [1 / 2, 1 / 2, 1, 1])
    np.testing.assert_allclose(sizes["Length"][10:], 1)
    for cell in grid.cell:
        for edge in cell.edges:
            if edge.n_points == 3:
                np.testing.assert_allclose(edge.points[2], edge.points[:2].mean(axis=0))


@pytest.mark.parametrize("width", [5, 10])
def test_an_id_is_read_as_python_reads_it(width):
    random, out = np.random.default_rng(width), np.empty(1, np.int64)
    for _ in range(3000):
        field = bytearray(b"%*d" % (width, 10 ** random.uniform(0, width - 0.001)))
        if random.random() < 0.5:
            field[random.integers(width)] = random.choice([*b" 0/:!-\x10\xb1"])
        sound = field.lstrip(b" ").isdigit() and 0 < int(field) < 2**31
        text = np.frombuffer(b" -1" + field + b"\n" * 20, np.uint8).copy()
        assert kernels.parse_integers(text, np.array([0, width + 4]), 3, width, out) == sound, field
        assert not sound or out[0] == int(field)
