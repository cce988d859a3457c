"""Loading four nodes of two load cases into the rows of a block.

LLVM's own code for a stride of six permutes across the halves of a register, which is slow. This
loads the halves from where they belong, and only interleaves.
"""

from typing import Any

from feapost.core.pair.block import AMPLITUDE, BLOCK, MEAN
from feapost.runtime.jit import intrinsic, ir, types


def _four() -> Any:
    return ir.VectorType(ir.DoubleType(), 4)


def _order(*lanes: int) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)


def _halved_components(builder: Any, data: Any) -> list[Any]:
    """Six vectors, each half of one component at the four nodes from `data`."""
    two = ir.VectorType(data.type.pointee, 2)

    def load(offset: int) -> Any:
        address = builder.bitcast(builder.gep(data, [ir.IntType(64)(offset)]), two.as_pointer())
        return builder.load(address, align=4)

    components = []
    for first in (0, 2, 4):
        even, odd = (
            builder.shuffle_vector(load(at), load(at + 12), _order(0, 1, 2, 3))
            for at in (first, first + 6)
        )
        if even.type != _four():
            even, odd = builder.fpext(even, _four()), builder.fpext(odd, _four())
        for lanes in (_order(0, 4, 2, 6), _order(1, 5, 3, 7)):
            whole = builder.shuffle_vector(even, odd, lanes)
            components.append(builder.fmul(whole, ir.Constant(_four(), [0.5] * 4)))
    return components


@intrinsic
def load_four(typing: Any, first: Any, second: Any, at: Any, wide: Any, lane: Any) -> Any:
    """A and M of the 24 numbers from `at` of two flat arrays, into four lanes from `lane`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = (context.make_array(first)(context, builder, array) for array in arguments[:2])
        ones, twos = (
            _halved_components(builder, builder.gep(x.data, [arguments[2]])) for x in arrays
        )
        lanes = builder.gep(arguments[3], [arguments[4]])
        for k, (one, two) in enumerate(zip(ones, twos, strict=True)):
            for row, value in ((AMPLITUDE, builder.fsub(one, two)), (MEAN, builder.fadd(one, two))):
                address = builder.gep(lanes, [ir.IntType(64)(row + k * BLOCK)])
                builder.store(value, builder.bitcast(address, _four().as_pointer()), align=8)

    return types.void(first, first, types.intp, wide, types.intp), generate
