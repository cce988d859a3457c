"""One thread pool for every kernel.

Kernels release the GIL and take a span of rows. Unlike numba's `prange`, that compiles quickly,
survives `fork`, and may be entered from several threads at once, as Dask's workers do.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from feapost.model.errors import SettingsError

T = TypeVar("T")

_local = threading.local()


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def thread_count() -> int:
    """The threads that `parallel` uses when called from this thread."""
    return getattr(_local, "limit", None) or core_count()


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Within the block, this thread's calls use `count` threads. None changes nothing."""
    if count is not None and not (isinstance(count, int) and count >= 1):
        raise SettingsError(f"threads is {count!r}. Give a whole number from 1.")
    before = getattr(_local, "limit", None)
    _local.limit = count or before
    try:
        yield
    finally:
        _local.limit = before


@cache
def _pool(workers: int, process: int) -> ThreadPoolExecutor:
    """`process` is in the cache's key because a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(workers, thread_name_prefix="feapost")


def parallel(work: Callable[[int, int], T], count: int, span: int = 1 << 16) -> list[T]:
    """Call `work(start, stop)` for each `span` rows of `count`, and return the results in order.

    The spans do not depend on the number of threads, and neither does the error that is raised:
    it is that of the first span that fails. A nested call runs in its caller's thread.
    """
    starts = range(0, count, span)
    threads = thread_count()
    if min(threads, len(starts)) <= 1:
        return [work(start, min(start + span, count)) for start in starts]

    pending = iter(starts)
    lock = threading.Lock()
    results: dict[int, T] = {}
    failures: dict[int, BaseException] = {}

    def drain() -> None:
        start = -1
        try:
            with using_threads(1):
                while not failures:
                    with lock:
                        start = next(pending, count)
                    if start == count:
                        return
                    results[start] = work(start, min(start + span, count))
        except BaseException as error:
            failures[start] = error

    helpers = [_pool(threads - 1, os.getpid()).submit(drain) for _ in range(threads - 1)]
    drain()
    wait([helper for helper in helpers if not helper.cancel()])
    if failures:
        raise failures[min(failures)]
    return [results[start] for start in starts]


def side_by_side(*tasks: Callable[[], Any]) -> list[Any]:
    """The results of unlike tasks, which `parallel` starts in this order."""
    return parallel(lambda task, _: tasks[task](), len(tasks), 1)
