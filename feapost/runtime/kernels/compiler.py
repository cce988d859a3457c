"""Marked functions handed to numba. Importing this module imports numba."""

import inspect
from functools import cache
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from feapost.runtime.kernels.arguments import (
    ARRAY,
    DTYPES,
    LETTERS,
    POINTER,
    TUPLE,
    Kind,
    letters,
)
from feapost.runtime.kernels.cache import Code, Unit
from feapost.runtime.kernels.marked import Marked
from feapost.runtime.kernels.objects import object_file

# Fused multiply-add is the only liberty taken: full fastmath would delete the NaN checks.
# NumPy's error model drops the test for division by zero, which would block vectorisation.
# Without numba's runtime there is no reference counting.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False}

_called: dict[str, Unit] = {}  # by symbol


@cache
def jitted(marked: Marked, linked: bool) -> Any:
    """numba's counterpart. If `linked`, it is for an object file, and Python cannot call it."""
    if marked.role == "intrinsic":
        return intrinsic(marked.function)
    plain = marked.function
    used = marked.names().items()
    names = plain.__globals__ | {k: _callee(x, linked) for k, x in used if isinstance(x, Marked)}
    function = FunctionType(plain.__code__, names, None, plain.__defaults__, plain.__closure__)
    return numba.njit(
        function,
        nogil=True,
        forceinline=marked.role == "inline",
        inline="always" if marked.role == "stage" else "never",
        no_cpython_wrapper=linked or marked.role != "kernel",
        no_cfunc_wrapper=True,
        **_OPTIONS,
    )


def _callee(marked: Marked, linked: bool) -> Any:
    separate = marked.role == "kernel" and marked.function.__annotations__.get("return", 0) is None
    return _call_of(marked) if linked and separate else jitted(marked, linked)


@cache
def _call_of(kernel: Marked) -> Any:
    """A call of the kernel's own object file."""

    @intrinsic
    def call(typing: Any, *arguments: Any) -> Any:
        arguments = tuple(types.unliteral(each) for each in arguments)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            unit = Unit(kernel, tuple(map(_kind_of, arguments)))
            _called[unit.symbol] = unit
            binding.add_symbol(unit.symbol, 1)  # numba links its own copy, which is never run
            parts = _parts(builder, values[0])
            words = cgutils.alloca_once(builder, cgutils.intp_t, size=len(parts) + 1)
            for k, part in enumerate(parts, 1):
                word = builder.gep(words, [cgutils.intp_t(k)])
                builder.store(part, builder.bitcast(word, part.type.as_pointer()))
            shape = ir.FunctionType(cgutils.int32_t, [words.type, words.type])
            entry = cgutils.get_or_insert_function(builder.module, shape, unit.symbol)
            status = builder.call(entry, [builder.gep(words, [cgutils.intp_t(1)]), words])
            with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, status)):
                context.call_conv.return_user_exc(builder, RuntimeError)

        return types.void(types.StarArgTuple(arguments)), generate

    return call


def _parts(builder: Any, value: Any) -> list[Any]:
    """The words of an LLVM value."""
    if isinstance(value.type, ir.Aggregate):
        items = (builder.extract_value(value, k) for k in range(len(value.type)))
        return [part for item in items for part in _parts(builder, item)]
    return [builder.zext(value, cgutils.int8_t) if value.type == cgutils.bool_t else value]


def _type_of(kind: Kind) -> Any:
    if isinstance(kind, str):
        return numba.from_dtype(DTYPES[kind])
    if kind[0] == ARRAY:
        return types.Array(_type_of(kind[1]), kind[2], kind[3], readonly=not kind[4])
    if kind[0] == POINTER:
        return types.CPointer(_type_of(kind[1]))
    return types.BaseTuple.from_types([_type_of(item) for item in kind[3]], kind[1])


def _kind_of(given: Any) -> Kind:
    given = types.unliteral(given)
    if isinstance(given, types.Array):
        return ARRAY, _kind_of(given.dtype), given.ndim, given.layout, given.mutable
    if isinstance(given, types.CPointer):
        return POINTER, _kind_of(given.dtype)
    if isinstance(given, types.BaseTuple):
        made_by = getattr(given, "instance_class", tuple)
        return TUPLE, made_by, getattr(made_by, "_fields", ()), tuple(map(_kind_of, given))
    return next(letter for letter in LETTERS.values() if _type_of(letter) == given)


def compiled(unit: Unit) -> Code:
    function, arguments = jitted(unit.kernel, True), tuple(map(_type_of, unit.kinds))
    function.compile(arguments)
    returned = next(x.return_type for x in function.nopython_signatures if x.args == arguments)
    if isinstance(returned := types.unliteral(returned), types.UniTuple):
        result = f"{len(returned)}{_kind_of(returned.dtype)}"
    else:
        result = "" if returned == types.none else _kind_of(returned)
    if not isinstance(result, str):
        raise TypeError(f"it returns {returned}")
    parameters = zip(inspect.signature(unit.kernel.function).parameters, unit.kinds, strict=True)
    pointers = [name for name, kind in parameters if kind[0] == POINTER]
    text = function.inspect_llvm(arguments)
    image, externals = object_file(text, unit.symbol, letters(unit.kinds), pointers)
    calls = [_called[name] for name in externals if name in _called]
    return Code(unit.symbol, image, result, calls, externals)
