"""A function that is marked for compiling, and a digest of all that its machine code depends on."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from pathlib import Path
from types import CodeType
from typing import Any, Literal

import numpy as np

Role = Literal["kernel", "inline", "stage", "intrinsic"]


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
        known = self.function.__globals__
        used = _names_in(self.function.__code__)
        return {name: known[name] for name in used if known.get(name, self) is not self}

    @cached_property
    def digest(self) -> bytes:
        """Of its source, and of the sources and constants that it reaches."""
        whole = hashlib.sha256(source_digest(self.function.__code__.co_filename))
        whole.update(self.name.encode())
        for value in self.names().values():
            if isinstance(value, Marked):
                whole.update(value.digest)
            elif isinstance(value, np.ndarray | np.generic | int | float | tuple):
                whole.update(repr(_plain(value)).encode())
            elif isinstance(value, type):
                whole.update(repr(getattr(value, "_fields", ())).encode())
        return whole.digest()


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _plain(value: Any) -> Any:
    """A constant whose `repr` does not depend on NumPy's print options."""
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    if isinstance(value, np.generic | np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    return value
