"""The multiaxial combination of FKM, against the guideline's formulas by components."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from feapost.core.criteria import fkm
from feapost.model.strength import Reduction, Strength

K = Reduction(1.2, 1.05)
GROUPS = pytest.mark.parametrize("f", [0.577, 0.65, 0.75, 1.0])


def degree(cases, f=0.577, reduction=K, m=0.3):
    strength = Strength(200, 200 * f, m, m * f, fkm=True)
    return fkm.utilisation(np.array(cases, float), strength, reduction)["utilisation"]


def shaft(sigma, tau):
    sigma, tau = np.broadcast_arrays(np.atleast_1d(sigma), tau)
    return np.outer(sigma, np.eye(6)[0]) + np.outer(tau, np.eye(6)[3])


def k_ak(m, q):
    third = (1 + m / 3) / (1 + m) / (1 + m * q / 3)
    return np.select(
        [q < -1, q <= 1, q < 3], [1 / (1 - m), 1 / (1 + m * q), third], (3 + m) / 3 / (1 + m) ** 2
    )


def combined(sigma, tau, f, squared=1):
    q = max(0, (3**0.5 - 1 / f) / (3**0.5 - 1))
    by_normal = (abs(sigma) + np.hypot(sigma, 2 * tau)) / 2
    return q * by_normal + (1 - q) * np.sqrt(sigma**2 + squared * tau**2)


@GROUPS
def test_tension_with_torsion_is_the_guidelines_sum_of_components(f):
    sa, ta, sm, tm = np.random.default_rng(1).uniform(1, 150, (4, 300))
    mean = combined(sm, tm, f, 3)
    a_sigma = sa * 1.2 / 200 / k_ak(0.3, mean / sa)
    a_tau = ta * 1.05 / (200 * f) / k_ak(0.3 * f, np.maximum(f * mean, tm) / ta)
    a, m = shaft(sa, ta), shaft(sm, tm)
    expected = combined(a_sigma, a_tau, f)
    assert degree([m + a, m - a], f) == pytest.approx(expected, rel=2e-4)


@GROUPS
def test_each_load_alone_in_all_four_fields(f):
    q = np.linspace(-5, 5, 41)
    normal = degree([shaft(50 * q + 50, 0), shaft(50 * q - 50, 0)], f)
    assert normal == pytest.approx(50 * 1.2 / 200 / k_ak(0.3, q), rel=1e-4)
    shear = degree([shaft(0, 50 * q + 50), shaft(0, 50 * q - 50)], f)
    assert shear == pytest.approx(50 * 1.05 / (200 * f) / k_ak(0.3 * f, abs(q)), rel=1e-4)


@GROUPS
@pytest.mark.parametrize("count", [2, 5])
def test_a_rotation_of_the_model_changes_nothing(f, count):
    cases = np.random.default_rng(2).normal(0, 80, (count, 200, 6))
    turn = Rotation.random(random_state=3).as_matrix()
    turned = turn @ cases[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ turn.T
    turned = turned[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    assert degree(turned, f) == pytest.approx(degree(cases, f), rel=1e-5)


def test_compression_across_the_amplitude_earns_nothing():
    a, m = shaft(100, 0), np.array([[0, -300, 0, 0, 0, 0]])
    assert degree([m + a, m - a]) == pytest.approx(0.6, rel=1e-4)


def test_loads_out_of_phase_add_their_degrees_and_a_line_is_its_ends():
    angle = np.arange(24) * np.pi / 12
    path = shaft(100 * np.cos(angle), 30 * np.sin(angle))[:, None]
    both = 100 * 1.2 / 200 + 30 * 1.05 / 115.4
    assert degree(path) == pytest.approx(both, rel=1e-4)
    line = shaft(100 * np.cos(angle) + 40, 30 * np.cos(angle))[:, None]
    assert degree(line) == pytest.approx(degree(line[[0, 12]]), rel=1e-5)


def test_a_cycle_is_no_better_than_any_pair_of_it():
    cases = np.random.default_rng(4).normal(0, 80, (4, 200, 6))
    pairs = [degree(cases[[i, j]]) for i in range(4) for j in range(i)]
    assert np.all(degree(cases) >= np.max(pairs, axis=0))


@pytest.mark.parametrize("count", [3, 12, 17])  # within one block of pairs, just past it, and three
def test_the_part_in_phase_is_the_worst_of_all_pairs(count):
    cases = np.random.default_rng(count).normal(0, 80, (count, 600, 6))
    pairs = [degree(cases[[i, j]]) for i in range(count) for j in range(i)]
    fields = fkm.utilisation(cases, Strength(200, 200 * 0.577, 0.3, 0.3 * 0.577, fkm=True), K)
    assert fields["fkm_in_phase"] == pytest.approx(np.max(pairs, axis=0), rel=1e-6)


@pytest.mark.parametrize("count", [2, 3])
def test_no_load_a_steady_one_and_no_stress(count):
    cases = np.repeat(shaft([0, 1e9, np.nan], 0)[None], count, axis=0)
    np.testing.assert_array_equal(degree(cases), [0, 0, np.nan])


def test_residual_stress_is_a_mean_stress():
    found = degree([shaft(100, 0), shaft(-100, 0)], reduction=Reduction(1, 1, 50))
    assert found == pytest.approx(115 / 200, rel=1e-4)
