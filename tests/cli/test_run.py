"""`feapost run` as users call it: results, verdicts, and what bad input does."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista
from numpy.testing import assert_allclose

import feapost
from tests.conftest import ROOT
from tests.support import (
    STEEL_TOML,
    command,
    refusal,
    strip,
    summary_at,
    tension,
    write_csv,
    write_frd,
)

RUN = ("run", "-m", "steel.toml", "-o", "out.vtu", "--summary", "out.json")
FACTORS = np.repeat([6, 2, 6, 3, 6], 4)


def test_writes_the_contours_the_summary_and_the_verdict(bar):
    result = command(*RUN, "bar.frd@1", "bar.frd@2", "--require", 1.5)
    grid, summary = pyvista.read("out.vtu"), summary_at("out.json")
    assert_allclose(grid["safety_factor"], FACTORS, rtol=1e-6)
    assert grid.active_scalars_name == "safety_factor"
    assert list(grid["node_id"]) == list(range(1, 21))
    assert summary["format_version"] == 1
    assert summary["min_safety_factor"] == pytest.approx(2)
    assert (summary["critical_node"], summary["critical_position"]) == (5, [1, 0, 0])
    assert (summary["nodes_assessed"], summary["nodes_without_stress"]) == (20, 0)
    assert (summary["gate"]["required"], summary["gate"]["passed"]) == (1.5, True)
    assert [spot["node"] for spot in summary["hot_spots"]] == [5, 13]
    assert summary["material"]["fatigue_limit"] == {"value": 300, "origin": "given"}
    assert summary["warnings"] == []
    assert "at node 5, (1, 0, 0) mm, by " in result.stdout
    assert result.stdout.splitlines()[-1].startswith("PASS")


def test_a_failed_gate_is_status_1_and_never_rounds_to_a_pass(bar):
    stress = tension([300 / 1.4999] * 20)
    write_frd("close.frd", strip(4), stress, -stress)
    result = command(*RUN, "close.frd", "--require", 1.5, status=1)
    assert "FAIL: safety factor: 1.4999 at node 1" in result.stdout
    assert summary_at("out.json")["gate"]["passed"] is False


def test_without_a_gate_nothing_is_said_to_have_passed(bar):
    result = command(*RUN, "bar.frd")
    assert summary_at("out.json")["gate"] == {"required": None, "passed": None, "checks": []}
    assert "PASS" not in result.stdout


def test_a_grade_and_a_file_are_enough(bar):
    command("run", "bar.frd", "-m", "steel-45")
    assert pyvista.read("bar.fatigue.vtu")["safety_factor"].min() == pytest.approx(250 / 150)


@pytest.mark.parametrize(
    "selectors",
    [["@1", "@last"], ["@step=1", "@step=3"], ["@time=1", "@time=3.0"], ["@all"], ["@1..3"]],
)
def test_selectors(bar, selectors):
    write_frd("a@b.frd", strip(4), bar, bar / 2, -bar)
    command(*RUN, *(f"a@b.frd{selector}" for selector in selectors))
    assert summary_at("out.json")["min_safety_factor"] == pytest.approx(2)


@pytest.mark.parametrize(
    "selector", ["", "@0", "@4", "@step=9", "@time=1.5", "@STRESS", "@", "@-1"]
)
def test_a_set_is_never_guessed(bar, selector):
    write_frd("three.frd", strip(4), bar, bar / 2, -bar)
    message = refusal(*RUN, f"three.frd{selector}")
    assert all(f"three.frd@{n}  STRESS, step {n}" in message for n in (1, 2, 3))


def test_two_files_are_joined_by_node_id(bar):
    ids, points, cubes = strip(4)
    order = np.random.default_rng(0).permutation(20)
    write_frd("min.frd", (ids[order], points[order], cubes), (ids[::-1], -bar[::-1]))
    command(*RUN, "bar.frd@1", "min.frd")
    assert_allclose(pyvista.read("out.vtu")["safety_factor"], FACTORS, rtol=1e-6)


def test_nodes_without_stress_are_nan_counted_and_reported(bar):
    ids = np.arange(1, 17)
    write_frd("part.frd", strip(4), bar, (ids, -bar[:16]))
    result = command(*RUN, "part.frd", "--require", 1.5, "--accept", "partial_model")
    grid, summary = pyvista.read("out.vtu"), summary_at("out.json")
    for name in set(grid.point_data) - {"node_id"}:
        assert np.isnan(grid[name][16:]).all(), name
    assert (summary["nodes_assessed"], summary["nodes_without_stress"]) == (16, 4)
    assert "4 of 20 nodes have no stress" in result.stderr


@pytest.mark.parametrize("where", ["another case", "the mesh"])
def test_a_gate_fails_when_the_highest_stress_could_not_be_assessed(bar, where):
    ids, rest = np.arange(1, 21), np.r_[0:4, 8:20]
    if where == "the mesh":
        more = np.append(ids, 99), np.vstack([bar, tension([400])])
        write_frd("part.frd", strip(4), more, (more[0], -more[1]))
    else:
        write_frd("part.frd", strip(4), bar, (ids[rest], -bar[rest]))
    assert "not assessed" in command(*RUN, "part.frd", "--require", 1.5, status=1).stdout
    assert "not assessed" in command(*RUN, "part.frd").stdout


@pytest.mark.parametrize("second", ["bar.frd@1", "copy.frd"])
def test_the_same_set_twice_gets_a_warning(bar, second):
    write_frd("copy.frd", strip(4), bar)
    assert "given twice" in command(*RUN, "bar.frd@1", second).stdout


def test_a_mode_shape_gets_a_warning(bar):
    write_frd("modes.frd", strip(4), bar * 1e4, -bar * 1e4, analysis=2)
    assert "not a load case" in command(*RUN, "modes.frd").stdout


def bad_inputs(bar):
    ids, points, cubes = strip(4)
    whole = Path("bar.frd").read_bytes()
    Path("cut.frd").write_bytes(whole[:-300])
    Path("empty.frd").touch()
    write_frd("none.frd", strip(4))
    write_frd("longer.frd", strip(5), tension([1] * 24))
    write_frd("moved.frd", (ids, points * 1.01, cubes), -bar)
    write_frd("nan.frd", strip(4), bar, np.where(bar == 100, np.nan, bar))
    write_frd("inf.frd", strip(4), bar, np.where(bar == 100, np.inf, bar))
    write_frd("pa.frd", strip(4), bar * 1e6, bar * -1e6)
    write_frd("apart.frd", strip(4), (ids[:10], bar[:10]), (ids[10:], bar[10:]))
    write_csv("whole.csv", ids, bar)
    write_csv("short.csv", ids[:-1], bar[:-1])
    write_csv("other.csv", ids + 1, bar)
    Path("weak.toml").write_text(STEEL_TOML.replace("300", "-300"))
    Path("strong.toml").write_text(STEEL_TOML + "ultimate_strength = 200")
    Path("typo.toml").write_text(STEEL_TOML + "yeild_strength = 360")
    Path("comma.toml").write_text(STEEL_TOML.replace("0.15", "0,15"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["cut.frd"], ["cut.frd"]),
        (["empty.frd"], ["empty.frd", "empty"]),
        (["absent.frd"], ["absent.frd", "No such file"]),
        (["none.frd"], ["none.frd", "no stress", "*EL FILE"]),
        (["bar.frd@1", "longer.frd"], ["meshes", "20 and 24 nodes"]),
        (["bar.frd@1", "moved.frd"], ["meshes", "node 17"]),
        (["bar.frd@1", "other.csv"], ["other.csv", "node 21"]),
        (["whole.csv", "short.csv"], ["short.csv", "node 20"]),
        (["whole.csv", "short.csv", "--mesh", "bar.frd"], ["short.csv", "node 20"]),
        (["bar.frd@1", "short.csv"], ["short.csv", "node 20"]),
        (["nan.frd"], ["nan.frd", "node 13"]),
        (["inf.frd"], ["inf.frd", "node 13"]),
        (["pa.frd"], ["pa.frd", "node 5", "--stress-unit Pa"]),
        (["apart.frd", "--require", "1"], ["No node has a stress in every case"]),
        (["bar.frd@1"], ["--load-ratio"]),
        (["bar.frd", "-m", "weak.toml"], ["weak.toml", "fatigue_limit"]),
        (["bar.frd", "-m", "strong.toml"], ["strong.toml", "ultimate_strength"]),
        (["bar.frd", "-m", "typo.toml"], ["typo.toml", "Did you mean 'yield_strength'"]),
        (["bar.frd", "-m", "comma.toml"], ["comma.toml", "line 4", "decimal point"]),
        (["bar.frd", "-m", "steel-54"], ["steel-54", "Did you mean"]),
        (["bar.frd", "--require", "nan"], ["finite"]),
        (["bar.frd", "--require", "0"], ["above 0"]),
        (["bar.frd", "--require", "101"], ["cap"]),
        (["bar.frd", "--criteria", "static"], ["yield_strength"]),
        (["bar.frd", "--criteria", "mises_range"], ["comparison only"]),
        (["bar.frd", "--stress-unit", "bar"], ["Unknown stress unit"]),
        (["bar.frd", "--csv", "bar.frd"], ["also an input"]),
        (["bar.frd", "--csv", "steel.toml"], ["also an input"]),
        (["bar.frd", "--csv", "out.json"], ["two outputs"]),
        (["bar.frd", "--csv", "."], ["not a plain file"]),
        (["bar.frd", "--csv", "bar.frd/x.csv"], ["not a folder"]),
    ],
)
def test_bad_input_is_status_2_and_only_sets_the_earlier_verdict_aside(bar, arguments, words):
    def files():
        return {p.name: (p.read_bytes(), p.stat().st_mtime_ns) for p in Path().iterdir()}

    command(*RUN, "bar.frd")
    bad_inputs(bar)
    expected = files()
    expected[".out.json.previous"] = expected.pop("out.json")
    message = refusal(*RUN, *arguments)
    assert all(word in message for word in words), message
    assert files() == expected


def test_an_output_never_replaces_the_deck_or_a_link_to_an_input(bar):
    Path("bar.inp").write_text("*NSET, NSET=END\n1, 2\n")
    os.link("bar.frd", "link.json")
    assert "also an input" in refusal(*RUN, "bar.frd", "--summary", "link.json")
    assert "a solver's file" in refusal(*RUN, "bar.frd", "--summary", "bar.inp")
    assert Path("bar.inp").read_text().startswith("*NSET")


def test_our_own_fault_is_status_3(bar, monkeypatch):
    monkeypatch.delenv("FEAPOST_DEBUG", raising=False)
    monkeypatch.setattr("feapost.verdict.hot_spot.find_hot_spots", lambda *_: 1 / 0)
    assert "ZeroDivisionError" in command(*RUN, "bar.frd", status=3).stderr
    assert not Path("out.json").exists()


def test_flags_override_the_pipeline_and_its_paths_count_from_its_folder(bar):
    Path("sub").mkdir()
    Path("sub/p.toml").write_text(
        '[cases]\nmax = "../bar.frd@1"\nmin = "..\\\\bar.frd@2"\n[gate]\nmin_safety_factor = 2.5\n'
        '[output]\nsummary = "out/p.json"\n' + STEEL_TOML
    )
    command("run", "sub/p.toml", status=1)
    assert summary_at("sub/out/p.json")["gate"]["required"] == 2.5
    command("run", "sub/p.toml", "--require", 1.5, "-m", "steel-45", "--summary", "here.json")
    assert summary_at("here.json")["min_safety_factor"] == pytest.approx(250 / 150)


def test_help_loads_neither_llvm_nor_vtk():
    code = (
        "import sys; from feapost.cli import cli\n"
        "for words in [[], *([name] for name in cli.list_commands(None))]:\n"
        "    cli.main([*words, '--help'], standalone_mode=False)\n"
        "    heavy = {'llvmlite', 'vtkmodules', 'pyvista'} & set(sys.modules)\n"
        "    assert not heavy, (words, heavy)\n"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Exit status" in done.stdout


def test_a_model_of_beams_is_never_called_safe(bar, solver_files):
    beams = solver_files / "frd" / "section_forces_be3.frd"
    assert "section forces" in refusal(*RUN, f"{beams}@last", "--load-ratio", -1, "--require", 1.5)


def test_files_do_not_replace_cases_that_are_scaled(bar):
    cases = '[cases]\nmax = { file = "bar.frd@1", scale = 1.5 }\nload_ratio = -1\n'
    Path("p.toml").write_text(cases + STEEL_TOML)
    assert "--over" in refusal("run", "p.toml", "bar.frd@1")


def test_an_overriding_grade_is_not_hidden_by_the_pipelines_values(bar):
    Path("p.toml").write_text('[cases]\nall = "bar.frd"\n' + STEEL_TOML)
    result = feapost.run("p.toml", {"material": {"name": "steel-45"}})
    assert result.min_safety_factor == pytest.approx(250 / 150)


def test_an_unassessed_shear_counts_by_its_von_mises_stress(bar):
    high = bar.copy()
    high[-1] = [0, 0, 0, 140, 0, 0]
    write_frd("part.frd", strip(4), high, (np.arange(1, 20), -bar[:-1]))
    assert "up to 242.5 MPa" in command(*RUN, "part.frd", "--require", 1.5, status=1).stdout


def test_a_small_run_loads_no_heavy_library(bar):
    code = (
        "import sys; from feapost.cli import cli\n"
        "cli('run bar.frd -m steel.toml -o bar.vtu'.split(), standalone_mode=False)\n"
        "print({'numba', 'scipy', 'h5py', 'vtkmodules', 'numpy.ma'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.endswith("\nset()\n"), done
