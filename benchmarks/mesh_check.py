"""The mesh check against converged stresses, and its cost on 1 M nodes.

python -m benchmarks.notches FOLDER
python -m benchmarks.mesh_check FOLDER
"""

import argparse
import json
import logging
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import feapost
from benchmarks.processes import best_costs, feapost_run, tiled_assemblies
from benchmarks.timing import judge
from feapost.verdict.mesh.verdict import judge_mesh

Solve = dict[str, Any]  # a line of the manifest, with the lowest hot spot's `mesh`


def checked(folder: Path, solve: Solve) -> Solve:
    box = [float(value) for value in solve["include"].removeprefix("box:").split(",")]
    pipeline = {
        "cases": {"max": str(folder / solve["file"]), "load_ratio": -1},
        "material": {"name": solve["material"]},
        "scope": {"include": [{"box": box}]},
    }
    return solve | {"mesh": feapost.run(None, pipeline).summary["hot_spots"][0]["mesh"]}


def overshoot(solve: Solve) -> float:
    """Of the estimated peak over the converged one. A notch without an estimate is not covered."""
    error = solve["mesh"]["error"]
    return -1.0 if error is None else (1 + solve["error"]) * (1 + error) - 1


def share(what: str, solves: list[Solve], hits: list[Solve], **target: float) -> bool:
    return judge(f"{what}, {len(hits)} of {len(solves)}", len(hits) / len(solves), **target)


def with_status(solves: list[Solve], *statuses: str) -> list[Solve]:
    return [solve for solve in solves if solve["mesh"]["status"] in statuses]


def accuracy(solves: list[Solve]) -> bool:
    sharp = [solve for solve in solves if solve["sharp"]]
    notches = [solve for solve in solves if not solve["sharp"]]
    low = [solve for solve in notches if solve["error"] < -0.10]
    close = [solve for solve in notches if abs(solve["error"]) <= 0.03]
    corners = [solve for solve in sharp if solve["kind"] == "corner"]
    covered = [solve for solve in notches if overshoot(solve) >= 0]
    flagged = with_status(close, "coarse", "singular", "unknown")
    overshoots = [overshoot(solve) for solve in notches]
    met = [
        share("over 10 % low, yet resolved", low, with_status(low, "resolved"), at_most=0),
        share("sharp, yet resolved", sharp, with_status(sharp, "resolved"), at_most=0),
        share("within 3 %, yet flagged", close, flagged, at_most=0.25),
        share("converged peak covered", notches, covered, at_least=0.9),
        judge("median overshoot", float(np.median(overshoots)), at_most=0.1),
        share("corners called singular", corners, with_status(corners, "singular"), at_least=0.9),
    ]
    lowest = min(solve["error"] for solve in with_status(notches, "resolved"))
    print(f"The lowest resolved peak: {lowest:+.1%}. The largest overshoot: {max(overshoots):.0%}.")
    print(f"Called singular: {len(with_status(sharp, 'singular'))} of {len(sharp)} sharp models.")
    _size_needed(notches)
    for solve in notches:
        if overshoot(solve) < 0:
            found = solve["mesh"]
            print(f"  {solve['name']}: {solve['error']:+.1%}, {found['status']}, {found['error']}")
    return all(met)


def _size_needed(notches: list[Solve]) -> None:
    """Pair each coarse mesh with those of its shape and element that are as fine as it asks."""
    errors = [
        fine["error"]
        for coarse in with_status(notches, "coarse")
        for fine in with_status(notches, "coarse", "resolved")
        if (fine["shape"], fine["element"]) == (coarse["shape"], coarse["element"])
        and fine["mesh"]["size"] <= coarse["mesh"]["size_needed"]
    ]
    within = sum(error >= -0.05 for error in errors)
    print(f"Of {len(errors)} meshes of the size needed, {within} are at most 5 % low.")


def cost(result: Path) -> bool:
    """The check's own time, over that of a whole `feapost run` without it."""
    cases = {"max": f"{result}@1", "min": f"{result}@2"}
    spent = []

    def timed(*arguments: Any) -> Any:
        start = time.perf_counter()
        verdict = judge_mesh(*arguments)
        spent.append(time.perf_counter() - start)
        return verdict

    with patch("feapost.verdict.summary.judge_mesh", timed):
        for _ in range(4):
            feapost.run(None, {"cases": cases, "material": {"name": "steel-45"}})
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder) / result.name
        for suffix in (result.suffix, ".inp"):
            link.with_suffix(suffix).symlink_to(result.with_suffix(suffix).resolve())
        (whole,) = best_costs(feapost_run(link), repeats=2)
    added = min(spent)
    print(f"The check takes {added:.3f} s of a run's {whole.seconds:.2f} s.")
    return judge("time added to a run", added / (whole.seconds - added), at_most=0.1)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="not needed with --only time")
    parser.add_argument("--only", choices=("calibration", "test", "time"))
    parser.add_argument("--large", type=Path, help="a two-step result to time, if one is at hand")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    if not (options.folder or options.only == "time"):
        parser.error("name the folder of the solves")
    lines = (options.folder / "manifest.jsonl").read_text().splitlines() if options.folder else []
    solves, met = [json.loads(line) for line in lines], []
    for split in ("calibration", "test"):
        if options.only in (None, split):
            own = [checked(options.folder, solve) for solve in solves if solve["split"] == split]
            print(f"\nThe {split} shapes: {len(own)} solves")
            met.append(accuracy(own))
    if options.only in (None, "time"):
        if options.large:
            met.append(cost(options.large))
        else:
            with tiled_assemblies(1_000_000) as (large,):
                met.append(cost(large))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
