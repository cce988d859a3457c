"""`feapost run`."""

from pathlib import Path
from typing import Any

import click

from feapost.cli.common import flags
from feapost.cli.common.console import conclude
from feapost.cli.common.gated import GatedCommand, Words
from feapost.commands.old_verdicts import named_verdicts
from feapost.commands.run import execute
from feapost.runtime.threads import using_threads
from feapost.settings.output import VERDICT_KEYS
from feapost.writers.text.terminal import run_lines


def _verdicts(words: Words) -> list[Path]:
    pipelines = [Path(name) for name in words.arguments if flags.is_pipeline(name)]
    given = {"output": words.files(*VERDICT_KEYS)}
    named = [named_verdicts(pipeline, given) for pipeline in pipelines]
    return [path for each in named or [named_verdicts(None, given)] for path in each]


@click.command("run", cls=GatedCommand, verdicts=_verdicts)
@flags.inputs_argument
@flags.material_option
@flags.with_flags(*flags.ASSESSING, *flags.WRITING, *flags.READING)
@flags.threads_option
@click.option("--chunk-size", type=click.IntRange(1), metavar="NODES", help="Nodes read at a time.")
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Spread the chunks over the workers of this Dask scheduler.",
)
def command(
    inputs: tuple[str, ...],
    material: str | None,
    threads: int | None,
    chunk_size: int | None,
    scheduler: str | None,
    **values: Any,
) -> None:
    """Assess a result, write its contours, and give a verdict.

    FILE@N is the Nth stress set of a file; @last, @step=2, @time=0.5 and @all work too. Flags
    override a pipeline's values.

    \b
    Examples:
      feapost run shaft.toml
      feapost run max.frd min.frd -m steel-45 -o fatigue.vtu --require 1.5
      feapost run crank.frd@all -m material.toml --report crank.html
    """
    settings = flags.settings_of(inputs, material, values)
    spread = None
    if scheduler is not None:
        from feapost.commands.cluster.chunks import on_cluster

        spread = on_cluster(scheduler, chunk_size)
    with using_threads(threads):
        summary = execute(settings, chunk_size, spread, returns_fields=False).summary
    conclude(summary, run_lines(summary, every_hot_spot=values["output__hot_spots"] is not None))
