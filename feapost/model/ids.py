"""Solvers' numbers of nodes and cells, which may have any gaps and come in any order."""

from collections.abc import Callable

import numpy as np

from feapost.model.arrays import Ints, ascending, let_go, pieces

_FEW = 1 << 10  # questions, which are not worth a table
_PAGE_BITS = 6
_SLOTS, _SPARE = 4, 1 << 14  # the most that a table may have: for each id, and besides


def distinct(values: Ints) -> Ints:
    """`np.unique` of integers, which hashes them in many times the time of this sort."""
    ordered = np.sort(values, axis=None)
    kept = np.ones(len(ordered), bool)
    kept[1:] = ordered[1:] != ordered[:-1]
    return ordered[kept]


def repeats(ids: Ints) -> tuple[Ints, Ints]:
    """The rows whose id has come before, and for each an earlier row with that id."""
    if ascending(ids) or ascending(_sorted(ids)):
        return ids[:0], ids[:0]
    order = np.argsort(ids, kind="stable")
    same = np.diff(ids[order]) == 0
    return order[1:][same], order[:-1][same]


def _sorted(ids: Ints) -> Ints:
    """Only their low halves, which sort faster. If those differ, so do the ids."""
    low = ids.astype(np.int32)
    low.sort()
    return low


def row_finder(ids: Ints, questions: int) -> Callable[[Ints], Ints]:
    """A function that tells where given ids first stand in `ids`, and -1 where they do not.

    It is made for about `questions` ids in all, and its memory follows the count of `ids`.
    """
    if len(ids) == 0:
        return lambda wanted: np.full(wanted.shape, -1, np.int32)
    in_order = ascending(ids)
    if in_order and questions < _FEW + len(ids) // 16:
        return _search(ids, None)
    low, high = map(int, ids[[0, -1]] if in_order else (ids.min(), ids.max()))

    def within(wanted: Ints) -> Ints:
        """From 0 for the lowest id, and one past the highest for any that is out of range."""
        places = np.subtract(wanted, low, dtype=np.int64).view(np.uint64)
        return np.minimum(places, high - low + 1, out=places).view(np.int64)

    def counted(wanted: Ints) -> Ints:
        rows = within(wanted)
        rows[rows == len(ids)] = -1
        return rows

    if in_order and high - low + 1 == len(ids):
        return counted
    # The range of ids is cut into pages, and only a page that has an id gets slots. Page 0 of the
    # table is for all the others.
    bits = max(((high - low) // len(ids)).bit_length(), _PAGE_BITS)
    used = np.zeros(((high - low + 1) >> bits) + 1, bool)
    for span in pieces(ids):
        used[within(ids[span]) >> bits] = True
    size = (int(np.count_nonzero(used)) + 1) << bits
    if size > min(_SLOTS * len(ids) + _SPARE, 2**31):
        return _search(ids, None if in_order else np.argsort(ids, kind="stable"))
    pages = (np.cumsum(used, dtype=np.int32) * used) << bits
    table = np.full(size, -1, np.int32)

    def slots(wanted: Ints) -> Ints:
        places = within(wanted)
        firsts = pages.take(places >> bits, mode="clip")
        places &= (1 << bits) - 1
        places += firsts
        return places

    for span in reversed(
        [*pieces(ids)]
    ):  # backwards, so that the first of equal ids is written last
        own = slots(ids[span][::-1])
        table[own] = np.arange(span.stop - 1, span.start - 1, -1, dtype=np.int32)
        let_go(ids)
    return lambda wanted: table.take(slots(wanted), mode="clip")


def _search(ids: Ints, order: Ints | None) -> Callable[[Ints], Ints]:
    """Bisection. Asked in order, it keeps to the cache and takes the same branches."""
    ordered = ids if order is None else ids[order]

    def find(wanted: Ints) -> Ints:
        turns, rows = np.argsort(wanted), np.empty(len(wanted), np.int64)
        asked = wanted[turns].astype(np.int64, copy=False)
        places = np.minimum(np.searchsorted(ordered, asked), len(ids) - 1)
        found = places if order is None else order[places]
        rows[turns] = np.where(ordered[places] == asked, found, -1)
        return rows

    return find
