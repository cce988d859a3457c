"""The textbook check of one section from its nominal σ and τ, Gots 3.1 and 3.3."""

import math

from feapost._frozen import frozen
from feapost.materials.checks import Range
from feapost.materials.diagrams import equivalent_amplitude
from feapost.materials.factors import Factors, OwnFactors
from feapost.materials.material import Material
from feapost.materials.route import Route
from feapost.materials.steps import Step
from feapost.model.errors import InputError, SettingsError
from feapost.model.strength import Strength

Cycle = tuple[float, float]  # a stress at maximum and at minimum load, MPa

_STRESS = Range(-1e4, 1e4, closed=True, hint="Stresses are in MPa.")
_EQUIVALENT = {
    "linear": "{a} + {m}",
    "gerber": "{a}/2 + √(({a}/2)² + ({m})²)",
    "elliptic": "√(({a})² + ({m})²)",
    "oding": "√({a}·({a} + {m}))",
}


@frozen
class Point:
    """The factors, infinite where nothing loads them, and the calculation under its headings."""

    n_sigma: float
    n_tau: float
    fatigue: float
    static: float | None
    sections: dict[str, list[Step]]
    warnings: tuple[str, ...]

    @property
    def safety_factor(self) -> float:
        return self.fatigue if self.static is None else min(self.fatigue, self.static)

    @property
    def governing(self) -> str:
        return "fatigue" if self.safety_factor == self.fatigue else "static strength"


def assess_point(
    sigma: Cycle, tau: Cycle, material: Material, correction: Factors | Route | None = None
) -> Point:
    """Check a section whose nominal stresses swing between the two values of `sigma` and `tau`.

    >>> point = assess_point((125, -125), (0, 0), Material(name="steel-45"))
    >>> point.safety_factor, point.governing
    (2.0, 'fatigue')
    """
    for name, cycle in (("sigma", sigma), ("tau", tau)):
        for value in cycle:
            _STRESS.check(name, value)
    if not any((*sigma, *tau)):
        raise InputError("There is no stress to assess. Give σ, τ or both, at maximum and minimum.")
    strength = material.strength
    route = correction if isinstance(correction, Route) else OwnFactors(correction or Factors())
    k_sigma, k_tau, k_steps, warnings = _correct(material, route)
    u_sigma, normal = _partial("σ", sigma, k_sigma, strength, material.chi_sigma)
    u_tau, shear = _partial("τ", tau, k_tau, strength, material.chi_tau)
    fatigue = _combine(u_sigma, u_tau, strength)
    static = _static(sigma, max(map(abs, tau)), strength)
    if not static:
        key = "ultimate_strength" if strength.brittle else "yield_strength"
        warnings += (f"Static strength is not checked: the material has no {key}.",)
    if isinstance(route, OwnFactors):
        warnings += _one_sided_notch(route.factors, sigma, tau)
    sections = {
        "Reduction factors": k_steps,
        "Normal stress": normal if any(sigma) else [],
        "Shear stress": shear if any(tau) else [],
        "Fatigue": [fatigue],
        "Static strength": static,
    }
    return Point(
        n_sigma=_inverse(u_sigma),
        n_tau=_inverse(u_tau),
        fatigue=fatigue.value,
        static=static[-1].value if static else None,
        sections={heading: steps for heading, steps in sections.items() if steps},
        warnings=material.warnings + warnings,
    )


def _inverse(utilisation: float) -> float:
    return 1 / utilisation if utilisation > 0 else math.inf


def _one_sided_notch(factors: Factors, sigma: Cycle, tau: Cycle) -> tuple[str, ...]:
    notched = max(factors.k_sigma, factors.k_tau) > 1
    return tuple(
        f"{key} is 1 although the section has a notch: it concentrates this stress too."
        for key, (first, second) in (("k_sigma", sigma), ("k_tau", tau))
        if notched and getattr(factors, key) == 1 and first != second
    )


def _correct(material: Material, route: Route) -> tuple[float, float, list[Step], tuple[str, ...]]:
    """Kσ, Kτ, how they were found, and the table's warnings."""
    route = route.for_section()
    if route.needs_mesh_gradient:
        raise SettingsError(
            f'[{route.key}] gradient = "mesh" needs a mesh. For one point give a number in 1/mm.'
        )
    net = route.reduction(material)
    return float(net.k_sigma), float(net.k_tau), route.steps(material), route.warnings(material)


def _partial(
    s: str, cycle: Cycle, k: float, strength: Strength, chi: float | None
) -> tuple[float, list[Step]]:
    """1/nσ or 1/nτ, as `s` says, with its steps."""
    first, second = cycle
    amplitude, mean = abs(first - second) / 2, (first + second) / 2
    if s == "σ":
        limit, psi, harmful, term = strength.fatigue_limit, strength.psi_sigma, max(mean, 0), "σm"
        term = term if mean >= 0 else "max(σm, 0)"
    else:
        limit, psi, harmful = strength.shear_fatigue_limit, strength.psi_tau, abs(mean)
        term = "|τm|"
    equivalent = equivalent_amplitude(strength.curve, k * amplitude, psi * harmful)
    shape = _EQUIVALENT[strength.curve]
    symbols = shape.format(a=f"K{s}·{s}a", m=f"ψ{s}·{term}")
    numbers = shape.format(a=f"{k:.4g}·{amplitude:.4g}", m=f"{psi:.4g}·{harmful:.4g}")
    other = f"{second:g}" if second >= 0 else f"({second:g})"
    steps = [
        Step(f"{s}a", f"|{first:g} − {other}|/2", amplitude, "MPa"),
        Step(f"{s}m", f"({first:g} + {other})/2", mean, "MPa"),
        Step(f"{s}ae", f"{symbols} = {numbers}", equivalent, "MPa"),
        Step(
            f"n{s}",
            f"Gots ({49 if s == 'σ' else 51}): {s}₋₁/{s}ae = {limit:.4g}/{equivalent:.4g}",
            _inverse(equivalent / limit),
        ),
    ]
    if chi is not None:
        ratio = abs(mean) * _inverse(amplitude) if mean else 0.0
        verdict = "not above it: fatigue" if ratio <= chi else "above it: yield"
        note = f"|{s}m|/{s}a = {ratio:.3g} is {verdict} limits a smooth specimen"
        steps.append(Step(f"χ{s}", note, chi))
    return equivalent / limit, steps


def _combine(u_sigma: float, u_tau: float, strength: Strength) -> Step:
    partial = f"nσ = {_inverse(u_sigma):.4g}, nτ = {_inverse(u_tau):.4g}".replace("inf", "∞")
    if not strength.brittle:
        formula = f"Gough–Pollard, Gots (59): 1/√(1/nσ² + 1/nτ²) with {partial}"
        return Step("n", formula, _inverse(math.hypot(u_sigma, u_tau)))
    r = strength.ratio
    half = (2 - r) * u_sigma / 2
    formula = f"Gots (58): (r − 1)·(n/nσ)² + (2 − r)·n/nσ + (n/nτ)² = 1 with r = {r:.4g}, {partial}"
    return Step("n", formula, _inverse(half + math.hypot(half, math.sqrt(r - 1) * u_sigma, u_tau)))


def _static(sigma: Cycle, tau: float, strength: Strength) -> list[Step]:
    """Ours: the largest |τ| meets either extreme of σ, since their phase may be unknown."""
    limit = strength.static_strength
    if limit is None:
        return []
    if not strength.brittle:
        peak = max(map(abs, sigma))
        mises = math.hypot(peak, math.sqrt(3) * tau)
        return [
            Step("σeq", f"√(σ² + 3τ²) = √({peak:g}² + 3·{tau:g}²)", mises, "MPa"),
            Step("ny", f"yield, Gots (60): σy/σeq = {limit:.4g}/{mises:.4g}", limit / mises),
        ]
    high, low = max(sigma), min(sigma)
    first = high / 2 + math.hypot(high / 2, tau)
    steps = [Step("σ1", f"σ/2 + √(σ²/4 + τ²) at σ = {high:g}, τ = {tau:g}", first, "MPa")]
    formula, utilisation = f"σu/σ1 = {limit:.4g}/{first:.4g}", first / limit
    if crushing := strength.compressive_strength:
        third = low / 2 - math.hypot(low / 2, tau)
        steps.append(Step("σ3", f"σ/2 − √(σ²/4 + τ²) at σ = {low:g}, τ = {tau:g}", third, "MPa"))
        formula = f"the lesser of {formula} and σc/|σ3| = {crushing:.4g}/{abs(third):.4g}"
        utilisation = max(utilisation, -third / crushing)
    return [*steps, Step("nu", f"fracture: {formula}", _inverse(utilisation))]
