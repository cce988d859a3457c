"""The Haigh diagram and the Gough–Pollard ellipse of each material, with its nodes on them."""

import math
from xml.etree.ElementTree import Element

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Fields, Floats, Mask
from feapost.model.fields import FieldName, factor_of
from feapost.model.outcome import RunOutcome
from feapost.model.strength import Strength
from feapost.model.summary import HotSpot, PartRecord, RunSummary
from feapost.writers.report.legend import legend
from feapost.writers.report.markup import note, section, tag
from feapost.writers.report.plot import Plot
from feapost.writers.scales import Scale, assessed, factor_scale

_MARKED_SPOTS = 10
_CURVES = {"linear": "", "gerber": "Gerber ", "elliptic": "elliptic ", "oding": "Oding "}


@frozen(eq=False)
class _Zone:
    """The assessed nodes that one material governs."""

    summary: RunSummary
    part: PartRecord
    fields: Fields
    nodes: Mask
    scale: Scale
    pitch: float

    def __getitem__(self, field: FieldName) -> Floats:
        return self.fields[field][self.nodes]

    @property
    def strength(self) -> Strength:
        return self.part.strength

    @property
    def spots(self) -> list[HotSpot]:
        first = self.summary.hot_spots[:_MARKED_SPOTS]
        return [spot for spot in first if spot.region == (self.part.name or None)]

    def limits(self, plot: Plot, x: Floats, y: Floats, name: str) -> None:
        """The limit curve, and the same shrunk along the load rays by the required factor."""
        plot.line(x, y, "limit", name)
        along_rays = self.summary.method.overload in (None, "all")
        if along_rays and (required := self.scale.limit or 1) != 1:
            plot.line(x / required, y / required, "required", f"n = {required:g}")

    def scatter(self, plot: Plot, x: Floats, y: Floats, criterion: str, factors: Floats) -> str:
        """Draw the nodes. Returns a remark for the caption, or nothing."""
        plot.nodes(x, y, factors, self.scale, self.pitch)
        if criterion in self.summary.criteria:
            return ""
        return "This criterion is not among those of the run: it is shown for information."


def _limit_amplitude(strength: Strength, mean: Floats, credit: bool) -> Floats:
    """The amplitude, K included, whose equivalent at this mean stress is σ₋₁; see `Strength`."""
    limit, linear = strength.fatigue_limit, strength.curve == "linear"
    effect = strength.psi_sigma * (mean if credit and linear else np.maximum(mean, 0))
    amplitude = {
        "linear": limit - effect,
        "gerber": limit - effect**2 / limit,
        "elliptic": np.sqrt(np.maximum(limit**2 - effect**2, 0)),
        "oding": np.hypot(limit, effect / 2) - effect / 2,
    }
    return np.maximum(amplitude[strength.curve], 0)


def _static_line(plot: Plot, strength: Strength, k: float, residual: float, peak: bool) -> str:
    """Where uniaxial stress reaches the static strength in either case, on an axis that holds K.

    The static factor ignores the residual stress, which the mean includes.
    """
    tension = strength.static_strength
    if tension is None:
        return ""
    compression = tension
    if strength.brittle:
        compression = strength.compressive_strength or 1e3 * tension  # else it is not checked
    swing = (tension + compression) / 2
    mean = np.array([-compression, tension if peak else tension - swing, tension])
    name = "fracture" if strength.brittle else "yield"
    plot.line(mean + residual, [0, k * swing, 0], "static", name)
    return (
        f"The {name} line is that of uniaxial stress{f' at Kσ = {k:.3g}' if k != 1 else ''}; "
        "the static factor takes the whole tensor."
    )


def _haigh(zone: _Zone) -> Element:
    strength, method, reduction = zone.strength, zone.summary.method, zone.part.reduction
    limit, residual = strength.fatigue_limit, reduction.residual_stress
    factors = limit / np.maximum(zone["birger_equivalent"], limit / method.cap)
    if factor_of("birger") in zone.fields:
        factors = zone[factor_of("birger")]
    k = zone["k_sigma"] if "k_sigma" in zone.fields else reduction.k_sigma
    mean, amplitude = zone["birger_mean"], k * zone["birger_amplitude"]
    right = 1.08 * max(float(mean.max()), (strength.static_strength or limit) + max(residual, 0))
    left = min(1.1 * float(mean.min()), -0.15 * right)
    top = 1.2 * max(float(amplitude.max()), limit)
    peak = method.mean_stress == "peak"
    across = "Peak principal stress σ1m, MPa" if peak else "Mean stress σ1m, MPa"
    plot = Plot((left, right), (0, top), across, "Amplitude Kσ·σia, MPa")
    unused = zone.scatter(plot, mean, amplitude, "birger", factors)

    # Far enough for the shrunken curve to fill the plot too.
    reach = max(zone.scale.limit or 1, 1)
    means = np.concatenate([[reach * left], np.linspace(0, reach * right, 200)])
    allowed = _limit_amplitude(strength, means, method.compressive_credit)
    zone.limits(plot, means, allowed, f"{_CURVES[strength.curve]}fatigue limit")
    worst_k = float(k[np.argmin(factors)] if isinstance(k, np.ndarray) else k)
    static = _static_line(plot, strength, worst_k, residual, peak)
    for spot in zone.spots:
        plot.mark(spot.mean, spot.k_sigma * spot.amplitude, "spot", str(spot.rank))
    caption = note(
        f"σ₋₁ = {limit:.4g} MPa, ψσ = {strength.psi_sigma:.3g}.",
        f"The mean includes the residual stress of {residual:g} MPa." if residual else None,
        static,
        unused,
    )
    return plot.figure("Haigh diagram (Birger)", caption, "haigh")


def _limit_arc(ratio: float) -> tuple[Floats, Floats]:
    """uσ and uτ on (r − 1)·uσ² + (2 − r)·uσ + uτ² = 1, Gots (58); r = 2 gives (59)."""
    sigma = np.sin(np.linspace(0, np.pi / 2, 100))
    return sigma, np.sqrt(np.maximum(1 - (ratio - 1) * sigma**2 - (2 - ratio) * sigma, 0))


def _gough_pollard(zone: _Zone) -> Element:
    """In MPa: the equivalent amplitudes σ₋₁/nσ and τ₋₁/nτ on each node's critical plane."""
    strength, cap = zone.strength, zone.summary.method.cap
    limits = strength.fatigue_limit, strength.shear_fatigue_limit
    ratio = strength.ratio if strength.brittle else 2
    sigma, tau = 1 / zone["partial_factor_sigma"], 1 / zone["partial_factor_tau"]
    if factor_of("gough_pollard") in zone.fields:
        factors = zone[factor_of("gough_pollard")]
    else:
        linear = (2 - ratio) * sigma
        factors = 2 / (linear + np.sqrt(linear**2 + 4 * ((ratio - 1) * sigma**2 + tau**2)))
    plot = Plot(
        (0, 1.15 * limits[0] * max(float(sigma.max()), 1)),
        (0, 1.2 * limits[1] * max(float(tau.max()), 1)),
        "Equivalent normal amplitude σ₋₁/nσ, MPa",
        "Equivalent shear amplitude τ₋₁/nτ, MPa",
    )
    unused = zone.scatter(plot, limits[0] * sigma, limits[1] * tau, "gough_pollard", factors)
    arc = _limit_arc(ratio)
    zone.limits(plot, limits[0] * arc[0], limits[1] * arc[1], "fatigue limit")
    for spot in zone.spots:
        for plane in (plane for plane in spot.planes if plane.critical):
            at = limits[0] / plane.n_sigma, limits[1] / plane.n_tau
            plot.mark(*at, "spot", str(spot.rank))
    caption = note(
        f"σ₋₁ = {limits[0]:.4g} MPa, τ₋₁ = {limits[1]:.4g} MPa. Each node is on its critical "
        "plane, with K and the mean stress counted in.",
        f"nσ and nτ are capped at {cap:g}, which moves nodes outward." if cap < 20 else None,
        unused,
    )
    shape = "arc" if strength.brittle else "ellipse"
    return plot.figure(f"Gough–Pollard {shape}", caption, "gough-pollard")


def diagrams(outcome: RunOutcome) -> Element:
    summary, fields = outcome.summary, outcome.fields
    parts, scale = summary.parts, factor_scale(summary)
    known = ~np.isnan(assessed(outcome, "safety_factor"))
    pitch = 2.5 * max(1, math.sqrt(len(parts) / 2))  # bounds the dots of all materials together
    blocks = []
    for number, part in enumerate(parts):
        nodes = known & (fields["region"] == number) if len(parts) > 1 else known
        if nodes.any():
            zone = _Zone(summary, part, fields, nodes, scale, pitch)
            heading = tag("h3", part.name or "Outside the regions") if parts[1:] else None
            pair = tag("div", _haigh(zone), _gough_pollard(zone), class_="pair")
            blocks.append(tag("div", heading, pair, class_="whole"))
    caption = note(
        "A node has the colour of its factor by that diagram's criterion. Of nodes that overlap, "
        "the worst is drawn. Numbered rings are hot spots.",
        "A node stands at its worst pair of cases." if "worst_pair" in fields else None,
        "Its duty block is the one with the lowest factor." if "duty_block" in fields else None,
    )
    key = tag("div", legend(scale), caption, class_="whole")
    return section("diagrams", "Limit diagrams", *blocks, key)
