"""Sets that wait in a temporary file."""

import errno
import gc
import io
import multiprocessing
import os
import tempfile
import tracemalloc
import weakref
from pathlib import Path

import numpy as np
import pytest

from feapost.model.errors import InputError
from feapost.model.results import Records
from feapost.readers import open_result, spool
from tests.readers.ansys.rst_writer import Part, brick_grid, write_rst
from tests.readers.test_every_format import HIGH, WRITERS
from tests.support import command

STRESS = np.random.default_rng(0).normal(size=(50, 6))


@pytest.fixture(autouse=True)
def _no_set_is_small(monkeypatch, tmp_path):
    monkeypatch.setattr(spool, "_MOST_BYTES", 0)
    monkeypatch.setattr(spool, "_ROWS_A_WRITE", 16)
    monkeypatch.setattr(spool, "_held", weakref.WeakKeyDictionary())
    monkeypatch.setattr(spool, "_spools", weakref.WeakValueDictionary())
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
    monkeypatch.chdir(tmp_path)


def one(scale):
    return spool.kept(Records.of(np.arange(50), scale * STRESS, np.ones(50, int)), Path("a.rst"))


@pytest.mark.parametrize("has_pread", [True, False])
def test_sets_after_the_second_are_read_back_to_the_bit(has_pread, monkeypatch, tmp_path):
    if not has_pread:
        monkeypatch.delattr(os, "preadv", raising=False)
    sets = [one(scale) for scale in range(5)]
    assert [each.streamed for each in sets] == [False, False, True, True, True]
    assert sets[3].materials is sets[4].materials
    for scale, each in enumerate(sets):
        for start, stop in ((0, 50), (17, 18), (20, 20), (40, 99)):
            np.testing.assert_array_equal(each.read(start, stop), scale * STRESS[start:stop])
    assert os.name == "nt" or not list((tmp_path / "temp").iterdir())


def test_sets_that_are_let_go_make_room_and_close_the_file():
    assert not any(one(scale).streamed for scale in range(5))
    sets = [one(scale) for scale in range(3)]
    file = spool._spools[os.getpid()]._file
    del sets
    gc.collect()
    assert file.closed


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_that_is_forked_while_a_set_is_written_has_a_file_of_its_own():
    sets = [one(scale) for scale in range(3)]

    def in_child():
        np.testing.assert_array_equal(one(7).read(0, 50), 7 * STRESS)
        np.testing.assert_array_equal(sets[2].read(0, 50), 2 * STRESS)

    child = multiprocessing.get_context("fork").Process(target=in_child)
    with spool._lock:
        child.start()
    sets.append(one(3))
    child.join(20)
    child.kill()
    assert child.exitcode == 0
    np.testing.assert_array_equal(sets[3].read(0, 50), 3 * STRESS)


def test_a_full_temporary_folder_is_a_clear_error(monkeypatch):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: Full())
    with pytest.raises(InputError, match=r"a\.rst: .*temp: No space left.*0\.0024 MB.*TMPDIR"):
        [one(scale) for scale in range(3)]


@pytest.mark.parametrize("name", ["rst", "op2", "Abaqus .fil, element nodes", "VTU"])
def test_readers_that_work_out_whole_sets_spool_them(name):
    (each,) = open_result(Path(WRITERS[name]("part", HIGH))).sets
    first, _, third = (each.load() for _ in range(3))
    assert third.streamed
    np.testing.assert_array_equal(third.read(0, len(HIGH)), first.read(0, len(HIGH)))


def cycle(sets):
    points, nodes = brick_grid(12, 12, 12)
    stress = np.random.default_rng(1).normal(size=(sets, len(nodes), 48))
    parts = [
        Part(185, nodes[k::2], lambda n, k=k: stress[n - 1, k::2], material=k + 1) for k in (0, 1)
    ]
    return write_rst(Path("file.rst"), points, parts, sets=sets)


def test_twenty_sets_take_the_memory_of_two():
    result = open_result(cycle(20))
    sets = [result.sets[index].load() for index in range(2)]
    tracemalloc.start()
    sets += [each.load() for each in result.sets[2:]]
    more = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert more < 48 * len(sets[0].node_ids)


def test_a_run_gives_the_same_result_from_the_file_as_from_memory(monkeypatch):
    cycle(5)
    for name, most in (("spooled", 0), ("held", 1 << 30)):
        monkeypatch.setattr(spool, "_MOST_BYTES", most)
        command("run", "file.rst@all", "-m", "steel-45", "--csv", f"{name}.csv")
    assert Path("spooled.csv").read_bytes() == Path("held.csv").read_bytes()
