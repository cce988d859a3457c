"""Bulk data as a deck or the geometry tables list it, before anything is looked up."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.mesh import Cell
from feapost.readers.nastran.bulk.systems import Definition


class Shape(NamedTuple):
    corners: int
    linear: Cell
    quadratic: Cell
    order: tuple[int, ...]  # Nastran's nodes in VTK's order


_TRIANGLE = Shape(3, Cell.TRIANGLE, Cell.TRIANGLE, (0, 1, 2))
_QUAD = Shape(4, Cell.QUAD, Cell.QUAD, (0, 1, 2, 3))
SOLIDS = {
    "CTETRA": Shape(4, Cell.TETRA, Cell.TETRA10, (*range(10),)),
    "CPYRAM": Shape(5, Cell.PYRAMID, Cell.PYRAMID13, (*range(13),)),
    "CPENTA": Shape(6, Cell.WEDGE, Cell.WEDGE15, (*range(9), 12, 13, 14, 9, 10, 11)),
    "CHEXA": Shape(
        8, Cell.HEXAHEDRON, Cell.HEXAHEDRON20, (*range(12), *range(16, 20), *range(12, 16))
    ),
}
SHAPES = SOLIDS | {
    "CTRIA3": _TRIANGLE,
    "CTRIAR": _TRIANGLE,
    "CTRIA6": Shape(3, Cell.TRIANGLE, Cell.TRIANGLE6, (*range(6),)),
    "CQUAD4": _QUAD,
    "CQUADR": _QUAD,
    "CQUAD8": Shape(4, Cell.QUAD, Cell.QUAD8, (*range(8),)),
}
LAYERED = {"PCOMP", "PCOMPG", "PCOMPP", "PCOMPS", "PCOMPLS"}


class Property(NamedTuple):
    card: str  # "PSOLID", "PSHELL", "PCOMP", …
    material: int = 0  # 0 where it has none, or one a ply
    system: int = 0  # a PSOLID's CORDM: 0 basic, -1 the element's, or a system's number
    bends: bool = True  # False for a PSHELL without MID2
    thickness: float = 0.0  # of a PSHELL; 0 if its elements give it


@frozen(eq=False)
class Elements:
    """The elements of one card, by rising number."""

    ids: Ints  # (m,) int64
    properties: Ints  # (m,) int64
    materials: Ints  # (m,) int32; 0 where the property names none
    # (m, the card's most nodes) int32: rows of `Model.points` in Nastran's order, corners first;
    # -1 for a midside node that is absent.
    rows: Ints


@dataclass
class Entries:
    path: Path
    # Blocks of GRID: their numbers, their CP and their coordinates.
    grids: list[tuple[Ints, Ints, Floats]] = field(default_factory=list)
    # By a key of SHAPES, blocks with the columns number, property and every node, 0 if absent.
    elements: dict[str, list[Ints]] = field(default_factory=dict)
    systems: dict[int, Definition] = field(default_factory=dict)
    properties: dict[int, Property] = field(default_factory=dict)
    moduli: dict[int, float] = field(default_factory=dict)
    # A material, or 0 for any, and the card that makes it nonlinear.
    nonlinear: set[tuple[int, str]] = field(default_factory=set)
    others: Counter[str] = field(default_factory=Counter)  # the cards that were not read
    superelements: bool = False
    control: str = ""  # a deck's executive and case control, in capitals and without comments
    paths: tuple[Path, ...] = ()  # a deck and the files that it includes
