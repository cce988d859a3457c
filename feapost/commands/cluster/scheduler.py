"""The connection to a Dask scheduler whose workers share our file system."""

import asyncio
import importlib.util
import pickle
import threading
import time
import uuid
from collections.abc import Awaitable, Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import suppress
from typing import Any

from feapost._version import __version__
from feapost.model.errors import FeapostError, SettingsError
from feapost.runtime.progress import log, progress
from feapost.runtime.stamps import Stamps

_SECONDS_TO_TIDY = 2
_SECONDS_WITHOUT_A_WORKER = 1800  # a batch system's queue may take long
_SECONDS_BETWEEN_REMINDERS = 300
_BACKLOG = 16  # calls that wait for a worker: an adaptive cluster starts and grows by them
_WAIT_LONGER = "DASK_DISTRIBUTED__SCHEDULER__NO_WORKERS_TIMEOUT=8h"

Request = tuple[Any, Callable[[], Any], Stamps]  # a key, a call, and the files that it needs


class ClusterError(FeapostError):
    """A scheduler or a worker that cannot do the work."""


class WorkerLost(ClusterError):
    """Stands for the answer of a call whose worker died each time."""


def require_dask(address: str) -> None:
    if not address.strip():  # Dask would start a cluster of its own
        raise SettingsError("--scheduler is empty. Give an address such as tcp://10.0.0.5:8786.")
    if importlib.util.find_spec("distributed") is None:
        raise SettingsError(
            "--scheduler needs Dask distributed, which is not installed. "
            'In the feapost checkout, run: pip install ".[dask]"'
        )


def _entry_point() -> Callable[[str, bytes], tuple[str, Any]]:
    """A local function travels as code. So the scheduler needs no feapost, and a worker can say
    which version it has before it unpacks anything of ours. Every call checks its worker, which
    may have joined a moment ago."""

    def feapost_task(version: str, packed: bytes) -> tuple[str, Any]:
        worker = importlib.import_module("distributed").get_worker().address
        try:
            found = f"feapost {importlib.import_module('feapost._version').__version__}"
        except ImportError:
            found = "no feapost"
        if found != f"feapost {version}":
            advice = "Install the same version there."
            return f"The worker {worker} has {found}, and this is {version}. {advice}", None
        call, files = pickle.loads(packed)
        if missing := [path for path in files if not path.exists()]:
            return (
                f"The worker {worker} does not see {missing[0]}. Every worker needs the files at "
                "the same paths, on a shared file system."
            ), None
        return "", call()

    return feapost_task


def _spoken(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


class Cluster:
    """A connection on which nothing waits for ever.

    Its patience with the scheduler is Dask's connect timeout. A worker may take much longer.
    """

    def __init__(self, address: str) -> None:
        require_dask(address)
        import dask.config
        import dask.utils
        from distributed import Client

        self._address = address
        self._patience = dask.utils.parse_timedelta(
            dask.config.get("distributed.comm.timeouts.connect")
        )
        limit = dask.config.get("distributed.scheduler.no-workers-timeout", None)
        self._longest_wait = dask.utils.parse_timedelta(limit) or max(
            self._patience, _SECONDS_WITHOUT_A_WORKER
        )
        self._threads, self._checked, self._staffed, self._reminders = 0, 0.0, 0.0, 0
        self._client: Any = None

        async def connect() -> None:
            self._client = Client(
                address, timeout=self._patience, set_as_default=False, asynchronous=True
            )
            await self._client

        # Dask's blocking client would wait for ever on a port that accepts and then says nothing.
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._serve, daemon=True).start()
        progress(f"Connecting to {address}")
        try:
            self._ask(connect)
        except BaseException:
            self.close()
            raise

    def _serve(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop):  # cancels what is left at the end
            self._loop.run_forever()

    def close(self) -> None:
        with suppress(Exception):
            self._start(lambda: self._client.close()).result(_SECONDS_TO_TIDY)
        self._loop.call_soon_threadsafe(self._loop.stop)

    def _silent(self, why: str = "the connection was lost") -> ClusterError:
        return ClusterError(
            f"The scheduler at {self._address} does not answer ({why}). "
            "Check the address, and that `dask scheduler` runs there."
        )

    def _start(self, work: Callable[[], Awaitable[Any]]) -> Future[Any]:
        """On the client's own thread, so that this one stays free to keep watch."""

        async def awaited() -> Any:
            return await work()

        return asyncio.run_coroutine_threadsafe(awaited(), self._loop)

    def _ask(self, work: Callable[[], Awaitable[Any]]) -> Any:
        try:
            return self._start(work).result(self._patience)
        except Exception as error:
            raise self._silent(str(error) or "timed out") from None

    def _watch(self) -> None:
        """Count the workers' threads. Workers may come and go, but not all stay away."""
        if self._threads and time.monotonic() < self._checked + 1:
            return
        workers = self._ask(lambda: self._client.scheduler.ncores())
        self._threads, self._checked = sum(workers.values()), time.monotonic()
        waited = self._checked - self._staffed
        if self._threads:
            self._staffed, self._reminders = self._checked, 0
        elif waited > self._longest_wait:
            raise self._unstaffed()
        elif waited > self._patience + self._reminders * _SECONDS_BETWEEN_REMINDERS:
            self._reminders += 1
            log.warning(
                f"The scheduler at {self._address} has had no worker for {_spoken(waited)}. "
                f"The work waits there for up to {_spoken(self._longest_wait)}. Unless the cluster "
                f"starts its own workers, start one with `dask worker {self._address}`."
            )
        elif not self._reminders:
            progress("Waiting for a worker")

    def _unstaffed(self) -> ClusterError:
        return ClusterError(
            f"The scheduler at {self._address} has had no worker for "
            f"{_spoken(time.monotonic() - self._staffed)}. Start one with "
            f"`dask worker {self._address}`. If they wait in a queue, set {_WAIT_LONGER}: here, "
            "and for the scheduler if it has a limit of its own."
        )

    def _submit(self, request: Request) -> Future[Any]:
        _, call, stamps = request
        packed = pickle.dumps((call, [path for path, stamp in stamps.items() if stamp]))

        async def outcome() -> Any:
            key = f"feapost-{uuid.uuid4().hex}"
            task = self._client.submit(_entry_point(), __version__, packed, key=key)
            try:
                refusal, answer = await self._client.gather(task)
                if refusal:
                    raise ClusterError(refusal)
                return answer
            finally:
                task.release()

        return self._start(outcome)

    def answers(
        self, requests: Iterable[Request], most: int | None = None
    ) -> Iterator[tuple[Any, Any]]:
        """Each key with what its call returned, or with a `WorkerLost`, as soon as it is known.

        Two calls for each of the cluster's threads are under way, and a backlog. That bounds the
        memory.
        """
        suspects = []
        for request, answer in self._stream(iter(requests), most):
            if isinstance(answer, WorkerLost):
                suspects.append(request)
            else:
                yield request[0], answer
        # Dask blames every call of a worker that dies. Alone, only the guilty one fails again.
        for request, answer in self._stream(iter(suspects), 1):
            yield request[0], answer

    def _stream(self, waiting: Iterator[Request], most: int | None) -> Iterator[tuple[Any, Any]]:
        from distributed import KilledWorker
        from distributed.scheduler import NoValidWorkerError, NoWorkerError

        self._staffed, self._reminders = time.monotonic(), 0
        running: dict[Future[Any], Request] = {}
        request = next(waiting, None)
        while request or running:
            self._watch()
            while request and len(running) < (most or 2 * self._threads + _BACKLOG):
                running[self._submit(request)] = request
                request = next(waiting, None)
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                try:
                    answer = future.result()
                except KilledWorker:
                    answer = WorkerLost("Every worker that took this work died.")
                except (NoWorkerError, NoValidWorkerError):  # the scheduler's own limit
                    raise self._unstaffed() from None
                except (CancelledError, OSError):
                    raise self._silent() from None
                except Exception:
                    if self._client.status != "running":
                        raise self._silent() from None
                    raise
                yield running.pop(future), answer

    def on_every_worker(self, function: Callable[..., object], *arguments: object) -> None:
        """Housekeeping: a failure is of no consequence."""
        with suppress(Exception):
            self._start(lambda: self._client.run(function, *arguments)).result(_SECONDS_TO_TIDY)
