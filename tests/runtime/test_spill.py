"""A large model's arrays wait on disk. Here every model counts as large, and a piece is short."""

import errno
import io
import mmap
import os
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import feapost
from feapost.cli import cli
from feapost.model import arrays
from feapost.model.numbers import worst_row
from feapost.runtime import array_file, spill
from tests.support import command, refusal


@pytest.fixture
def large(monkeypatch):
    """Call it to make models large from then on. It gives the folder of each file that is made."""
    folders, make = [], tempfile.TemporaryFile

    def noted(**how):
        folders.append(how["dir"])
        return make(**how)

    def start():
        monkeypatch.setattr(spill, "LEAST_ROWS", 2)
        monkeypatch.setattr(arrays, "PIECE", 301)
        monkeypatch.setattr(array_file.tempfile, "TemporaryFile", noted)
        return folders

    return start


def written(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    "flags",
    [
        "-o out/a.vtu --csv out/a.csv --require 1.2 --max-mesh-error 20",
        "-o out/a.vtu --compress --exclude sphere:0,50,7,9 --fields tensors --design-cycles 1e6",
        "-o out/a.vtkhdf --length-unit m",
        "-o out/a.vtu --write-surface",
        "--junit out/a.xml --require 1.2",
    ],
)
@pytest.mark.parametrize("store", [False, True])
def test_the_outputs_are_the_same_bytes(samples, tmp_path, monkeypatch, large, flags, store):
    monkeypatch.chdir(tmp_path)
    source = samples / "shaft" / "shaft.frd"
    if store:
        command("convert", source, "-o", source := "shaft.h5")
    arguments = ["run", source, "-m", "steel-45", "--summary", "out/a.json", "--chunk-size", 500]
    command(*arguments, *flags.split())
    expected = written("out")
    folders = large()
    command(*arguments, *flags.split())
    assert written("out") == expected
    assert len(folders) >= 8
    assert set(folders) == {tmp_path / "out"}


@pytest.mark.parametrize(
    "pipeline",
    [
        "axle --cycles out/c.csv",
        "crank",
        "shaft_gost",
        "notched_bar --critical-distance 0.5",
        "shaft --overload amplitude",
    ],
)
def test_every_output_of_a_pipeline_is_the_same(pipelines, tmp_path, monkeypatch, large, pipeline):
    monkeypatch.chdir(tmp_path)
    name, *flags = pipeline.split()
    flags += ["-o", "out/a.vtu", "--csv", "out/a.csv", "--report", "out/a.html"]
    flags += ["--markdown", "out/a.md", "--summary", "out/a.json"]
    arguments = ["run", str(pipelines / f"{name}.toml"), "--chunk-size", "500", *flags]

    def ending():
        status = CliRunner().invoke(cli, arguments).exit_code
        timeless = partial(re.sub, rb"\d\d:\d\d UTC|\d{4}-\d\d-\d\d", b"")
        return status, {name: hash(timeless(data)) for name, data in written("out").items()}

    expected = ending()
    assert expected[0] < 2
    folders = large()
    assert ending() == expected
    assert folders


def test_the_folder_need_not_exist_yet(bar, tmp_path, large):
    folders = large()
    command("run", "bar.frd", "-m", "steel.toml", "-o", "new/deep/a.vtu")
    assert set(folders) == {tmp_path}
    assert sorted(os.listdir()) == ["bar.frd", "new", "steel.toml"]


def test_a_program_gets_arrays_in_memory(bar, large):
    folders = large()
    result = feapost.run({"cases": {"all": "bar.frd@all"}, "material": {"name": "steel-45"}})
    assert not folders
    assert all(type(values) is np.ndarray for values in result.fields.values())


class SmallDisk(io.BytesIO):
    """It takes a few bytes a call, as a real write may, and 100 a file."""

    def write(self, data):
        if self.tell() >= 100:
            raise OSError(errno.ENOSPC, "No space left on device")
        return super().write(data[:7])


def test_a_full_disk_is_named_and_nothing_is_lost(bar, large, monkeypatch):
    arguments = ["run", "bar.frd", "-m", "steel.toml", "-o", "a.vtu"]
    command(*arguments)
    before = written(".")
    large()
    monkeypatch.setattr(array_file.tempfile, "TemporaryFile", lambda **how: SmallDisk())
    message = " ".join(refusal(*arguments).split())
    assert re.search(r"a\.vtu: cannot be written: No space left.*temporary.*Free some", message)
    assert written(".") == before


@pytest.mark.parametrize("lacking", ["madvise", "mmap"])
def test_a_system_may_lack_a_call(bar, large, monkeypatch, lacking):
    def no_mapping(*arguments):
        raise OSError(errno.ENODEV, "No such device")

    arguments = ["run", "bar.frd", "-m", "steel.toml", "-o", "a.vtu", "--chunk-size", 7]
    command(*arguments)
    expected = written(".")
    assert large() == []
    if lacking == "mmap":
        monkeypatch.setattr(array_file, "_Mapping", no_mapping)
    else:
        monkeypatch.delattr(mmap, "MADV_DONTNEED", raising=False)
    command(*arguments)
    assert written(".") == expected


def test_rows_that_were_never_put_are_not_read_as_zeros(tmp_path):
    file = array_file.ArrayFile(tmp_path / "a.vtu", (5,), np.dtype(np.float32))
    file.put(2, np.ones(3))
    with pytest.raises(RuntimeError, match="2 rows"):
        file.array()
    file.close()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_pass_leaves_nothing_in_memory(tmp_path):
    def resident(values):
        start = f"{values.ctypes.data:x}-"
        text = Path("/proc/self/smaps").read_text().partition(f"\n{start}")[2]
        return int(re.search(r"Rss: +(\d+) kB", text)[1]) * 1024

    with spill.spilling_beside(tmp_path / "a.vtu"):
        values = spill.spilled(np.arange(spill.LEAST_ROWS, dtype=np.float32))
        assert resident(values) == 0
        assert values.max() == spill.LEAST_ROWS - 1
        assert resident(values) == values.nbytes
        spill.let_go_of_all()
        assert resident(values) == 0
    assert worst_row(values[1:], highest=True) == spill.LEAST_ROWS - 2
    assert arrays.taken(values, np.array([2_000_000, 5])).tolist() == [2_000_000, 5]
    assert resident(values) == 0


@pytest.mark.parametrize("seed", range(20))
def test_passes_by_piece_give_what_numpy_gives(seed, tmp_path, large):
    large()
    rng = np.random.default_rng(seed)
    count = rng.choice([2, 300, 301, 302, 602, 1500])
    plain = rng.integers(0, rng.choice([3, 1000]), count).astype(np.float32)
    plain[: rng.integers(count)] = np.nan
    among, rows = rng.random(count) < rng.choice([0.01, 0.9]), rng.integers(0, count, (4, 9))
    with spill.spilling_beside(tmp_path / "a.vtu"):
        values = spill.spilled(plain)
    assert not np.shares_memory(values, plain)
    counted = np.where(among, plain, np.nan)
    for highest, first in ((False, np.nanargmin), (True, np.nanargmax)):
        assert worst_row(values, None, highest) == first(plain)
        expected = None if np.isnan(counted).all() else first(counted)
        assert worst_row(values, among, highest) == expected
    assert (arrays.lowest(values), arrays.highest(values)) == (np.nanmin(plain), np.nanmax(plain))
    assert arrays.count_nan(values) == np.isnan(plain).sum()
    np.testing.assert_array_equal(arrays.taken(values, rows), plain[rows])
    np.testing.assert_array_equal(arrays.mask_of(np.isnan, values), np.isnan(plain))
    np.testing.assert_array_equal(arrays.rows_where(np.isnan, values), np.isnan(plain).nonzero()[0])


@pytest.mark.parametrize("row", [1, 300, 301, 302, 699])
def test_one_odd_row_is_seen_at_the_edge_of_a_piece(row, large):
    large()
    ids, other = np.arange(700), np.arange(700)
    assert arrays.same(ids, other)
    assert arrays.ascending(other)
    other[row] -= 1
    assert not arrays.same(ids, other)
    assert not arrays.ascending(other)
    assert not arrays.same(ids, ids[:row])
