"""What the name of an Abaqus element type says: its cell, its kind and its integration."""

import re

from feapost._frozen import frozen
from feapost.model.mesh import Cell

_SOLIDS = {
    4: Cell.TETRA,
    5: Cell.PYRAMID,
    6: Cell.WEDGE,
    8: Cell.HEXAHEDRON,
    10: Cell.TETRA10,
    15: Cell.WEDGE15,
    20: Cell.HEXAHEDRON20,
}
_FLAT = {3: Cell.TRIANGLE, 4: Cell.QUAD, 6: Cell.TRIANGLE6, 8: Cell.QUAD8, 9: Cell.QUAD9}
# The pattern's groups are the number of nodes and the letters after it.
_FAMILIES = (
    ("solid", r"C3D(\d\d?)([RIMHSTPE]*)", _SOLIDS),
    ("plane stress", r"CPS(\d)([RIMTE]*)", _FLAT),
    ("plane strain", r"CPEG?(\d)([RIMHTPE]*)", _FLAT),
    ("axisymmetric", r"CG?AX(\d)([RIMHTPE]*)", _FLAT),
    ("shell", r"S(?:TRI)?(\d)((?:R?S?W?T?|R?5))", _FLAT),
    ("continuum shell", r"SC(\d)(RT?)", _SOLIDS),
    ("membrane", r"M3D(\d)(R?)", _FLAT),
)
# Rigid and surface elements, masses, springs, dashpots, connectors, gaps and couplings.
_WITHOUT_STRESS = re.compile(
    r"R[23]D\d|RAX2|RB[23]D2|SFM\w+|MASS|ROTARYI|HEATCAP|SPRING\w|DASHPOT\w|CONN[23]D2|GAP\w+"
    r"|DCOUP[23]D|JOINTC|ITT\d+"
)


@frozen
class ElementType:
    """Its first `nodes` nodes are those of `cell`, in the order that VTK has too."""

    name: str
    kind: str  # as in `_FAMILIES`
    cell: Cell
    nodes: int
    reduced: bool  # a linear continuum element whose one integration point is its centre

    @property
    def shell(self) -> bool:
        """Whether it has section points through its thickness."""
        return self.kind in ("shell", "continuum shell")

    @property
    def local(self) -> bool:
        """Whether its stress is always in axes of its own."""
        return self.shell or self.kind == "membrane"


def element_type(name: str) -> ElementType | None:
    """None for a type that has no stress tensor, or that is not known: beams, gaskets, …"""
    name = name.strip().upper()
    for kind, pattern, cells in _FAMILIES:
        if (found := re.fullmatch(pattern, name)) and (nodes := int(found[1])) in cells:
            cell = cells[nodes]
            linear = cell in (Cell.HEXAHEDRON, Cell.QUAD)
            reduced = linear and "R" in found[2] and "shell" not in kind and kind != "membrane"
            return ElementType(name, kind, cell, nodes, reduced)
    return None


def carries_no_stress(name: str) -> bool:
    """Whether leaving this type out leaves no material unassessed."""
    return bool(_WITHOUT_STRESS.fullmatch(name.strip().upper()))
