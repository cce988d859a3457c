"""A quick slice of the mutation run."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="it forks, under a memory cap")
def test_no_damaged_input_ends_in_a_signal_or_a_fault():
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.mutations", "1500"],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "mutations, by exit status" in done.stdout
