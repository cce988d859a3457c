import subprocess
import sys

import pytest
from click.testing import CliRunner

from feapost.cli.point import command
from feapost.model.errors import FeapostError

EXAMPLE_9 = '[material]\nname = "steel-45"\npulsating_limit = 420\n'


def run(line, *more):
    return CliRunner().invoke(command, [*line.split(), *map(str, more)])


@pytest.fixture
def toml(tmp_path):
    def write(text):
        path = tmp_path / "part.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def test_prints_gots_example_9_and_flags_override_the_file(toml):
    path = toml(EXAMPLE_9 + "[factors]\nk_sigma = 3\nsurface = 0.89\n")
    result = run("--sigma 120 -40 --k-sigma 1.95 -m", path)
    assert result.exit_code == 0
    assert "Kσ·σa + ψσ·σm = 2.191·80 + 0.1905·40" in result.stdout
    assert result.stdout.endswith("Safety factor 1.367, limited by fatigue.\n")


@pytest.mark.parametrize(
    ("stress", "status", "verdict"),
    [("125 -125", 0, "factor 2, limited by fatigue: PASS"), ("125.001 -125", 1, "1.999")],
)
def test_the_gate(stress, status, verdict):
    result = run(f"--sigma {stress} -m steel-45 --require 2")
    assert result.exit_code == status
    assert verdict in result.stdout


def test_prints_the_standard_s_steps_and_warns_on_standard_error(toml):
    path = toml(EXAMPLE_9 + "[gost]\nroughness_rz = 6.3\ndiameter = 400\n")
    result = run("--tau 50 0 -m", path)
    assert "GOST (30)" in result.stdout
    assert "300 mm" in result.stderr
    assert "[gost] table" in str(run("--tau 50 0 --size 0.8 -m", path).exception)


@pytest.mark.parametrize(
    "line", ["", "--sigma nan 0", "--sigma 1 0 --size 0", "--sigma 1 0 --require nan"]
)
def test_bad_input_is_an_error(line):
    assert isinstance(run(f"-m steel-45 {line}").exception, FeapostError)


def test_a_stress_that_nothing_limits_does_not_pass(toml):
    path = toml('[material]\nkind = "steel"\nultimate_strength = 600\n')
    assert "static strength" in str(run("--sigma -900 -900 --require 1 -m", path).exception)


def test_does_not_load_the_kernels():
    code = "import sys, feapost.cli.point; sys.exit('feapost.runtime.jit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_doubtful_factor_is_not_proven():
    line = "--sigma 100 -100 -m steel-45 --k-sigma 0.5 --require 2"
    doubted, accepted = run(line), run(line, "--accept", "material")
    assert (doubted.exit_code, accepted.exit_code) == (1, 0)
    assert "NOT PROVEN, 2 required; in doubt: material" in doubted.stdout
    assert "PASS, 2 required; accepted" in accepted.stdout
