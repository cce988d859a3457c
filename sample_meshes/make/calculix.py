"""Write a linear static model as a CalculiX deck, and solve it."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from feapost.model.arrays import Floats, Mask
from sample_meshes.make.meshing import Grid

YOUNG = 210_000.0  # MPa
POISSON = 0.3
# CalculiX solves plane elements as one layer of solids, which is in plane stress only when thin.
THICKNESS = 0.01  # mm


@dataclass(frozen=True, eq=False)
class Model:
    """A steel part in mm, N and MPa."""

    title: str
    element: str  # C3D10, C3D20R, CPS8 or CPE8
    grid: Grid
    node_sets: Mapping[str, Mask]
    element_sets: Mapping[str, Mask]
    held: Mapping[str, str]  # node set to its fixed directions, such as "xz"
    steps: Mapping[str, Floats]  # description to nodal forces (n, 3)
    text_result: bool = False  # ASCII with displacements; otherwise binary with stresses only


def solve(model: Model, folder: Path, name: str) -> Path:
    """Write NAME.inp and NAME.frd into `folder`, and return the latter."""
    deck = "\n".join(_deck(model)) + "\n"
    result = run_ccx(deck, name)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.inp").write_text(deck, encoding="ascii", newline="\n")
    (folder / f"{name}.frd").write_bytes(result)
    return folder / f"{name}.frd"


def run_ccx(deck: str, name: str) -> bytes:
    """The .frd of the deck."""
    if shutil.which("ccx") is None:
        raise RuntimeError("CalculiX's ccx is not on the path. On Debian, install calculix-ccx.")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, f"{name}.inp").write_text(deck, encoding="ascii")
        one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        run = subprocess.run(
            ["ccx", "-i", name],
            cwd=scratch,
            env={key: value for key, value in os.environ.items() if not key.startswith("CCX_")}
            | one_thread,
            capture_output=True,
            text=True,
        )
        if run.returncode or "*ERROR" in run.stdout:
            raise RuntimeError(f"CalculiX failed on {name}:\n{run.stdout[-2000:]}{run.stderr}")
        result = Path(scratch, f"{name}.frd").read_bytes()
    # Without the clock, the same model gives the same bytes.
    return re.sub(
        rb"(?m)^(    1U(?:DATE|TIME))(.*)$", lambda m: m[1] + b" " * len(m[2]), result, count=2
    )


def _deck(model: Model) -> Iterator[str]:
    solid = model.element.startswith("C3D")
    yield from ("*HEADING", model.title, "** Units: mm, N, MPa", "*NODE, NSET=NALL")
    for node, point in enumerate(model.grid.points.round(9) + 0.0, 1):
        yield f"{node}," + ",".join(f"{value:.7g}" for value in point)
    yield f"*ELEMENT, TYPE={model.element}, ELSET=EALL"
    for element, cell in enumerate(model.grid.cells + 1, 1):
        entries = [str(entry) for entry in (element, *cell)]
        yield ",\n".join(",".join(entries[at : at + 16]) for at in range(0, len(entries), 16))
    for keyword, sets in (("NSET", model.node_sets), ("ELSET", model.element_sets)):
        for name, members in sets.items():
            yield f"*{keyword}, {keyword}={name}"
            ids = np.flatnonzero(members) + 1
            for start in range(0, len(ids), 16):
                yield ",".join(map(str, ids[start : start + 16]))
    yield from ("*MATERIAL, NAME=STEEL", "*ELASTIC", f"{YOUNG:g},{POISSON:g}")
    yield "*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL"
    if not solid:
        yield f"{THICKNESS:g}"
    yield "*BOUNDARY"
    for name, directions in model.held.items():
        yield from (f"{name},{'xyz'.index(direction) + 1}" for direction in directions)
    cells = "" if solid else ", OUTPUT=2D"
    for description, forces in model.steps.items():
        yield from (f"** {description}", "*STEP", "*STATIC", "*CLOAD, OP=NEW")
        for row, axis in np.argwhere(np.abs(forces) > 1e-9 * np.abs(forces).max()):
            yield f"{row + 1},{axis + 1},{forces[row, axis]:.6g}"
        if model.text_result:
            yield from (f"*NODE FILE{cells}", "U", f"*EL FILE{cells}", "S,NOE")
        else:
            yield from (f"*ELEMENT OUTPUT{cells}", "S,NOE")
        yield "*END STEP"
