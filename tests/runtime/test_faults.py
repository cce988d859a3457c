"""A run that is killed, interrupted or out of disk."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
from pathlib import Path

import pytest

from feapost.runtime.threads import parallel, using_threads
from tests.conftest import ROOT
from tests.support import command, summary_at

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and resource limits")

VERDICTS = {"--summary": "s.json", "--junit": "j.xml", "--markdown": "m.md"}
RUN = ["run", "bar.frd", "-m", "steel.toml", "--require", "1.5", "-o", "out.vtu"]
RUN += [word for pair in VERDICTS.items() for word in pair]


def python(code, *arguments, **environment):
    return subprocess.Popen(
        [sys.executable, "-c", textwrap.dedent(code), *arguments],
        env=os.environ | {"PYTHONPATH": f"{ROOT}{os.pathsep}."} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def visible_files():
    return {path.name for path in Path().iterdir() if not path.name.startswith(".")}


@pytest.mark.skipif(sys.platform == "win32", reason="needs the signals of POSIX")
@pytest.mark.parametrize("number", ["SIGKILL", "SIGTERM", "SIGINT"])
def test_a_run_that_dies_while_writing_leaves_no_part_and_no_old_verdict(bar, number):
    command(*RUN)
    earlier = Path("out.vtu").read_bytes()
    dying = python(
        f"""
        import os, signal, time
        from feapost.cli import main
        from feapost.writers.contours import vtu

        def write(path, *_):
            path.write_text("half a file")
            os.kill(os.getpid(), signal.{number})
            time.sleep(60)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        vtu.write = write
        main()
        """,
        *RUN,
    )
    _, errors = dying.communicate(timeout=300)
    assert dying.returncode in (-signal.SIGKILL, 128 + getattr(signal, number))
    assert "Traceback" not in errors
    assert visible_files() == {"bar.frd", "steel.toml", "out.vtu"}
    assert Path("out.vtu").read_bytes() == earlier
    assert summary_at(".s.json.previous")["gate"]["passed"]  # set aside, not lost
    command(*RUN)
    assert {path.name for path in Path().iterdir()} == visible_files()


@pytest.mark.parametrize("contours", ["out.vtu", "out.vtkhdf"])
def test_a_full_disk_is_a_clear_error_and_leaves_no_part_and_no_old_verdict(bar, contours):
    command(*RUN, "-o", contours)
    earlier = Path(contours).read_bytes()
    full = python(
        """
        import resource
        from feapost.cli import main
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))
        main()
        """,
        *(*RUN, "-o", contours),
    )
    _, errors = full.communicate(timeout=300)
    assert full.returncode == 2, errors
    assert f"{contours}: cannot be written" in errors
    assert "Traceback" not in errors
    assert visible_files() == {"bar.frd", "steel.toml", contours}
    assert Path(contours).read_bytes() == earlier
    assert not list(Path().glob(".*.partial"))


def test_parallel_keeps_the_order_and_raises_the_first_error():
    both = threading.Barrier(2, timeout=60)

    def work(start, stop):
        if start in (30, 40):
            both.wait()
            raise ValueError(start)
        return start, stop

    with using_threads(3):
        assert parallel(work, 25, 10) == [(0, 10), (10, 20), (20, 25)]
        with pytest.raises(ValueError, match="30"):
            parallel(work, 100, 10)
