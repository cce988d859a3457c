"""Hot spots: the minima of the safety factor that stand apart from one another.

A minimum f is distinct if every path from it to a lower node climbs above (1 + PROMINENCE)·f.

Nothing is sorted. Each node joins a lower neighbour, which leaves one basin a local minimum. Then,
round by round, every basin whose lowest pass is within its margin joins the basin beyond. This is
Borůvka's algorithm: it takes a logarithmic number of rounds, and gives what a flood would give.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Floats, Ints, rows_where
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh
from feapost.runtime.jit import inline, kernel
from feapost.runtime.threads import parallel

PROMINENCE = 0.15

# Of a node without cells, and then of each minimum among them: the nearest few of a node in a
# stretched mesh all lie in its own slice, which would leave one minimum a slice.
_NEIGHBOURS = (12, 100)

# In `basins`, a node names a lower node of its basin, or is the basin's bottom:
_BOTTOM = -1
_LOOSE = -2  # a bottom that no link has reached
# While basins are joined, the bottoms are numbered instead: −1, −2, …
_SPENT = -1  # in `hubs`: the star cannot join two basins


class _Stars(NamedTuple):
    """Star `s` links the node `hubs[s]` to each of `nodes[offsets[s]:offsets[s + 1]]`."""

    hubs: Ints
    offsets: Ints
    nodes: Ints


def find_hot_spots(mesh: Mesh, factor: Floats, count: int, below: float) -> Ints:
    """The rows of up to `count` distinct minima of `factor` (n,) under `below`, weakest first.

    Nodes are neighbours if they share a cell; a node without cells has its nearest nodes. No path
    leads through a node that is NaN or not under `below`. Of equal nodes, the first is the lower.
    """
    if np.shape(factor) != (mesh.node_count,):
        raise InputError(
            f"The safety factors have the shape {np.shape(factor)}, but the mesh has "
            f"{mesh.node_count} nodes. Give one value a node."
        )
    if count <= 0:
        return np.empty(0, np.int64)
    factor = np.ascontiguousarray(factor, np.float32)
    limit = np.float32(min(below, float(np.finfo(np.float32).max)))
    basins = np.empty(mesh.node_count, np.int32)
    neighbours = None
    for level in _levels(factor, limit):
        basins.fill(_LOOSE)
        links = [_cell_stars(mesh, factor, level)]
        _descend(*links[0], factor, level, basins)
        loose = _bottoms(basins, factor, level, _LOOSE)
        if len(loose):
            neighbours = neighbours or _neighbour_search(mesh, factor)
            for reach in _NEIGHBOURS:
                links.append(neighbours(loose[basins[loose] < 0], reach))
                _descend(*links[-1], factor, level, basins)
        spots = _distinct_bottoms(links, factor, level, basins)[:count]
        del links  # before the next level makes its own
        # Nodes above the margin of the last spot cannot change the list.
        if len(spots) == count and float(factor[spots[-1]]) * (1 + PROMINENCE) < float(level):
            break
    return spots


def local_minima(mesh: Mesh, factor: Floats, below: float) -> Ints:
    """The rows under `below` that are the lowest in all their cells, however shallow; ascending."""
    factor, limit = np.ascontiguousarray(factor, np.float32), np.float32(min(below, 1e38))
    basins = np.full(mesh.node_count, _BOTTOM, np.int32)

    def descend(start: int, stop: int) -> None:
        """With no node loose, threads write only rows, and any one of them will do."""
        hubs = np.empty(stop - start, np.int32)
        stars = _Stars(hubs, mesh.offsets[start : stop + 1], mesh.connectivity)
        _find_hubs(*stars, factor, limit, 0, len(hubs))
        _descend(*stars, factor, limit, basins)

    parallel(descend, mesh.cell_count, span=1 << 15)
    return _bottoms(basins, factor, limit)


def _bottoms(basins: Ints, factor: Floats, limit: np.float32, kind: int = _BOTTOM) -> Ints:
    return rows_where(lambda basin, value: (basin <= kind) & (value < limit), basins, factor)


def _levels(factor: Floats, limit: np.float32) -> list[np.float32]:
    """The limits to search under: the lowest twentieth of the nodes often settles the list."""
    sample = factor[:: 1 + len(factor) // 10_000]
    sample = np.sort(sample[sample < limit])
    return [sample[len(sample) // 20], limit] if len(sample) else [limit]


def _cell_stars(mesh: Mesh, factor: Floats, limit: np.float32) -> _Stars:
    """A star from a cell's lowest node has the same passes as links between all its nodes."""
    stars = _Stars(np.empty(mesh.cell_count, np.int32), mesh.offsets, mesh.connectivity)
    parallel(lambda start, stop: _find_hubs(*stars, factor, limit, start, stop), mesh.cell_count)
    return stars


def _neighbour_search(mesh: Mesh, factor: Floats) -> Callable[[Ints, int], _Stars]:
    """A function that links given rows to their nearest nodes that have a factor."""
    from scipy.spatial import KDTree

    known = np.flatnonzero(~np.isnan(factor)).astype(np.int32)
    points = mesh.points[known]
    # In a small cloud, so many neighbours would tie every node to every other.
    most = min(1 + max(len(known) // 10, 2), len(known))
    if np.all(points == points[0]):  # a table without coordinates: no node is known to be near
        most = 0
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)

    def neighbours(rows: Ints, reach: int) -> _Stars:
        width = min(1 + reach, most)
        nodes = np.empty((len(rows), width), np.int32)

        def look_up(start: int, stop: int) -> None:
            nearest = tree.query(mesh.points[rows[start:stop]], width)[1]
            nodes[start:stop] = known[nearest].reshape(-1, width)

        if width:
            parallel(look_up, len(rows), span=1 << 13)
        return _Stars(rows.astype(np.int32), np.arange(len(rows) + 1) * width, nodes.ravel())

    return neighbours


def _distinct_bottoms(links: list[_Stars], factor: Floats, limit: np.float32, basins: Ints) -> Ints:
    """Join the basins that are not distinct, and rank the bottoms of the rest."""
    bottoms = _bottoms(basins, factor, limit)
    while True:
        basins[bottoms] = -1 - np.arange(len(bottoms))
        heights = np.full(len(bottoms), np.inf, np.float32)
        beyond = np.empty(len(bottoms), np.int32)
        for stars in links:
            _find_passes(*stars, factor, limit, basins, heights, beyond)
        spilling = heights < np.inf
        if not spilling.any():
            return bottoms[np.argsort(factor[bottoms], kind="stable")]
        _join(bottoms[spilling], beyond[spilling], factor, basins)
        bottoms = bottoms[basins[bottoms] < 0]


@inline
def _is_lower(factor: Floats, node: int, other: int) -> bool:
    return (factor[node] < factor[other]) | ((factor[node] == factor[other]) & (node < other))


@inline
def _bottom_of(basins: Ints, node: int) -> int:
    bottom = node
    while basins[bottom] >= 0:
        bottom = basins[bottom]
    while node != bottom:  # shorten the way for the next search
        lower = basins[node]
        basins[node] = bottom
        node = lower
    return bottom


@kernel
def _find_hubs(
    hubs: Ints, offsets: Ints, nodes: Ints, factor: Floats, limit: float, start: int, stop: int
) -> None:
    for cell in range(start, stop):
        hub, least = _SPENT, limit
        for place in range(offsets[cell], offsets[cell + 1]):
            node = nodes[np.uint64(place)]  # unsigned, to skip the test for a negative index
            value = factor[np.uint32(node)]
            if value <= least and (value < least or node < hub):
                hub, least = node, value
        hubs[cell] = hub if offsets[cell + 1] - offsets[cell] > 1 else _SPENT


@kernel
def _descend(
    hubs: Ints, offsets: Ints, nodes: Ints, factor: Floats, limit: float, basins: Ints
) -> None:
    """Point the higher node of each link at the lower one."""
    for star in range(len(hubs)):
        hub = hubs[star]
        if hub == _SPENT:
            continue
        if basins[hub] == _LOOSE:
            basins[hub] = _BOTTOM
        for place in range(offsets[star], offsets[star + 1]):
            node = nodes[place]
            if _is_lower(factor, node, hub):
                basins[hub] = node
            elif node != hub and factor[node] < limit:
                basins[node] = hub


@kernel
def _find_passes(
    hubs: Ints,
    offsets: Ints,
    nodes: Ints,
    factor: Floats,
    limit: float,
    basins: Ints,
    heights: Floats,
    beyond: Ints,
) -> None:
    """By each bottom's number, note its lowest pass within the margin, and the basin beyond."""
    for star in range(len(hubs)):
        hub = hubs[star]
        if hub == _SPENT:
            continue
        here = _bottom_of(basins, hub)
        hubs[star] = _SPENT
        for place in range(offsets[star], offsets[star + 1]):
            node = nodes[place]
            if basins[node] == here or not factor[node] < limit:
                continue
            there = _bottom_of(basins, node)
            if there == here:
                continue
            height = max(factor[hub], factor[node])
            for bottom, other in ((here, there), (there, here)):
                if height <= factor[bottom] * (1 + PROMINENCE):
                    hubs[star] = hub
                    number = -1 - basins[bottom]
                    if height < heights[number]:
                        heights[number], beyond[number] = height, other


@kernel
def _join(spilling: Ints, beyond: Ints, factor: Floats, basins: Ints) -> None:
    for k in range(len(spilling)):
        here, there = _bottom_of(basins, np.int32(spilling[k])), _bottom_of(basins, beyond[k])
        if _is_lower(factor, here, there):
            basins[there] = here
        elif here != there:
            basins[here] = there
