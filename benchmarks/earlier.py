"""An earlier commit of this repository, for targets that are set against it."""

import compileall
import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.processes import ROOT

VERSION_0_1 = "dd33a6d"
VERSION_0_2 = "f9b586f"


@contextmanager
def checked_out(commit: str) -> Iterator[Path]:
    """A temporary folder with that commit's package: name it in PYTHONPATH, and pass `-P`."""
    done = subprocess.run(["git", "archive", commit, "feapost"], cwd=ROOT, capture_output=True)
    if done.returncode:
        sys.exit(f"This needs a git clone that has commit {commit}: {done.stderr.decode()}")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(folder, filter="data")
        compileall.compile_dir(folder, quiet=1)
        yield Path(folder)
