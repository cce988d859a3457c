"""Large .frd files for the benchmarks, made of shifted copies of a small, real result."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Floats, Ints

_BLOCK = re.compile(rb"(?ms)^( -1.*?\n)(?= -3)")
_COUNTED_HEADER = re.compile(rb"(?m)^((?:    [23]C|  100C).{18})(.{12})")
_FIVE_DIGITS = np.frombuffer(b"".join(b"%05d" % n for n in range(10**5)), np.uint8).reshape(-1, 5)
_FIVE_WIDE = np.frombuffer(b"".join(b"%5d" % n for n in range(10**5)), np.uint8).reshape(-1, 5)


class Numbering(NamedTuple):
    """The node or element `i` of the source is `ids[i] + offsets[c]` in copy `c`."""

    ids: Ints
    offsets: Ints


def tile_frd(source: Path, target: Path, nodes: int, numbering: Numbering | None = None) -> int:
    """Write copies of the long-format ASCII `source` until they have about `nodes` nodes.

    The copies stand apart in a cubic lattice, so that coordinates keep most of their six digits,
    and every block is kept. Without `numbering`, the ids go on from copy to copy. Returns the
    number of nodes written.
    """
    # Headers and records alternate: nodes, elements, then the results.
    parts = _BLOCK.split(source.read_bytes())
    lines = parts[1].splitlines()
    points = np.array([[float(line[at : at + 12]) for at in (13, 25, 37)] for line in lines])
    node_step = max(int(line[3:13]) for line in lines)
    copies = max(round(nodes / len(lines)), 1)
    with target.open("wb") as file:
        for number, part in enumerate(parts):
            if number % 2 == 0:
                file.write(
                    _COUNTED_HEADER.sub(lambda m: m[1] + b"%12d" % (int(m[2]) * copies), part)
                )
                continue
            text = np.frombuffer(part, np.uint8).copy()
            places, ids, steps = _id_fields(part, node_step, elements=number == 3)
            fields = np.lib.stride_tricks.sliding_window_view(text, 10, writeable=True)
            lattice = _lattice(points, copies) if number == 1 else None
            for copy in range(copies):
                own = (
                    numbering.ids[ids] + numbering.offsets[copy]
                    if numbering
                    else ids + copy * steps
                )
                fields[places] = _ten_wide(own)
                if lattice is not None:
                    place = np.unravel_index(copy, (len(lattice),) * 3)
                    for axis, at in enumerate((13, 25, 37)):
                        columns = text.reshape(len(lines), -1)[:, at : at + 12]
                        columns[:] = lattice[place[axis], axis]
                file.write(text.data)
    return copies * len(lines)


def shifts_of(points: Floats, copies: int) -> Floats:
    """How far each copy stands from the source, (copies, 3)."""
    steps = _lattice_steps(points, copies)
    return steps[np.transpose(np.unravel_index(np.arange(copies), (len(steps),) * 3))]


def _lattice_steps(points: Floats, copies: int) -> Floats:
    return np.arange(np.ceil(copies ** (1 / 3))) * 1.25 * np.ptp(points, axis=0).max()


def _id_fields(records: bytes, node_step: int, elements: bool) -> tuple[Ints, Ints, Ints]:
    """Where each id of a block stands, its value, and what it grows by from copy to copy."""
    places, of_element, at = [], [], 0
    for line in records.splitlines(keepends=True):
        first = line.startswith(b" -1")
        count = 1 if first else len(line) // 10 if elements else 0
        places += range(at + 3, at + 3 + 10 * count, 10)
        of_element += [elements and first] * count
        at += len(line)
    ids = np.array([int(records[place : place + 10]) for place in places])
    return np.array(places), ids, np.where(of_element, ids[of_element].max(initial=0), node_step)


def _ten_wide(ids: Ints) -> Ints:
    high, low = np.divmod(ids, 10**5)
    short = (high == 0)[:, None]
    return np.hstack(
        [
            np.where(short, np.uint8(ord(" ")), _FIVE_WIDE.take(high, axis=0)),
            np.where(short, _FIVE_WIDE.take(low, axis=0), _FIVE_DIGITS.take(low, axis=0)),
        ]
    )


def _lattice(points: Floats, copies: int) -> Ints:
    """The printed coordinates at each lattice step, as characters (step, axis, node, 12)."""
    shifted = points.T + _lattice_steps(points, copies)[:, None, None]
    printed = b"".join(b"%12.5E" % value for value in shifted.ravel().tolist())
    return np.frombuffer(printed, np.uint8).reshape(*shifted.shape, 12)
