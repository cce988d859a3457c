"""Results of many spans, made by tiling."""

import shutil
import tracemalloc

import numpy as np
import pytest

from benchmarks.tiling import tile_frd
from feapost.model.mesh import Cell, rows_of
from feapost.readers import open_result
from tests.readers.calculix.frd_files import contents, frd, model, opened


def test_a_tiled_result_repeats_its_source(tmp_path):
    m = model()
    opened(tmp_path, frd(m))
    count = len(m.ids)
    assert tile_frd(tmp_path / "job.frd", tmp_path / "big.frd", 1100 * count) == 1100 * count
    mesh, sets = contents(open_result(tmp_path / "big.frd"))
    np.testing.assert_array_equal(mesh.node_ids, np.arange(1100 * count) + 1)
    np.testing.assert_array_equal(sets[1][1], np.tile(m.stresses[1], (1100, 1)))
    np.testing.assert_array_equal(np.sort(mesh.connectivity), np.arange(1100 * count))
    shifts = mesh.points.reshape(1100, count, 3) - m.points
    assert np.ptp(shifts, axis=1).max() == 0
    assert len(np.unique(shifts[:, 0], axis=0)) == 1100


def test_reading_holds_a_span_and_not_the_file(tmp_path):
    opened(tmp_path, frd(model((6,) * 100)))
    tile_frd(tmp_path / "job.frd", tmp_path / "big.frd", 100_000)
    contents(open_result(tmp_path / "big.frd"))  # loads the kernels
    tracemalloc.start()
    file = open_result(tmp_path / "big.frd")
    contents(file)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 4 << 20  # of 33 MB


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")
def test_the_tiled_assembly_is_what_its_deck_solves_to(tmp_path):
    pytest.importorskip("gmsh")
    from benchmarks.assembly import write_assembly
    from sample_meshes.make.calculix import run_ccx

    write_assembly(tmp_path / "tiled.frd", 7000, ascending=False)
    file = open_result(tmp_path / "tiled.frd")
    tiled, ours = contents(file)
    solved, theirs = contents(
        opened(tmp_path, run_ccx((tmp_path / "tiled.inp").read_text(), "job"))
    )
    assert file.elements_known
    assert not file.warnings
    assert set(tiled.cell_types) == {Cell.TETRA10, Cell.WEDGE15, Cell.HEXAHEDRON20}
    assert solved.node_ids.tolist() == sorted(tiled.node_ids) != tiled.node_ids.tolist()
    rows = rows_of(solved.node_ids, tiled.node_ids)
    np.testing.assert_allclose(solved.points[rows], tiled.points, atol=2e-3)
    for (_, stress), (_, expected) in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(stress, expected[rows], atol=0.02)
    assert tiled.points[tiled.node_sets["PIN1_CLAMP"], 2].tolist() == [-50] * 109
