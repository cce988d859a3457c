"""A function that is marked for compiling, and a digest of all that its machine code depends on."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, Literal

import numpy as np

Role = Literal["kernel", "inline", "stage", "intrinsic"]
_LIBRARIES = sys.stdlib_module_names | {"numpy"}


@cache
def source_digest(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()


class Marked:
    def __init__(self, function: Callable[..., Any], role: Role) -> None:
        self.function, self.role = function, role
        self.__module__, self.name = function.__module__, function.__qualname__

    def __reduce__(self) -> str:
        return self.name  # pickled as a function is: by its place

    def names(self) -> dict[str, Any]:
        """What the function uses of its module."""
        used = _used(self.function.__globals__, self.function.__code__)
        return {name: value for name, value in used.items() if value is not self}

    @cached_property
    def digest(self) -> bytes:
        """Of its role and code, and of the code and constants that it reaches."""
        return hashlib.sha256(repr([self.role, _of_function(self.function, ())]).encode()).digest()


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _used(known: dict[str, Any], code: CodeType) -> dict[str, Any]:
    return {name: known[name] for name in _names_in(code) if name in known}


def _of_function(function: Any, within: tuple[Any, ...]) -> Any:
    """The file alone would not do: it may have been edited since it was imported."""
    code = function.__code__
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    reached = code, function.__defaults__, cells, *_used(function.__globals__, code).values()
    return source_digest(code.co_filename), _plain(reached, (*within, function))


def _plain(value: Any, within: tuple[Any, ...]) -> Any:
    """Something whose `repr` is the same in every process, whatever NumPy's print options.

    `within` has the functions and modules that led to the value, from the marked function on.
    """
    if isinstance(value, Marked):
        return None if value.function in within else value.digest
    if isinstance(value, np.generic | np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, int | float | str | bytes):
        return value
    if isinstance(value, tuple):
        return [_plain(each, within) for each in value]
    if isinstance(value, CodeType):
        return value.co_name, value.co_code, value.co_names, _plain(value.co_consts, within)
    if isinstance(value, type):
        return value.__module__, value.__qualname__, getattr(value, "_fields", ())
    if isinstance(value, FunctionType | ModuleType) and value not in within:
        home = value.__name__ if isinstance(value, ModuleType) else value.__module__
        if home.partition(".")[0] in _LIBRARIES:
            return home, value.__name__
        if isinstance(value, FunctionType):
            return _of_function(value, within)
        user = next(each for each in reversed(within) if isinstance(each, FunctionType))
        return _plain(tuple(_used(vars(value), user.__code__).values()), (*within, value))
    return None
