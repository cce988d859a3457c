"""The increments and modes of a results file, found without parsing their values."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.model.errors import InputError
from feapost.readers.abaqus.fil.words import REAL, Words

# By the procedure's key in the record that starts an increment.
_ANALYSES = {
    **dict.fromkeys((1, 2, 4, 5, 21, 22, 61, 62, 63, 64, 65, 71, 72, 73), "static"),
    **dict.fromkeys((11, 12, 13, 17, 74, 92), "dynamic"),
    **dict.fromkeys((93, 95), "harmonic"),
    41: "modal",
    42: "buckling",
}
UNSIGNED = {91: "a response spectrum", 94: "a random response"}
CREEPING = (21, 22)

_OPENING = re.compile(rb"\*I (?:1\d|2\d\d)I 4(2000|1980)(?=[DI])")
_STRESS = re.compile(rb"\*I (?:1\d|2\d\d)I 211D")
_END = re.compile(rb"I 42001\s*\Z")


@frozen
class Frame:
    """The records start:stop of the text: an increment, or one mode of it."""

    start: int
    stop: int
    procedure: int
    step: int
    increment: int
    time: float  # the total time, a frequency or a buckling factor
    step_time: float | None  # None in a Riks step, which ends where it will
    perturbation: bool
    title: str
    has_stress: bool = False

    @property
    def analysis(self) -> str:
        return _ANALYSES.get(self.procedure, "")


def find_frames(path: Path, text: bytes) -> tuple[int, list[Frame]]:
    """Where the model's records end, and the frames after them."""
    if not _END.search(text[-4096:].rstrip() or text.rstrip()[-16:]):
        raise InputError(
            f"{path}: the file ends within an increment. Wait until the job has finished, or copy "
            "the file again."
        )
    openings = list(_OPENING.finditer(text))
    starts = [*(found.start() for found in openings), len(text)]
    frames: list[Frame] = []
    first = np.array([0])
    for found, start, stop in zip(openings, starts, starts[1:], strict=False):
        if found[1] == b"2000":
            # Its title may hold a star, so the record is cut by its length.
            words = Words.parse(path, text, start, _after_title(text, start, stop))
            total, step_time = words.table(first, 0, 2, REAL)[0].tolist()
            procedure, step, increment, linear = words.integers(first, 4, 8)[0].tolist()
            factor, frequency = words.table(first, 8, 10, REAL)[0].tolist()
            time = frequency if _ANALYSES.get(procedure) == "harmonic" else total
            known = (procedure, step, increment, time, None if factor else step_time, bool(linear))
            frame = Frame(start, stop, *known, words.phrase(0, 11))
        else:
            words = Words.parse(path, text, start, text.find(b"*", start + 1, stop) % (stop + 1))
            if not frames:
                raise words.error("a mode stands before the first increment")
            value, frame = float(words.table(first, 1, 2, REAL)[0, 0]), frames[-1]
            if frame.analysis != "buckling":
                frame, value = replace(frame, procedure=41), math.sqrt(max(value, 0)) / math.tau
            mode = int(words.integers(first, 0, 1)[0, 0])
            frame = replace(frame, start=start, stop=stop, increment=mode, time=value)
        frames.append(replace(frame, has_stress=bool(_STRESS.search(text, start, stop))))
    return starts[0], frames


def _after_title(text: bytes, start: int, stop: int) -> int:
    found = re.compile(rb"[^A]*(?:A.{8})*", re.S).match(text, start, stop)
    return found.end() if found else stop
