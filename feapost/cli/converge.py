"""`feapost converge`."""

from pathlib import Path

import click

from feapost.cli.common.console import conclude
from feapost.cli.common.gated import GatedCommand, Words
from feapost.cli.common.lists import words_of
from feapost.writers.text.convergence import convergence_lines


def _verdicts(words: Words) -> list[Path]:
    return list(map(Path, words.files("plot", "summary").values()))


@click.command("converge", cls=GatedCommand, verdicts=_verdicts)
@click.argument("files", nargs=-1, required=True, type=Path)
@click.option(
    "--require",
    type=float,
    metavar="N",
    help="Exit with 1 unless the extrapolated factor, less its uncertainty, is at least N.",
)
@click.option(
    "--accept", multiple=True, metavar="CODE", help="Let the gate pass despite this doubt."
)
@click.option("--plot", type=Path, metavar="FILE", help="Factor against element size, as SVG.")
@click.option("--summary", type=Path, metavar="FILE", help="The study, as JSON.")
def command(
    files: tuple[Path, ...],
    require: float | None,
    accept: tuple[str, ...],
    plot: Path | None,
    summary: Path | None,
) -> None:
    """Extrapolate the hot spots of one part, solved on several meshes, to an element size of 0.

    FILES are contours of `feapost run` (.vtu, .vtkhdf), in any order. It takes three to prove
    convergence, each with elements at the hot spot about half as large as the last.
    """
    from feapost.commands.converge import converge  # slow to import, which --help must not be

    named = {"plot": plot, "summary": summary}
    codes = words_of(accept)
    result = converge(files, require, {key: path for key, path in named.items() if path}, codes)
    conclude(result, convergence_lines(result))
