"""The command line: one thin module a command, each imported only when it is called."""

import gc
import importlib
import os
import signal
import sys
from typing import NoReturn

import click

from feapost._version import __version__
from feapost.cli.common.console import BAD_INPUT, OUR_FAULT, complain, printable, show_progress
from feapost.cli.common.streams import guard
from feapost.model.errors import FeapostError

_COMMANDS = {
    "run": "Assess a result: a pipeline file, or result files and flags.",
    "inspect": "Show a file's mesh, stress sets and units, and how to select each.",
    "init": "Write a commented pipeline for a result file.",
    "example": "Write a runnable example, with its data, into this folder.",
    "explain": "Print one node's calculation step by step.",
    "compare": "Compare two results, also on different meshes, and gate the change.",
    "converge": "Extrapolate the hot spots of several meshes, or show that they diverge.",
    "plot": "Save a picture of a result, aimed at its worst spot.",
    "view": "Show a result in a window.",
    "plugin": "Write the ParaView plugin, which opens and reassesses results.",
    "materials": "List, search and show the material catalogue.",
    "point": "Check one section from its nominal stresses, without a mesh.",
    "convert": "Store a result as HDF5, which is quicker to read again.",
    "batch": "Run many pipelines, files or parameter values, here or on a cluster.",
    "schema": "Print the JSON Schema of the summary or of a pipeline.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return importlib.import_module(f"feapost.cli.{cmd_name}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        """Turn every failure into a message and its exit status. None may end as 0 or 1."""
        try:
            with show_progress():
                return super().invoke(ctx)
        except click.ClickException as error:
            vars(error).update(message=printable(error.message))  # it may quote an argument
            raise
        except click.exceptions.Exit:
            raise
        except FeapostError as error:
            complain("error", str(error))
            ctx.exit(BAD_INPUT)
        except (KeyboardInterrupt, click.Abort):
            complain("error", "Interrupted.")
            ctx.exit(128 + signal.SIGINT)
        except MemoryError:
            complain("error", "Out of memory. Try --threads 1, or a machine with more.")
            ctx.exit(OUR_FAULT)
        except Exception as error:
            if os.environ.get("FEAPOST_DEBUG"):
                sys.excepthook(type(error), error, error.__traceback__)
            complain(
                "internal error",
                f"{type(error).__name__}: {error}\nThis is a fault in feapost, not in your input. "
                "Please report it, with the traceback that FEAPOST_DEBUG=1 shows.",
            )
            ctx.exit(OUR_FAULT)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="feapost")
def cli() -> None:
    """Fatigue safety factors from Ansys, Abaqus, Nastran and CalculiX results.

    \b
    To start:  feapost example shaft
               feapost run shaft.toml

    Exit status: 0 passed, 1 failed or not proven, 2 bad input or usage, 3 a fault of feapost.
    """


def _terminate(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)  # unwinds, so that drafts are removed


def main() -> None:
    output = guard("stdout")
    guard("stderr")
    signal.signal(signal.SIGTERM, _terminate)
    # No command multiplies large matrices, and OpenBLAS's idle threads spin on our cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many objects and no garbage, so spare collecting among them, also at exit.
    gc.set_threshold(200_000)
    try:
        cli(prog_name="feapost")
    except SystemExit as end:
        sys.stdout.flush()
        if output is None or output.failure is None:
            raise
        if isinstance(output.failure, BrokenPipeError):
            sys.exit(end.code or 128 + 13)  # as if by SIGPIPE
        complain(
            "error",
            f"Standard output cannot be written: {output.failure.strerror}. Free some space, or "
            "send it elsewhere.",
        )
        sys.exit(end.code or BAD_INPUT)
    finally:
        gc.freeze()
