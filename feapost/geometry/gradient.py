"""The relative stress gradient at the surface, G = −(1/σ)·dσ/dx along the inward normal.

A larger G earns a larger credit, so every doubt is settled with G = 0. The estimate is ours: the
slope at the surface of a least-squares parabola through the amplitudes along the normal.
"""

import numpy as np

from feapost._frozen import frozen
from feapost.core.algebra.tensor import principal_extremes
from feapost.geometry.boundary import Boundary, cells_of, find_boundary, sides_of
from feapost.geometry.rays import REACH, Profiles, follow_normals
from feapost.geometry.topology import MAX_SIDES
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh
from feapost.runtime.jit import kernel
from feapost.runtime.threads import parallel

# The most samples of a ray, and the share of the surface value at which it ends. A linear cell's
# surface value is off by as much as the change across the cell, which takes more samples to dilute.
_QUADRATIC_RAY = 4, 0.75
_LINEAR_RAY = 8, 0.65

_LEAST_KEPT = 0.5  # of the amplitude, after the first cell
_CLEAR_DROP = 0.8  # a rise after a drop to this share is a turn, and no noise
_MOST_OVER_SECANT = 1.5  # how far the parabola may steepen the first cell's slope


@frozen(eq=False)
class Gradient:
    """One row a node. G is finite everywhere, and zero wherever either flag is set."""

    values: Floats  # float32, in 1 over the mesh's length unit
    too_coarse: Mask  # the cells under the node are too large to tell
    on_edge: Mask  # on an edge or corner, a symmetry cut's among them, or a midside node beside one


def principal_amplitude(high: Floats, low: Floats) -> Floats:
    """The largest |principal stress| of (high − low)/2, from (n, 6) to (n,) float32.

    This is the stress whose gradient GOST 25.504 means. The von Mises amplitude falls faster under
    a notch, by 21 % at a round hole, and so would earn too large a credit.
    """
    if np.shape(high) != np.shape(low) or np.shape(high)[1:] != (6,):
        raise InputError(
            f"The load cases have the shapes {np.shape(high)} and {np.shape(low)}. "
            "Give two arrays of the same shape, (n, 6)."
        )
    amplitude = np.empty(len(high), np.float32)

    def fill(start: int, stop: int) -> None:
        ranges = np.subtract(high[start:stop], low[start:stop], dtype=np.float64, order="C")
        _half_largest_principal(ranges, amplitude[start:stop])

    parallel(fill, len(high), span=1 << 13)
    return amplitude


def relative_gradient(mesh: Mesh, amplitude: Floats) -> Gradient:
    """G of `amplitude` (n,), which is NaN where there is no stress, in solids and plane models."""
    n = mesh.node_count
    if np.shape(amplitude) != (n,):
        raise InputError(
            f"The amplitudes have the shape {np.shape(amplitude)}, but the mesh has {n} nodes. "
            "Give one value a node."
        )
    amplitude = np.ascontiguousarray(amplitude, np.float32)
    points = np.ascontiguousarray(mesh.points)
    boundary = find_boundary(cells_of(mesh), sides_of(mesh), n)
    gradient = Gradient(np.zeros(n, np.float32), np.zeros(n, bool), np.zeros(n, bool))
    groups = _free_sides(boundary)

    linear, quadratic = np.zeros(n, bool), np.zeros(n, bool)
    for corners, nodes in groups:
        (linear if nodes.shape[1] == corners else quadratic)[nodes[:, :corners]] = True
    stressed = np.isfinite(amplitude) & (amplitude != 0)
    for chosen, ray in ((linear, _LINEAR_RAY), (quadratic & ~linear, _QUADRATIC_RAY)):
        rows = np.flatnonzero(chosen & stressed)
        _estimate(boundary, points, amplitude, rows, *ray, gradient)

    for corners, nodes in groups:
        for place in range(corners, nodes.shape[1]):
            edge = place - corners
            ends = nodes.T[[edge, (edge + 1) % corners] if edge < corners else slice(corners)]
            middle = nodes[:, place]
            gradient.values[middle] = gradient.values[ends].min(axis=0)
            gradient.too_coarse[middle] = gradient.too_coarse[ends].any(axis=0)
            gradient.on_edge[middle] = gradient.on_edge[ends].any(axis=0)
    gradient.values[~stressed] = 0
    return gradient


def _free_sides(boundary: Boundary) -> list[tuple[int, Ints]]:
    """The free sides in groups of one shape: their number of corners, and their nodes."""
    cells, sides = boundary.cells, boundary.sides
    owners, numbers = np.divmod(np.flatnonzero(boundary.free), MAX_SIDES)
    shapes = cells.types[owners] * np.int16(MAX_SIDES) + numbers
    groups = []
    for shape in np.flatnonzero(np.bincount(shapes)):
        kind, side = divmod(shape, MAX_SIDES)
        if sides.fills[kind]:
            places = sides.nodes[kind, side, : sides.sizes[kind, side]]
            nodes = cells.nodes[cells.offsets[owners[shapes == shape], None] + places]
            groups.append((int(sides.corners[kind, side]), nodes))
    return groups


def _estimate(
    boundary: Boundary,
    points: Floats,
    amplitude: Floats,
    rows: Ints,
    samples: int,
    floor: float,
    gradient: Gradient,
) -> None:
    """Fill `gradient` at the surface corners `rows`."""

    def fill(start: int, stop: int) -> None:
        nodes = rows[start:stop]
        most = int((boundary.starts[nodes + 1] - boundary.starts[nodes]).max()) * MAX_SIDES
        depths, values = np.zeros((2, len(nodes), samples))
        profiles = Profiles(depths, values, np.zeros(len(nodes), bool))
        follow_normals(boundary, points, amplitude, nodes, floor, np.empty((most, 3)), profiles)
        slopes, too_coarse = _surface_slopes(depths, values)
        gradient.values[nodes] = slopes
        gradient.too_coarse[nodes] = too_coarse & ~profiles.on_edge
        gradient.on_edge[nodes] = profiles.on_edge

    parallel(fill, len(rows), span=1 << 12)


@np.errstate(all="ignore")  # a ray without samples, or with a NaN, gives NaN and then zero
def _surface_slopes(depths: Floats, values: Floats) -> tuple[Floats, Mask]:
    """G and whether the mesh is too coarse, for the rows of `Profiles`."""
    first, last, kept = depths[:, 0], depths.max(axis=1), values[:, 0]
    secant = (1 - kept) / first
    turns = (kept < _CLEAR_DROP) & (values[:, 1] > kept)
    too_coarse = (kept < _LEAST_KEPT) | turns | (last < REACH * first)

    # The drop, 1 − σ/σ0, is fitted with a + b·x + c·x². The surface is one more point, (0, 0).
    x, drop = depths / last[:, None], np.where(depths > 0, 1 - values, 0)
    count = 1 + np.count_nonzero(depths, axis=1)
    square = x * x

    def spread(p: Floats, q: Floats) -> Floats:
        return np.einsum("ij,ij->i", p, q) - np.einsum("ij->i", p) * np.einsum("ij->i", q) / count

    mixed, curved = spread(x, square), spread(square, square)
    slope = spread(x, drop) * curved - spread(square, drop) * mixed
    slope /= (spread(x, x) * curved - mixed**2) * last

    # Where the amplitude may pass through zero along the ray, its kink would steepen the parabola.
    may_reverse = secant * last > _CLEAR_DROP
    slope = np.minimum(slope, secant * np.where(may_reverse, 1, _MOST_OVER_SECANT))
    return np.where((slope > 0) & np.isfinite(slope) & ~too_coarse, slope, 0), too_coarse


@kernel
def _half_largest_principal(t: Floats, amplitude: Floats) -> None:
    for i in range(len(amplitude)):
        first, third = principal_extremes((t[i, 0], t[i, 1], t[i, 2], t[i, 3], t[i, 4], t[i, 5]))
        amplitude[i] = 0.5 * max(first, -third)
