"""The jobs of a batch, each with a name, settings and outputs of its own."""

import glob
import hashlib
import itertools
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from feapost._frozen import frozen
from feapost.commands.batch.variants import combinations, merged, require_result, with_result
from feapost.commands.old_verdicts import named_verdicts
from feapost.model.errors import FeapostError, SettingsError
from feapost.runtime.progress import log
from feapost.settings.keys import Table, read_toml
from feapost.settings.pipeline import Settings, load_settings
from feapost.settings.sources import split_selector

_LONGEST_FOLDER_NAME = 100


@frozen
class Task:
    """A job before it is run: its settings, or else why it has none."""

    name: str
    identity: str  # a digest of which job this is, whatever else is in the batch
    named: tuple[Path, ...]  # its files on the command line
    settings: Settings | None = None
    error: str = ""
    verdicts: tuple[Path, ...] = ()  # with an error: those that its pipeline seems to name

    @property
    def inputs(self) -> list[Path]:
        return [*self.named, *(self.settings.inputs if self.settings else ())]

    @property
    def outputs(self) -> list[Path]:
        return list(self.settings.outputs.values()) if self.settings else []


@frozen
class _File:
    name: str = ""
    path: Path | None = None
    selector: str | None = None


def place(path: Path) -> str:
    """The same for all names of a file, also where the file system ignores letter case."""
    return os.path.realpath(path).casefold()


def _matches(patterns: Iterable[str], ours: Callable[[Path], bool]) -> list[_File]:
    """A pattern that matches nothing stays as it is, and its job says that there is no file."""
    found: dict[tuple[Path, str | None], None] = {}
    for pattern in patterns:
        path, selector = split_selector(Path(), pattern)
        if not os.path.exists(path) and glob.glob(pattern, recursive=True):
            path, selector = Path(pattern), None  # the @ is part of the files' names
        hits = [] if os.path.exists(path) else sorted(glob.glob(str(path), recursive=True))
        paths = [Path(os.path.abspath(name)) for name in hits if not os.path.isdir(name)]
        paths = [path for path in paths if not ours(path)] or [Path(os.path.abspath(path))]
        found |= dict.fromkeys((path, selector) for path in paths)
    names = _short_names([path for path, _ in found])
    return [
        _File(name if selector is None else f"{name}@{selector}", path, selector)
        for name, (path, selector) in zip(names, found, strict=True)
    ]


def _short_names(paths: list[Path]) -> list[str]:
    """From the working folder if all are inside it, or else from the folder that they share."""
    shared = Path.cwd()
    if not all(path.is_relative_to(shared) for path in paths):
        inside = (up for up in paths[0].parents if all(path.is_relative_to(up) for path in paths))
        shared = next(inside, shared)
    return [
        (path.relative_to(shared) if path.is_relative_to(shared) else path).as_posix()
        for path in paths
    ]


def _gives_load(pipeline: Path) -> bool:
    tables = {name.strip().lower(): table for name, table in read_toml(pipeline).items()}
    cases = tables.get("cases")
    keys = {key.strip().lower() for key in cases} if isinstance(cases, dict) else set()
    return (
        "duty" in tables
        or "history" in tables
        or not keys.isdisjoint(("max", "min", "all", "rotating"))
    )


def _settings(pipeline: _File, result: _File, tables: Table, material: str | None) -> Settings:
    if pipeline.selector is not None:
        raise SettingsError(f"{pipeline.name}: a pipeline takes no @selector.")
    if result.path is None:
        return load_settings(pipeline.path, tables, material)
    if result.selector is None and pipeline.path and _gives_load(pipeline.path):
        swap = with_result(load_settings(pipeline.path, tables, material), result.path)
    else:
        selector = "" if result.selector is None else f"@{result.selector}"
        swap = {"cases": {"all": [f"{result.path}{selector}"]}}
    settings = load_settings(pipeline.path, merged(tables, swap), material)
    require_result(settings, result.path)
    return settings


def _in_folder(task: Task, folder: Path) -> Task:
    """The job with its outputs, and always a summary, in `folder`."""
    if (settings := task.settings) is None:
        return task
    names = {"summary": "summary.json"} | {key: path.name for key, path in settings.outputs.items()}
    written = {key: str(folder / name) for key, name in names.items()}
    output = replace(settings.output, **written)  # type: ignore[arg-type]
    title = f"{settings.title} ({task.name})"
    kept = {k: v for k, v in settings.tables.get("output", {}).items() if k.lower() not in written}
    tables = settings.tables | {"title": title, "output": kept | written}
    outputs = output.paths(folder, "")
    return replace(
        task, settings=replace(settings, title=title, output=output, outputs=outputs, tables=tables)
    )


def _folder_names(tasks: Sequence[Task]) -> list[str]:
    """Names that every file system takes. Those that are not the job's alone end in a digest."""
    names = [re.sub(r"[^\w.=+-]+", "_", task.name).lstrip(".-") for task in tasks]
    counts = Counter(name.casefold() for name in names)
    return [
        name
        if counts[name.casefold()] == 1 and 0 < len(name.encode()) <= _LONGEST_FOLDER_NAME
        else f"{name.encode()[:_LONGEST_FOLDER_NAME].decode(errors='ignore')}_{task.identity[:10]}"
        for name, task in zip(names, tasks, strict=True)
    ]


def plan(
    pipelines: Sequence[str],
    results: Sequence[str],
    varied: Sequence[str],
    flags: Table,
    material: str | None,
    folder: Path,
    *,
    gather: bool,
    ours: Callable[[Path], bool],
) -> list[Task]:
    """A job for each pipeline, result file and combination of values.

    A pipeline that runs as it is writes where it says, unless `gather` is set or another job writes
    there too. Every other job writes into a folder of its own inside `folder`. A pattern passes
    over the files that are `ours`, which an earlier batch wrote.
    """
    files = [_matches(patterns, ours) or [_File()] for patterns in (pipelines, results)]
    tasks = []
    for pipeline, result, (values, tables) in itertools.product(
        files[0], files[1], combinations(varied, flags).items()
    ):
        shown = pipeline.name if len(files[0]) > 1 or not results else ""
        which = repr((str(pipeline.path), str(result.path), result.selector, values))
        task = Task(
            " ".join(filter(None, (shown, result.name, values))),
            hashlib.sha256(which.encode()).hexdigest()[:32],
            tuple(file.path for file in (pipeline, result) if file.path),
        )
        try:
            tasks.append(replace(task, settings=_settings(pipeline, result, tables, material)))
        except FeapostError as error:
            in_place = pipeline.path and not (gather or results or varied)
            verdicts = named_verdicts(pipeline.path) if in_place else []
            tasks.append(replace(task, error=str(error), verdicts=tuple(verdicts)))

    writers = Counter(where for task in tasks for where in set(map(place, task.outputs)))
    for number, (task, name) in enumerate(zip(tasks, _folder_names(tasks), strict=True)):
        if gather or results or varied:
            tasks[number] = _in_folder(task, folder / name)
        elif shared := [path for path in task.outputs if writers[place(path)] > 1]:
            tasks[number] = _in_folder(task, folder / name)
            log.warning(
                f"{task.name}: another job also names {shared[0]}, so that file is left as it is, "
                f"and this job writes into {folder / name}."
            )
    return tasks
