"""The plan of a model's rows, against one made with sets and dictionaries."""

import numpy as np
import pytest

from feapost.readers.rows import Patch, rows_by_region, stress_at

EDGES = ((0, 1), (1, 2), (2, 0))


@pytest.mark.parametrize("seed", range(20))
def test_any_elements_get_a_row_for_each_node_and_region_or_pair_of_them(seed):
    random = np.random.default_rng(seed)
    patches, regions = [], []
    for faces, edges in ((1, 3), (2, 3), (2, 0)):
        corners, midsides = random.integers(12, size=(9, 3)), random.integers(-1, 20, (9, edges))
        patches.append(Patch(corners, midsides, EDGES, np.ones(9, int)))
        regions.append(random.integers(1 + seed % 4, size=(9, faces, 3 if faces == 2 else 1)))
    chosen = [random.random(9) < 0.5 for _ in patches]

    def keys(patch, region):
        """Of each element and face, its corners' nodes with their regions."""
        for element, corners in enumerate(patch.corners.tolist()):
            for own in np.broadcast_to(region, (9, region.shape[1], 3))[element].tolist():
                yield element, list(zip(corners, own, strict=True))

    sums = sorted(
        {k for p, r in zip(patches, regions, strict=True) for _, c in keys(p, r) for k in c}
    )
    expected, of_corners = {}, []
    for patch, region, own in zip(patches, regions, chosen, strict=True):
        for element, corners in keys(patch, region):
            at = [sums.index(key) for key in corners]
            of_corners += at
            found = [(key[0], -1, place) for key, place in zip(corners, at, strict=True)]
            for node, (a, b) in zip(patch.midsides[element].tolist(), EDGES, strict=False):
                found.append((node, *sorted([at[a], at[b]])))
            for key in found:
                expected[key] = expected.get(key, False) or own[element]

    plan, order = rows_by_region(patches, regions), sorted(expected)
    assert np.concatenate(plan.of_corners, axis=None).tolist() == of_corners
    assert plan.nodes.tolist() == [node for node, _, _ in order]
    assert plan.used_by(chosen).tolist() == [expected[key] for key in order]
    values = random.normal(size=(len(sums), 6))
    means = [values[b] if a < 0 else (values[a] + values[b]) / 2 for _, a, b in order]
    np.testing.assert_array_equal(stress_at(values, plan.ends), means)
