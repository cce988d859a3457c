"""The flags that commands share. Each stands for one key of a pipeline file, and overrides it."""

import os
from collections.abc import Callable, Sequence
from dataclasses import field
from pathlib import Path
from typing import Any

import click

from feapost._frozen import frozen
from feapost.cli.common.lists import words_of
from feapost.materials.diagrams import DIAGRAMS
from feapost.model.criteria import CRITERIA
from feapost.settings.pipeline import Settings, load_settings


@frozen
class Flag:
    key: str  # table.key
    names: str
    help: str
    kind: Callable[[Any], Any] | None = None  # turns the flag's value into the key's
    option: dict[str, Any] = field(default_factory=dict)

    @property
    def parameter(self) -> str:
        return self.key.replace(".", "__")


def _number_or_word(value: str) -> float | str:
    try:
        return float(value)
    except ValueError:
        if value.strip().casefold() != "auto":
            raise click.UsageError(
                f"--critical-distance cannot be '{value}'. Give mm, such as 0.2, or auto."
            ) from None
        return value


def _value(key: str, names: str, metavar: str, text: str, kind: type = str) -> Flag:
    return Flag(key, names, text, option={"metavar": metavar, "type": kind})


def _path(key: str, names: str, metavar: str, text: str) -> Flag:
    return Flag(key, names, text, os.path.abspath, {"metavar": metavar})


def _many(key: str, names: str, metavar: str, text: str, kind: Callable[[Any], Any]) -> Flag:
    return Flag(key, names, text, kind, {"metavar": metavar, "multiple": True})


def _switch(key: str, names: str, text: str) -> Flag:
    return Flag(key, names, text, option={"is_flag": True, "default": None})


OPENING = (
    _value(
        "cases.stress_unit",
        "--stress-unit",
        "UNIT",
        "Pa, kPa, MPa, GPa, psi or ksi, where the file does not say.  [default: MPa]",
    ),
    _value(
        "cases.length_unit",
        "--length-unit",
        "UNIT",
        "mm, m or in, where the file does not say.  [default: mm]",
    ),
    _value("cases.stress_array", "--stress-array", "NAME", "The array or sheet with the tensor."),
    _value("cases.component_order", "--component-order", "LIST", "Such as xx,yy,zz,xy,xz,yz."),
    _value("cases.encoding", "--encoding", "NAME", "Of a text file, such as cp1251."),
    _value("cases.decimal", "--decimal", "MARK", "The decimal mark of a table: . or ,"),
    _switch("cases.unfinished", "--unfinished", "Read a .frd that lacks its end mark."),
)
READING = (*OPENING, _path("cases.mesh", "--mesh", "FILE", "The mesh, for text exports."))
PART = (
    _value("material.kind", "--kind", "KIND", "The kind of metal, such as steel or nodular_iron."),
    _value("material.ultimate_strength", "--ultimate --uts", "MPA", "Tensile strength Rm.", float),
    _value("material.yield_strength", "--yield", "MPA", "Yield strength Re or Rp0.2.", float),
    _value(
        "material.fatigue_limit",
        "--fatigue-limit --endurance-limit",
        "MPA",
        "Of a polished specimen, fully reversed.  [default: the grade's, or an estimate]",
        float,
    ),
    _value("material.diagram", "--diagram", "NAME", "The mean-stress diagram, such as goodman."),
    _value(
        "marin.finish",
        "--finish",
        "NAME",
        "polished, ground, machined, cold_drawn, hot_rolled, forged or cast.",
    ),
    _value("marin.roughness_ra", "--roughness-ra --ra", "µM", "Instead of --finish.", float),
    _value("marin.roughness_rz", "--roughness-rz --rz", "µM", "Instead of --finish.", float),
    _value("marin.diameter", "--diameter", "MM", "Of the section, for the size factor.", float),
    _value("marin.width", "--width", "MM", "With --height: a rectangular section.", float),
    _value("marin.height", "--height", "MM", "With --width.", float),
    _value("marin.loading", "--loading", "bending|axial", "Of the section.  [default: bending]"),
    _value("marin.reliability", "--reliability", "PERCENT", "Such as 99.  [default: 50]", float),
    _value("marin.temperature", "--temperature", "CELSIUS", "Of the part in service.", float),
)
CATALOGUE = _path("catalogue", "--catalogue", "FILE", "Your own grades.  [env: FEAPOST_CATALOGUE]")
ASSESSING = (
    *PART,
    CATALOGUE,
    _value(
        "gate.min_safety_factor",
        "--require --min-safety-factor",
        "N",
        "Exit with 1 if a safety factor is below N.",
        float,
    ),
    _value(
        "gate.max_mesh_error",
        "--max-mesh-error",
        "PERCENT",
        "Exit with 1 if a hot spot that counts is coarser than this, or singular.",
        float,
    ),
    _many("gate.accept", "--accept", "CODE", "Let the gate pass despite this doubt.", words_of),
    _value(
        "cases.load_ratio", "--load-ratio", "R", "With one case: the minimum is R times it.", float
    ),
    _path("cases.preload", "--preload", "FILE@N", "A constant stress that is added to every case."),
    _many(
        "method.criteria",
        "--criteria",
        "LIST",
        f"Of {', '.join(CRITERIA)}.",
        words_of,
    ),
    _value(
        "method.mean_stress",
        "--mean-stress",
        "mean|peak",
        "Birger's reading of the mean stress. A name such as goodman is taken as --diagram.",
    ),
    _value(
        "method.overload",
        "--overload",
        "all|working|amplitude",
        "What the factor scales: all loads, all but the preload, or the amplitude.",
    ),
    Flag(
        "method.critical_distance",
        "--critical-distance",
        "Assess the stress below a notch, with this material length in mm.",
        _number_or_word,
        {"metavar": "L|auto"},
    ),
    _value(
        "method.distance_method",
        "--distance-method",
        "point|line",
        "The stress at L/2, or its mean over 2L.  [default: point]",
    ),
    _many(
        "scope.include",
        "--include",
        "WHAT",
        "Assess only a set, near:SET,mm, nodes:1,2, box:x,y,z,x,y,z or sphere:x,y,z,r. "
        "May be repeated.",
        list,
    ),
    _many(
        "scope.exclude", "--exclude", "WHAT", "Leave this out of the verdict; as --include.", list
    ),
    _switch("scope.surface_only", "--surface-only", "Assess surface nodes only."),
    _value(
        "life.design_cycles",
        "--design-cycles",
        "N",
        "Also give life, and the factor at N cycles.",
        float,
    ),
    _value("gate.min_life", "--min-life", "N", "Exit with 1 if a life is below N cycles.", float),
    _value(
        "gate.min_life_hours",
        "--min-life-hours",
        "H",
        "Exit with 1 if a life under a history is below H hours.",
        float,
    ),
    _value(
        "gate.min_life_repeats",
        "--min-life-repeats",
        "N",
        "Exit with 1 if a life under a history is below N repeats.",
        float,
    ),
    _value(
        "gate.min_life_safety_factor",
        "--min-life-safety-factor",
        "N",
        "Exit with 1 if the factor on load at the design life is below N.",
        float,
    ),
    _value("gate.max_damage", "--max-damage", "D", "Exit with 1 if a damage is above D.", float),
)
WRITING = (
    _path(
        "output.vtu",
        "-o --output",
        "FILE",
        "The contours: .vtu or .vtkhdf.  [default: NAME.fatigue.vtu]",
    ),
    _path("output.summary", "--summary", "FILE", "The summary, as JSON."),
    _path("output.report", "--report", "FILE", "A self-contained HTML report."),
    _path("output.junit", "--junit", "FILE", "The gate's checks, as JUnit XML."),
    _path("output.markdown", "--markdown", "FILE", "A summary for a pull request."),
    _path("output.csv", "--csv", "FILE", "The fields as a table."),
    _path("output.cycles", "--cycles", "FILE", "A history's cycles at the hot spots, as CSV."),
    _path("output.paraview", "--paraview", "FILE", "A ParaView script that shows the result."),
    _path("output.picture", "--picture", "FILE", "A PNG of the worst spot."),
    _many(
        "output.fields",
        "--fields",
        "LIST",
        "Also write partial_factors, zero_planes, tensors.",
        words_of,
    ),
    _value(
        "output.hot_spots",
        "--hot-spots",
        "N",
        "How many hot spots to list, however safe.  [default: those of 10 that matter]",
        int,
    ),
    _switch("output.compress", "--compress", "Compress the contours."),
    _switch("output.surface_only", "--write-surface", "Write only the surface of the mesh."),
    _value("title", "--title", "TEXT", "The name of the run."),
)

inputs_argument = click.argument(
    "inputs", nargs=-1, required=True, metavar="PIPELINE.toml | FILE[@N]..."
)
material_option = click.option(
    "-m",
    "--material",
    metavar="NAME|FILE",
    help="A catalogue name such as steel-45, or a TOML file.",
)
threads_option = click.option(
    "--threads", type=click.IntRange(1, 1024), metavar="N", help="[default: every core]"
)


def with_flags(*flags: Flag) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for flag in reversed(flags):
            names = (*flag.names.split(), flag.parameter)
            command = click.option(*names, help=flag.help, **flag.option)(command)
        return command

    return decorate


def tables_of(values: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, in the shape of a pipeline file."""
    tables: dict[str, Any] = {}
    if (diagram := str(values.get("method__mean_stress")).strip().casefold()) in DIAGRAMS:
        if (other := values.get("material__diagram") or diagram).strip().casefold() != diagram:
            raise click.UsageError(
                f"--mean-stress {diagram} and --diagram {other} are two diagrams. Keep one."
            )
        values = values | {"method__mean_stress": None, "material__diagram": diagram}
    for flag in (*READING, *ASSESSING, *WRITING):
        value = values.get(flag.parameter)
        if value is None or value == ():
            continue
        table, _, key = flag.key.rpartition(".")
        holder = tables.setdefault(table, {}) if table else tables
        holder[key] = flag.kind(value) if flag.kind else value
    return tables


def is_pipeline(argument: str) -> bool:
    return argument.casefold().endswith(".toml")


def settings_of(inputs: Sequence[str], material: str | None, values: dict[str, Any]) -> Settings:
    """From a pipeline, result files, or a pipeline and the files to use in place of its own."""
    pipelines = [Path(name) for name in inputs if is_pipeline(name)]
    results = [os.path.abspath(name) for name in inputs if not is_pipeline(name)]
    if len(pipelines) > 1:
        raise click.UsageError("Give one pipeline. For several, use `feapost batch`.")
    tables = tables_of(values)
    if results:
        tables.setdefault("cases", {})["all"] = results
    return load_settings(pipelines[0] if pipelines else None, tables, material)
