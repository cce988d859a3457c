"""Searching and sifting arrays without a branch, `RUN` elements at a time.

Marks are the bits of a uint64, the lowest for the first element. A run is given by the `address`
of its first element, and all of it must lie within the array.
"""

from typing import Any

import numpy as np

from feapost.runtime.jit import cgutils, inline, intrinsic, ir, types
from feapost.runtime.kernels.machine import processor

RUN = 64


def _can_compress() -> bool:
    return "+avx512f" in processor()[1].split(",")


def _vector(builder: Any, source: Any, start: int, size: int) -> Any:
    """`size` elements of a run from its element `start`, or one number that many times."""
    if isinstance(source.type, ir.PointerType):
        kind = ir.VectorType(source.type.pointee, size).as_pointer()
        return builder.load(
            builder.bitcast(builder.gep(source, [cgutils.int32_t(start)]), kind), align=1
        )
    one = builder.insert_element(ir.VectorType(source.type, size)(None), source, cgutils.int32_t(0))
    return builder.shuffle_vector(one, one, ir.VectorType(cgutils.int32_t, size)(None))


@intrinsic
def above(typing: Any, one: Any, two: Any) -> Any:
    """The marks of `one > two`. Each is a run of floats, or one float."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sides = [_vector(builder, each, 0, RUN) for each in arguments]
        return builder.bitcast(builder.fcmp_ordered(">", *sides), ir.IntType(RUN))

    return types.uint64(one, two), generate


def _pack_by_vector(builder: Any, source: Any, marks: Any, out: Any) -> None:
    element = out.type.pointee
    size, suffix = (16, "v16i32") if element == cgutils.int32_t else (8, "v8f64")
    kind, flags = ir.VectorType(element, size), ir.VectorType(ir.IntType(1), size)
    compress = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(kind, [kind, kind, flags]),
        f"llvm.x86.avx512.mask.compress.{suffix}",
    )
    for start in range(0, RUN, size):
        part = _vector(builder, source, start, size)
        if source.type == cgutils.int32_t:
            part = builder.add(part, kind(list(range(start, start + size))))
        own = builder.trunc(builder.lshr(marks, marks.type(start)), ir.IntType(size))
        packed = builder.call(compress, [part, part, builder.bitcast(own, flags)])
        # A whole vector is stored: compressing straight to memory is slow on AMD's processors.
        builder.store(packed, builder.bitcast(out, kind.as_pointer()), align=1)
        out = builder.gep(out, [builder.ctpop(builder.zext(own, ir.IntType(RUN)))])


def _pack_by_element(builder: Any, source: Any, marks: Any, out: Any) -> None:
    left = cgutils.alloca_once_value(builder, marks)
    with cgutils.for_range(builder, builder.ctpop(marks)) as loop:
        marks = builder.load(left)
        place = builder.trunc(builder.cttz(marks, cgutils.true_bit), cgutils.int32_t)
        if source.type == cgutils.int32_t:
            value = builder.add(source, place)
        else:
            value = builder.load(builder.gep(source, [place]))
        builder.store(value, builder.gep(out, [loop.index]))
        builder.store(builder.and_(marks, builder.sub(marks, marks.type(1))), left)


@intrinsic
def pack(typing: Any, source: Any, marks: Any, out: Any) -> Any:
    """Copy the marked elements of a run of uint32 or float64 to the front of the run `out`, and
    return how many. The rest of `out` is spoilt, but it may overlap a source that starts no
    earlier. One uint32 as the source stands for the run that counts up from it."""
    if out.dtype not in (types.uint32, types.float64) or source not in (out, types.uint32):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (_pack_by_vector if _can_compress() else _pack_by_element)(builder, *arguments)
        return builder.ctpop(arguments[1])

    return types.int64(source, types.uint64, out), generate


@intrinsic
def trailing_zeros(typing: Any, marks: Any) -> Any:
    """The place of the lowest mark."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return marks(marks), generate


@inline
def leading(size: int) -> np.uint64:
    """The marks of the first `size` elements: none or all, if it is out of range."""
    return ~np.uint64(0) if size >= RUN else ~(~np.uint64(0) << np.uint64(max(size, 0)))
