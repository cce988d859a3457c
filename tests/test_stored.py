"""Files that earlier releases stored must keep opening. Never write those in `stored/` again."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support import command, summary_at

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize("name", ["1.json", "1.vtu", "1.vtkhdf", "2.json", "2.vtu"])
def test_a_stored_pipeline_runs_and_its_stored_result_compares(bar, name):
    shutil.copy(STORED / "pipeline_1.toml", "p.toml")
    command("run", "p.toml")
    limits = ("--max-drop", 0.001, "--max-spot-drop", 0.001, "--max-life-drop", 0.001)
    command("compare", STORED / f"result_{name}", "result.vtu", *limits, "--summary", "c.json")
    found = summary_at("c.json")
    assert found["changes"]["safety_factor"]["before"] == {"value": pytest.approx(2), "node": 5}
    assert [spot["before"] for spot in found["spots"]] == pytest.approx([2, 3])
    assert found["warnings"] == []


def test_a_store_of_version_2_keeps_its_doubt(bar):
    arguments = ("--load-ratio", 0, "-m", "steel-45", "--require", 0.1, "--summary", "s.json")
    command("run", STORED / "version_2.h5", *arguments, status=1)
    (doubt,) = summary_at("s.json")["doubts"]
    assert (doubt["code"], doubt["node_count"]) == ("plastic", 12)


def keys_of(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path)}
    items = value.items() if isinstance(value, dict) else ()
    return {path} | {key for name, item in items for key in keys_of(item, f"{path}.{name}")}


def test_a_summary_still_has_every_key_of_version_0_2(bar):
    shutil.copy(STORED / "pipeline_1.toml", "p.toml")
    command("run", "p.toml")
    stored = keys_of(json.loads((STORED / "result_2.json").read_bytes()))
    assert ".hot_spots.mesh.status" in stored
    assert stored <= keys_of(summary_at("result.json"))
