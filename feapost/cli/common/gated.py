"""Commands that give a verdict. When one ends without, it leaves no earlier one in its place."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from feapost._frozen import frozen
from feapost.commands.old_verdicts import set_aside_after_error


@frozen
class Words:
    """A command line that may be invalid, read as far as it goes."""

    values: dict[str, list[str]]  # by the long name of their flag, without the dashes
    arguments: list[str]

    def files(self, *flags: str) -> dict[str, str]:
        """The last value of each of these flags that is given, as a whole path."""
        given = {flag: self.values[flag][-1] for flag in flags if flag in self.values}
        return {flag: os.path.abspath(name) for flag, name in given.items()}


class GatedCommand(click.Command):
    def __init__(self, *args: Any, verdicts: Callable[[Words], Iterable[Path]], **kwargs: Any):
        super().__init__(*args, **kwargs)
        self._verdicts = verdicts

    def _read(self, line: Sequence[str]) -> Words:
        valued = {
            name: max(option.opts, key=len).lstrip("-")
            for option in self.params
            if isinstance(option, click.Option) and not option.is_flag
            for name in option.opts
        }
        words, waiting = Words({}, []), None
        for word in line:
            name, equals, value = word.partition("=")
            if name in valued:
                waiting = None if equals else valued[name]
                if equals:
                    words.values.setdefault(valued[name], []).append(value)
            elif waiting:
                words.values.setdefault(waiting, []).append(word)
                waiting = None
            elif not word.startswith("-"):
                words.arguments.append(word)
        return words

    def _set_aside(self, ctx: click.Context) -> None:
        words = self._read(ctx.meta[__name__])
        read = (words.values.get(flag, ()) for flag in ("material", "mesh", "preload", "over"))
        names = [*words.arguments, *(name for values in read for name in values)]
        inputs = [Path(form) for name in names for form in (name, name.rpartition("@")[0]) if form]
        set_aside_after_error(self._verdicts(words), inputs)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[__name__] = list(args)
        try:
            return super().parse_args(ctx, args)
        except click.UsageError:
            self._set_aside(ctx)
            raise

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.exceptions.Exit:
            raise
        except BaseException:
            self._set_aside(ctx)
            raise
