"""What vectorised kernels need and Python cannot say."""

from typing import Any

from feapost.runtime.jit import cgutils, intrinsic, ir, types


@intrinsic
def pick(typing: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no` as one blend. A branch may become a slow masked store."""
    result = typing.unify_types(yes, no)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return result(types.boolean, result, result), generate


@intrinsic
def on_stack(typing: Any, size: Any, dtype: Any) -> Any:
    """A pointer to `size` (a constant) unset numbers on the stack, aligned for vector loads.

    LLVM knows that nothing else points there, so its loops need no overlap checks and no scalar
    twins.
    """
    if not isinstance(size, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        element = context.get_data_type(dtype.instance_type)
        pointer = cgutils.alloca_once(builder, element, size=size.literal_value)
        pointer.align = 64
        return pointer

    return types.CPointer(dtype.instance_type)(size, dtype), generate


@intrinsic
def raised(typing: Any, kept: Any, other: Any) -> Any:
    """The larger float, or the one that is not NaN: for a running maximum that is kept in memory.

    There LLVM would turn a `pick` into a masked store, which is slow on AMD's processors.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        function = builder.module.declare_intrinsic(
            "llvm.maxnum", [kind], ir.FunctionType(kind, [kind, kind])
        )
        return builder.call(function, arguments)

    return kept(kept, kept), generate


@intrinsic
def added(typing: Any, total: Any, term: Any) -> Any:
    """`total + term` for a running sum whose order is free, so that its loop can be vectorised."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments, flags=("reassoc", "nsz"))

    return total(total, total), generate


@intrinsic
def address(typing: Any, array: Any, index: Any) -> Any:
    """A pointer to the element `index` of a contiguous array: cheaper than a slice."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.gep(data, [arguments[1]])

    return types.CPointer(array.dtype)(array, types.intp), generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading the cache line of `array[index]`. An index out of bounds does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(2), word(1)])  # to read, into L2, as data

    return types.void(array, types.intp), generate


@intrinsic
def starts_line(typing: Any, pointer: Any) -> Any:
    """Whether a pointer is at the start of a cache line of 64 bytes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        low_bits = builder.ptrtoint(arguments[0], ir.IntType(6))
        return builder.icmp_unsigned("==", low_bits, ir.IntType(6)(0))

    return types.boolean(pointer), generate


@intrinsic
def stream_line(typing: Any, source: Any, target: Any, at: Any) -> Any:
    """Copy 16 float32 from `source[at]` to `target[at]`, which must start a cache line.

    They go past the cache, so the line is not read first, as it is for a plain store.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.VectorType(ir.FloatType(), 16).as_pointer()
        here, there = (builder.bitcast(builder.gep(x, arguments[2:]), kind) for x in arguments[:2])
        store = builder.store(builder.load(here, align=4), there, align=64)
        store.set_metadata("nontemporal", builder.module.add_metadata([ir.IntType(32)(1)]))

    return types.void(source, target, types.intp), generate
