"""The driver for two load cases: load a block, run the stages, store the rows that are wanted."""

from collections.abc import Sequence

import numpy as np

from feapost.core.algebra.intrinsics import address, on_stack, pick, prefetch
from feapost.core.algebra.principals import case_principals
from feapost.core.algebra.tensor import larger
from feapost.core.criteria.birger import birger
from feapost.core.criteria.gough_pollard import describe_planes, gough_pollard
from feapost.core.criteria.static import mises_range, static
from feapost.core.pair.block import (
    AMPLITUDE,
    BIRGER,
    BLOCK,
    GOUGH_POLLARD,
    GOVERNING,
    K_SIGMA,
    K_TAU,
    LARGEST_SQUARE,
    MEAN,
    NARROW_SIZE,
    ONE,
    POISON,
    STATIC,
    WIDE_SIZE,
    ZERO,
    Coefficients,
    Single,
    coefficients,
)
from feapost.core.pair.planes import analysis_plane, candidate_planes
from feapost.core.pair.transposing import load_four
from feapost.model.arrays import Floats, Ints
from feapost.model.method import Method
from feapost.model.strength import Strength
from feapost.runtime.jit import inline, kernel, stage

LARGEST_STRESS = 1e12  # MPa. Far above it the squares would overflow float32.
_LARGEST_SQUARE = np.float32(LARGEST_STRESS**2)
_NAN = np.float32(np.nan)

# The coefficients; the cap; 1 for each of Birger, Gough–Pollard and static that governs; the rows
# to store; how many of these, at the front, are utilisations to be stored as factors; and whether
# more than Birger's and Gough–Pollard's utilisations are wanted.
Settings = tuple[Coefficients, Single, tuple[Single, ...], Ints, int, bool]


@stage
def _load(first: Floats, second: Floats, start: int, count: int, wide: Floats) -> None:
    """Transpose `count` nodes of two flat (n·6) arrays into the rows of A and M."""
    for four in range(count // 4):
        load_four(first, second, 6 * (start + 4 * four), wide, 4 * four)
    for at in range(6 * (count // 4 * 4), 6 * count):
        one, two = 0.5 * np.float64(first[6 * start + at]), 0.5 * np.float64(second[6 * start + at])
        lane = at % 6 * BLOCK + at // 6
        wide[AMPLITUDE + lane], wide[MEAN + lane] = one - two, one + two


@inline
def _fetch_ahead(cases: tuple[Floats, Floats], start: int, quarter: int) -> None:
    """Ask for a quarter of a coming block. All of it at once would fill the queue, and stall."""
    for line in range(6 * BLOCK // 32):
        at = 6 * (start + 3 * BLOCK) + 6 * BLOCK // 4 * quarter + 8 * line
        prefetch(cases[0], at)
        prefetch(cases[1], at)


@inline
def _fetch_targets(out: Floats, column: int) -> None:
    """Ask for the lines that this block will store to: the rows are too many streams for the
    processor to foresee. A row need not be aligned, so each line is named by its last number."""
    for row in range(len(out)):
        for last in range(15, BLOCK, 16):
            prefetch(out, row * out.shape[1] + column + last)


@stage
def _load_factor(values: Floats, start: int, count: int, narrow: Floats, row: int) -> None:
    if len(values) > 1:
        for i in range(count):
            narrow[np.uint64(row + i)] = values[np.uint64(start + i)]


@kernel
def assess_nodes(
    doubles: tuple[Floats, Floats],
    singles: tuple[Floats, Floats],
    k_sigma: Floats,
    k_tau: Floats,
    settings: Settings,
    out: Floats,
    first_column: int,
) -> None:
    """One of `doubles` and `singles` is empty, so that one compiled kernel serves both types."""
    c, cap, weights, rows, factors, described = settings
    nodes = (len(doubles[0]) + len(singles[0])) // 6
    least = ONE / cap
    wide, narrow = on_stack(WIDE_SIZE, np.float64), on_stack(NARROW_SIZE, np.float32)
    for i in range(BLOCK):
        narrow[K_SIGMA + i], narrow[K_TAU + i] = k_sigma[0], k_tau[0]
    for start in range(0, nodes, BLOCK):
        count = min(BLOCK, nodes - start)
        if len(doubles[0]):
            _load(doubles[0], doubles[1], start, count, wide)
        else:
            _load(singles[0], singles[1], start, count, wide)
        _load_factor(k_sigma, start, count, narrow, K_SIGMA)
        _load_factor(k_tau, start, count, narrow, K_TAU)

        if c.brittle or c.peak:
            case_principals(wide, narrow)
        _fetch_ahead(doubles, start, 0)
        birger(wide, narrow, c)
        _fetch_ahead(doubles, start, 1)
        analysis_plane(wide, narrow)
        _fetch_ahead(doubles, start, 2)
        candidate_planes(wide, narrow)
        _fetch_targets(out, first_column + start)
        gough_pollard(narrow, c)
        _fetch_ahead(doubles, start, 3)
        if described:  # the search for a worst pair wants none of these
            static(wide, narrow, c)
            describe_planes(narrow)
            if c.with_mises_range:
                mises_range(wide, narrow, c)

        for i in range(BLOCK):
            fatigue = larger(
                weights[0] * narrow[BIRGER + i], weights[1] * narrow[GOUGH_POLLARD + i]
            )
            narrow[GOVERNING + i] = larger(fatigue, weights[2] * narrow[STATIC + i])
            narrow[POISON + i] = pick(narrow[LARGEST_SQUARE + i] <= _LARGEST_SQUARE, ZERO, _NAN)
        for j in range(factors):
            row = rows[j]
            for i in range(BLOCK):
                used = narrow[row + i]
                narrow[row + i] = pick(used <= least, cap, ONE / used)
        for j in range(len(rows)):
            source, target = rows[j], address(out, j * out.shape[1] + first_column + start)
            if count == BLOCK:
                for i in range(BLOCK):
                    target[i] = narrow[source + i] + narrow[POISON + i]
            else:
                for i in range(count):
                    target[i] = narrow[source + i] + narrow[POISON + i]


class PairKernel:
    """The kernel, set up for one material, method and choice of output rows.

    The rows of `factors` are utilisations that come out as capped safety factors. Those of `values`
    follow them, as they are.
    """

    def __init__(
        self,
        strength: Strength,
        method: Method,
        residual_stress: float,
        factors: Sequence[int],
        values: Sequence[int],
    ) -> None:
        selected = method.selected(strength)
        self.row_count = len(factors) + len(values)
        self.settings = (
            coefficients(strength, method, residual_stress),
            np.float32(method.cap),
            tuple(np.float32(name in selected) for name in ("birger", "gough_pollard", "static")),
            np.array([*factors, *values], np.int64),
            len(factors),
            not {*factors, *values} <= {BIRGER, GOUGH_POLLARD},
        )

    def fill(
        self, first: Floats, second: Floats, k_sigma: Floats, k_tau: Floats, out: Floats, at: int
    ) -> None:
        """Assess two (n, 6) arrays into the columns of `out` from `at`. Each K has 1 or n values.

        A node is NaN in every row if a stress is NaN or beyond LARGEST_STRESS.
        """
        if first.dtype == second.dtype == np.float32:
            inputs = _NO_DOUBLES, (flat(first, np.float32), flat(second, np.float32))
        else:
            inputs = (flat(first, np.float64), flat(second, np.float64)), NO_SINGLES
        k_sigma, k_tau = flat(k_sigma, np.float32), flat(k_tau, np.float32)
        assess_nodes(*inputs, k_sigma, k_tau, self.settings, out, at)

    def __call__(self, first: Floats, second: Floats, k_sigma: Floats, k_tau: Floats) -> Floats:
        out = np.empty((self.row_count, len(first)), np.float32)
        self.fill(first, second, k_sigma, k_tau, out, 0)
        return out


def flat(array: Floats, dtype: type) -> Floats:
    """A flat, aligned, read-only view or copy: the one array type that kernels are compiled for."""
    view: Floats = np.ascontiguousarray(array, dtype).reshape(-1)
    if not view.flags.aligned:
        view = view.copy()
    view.setflags(write=False)
    return view


def part_of(k: Floats, rows: slice | Ints) -> Floats:
    """The K of some nodes, where `k` is one value for all or one a node."""
    return k if len(k) == 1 else k[rows]


_NO_DOUBLES = (flat(np.empty(0), np.float64),) * 2
NO_SINGLES = (flat(np.empty(0), np.float32),) * 2
