"""Principal stresses of a whole block.

The work is split into short loops on purpose. As one loop it is a single long chain of dependent
instructions, and the processor cannot overlap one node's chain with the next one's.
"""

import numpy as np

from feapost.core.algebra.intrinsics import on_stack
from feapost.core.algebra.tensor import combine, invariants, largest_root, lode
from feapost.core.pair.block import (
    AMPLITUDE,
    AMPLITUDE_PRINCIPALS,
    BLOCK,
    CASES,
    MEAN,
    get_tensor,
    get_vector,
    put_tensor,
    put_vector,
)
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import kernel

_THREE_ROWS = 3 * BLOCK


@kernel
def load_cases(wide: Floats) -> None:
    """The two cases again, from their mean and amplitude."""
    for case in range(2):
        for i in range(BLOCK):
            mean, amplitude = get_tensor(wide, MEAN + i), get_tensor(wide, AMPLITUDE + i)
            put_tensor(
                wide, CASES + 6 * BLOCK * case + i, combine(mean, 1.0 - 2.0 * case, amplitude)
            )


@kernel
def principals(wide: Floats, counts: Ints) -> None:
    """Of A, M, both cases and adj S: nothing, σ1, or σ1 and σ3, where `counts` has 0, 1 or 2."""
    rows = on_stack(_THREE_ROWS, np.float64)
    for tensor in range(len(counts)):
        if counts[tensor]:
            for i in range(BLOCK):
                own = get_tensor(wide, AMPLITUDE + 6 * BLOCK * tensor + i)
                put_vector(rows, i, invariants(own))
            for i in range(BLOCK):
                put_vector(rows, i, lode(get_vector(rows, i)))
        for end in range(counts[tensor]):
            side, at = 1.0 - 2.0 * end, AMPLITUDE_PRINCIPALS + (2 * tensor + end) * BLOCK
            for i in range(BLOCK):
                q, p, r = get_vector(rows, i)
                wide[at + i] = q + side * p * largest_root(side * r)
