"""`feapost explain`."""

import re
from typing import Any

import click

from feapost.cli.common import flags
from feapost.cli.common.console import say, warn
from feapost.model.instances import NODE_NAME
from feapost.runtime.threads import using_threads


@click.command("explain")
@flags.inputs_argument
@click.option(
    "--node", metavar="ID", help="The solver's id, or INSTANCE.LABEL.  [default: the critical node]"
)
@flags.material_option
@flags.with_flags(*flags.ASSESSING, *flags.READING)
@flags.threads_option
def command(
    inputs: tuple[str, ...],
    node: str | None,
    material: str | None,
    threads: int | None,
    **values: Any,
) -> None:
    """Print one node's calculation step by step, to be checked by hand. No file is written.

    The inputs and flags are those of `feapost run`.
    """
    from feapost.commands.explain.node import explain  # slow to import, which --help must not be

    wanted: int | str | None = node
    if node is not None and not re.fullmatch(NODE_NAME, node):
        wanted = click.INT(node)
    with using_threads(threads):
        lines, warnings = explain(flags.settings_of(inputs, material, values), wanted)
    warn(warnings)
    say(lines)
