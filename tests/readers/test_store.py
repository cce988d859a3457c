"""The HDF5 store, written and read back."""

import os
import pickle
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pytest

from feapost.model.errors import InputError, OutputError
from feapost.model.mesh import Mesh
from feapost.model.results import Records, ResultFile, StressSet
from feapost.readers import open_result
from feapost.writers.store import write_store

VERSION_1 = Path(__file__).parents[1] / "stored" / "version_1.h5"


def small_model():
    """What `VERSION_1` was written from."""
    ids = np.array([40, 10, 30, 20])
    mesh = Mesh(
        ids,
        np.vstack([np.zeros(3), np.eye(3)]),
        np.array([10], np.uint8),
        np.array([0, 4]),
        np.arange(4, dtype=np.int32),
        {"fillet/галтель": np.array([1, 3]), "none": np.empty(0, np.int64)},
        {"all": np.array([0])},
        np.array([7], np.int32),
    )
    stress = np.arange(24).reshape(4, 6) / 7
    faces = np.array([10, 10, 30]), stress[:3].astype(np.float32), np.array([1, 2, 2], np.int32)
    sets = (
        StressSet(lambda: Records.of(ids.copy(), stress), np.int32(1), 2, 0.1, "static", "pull"),
        StressSet(lambda: Records.of(ids.copy(), -stress)),
        StressSet(lambda: Records.of(*faces, ("Two faces.",)), 3, analysis="modal"),
        StressSet(lambda: Records.of(ids[:0], stress[:0])),
    )
    return ResultFile(Path("in/вал.frd"), "made up", sets, lambda: mesh, "Pa", "m", ["A warning."])


def test_the_names_of_faces_are_kept(tmp_path):
    records = Records.of(np.array([1, 1]), np.ones((2, 6)), parts=("bottom", "top"))
    source = ResultFile(Path("a.vtu"), "made up", (StressSet(lambda: records),), lambda: None)
    assert open_result(stored(tmp_path, source)).sets[0].load().parts == ("bottom", "top")
    assert open_result(VERSION_1).sets[2].load().parts == ()


def read_span(path, sets, start, stop):
    return [open_result(path).sets[index].load().read(start, stop) for index in sets]


def stored(folder, source, name="model.H5"):
    write_store(folder / name, source, source.sets, source.load_mesh())
    return folder / name


def streamed(count, read):
    ids = np.arange(count)
    only = StressSet(lambda: Records(ids, read, True))
    return ResultFile(Path("big.frd"), "made up", (only, only), lambda: None)


def ramp(start, stop):
    return np.arange(6.0 * start, 6.0 * stop).reshape(-1, 6)


def assert_same(found, expected):
    assert np.array_equal(found, expected)
    assert np.asarray(found).dtype == np.asarray(expected).dtype


@pytest.mark.parametrize("release", ["this", "first"])
def test_everything_comes_back_bit_for_bit(tmp_path, release):
    source = small_model()
    store = open_result(stored(tmp_path, source) if release == "this" else VERSION_1)
    assert store.format == "feapost store of вал.frd: made up"
    assert (store.stress_unit, store.length_unit, store.warnings) == ("Pa", "m", ["A warning."])
    for name, expected in vars(source.load_mesh()).items():
        found = getattr(store.load_mesh(), name)
        if isinstance(expected, dict):
            assert list(found) == list(expected)
            for key in expected:
                assert_same(found[key], expected[key])
        else:
            assert_same(found, expected)
    for found, expected in zip(store.sets, source.sets, strict=True):
        assert vars(found) | {"load": 0} == vars(expected) | {"load": 0}
        ours, theirs = found.load(), expected.load()
        assert_same(ours.node_ids, theirs.node_ids)
        assert_same(ours.materials, theirs.materials)
        assert_same(ours.read(0, len(ours.node_ids)), theirs.read(0, len(ours.node_ids)))
        assert (ours.warnings, ours.streamed) == (theirs.warnings, True)
    assert store.sets[0].load().node_ids is store.sets[1].load().node_ids
    assert store.sets[0].load().node_ids is store.load_mesh().node_ids


def test_any_span_from_any_thread(tmp_path):
    path = stored(tmp_path, streamed(20_000, ramp))
    store = open_result(path)
    assert store.load_mesh() is None
    read = pickle.loads(pickle.dumps(store.sets[1].load().read))
    spans = np.sort(np.random.default_rng(0).integers(20_001, size=(40, 2))).tolist()
    spans += [[0, 0], [8191, 8193], [8192, 16384], [0, 20_000]]
    with ThreadPoolExecutor(4) as pool:
        for span, found in zip(spans, pool.map(lambda span: read(*span), spans), strict=True):
            assert_same(found, ramp(*span))
    assert_same(read_span(path, [1, 0], 9000, 9100), [ramp(9000, 9100)] * 2)


def test_a_set_is_copied_in_bounded_memory(tmp_path):
    count = 1_500_000
    source = streamed(count, ramp)
    tracemalloc.start()
    write_store(tmp_path / "big.h5", source, source.sets[:1], None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < count * 48 / 2
    assert_same(read_span(tmp_path / "big.h5", [0], count - 5, count)[0], ramp(count - 5, count))
    (tmp_path / "big.h5").unlink()


def test_it_is_read_beside_a_process_that_has_it_locked(tmp_path):
    path = stored(tmp_path, streamed(10, ramp))
    path.chmod(0o444)
    script = "import sys, pathlib; from feapost.readers import open_result as r; "
    script += "print(r(pathlib.Path(sys.argv[1])).sets[0].load().read(9, 10)[0, 5])"
    with h5py.File(path, "r"):
        other = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
        assert_same(open_result(path).sets[0].load().read(0, 10), ramp(0, 10))
    assert other.stdout == "59.0\n"


def everything(path):
    store = open_result(path)
    records = [each.load() for each in store.sets]
    stresses = [(each.node_ids, each.read(0, len(each.node_ids))) for each in records]
    return repr((vars(store.load_mesh()), stresses, store.stress_unit, store.warnings))


def test_damage_is_an_error_or_harmless(tmp_path):
    path, random = stored(tmp_path, small_model()), np.random.default_rng(0)
    whole, content, refused = everything(path), np.fromfile(path, np.uint8), 0
    for at in random.integers(len(content), size=80):
        changed = content.copy()
        changed[at] ^= 1 << random.integers(8)
        changed.tofile(path)
        try:
            assert everything(path) == whole
        except InputError:
            refused += 1
        content[: at + 1][:-1].tofile(path)
        with pytest.raises(InputError):
            everything(path)
    assert refused > 20


def test_a_chunk_of_zeros_is_not_an_unloaded_part(tmp_path):
    path = stored(tmp_path, streamed(20_000, ramp))
    with h5py.File(path) as file:
        chunk = file["sets/1/stress"].id.get_chunk_info(1)
    with path.open("r+b") as file:
        file.seek(chunk.byte_offset)
        file.write(bytes(chunk.size))
    records = open_result(path).sets[0].load()
    assert_same(records.read(0, 100), ramp(0, 100))
    with pytest.raises(InputError, match="checksum"):
        records.read(8000, 9000)


def test_a_few_rows_hold_no_more_than_themselves(tmp_path):
    read = open_result(stored(tmp_path, streamed(20_000, ramp))).sets[0].load().read
    for start, stop in [
        (5, 6),
        (5, 6),
        (255, 257),
        (8190, 8200),
        (19_999, 20_000),
        (1, 19_999),
    ] * 2:
        assert_same(rows := read(start, stop), ramp(start, stop))
        assert rows.base is None


@pytest.mark.parametrize("row", [0, 255, 256, 8191, 8192, 19_999])
def test_damage_after_a_chunk_has_passed_is_found(tmp_path, row):
    path = stored(tmp_path, streamed(20_000, ramp))
    read, status = open_result(path).sets[0].load().read, path.stat()
    assert_same(read(row, row + 1), ramp(row, row + 1))
    with h5py.File(path) as file:
        chunk = file["sets/1/stress"].id.get_chunk_info(row // 8192)
    with path.open("r+b") as file:
        file.seek(chunk.byte_offset + row % 8192 * 48 + 8)
        file.write(bytes(40))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    with pytest.raises(InputError, match="checksum"):
        read(row, row + 1)


def test_foreign_newer_and_replaced_files(tmp_path):
    with h5py.File(tmp_path / "other.hdf5", "w") as file:
        file.create_group("VTKHDF")
    with pytest.raises(InputError, match=r"not a store.*\.vtkhdf"):
        open_result(tmp_path / "other.hdf5")

    path = stored(tmp_path, streamed(10, ramp))
    records = open_result(path).sets[0].load()
    stored(tmp_path, streamed(500, ramp))
    with pytest.raises(InputError, match="changed while"):
        records.read(0, 10)

    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 3
    with pytest.raises(InputError, match=r"version 3.*Upgrade"):
        open_result(path)


def test_a_copy_that_fails_leaves_nothing_that_opens(tmp_path):
    def cut(start, stop):
        raise InputError("big.frd: cut short")

    with pytest.raises(InputError, match=r"big\.frd"):
        stored(tmp_path, streamed(10, cut))
    with pytest.raises(InputError, match="not finished"):
        open_result(tmp_path / "model.H5")
    with pytest.raises(OutputError, match="No such file"):
        stored(tmp_path / "absent", small_model())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize("limit", [3000, 500_000])
def test_a_full_disk_is_a_clear_error(tmp_path, limit):
    script = f"""
import pathlib, resource, sys
from tests.readers.test_store import OutputError, ramp, stored, streamed
resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))
try:
    stored(pathlib.Path(sys.argv[1]), streamed(20_000, ramp))
except OutputError as error:
    print(error)
"""
    command = [sys.executable, "-c", script, tmp_path]
    child = subprocess.run(command, capture_output=True, text=True, cwd=VERSION_1.parents[2])
    assert (child.returncode, child.stderr) == (0, "")
    assert "cannot be written: File too large" in child.stdout
