"""The processes that compile.

numba compiles under one lock, so only processes can share the work. It also optimises every small
function on its own, which a process of ours can switch off without touching the user's numba.
"""

import contextlib
import gc
import os
import pickle
import signal
import sys
import threading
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
    os.environ.update(NUMBA_OPT="0", NUMBA_DISABLE_JIT="0")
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


class Pool:
    def __init__(self) -> None:
        self._turns = threading.Semaphore(min(core_count(), _MOST))
        self._idle: list[Any] = []
        self._all: list[Any] = []
        self._starting, self._closed = threading.Lock(), False

    def close(self) -> None:
        with self._starting:
            self._closed = True
        for worker in list(self._all):
            self._dismiss(worker)

    def _start(self) -> Any:
        with self._starting:
            if self._closed:
                raise CompileError("the program is ending")
            self._all.append(worker := interpreter(_serve))
        return worker

    def _dismiss(self, worker: Any) -> None:
        worker.kill()
        worker.wait()
        for tidy in (worker.stdin.close, worker.stdout.close, lambda: self._all.remove(worker)):
            with contextlib.suppress(OSError, ValueError):
                tidy()

    def _answer(self, request: bytes) -> Code | str:
        if hasattr(signal, "pthread_sigmask"):
            # A worker inherits this deafness to what is sent to a whole process group: if that
            # ended it, the caller would compile the slow way. And SIGPIPE, from a worker that has
            # retired, would kill a program that does not ignore it.
            signal.pthread_sigmask(
                signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM, signal.SIGPIPE]
            )
        with self._turns:
            while True:
                try:
                    worker, fresh = self._idle.pop(), False
                except IndexError:
                    worker, fresh = self._start(), True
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

    def compiled(self, unit: Unit) -> Code:
        """Waits for a free process, and for its answer. Call it on a thread made for that."""
        try:
            answer = self._answer(pickle.dumps(unit))
        except (OSError, TypeError, AttributeError, pickle.PicklingError) as error:
            answer = str(error)
        if isinstance(answer, str):
            raise CompileError(answer)
        if answer.symbol != unit.symbol:
            raise CompileError("its source has changed since it was imported")
        return answer
