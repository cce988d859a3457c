"""The driver for two load cases: load a block, run the stages, store the rows that are wanted.

Most stages are kernels of their own, which compile faster than one large function, and side by
side. Those that do little for their many arguments are pasted in, since the call would show.
"""

from collections.abc import Sequence

import numpy as np

from feapost.core.algebra.intrinsics import on_stack, pick
from feapost.core.algebra.principals import load_cases, principals
from feapost.core.algebra.tensor import larger
from feapost.core.criteria.birger import birger
from feapost.core.criteria.gough_pollard import critical_normal, gough_pollard
from feapost.core.criteria.static import mises_range, static
from feapost.core.pair.block import (
    BIRGER,
    BLOCK,
    GOUGH_POLLARD,
    GOVERNING,
    K_SIGMA,
    K_TAU,
    NARROW_SIZE,
    ONE,
    STATIC,
    WIDE_SIZE,
    ZERO,
    Coefficients,
    Single,
    coefficients,
)
from feapost.core.pair.moving import Cases, fetch_ahead, fetch_targets, load, load_k, store
from feapost.core.pair.needs import Needs, needs_of
from feapost.core.pair.planes import (
    analysis_plane,
    candidate_planes,
    describe_plane,
    traction_squares,
)
from feapost.model.arrays import Floats, Ints
from feapost.model.method import Method
from feapost.model.strength import Strength
from feapost.runtime.jit import kernel

# The coefficients; the cap; 1 for each of Birger, Gough–Pollard and static that governs; the rows
# to store; how many of these, at the front, are utilisations to be stored as factors; the stages.
Settings = tuple[Coefficients, Single, tuple[Single, ...], Ints, int, Needs]


@kernel
def assess_nodes(
    doubles: Cases,
    singles: Cases,
    k_sigma: Floats,
    k_tau: Floats,
    settings: Settings,
    out: Floats,
    first_column: int,
) -> None:
    """One of `doubles` and `singles` is empty, so that one compiled kernel serves both types."""
    c, cap, weights, rows, factors, needs = settings
    nodes = (len(doubles[0]) + len(singles[0])) // 6
    least = ONE / cap
    wide, narrow = on_stack(WIDE_SIZE, np.float64), on_stack(NARROW_SIZE, np.float32)
    for i in range(BLOCK):
        narrow[K_SIGMA + i], narrow[K_TAU + i] = k_sigma[0], k_tau[0]
        narrow[GOUGH_POLLARD + i] = narrow[STATIC + i] = ZERO  # where their stages are left out
    for start in range(0, nodes, BLOCK):
        count = min(BLOCK, nodes - start)
        load(doubles, singles, start, count, wide)
        load_k((k_sigma, k_tau), start, count, narrow)

        fetch_ahead(doubles, singles, start, 0)
        traction_squares(wide, narrow)
        if c.brittle or c.peak:
            load_cases(wide)
        fetch_ahead(doubles, singles, start, 1)
        principals(wide, needs.principals)
        fetch_ahead(doubles, singles, start, 2)
        birger(wide, narrow, c)
        fetch_targets(out, first_column + start)
        if needs.planes:
            analysis_plane(wide, narrow)
            candidate_planes(wide, narrow)
        fetch_ahead(doubles, singles, start, 3)
        if needs.planes:
            gough_pollard(narrow, c)
        if needs.description:
            describe_plane(wide, narrow)
            critical_normal(narrow)
        if needs.static:
            static(wide, narrow, c)
        if needs.mises_range:
            mises_range(wide, narrow, c)

        for i in range(BLOCK):
            fatigue = larger(
                weights[0] * narrow[BIRGER + i], weights[1] * narrow[GOUGH_POLLARD + i]
            )
            narrow[GOVERNING + i] = larger(fatigue, weights[2] * narrow[STATIC + i])
        for j in range(factors):
            row = rows[j]
            for i in range(BLOCK):
                used = narrow[row + i]
                narrow[row + i] = pick(used <= least, cap, ONE / used)
        store(narrow, rows, count, out, first_column + start)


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
            needs_of({*factors, *values}, strength, method),
        )

    def fill(
        self, first: Floats, second: Floats, k_sigma: Floats, k_tau: Floats, out: Floats, at: int
    ) -> None:
        """Assess two (n, 6) arrays into the columns of `out` from `at`. Each K has 1 or n values.

        A node is NaN in every row if a stress is NaN or beyond `block.LARGEST_STRESS`.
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
