"""Which writer fills which file. A writer is imported only when its output is asked for."""

import importlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Literal, NamedTuple

from feapost.model.arrays import Floats, Ints
from feapost.model.outcome import Outcome, RunOutcome
from feapost.model.summary import Summary
from feapost.runtime.files import write_all, write_text
from feapost.runtime.progress import progress
from feapost.runtime.spill import let_go_of_all, spilled
from feapost.settings.output import Output


class _Entry(NamedTuple):
    """A module of `writers`, and what it takes.

    summary    render(summary) -> str
    outcome    write(path, outcome), with every node and field
    requested  write(path, outcome), with the nodes and fields that [output] asks for
    contours   as requested, by the module below it that the file's extension names
    """

    module: str
    takes: Literal["summary", "outcome", "requested", "contours"]


# By their keys in [output].
OUTPUTS = {
    "vtu": _Entry("contours", "contours"),
    "csv": _Entry("contours.csv", "requested"),
    "cycles": _Entry("text.cycles", "outcome"),
    "paraview": _Entry("paraview", "outcome"),
    "picture": _Entry("picture", "outcome"),
    "report": _Entry("report", "outcome"),
    "markdown": _Entry("text.markdown", "summary"),
    "junit": _Entry("text.junit", "summary"),
    "summary": _Entry("text.summary", "summary"),
}


def need_fields(keys: Iterable[str]) -> bool:
    """Whether any of these outputs is written from more than the summary."""
    return any(OUTPUTS[key].takes != "summary" for key in keys)


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"feapost.writers.{name}")


def write_contours(path: Path, outcome: Outcome, name: Path, compress: bool = False) -> None:
    """Write to `path` in the format that the extension of `name` stands for."""
    form = "vtkhdf" if name.suffix.lower() == ".vtkhdf" else "vtu"
    _module(f"{OUTPUTS['vtu'].module}.{form}").write(path, outcome, compress)


def write_summary_as(key: str, summary: Summary, path: Path) -> None:
    """Write one of the outputs that need nothing but the summary."""
    write_text(_module(OUTPUTS[key].module).render(summary))(path)


def _taken(values: Floats, rows: Ints) -> Floats:
    some = spilled(values[rows])
    let_go_of_all()
    return some


def _as_requested(outcome: RunOutcome, output: Output) -> RunOutcome:
    """Without the fields that only the report needs, and cut to the surface if that is asked."""
    mesh, fields = outcome.mesh, outcome.fields
    if "partial_factors" not in output.fields:
        fields = {name: x for name, x in fields.items() if not name.startswith("partial_factor")}
    if output.surface_only:
        from feapost.geometry.surface import surface_mesh

        mesh, rows = surface_mesh(mesh)
        fields = {name: _taken(values, rows) for name, values in fields.items()}
    return replace(outcome, mesh=mesh, fields=fields)


def write_outputs(outcome: RunOutcome, targets: Mapping[str, Path], output: Output) -> None:
    """`targets` has the files by their keys, in the order of writing."""
    requested = _as_requested(outcome, output) if need_fields(targets) else outcome

    def write(key: str, path: Path) -> None:
        progress(f"Writing {targets[key].name}")
        module, takes = OUTPUTS[key]
        if takes == "summary":
            write_summary_as(key, outcome.summary, path)
        elif takes == "contours":
            write_contours(path, requested, targets[key], output.compress)
        else:
            _module(module).write(path, requested if takes == "requested" else outcome)
        let_go_of_all()

    write_all({target: partial(write, key) for key, target in targets.items()})
