"""Solvers' numbers of nodes and cells, which may have any gaps and come in any order."""

from collections.abc import Callable
from functools import partial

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


def sorted_order(ids: Ints) -> Ints:
    """A stable `np.argsort`. Sorting each id with its row in one number takes a tenth as long."""
    bits = len(ids).bit_length()
    if len(ids) == 0 or max(-int(ids.min()), int(ids.max())) >> (63 - bits):
        return np.argsort(ids, kind="stable")
    keys = np.left_shift(ids, bits, dtype=np.int64)
    for rows in pieces(keys):
        keys[rows] |= np.arange(rows.start, rows.stop)
    keys.sort()
    keys &= (1 << bits) - 1
    return keys


def repeats(ids: Ints) -> tuple[Ints, Ints]:
    """The rows whose id has come before, and for each an earlier row with that id."""
    if ascending(ids) or ascending(_sorted(ids)):
        return ids[:0], ids[:0]
    order = sorted_order(ids)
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
    if in_order and high - low + 1 == len(ids):
        return partial(_counted, low, high)
    find = _paged(ids, high) if low >= 0 else None
    return find or _search(ids, None if in_order else sorted_order(ids))


def _counted(low: int, high: int, wanted: Ints) -> Ints:
    if len(wanted) and low <= wanted.min() and wanted.max() <= high:
        return wanted - wanted.dtype.type(low)
    return np.where((wanted >= low) & (wanted <= high), wanted - np.int64(low), -1)


def _paged(ids: Ints, high: int) -> Callable[[Ints], Ints] | None:
    """A table in which only those pages of the range have slots that have an id. None if the ids
    are spread too evenly for that."""
    bits = max((2 * high // len(ids)).bit_length(), _PAGE_BITS)
    used = np.zeros((high >> bits) + 2, bool)
    used[0] = True
    for span in pieces(ids):
        used[ids[span] >> bits] = True
    pages = np.flatnonzero(used)
    if len(pages) << bits > _SLOTS * len(ids) + _SPARE:
        return None
    # An id's slot is the id plus its page's shift. Any other id is clipped to an end of the table.
    shifts = np.full(len(used), np.iinfo(np.int64).min)
    shifts[pages] = 1 + ((np.arange(len(pages)) - pages) << bits)
    table = np.full((len(pages) << bits) + 2, -1, np.int32)

    def slots(wanted: Ints) -> Ints:
        wanted = wanted.astype(np.int64, copy=False)
        found = shifts.take(wanted >> bits, mode="clip")
        found += wanted
        return found

    for span in reversed([*pieces(ids)]):  # so that the first of equal ids is written last
        table[slots(ids[span][::-1])] = np.arange(span.stop - 1, span.start - 1, -1, dtype=np.int32)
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
