"""The [life] table: the S–N curve, the rule that sums damage, and the design life."""

from typing import Literal, get_args

from feapost._frozen import frozen
from feapost.materials.checks import Range, check_choices, check_numbers
from feapost.materials.regimes import Regime

MinerRule = Literal["original", "elementary", "haibach"]

LOW_CYCLE_BOUND = 5e4  # cycles; shorter lives are low-cycle, GOST 5.1
CYCLES = Range(0, 1e18, hint="It is a number of cycles, such as 1e6.")

_RANGES = {
    "design_cycles": Range(1, CYCLES.high, closed=True, hint=CYCLES.hint),
    "slope": Range(1, 50, closed=True, hint="It is m of σ^m·N = const; Basquin's b is −1/m."),
    "knee_cycles": Range(LOW_CYCLE_BOUND, 1e10, closed=True, hint="Steel has 1e6 to 3e6."),
}
_CHOICES = {"miner": get_args(MinerRule), "regime": get_args(Regime)}


@frozen(kw_only=True)
class Life:
    """The curve σ^m·N = σ₋₁d^m·NG passes through the part's fatigue limit at the knee NG."""

    design_cycles: float | None = None
    miner: MinerRule | None = None  # None: "original" for one cycle, "haibach" for a duty
    slope: float | None = None  # m; None: GOST (46), (47)
    knee_cycles: float | None = None  # NG; None: GOST 4.2
    regime: Regime | None = None  # the load cases are then the regime's highest cycle

    def __post_init__(self) -> None:
        check_numbers(self, "[life]", _RANGES, optional=True)
        check_choices(self, "[life]", _CHOICES)
