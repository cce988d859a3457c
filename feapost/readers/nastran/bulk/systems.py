"""Nastran's coordinate systems, and the place of each grid in the basic one."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError
from feapost.model.mesh import rows_of


@frozen(eq=False)
class System:
    kind: str  # "R", "C" (r, θ, z) or "S" (r, θ from z, φ), with angles in degrees
    origin: Floats  # (3,), in the basic system
    axes: Floats  # (3, 3): the rows are its x, y and z, in the basic system

    def to_basic(self, coordinates: Floats) -> Floats:
        a, b, c = coordinates.T
        if self.kind == "C":
            a, b = a * np.cos(np.radians(b)), a * np.sin(np.radians(b))
        elif self.kind == "S":
            across, turn = a * np.sin(np.radians(b)), np.radians(c)
            a, b, c = across * np.cos(turn), across * np.sin(turn), a * np.cos(np.radians(b))
        return np.asarray(self.origin + np.stack([a, b, c], axis=1) @ self.axes)


BASIC = System("R", np.zeros(3), np.eye(3))


class Definition(NamedTuple):
    """A system by its origin, a point on its z axis and one in its xz plane."""

    kind: str
    reference: int = 0  # of a CORD2x: the system in which `points` are given
    points: tuple[float, ...] = ()  # of a CORD2x: nine coordinates
    grids: tuple[int, ...] = ()  # of a CORD1x: three grids


def place(
    path: Path, definitions: dict[int, Definition], ids: Ints, given_in: Ints, coordinates: Floats
) -> tuple[Floats, dict[int, System]]:
    """The grids in the basic system, and every system that can be worked out."""
    systems = {0: BASIC}
    corners = np.array([d.grids or (0, 0, 0) for d in definitions.values()], np.int64)
    rows = dict(zip(definitions, rows_of(ids, corners.reshape(-1, 3)), strict=True))
    needs = {
        number: set(given_in[rows[number]].tolist()) if d.grids else {d.reference}
        for number, d in definitions.items()
        if number and (not d.grids or rows[number].min() >= 0)
    }
    waiting: dict[int, list[int]] = {}
    for number, others in needs.items():
        for other in others:
            waiting.setdefault(other, []).append(number)
    done = [0]
    for known in done:
        for number in waiting.get(known, ()):
            needs[number].remove(known)
            if needs[number]:
                continue
            d = definitions[number]
            if d.grids:
                at = [systems[given_in[row]].to_basic(coordinates[[row]]) for row in rows[number]]
            else:
                at = [systems[d.reference].to_basic(np.reshape(d.points, (3, 3)))]
            if system := _through(d.kind, np.concatenate(at)):
                systems[number] = system
                done.append(number)
    points = coordinates.copy()
    local = np.flatnonzero(given_in)
    for number, members in groups(given_in[local]).items():
        if number not in systems:
            cause = (
                "is defined in a circle, by something that is missing, or by points on one line"
                if number in definitions
                else "no CORD1R, CORD1C, CORD1S, CORD2R, CORD2C or CORD2S defines"
            )
            raise InputError(
                f"{path}: GRID {ids[local[members[0]]]} is given in coordinate system {number}, "
                f"which {cause}. Use the complete model that was solved."
            )
        points[local[members]] = systems[number].to_basic(coordinates[local[members]])
    return points, systems


def groups(numbers: Ints) -> dict[int, Ints]:
    """The places at which each number stands."""
    order = np.argsort(numbers, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
    return {int(numbers[part[0]]): part for part in parts if len(part)}


def _through(kind: str, points: Floats) -> System | None:
    z, in_plane = points[1] - points[0], points[2] - points[0]
    y = np.cross(z, in_plane)
    if not np.linalg.norm(y) > 1e-12 * np.linalg.norm(z) * np.linalg.norm(in_plane):
        return None
    y, z = y / np.linalg.norm(y), z / np.linalg.norm(z)
    return System(kind, points[0], np.stack([np.cross(y, z), y, z]))
