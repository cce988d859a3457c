"""Locks between runs. The system frees them however a run ends.

Where a file system has no locks, runs go on without them.
"""

import contextlib
import os
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

_SECONDS_FOR_A_TURN = 5.0  # renaming takes far less, so a longer lock is another program's


def _lock(descriptor: int, seconds: float, inherited: bool = True) -> bool:
    """False if another holds the lock for all of `seconds`.

    One that is not `inherited` by a forked child does not keep threads apart either.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    take = fcntl.flock if inherited else fcntl.lockf
    deadline = time.monotonic() + seconds
    while True:
        try:
            with contextlib.suppress(BlockingIOError):
                take(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return True
        except OSError:
            return True
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.01)


@contextlib.contextmanager
def claim(path: Path) -> Iterator[None]:
    """An empty file that says, for as long as the block lasts, that its maker is alive."""
    try:
        while True:
            with path.open("wb") as file:
                _lock(file.fileno(), _SECONDS_FOR_A_TURN)
                if path.exists():  # else another run cleared it away before it was locked
                    yield
                    return
    finally:
        with contextlib.suppress(OSError):
            path.unlink()


@contextlib.contextmanager
def one_at_a_time(path: Path, seconds: float) -> Iterator[None]:
    """Wait up to `seconds` for another run that is in the same block, to spare doing its work."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):
            _lock(held.enter_context(path.open("wb")).fileno(), seconds, inherited=False)
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                path.unlink()


def clear_claim(path: Path) -> bool:
    """Remove a claim whose maker is gone. False if it is alive, or if that cannot be told."""
    try:
        if sys.platform == "win32":  # which refuses to delete an open file
            path.unlink()
            return True
        with path.open("r+b") as file:
            if free := _lock(file.fileno(), 0):
                path.unlink()
            return free
    except OSError as error:
        return isinstance(error, FileNotFoundError)


@contextlib.contextmanager
def turn_at(files: Iterable[Path]) -> Iterator[None]:
    """One run at a time renames files in their folders."""
    with contextlib.ExitStack() as held:
        for folder in sorted({os.path.realpath(path.parent) for path in files}):
            with contextlib.suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                held.callback(os.close, descriptor)
                _lock(descriptor, _SECONDS_FOR_A_TURN)
        yield
