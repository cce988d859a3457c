"""The [factors] table: the textbook's correction factors, chosen by the user."""

from dataclasses import dataclass
from typing import ClassVar

from feapost._frozen import frozen
from feapost.materials.checks import Range, check_numbers
from feapost.materials.material import Material
from feapost.materials.route import Gradient, Route, assumed_line
from feapost.materials.spelling import checks_keywords
from feapost.materials.steps import Step
from feapost.model.doubts import Doubt
from feapost.model.strength import Reduction

_NOTCH = Range(0.1, 100, closed=True, hint="It is 1 where the stresses already hold the notch.")
_RANGES = {
    "k_sigma": _NOTCH,
    "k_tau": _NOTCH,
    "size": Range(0.01, 2, closed=True, hint="It is a ratio such as 0.8, not a length."),
    "surface": Range(0.01, 4, closed=True, hint="It is a ratio such as 0.9, not a roughness."),
}


@checks_keywords
@dataclass(frozen=True, kw_only=True)
class Factors:
    """Kσ = k_sigma/(size·surface) and Kτ = k_tau/(size·surface), Gots (49) and (51).

    >>> Factors(k_sigma=1.5, size=0.75).reduction().k_sigma
    2.0
    """

    k_sigma: float = 1.0
    k_tau: float = 1.0
    size: float = 1.0
    surface: float = 1.0

    def __post_init__(self) -> None:
        check_numbers(self, "[factors]", _RANGES, optional=False)

    def reduction(self) -> Reduction:
        both = self.size * self.surface
        return Reduction(k_sigma=self.k_sigma / both, k_tau=self.k_tau / both)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        net, doubts = self.reduction(), []
        for key in ("k_sigma", "k_tau"):
            if (own := getattr(self, key)) < 1:
                cause = f"{key} = {own:g} is below 1: the notch is taken to strengthen the part."
                way_out = (
                    f"{key} multiplies the stress, so a value above 1 is the one that weakens."
                )
            elif (k := getattr(net, key)) < 1:
                cause = (
                    f"{key}/(size·surface) = {k:.3g} is below 1: the part is taken to be stronger "
                    "than a polished specimen."
                )
                way_out = "size and surface divide, so a value below 1 is the one that weakens."
            else:
                continue
            doubts.append(Doubt("material", f"[factors] {cause}", way_out))
        return tuple(doubts)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(doubt.message for doubt in self.doubts)


@frozen
class OwnFactors(Route):
    """`Factors` as a route. Without any, the part is the specimen."""

    factors: Factors = Factors()
    given: bool = True

    key: ClassVar[str] = "factors"
    title: ClassVar[str] = "specimen to part"

    def reduction(self, material: Material, gradient: Gradient = None) -> Reduction:
        return self.factors.reduction()

    def steps(self, material: Material, gradient: float | None = None) -> list[Step]:
        own, net = self.factors, self.factors.reduction()
        both = f"({own.size:g}·{own.surface:g})"
        return [
            Step("Kσ", f"k_sigma/(size·surface) = {own.k_sigma:g}/{both}", float(net.k_sigma)),
            Step("Kτ", f"k_tau/(size·surface) = {own.k_tau:g}/{both}", float(net.k_tau)),
        ]

    def doubts(self, material: Material) -> tuple[Doubt, ...]:
        return self.factors.doubts

    def assumed(self, material: Material) -> str | None:
        if not self.given:
            return assumed_line("--finish", "--diameter")
        if self.factors.size == self.factors.surface == 1:
            return assumed_line("surface", "size", " in [factors]")
        return None
