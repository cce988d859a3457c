"""Child processes for libraries that can abort or hang their caller.

A child runs `serve(requests, answers)` on two streams. Unlike one of `multiprocessing`, it does not
import the user's script again, and a daemonic process may start it.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO

Serve = Callable[[BinaryIO, BinaryIO], None]

_MOST_KB_TO_COPY = 500_000  # a copy keeps the memory that its parent frees
_START = (
    "import pickle, sys; requests = sys.stdin.buffer; sys.path[:] = pickle.load(requests); "
    f"from {__name__} import _run; _run(pickle.load(requests), requests)"
)


def started(serve: Serve) -> Any:
    """A child with the interface of a `Popen`: a copy of this process where that is safe."""
    process = _Copy(serve) if _may_fork() else interpreter(serve)
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(process.stdout, fcntl.F_SETPIPE_SZ, 1 << 20)
    return process


def _may_fork() -> bool:
    """A copy saves importing NumPy again, but must inherit no held lock and no open HDF5 file."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return False
    import resource

    small = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < _MOST_KB_TO_COPY
    return small and not {"h5py", "vtkmodules"} & sys.modules.keys()


def interpreter(serve: Serve, answers: Any = subprocess.PIPE, log: Any = subprocess.DEVNULL) -> Any:
    """A child that is a new interpreter. What its libraries print goes to `log`."""
    process: Any = subprocess.Popen(
        [sys.executable, *["-O"] * sys.flags.optimize, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=answers,
        stderr=log,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    pickle.dump([os.path.abspath(entry) for entry in sys.path], process.stdin)
    pickle.dump(serve, process.stdin)
    return process


def _run(serve: Serve, requests: BinaryIO) -> None:
    """The child's side. A crash leaves no dialog and no core file."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get into an answer
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetErrorMode(0x0003)
    else:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    serve(requests, answers)
    os._exit(0)


def limit_memory(size: int) -> None:
    """Keep a damaged count from sizing an allocation in this process. Windows has no such limit."""
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # the user's own limit is lower
            hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
            resource.setrlimit(resource.RLIMIT_DATA, (size, hard))


class _Copy:
    def __init__(self, serve: Serve) -> None:
        (requests, to_child), (from_child, answers) = os.pipe(), os.pipe()
        with warnings.catch_warnings(action="ignore"):  # of the idle threads of BLAS
            self.pid = os.fork()
        if not self.pid:
            try:
                gc.freeze()  # the parent's objects must not close or remove anything from here
                sys.path[:] = map(os.path.abspath, sys.path)
                for number in signal.valid_signals():
                    if callable(signal.getsignal(number)):
                        signal.signal(number, signal.SIG_DFL)
                os.dup2(requests, 0)
                os.dup2(answers, 1)
                os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
                os.closerange(3, os.sysconf("SC_OPEN_MAX"))
                _run(serve, os.fdopen(0, "rb"))
            finally:
                os._exit(1)
        os.close(requests)
        os.close(answers)
        self.stdin, self.stdout = os.fdopen(to_child, "wb"), os.fdopen(from_child, "rb")

    def kill(self) -> None:
        with suppress(OSError):
            if not os.waitpid(self.pid, os.WNOHANG)[0]:
                os.kill(self.pid, signal.SIGKILL)

    def __enter__(self) -> "_Copy":
        return self

    def __exit__(self, *_: object) -> None:
        for close in (self.stdin.close, self.stdout.close, lambda: os.waitpid(self.pid, 0)):
            with suppress(OSError):
                close()
