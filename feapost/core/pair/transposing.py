"""Loading eight nodes of two load cases into the rows of a block.

LLVM's own code for a stride of six permutes across the parts of a register, which is slow. This
loads the pairs of numbers from where they belong, and only interleaves.
"""

from typing import Any

from feapost.core.pair.block import AMPLITUDE, BLOCK, MEAN
from feapost.runtime.jit import intrinsic, ir, types


def _order(*lanes: int) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)


def _components(builder: Any, data: Any) -> list[Any]:
    """Six float64 vectors, each of one component at the eight nodes from `data`."""
    two, eight = ir.VectorType(data.type.pointee, 2), ir.VectorType(ir.DoubleType(), 8)

    def pairs(offset: int, count: int) -> Any:
        """The two numbers at `offset`, and at the same place of every second node after it."""
        if count == 1:
            address = builder.gep(data, [ir.IntType(64)(offset)])
            return builder.load(builder.bitcast(address, two.as_pointer()), align=4)
        halves = pairs(offset, count // 2), pairs(offset + 6 * count, count // 2)
        return builder.shuffle_vector(*halves, _order(*range(2 * count)))

    components = []
    for first in (0, 2, 4):
        even, odd = pairs(first, 4), pairs(first + 6, 4)
        if even.type != eight:
            even, odd = builder.fpext(even, eight), builder.fpext(odd, eight)
        for lanes in (_order(0, 8, 2, 10, 4, 12, 6, 14), _order(1, 9, 3, 11, 5, 13, 7, 15)):
            components.append(builder.shuffle_vector(even, odd, lanes))
    return components


@intrinsic
def load_eight(typing: Any, first: Any, second: Any, at: Any, wide: Any, lane: Any) -> Any:
    """A and M of the 48 numbers from `at` of two flat arrays, into eight lanes from `lane`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = (context.make_array(first)(context, builder, array) for array in arguments[:2])
        ones, twos = (_components(builder, builder.gep(x.data, [arguments[2]])) for x in arrays)
        lanes = builder.gep(arguments[3], [arguments[4]])
        for k, (one, two) in enumerate(zip(ones, twos, strict=True)):
            half = ir.Constant(one.type, [0.5] * 8)
            one, two = builder.fmul(one, half), builder.fmul(two, half)
            for row, value in ((AMPLITUDE, builder.fsub(one, two)), (MEAN, builder.fadd(one, two))):
                address = builder.gep(lanes, [ir.IntType(64)(row + k * BLOCK)])
                builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=8)

    return types.void(first, first, types.intp, wide, types.intp), generate
