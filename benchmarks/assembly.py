"""An assembly as CalculiX's users have them, solved and then tiled, with its deck.

One tile is the sample shaft in quadratic tetrahedra, and a waisted pin in quadratic bricks round a
core of wedges. Each part's ids begin at a round number and have small gaps, and the deck lists them
in no order. It needs ccx and gmsh.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.tiling import Numbering, shifts_of, tile_frd
from feapost.model.arrays import Floats, Ints
from sample_meshes.make import shaft
from sample_meshes.make.calculix import POISSON, YOUNG, run_ccx

PART_STEP = 50_000  # between the first ids of two parts

_RINGS, _SECTORS, _LAYERS = 3, 12, 20
_RADIUS, _WAIST, _LENGTH = 20.0, 12.0, 160.0
_PIN_FORCES = ((0.0, 900.0, 20_000.0), (0.0, -900.0, 0.0))  # N, by step
# Half steps in radius and angle: the corners of a cell's base, and the middles of its edges.
_BASES = {
    "C3D15": ([(0, 0), (2, 0), (2, 2)], [(1, 0), (2, 1), (1, 2)]),
    "C3D20R": ([(0, 0), (2, 0), (2, 2), (0, 2)], [(1, 0), (2, 1), (1, 2), (0, 1)]),
}


@dataclass(frozen=True, eq=False)
class Part:
    """Nodes are rows of `points`."""

    name: str
    points: Floats
    cells: list[tuple[str, list[int]]]  # the type and the nodes
    node_sets: dict[str, Ints]
    held: dict[str, str]  # a node set to its first and last fixed direction
    forces: list[Floats]  # (n, 3) a step
    node_ids: Ints | None = None
    cell_ids: Ints | None = None


def write_assembly(target: Path, nodes: int, *, ascending: bool = True) -> int:
    """Write a .frd of about `nodes` nodes and its .inp; return the number of nodes.

    CalculiX writes ids in ascending order. Without `ascending` they follow no order, within the
    parts and between them, as converters from other solvers leave them.
    """
    random = np.random.default_rng(1)
    parts = [_numbered(part, k * PART_STEP, random) for k, part in enumerate((_shaft(), _pin()))]
    solved = target.with_name(f"{target.stem}_tile.frd")
    solved.write_bytes(run_ccx("".join(_deck(parts)), "tile"))

    copies = max(round(nodes / sum(len(part.points) for part in parts)), 1)
    step = len(parts) * PART_STEP
    new_ids, offsets = np.arange(step), np.arange(copies) * step
    if not ascending:
        random.shuffle(offsets)
        for part in parts:
            used = np.union1d(part.node_ids, part.cell_ids)
            new_ids[used] = random.permutation(used)
    count = tile_frd(solved, target, nodes, Numbering(new_ids, offsets))
    solved.unlink()

    shifts = shifts_of(np.concatenate([part.points for part in parts]), copies)
    tiled = [
        replace(
            part,
            name=f"{part.name}{copy + 1}",
            points=part.points + shifts[copy],
            node_ids=new_ids[part.node_ids] + offsets[copy],
            cell_ids=new_ids[part.cell_ids] + offsets[copy],
        )
        for copy in range(copies)
        for part in parts
    ]
    with target.with_suffix(".inp").open("w") as file:
        file.writelines(_deck(tiled))
    return count


def _shaft() -> Part:
    model = shaft.model(shaft.FILLET, shaft.SIZE, text_result=True)
    return Part(
        "SHAFT",
        model.grid.points,
        [(model.element, nodes) for nodes in model.grid.cells.tolist()],
        {name: np.flatnonzero(members) for name, members in model.node_sets.items()},
        {name: f"{'xyz'.index(axes[0]) + 1},3" for name, axes in model.held.items()},
        list(model.steps.values()),
    )


def _pin() -> Part:
    """Clamped at one end, and bent and pulled at the other."""
    rows: dict[tuple[int, int, int], int] = {}

    def row(radius: int, angle: int, height: int) -> int:
        return rows.setdefault((radius, angle % (2 * _SECTORS) * (radius > 0), height), len(rows))

    cells = []
    for layer, sector, ring in np.ndindex(_LAYERS, _SECTORS, _RINGS):
        kind = "C3D20R" if ring else "C3D15"
        corners, middles = _BASES[kind]
        levels = (corners, 0), (corners, 2), (middles, 0), (middles, 2), (corners, 1)
        places = [(i, j, k) for base, k in levels for i, j in base]
        cells.append(
            (kind, [row(2 * ring + i, 2 * sector + j, 2 * layer + k) for i, j, k in places])
        )

    out, round_, along = (np.array(list(rows)) / (2 * _RINGS, 2 * _SECTORS, 2 * _LAYERS)).T
    radius = out * (_RADIUS - (_RADIUS - _WAIST) * np.sin(np.pi * along) ** 4)
    angle = 2 * np.pi * round_
    points = np.c_[150 + radius * np.cos(angle), radius * np.sin(angle), _LENGTH * along - 50]
    sets = {"CLAMP": np.flatnonzero(along == 0), "LOAD": np.flatnonzero(along == 1)}
    forces = [np.outer((along == 1) / len(sets["LOAD"]), force) for force in _PIN_FORCES]
    return Part("PIN", points, cells, sets, {"CLAMP": "1,3"}, forces)


def _numbered(part: Part, base: int, random: np.random.Generator) -> Part:
    """One id in twenty is followed by a gap, as merged nodes and deleted cells leave them."""

    def ids(count: int) -> Ints:
        return base + np.cumsum(1 + (random.random(count) < 0.05) * random.integers(1, 9, count))

    return replace(part, node_ids=ids(len(part.points)), cell_ids=ids(len(part.cells)))


def _deck(parts: list[Part]) -> Iterator[str]:
    random = np.random.default_rng(2)
    yield "*HEADING\nShafts and pins\n*NODE, NSET=NALL\n"
    for part in parts:
        table = np.c_[part.node_ids, part.points.round(9) + 0.0]
        yield _rows("%d, %.8E, %.8E, %.8E\n", random.permutation(table))
    for part in parts:
        for kind in dict(part.cells):
            own = [k for k, (name, _) in enumerate(part.cells) if name == kind]
            table = np.c_[part.cell_ids[own], part.node_ids[[part.cells[k][1] for k in own]]]
            yield f"*ELEMENT, TYPE={kind}, ELSET={part.name}\n"
            yield _rows(_lines_of(table.shape[1]), random.permutation(table))
        for name, members in part.node_sets.items():
            yield f"*NSET, NSET={part.name}_{name}\n"
            yield _rows(_lines_of(len(members)), part.node_ids[members][None])
    yield f"*MATERIAL, NAME=STEEL\n*ELASTIC\n{YOUNG:g}, {POISSON:g}\n"
    yield from (f"*SOLID SECTION, ELSET={part.name}, MATERIAL=STEEL\n" for part in parts)
    yield "*BOUNDARY\n"
    for part in parts:
        yield from (f"{part.name}_{name}, {axes}\n" for name, axes in part.held.items())
    for step in range(len(_PIN_FORCES)):
        yield "*STEP\n*STATIC\n*CLOAD, OP=NEW\n"
        for part in parts:
            forces = part.forces[step]
            rows, axes = np.nonzero(np.abs(forces) > 1e-9 * np.abs(forces).max())
            yield _rows("%d, %d, %.6E\n", np.c_[part.node_ids[rows], axes + 1, forces[rows, axes]])
        yield "*NODE FILE\nU\n*EL FILE\nS, NOE\n*END STEP\n"


def _lines_of(count: int) -> str:
    """The format of so many ids: CalculiX takes sixteen on a line."""
    return ",\n".join(", ".join(["%d"] * min(16, count - at)) for at in range(0, count, 16)) + "\n"


def _rows(form: str, table: Floats) -> str:
    return form * len(table) % tuple(table.ravel().tolist())
