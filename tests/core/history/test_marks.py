import numpy as np
import pytest

from feapost.core.algebra import marks
from feapost.core.algebra.intrinsics import address
from feapost.core.algebra.marks import RUN, above, leading, pack
from feapost.runtime.jit import kernel
from feapost.runtime.kernels import compiler


@kernel
def sift(values, labels, places, level, size):
    kept = above(address(values, 1), level) & leading(size)
    pack(address(values, 1), kept, address(values, 0))
    pack(address(labels, 1), kept, address(labels, 0))
    return pack(np.uint32(1), kept, address(places, 0))


@pytest.mark.parametrize("compress", sorted({False, marks._can_compress()}))
def test_sifting_in_place_equals_numpy_with_and_without_avx512(compress, monkeypatch):
    monkeypatch.setattr(marks, "_can_compress", lambda: compress)
    compiler.jitted.cache_clear()
    compiled = compiler.jitted(sift, False)
    random = np.random.default_rng(0)
    for level in (-9.0, -1.0, 0.0, 1.5, 9.0):
        for size in (-2, 0, 1, 17, 63, 64, 99):
            values, labels = random.normal(size=RUN + 1), random.integers(0, 99, RUN + 1, np.uint32)
            wanted = 1 + np.flatnonzero(values[1:][: max(size, 0)] > level)
            found = values.copy(), labels.copy(), np.zeros(RUN, np.uint32)
            end = compiled(*found, level, size)
            for own, expected in zip(found, (values[wanted], labels[wanted], wanted), strict=True):
                assert np.array_equal(own[:end], expected)
