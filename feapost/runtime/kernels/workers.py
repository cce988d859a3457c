"""The processes that compile.

numba compiles under one lock, so only processes can share the work. It also optimises every small
function on its own, which a process of ours can switch off without touching the user's numba.
"""

import atexit
import contextlib
import gc
import os
import pickle
import sys
import threading
from functools import cache
from typing import Any, BinaryIO

from feapost.runtime.children import interpreter
from feapost.runtime.kernels.cache import Code, Unit
from feapost.runtime.threads import core_count

_MOST = 4  # each takes 0.2 GB, and a second to start
_SECONDS_IDLE = 10.0


class CompileError(Exception):
    pass


def _serve(requests: BinaryIO, answers: BinaryIO) -> None:
    gc.disable()  # compiling makes many objects and little garbage
    os.environ["NUMBA_OPT"] = "0"
    # numba imports SciPy, if it can, for linear algebra that no kernel uses.
    sys.modules["scipy"] = None  # type: ignore[assignment]
    import numba

    numba.njit(lambda: None).compile(())
    del sys.modules["scipy"]
    from feapost.runtime.kernels.compiler import compiled

    while True:
        idle = threading.Timer(_SECONDS_IDLE, os._exit, [0])
        idle.start()
        try:
            request = pickle.load(requests)
        except EOFError:
            return
        idle.cancel()
        answer: Code | str
        try:
            answer = compiled(pickle.loads(request))
        except Exception as error:
            answer = f"{type(error).__name__}: {error}"
        pickle.dump(answer, answers)
        answers.flush()


class _Pool:
    def __init__(self) -> None:
        self._turns = threading.Semaphore(min(core_count(), _MOST))
        self._idle: list[Any] = []
        self._all: list[Any] = []
        self._owner = os.getpid()
        atexit.register(self._close)

    def _close(self) -> None:
        if os.getpid() == self._owner:
            for worker in list(self._all):
                self._dismiss(worker)

    def _dismiss(self, worker: Any) -> None:
        worker.kill()
        worker.wait()
        with contextlib.suppress(OSError, ValueError):
            self._all.remove(worker)
            worker.stdin.close()
            worker.stdout.close()

    def answer(self, request: bytes) -> Code | str:
        with self._turns:
            while True:
                try:
                    worker, fresh = self._idle.pop(), False
                except IndexError:
                    worker, fresh = interpreter(_serve), True
                    self._all.append(worker)
                try:
                    pickle.dump(request, worker.stdin)
                    worker.stdin.flush()
                    answer: Code | str = pickle.load(worker.stdout)
                except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                    self._dismiss(worker)
                    if fresh:
                        return "the compiling process ended"
                else:
                    self._idle.append(worker)
                    return answer


@cache
def _pool(process: int) -> _Pool:
    """`process` is in the cache's key because a forked child must not share its parent's."""
    return _Pool()


def compile_apart(unit: Unit) -> Code:
    """Waits for a free process, and for its answer."""
    try:
        answer = _pool(os.getpid()).answer(pickle.dumps(unit))
    except (OSError, TypeError, AttributeError, pickle.PicklingError) as error:
        answer = str(error)
    if isinstance(answer, str):
        raise CompileError(answer)
    if answer.symbol != unit.symbol:
        raise CompileError("its source has changed since it was imported")
    return answer
