"""The rows of a model's stress sets, and the element corners that are averaged into each.

A *sum* is the average at one corner node in one region. A corner's row is its sum, and a midside
node's row is the mean of the two sums at the ends of its edge.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Floats, Ints, Mask
from feapost.readers.averaging import spread
from feapost.runtime.jit import inline, kernel

_CHUNK = 1 << 14  # elements
_NO_TAG = 0


class Patch(NamedTuple):
    """A block of elements of one shape. Nodes are rows of the mesh's points, or -1 for none."""

    corners: Ints  # (m, corners)
    midsides: Ints  # (m, edges or 0)
    edges: tuple[tuple[int, int], ...]  # the ends of each midside node's edge, among the corners
    materials: Ints  # (m,)


class Rows(NamedTuple):
    """Rows in order of node. It follows from the mesh alone, so it is the same for every set."""

    patches: list[Patch]
    nodes: Ints  # (r,) rows of the mesh's points
    materials: Ints  # (r,)
    ends: Ints  # (r, 2): the higher of a row's two sums, and 1 + the lower; or its one sum and 0
    sum_nodes: Ints  # (s,) rows of the mesh's points
    of_corners: list[Ints]  # a block: (m, faces, corners), the sum that each is averaged into

    @property
    def has_midsides(self) -> bool:
        return len(self.nodes) > len(self.sum_nodes)

    def used_by(self, elements: list[Mask]) -> Mask:
        """The rows of these elements of each block."""
        summed = np.zeros(len(self.sum_nodes), bool)
        for sums, chosen in zip(self.of_corners, elements, strict=True):
            summed[sums[chosen]] = True
        used = (self.ends[:, 1] == 0) & summed[self.ends[:, 0]]
        uses = [
            _Uses(patch.midsides[chosen], sums[chosen], patch.edges)
            for patch, sums, chosen in zip(self.patches, self.of_corners, elements, strict=True)
        ]
        tags = self.ends.view("<i8")[:, 0] + 1
        for rows in _Tags(self.nodes, tags).rows_of(uses):
            used[rows] = True
        return used


def stress_at(sums: Floats, ends: Ints) -> Floats:
    """Of the rows that have these `ends`."""
    stress = np.empty((len(ends), 6))
    spread(sums, ends, stress)
    return stress


def rows_by_region(blocks: list[Patch], regions: list[Ints]) -> Rows:
    """One row a node and region. A block's region numbers broadcast to (m, faces, corners)."""
    last = max(int(nodes.max(initial=0)) for block in blocks for nodes in block[:2])
    uses = [
        _Uses(block.corners, np.broadcast_arrays(region, block.corners[:, None])[0], None)
        for block, region in zip(blocks, regions, strict=True)
    ]
    corners = _Tags.of(uses, last)
    of_corners = corners.rows_of(uses)
    count = len(corners.nodes)
    materials = np.empty(count, np.int32)
    for block, sums in zip(blocks, of_corners, strict=True):
        for at in range(0, len(sums), _CHUNK):
            materials[sums[at : at + _CHUNK]] = block.materials[at : at + _CHUNK, None, None]

    # A midside node has a row for each pair of sums at the ends of its edge.
    own = _Uses(corners.nodes[:, None], np.arange(count, dtype=np.int32)[:, None, None], None)
    uses = [_Uses(b.midsides, sums, b.edges) for b, sums in zip(blocks, of_corners, strict=True)]
    nodes, tags = _Tags.of([own, *uses], last)
    tags -= 1
    ends = tags.astype("<i8", copy=False).view("<i4").reshape(-1, 2)
    return Rows(blocks, nodes, materials[ends[:, 0]], ends, corners.nodes, of_corners)


class _Uses(NamedTuple):
    """Elements' uses of nodes. Each has a tag: its corner's label, or the two of its edge."""

    nodes: Ints  # (m, k)
    labels: Ints  # (m, faces, corners), from 0
    edges: tuple[tuple[int, int], ...] | None  # None: the nodes are the corners

    def chunks(self) -> Iterator[tuple[slice, Ints, Ints, Ints]]:
        """With the arguments of `_tag`."""
        edges = np.array(self.edges or [(k, -1) for k in range(self.nodes.shape[1])], np.int64)
        for at in range(0, len(self.nodes) if self.nodes.size else 0, _CHUNK):
            span = slice(at, at + _CHUNK)
            nodes, labels = (np.array(x[span], np.int32, order="C") for x in self[:2])  # type: ignore[index]
            yield span, nodes, labels, edges


@inline
def _tag(labels: Ints, edges: Ints, element: int, face: int, place: int) -> int:
    """Above 0, and lower for a corner than for any edge."""
    one = labels[element, face, edges[place, 0]]
    if edges[place, 1] < 0:
        return one + 1
    other = labels[element, face, edges[place, 1]]
    return (min(one, other) + 1 << 32) + max(one, other) + 1


@kernel
def note_tags(
    nodes: Ints, labels: Ints, edges: Ints, firsts: Ints, latest: Ints, others: Ints
) -> int:
    """Keep each node's first tag, and list its others, with few repeats. Returns their number.

    Node `n` has the place `n + 1` in `firsts` and `latest`.
    """
    count = 0
    for element in range(len(nodes)):
        for face in range(labels.shape[1]):
            for place in range(nodes.shape[1]):
                node, tag = nodes[element, place] + 1, _tag(labels, edges, element, face, place)
                if (firsts[node] != _NO_TAG) & (firsts[node] != tag):
                    if latest[node] != tag:
                        latest[node] = tag
                        others[count, 0], others[count, 1] = node, tag
                        count += 1
                else:
                    firsts[node] = tag
    return count


@kernel
def find_tags(nodes: Ints, labels: Ints, edges: Ints, starts: Ints, tags: Ints, rows: Ints) -> None:
    """The row of each use, which is among those from `starts[n + 1]` of its node `n`."""
    for element in range(len(nodes)):
        for face in range(labels.shape[1]):
            for place in range(nodes.shape[1]):
                node = nodes[element, place] + 1
                low, high = starts[node], starts[node + 1] - 1
                while low < high:
                    middle = (low + high) >> 1
                    if tags[middle] < _tag(labels, edges, element, face, place):
                        low = middle + 1
                    else:
                        high = middle
                rows[element, face, place] = low


class _Tags(NamedTuple):
    """The distinct pairs of a node and a tag, in order."""

    nodes: Ints
    tags: Ints

    @classmethod
    def of(cls, uses: list[_Uses], last_node: int) -> "_Tags":
        """Most nodes have one tag, so only the others are sorted."""
        firsts, latest = np.zeros(last_node + 2, np.int64), np.zeros(last_node + 2, np.int64)
        found = []
        for use in uses:
            for _, nodes, labels, edges in use.chunks():
                others = np.empty((nodes.size * labels.shape[1], 2), np.int64)
                if count := note_tags(nodes, labels, edges, firsts, latest, others):
                    found.append(others[:count].copy())
        places = np.flatnonzero(firsts)
        tags = firsts[places]
        if found:
            others = np.concatenate(found)
            others = others[np.lexsort(others.T[::-1])]
            more, own = others[np.r_[True, np.diff(others, axis=0).any(1)]].T
            before = np.searchsorted(places, more) + (own > firsts[more])
            places, tags = np.insert(places, before, more), np.insert(tags, before, own)
        return cls(np.subtract(places, 1, dtype=np.int32, casting="unsafe"), tags)

    def rows_of(self, uses: list[_Uses]) -> list[Ints]:
        """(m, faces, k) for each of `uses`, which are among those that the pairs are of."""
        starts = np.zeros(self.nodes[-1] + 3, np.int32)
        np.cumsum(np.bincount(self.nodes + 1), out=starts[1:])
        found = []
        for use in uses:
            rows = np.empty((len(use.nodes), use.labels.shape[1], use.nodes.shape[1]), np.int32)
            for span, nodes, labels, edges in use.chunks():
                find_tags(nodes, labels, edges, starts, self.tags, rows[span])
            found.append(rows)
        return found


def number(keys: list[Ints]) -> tuple[Ints, list[Ints]]:
    """The distinct keys in order, and the arrays with each key's place among them."""
    every = np.concatenate(keys, axis=None)
    if every.min(initial=0) >= 0 and every.max(initial=0) < 16 * len(every):  # spares the sort
        used = np.zeros(every.max() + 1, bool)
        used[every] = True
        distinct, places = np.flatnonzero(used), np.cumsum(used, dtype=np.int32)[every] - 1
    else:
        distinct, places = np.unique(every, return_inverse=True)
    parts = np.split(places.astype(np.int32), np.cumsum([array.size for array in keys])[:-1])
    return distinct, [part.reshape(array.shape) for part, array in zip(parts, keys, strict=True)]
