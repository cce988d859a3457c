"""What is read of a peak's surroundings, and what is reused from the search for hot spots."""

from pathlib import Path

import numpy as np
import pytest

import feapost
from feapost.readers import open_result
from feapost.verdict.mesh import check, spot

SHAFT = Path(__file__).parents[2] / "sample_meshes" / "shaft" / "shaft.frd"


def run(hot_spots=10):
    cases = {"max": f"{SHAFT}@1", "min": f"{SHAFT}@2"}
    tables = {"cases": cases, "material": {"name": "steel-45"}, "output": {"hot_spots": hot_spots}}
    return feapost.run(None, tables).summary


@pytest.mark.parametrize(("gap", "longest"), [(4096, 10**6), (3, 10**6), (4096, 50)])
def test_patches_get_their_own_stresses_however_the_file_is_cut(monkeypatch, gap, longest):
    for name, value in (("_GAP", gap), ("_HELD", 1), ("_SHORTEST", longest), ("_AT_ONCE", 4)):
        monkeypatch.setattr(spot, name, value)
    seen, record = [], check._record
    monkeypatch.setattr(check, "_record", lambda each: seen.append(each) or record(each))
    run()
    high, low = (each.load().read(0, 3909) for each in open_result(SHAFT).sets)
    assert len(seen) > 4
    for each in seen:
        np.testing.assert_array_equal(each.tensors[0], (high - low)[each.patch.rows] / 2)
        np.testing.assert_array_equal(each.tensors[1], (high + low)[each.patch.rows] / 2)


def test_the_peaks_checked_do_not_depend_on_the_hot_spots_listed(monkeypatch):
    monkeypatch.setattr("feapost.verdict.mesh.candidates.MOST_PEAKS", {False: 1})
    found = [run(count)["mesh"] for count in (0, 1, 10)]
    assert found[0]["peaks_unchecked"] == 1
    assert found[0] == found[1] == found[2]
