"""Decorators for compiled code: `kernel` for entry points, `inline` and `stage` for their parts.

They only mark a function. numba is imported where one must be compiled; see `runtime/kernels`.
"""

import importlib
from collections.abc import Callable
from typing import Any

from feapost.runtime.kernels.marked import Marked
from feapost.runtime.kernels.running import Kernel


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, keep the machine code on disk, and run without the GIL.

    It takes arrays, numbers and tuples of these, and returns nothing, a number or a tuple of like
    numbers. It cannot allocate: its caller passes outputs and scratch arrays. Each distinct set of
    argument types is compiled anew, read-only arrays included.

    One that returns `None` is compiled on its own even where kernels call it: once for all of them,
    and on another core. It may also take pointers from them, which must not overlap.
    """
    return Kernel(function, "kernel")


def inline(function: Callable[..., Any]) -> Any:
    """A function that becomes part of each kernel that calls it. Python cannot call it."""
    return Marked(function, "inline")


def stage(function: Callable[..., Any]) -> Any:
    """An `inline` function with loops. It is pasted into its kernel before LLVM sees it, so its
    loops are vectorised once, with all that the kernel knows about their arrays."""
    return Marked(function, "stage")


def intrinsic(function: Callable[..., Any]) -> Any:
    """numba's `intrinsic`: a function that writes LLVM's instructions with the modules below."""
    return Marked(function, "intrinsic")


class _OnDemand:
    """A module that is imported when a name in it is first used."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(importlib.import_module(self._module), name)


ir = _OnDemand("llvmlite.ir")
types = _OnDemand("numba.types")
cgutils = _OnDemand("numba.core.cgutils")
