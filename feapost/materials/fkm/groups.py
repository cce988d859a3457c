"""The constants of the material groups. docs/fkm.md says where each comes from."""

from typing import Literal

from feapost._frozen import frozen

Treatment = Literal["structural", "fine_grain", "normalised", "tempered"]


@frozen
class Heat:
    """KT = 1 − linear·(T − start)/1000 − square·(T/1000)², above `onset` and up to `highest` °C."""

    onset: float
    highest: float
    linear: float = 0.0
    start: float = 0.0
    square: float = 0.0
    lowest: float = -40.0


@frozen
class Group:
    f_sigma: float  # σW/Rm
    f_tau: float  # τW/σW
    a_m: float  # mean stress
    b_m: float
    a_r: float  # roughness
    least_strength: float  # Rm,N,min
    a_g: float  # support
    b_g: float
    notch: float  # the estimate K̃f
    heat: Heat
    metal: str


_STEEL, _ALUMINIUM = Heat(100, 500, 1.4, 100), Heat(50, 200, 1.2, 50, lowest=-25)
_CAST_STEEL = Heat(100, 500, 1.2, 100)
FINE_GRAIN_HEAT = Heat(60, 500, 1.0)


def _iron(square: float) -> Heat:
    return Heat(100, 500, square=square, lowest=-25)


# fmt: off
GROUPS: dict[str, Group] = {
    "steel":
        Group(0.45, 0.577, 0.35, -0.10, 0.22, 400, 0.50, 2700, 2.0, _STEEL, "steel"),
    "case_hardening_steel":
        Group(0.40, 0.577, 0.35, -0.10, 0.22, 400, 0.50, 2700, 2.0, _STEEL, "steel"),
    "forging_steel":
        Group(0.40, 0.577, 0.35, -0.10, 0.22, 400, 0.50, 2700, 2.0, _STEEL, "steel"),
    "stainless_steel":
        Group(0.40, 0.577, 0.35, -0.10, 0.22, 400, 0.40, 2400, 2.0, Heat(100, 100), "steel"),
    "cast_steel":
        Group(0.34, 0.577, 0.35, 0.05, 0.20, 400, 0.25, 2000, 2.0, _CAST_STEEL, "steel"),
    "nodular_iron":
        Group(0.34, 0.65, 0.35, 0.08, 0.16, 400, 0.05, 3200, 1.5, _iron(1.6), "iron"),
    "malleable_iron":
        Group(0.30, 0.75, 0.35, 0.13, 0.12, 350, -0.05, 3200, 1.2, _iron(1.3), "iron"),
    "grey_iron":
        Group(0.34, 1.0, 0.0, 0.50, 0.06, 100, -0.05, 3200, 1.0, _iron(1.0), "iron"),
    "wrought_aluminium":
        Group(0.30, 0.577, 1.0, -0.04, 0.22, 133, 0.05, 850, 2.0, _ALUMINIUM, "aluminium"),
    "cast_aluminium":
        Group(0.30, 0.75, 1.0, 0.20, 0.20, 133, -0.05, 3200, 1.2, _ALUMINIUM, "aluminium"),
}
# fmt: on

# The technological size factor: the diameter in mm up to which Rm,N holds, and the constant ad.
SIZE = {
    "structural": (40.0, 0.15),
    "fine_grain": (40.0, 0.3),  # no figure of its own: as steep as a tempered steel
    "normalised": (16.0, 0.1),
    "tempered": (16.0, 0.3),
    "cast_steel": (100.0, 0.15),
    "nodular_iron": (60.0, 0.15),
}

KNEE_CYCLES = 1e6
SLOPE, SHEAR_SLOPE = 5.0, 8.0
SECOND_SLOPE = 3.0  # times the first: 15, and 24 for the guideline's 25 in shear
