"""Worker processes on this machine. Each serves many jobs, and a crash costs only the one at hand.

A worker lives as long as its standard input is open. However the batch ends, the system closes that
pipe, and the worker removes its drafts and exits. `ProcessPoolExecutor` does neither: one crash
fails all its jobs, and its workers outlive a parent that is killed.
"""

import _thread
import contextlib
import logging
import os
import pickle
import queue
import select
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

from feapost.runtime.progress import log

_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)
_SECONDS_TO_LEAVE = 3.0
_SECONDS_BETWEEN_LOOKS = 0.05

Call = Callable[[], Any]  # can be pickled, and so can what it returns


class Crash(Exception):
    """Stands for the answer of a call whose process died."""


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


class _Worker:
    def __init__(self, inbox: "queue.SimpleQueue[tuple[_Worker, Any]]") -> None:
        self.key: Any = None  # of the call at hand
        # In a group of its own, so that Ctrl-C reaches only the batch, which then ends it in order.
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.send([os.path.abspath(entry) for entry in sys.path])
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # it is dead, which `_listen` reports
            _send(self.process.stdin, message)

    def _listen(self, inbox: "queue.SimpleQueue[tuple[_Worker, Any]]") -> None:
        with contextlib.suppress(Exception), self.process.stdout as answers:
            while True:
                inbox.put((self, pickle.load(answers)))
        self.dismiss()
        status = self.end()
        how = f"exit status {status}" if status >= 0 else f"signal {-status}"
        inbox.put((self, Crash(f"Its process ended with {how}.")))

    def dismiss(self) -> None:
        with contextlib.suppress(OSError):
            self.process.stdin.close()

    def end(self) -> int:
        try:
            return self.process.wait(_SECONDS_TO_LEAVE + 1)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()


class Workers:
    """Up to `count` processes, started when they are needed."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._workers: list[_Worker] = []
        self._inbox: queue.SimpleQueue[tuple[_Worker, Any]] = queue.SimpleQueue()
        self._told: set[str] = set()

    def close(self) -> None:
        for worker in self._workers:
            worker.dismiss()
        for worker in self._workers:
            worker.end()

    def answers(self, calls: Iterable[tuple[Any, Call]]) -> Iterator[tuple[Any, Any]]:
        """Each call's key with what it returned, or with a `Crash`, as soon as it is known."""
        for key, call in calls:
            while self._busy() == self._count:
                yield from self._receive()
            idle = (w for w in self._workers if w.key is None and w.process.poll() is None)
            if (worker := next(idle, None)) is None:
                self._workers.append(worker := _Worker(self._inbox))
            worker.key = key
            worker.send(call)
        while self._busy():
            yield from self._receive()

    def _busy(self) -> int:
        return sum(worker.key is not None for worker in self._workers)

    def _receive(self) -> Iterator[tuple[Any, Any]]:
        try:
            worker, message = self._inbox.get(timeout=0.5)  # Windows hears no Ctrl-C while waiting
        except queue.Empty:
            return
        if isinstance(message, logging.LogRecord):
            if message.msg not in self._told:
                self._told.add(message.msg)
                log.handle(message)
            return
        if isinstance(message, Crash):
            self._workers.remove(worker)
        key, worker.key = worker.key, None
        if key is not None:
            yield key, message


class _Answers(logging.Handler):
    """The pipe to the batch, which takes notes and warnings too."""

    def __init__(self) -> None:
        super().__init__()
        self._pipe = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # what a library prints must not get into the answers

    def emit(self, record: Any) -> None:
        with self.lock, contextlib.suppress(OSError):  # type: ignore[union-attr]
            _send(self._pipe, record)


def _dismissed() -> bool:
    """Whether the batch's end of standard input is closed. Reads nothing."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        try:
            _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0), 0)
        except OSError:
            return True
        return False
    pipe = select.poll()
    pipe.register(0, select.POLLIN)
    return any(events & ~select.POLLIN for _, events in pipe.poll(0))


def _watch() -> None:
    while not _dismissed():
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    _thread.interrupt_main()
    time.sleep(_SECONDS_TO_LEAVE)
    os._exit(1)


def serve() -> None:
    """The worker's side.

    Only the main thread reads, between calls. On Windows, a read of standard input that waits in
    another thread hangs the import of NumPy's and SciPy's libraries.
    """
    from feapost.runtime.kernels.running import stop_compiling

    answers = _Answers()
    log.addHandler(answers)
    log.setLevel(logging.INFO)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)  # unwinds, so that drafts are removed
    try:
        threading.Thread(target=_watch, daemon=True).start()
        while True:
            answers.emit(pickle.load(sys.stdin.buffer)())
    finally:
        try:
            stop_compiling()
        finally:
            os._exit(1)
