"""Seeded mutations of every kind of input. None may end in a signal, a hang or exit status 3.

    python -m benchmarks.mutations [COUNT [SEED [PART OF A NAME]]]

The commands run in forked workers under a memory cap. What fails is kept in `out/mutations`.
"""

import multiprocessing
import os
import random
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from click.testing import CliRunner

from feapost.cli import cli
from tests.readers.ansys import rst_writer
from tests.readers.nastran import op2_samples
from tests.readers.records import writers as records
from tests.readers.test_every_format import CUBES, HIGH, POINTS, WRITERS

MEMORY_CAP = 6 << 30  # bytes of address space, of which the libraries take about half
PATIENCE = 60  # seconds for one command
TESTS = Path(__file__).parents[1] / "tests"
RUN = ("--load-ratio", "-1", "-m", "steel-45", "--require", "1.5", "--threads", "1")
NUMBERS = [b"0", b"-1", b"1e308", b"nan", b"2000000000", b"9" * 30, b"1e-320", b"", b"65536"]
WORDS = [b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\0\0\0\x80", b"\0\0\xc0\x7f"]


@dataclass(frozen=True)
class Seed:
    name: str
    folder: Path
    victims: tuple[str, ...]  # the files, of which each mutation damages one
    arguments: tuple[str, ...]


def mutated(data: bytes, chance: random.Random) -> bytes:
    """One to three of: bytes changed, lost, added or copied; a number or word replaced; a cut."""
    for _ in range(chance.choice((1, 1, 2, 3))):
        at, size = chance.randrange(len(data) + 1), chance.choice((1, 1, 2, 4, 16, 200))
        kind = chance.randrange(8)
        if kind == 0:
            data = data[:at] + chance.randbytes(size) + data[at + size :]
        elif kind == 1:
            data = data[:at] + data[at + size :]
        elif kind == 2:
            data = data[:at] + chance.randbytes(size) + data[at:]
        elif kind == 3:
            data = data[:at] + data[at : at + size] * chance.choice((2, 3, 500)) + data[at + size :]
        elif kind == 4:
            data = data[: at & ~3] + chance.choice(WORDS) + data[(at & ~3) + 4 :]
        elif kind == 5 and chance.random() < 0.3:
            data = data[:at]
        elif kind == 6:
            lines = data.split(b"\n")
            line = lines.pop(chance.randrange(len(lines)))
            for _ in range(chance.randrange(3)):
                lines.insert(chance.randrange(len(lines) + 1), line)
            data = b"\n".join(lines)
        elif number := re.compile(rb"\d+").search(data, at):
            data = data[: number.start()] + chance.choice(NUMBERS) + data[number.end() :]
    return data


def seeds(root: Path) -> Iterator[Seed]:
    def folder(name: str, *copied: Path) -> Path:
        own = root / re.sub(r"\W+", "_", name)
        own.mkdir()
        for path in copied:
            (shutil.copytree if path.is_dir() else shutil.copyfile)(path, own / path.name)
        os.chdir(own)
        return own

    for name, write in WRITERS.items():
        own = folder(name)
        source = write("part", HIGH)
        if isinstance(source, dict):
            files = ", ".join(f'{key} = "{path}"' for key, path in source.items())
            Path("p.toml").write_text(f"[cases]\nmax = {{ {files} }}\n")
            yield Seed(name, own, tuple(source.values()), ("run", "p.toml", *RUN))
        else:
            heavy = ["part.h5"] if source.endswith(".xdmf") else []
            yield Seed(name, own, (source, *heavy), ("run", source, *RUN))
    own = folder("rst, packed")
    turned = rst_writer.Part(185, CUBES, HIGH[CUBES - 1], HIGH[CUBES - 1, :3], packing="windows")
    rst_writer.write_rst(Path("part.rst"), POINTS, [turned], sparse=True, modulus=2e5)
    yield Seed("rst, packed", own, ("part.rst",), ("run", "part.rst", *RUN))
    for name, write_record in records.WRITERS.items():
        own = folder(f"record {name}")
        write_record(Path(name))
        yield Seed(f"record {name}", own, (name,), ("inspect", name))
    traps, stored = TESTS / "traps", TESTS / "stored"
    for stem, selector in (("pert", 2), ("plastic", "last"), ("stripS4R", 1), ("ssd", 3)):
        files = [traps / "calculix" / f"{stem}.{suffix}" for suffix in ("frd", "inp")]
        arguments = ("run", f"{stem}.frd@{selector}", *RUN)
        yield Seed(f"{stem}.frd", folder(stem, *files), tuple(f.name for f in files), arguments)
    deck = traps / "calculix" / "cyc.inp"
    yield Seed("inp", folder("inp", deck), (deck.name,), ("inspect", deck.name))
    for name in ("transient_32", "polar_64"):
        own = folder(f"op2 {name}")
        written = op2_samples.sample(own, name)[0].name
        load = RUN[2:] if name.startswith("polar") else RUN
        yield Seed(f"op2 {name}", own, (written,), ("run", f"{written}@1", *load))
    solved = [traps / "nastran" / f"bar_and_strip.{suffix}" for suffix in ("op2", "bdf")]
    victims = tuple(path.name for path in solved)
    yield Seed("op2 of MYSTRAN", folder("mystran", *solved), victims, ("run", victims[0], *RUN))
    bulk = traps / "nastran" / "bracket.bdf"
    yield Seed("bdf", folder("bdf", bulk), (bulk.name,), ("inspect", bulk.name))
    for stem in ("skewed", "skewed_shells"):
        files = [traps / "nastran" / f"{stem}.{suffix}" for suffix in ("op2", "bdf")]
        arguments = ("run", f"{stem}.op2@1", *RUN)
        yield Seed(f"{stem}.op2", folder(stem, *files), tuple(f.name for f in files), arguments)
    blocks = folder("vtm", traps / "meshes" / "frames.vtm", traps / "meshes" / "frames")
    victims = ("frames.vtm", "frames/frames_0.vtu")
    yield Seed("vtm", blocks, victims, ("run", "frames.vtm@1", *RUN))
    report = traps / "tables" / "solid.rpt"
    yield Seed("rpt", folder("rpt", report), (report.name,), ("run", report.name, *RUN))
    assembly = [traps.parent / "readers/abaqus/assembly" / name for name in ("job.rpt", "job.inp")]
    victims = ("job.rpt", "job.inp")
    yield Seed("assembly", folder("assembly", *assembly), victims, ("run", "job.rpt", *RUN))
    for name in ("preload.toml", "thread.toml"):
        tables = [traps / "tables" / each for each in (name, "unit.csv", "max.csv", "min.csv")]
        yield Seed(name, folder(name, *tables), (name,), ("run", name, "--threads", "1"))
    for name in ("result_1.json", "result_1.vtu", "result_1.vtkhdf"):
        arguments = ("compare", str(stored / name), name, "--max-drop", "5", "--max-spot-drop", "5")
        yield Seed(name, folder(name, stored / name), (name,), arguments)


def _mutant(seed: Seed, key: str) -> tuple[Path, bytes]:
    chance = random.Random(key)
    victim = seed.folder / chance.choice(seed.victims)
    return victim, mutated(victim.read_bytes(), chance)


def _work(seed: Seed, keys: list[str], pipe) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    os.chdir(seed.folder)
    for key in keys:
        victim, damaged = _mutant(seed, key)
        sound = victim.read_bytes()
        victim.write_bytes(damaged)
        signal.alarm(PATIENCE)
        result = CliRunner().invoke(cli, seed.arguments)
        signal.alarm(0)
        victim.write_bytes(sound)
        escaped = not isinstance(result.exception, SystemExit | None)
        pipe.send((3 if escaped else result.exit_code, result.output[-300:]))


def outcomes(seed: Seed, keys: list[str]) -> Iterator[tuple[str, int, str]]:
    """Each key's exit status, negative for a signal, and the end of its output."""
    sound = {name: (seed.folder / name).read_bytes() for name in seed.victims}
    context, done = multiprocessing.get_context("fork"), 0
    while done < len(keys):
        ours, theirs = context.Pipe(False)
        worker = context.Process(target=_work, args=(seed, keys[done:], theirs))
        worker.start()
        theirs.close()
        try:
            while done < len(keys):
                yield keys[done], *ours.recv()
                done += 1
        except EOFError:
            worker.join()
            for name, data in sound.items():
                (seed.folder / name).write_bytes(data)
            yield keys[done], -abs(worker.exitcode or 1), "the process died"
            done += 1
        worker.join()


def _seconds(seed: Seed) -> float:
    """Of the sound input, once its modules and kernels are loaded."""
    os.chdir(seed.folder)
    for _ in range(2):
        start = time.perf_counter()
        result = CliRunner().invoke(cli, seed.arguments)
    if result.exit_code not in (0, 1):
        raise AssertionError(f"{seed.name} is refused even when sound: {result.output}")
    return time.perf_counter() - start


def main(count: int = 200_000, first: int = 0, only: str = "") -> bool:
    """Every kind of input gets the same time, so the quick ones get more mutations."""
    kept, total = Path("out/mutations").absolute(), Counter[int]()
    with tempfile.TemporaryDirectory() as root:
        rates = {s: 1 / _seconds(s) for s in list(seeds(Path(root))) if only in s.name}
        for seed, rate in rates.items():
            share = -int(-count * rate // sum(rates.values()))
            keys, found = [f"{first} {seed.name} {k}" for k in range(share)], Counter[int]()
            for key, status, output in outcomes(seed, keys):
                found[status] += 1
                if status not in (0, 1, 2):
                    victim, damaged = _mutant(seed, key)
                    copy = kept / re.sub(r"\W+", "_", key)
                    shutil.copytree(seed.folder, copy, dirs_exist_ok=True)
                    (copy / victim.relative_to(seed.folder)).write_bytes(damaged)
                    print(f"FAULT {status} in {copy}: {' '.join(seed.arguments)}: {output!r}")
            print(f"{seed.name}: {dict(sorted(found.items()))}", flush=True)
            total += found
        os.chdir(Path(root).parent)
    print(f"{total.total()} mutations, by exit status: {dict(sorted(total.items()))}")
    return set(total) <= {0, 1, 2}


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:3]), *sys.argv[3:4]))
