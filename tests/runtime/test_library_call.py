"""The child process that a library which may crash runs in."""

import os
import subprocess
import sys
import time

import pytest

from feapost.model.errors import InputError
from feapost.readers import open_result
from feapost.runtime import library_call as child
from tests.readers.ansys.ansys_files import example

needs_library = pytest.mark.skipif(not example("HexBeam.cdb"), reason="needs the extra 'ansys'")


def aborts(name):
    os.abort()


def hangs(name):
    with open(name, "w") as file:
        file.write(str(os.getpid()))
    time.sleep(600)


def raises(name):
    raise KeyError(7)


def chatters(name):
    os.write(1, b"noise")
    with open(name) as file:
        return name.isascii(), file.read()


@pytest.fixture
def path(tmp_path):
    (tmp_path / "вал.rst").write_text("contents")
    return tmp_path / "вал.rst"


@pytest.mark.parametrize(("function", "cause"), [(aborts, "crashed"), (raises, "KeyError: 7")])
def test_a_failure_is_a_clear_error_and_leaves_no_file(path, function, cause):
    with pytest.raises(child.Refusal, match=rf"^the library .*{cause}.* Export it\.$"):
        child.call(function, path, way_out="Export it.")
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(sys.platform == "win32", reason="probes the process with signal 0")
def test_a_hang_is_ended(path, monkeypatch):
    monkeypatch.setattr(child, "_LEAST_SECONDS", 4)
    with pytest.raises(child.Refusal, match="did not finish in 4 s"):
        child.call(hangs, path)
    with pytest.raises(ProcessLookupError):
        os.kill(int(path.read_text()), 0)


def test_without_links_the_file_is_copied(path, monkeypatch):
    def refuse(*_):
        raise OSError

    monkeypatch.setattr(os, "symlink", refuse)
    monkeypatch.setattr(os, "link", refuse)
    assert child.call(chatters, path) == (True, "contents")


@needs_library
def test_a_missing_library_says_how_to_install_it(monkeypatch):
    path = example("HexBeam.cdb")
    monkeypatch.setattr("importlib.util.find_spec", lambda module: None)
    with pytest.raises(InputError, match=r'checkout, run: pip install "\.\[ansys\]"'):
        open_result(path)


@needs_library
def test_an_unguarded_script_that_is_a_daemon_reads_a_file(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, pathlib, sys\n"
        "from feapost.readers import open_result\n"
        "multiprocessing.current_process().daemon = True\n"
        "mesh = open_result(pathlib.Path(sys.argv[1])).load_mesh()\n"
        "print(mesh.node_count, 'mapdl_archive' in sys.modules)\n"
    )
    run = subprocess.run(
        [sys.executable, tmp_path / "script.py", example("HexBeam.cdb")],
        capture_output=True,
        text=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
    )
    assert (run.stdout, run.stderr) == ("321 False\n", "")
