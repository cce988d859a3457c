"""The cells' own shape functions, from their nodes' natural coordinates and their polynomials."""

from functools import cache
from itertools import product

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.mesh import Cell

_BRICK = "000 100 110 010 001 101 111 011"
# The cells of order 1, 2 and 2 with centres; the corners; the corners round each further node, in
# VTK's order; and how many of the axes span a simplex.
_FAMILIES = (
    ((Cell.LINE, Cell.LINE3), "0 1", "01", 1),
    ((Cell.TRIANGLE, Cell.TRIANGLE6), "00 10 01", "01 12 20", 2),
    ((Cell.QUAD, Cell.QUAD8, Cell.QUAD9), "00 10 11 01", "01 12 23 30 0123", 1),
    ((Cell.TETRA, Cell.TETRA10), "000 100 010 001", "01 12 20 03 13 23", 3),
    (
        (Cell.WEDGE, Cell.WEDGE15, Cell.WEDGE18),
        "000 100 010 001 101 011",
        "01 12 20 34 45 53 03 14 25 0143 1254 2035",
        2,
    ),
    (
        (Cell.HEXAHEDRON, Cell.HEXAHEDRON20, Cell.HEXAHEDRON27),
        _BRICK,
        "01 12 23 30 45 56 67 74 04 15 26 37 0473 1265 0154 3762 0321 4567 01234567",
        1,
    ),
)


@frozen(eq=False)
class Shape:
    order: int
    simplex: int
    nodes: Floats  # (k, d): natural coordinates
    powers: Ints  # (k, d): of each monomial
    coefficients: Floats  # (k, k): monomials to nodes

    def values(self, at: Floats) -> Floats:
        """From (n, d) to (n, k)."""
        return _monomials(at, self.powers) @ self.coefficients

    def slopes(self, at: Floats) -> Floats:
        """From (n, d) to (n, d, k)."""
        axes = np.eye(at.shape[1], dtype=int)
        terms = [_monomials(at, (self.powers - e).clip(0)) * (self.powers @ e) for e in axes]
        return np.stack([each @ self.coefficients for each in terms], axis=1)

    def outside(self, at: Floats) -> Floats:
        """How far, as a share of the cell; negative within it."""
        beyond = np.maximum(-at, at - 1).max(axis=1)
        return np.maximum(beyond, at[:, : self.simplex].sum(axis=1) - 1)


def _monomials(at: Floats, powers: Ints) -> Floats:
    table = np.stack([np.ones_like(at), at, at * at], axis=2)
    terms = table[:, 0, powers[:, 0]]
    for axis in range(1, at.shape[1]):
        terms = terms * table[:, axis, powers[:, axis]]
    return terms


@cache
def shape_of(kind: int) -> Shape | None:
    """None for a pyramid, whose functions are no polynomials and differ between solvers."""
    for kinds, corner_text, further, simplex in _FAMILIES:
        if kind not in kinds:
            continue
        level = [int(each) for each in kinds].index(kind)
        order, powers = min(level + 1, 2), []
        corners = np.array([list(map(float, word)) for word in corner_text.split()])
        for power in product(range(3), repeat=corners.shape[1]):
            degrees = [sum(power[:simplex]), *power[simplex:]]
            if max(degrees) <= order and (level == 2 or degrees.count(2) <= 1):
                powers.append(power)
        middles = [corners[list(map(int, word))].mean(axis=0) for word in further.split()]
        nodes = np.array([*corners, *middles][: len(powers)])
        inverse = np.linalg.inv(_monomials(nodes, np.array(powers)))
        return Shape(order, simplex, nodes, np.array(powers), inverse)
    return None
