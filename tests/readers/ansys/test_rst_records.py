"""Packed records against the library on real files, and damaged ones against their bounds."""

import numpy as np
import pytest

from feapost.readers import open_result
from feapost.readers.ansys.refusals import Refusal
from feapost.readers.ansys.rst import headers
from feapost.readers.ansys.rst.records import RecordFile
from tests.readers.ansys.ansys_files import example, rows
from tests.readers.ansys.rst_writer import Part, brick_grid, framed, masked, plain, write_rst

needs_library = pytest.mark.skipif(not example("file.rst"), reason="needs ansys-mapdl-reader")
MASKED_INTEGERS, WINDOWED_INTEGERS = 0x88, 0x90


def chained(path):
    """The pointer and the flags of each record up to the first gap."""
    words, at = np.fromfile(path, "<i4").tolist(), 0
    while at < len(words) and 0 < words[at] < len(words) - at - 2:
        if words[at + words[at] + 2] != words[at]:
            break
        yield at, words[at + 1] >> 24 & 0xFF
        at += words[at] + 3


@needs_library
def test_the_records_of_real_files_unpack_as_the_library_unpacks_them(shared_data):
    from ansys.mapdl.reader._binary_reader import c_read_record

    seen = set()
    for path in [example("file.rst"), *shared_data.rglob("*.rst")]:
        file = RecordFile(path)
        for pointer, flags in list(chained(path))[:3000]:
            if flags == 0x18:  # of displacements; the library cannot unpack it either
                with pytest.raises(Refusal, match="packed in a way that is not known"):
                    file.read(pointer)
                continue
            ours, theirs = file.read(pointer), c_read_record(str(path), pointer)
            # The library takes a plain record to have one value a word, whatever their size.
            np.testing.assert_array_equal(ours, theirs if flags & 0x18 else theirs[: len(ours)])
            seen.add(flags)
    assert seen >= {0x00, 0x08, 0x10, 0x40, 0x48, 0x50, 0x80, 0x90, 0xC8}


@needs_library
def test_the_meshes_of_real_files_are_the_librarys(solver_files):
    from ansys.mapdl.reader import read_binary

    for name in ("cyl_stress_v181", "no_stress_v201", "solid186_5sets_nar_v251", "two_cubes_v242"):
        path = solver_files / "rst" / f"{name}.rst"
        ours, theirs = open_result(path).load_mesh(), read_binary(path).mesh
        np.testing.assert_array_equal(ours.node_ids, theirs.nnum)
        np.testing.assert_array_equal(ours.points, theirs.nodes)
        routines = dict(theirs.ekey.tolist())
        solids = [e for e in theirs.elem if routines[e[1]] in (185, 186)]
        nodes = [e[10:] for e in sorted(solids, key=lambda e: e[8])]
        np.testing.assert_array_equal(ours.node_ids[ours.connectivity], np.concatenate(nodes))


@needs_library
def test_the_headers_have_the_librarys_positions():
    from ansys.mapdl.reader import _rst_keys as keys

    for layout, names in (
        (headers.RESULT, keys.result_header_keys),
        (headers.GEOMETRY, keys.geometry_header_keys),
        (headers.SOLUTION, keys.solution_data_header_keys),
    ):
        for name, at in layout.items():
            found = [names[place - 1] for place in np.atleast_1d(at)]
            assert found in ([name], [f"ptr{name}l", f"ptr{name}h"], [f"ptr{name}8"] * 2)


@pytest.fixture
def written(tmp_path):
    def written(*records):
        np.concatenate(records, axis=None).tofile(tmp_path / "records")
        return RecordFile(tmp_path / "records")

    return written


def test_each_kind_of_window(written):
    contents = [9, 3, 0, 2, 11, 12, 3, 13, -5, -3, 14]
    file = written(framed(np.int32([contents]), WINDOWED_INTEGERS))
    assert file.read(0).tolist() == [11, 12, 0, 13, 0, 14, 14, 14, 0]
    assert file.table(np.array([0]), 6, np.int32).tolist() == [[11, 12, 0, 13, 0, 14]]


def test_single_and_double_precision_in_one_table(written):
    single = plain([1.5, 2.5, 3.5], "float32")
    file = written(single, masked(np.array([[0, 0.1, 7]])))
    assert file.table(np.array([single.size, 0]), 2, np.float64).tolist() == [[0, 0.1], [1.5, 2.5]]


@pytest.mark.parametrize(
    ("flags", "contents"),
    [
        (WINDOWED_INTEGERS, [4, 1, 4, 7]),  # a value past the end
        (WINDOWED_INTEGERS, [4, 1, -2, -3, 7]),  # a window past the end
        (WINDOWED_INTEGERS, [4, 1, -(2**31), 1, 7]),
        (WINDOWED_INTEGERS, [4, 1, 0, -(2**31), 7]),
        (WINDOWED_INTEGERS, [4, 1, 0, 4, 7]),  # values that are not there
        (WINDOWED_INTEGERS, [4, 2**31 - 1, 1, 7]),  # windows that are not there
        (WINDOWED_INTEGERS, [4, 1, 1, 7, 2, 8]),  # a window that is not counted
        (WINDOWED_INTEGERS, [4, -1, 1, 7]),
        (WINDOWED_INTEGERS, [2**31 - 1, 1, 1, 7]),
        (MASKED_INTEGERS, [4, 0b111, 7, 8]),
        (MASKED_INTEGERS, [4, 0b1, 7, 8, 9]),
        (MASKED_INTEGERS, [4, 0b10001, 7, 8]),
        (MASKED_INTEGERS, [33, 1, 7]),
    ],
)
def test_a_packed_record_that_contradicts_itself_is_refused(written, flags, contents):
    file = written(plain([1]), framed(np.int32([contents]), flags))
    with pytest.raises(Refusal, match="damaged: the record at byte 16 "):
        file.read(4)


def test_tables_that_unpack_without_end_are_refused(written):
    file = written(framed(np.int32([[1 << 24, 0]]), WINDOWED_INTEGERS))
    with pytest.raises(Refusal, match="far more than its size allows"):
        [file.read(0) for _ in range(9)]


def test_the_size_of_a_stretch_changes_nothing(tmp_path, monkeypatch):
    random = np.random.default_rng(0)
    points, nodes = brick_grid(6, 5, 4, quadratic=True)
    ids = np.sort(random.choice(10**6, len(points), replace=False)) + 1
    stress, numbers = random.normal(size=(120, 48)), random.permutation(120) + 1
    parts = [
        Part(186, ids[nodes[k::3] - 1], stress[k::3], material=k // 2 + 1, numbers=numbers[k::3])
        for k in range(3)
    ]
    path = write_rst(tmp_path / "file.rst", points, parts, node_ids=ids, sparse=True)
    whole = open_result(path)
    expected = rows(whole)
    for name in ("records.STRETCH", "stress.STRETCH"):
        monkeypatch.setattr(f"feapost.readers.ansys.rst.{name}", 150)
    monkeypatch.setattr("feapost.readers.ansys.rst.records._READ_AHEAD", 0)
    monkeypatch.setattr("feapost.readers.ansys.rst.outline._CHUNK", 7)
    monkeypatch.setattr("feapost.readers.ansys.model._CHUNK", 7)
    monkeypatch.setattr("feapost.readers.rows._CHUNK", 7)
    pieces = open_result(path)
    for ours, theirs in zip(rows(pieces), expected, strict=True):
        np.testing.assert_array_equal(ours, theirs)
    mesh = pieces.load_mesh()
    np.testing.assert_array_equal(mesh.points, points)
    by_number = nodes[np.argsort(numbers)]
    np.testing.assert_array_equal(mesh.connectivity.reshape(-1, 20), by_number - 1)
