"""α and G of the standard notches from their dimensions: GOST (25), Tables 1 and 3."""

import math
from dataclasses import replace
from typing import Literal

from feapost._frozen import frozen

Shape = Literal["groove", "shoulder", "hole"]
Load = Literal["bending", "tension", "torsion"]

# Table 3, (A, B, C, Z) by shape, whether the section is round, and load.
_TABLE_3 = {
    ("groove", True, "bending"): (0.20, 2.75, 0, 0),
    ("groove", True, "tension"): (0.22, 1.37, 0, 0),
    ("groove", True, "torsion"): (0.7, 10.3, 0, 0),
    ("groove", False, "bending"): (0.20, 2.10, 0, 0),
    ("groove", False, "tension"): (0.22, 0.85, 0, 0),
    ("shoulder", True, "bending"): (0.62, 5.80, 0.2, 3),
    ("shoulder", True, "tension"): (0.62, 3.50, 0, 0),
    ("shoulder", True, "torsion"): (3.4, 19.0, 1.0, 2),
    ("shoulder", False, "bending"): (0.50, 6.00, 0, 0),
    ("shoulder", False, "tension"): (0.50, 2.50, 0, 0),
}

HOLE_GRADIENT = 2.3  # G·ρ at a hole in a plate under tension, Table 1


@frozen
class Notch:
    """A groove or a shoulder fillet, in mm: d and D of a round bar, or h and H of a flat one."""

    shape: Shape
    is_round: bool
    inner: float
    outer: float
    radius: float

    @property
    def depth(self) -> float:
        """t/ρ."""
        return (self.outer - self.inner) / 2 / self.radius

    def alpha(self, load: Load) -> float:
        """Formula (25), in the form of the standard's charts 27 and 28.

        In the running text the third term has a stray factor a/ρ, which makes α too low.
        """
        a, b, c, z = _TABLE_3[self.shape, self.is_round, load]
        depth, half = self.depth, self.inner / 2 / self.radius
        total = a / depth + b * (1 + half) ** 2 / half**3 + c / depth**z * half / (half + depth)
        return 1 + 1 / math.sqrt(total)

    def alpha_sensitivity(self, load: Load) -> float:
        """|dα/dρ|·ρ/α of formula (43), by the secant (44) through ρ ± 1 %."""
        sharp, blunt = (replace(self, radius=self.radius * f).alpha(load) for f in (0.99, 1.01))
        return abs(sharp - blunt) / 0.02 / self.alpha(load)

    def gradient(self, load: Load) -> float:
        """Table 1, 1/mm."""
        peak = (2.0 if self.shape == "groove" else 2.3) / self.radius
        section = 0.0 if load == "tension" else 2 / self.inner
        if load == "torsion":
            return peak / 2 + section
        shallow = 1 / (4 * math.sqrt(self.depth) + 2) if self.outer < 1.5 * self.inner else 0.0
        return peak * (1 + shallow) + section
