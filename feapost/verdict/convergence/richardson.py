"""Richardson's extrapolation with unequal refinement ratios, and Roache's grid convergence index.

The model is u(h) = u(0) + C·h^p, as in Celik et al. (2008), J. Fluids Eng. 130, 078001. Their
formula takes the magnitude of p, so a stress that grows as h^-0.5 would converge with order 0.5.
Here p keeps its sign.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from feapost._frozen import frozen
from feapost.model.summary.convergence import Trend

LEAST_RATIO = 1.25  # of two sizes; nearer meshes differ mostly by noise
LEAST_ORDER = 0.5  # noise can lift a weak singularity's order a little above 0
_NO_ORDER = 0.05  # a stress that grows as ln h has order 0
_OBSERVED, _ASSUMED = 1.25, 3.0  # Roache's safety factors
# Of |d ln u / d ln h|, which stays at 0.46 at a right-angled corner however fine the mesh is:
_STEEP = 0.15  # above it, a notch cannot be told from a corner
_STEEP_OVERALL = 0.2  # the same across three meshes, of which the first may be far off
_GROWING = 0.1  # in both steps, for a noisy value to diverge
_FLAT = 0.02  # below it, the differences are noise and have no order
_HIGHEST_ORDER = 20.0


@frozen
class Extrapolation:
    status: Trend
    used: list[int]  # places in the series, the finest first
    order: float | None = None  # observed
    order_used: float | None = None
    limit: float | None = None  # u(0)
    uncertainty: float | None = None  # in the unit of u
    at_most: float | None = None  # None if it diverges


def observed_order(sizes: Sequence[float], values: Sequence[float]) -> float:
    """Of three values that rise or fall throughout, the finest first."""
    fine, coarse = math.log(sizes[1] / sizes[0]), math.log(sizes[2] / sizes[1])
    wanted = (values[2] - values[1]) / (values[1] - values[0])
    low, high = -_HIGHEST_ORDER, _HIGHEST_ORDER
    for _ in range(60):  # the ratio of the two differences rises with p
        p = (low + high) / 2
        ratio = math.expm1(p * coarse) / -math.expm1(-p * fine) if p else coarse / fine
        low, high = (p, high) if ratio < wanted else (low, p)
    return p


def _apart(sizes: Sequence[float]) -> list[int]:
    """The finest mesh, and the next two that are each clearly coarser than the last."""
    used: list[int] = []
    for place in sorted(range(len(sizes)), key=sizes.__getitem__):
        if not used or sizes[place] >= LEAST_RATIO * sizes[used[-1]]:
            used.append(place)
    return used[:3]


def _slope(h: list[float], u: list[float], other: int) -> float:
    return abs(math.log(u[0] / u[other])) / math.log(h[other] / h[0])


def _trend(
    used: list[int], h: list[float], u: list[float], formal: float, noisy: bool
) -> Extrapolation:
    if len(used) == 1:
        return Extrapolation("unrefined", used, at_most=u[0])
    steep = _slope(h, u, 1) > _STEEP or _slope(h, u, -1) > _STEEP_OVERALL

    def richardson(status: Trend, order: float | None, p: float, least: float = 0) -> Extrapolation:
        error = (u[0] - u[1]) / ((h[1] / h[0]) ** p - 1)
        limit = u[0] + error
        status = "coarse" if steep or limit <= 0 else status
        uncertainty = (_OBSERVED if status == "converges" else _ASSUMED) * max(abs(error), least)
        shown = limit if limit > 0 else None
        return Extrapolation(status, used, order, p, shown, uncertainty, limit + uncertainty)

    if len(used) == 2:
        return richardson("assumed", None, 1.0)
    last, before = u[0] - u[1], u[1] - u[2]
    order = observed_order(h, u) if last * before > 0 else None
    # Two meshes may agree by chance. Then the error is what the step before them foretells.
    foretold = abs(before) * h[0] ** formal / (h[2] ** formal - h[1] ** formal)
    if order is not None and order >= LEAST_ORDER:
        # An order above the elements' own is luck, and would make the error look small.
        return richardson("converges", order, min(order, formal), foretold * (order > formal))
    spread = _ASSUMED * (max(u) - min(u))
    if math.log(max(u) / min(u)) <= _FLAT * math.log(h[2] / h[0]):
        return Extrapolation("converges", used, None, None, u[0], spread, u[0] + spread)
    if order is None and not steep and _slope(h, u, 1) <= _FLAT and abs(last) <= abs(before) / 4:
        spread = max(_ASSUMED * abs(last), _OBSERVED * foretold)
        return Extrapolation("converges", used, None, None, u[0], spread, u[0] + spread)
    growing = not noisy or min(_slope(h, u, 1), _slope(h[1:], u[1:], 1)) >= _GROWING
    if order is not None and order < _NO_ORDER and last > 0 and growing:
        return Extrapolation("diverges", used, order)
    status: Trend = "oscillates" if order is None else "coarse"
    return Extrapolation(status, used, order, None, None, spread, u[0] + spread)


def extrapolate(
    sizes: Sequence[float], values: Sequence[float], formal: float, *, noisy: bool = False
) -> Extrapolation:
    """Of positive values, of which the higher are the worse. `formal` is the elements' order.

    A `noisy` series that only creeps upwards is called coarse, and not divergent.
    """
    used = _apart(sizes)
    found = _trend(used, [sizes[i] for i in used], [values[i] for i in used], formal, noisy)
    if found.at_most is None:
        return found
    # A mesh that was passed over as too like the finest is as good a witness as the finest.
    alike = [u for h, u in zip(sizes, values, strict=True) if h < LEAST_RATIO * sizes[used[0]]]
    return replace(found, at_most=found.at_most + max(alike) - values[used[0]])
