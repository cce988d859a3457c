"""Kernels: their arguments, the processes that compile them, and the cache under stress."""

import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from tests.conftest import ROOT


def python(code, **environment):
    return subprocess.Popen(
        [sys.executable, "-c", textwrap.dedent(code)],
        env={**os.environ, "PYTHONPATH": str(ROOT), **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def printed(code, **environment):
    out, errors = python(code, **environment).communicate(timeout=300)
    assert errors == ""
    return out.split()


USE_KERNEL = """
    import logging
    logging.basicConfig(level=logging.INFO)
    from driver import double
    print(double({}))
"""


@pytest.fixture
def small_kernel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setenv("FEAPOST_CACHE_DIR", str(tmp_path / "cache"))
    jit = "from feapost.runtime.jit import inline, kernel\n"
    Path("formula.py").write_text(jit + "@inline\ndef twice(x):\n    return 2 * x\n")
    Path("driver.py").write_text(
        jit + "from formula import twice\n@kernel\ndef double(x):\n    return twice(x)\n"
    )

    def call(argument=21, **environment):
        out, errors = python(USE_KERNEL.format(argument), **environment).communicate(timeout=300)
        return out.strip(), errors

    return call


def test_a_kernel_is_compiled_once_and_again_when_what_it_inlines_changes(small_kernel):
    (first, told), (second, quiet) = small_kernel(), small_kernel()
    assert (first, "Compiling" in told, second, quiet) == ("42", True, "42", "")
    Path("formula.py").write_text(Path("formula.py").read_text().replace("2 * x", "3 * x"))
    assert small_kernel()[0] == "63"


def test_first_runs_at_once_and_a_damaged_cache(small_kernel):
    racing = [python(USE_KERNEL.format(x)) for x in (21, 0.25, 21)]
    assert [each.communicate(timeout=300)[0].strip() for each in racing] == ["42", "0.5", "42"]
    assert small_kernel(0.25) == ("0.5", "")
    for path in Path("cache").iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    assert small_kernel()[0] == "42"


def test_no_writable_folder_is_needed(small_kernel):
    out, errors = small_kernel(FEAPOST_CACHE_DIR=str(Path("driver.py/cache").absolute()))
    assert (out, "FEAPOST_CACHE_DIR" in errors) == ("42", True)
    assert {path.name for path in Path().iterdir()} == {"formula.py", "driver.py"}


def test_of_first_runs_at_once_none_leaves_a_lock(small_kernel):
    for each in [python(USE_KERNEL.format(21)) for _ in range(3)]:
        each.communicate(timeout=300)
    assert [path.suffix for path in Path("cache").iterdir()] == [".kernel"]


def test_the_callers_process_never_imports_numba(small_kernel):
    code = "import sys, driver; print(driver.double(4), 'numba' in sys.modules)"
    assert [printed(code), printed(code)] == [["8", "False"]] * 2


MIXED = """
from typing import NamedTuple
import numpy as np
from feapost.core.algebra.intrinsics import on_stack
from feapost.runtime.jit import kernel

class Gain(NamedTuple):
    on: bool
    times: np.float32
    plus: np.uint8

@kernel
def scale(values, gain, scratch, out) -> None:
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            scratch[0] = values[row, column] * gain.times + gain.plus
            out[row, column] = scratch[0] if gain.on else -1.0

@kernel
def scale_both(pair, gain, shift, out):
    scratch = on_stack(8, np.float64)
    scale(pair[0], gain, scratch, out[0])
    scale(pair[1], gain, scratch, out[1])
    return out[0, 0, 0] + shift, out[1, 2, 1] + shift

@kernel
def copy(source, target) -> None:
    for i in range(0, len(source), len(target)):
        target[0] = source[i]

@kernel
def copy_within(source, target) -> None:
    copy(source, target)
"""


@pytest.mark.parametrize("checked", ["0", "1"])
def test_each_kind_of_argument_arrives_whole_also_from_another_kernel(small_kernel, checked):
    Path("mixed.py").write_text(MIXED)
    code = """
        import numpy as np
        from mixed import Gain, scale_both
        whole = np.random.default_rng(0).integers(-99, 99, (6, 6))
        frozen = np.asfortranarray(whole[:3, :2], np.float32)
        frozen.flags.writeable = False
        pair, out = (whole.astype(np.int16)[::-2, 1::3], frozen), np.empty((2, 3, 2))
        for on in (True, np.False_):
            ends = scale_both(pair, Gain(on, np.float32(0.5), np.uint8(200)), 2**40, out)
            expected = np.where(on, np.array(pair) / 2 + 200, -1)
            print((out == expected).all(), ends == tuple(expected.flat[[0, -1]] + 2.0**40))
    """
    assert printed(code, NUMBA_BOUNDSCHECK=checked) == ["True"] * 4


def test_an_exception_in_a_called_kernel_is_not_lost(small_kernel):
    Path("mixed.py").write_text(MIXED)
    code = "import numpy as np, mixed; mixed.copy_within(np.ones(3), np.ones(0))"
    assert "RuntimeError: the kernel copy_within" in python(code).communicate(timeout=300)[1]


def test_an_array_of_another_byte_order_is_refused(small_kernel):
    code = "import numpy as np, driver; driver.double(np.ones(3, np.dtype('d').newbyteorder()))"
    assert "A kernel cannot take" in python(code).communicate(timeout=300)[1]


@pytest.mark.parametrize(
    "obstacle",
    [
        "import sys; sys.executable = 'nowhere'",
        "import sys; sys.executable = None",
        "open('formula.py', 'a').write('    # edited\\n')",
    ],
)
def test_where_no_other_process_can_compile_it_this_one_does_and_says_so(small_kernel, obstacle):
    code = f"import driver; driver.double.digest; {obstacle}; print(driver.double(21))"
    out, errors = python(code).communicate(timeout=300)
    assert (out.strip(), "compiled again in every run" in errors) == ("42", True)
    assert not list(Path("cache").iterdir())


def test_a_compiling_process_that_has_ended_is_replaced(small_kernel):
    code = """
        import driver
        from feapost.runtime.kernels import running
        import signal
        if hasattr(signal, "SIGPIPE"):  # as gmsh and many scripts leave it
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        print(driver.double(1))
        idle = running._pool()._idle[0]
        idle.kill()
        idle.wait()
        print(driver.double(1.5))
    """
    assert printed(code) == ["2", "3.0"]


def test_a_symbol_that_the_system_lacks_is_an_error_and_no_crash():
    from feapost.runtime.kernels.machine import load

    with pytest.raises(LookupError, match="no_such_function"):
        load("entry", b"", ["memset", "no_such_function"])


REACHING = """
import layout
from layout import DEFAULT, Real, helper
from feapost.runtime.jit import stage

@stage
def part(x, y=DEFAULT):
    return Real(x) + layout.ROW + helper(y)
"""
LAYOUT = """
from numpy import float32 as Real
DEFAULT, ROW, STEP = 1, 2, 3
def helper(x):
    return helper(x - STEP) if x > 0 else 4
"""


@pytest.mark.parametrize(
    "edit", ["float32 float64", "1, 7,", "2, 7,", "3\n 7\n", "else else-", "unrelated unrelated"]
)
def test_the_key_follows_all_that_a_function_reaches_in_another_file(edit, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "reaching.py").write_text(REACHING)
    old, new = edit.split(" ")
    parts = []
    for text in (LAYOUT, LAYOUT.replace(old, new)):
        (tmp_path / "layout.py").write_text(text)
        parts.append(__import__("reaching").part)
        del sys.modules["reaching"], sys.modules["layout"]
    assert (parts[0].digest == parts[1].digest) == (old == new)
    assert type(parts[0])(parts[0].function, "inline").digest != parts[0].digest


def test_code_that_was_edited_after_its_import_is_not_stored_under_the_new_name(small_kernel):
    code = """
        import pathlib, driver
        source = pathlib.Path("formula.py")
        source.write_text(source.read_text().replace("2 * x", "3 * x"))
        print(driver.double(21))
    """
    assert python(code).communicate(timeout=300)[0].strip() == "42"
    assert small_kernel()[0] == "63"


def test_python_without_docstrings_and_with_numba_switched_off_compiles_apart(small_kernel):
    Path("formula.py").write_text(Path("formula.py").read_text().replace(":\n", ":\n    'Doc.'\n"))
    code = "import driver; print(driver.double(4))"
    assert printed(code, PYTHONOPTIMIZE="2", NUMBA_DISABLE_JIT="1") == ["8"]


WHILE_COMPILING = """
    import os, signal, sys, threading, time, driver
    from feapost.runtime.kernels import running
    running._in_background(running._quietly, lambda: driver.double(1))
    while not any(pool._all for pool in list(running._pools.values())):
        time.sleep(0.01)
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs fork and process groups")


@posix
def test_an_end_while_compiling_is_quiet_and_leaves_nothing(small_kernel):
    program = python(WHILE_COMPILING + "    sys.exit(2)")
    assert (program.communicate(timeout=300), program.returncode) == (("", ""), 2)
    assert not list(Path("cache").iterdir())
    with pytest.raises(ProcessLookupError):
        os.killpg(program.pid, 0)


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_that_the_program_survives_does_not_spoil_the_compiling(small_kernel, number):
    code = f"""
    signal.signal({number:d}, lambda *_: None)
    os.killpg(0, {number:d})
    print(driver.double(4), "numba" in sys.modules)
    """
    assert printed(WHILE_COMPILING + code) == ["8", "False"]


@posix
def test_a_child_forked_while_compiling_does_not_wait_for_its_own_lock(small_kernel):
    code = """
    from feapost.runtime.kernels import cache
    cache._SECONDS_TO_WAIT = 1e9
    if not os.fork():
        signal.alarm(100)
        print(driver.double(4))
        sys.exit()
    print(os.wait()[1], driver.double(5))
    """
    assert printed(WHILE_COMPILING + code, PYTHONWARNINGS="ignore") == ["8", "0", "10"]


def test_threads_that_call_one_cold_kernel_share_one_compiling(small_kernel):
    code = """
        import driver
        from concurrent.futures import ThreadPoolExecutor
        from feapost.runtime.kernels import running
        print(sum(ThreadPoolExecutor(8).map(driver.double, range(8))), len(running._pool()._all))
    """
    assert printed(code) == ["56", "1"]
