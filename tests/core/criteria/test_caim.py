"""CAIM against its reference values, closed forms and an independent scan of the planes."""

from dataclasses import replace

import numpy as np
import pytest

import feapost
from feapost.core.criteria import caim
from feapost.model.strength import Reduction, Strength
from tests.core.multiaxial import (
    IDENTITY,
    SHEAR,
    TENSION,
    all_bent,
    awkward_pairs,
    bending_and_torsion,
    random_cycles,
    rotated,
    used,
)
from tests.core.plane_scan import scanned

STEEL = Strength(300.0, 180.0, 0.2, 0.1)
MATERIAL = feapost.Material(fatigue_limit=300, shear_fatigue_limit=180, psi_sigma=0.2, psi_tau=0.1)
# Double and triple principal values, pure shear, and pairs of them that share axes.
SPECIAL = 100.0 * np.array(
    [*np.eye(6)[:5], [1, 1, 0, 0, 0, 0], [1, -1, 0, 0, 0, 0], [1, 1, 0, 1, 0, 0], IDENTITY]
)


def pair(amplitude, mean):
    amplitude, mean = np.asarray(amplitude, float), np.asarray(mean, float)
    return np.stack([mean + amplitude, mean - amplitude])


def special(rng, n):
    return SPECIAL[rng.integers(len(SPECIAL), size=n)]


def states(kind, rng, n):
    """Cases (c, about n, 6). A large mean makes the result as sensitive as its averages are."""
    level = rng.choice([0, 1, 30], (n, 1))
    if kind == "random pairs":
        return awkward_pairs(rng, n // 6)
    if kind == "degenerate pairs":
        return rotated(pair(special(rng, n), level * special(rng, n)), rng)
    if kind == "cancelled pairs":
        amplitude, mean = special(rng, n), 10 * rotated(special(rng, n), rng)
        return pair(amplitude, mean - rng.uniform(0, 1200, (n, 1)) * IDENTITY)
    if kind == "random cycles":
        return random_cycles(rng, 7, n // 3)
    angle = np.linspace(0, 2 * np.pi, 12, endpoint=False)[:, None, None]
    across = special(rng, n) * rng.choice([1, 0.5, 0.02], (n, 1))
    path = np.sin(angle) * special(rng, n) + np.cos(angle) * across
    return rotated(path + level * special(rng, n), rng)


KINDS = [
    "random pairs",
    "degenerate pairs",
    "cancelled pairs",
    "random cycles",
    "degenerate cycles",
]


@pytest.fixture(params=["two cases", "whole cycle"])
def either_way(request, monkeypatch):
    """Turns a pair into cases that take the one kernel or the other."""
    monkeypatch.setattr(caim, "ends_and_bent", all_bent)
    return lambda cases: cases[[0, 1]] if request.param == "two cases" else cases[[0, 1, 0]]


@pytest.mark.parametrize(
    ("amplitude", "mean", "factor"),
    [
        (200 * TENSION, 100 * TENSION, 1.3580),
        (120 * SHEAR, 150 * TENSION, 1.3595),
        (150 * TENSION + 100 * SHEAR, 0 * TENSION, 1.3379),
        ([200, 200, 0, 0, 0, 0], [100, 100, 0, 0, 0, 0], 1.2567),
        ([110, -20, 15, 45, 8, -30], [35, -120, 5, 60, -25, 10], 1.8115),
    ],
)
def test_reference_values(amplitude, mean, factor, either_way):
    assert 1 / used(caim, either_way(pair(amplitude, mean)), STEEL) == pytest.approx(factor, 5e-4)


def test_reference_value_out_of_phase():
    cases = bending_and_torsion(200, 100, 90) + 100 * TENSION
    assert 1 / used(caim, cases, STEEL) == pytest.approx(1.1196, 5e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_the_worst_error_against_a_dense_scan(kind):
    cases = states(kind, np.random.default_rng(1), 36)
    terms = np.array([scanned(path, 6000) for path in cases.swapaxes(0, 1)])
    expected = np.sqrt(terms[:, 0] + np.maximum(terms[:, 1] + terms[:, 2], 0))
    np.testing.assert_allclose(used(caim, cases, STEEL), expected, 5e-3)
    credited = used(caim.with_credit, cases, STEEL) ** 2
    assert (abs(credited - np.maximum(terms.sum(1), 0)) <= 1e-2 * abs(terms).sum(1)).all()


@pytest.mark.parametrize("kind", KINDS)
def test_a_rotation_changes_nothing(kind):
    rng = np.random.default_rng(2)
    cases = states(kind, rng, 600)
    found = used(caim, cases, STEEL)
    np.testing.assert_allclose(used(caim, rotated(cases, rng), STEEL), found, 3e-4, 1e-6)


def test_nor_do_the_order_of_two_cases_the_neighbours_or_the_scale():
    cases = awkward_pairs(np.random.default_rng(3), 30)
    found = used(caim, cases, STEEL)
    np.testing.assert_allclose(used(caim, cases[::-1], STEEL), found, 1e-5)
    np.testing.assert_array_equal(used(caim, cases[:, 7:], STEEL), found[7:])
    for scale in (1e-6, 3, 1e6):
        np.testing.assert_allclose(used(caim, scale * cases, STEEL), scale * found, 1e-5)


@pytest.mark.parametrize(("k_sigma", "k_tau"), [(1, 1), (1.8, 1.5), (1.2, 1.3)])
def test_k_acts_on_a_bars_amplitude_only(k_sigma, k_tau, either_way):
    for load, k, limit, psi in ((TENSION, k_sigma, 300, 0.2), (SHEAR, k_tau, 180, 0.1)):
        expected = np.sqrt((50 * k) ** 2 + 50 * k * 120 * ((1 + psi) ** 2 - 1)) / limit
        cases = either_way(pair(50 * load, 120 * load))
        found = used(caim, cases, STEEL, k_sigma=k_sigma, k_tau=k_tau)
        assert found == pytest.approx(expected, 2e-4)


def test_each_node_has_its_own_k(either_way):
    k = np.linspace(1, 2, 70)
    cases = either_way(np.repeat(pair(150 * TENSION, 0 * TENSION)[:, None], 70, axis=1))
    np.testing.assert_allclose(used(caim, cases, STEEL, k_sigma=k, k_tau=k), k / 2, 2e-4)


@pytest.mark.parametrize(
    ("curve", "psi", "equivalent"),
    [
        ("linear", 0.2, 1.2),
        ("gerber", 0.375, 1.125),
        ("elliptic", 0.75, 1.25),
        ("oding", 1, 2**0.5),
    ],
)
def test_a_load_from_zero_meets_the_diagram(curve, psi, equivalent):
    strength = Strength(300, 200, psi, psi, curve)
    for load, limit in ((TENSION, 300), (SHEAR, 200)):
        found = used(caim, pair(100 * load, 100 * load), strength)
        assert found == pytest.approx(100 * equivalent / limit, 1e-5)


@pytest.mark.parametrize(("tau", "sigma_used", "tau_used"), [(100, 200, 100), (400, 300, 300)])
def test_outside_the_range_a_limit_is_lowered(tau, sigma_used, tau_used):
    strength = replace(STEEL, shear_fatigue_limit=tau)
    assert used(caim, pair(sigma_used * TENSION, 0), strength) == pytest.approx(1, 1e-5)
    assert used(caim, pair(tau_used * SHEAR, 0), strength) == pytest.approx(1, 1e-5)
    assert f"σ₋₁ = {sigma_used} MPa and τ₋₁ = {tau_used} MPa" in caim.objection(strength)
    assert caim.objection(STEEL) is None


def test_a_tensile_mean_never_helps():
    strength = replace(STEEL, psi_tau=0.3)
    plain = used(caim, pair(100 * TENSION, 0), strength)
    assert used(caim.with_credit, pair(100 * TENSION, 200 * IDENTITY), strength) >= plain
    assert "taken as 0" in caim.objection(strength)


def test_a_residual_stress_covers_every_surface(either_way):
    rng = np.random.default_rng(4)
    cases = either_way(awkward_pairs(rng, 20))
    found = used(caim, cases, STEEL, residual_stress=150)
    for _ in range(5):
        locked = rotated(np.tile([150.0, 150, 0, 0, 0, 0], (cases.shape[1], 1)), rng)
        assert (used(caim, cases + locked, STEEL) <= found).all()
    plain = used(caim, cases, STEEL)
    np.testing.assert_array_equal(used(caim, cases, STEEL, residual_stress=-150), plain)
    # A bar has ⟨σa⟩ = σa/3 and ⟨τa²⟩ = 2σa²/15.
    expected = np.sqrt(200**2 + 200 * 150 * (1.45833 * 2 / 15 + 1.22778 / 3)) / 300
    bar = either_way(pair(200 * TENSION, 0))
    assert used(caim, bar, STEEL, residual_stress=150) == pytest.approx(expected, 2e-4)


@pytest.mark.parametrize("overload", ["all", "amplitude"])
def test_compression_earns_credit_only_when_asked(overload):
    cases = pair(200 * TENSION, -200 * IDENTITY)[:, None]
    keys = {"criteria": ["caim"], "overload": overload}
    assert feapost.assess(*cases, MATERIAL, **keys).safety_factor == pytest.approx(1.5, 1e-4)
    relief = 1.22778 * 200 / 3  # σeq² = σa² − relief·σa
    grown = (relief / 2 + np.hypot(relief / 2, 300)) / 200
    expected = grown if overload == "amplitude" else 300 / np.sqrt(200 * (200 - relief))
    credited = feapost.assess(*cases, MATERIAL, compressive_credit=True, **keys)
    assert credited.safety_factor == pytest.approx(expected, 1e-4)


def test_no_amplitude_and_no_stress(either_way):
    cases = np.zeros((2, 3, 6))
    cases[:, 1], cases[1, 2, 4] = 500 * TENSION, np.nan
    for values in caim.utilisation(either_way(cases), STEEL, Reduction()).values():
        np.testing.assert_array_equal(values, [0, 0, np.nan])


@pytest.mark.parametrize("form", [caim, caim.with_credit])
@pytest.mark.parametrize("mean", [100, -100, -2000])
def test_the_working_ends_in_the_result(form, mean):
    reduction = Reduction(1.5, 1.2, 20.0)
    fields = form.utilisation(pair(90 * TENSION, mean * IDENTITY)[:, None], STEEL, reduction)
    lines = form.working({name: x[0] for name, x in fields.items()}, STEEL, reduction)
    assert float(lines[-1].split()[-1]) == pytest.approx(fields["utilisation"][0], 1e-3)
