"""One batch from end to end: look at the inputs, skip what still holds, and run the rest."""

import contextlib
import os
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from feapost._frozen import frozen
from feapost.commands.batch import ledger
from feapost.commands.batch.ledger import Contents, Entry, Ledger
from feapost.commands.batch.plan import Task, place
from feapost.commands.batch.workers import Call, Crash, Workers
from feapost.commands.cluster.chunks import on_cluster
from feapost.commands.cluster.scheduler import Cluster, Request, WorkerLost, require_dask
from feapost.commands.old_verdicts import set_aside, verdicts_set_aside
from feapost.commands.own_files import check_outputs
from feapost.commands.run import execute
from feapost.model.errors import FeapostError, OutputError, SettingsError
from feapost.runtime.files import check_targets, remove_drafts, write_all, write_text
from feapost.runtime.progress import progress
from feapost.runtime.stamps import Stamps, changed, not_the_same, stamps_of
from feapost.runtime.threads import thread_count, using_threads
from feapost.settings.output import VERDICT_KEYS
from feapost.settings.pipeline import Settings
from feapost.settings.sources import Origin
from feapost.writers.text.ranking import Row, ranked

Runner = Callable[[Iterable[Request]], Iterator[tuple[Any, Any]]]


@frozen
class Options:
    folder: Path
    jobs: int | None = None  # at a time
    threads: int | None = None  # of each job
    scheduler: str | None = None
    force: bool = False


def _failure(error: BaseException) -> Row:
    if isinstance(error, MemoryError):
        return Row("", "FAULT", "Out of memory. Try fewer --jobs.")
    if isinstance(error, Crash | WorkerLost):
        advice = "If memory ran out, try fewer --jobs. Else run it alone with `feapost run`."
        return Row("", "FAULT", f"{error} {advice}")
    if isinstance(error, FeapostError):
        return Row("", "ERROR", str(error))
    debug = os.environ.get("FEAPOST_DEBUG")
    return Row(
        "",
        "FAULT",
        "".join(traceback.format_exception(error))
        if debug
        else f"{type(error).__name__}: {error}. This is a fault in feapost, not in your input. "
        "Please report it, with the traceback that FEAPOST_DEBUG=1 shows.",
    )


def _attempt(threads: int, function: Callable[..., Any], *arguments: object) -> Any:
    """In a worker: what the function returns, or the row of its failure."""
    try:
        with using_threads(threads):
            return function(*arguments)
    except Exception as error:
        return _failure(error)


def _run_job(
    settings: Settings, fingerprint: str, stamps: Stamps, scheduler: str | None, own: list[Path]
) -> Entry:
    spread = None if scheduler is None else on_cluster(scheduler, None)
    read = dict(stamps)
    summary = execute(settings, spread=spread, stamps=read, own=own, returns_fields=False).summary
    also_read = {str(path): ledger.digest(path) for path in read if path not in stamps}
    if moved := changed(read):
        raise not_the_same(moved[0])
    outputs = {key: (str(path), ledger.digest(path)) for key, path in settings.outputs.items()}
    return Entry(fingerprint, outputs, Row.of("", summary), also_read=also_read)


def _verdicts(settings: Settings) -> list[Path]:
    return [path for key, path in settings.outputs.items() if key in VERDICT_KEYS]


class _Batch:
    def __init__(
        self, tasks: Sequence[Task], options: Options, report: Callable[[int, Row], None]
    ) -> None:
        self._tasks, self._options, self._report = tasks, options, report
        self._ledger = Ledger(options.folder)
        self._rows: dict[str, Row] = {}  # by the task's identity
        self._places = Counter(place(path) for task in tasks for path in task.outputs)
        self._inputs = {place(path) for task in tasks for path in task.inputs}
        self._ready = [(task, task.settings) for task in tasks if task.settings]
        # A single job on a cluster runs here, and sends its chunks there.
        self._jobs_go_to = options.scheduler if len(tasks) > 1 else None
        self._chunks_go_to = options.scheduler if len(tasks) == 1 else None
        self._jobs = options.jobs or max(thread_count() // (options.threads or 1), 1)

    def run(self) -> list[Row]:
        check_targets([self._ledger.path(self._tasks[0])], [])
        earlier = {task.identity: self._ledger.read(task) for task in self._tasks}
        for entry in filter(None, earlier.values()):
            with contextlib.suppress(OutputError):  # `_call` meets it again, for this job alone
                self._set_aside(entry.verdicts)
        for _, settings in self._ready:
            with contextlib.suppress(OutputError):
                self._set_aside(_verdicts(settings))
        for task in self._tasks:
            if task.settings is None:
                with contextlib.suppress(OutputError):
                    self._set_aside(task.verdicts)
                self._end(task, Row("", "ERROR", task.error))
        with self._runner() as runner:
            contents = self._look(runner)
            due = {}
            for task, settings in self._ready:
                found = [contents[origin] for origin in settings.loading.origins]
                try:
                    if call := self._call(task, settings, found, earlier[task.identity]):
                        due[task.identity] = task, settings, call
                except FeapostError as error:
                    self._end(task, _failure(error))
            threads = self._threads(len(due))
            progress(f"Running {len(due)} jobs")
            for key, answer in runner(
                (key, partial(_attempt, threads, call), stamps_of(settings.loading.paths))
                for key, (_, settings, call) in due.items()
            ):
                self._finish(*due[key][:2], answer)
        return ranked(self._rows[task.identity] for task in self._tasks)

    @contextlib.contextmanager
    def _runner(self) -> Iterator[Runner]:
        if self._jobs_go_to is None:
            with contextlib.closing(Workers(self._jobs)) as workers:
                yield lambda calls: workers.answers((key, call) for key, call, _ in calls)
        else:
            with contextlib.closing(Cluster(self._jobs_go_to)) as remote:
                yield partial(remote.answers, most=self._options.jobs)

    def _threads(self, calls: int) -> int:
        if self._jobs_go_to is not None:
            return self._options.threads or 1
        return self._options.threads or max(thread_count() // max(min(self._jobs, calls), 1), 1)

    def _look(self, runner: Runner) -> dict[Origin, Contents | Row]:
        """Each result once, however many jobs read it; in a worker, because a reader may crash."""
        origins = dict.fromkeys(o for _, each in self._ready for o in each.loading.origins)
        look = partial(_attempt, self._threads(len(origins)), ledger.contents_of)
        contents: dict[Origin, Contents | Row] = {}
        progress("Checking the inputs")
        for origin, answer in runner((o, partial(look, o), stamps_of(o.paths)) for o in origins):
            contents[origin] = _failure(answer) if isinstance(answer, Exception) else answer
            if isinstance(answer, Contents):
                self._inputs.update(map(place, answer.stamps))
                if moved := changed(answer.stamps):
                    contents[origin] = _failure(not_the_same(moved[0]))
            progress("Checking the inputs", len(contents) / len(origins))
        return contents

    def _call(
        self, task: Task, settings: Settings, found: list[Contents | Row], entry: Entry | None
    ) -> Call | None:
        """What runs the job. None if its end is known without that."""
        for path in task.outputs:
            if place(path) in self._inputs or self._places[place(path)] > 1:
                what = "an input" if place(path) in self._inputs else "another output"
                raise SettingsError(f"{path}: this output is also {what} of the batch. Rename it.")
        contents = [each for each in found if isinstance(each, Contents)]
        fingerprint = ledger.fingerprint(settings, contents)
        holds = entry and entry.fingerprint == fingerprint and not self._options.force
        if entry and holds and ledger.reinstate(entry):
            self._end(task, replace(entry.row, skipped=True))
            return None
        self._set_aside(_verdicts(settings))
        if failures := [each for each in found if isinstance(each, Row)]:
            self._end(task, failures[0])
            return None
        stamps = {path: stamp for each in contents for path, stamp in each.stamps.items()}
        # In the batch's own folder, what the job once wrote is its own, even if it is damaged.
        folder = os.path.realpath(self._options.folder)
        written = [Path(name) for name, _ in entry.outputs.values()] if entry else []
        own = [path for path in written if path.is_relative_to(folder)]
        return partial(_run_job, settings, fingerprint, stamps, self._chunks_go_to, own)

    def _finish(self, task: Task, settings: Settings, answer: Entry | Row | Exception) -> None:
        if isinstance(answer, Entry):
            warnings = [
                f"{path} was written by a worker, but is not here. Is its folder shared?"
                for path in task.outputs
                if not os.path.exists(path)
            ]
            try:
                self._ledger.write(task, answer)
            except OutputError as error:
                warnings.append(f"A rerun will not skip this job. {error}")
            row = replace(answer.row, warnings=answer.row.warnings + warnings)
        else:
            row = answer if isinstance(answer, Row) else _failure(answer)
            with contextlib.suppress(OutputError):  # it may have failed after writing them
                self._set_aside(_verdicts(settings))
            remove_drafts(task.outputs)
        self._end(task, row)

    def _set_aside(self, verdicts: Iterable[Path]) -> None:
        set_aside(path for path in verdicts if place(path) not in self._inputs)

    def _end(self, task: Task, row: Row) -> None:
        self._rows[task.identity] = replace(row, job=task.name)
        self._report(len(self._rows), self._rows[task.identity])


def run_batch(
    tasks: Sequence[Task],
    options: Options,
    tables: Mapping[Path, Callable[[Sequence[Row]], str]],
    report: Callable[[int, Row], None],
) -> list[Row]:
    """The ranked rows, also written as `tables`. `report` hears of each job's end, with a count."""
    if options.scheduler is not None:
        require_dask(options.scheduler)
    inputs = list(dict.fromkeys(path for task in tasks for path in task.inputs))
    check_outputs(tables, inputs)
    outputs = {place(path) for task in tasks for path in task.outputs}
    if taken := [path for path in tables if place(path) in outputs]:
        raise SettingsError(f"{taken[0]}: a job writes this file too. Give the table another name.")
    with verdicts_set_aside(tables, inputs):
        rows = _Batch(tasks, options, report).run()
        check_outputs(tables, inputs)  # a file may have appeared meanwhile
        write_all({path: write_text(render(rows)) for path, render in tables.items()})
    return rows
