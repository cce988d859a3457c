"""Machine code on disk, in place of numba's `cache=True`.

numba's cache needs numba, misses an edit to a function inlined from another file, fails without a
writable folder, and keeps an index that two first runs can race on. Here a kernel's file is named
by all that went into it and is renamed into place, so there is no index and nothing goes stale.
"""

import contextlib
import hashlib
import os
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from feapost.runtime.kernels.arguments import Kinds
from feapost.runtime.kernels.machine import toolchain
from feapost.runtime.kernels.marked import Marked, source_digest
from feapost.runtime.locks import one_at_a_time
from feapost.runtime.progress import log

_SECONDS_TO_WAIT = 60.0


class Unit(NamedTuple):
    """A kernel for one set of argument types."""

    kernel: Marked
    kinds: Kinds

    @property
    def symbol(self) -> str:
        """The name of its file, and of its entry in the machine code."""
        key = self.kinds, self.kernel.digest, toolchain(), _compiler_digests()
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
        return f"{self.kernel.function.__name__}_{digest}"


class Code(NamedTuple):
    """An object file with `int symbol(words, result)`, which gives 0 if all is well."""

    symbol: str
    image: bytes
    result: str  # its format in `struct`; a tuple has a count
    calls: list[Unit]
    externals: list[str]  # every symbol that it lacks


@cache
def _compiler_digests() -> list[bytes]:
    here = Path(__file__).parent
    names = "../jit", "arguments", "cache", "compiler", "machine", "objects"
    return [source_digest(str(here / f"{name}.py")) for name in names]


def cache_folder() -> Path:
    """FEAPOST_CACHE_DIR, or `feapost` in the user's cache folder."""
    if chosen := os.environ.get("FEAPOST_CACHE_DIR"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(base) if base else Path.home() / ".cache") / "feapost"


def stored(symbol: str) -> Code | None:
    try:
        content = (cache_folder() / f"{symbol}.kernel").read_bytes()
    except (OSError, RuntimeError):  # RuntimeError: the user has no home folder
        return None
    whole = hashlib.sha256(content[32:]).digest() == content[:32]
    return pickle.loads(content[32:]) if whole else None


def stored_or_made(symbol: str, make: Callable[[], Code]) -> Code:
    """Of several first runs at once, one makes it."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError, RuntimeError):
            cache_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
            held.enter_context(one_at_a_time(cache_folder() / f"{symbol}.lock", _SECONDS_TO_WAIT))
        code = stored(symbol)
        if code is None:
            _store(code := make())
        return code


def _store(code: Code) -> None:
    payload = pickle.dumps(code)
    try:
        path = cache_folder() / f"{code.symbol}.kernel"
        draft = path.with_suffix(f".{os.urandom(16).hex()}")
        try:
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()
    except (OSError, RuntimeError):
        _warn_unsaved()


@cache
def _warn_unsaved() -> None:
    log.warning(
        "The compiled code cannot be saved, so every run will compile it again. "
        "Set FEAPOST_CACHE_DIR to a writable folder."
    )
