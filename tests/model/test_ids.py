import tracemalloc

import numpy as np
import pytest

from feapost.model.ids import distinct, repeats, sorted_order
from feapost.model.mesh import rows_of

NUMBERINGS = {
    "from one": lambda random, n: np.arange(1, n + 1),
    "small gaps": lambda random, n: np.cumsum(random.integers(1, 4, n)),
    "parts": lambda random, n: np.arange(n) + np.arange(n) // 5000 * 200_000_000,
    "everywhere": lambda random, n: np.sort(random.choice(2**31 - 1, n, replace=False)),
    "instances": lambda random, n: np.arange(n) % 999 + np.arange(n) // 999 * 10**12 - 7,
}


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("count", [0, 1, 2, 64, 40_000])
@pytest.mark.parametrize("numbering", NUMBERINGS)
def test_rows_are_those_that_a_dictionary_gives(numbering, count, shuffled):
    random = np.random.default_rng(count)
    ids = NUMBERINGS[numbering](random, count)
    if shuffled:
        ids = random.permutation(np.append(ids, ids[:3]))
    first = {number: row for row, number in reversed(list(enumerate(ids.tolist())))}
    extremes = [-(2**63), -1, 0, 2**31 - 1, 2**32 + 1, 2**63 - 1]
    wanted = random.permutation(np.concatenate([ids, ids + 1, ids - 64, extremes]))
    for asked in (wanted, wanted[:6].reshape(3, 2), wanted[:0]):
        rows = rows_of(ids, asked)
        assert (rows.shape, rows.dtype) == (asked.shape, np.int64)
        assert rows.ravel().tolist() == [first.get(number, -1) for number in asked.ravel().tolist()]


@pytest.mark.parametrize("numbering", NUMBERINGS)
def test_memory_follows_the_count_of_ids_and_not_their_size(numbering):
    ids = NUMBERINGS[numbering](np.random.default_rng(0), 50_000)[::-1]
    tracemalloc.start()
    rows_of(ids, ids)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * len(ids)


@pytest.mark.parametrize("largest", [0, 5, 2**31, 2**53 - 1, 2**53, 2**62])
def test_the_sorted_order_is_stable(largest):
    ids = np.random.default_rng(0).choice([-largest, -1, 0, 3, largest], 1000)
    assert sorted_order(ids).tolist() == sorted(range(1000), key=ids.__getitem__)


def test_repeats_and_distinct_values():
    assert not len(repeats(np.array([2**32 + 5, 9, 5]))[0])
    again, before = repeats(np.array([7, 3, 9, 3, 7]))
    assert (again.tolist(), before.tolist()) == ([3, 4], [1, 0])
    assert distinct(np.array([[7, 3], [3, 1]])).tolist() == [1, 3, 7]
    assert distinct(np.empty(0, int)).tolist() == []
