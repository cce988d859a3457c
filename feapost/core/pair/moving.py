"""Moving a block's numbers: stresses and K in, results out."""

import numpy as np

from feapost.core.algebra.intrinsics import address, on_stack, prefetch, starts_line, stream_line
from feapost.core.pair.block import AMPLITUDE, BLOCK, K_SIGMA, MEAN, POISON
from feapost.core.pair.transposing import load_eight
from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, stage

Cases = tuple[Floats, Floats]  # two flat (n·6) arrays

_LINE = 16  # float32 numbers in a cache line
_QUARTER = 6 * BLOCK // 4  # of a block's stresses
CACHED_RESULTS = 1 << 22  # a larger output would leave the cache before it is read


def aligned_rows(rows: int, columns: int) -> Floats:
    """An unset float32 array with at least `columns` columns. Each row starts a cache line."""
    width = -(-columns // _LINE) * _LINE
    room = np.empty(rows * width + _LINE, np.float32)
    skip = -room.ctypes.data // room.itemsize % _LINE
    return room[skip : skip + rows * width].reshape(rows, width)


@stage
def load(doubles: Cases, singles: Cases, start: int, count: int, wide: Floats) -> None:
    """Transpose `count` nodes, of the cases that are not empty, into the rows of A and M."""
    for eight in range(count // 8):
        if len(doubles[0]):
            load_eight(doubles[0], doubles[1], 6 * (start + 8 * eight), wide, 8 * eight)
        else:
            load_eight(singles[0], singles[1], 6 * (start + 8 * eight), wide, 8 * eight)
    for at in range(6 * (count // 8 * 8), 6 * count):
        source, lane = np.uint64(6 * start + at), at % 6 * BLOCK + at // 6
        if len(doubles[0]):
            one, two = 0.5 * doubles[0][source], 0.5 * doubles[1][source]
        else:
            one, two = 0.5 * singles[0][source], 0.5 * singles[1][source]
        wide[AMPLITUDE + lane], wide[MEAN + lane] = one - two, one + two


@stage
def load_k(k: tuple[Floats, Floats], start: int, count: int, narrow: Floats) -> None:
    """Kσ and Kτ, where they differ from node to node."""
    for side in range(2):
        values = k[side]
        for i in range(count if len(values) > 1 else 0):
            narrow[K_SIGMA + side * BLOCK + i] = values[np.uint64(start + i)]


@inline
def fetch_ahead(doubles: Cases, singles: Cases, start: int, quarter: int) -> None:
    """Ask for a quarter of a coming block. All of it at once would fill the queue, and stall."""
    at = 6 * (start + 3 * BLOCK) + _QUARTER * quarter
    if at < len(doubles[0]):
        for line in range(2 * _QUARTER // _LINE):
            prefetch(doubles[0], at + _LINE // 2 * line)
            prefetch(doubles[1], at + _LINE // 2 * line)
    elif at < len(singles[0]):
        for line in range(_QUARTER // _LINE):
            prefetch(singles[0], at + _LINE * line)
            prefetch(singles[1], at + _LINE * line)


@inline
def fetch_targets(out: Floats, column: int) -> None:
    """Ask for the lines that this block will store to: the rows are too many streams for the
    processor to foresee. A row need not be aligned, so each line is named by its last number."""
    for row in range(len(out) if out.size <= CACHED_RESULTS else 0):
        for line in range(BLOCK // _LINE):
            prefetch(out, row * out.shape[1] + column + _LINE * line + _LINE - 1)


@stage
def store(narrow: Floats, rows: Ints, count: int, out: Floats, column: int) -> None:
    """The `rows` of `count` nodes, with NaN where the input was no stress, from `column` on."""
    result = on_stack(BLOCK, np.float32)
    for j in range(len(rows)):
        source, target = rows[j], address(out, j * out.shape[1] + column)
        if (count == BLOCK) & (out.size > CACHED_RESULTS) & starts_line(target):
            for i in range(BLOCK):
                result[i] = narrow[source + i] + narrow[POISON + i]
            for line in range(BLOCK // _LINE):
                stream_line(result, target, _LINE * line)
        else:
            for i in range(count):
                target[i] = narrow[source + i] + narrow[POISON + i]
