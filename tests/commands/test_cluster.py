"""On a real scheduler and worker processes, which these tests start on 127.0.0.1."""

import contextlib
import mmap
import os
import socket
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from benchmarks.distributed import Loopback
from feapost.assessment.mesh_assessor import MeshAssessor
from feapost.commands.cluster.chunks import on_cluster
from feapost.commands.cluster.scheduler import Cluster, ClusterError
from feapost.commands.run import execute, for_assessment
from feapost.loads.assembly import assemble_loads
from feapost.model.errors import InputError
from feapost.runtime import spill
from feapost.runtime.stamps import stamps_of
from feapost.settings.pipeline import load_settings
from tests.cli.batches import batch, column, factors, model, trouble, until
from tests.support import STEEL, STEEL_TOML, command, refusal, tension, write_csv

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

OVER = ("--over", "runs/*.frd", "-m", "steel.toml")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("steel.toml").write_text(STEEL_TOML)
    return tmp_path


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """A cluster that always has one worker. A test may add another, and kill that."""
    with contextlib.closing(Loopback(tmp_path_factory.mktemp("dask"))) as cluster:
        cluster.worker()
        yield cluster


def impatient(seconds=1):
    return dask.config.set({"distributed.comm.timeouts.connect": f"{seconds}s"})


def waiting_for_workers(seconds):
    return dask.config.set({"distributed.scheduler.no-workers-timeout": f"{seconds}s"})


@contextlib.contextmanager
def empty_cluster():
    """Its workers are threads of this process, which start quickly."""
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
    ) as cluster:
        yield cluster


@pytest.fixture
def adaptive():
    with empty_cluster() as cluster, waiting_for_workers(60):
        cluster.adapt(minimum=0, maximum=2, interval="50ms", wait_count=2)
        yield cluster


def until_empty(cluster):
    until(lambda: not cluster.scheduler.workers)


def reversed_load(result):
    return load_settings(None, {"cases": {"max": result, "load_ratio": -1}, "material": STEEL})


@pytest.mark.parametrize("output", [{"vtu": "a.vtu"}, {"summary": "a.json"}])
def test_a_large_models_chunks_are_gathered_on_disk(shared, samples, monkeypatch, output):
    tables = {"cases": {"all": [str(samples / "shaft" / "shaft.frd")]}, "output": output}
    settings = load_settings(None, tables, "steel-45")
    (path,) = settings.outputs.values()
    execute(settings)
    written = path.read_bytes()
    monkeypatch.setattr(spill, "LEAST_ROWS", 2)
    outcome = execute(settings, spread=on_cluster(shared.address, 500), returns_fields=False)
    assert isinstance(outcome.fields["birger_mean"].base, mmap.mmap)
    assert path.read_bytes() == written


def test_chunks_give_the_local_bits_though_a_worker_is_killed(shared, samples, monkeypatch):
    command("convert", samples / "shaft" / "shaft.frd", "-o", "shaft.h5")
    tables = {
        "cases": {"all": ["shaft.h5"]},
        "gost": {"roughness_rz": 6.3, "gradient": "mesh", "diameter": 100},
        "region": [{"set": "FILLET", "gost": {"roughness_rz": 1.6}}],
    }
    settings = load_settings(None, tables, "steel-45")
    local = execute(settings)
    written = settings.outputs["vtu"].read_bytes()
    victim = shared.worker()

    def kill_midway(stage, fraction=None):
        if fraction and fraction > 0.5:
            victim.kill()

    monkeypatch.setattr("feapost.commands.cluster.chunks.progress", kill_midway)
    spread = execute(settings, spread=on_cluster(shared.address, 97))
    assert victim.poll() is not None
    assert list(spread.fields) == list(local.fields)
    for name, values in local.fields.items():
        assert spread.fields[name].tobytes() == values.tobytes(), name
    assert spread.summary == local.summary
    assert settings.outputs["vtu"].read_bytes() == written


def test_a_history_gives_the_local_lives(shared, samples):
    axle = samples / "axle"
    tables = {
        "loads": {"up": f"{axle}/axle.frd@1", "brake": f"{axle}/axle.frd@3"},
        "history": {"file": f"{axle}/track.csv", "channels": {"up": "Fz", "brake": "Brake"}},
    }
    settings = load_settings(None, tables, "steel-45")
    local, spread = execute(settings), execute(settings, spread=on_cluster(shared.address, 1000))
    assert spread.summary.life == local.summary.life
    assert spread.summary.hot_spots == local.summary.hot_spots


def test_a_batch_gives_the_local_table_though_a_worker_is_killed(shared, folder):
    for number in range(1, 7):
        model(f"runs/{number}/slow.frd", 40 * number)
    Path("runs/0").mkdir()
    Path("runs/0/slow.frd").write_text("not a result")
    arguments = ("--over", "runs/*/slow.frd", "-m", "steel.toml", "--require", "1.4")
    local = batch(*arguments, status=2)
    written = {path: path.read_bytes() for path in Path("feapost-batch").glob("*/*")}

    (folder / "hold").touch()
    victim = shared.worker(**trouble(folder))
    killer = threading.Thread(target=lambda: (until((folder / "hold").read_text), victim.kill()))
    killer.start()
    assert batch(*arguments, "--force", "--scheduler", shared.address, status=2) == local
    killer.join()
    assert victim.poll() is not None
    assert {path: path.read_bytes() for path in Path("feapost-batch").glob("*/*")} == written
    again = batch(*arguments, "--scheduler", shared.address, status=2)
    assert list(column(again, "skipped").values()) == ["no"] + ["yes"] * 6


def test_a_single_job_spreads_its_chunks_and_sees_a_changed_input(shared):
    model("runs/a.frd", 100)
    assert factors(batch(*OVER, "--scheduler", shared.address)) == {"runs/a.frd": 3}
    before = os.stat("runs/a.frd")
    model("runs/a.frd", 200)
    os.utime("runs/a.frd", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert factors(batch(*OVER, "--scheduler", shared.address)) == {"runs/a.frd": 1.5}


def test_an_input_that_changes_under_a_workers_job(shared):
    write_csv("a.csv", [1, 2], tension([100, 50]))
    settings = reversed_load("a.csv")
    assessor = MeshAssessor(assemble_loads(settings.loading), for_assessment(settings))
    spread = on_cluster(shared.address)
    spread(assessor, "amplitudes", None)
    write_csv("a.csv", [1, 2], tension([200, 50]))
    with pytest.raises(InputError, match="changed during the run"):
        spread(assessor, "fields", None)
    write_csv("a.csv", [1, 3], tension([200, 50]))
    with pytest.raises(InputError, match="changed during the run"):
        on_cluster(shared.address)(assessor, "fields", None)


def test_our_errors_come_back_as_themselves(shared):
    write_csv("a.csv", np.arange(1, 9), tension([1, 1, 1, 2e8, 1, 1, 3e8, 1]))
    with pytest.raises(InputError) as local:
        execute(reversed_load("a.csv"), chunk_size=2)
    with pytest.raises(InputError) as remote:
        execute(reversed_load("a.csv"), spread=on_cluster(shared.address, 2))
    assert str(remote.value) == str(local.value)
    assert "node 4" in str(remote.value)


def test_a_worker_without_the_files(shared):
    stamps = stamps_of([model("only-here.frd", 100)])  # relative, so not in the worker's folder
    with (
        contextlib.closing(Cluster(shared.address)) as cluster,
        pytest.raises(ClusterError, match=r"worker tcp://127\S+ does not see only-here.frd"),
    ):
        list(cluster.answers([(1, os.getpid, stamps)]))


def test_a_worker_with_another_version(shared, monkeypatch):
    monkeypatch.setattr("feapost.commands.cluster.scheduler.__version__", "99")
    model("a.frd", 100)
    message = refusal("run", "a.frd", "-m", "steel.toml", "--scheduler", shared.address)
    assert "and this is 99. Install the same version" in message


def test_a_job_that_kills_its_workers_and_then_a_cluster_that_is_gone(folder, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    for name in ("crash", "fine", "good"):
        model(f"runs/{name}.frd", 100)
    with contextlib.closing(Loopback(folder)) as cluster:
        arguments = (*OVER, "--scheduler", cluster.address)
        environment = trouble(folder)
        for _ in range(3):
            cluster.worker(**environment)
        rows = batch(*arguments, status=3)
        assert list(column(rows, "verdict").values()) == ["FAULT", "NO GATE", "NO GATE"]
        assert "worker that took this work died" in rows["runs/crash.frd"]["message"]

        for process in cluster.processes[1:]:
            process.kill()
        with waiting_for_workers(1):
            assert "has had no worker" in refusal("batch", *arguments, "--csv", "table.csv")
        assert not Path("table.csv").exists()

        monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__NO_WORKERS_TIMEOUT", "1s")
        rows = batch("--over", "runs/fine.frd", *arguments[2:], "--force", status=2)
        assert "has had no worker" in rows["runs/fine.frd"]["message"]  # for its chunks

        threading.Timer(0.5, cluster.scheduler.kill).start()
        with impatient(2):
            assert "does not answer" in refusal("batch", *arguments)


def test_a_cluster_that_scales_from_zero_before_each_stage(adaptive, samples):
    tables = {
        "cases": {"all": [str(samples / "shaft" / "shaft.frd")]},
        "gost": {"roughness_rz": 6.3, "gradient": "mesh", "diameter": 100},
    }
    settings, stages = load_settings(None, tables, "steel-45"), []
    spread = on_cluster(adaptive.scheduler_address, 2000)

    def from_zero(assessor, stage, gradient):
        until_empty(adaptive)
        stages.append(stage)
        return spread(assessor, stage, gradient)

    assert execute(settings, spread=from_zero).summary == execute(settings).summary
    assert stages == ["amplitudes", "fields"]


def test_the_commands_start_a_cluster_from_zero(adaptive):
    model("runs/a.frd", 100)
    there = ("--scheduler", adaptive.scheduler_address)
    command("run", "runs/a.frd", "-m", "steel.toml", "-o", "a.vtu", *there)
    until_empty(adaptive)
    assert factors(batch(*OVER, *there)) == {"runs/a.frd": 3}  # as chunks
    until_empty(adaptive)
    model("runs/b.frd", 200)
    assert factors(batch(*OVER, *there)) == {"runs/a.frd": 3, "runs/b.frd": 1.5}


def test_a_worker_that_comes_after_all_had_left_is_checked_too(adaptive, monkeypatch):
    stamps = stamps_of([model("a.frd", 100)])
    with contextlib.closing(Cluster(adaptive.scheduler_address)) as cluster:
        answers = cluster.answers([(key, os.getpid, stamps) for key in range(3)], most=1)
        for key in range(2):
            assert next(answers) == (key, os.getpid())
            until_empty(adaptive)
        Path("a.frd").unlink()
        with pytest.raises(ClusterError, match=r"worker tcp://127\S+ does not see a.frd"):
            next(answers)
        until_empty(adaptive)
        monkeypatch.setattr("feapost.commands.cluster.scheduler.__version__", "99")
        with pytest.raises(ClusterError, match="and this is 99"):
            list(cluster.answers([(1, os.getpid, {})]))


def test_a_worker_may_take_longer_than_the_scheduler_and_the_wait_is_told(caplog):
    with (
        empty_cluster() as late,
        impatient(),
        contextlib.closing(Cluster(late.scheduler_address)) as cluster,
    ):
        queue = threading.Thread(
            target=lambda: (until(lambda: "has had no worker" in caplog.text), late.scale(1))
        )
        queue.start()
        assert list(cluster.answers([(1, os.getpid, {})])) == [(1, os.getpid())]
        queue.join()
    assert "has had no worker for" in caplog.text
    assert "waits there for up to 30 min" in caplog.text


def test_a_scheduler_with_its_own_limit_on_the_wait():
    model("a.frd", 100)
    with contextlib.ExitStack() as stack:
        with waiting_for_workers(0.3):
            address = stack.enter_context(empty_cluster()).scheduler_address
        message = refusal("run", "a.frd", "-m", "steel.toml", "--scheduler", address)
    assert "has had no worker" in message


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer(listening):
    model("a.frd", 100)
    with socket.socket() as reserved, impatient():
        reserved.bind(("127.0.0.1", 0))
        if listening:
            reserved.listen()
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        message = refusal("run", "a.frd", "-m", "steel.toml", "--scheduler", address)
    assert f"{address} does not answer" in message


def test_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[dask]"' in refusal("batch", *OVER, "--scheduler", "unused")
