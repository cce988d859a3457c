"""Sets whose rows are not the mesh's nodes, in memory and as a large model's are kept."""

import numpy as np
import pytest

from feapost.loads.joining import RowMap
from feapost.loads.midsides import may_lack_midsides
from feapost.model import arrays
from feapost.model.mesh import Cell, Mesh
from feapost.model.results import Records
from feapost.runtime import spill
from tests.support import command, refusal, strip, summary_at, tension, write_csv, write_frd


@pytest.fixture(params=["small", "large"])
def size(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(spill, "LEAST_ROWS", 2)
        monkeypatch.setattr(arrays, "PIECE", 7)


@pytest.mark.parametrize("seed", range(12))
def test_the_map_lists_each_nodes_rows_in_file_order(seed, size, tmp_path):
    rng = np.random.default_rng(seed)
    mesh_ids = rng.choice(60, 40, replace=False)
    row_ids = rng.integers(0, 60, 70)
    if seed % 2:
        row_ids = np.repeat(mesh_ids, rng.integers(0, 3, 40))
    with spill.spilling_beside(tmp_path / "a.vtu"):
        row_map = RowMap.between(mesh_ids, row_ids)
    expected = [np.flatnonzero(row_ids == node).tolist() for node in mesh_ids]
    assert row_map.counts().tolist() == list(map(len, expected))
    assert row_map.strays.tolist() == [k for k, node in enumerate(row_ids) if node not in mesh_ids]
    some = rng.integers(0, 40, 9)
    assert row_map.every_row(some).tolist() == [row for node in some for row in expected[node]]
    for layer in range(3):
        wanted = np.array([rows[layer] if layer < len(rows) else -1 for rows in expected])
        for nodes in (slice(5, 33), some):
            np.testing.assert_array_equal(row_map.rows(nodes, layer), wanted[nodes])


def test_a_node_that_one_case_lacks_is_left_out_with_a_doubt(bar, size):
    ids, kept = np.arange(1, 21), np.arange(20) != 17
    write_frd("cut.frd", strip(4), bar, (ids[kept], -bar[kept]))
    flags = ["-m", "steel.toml", "--require", 1, "--summary", "s.json", "--chunk-size", 4]
    command("run", "cut.frd", *flags, status=1)
    summary = summary_at("s.json")
    assert summary["min_safety_factor"] == pytest.approx(2)
    assert summary["nodes_without_stress"] == 1
    assert [(d["code"], d["nodes"]) for d in summary["doubts"]] == [("partial_model", [18])]


def test_an_export_that_lacks_a_late_node_is_refused(bar, size):
    write_csv("max.csv", np.arange(1, 21), tension(np.arange(20) + 50))
    write_csv("min.csv", np.delete(np.arange(1, 21), 17), tension(-np.arange(19)))
    assert "node 18 has 1 and 0 rows" in refusal("run", "max.csv", "min.csv", "-m", "steel.toml")


@pytest.mark.parametrize(
    ("kind", "width", "listed", "expected"),
    [(Cell.TETRA10, 10, 4, True), (Cell.TETRA10, 10, 10, False), (Cell.TETRA, 4, 4, False)],
)
def test_midsides_are_sought_only_where_they_can_be_missing(kind, width, listed, expected, size):
    ids = np.arange(12) + 100
    cells = np.array([kind], np.uint8), np.array([0, width]), np.arange(width, dtype=np.int32)
    records = Records.of(ids[:listed], np.zeros((listed, 6)))
    assert may_lack_midsides(Mesh(ids, np.zeros((12, 3)), *cells), records) == expected
