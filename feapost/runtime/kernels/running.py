"""Calling a kernel: its machine code is loaded, and compiled first if the cache lacks it."""

import atexit
import contextlib
import ctypes
import os
import struct
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any

from feapost.runtime.kernels import machine
from feapost.runtime.kernels.arguments import Kinds, describe, packing
from feapost.runtime.kernels.cache import Code, Unit, stored, stored_or_made
from feapost.runtime.kernels.marked import Marked, Role
from feapost.runtime.progress import log
from feapost.runtime.threads import thread_count

if TYPE_CHECKING:
    from feapost.runtime.kernels.workers import Pool

Call = Callable[[tuple[Any, ...], list[Any]], Any]  # of the arguments, and of their words

_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_char_p)  # releases the GIL
_SECONDS_TO_UNWIND = 0.5

_lock = threading.RLock()
_ordered: dict[str, Future[Code]] = {}
_addresses: dict[str, int] = {}
_rehearsals: list[Callable[[], object]] = []
_threads: list[threading.Thread] = []
_pools: dict[int, "Pool"] = {}  # by process: a forked child must not use its parent's pipes
_ending = threading.Event()


def _after_fork() -> None:
    """The child has none of the threads that would finish an order."""
    _ordered.clear()
    _lock.release()


if hasattr(os, "register_at_fork"):  # with the lock, no thread is half-way through LLVM
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_after_fork
    )


@atexit.register
def stop_compiling() -> None:
    """For a program that ends: its processes go, and its threads remove their lock files."""
    with _lock:
        _ending.set()
    if pool := _pools.get(os.getpid()):
        pool.close()
    deadline = time.monotonic() + _SECONDS_TO_UNWIND
    for thread in _threads:
        thread.join(max(deadline - time.monotonic(), 0))


def rehearse_if_cold(*works: Callable[[], object]) -> None:
    """As soon as any kernel must be compiled, do each small piece of work on a thread of its own,
    so that its kernels are compiled before they are needed."""
    if thread_count() > 1:
        _rehearsals[:] = works


def _quietly(work: Callable[[], object]) -> None:
    with contextlib.suppress(Exception):  # the real work will meet it again, and report it
        work()


def _in_background(work: Callable[..., None], *arguments: object) -> None:
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    _threads.append(thread)


def _pool() -> "Pool":
    if os.getpid() not in _pools:
        from feapost.runtime.kernels.workers import Pool

        _pools[os.getpid()] = Pool()
        log.info("Compiling for this processor. That is done once; later runs start at once.")
        for work in _rehearsals:
            _in_background(_quietly, work)
    return _pools[os.getpid()]


def _order(unit: Unit) -> Future[Code]:
    """Its code, now or when it is compiled. The kernels that it calls are then ordered too."""
    with _lock:
        symbol = unit.symbol
        if symbol not in _ordered:
            future: Future[Code] = Future()
            if code := stored(symbol):
                _deliver(future, code)
            elif _ending.is_set():
                raise RuntimeError("the program is ending")
            else:
                _in_background(_compile, unit, future, _pool())
            _ordered[symbol] = future  # last, or after Ctrl-C the next call would wait for ever
        return _ordered[symbol]


def _deliver(future: Future[Code], code: Code) -> None:
    for called in code.calls:
        _order(called)
    future.set_result(code)


def _compile(unit: Unit, future: Future[Code], pool: "Pool") -> None:
    try:
        _deliver(future, stored_or_made(unit.symbol, lambda: pool.compiled(unit)))
    except BaseException as error:
        future.set_exception(error)


def _loaded(unit: Unit) -> Code:
    code = _order(unit).result()
    for called in code.calls:
        _loaded(called)
    with _lock:
        if code.symbol not in _addresses:
            _addresses[code.symbol] = machine.load(code.symbol, code.image, code.externals)
    return code


def _in_machine_code(unit: Unit) -> Call:
    code = _loaded(unit)
    entry, pack = _ENTRY(_addresses[code.symbol]), struct.Struct(packing(unit.kinds)).pack
    result = struct.Struct(code.result)
    Result = ctypes.c_char * (result.size + 8)

    def call(arguments: tuple[Any, ...], words: list[Any]) -> Any:
        returned = Result()
        if entry(pack(*words), returned):
            raise RuntimeError(f"the kernel {unit.kernel.name} raised an exception")
        if code.result:
            values = result.unpack_from(returned)
            return values if code.result[0].isdigit() else values[0]

    return call


def _by_numba(unit: Unit) -> Call:
    """Compiled in this process, each time: with numba's own checks and messages."""
    from feapost.runtime.kernels.compiler import jitted

    function = jitted(unit.kernel, False)
    return lambda arguments, words: function(*arguments)


def _prepared(unit: Unit) -> Call:
    if os.environ.get("NUMBA_BOUNDSCHECK", "0") != "0":
        return _by_numba(unit)
    try:
        return _in_machine_code(unit)
    except Exception as error:
        if _ending.is_set() and threading.current_thread().daemon:
            raise  # nobody waits for this thread's work
        log.warning(
            f"The kernel {unit.kernel.name} is compiled again in every run, which is slow. "
            f"Please report the cause: {error}"
        )
        return _by_numba(unit)


class Kernel(Marked):
    def __init__(self, function: Callable[..., Any], role: Role) -> None:
        super().__init__(function, role)
        self._calls: dict[Kinds, Call] = {}

    def __call__(self, *arguments: Any) -> Any:
        words: list[Any] = []
        kinds = describe(arguments, words)
        call = self._calls.get(kinds)
        if call is None:
            call = self._calls[kinds] = _prepared(Unit(self, kinds))
        return call(arguments, words)
