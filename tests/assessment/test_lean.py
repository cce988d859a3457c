"""A gate that writes no contours keeps fewer fields, and gives the same verdict."""

import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from feapost.assessment import chunks
from feapost.assessment.history import skipping
from feapost.assessment.lean import LeanFields, left_out
from feapost.cli import cli
from feapost.commands.run import execute
from feapost.settings.pipeline import load_settings
from tests.conftest import ROOT
from tests.support import command, strip, summary_at, write_frd
from tests.test_traps import CASES, TRAPS

VERDICTS = {"summary": "s.json", "junit": "j.xml", "markdown": "m.md"}
EVERY_CRITERION = ["birger", "gough_pollard", "static", "dang_van", "findley", "mises_range"]
LEFT, RIGHT = [-99, -99, -99, 0, 99, 99], [0, -99, -99, 99, 99, 99]
VARIANTS = {
    "criteria": ("shaft", {"method": {"criteria": EVERY_CRITERION}}),
    "no birger": ("shaft", {"method": {"criteria": ["gough_pollard"]}}),
    "mean ignored": ("shaft", {"method": {"criteria": ["crossland"]}}),
    "life": ("shaft", {"life": {"design_cycles": 1e6}, "gate": {"max_damage": 1}}),
    "amplitude": ("shaft", {"method": {"overload": "amplitude"}}),
    "scope": ("shaft", {"scope": {"exclude": [{"box": LEFT}], "surface_only": True}}),
    "region": ("shaft", {"region": [{"name": "a", "box": RIGHT, "factors": {"k_sigma": 1.3}}]}),
    "extras": ("shaft", {"output": {"fields": ["partial_factors", "zero_planes", "tensors"]}}),
    "peak": ("shaft", {"method": {"mean_stress": "peak"}}),
    "brittle": ("shaft", {"material": {"behaviour": "brittle", "compressive_strength": 2000}}),
    "curved": ("shaft_gost", {"material": {"diagram": "gerber"}}),
    "preload": ("shaft", {"cases": {"preload": f"{ROOT}/sample_meshes/shaft/shaft.frd@2"}}),
    "distance": ("notched_bar", {"method": {"critical_distance": 0.5}}),
}
SAMPLES = {path.stem: (path.stem, {}) for path in sorted(ROOT.glob("pipelines/*.toml"))}


@pytest.fixture
def lean_runs(monkeypatch):
    """The names of the fields of each lean assessment."""
    runs = []

    def noted(fields):
        runs.append(set(fields))
        return LeanFields(fields)

    monkeypatch.setattr(chunks, "LeanFields", noted)
    return runs


def verdicts():
    """The files' texts, less the one place where the summary lists the contours."""
    found = {name: Path(name).read_text("utf-8") for name in VERDICTS.values()}
    before, listed, after = found["s.json"].rpartition('"outputs": {')
    assert listed
    return found | {"s.json": before + after.partition("}")[2]}


@pytest.mark.parametrize("sample", SAMPLES | VARIANTS)
def test_a_pipeline_gives_the_same_bytes(sample, pipelines, lean_runs, tmp_path, monkeypatch):
    name, tables = (SAMPLES | VARIANTS)[sample]
    if name == "shaft_ansys":
        pytest.importorskip("ansys.mapdl.reader")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(skipping, "LEAST_NODES", 0)
    monkeypatch.setattr(skipping, "LEAST_WORK", 0)
    settings = load_settings(pipelines / f"{name}.toml", tables)
    outputs = {key: tmp_path / file for key, file in VERDICTS.items()}
    full = execute(replace(settings, outputs={"vtu": tmp_path / "c.vtu"} | outputs))
    expected = verdicts()
    assert not lean_runs

    execute(replace(settings, outputs=outputs), returns_fields=False)
    assert verdicts() == expected
    assert lean_runs[-1] == full.fields.keys() - left_out()
    for spot in full.summary.hot_spots:
        (row,) = np.flatnonzero(full.mesh.node_ids == spot.node)
        for field in ("critical_plane_normal", "out_of_plane_ratio"):
            np.testing.assert_array_equal(np.float32(getattr(spot, field)), full.fields[field][row])


@pytest.mark.parametrize(
    "case",
    [case for case in CASES if case["arguments"].startswith("run") and case["exit"] != "2"],
    ids=lambda case: case["arguments"][:48],
)
def test_a_trap_ends_alike(case, request, lean_runs, tmp_path, monkeypatch):
    source = TRAPS / case["folder"]
    if case["folder"] == "public":
        source = request.getfixturevalue("shared_data") / "traps" / "public"
    shutil.copytree(source, tmp_path, copy_function=shutil.copyfile, dirs_exist_ok=True)
    tmp_path.chmod(0o700)
    monkeypatch.chdir(tmp_path)
    flags = [word for key, file in VERDICTS.items() for word in (f"--{key}", file)]

    def ending(*more):
        result = CliRunner().invoke(cli, [*shlex.split(case["arguments"]), *flags, *more])
        if result.exit_code > 1:
            return result.exit_code, result.stderr
        summary = summary_at("s.json")
        del summary["outputs"], summary["settings"]["output"]
        return result.exit_code, repr(summary), verdicts() | {"s.json": ""}

    expected = ending("-o", "c.vtu")
    assert not lean_runs
    assert ending() == expected
    assert lean_runs or expected[0] == 2 or set(summary_at("s.json")["outputs"]) > set(VERDICTS)


@pytest.mark.parametrize(
    ("flag", "name"), [("-o", "a.vtu"), ("--csv", "a.csv"), ("--report", "a.html")]
)
def test_an_output_with_fields_gets_all(bar, lean_runs, flag, name):
    command("run", "bar.frd", "-m", "steel.toml", "--summary", "s.json", flag, name)
    assert not lean_runs


DUTY = """
[[duty]]
name = "reversed"
cycles = 2e5
max = "bar.frd@1"
min = "bar.frd@2"

[[duty]]
name = "pulsating"
cycles = 5e7
max = "pulsating.frd@1"
min = "pulsating.frd@2"

[material]
name = "steel-45"

[[region]]
name = "end"
box = [2.5, 0, 0, 4, 1, 1]
factors = { surface = 0.5 }

[gate]
max_damage = 1
"""


def test_duty_blocks_with_a_region_end_alike(bar, lean_runs):
    write_frd("pulsating.frd", strip(4), 1.5 * bar[::-1], 0 * bar)
    Path("p.toml").write_text(DUTY)
    settings = load_settings(Path("p.toml"), {})
    outputs = {key: Path(file).absolute() for key, file in VERDICTS.items()}
    full = execute(replace(settings, outputs=outputs))
    assert len(np.unique(full.fields["duty_block"])) == 2
    expected = verdicts()
    execute(replace(settings, outputs=outputs), returns_fields=False)
    assert lean_runs
    assert verdicts() == expected


def test_a_program_gets_every_field_without_contours(bar):
    tables = {"cases": {"all": "bar.frd@all"}, "output": {"summary": "s.json"}}
    assert len(execute(load_settings(None, tables, "steel-45")).fields) == 10


@pytest.mark.parametrize("name", sorted(left_out()))
def test_a_check_cannot_be_skipped_for_a_field_that_was_left_out(name):
    fields = LeanFields({"safety_factor": np.ones(1)})
    for ask in (fields.__contains__, fields.__getitem__, fields.get):
        with pytest.raises(AssertionError, match=name):
            ask(name)
    assert "life" not in fields
    assert fields.get("life") is None
    assert fields["safety_factor"] == 1
