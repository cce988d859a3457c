"""What each finished job read, wrote and found, so that a rerun can tell whether it still holds.

Files are compared by their contents. Neither a size nor a time is ever taken for "unchanged".
"""

import contextlib
import dataclasses
import fnmatch
import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import field
from functools import cached_property
from pathlib import Path

import msgspec

from feapost._frozen import frozen
from feapost._version import __version__
from feapost.commands.batch.plan import Task
from feapost.loads.files import open_origin
from feapost.model.errors import FeapostError, InputError
from feapost.runtime.files import aside, move, write_all, write_text
from feapost.runtime.stamps import Stamps, stamps_of
from feapost.settings.output import VERDICT_KEYS
from feapost.settings.pipeline import Settings
from feapost.settings.sources import Origin, split_selector
from feapost.writers.text.ranking import CSV_START, Row


@frozen
class Contents:
    """A result file and its companions, as they were at one moment."""

    digests: dict[str, str | None]
    stamps: Stamps
    warnings: list[str]  # they tell of a companion that could not be read


@frozen
class Entry:
    fingerprint: str
    outputs: dict[str, tuple[str, str | None]]  # the path and its digest, by the key of [output]
    row: Row
    named: tuple[str, ...] = ()  # the job's files on the command line
    also_read: dict[str, str | None] = field(default_factory=dict)  # what only the run came upon

    @property
    def verdicts(self) -> list[Path]:
        return [Path(path) for key, (path, _) in self.outputs.items() if key in VERDICT_KEYS]


def digest(path: Path) -> str | None:
    """None for what cannot be read."""
    if os.path.isfile(path):
        with contextlib.suppress(OSError), path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def contents_of(origin: Origin) -> Contents:
    """Only the reader knows a file's companions, and one may have appeared since the last run."""
    stamps = stamps_of(origin.paths)
    file = open_origin(origin)
    stamps = stamps_of(file.companions) | stamps
    digests = {str(path): digest(path) for path in stamps}
    if unread := [path for path in stamps if digests[str(path)] is None and os.path.exists(path)]:
        raise InputError(f"{unread[0]}: cannot be read. Check that it is a file, and its rights.")
    return Contents(digests, stamps, [*file.warnings, *(each.message for each in file.doubts)])


def fingerprint(settings: Settings, contents: Iterable[Contents]) -> str:
    facts = (
        __version__,
        (settings.title, settings.tables, settings.base, settings.outputs),
        [(path, digest(path)) for path in settings.files],
        [(each.digests, each.warnings) for each in contents],
    )
    return hashlib.sha256(json.dumps(facts, default=repr).encode()).hexdigest()


def reinstate(entry: Entry) -> bool:
    """If all outputs are what the job wrote, bring back those that were set aside, and say so."""
    if any(digest(Path(name)) != read for name, read in entry.also_read.items()):
        return False
    hidden = {path: aside(path) for path in entry.verdicts if not os.path.exists(path)}
    for name, written in entry.outputs.values():
        if written is None or digest(hidden.get(Path(name), Path(name))) != written:
            return False
    for path, waiting in hidden.items():
        move(waiting, path)
    return True


def _entry(path: Path) -> Entry | None:
    try:
        return msgspec.convert(json.loads(path.read_bytes()), Entry)
    except (OSError, ValueError, RecursionError, msgspec.ValidationError):
        return None


class Ledger:
    """A small file for each job, so that whatever has finished outlives a kill."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / ".finished"

    def path(self, task: Task) -> Path:
        return self._folder / f"{task.identity}.json"

    def read(self, task: Task) -> Entry | None:
        return _entry(self.path(task))

    @cached_property
    def _entries(self) -> list[Entry]:
        return list(filter(None, map(_entry, self._folder.glob("*.json"))))

    @cached_property
    def _outputs(self) -> dict[str, str | None]:
        return dict(output for entry in self._entries for output in entry.outputs.values())

    def verdicts_for(self, patterns: Iterable[str]) -> list[Path]:
        """Those of the finished jobs whose files all match, whether these still exist or not."""
        whole: list[str] = []
        for pattern in patterns:
            with contextlib.suppress(FeapostError):
                path, _ = split_selector(Path(), pattern)
                whole += [os.path.abspath(pattern), os.path.abspath(path)]
        whole += [each.replace(f"**{os.sep}", "") for each in whole]

        def matches(name: str) -> bool:
            return name in whole or any(fnmatch.fnmatch(name, each) for each in whole)

        entries = (e for e in self._entries if e.named and all(map(matches, e.named)))
        return [path for entry in entries for path in entry.verdicts]

    def wrote(self, path: Path) -> bool:
        """Whether this is an output of an earlier batch, or its table, and so no result file."""
        if written := self._outputs.get(os.path.realpath(path)):
            return digest(path) == written
        if path.suffix.lower() == ".csv" and os.path.isfile(path):
            with contextlib.suppress(OSError), path.open(errors="replace") as file:
                return file.read(len(CSV_START)) == CSV_START
        return False

    def write(self, task: Task, entry: Entry) -> None:
        entry = dataclasses.replace(entry, named=tuple(map(str, task.named)))
        write_all({self.path(task): write_text(json.dumps(dataclasses.asdict(entry)))})
