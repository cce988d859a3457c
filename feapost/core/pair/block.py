"""The scratch memory in which a block of nodes is assessed.

A block is stored one row a quantity, so that each stage is a plain loop over `i` that LLVM turns
into vector instructions. Every loop runs over the whole block: a node's result is then the same
bits wherever in a block, span or thread it falls. The `wide` array (float64) holds what loses
digits near double roots, and the `narrow` one (float32, twice the lanes) holds the rest.
"""

from typing import NamedTuple

import numpy as np

from feapost.core.algebra.tensor import Tensor, Vector
from feapost.model.arrays import Floats
from feapost.model.method import Method
from feapost.model.strength import Strength
from feapost.runtime.jit import inline

BLOCK = 64
LARGEST_STRESS = 1e12  # MPa. Far above it the squares would overflow float32.

Single = float | np.float32

# A plain Python number would widen a float32 loop to float64.
ZERO, HALF, ONE, TWO, FOUR = (np.float32(x) for x in (0, 0.5, 1, 2, 4))
SMALLEST = np.float32(1e-37)  # keeps 0/0 out of an unloaded node


class _Layout:
    def __init__(self) -> None:
        self.size = 0

    def take(self, rows: int = 1) -> int:
        self.size += rows * BLOCK
        return self.size - rows * BLOCK


_wide, _narrow = _Layout(), _Layout()

# The tensors whose principal stresses may be needed, one after the other.
AMPLITUDE = _wide.take(6)  # A = (T1 − T2)/2
MEAN = _wide.take(6)  # M = (T1 + T2)/2
CASES = _wide.take(12)  # M + A, then M − A
ADJUGATE = _wide.take(6)  # adj S, where S = A² + M²
# σ1 and σ3 of each of these, in the same order.
AMPLITUDE_PRINCIPALS = _wide.take(2)
MEAN_PRINCIPALS = _wide.take(2)
CASE_PRINCIPALS = _wide.take(4)
ADJUGATE_PRINCIPALS = _wide.take(2)
AMPLITUDE_SQUARED = _wide.take()  # the von Mises intensity of A, squared
SQUARES = _wide.take(6)  # S
NORMAL = _wide.take(3)  # of the analysis plane
AXES = _wide.take(6)  # its two axes
CIRCLES = _wide.take(6)  # Mohr's circles of A and M in that plane

K_SIGMA = _narrow.take()
K_TAU = _narrow.take()  # directly after Kσ
POISON = _narrow.take()  # 0, or NaN where the input is not a finite stress
BIRGER_AMPLITUDE = _narrow.take()
BIRGER_MEAN = _narrow.take()
BIRGER_EQUIVALENT = _narrow.take()
HIGH_MISES = _narrow.take()  # the larger von Mises stress of the two cases
LARGEST_SQUARE = _narrow.take()  # the largest eigenvalue of S
OUT_OF_PLANE = _narrow.take()
ZERO_PLANES = _narrow.take()
NARROW_AXES = _narrow.take(6)
NARROW_CIRCLES = _narrow.take(6)
CASE_CIRCLES = _narrow.take(6)  # of M + A and M − A
DETERMINANTS = _narrow.take(2)  # D of each
# Four rows each, one for each candidate plane.
PLANE_USED = _narrow.take(4)  # 0 not a candidate, 1 a principal plane, 2 across a σ = 0 plane
PLANE_COS = _narrow.take(4)  # cos 2β
PLANE_SIN = _narrow.take(4)
PLANE_SIGMA = _narrow.take(4)  # uσ = 1/nσ
PLANE_TAU = _narrow.take(4)  # uτ = 1/nτ
PLANE_UTILISATION = _narrow.take(4)  # −1 where the plane is not used
CRITICAL_PLANE = _narrow.take()  # which of the four
CRITICAL_NORMAL = _narrow.take(3)
# Utilisations, u = 1/n.
BIRGER = _narrow.take()
GOUGH_POLLARD = _narrow.take()
STATIC = _narrow.take()
MISES_RANGE = _narrow.take()
GOVERNING = _narrow.take()

WIDE_SIZE, NARROW_SIZE = _wide.size, _narrow.size


class Coefficients(NamedTuple):
    """The material and the method as the stages take them."""

    per_sigma_limit: np.float32  # 1/σ₋₁
    per_tau_limit: np.float32
    psi_sigma: np.float32
    psi_tau: np.float32
    ratio: np.float32  # r; for the ellipse of ductile materials, 2
    residual: np.float32
    least_mean: np.float32  # 0, or far below it where compression earns credit
    per_tension: np.float32  # 1/static strength; 0 where it is unknown
    per_compression: np.float32
    # The curved diagrams: c·a + sqrt(aa·a² + am·a·ψm + mm·(ψm)²).
    curve_c: np.float32
    curve_aa: np.float32
    curve_am: np.float32
    curve_mm: np.float32
    curved: bool
    brittle: bool
    peak: bool


_CURVES = {
    "linear": (0, 0, 0, 0),
    "gerber": (0.5, 0.25, 0, 1),
    "elliptic": (0, 1, 0, 1),
    "oding": (0, 1, 1, 0),
}


def coefficients(strength: Strength, method: Method, residual: float) -> Coefficients:
    curved = strength.curve != "linear"
    numbers = (
        1 / strength.fatigue_limit,
        1 / strength.shear_fatigue_limit,
        strength.psi_sigma,
        strength.psi_tau,
        strength.ratio if strength.brittle else 2,
        residual,
        -1e30 if method.compressive_credit and not curved else 0,
        1 / (strength.static_strength or np.inf),
        1 / (strength.compressive_strength or np.inf),
        *_CURVES[strength.curve],
    )
    flags = (curved, bool(strength.brittle), method.mean_stress == "peak")
    return Coefficients._make((*map(np.float32, numbers), *flags))


@inline
def get_vector(rows: Floats, at: int) -> Vector:
    return rows[at], rows[at + BLOCK], rows[at + 2 * BLOCK]


@inline
def put_vector(rows: Floats, at: int, vector: Vector) -> None:
    rows[at], rows[at + BLOCK], rows[at + 2 * BLOCK] = vector


@inline
def get_tensor(rows: Floats, at: int) -> Tensor:
    return get_vector(rows, at) + get_vector(rows, at + 3 * BLOCK)


@inline
def put_tensor(rows: Floats, at: int, t: Tensor) -> None:
    put_vector(rows, at, (t[0], t[1], t[2]))
    put_vector(rows, at + 3 * BLOCK, (t[3], t[4], t[5]))
