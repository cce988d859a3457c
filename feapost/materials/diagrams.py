"""Mean-stress diagrams: from a material's strengths to ψσ and ψτ, and the boundary χ."""

import math
from collections.abc import Callable

from feapost._frozen import frozen
from feapost.materials.kinds import FKM_RATIOS
from feapost.materials.values import STEELS, Values
from feapost.model.errors import SettingsError
from feapost.model.strength import MeanCurve


def equivalent_amplitude(curve: MeanCurve, amplitude: float, mean_term: float) -> float:
    """The fully reversed amplitude as harmful as K·σa with ψ·σm ≥ 0; see `Strength`."""
    if curve == "gerber":
        return amplitude / 2 + math.hypot(amplitude / 2, mean_term)
    if curve == "elliptic":
        return math.hypot(amplitude, mean_term)
    if curve == "oding":
        return math.sqrt(amplitude * (amplitude + mean_term))
    return amplitude + mean_term


def boundary(curve: MeanCurve, limit: float, psi: float, yield_strength: float) -> float:
    """χ = σrm/σra where the fatigue limit meets the yield line σa + σm = σy, Gots 3.1.

    0 if yield limits every cycle, infinite if it limits none.
    """

    def fatigue_first(mean: float) -> bool:
        return equivalent_amplitude(curve, yield_strength - mean, psi * mean) > limit * (1 - 1e-12)

    if fatigue_first(yield_strength):
        return math.inf
    low, high = 0.0, yield_strength
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if fatigue_first(middle) else (low, middle)
    return low / (yield_strength - low)


@frozen
class _Side:
    """The normal or the shear half of a material, as one diagram reads it."""

    values: Values
    diagram: str
    shear: bool

    @property
    def psi_key(self) -> str:
        return "psi_tau" if self.shear else "psi_sigma"

    @property
    def purpose(self) -> str:
        return f"the '{self.diagram}' diagram needs it. Give it, or give {self.psi_key}"

    def key(self, name: str) -> str:
        return f"shear_{name}" if self.shear else name

    def __getitem__(self, name: str) -> float:
        return self.values.need(self.key(name), self.purpose)

    def rule(self, text: str) -> str:
        return text.replace("σ", "τ") if self.shear else text

    def half_of_psi_sigma(self) -> tuple[float, str]:
        return self.values.numbers["psi_sigma"] / 2, "Gots 3.1, ψσ/2"


def _gost(side: _Side) -> tuple[float, str]:
    if side.shear:
        return side.values.numbers["psi_sigma"] / 2, "GOST (49), ψσ/2"
    return 0.02 + 2e-4 * side.values.steel_strength(side.purpose), "GOST (48), 0.02 + 0.0002·σu"


def _gost_alloy(side: _Side) -> tuple[float, str]:
    # Ours: the specimen's limit stands for the part's, which gives the largest ψ for any K ≥ 1.
    limit, ultimate = side["fatigue_limit"], side.values.need("ultimate_strength", side.purpose)
    rule = "GOST (52), τ₋₁/(2σu − τ₋₁)" if side.shear else "GOST (51), σ₋₁/(2σu − σ₋₁)"
    return limit / (2 * ultimate - limit), rule


def _light_alloy(side: _Side) -> tuple[float, str]:
    if side.shear:
        return side.half_of_psi_sigma()
    return 0.48 - 0.00055 * side["ultimate_strength"], "Gots 3.1 (d), 0.48 − 0.00055·σu"


def _serensen(side: _Side) -> tuple[float, str]:
    values = side.values
    covered = values.kind in (*STEELS, "light_alloy")
    if side.shear and covered and "shear_pulsating_limit" not in values.numbers:
        return side.half_of_psi_sigma()
    pulsating = side["pulsating_limit"]
    psi = (2 * side["fatigue_limit"] - pulsating) / pulsating
    return psi, side.rule("Serensen–Kinasoshvili, (2σ₋₁ − σ0)/σ0")


def _through(strength: str, text: str) -> Callable[[_Side], tuple[float, str]]:
    """A diagram that reaches zero amplitude where the mean stress is `strength`."""
    return lambda side: (side["fatigue_limit"] / side[strength], side.rule(text))


def _rabinovich(side: _Side) -> tuple[float, str]:
    kind = side.values.kind
    if kind is None:
        raise SettingsError(f"[material] kind is missing: {side.purpose}.")
    if kind in STEELS:
        intercept = 2000.0 if kind == "alloy_steel" else 1400.0
    else:
        intercept = side["ultimate_strength"]
    rule = side.rule(f"Rabinovich, σ₋₁/S with S = {intercept:.4g} MPa (Gots Table 2)")
    return side["fatigue_limit"] / intercept, rule


def _gots(side: _Side) -> tuple[float, str]:
    """The chord from σ₋₁ to where the material's curved limit meets the yield line."""
    kind = side.values.kind
    if kind is None:
        raise SettingsError(f"[material] kind is missing: {side.purpose}.")
    limit, yields = side["fatigue_limit"], side["yield_strength"]
    if limit >= yields and kind == "nodular_iron":
        # The chord shrinks to the tangent at zero mean, which lies under the whole hyperbola.
        side.values.warnings.append(
            f"[material] {side.key('fatigue_limit')} ({limit:g}) is not below "
            f"{side.key('yield_strength')} ({yields:.4g}), so the 'gots' diagram has no chord. "
            f"{side.psi_key} is taken as 0.5, the steepest slope of its curve, which is on the "
            f"safe side. Give {side.psi_key} if you know it."
        )
        return 0.5, "the steepest slope of Oding's hyperbola"
    if limit >= yields:
        raise SettingsError(
            f"[material] The 'gots' diagram needs {side.key('fatigue_limit')} ({limit:g}) below "
            f"{side.key('yield_strength')} ({yields:g}). Choose another, or give {side.psi_key}."
        )
    if kind == "nodular_iron":
        return limit / (yields + limit), side.rule("Gots, nodular iron, σ₋₁/(σy + σ₋₁)")
    ultimate = side["ultimate_strength"]
    if side.shear:
        root = math.sqrt(limit**2 + ultimate**2 - yields**2)
        # Gots (23), rationalised
        mean = ultimate * (yields - limit) * (yields + limit) / (ultimate * yields + limit * root)
        rule = "Gots (45), chord of the ellipse"
    else:
        root = math.sqrt(max(ultimate**2 + 4 * limit * (limit - yields), 0.0))
        mean = 2 * ultimate * (yields - limit) / (ultimate + root)  # Gots (18), rationalised
        rule = "Gots (44), chord of Gerber's parabola"
    return (limit - (yields - mean)) / mean, rule


def _oding(side: _Side) -> tuple[float, str]:
    # The hyperbola never meets the axis of mean stress: only the static factor bounds a mean.
    static = "ultimate_strength" if side.values.brittle else "yield_strength"
    side.values.need(static, "the 'oding' diagram sets no limit to the mean stress without it")
    return 1.0, side.rule("Oding, σa² + σa·σm = σ₋₁²")


@frozen
class Diagram:
    psi: Callable[[_Side], tuple[float, str]]
    curve: MeanCurve = "linear"
    kinds: tuple[str, ...] | None = None  # the kinds that it was made for; None is any


DIAGRAMS = {
    "gost": Diagram(_gost, kinds=STEELS),
    "gost_alloy": Diagram(_gost_alloy, kinds=("steel", "alloy_steel")),
    "light_alloy": Diagram(_light_alloy, kinds=("light_alloy", "wrought_aluminium")),
    "serensen": Diagram(_serensen),
    "goodman": Diagram(_through("ultimate_strength", "Goodman, σ₋₁/σu")),
    "soderberg": Diagram(_through("yield_strength", "Soderberg, σ₋₁/σy")),
    "rabinovich": Diagram(_rabinovich),
    "gots": Diagram(_gots, kinds=(*STEELS, "nodular_iron")),
    "gerber": Diagram(_through("ultimate_strength", "Gerber, σ₋₁/σu"), "gerber"),
    "elliptic": Diagram(_through("ultimate_strength", "ellipse, σ₋₁/σu"), "elliptic"),
    "asme_elliptic": Diagram(_through("yield_strength", "ASME ellipse, σ₋₁/σy"), "elliptic"),
    "oding": Diagram(_oding, "oding"),
}

DEFAULT_DIAGRAM = dict.fromkeys(STEELS, "gost") | {
    "nodular_iron": "gots",
    "grey_iron": "goodman",
    "light_alloy": "light_alloy",
    **dict.fromkeys((*FKM_RATIOS, "titanium"), "goodman"),
}


def complete_psi(values: Values, name: str) -> None:
    """Add to `values` whichever of ψσ and ψτ it lacks, by the diagram `name`."""
    diagram = DIAGRAMS[name]
    for side in (_Side(values, name, shear=False), _Side(values, name, shear=True)):
        if side.psi_key in values.numbers:
            continue
        # Choosing a diagram vouches for an unnamed kind, unless the material is brittle.
        vouched = values.kind is None and not values.brittle
        if diagram.kinds and values.kind not in diagram.kinds and not vouched:
            raise SettingsError(
                f"[material] diagram '{name}' does not cover {values.kind or 'brittle material'}: "
                f"it is for {', '.join(diagram.kinds)}. Choose another, such as 'goodman'."
            )
        psi, rule = diagram.psi(side)
        if psi < 0:
            raise SettingsError(
                f"[material] {side.psi_key} by {rule} is {psi:.3g}: the material is outside this "
                f"rule. Choose another diagram, or give {side.psi_key}."
            )
        values.offer(side.psi_key, psi, f"estimate: {rule}")
