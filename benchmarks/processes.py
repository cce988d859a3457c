"""Whole processes, timed from start to exit, with their peak resident memory."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.tiling import tile_frd

ROOT = Path(__file__).parents[1]
SHAFT = ROOT / "sample_meshes" / "shaft" / "shaft.frd"


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float  # resident, mapped pages included

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.gigabytes:.2f} GB"


# A child's peak memory starts from its parent's, so a small process stands in between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def cost_of(*arguments: object, **environment: str) -> Cost:
    """Run Python with these arguments."""
    command = [sys.executable, "-c", _MEASURE, sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, kilobytes = map(float, done.stdout.split())
    return Cost(seconds, kilobytes * 1024 / 1e9)


def best_costs(*commands: list[object], repeats: int = 3) -> list[Cost]:
    """Each command's least time and highest memory, taking turns, after one warm-up of each."""
    compileall.compile_dir(ROOT / "feapost", quiet=1)  # as an installation does
    rounds = []
    for _ in range(repeats + 1):
        rounds.append([])
        for command in commands:
            os.sync()  # nobody pays for writing back the last one's output
            time.sleep(0.2)
            rounds[-1].append(cost_of(*command))
    return [
        Cost(min(c.seconds for c in costs), max(c.gigabytes for c in costs))
        for costs in zip(*rounds[1:], strict=True)
    ]


def feapost_run(result: Path, *flags: object) -> list[object]:
    outputs = ["-o", result.with_suffix(".vtu"), "--summary", result.with_suffix(".json")]
    return ["-m", "feapost", "run", result, "-m", "steel-45", *outputs, *flags]


def tiled_shafts(*sizes: int) -> AbstractContextManager[list[Path]]:
    """ASCII .frd files of about these many nodes, in a temporary folder that is then removed."""
    return _written("shaft", partial(tile_frd, SHAFT), sizes)


def tiled_assemblies(*sizes: int, ascending: bool = True) -> AbstractContextManager[list[Path]]:
    """Likewise, with gaps in the ids, mixed cells and a deck."""
    from benchmarks.assembly import write_assembly  # which needs gmsh

    return _written("assembly", partial(write_assembly, ascending=ascending), sizes)


@contextmanager
def _written(
    name: str, write: Callable[[Path, int], int], sizes: Sequence[int]
) -> Iterator[list[Path]]:
    needed, free = 700 * sum(sizes) + 1e9, shutil.disk_usage(tempfile.gettempdir()).free
    if free < needed:
        sys.exit(f"This needs {needed / 1e9:.1f} GB in the temporary folder. Set TMPDIR.")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{name}_{size}.frd" for size in sizes]
        for path, size in zip(paths, sizes, strict=True):
            nodes = write(path, size)
            print(f"{nodes} nodes, {path.stat().st_size / 1e6:.0f} MB", flush=True)
        yield paths
