"""Whole cycles: the pruned search against every pair tried in turn."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from feapost.core.cycles.assess import assess_cycle
from feapost.model.errors import InputError
from feapost.model.method import Method
from feapost.model.strength import Reduction
from tests.core.pair.test_pair import IRON, STEEL

CRITERIA = ("birger", "gough_pollard", "static", "mises_range")


def cycle(kind, cases=9, nodes=700):
    rng = np.random.default_rng(5)
    stress = rng.normal(0, 100, (cases, nodes, 6))
    if kind == "plane":
        stress[..., [2, 4, 5]] = 0
    if kind == "uniaxial":
        stress[..., 1:] = 0
    if kind == "preloaded":
        stress = 0.05 * stress + rng.normal(0, 200, (nodes, 6))
    if kind == "proportional":
        stress = rng.normal(size=(cases, 1, 1)) * stress[0]
    stress[:, 0], stress[:, 1] = 0, stress[0, 1]  # an unloaded node, and a constant one
    return stress


@pytest.mark.parametrize("kind", ["solid", "plane", "uniaxial", "preloaded", "proportional"])
@pytest.mark.parametrize(
    ("strength", "options"),
    [
        (STEEL, {}),
        (STEEL, {"mean_stress": "peak", "compressive_credit": True}),
        (replace(STEEL, shear_fatigue_limit=290, curve="gerber", psi_sigma=0.5), {}),
        (IRON, {}),
        (replace(IRON, shear_fatigue_limit=52), {"mean_stress": "peak"}),
    ],
)
def test_equals_brute_force(kind, strength, options):
    stress, method = cycle(kind), Method(criteria=CRITERIA, **options)
    k_sigma, k_tau = np.random.default_rng(6).uniform(1, 3, (2, stress.shape[1]))
    reduction = Reduction(k_sigma, k_tau, residual_stress=-30 if options else 20)
    got = assess_cycle(list(stress), strength, reduction, method)
    each = {
        (i + 1, j + 1): assess_cycle([stress[i], stress[j]], strength, reduction, method)
        for i, j in itertools.combinations(range(len(stress)), 2)
    }
    for name in ("safety_factor", *(f"safety_factor_{criterion}" for criterion in CRITERIA)):
        lowest = np.min([fields[name] for fields in each.values()], axis=0)
        assert_allclose(got[name], lowest, rtol=2e-6, err_msg=name)
    of_named_pair = [
        each[tuple(pair)]["safety_factor"][node]
        for node, pair in enumerate(got["worst_pair"].astype(int).tolist())
    ]
    assert_allclose(of_named_pair, got["safety_factor"], rtol=2e-6)


def test_brittle_amplitude_whose_largest_principal_is_half_its_intensity():
    """With r = 2, σia = (v − (2 − √3)·σ1a)/(√3 − 1). Of (1, 1, −1), v is 2 and σ1a only 1."""
    iron = replace(IRON, shear_fatigue_limit=IRON.fatigue_limit / 2, psi_sigma=0, psi_tau=0)
    half, uniaxial = np.array([25.0, 25, -25, 0, 0, 0]), np.array([58.5, 0, 0, 0, 0, 0])
    stress = [case[None] for case in (uniaxial, -uniaxial, half, -half)]
    got = assess_cycle(stress, iron, Reduction(), Method(criteria=("birger",)))
    assert_array_equal(got["worst_pair"], [[3, 4]])
    assert_allclose(got["birger_amplitude"], 25 * 3**0.5 / (3**0.5 - 1), rtol=1e-6)


def test_a_long_cycle_finds_its_peak_and_valley():
    stress = np.zeros((120, 70, 6))
    stress[..., 0] = 100 * np.sin(np.arange(120) * np.pi / 60)[:, None]
    got = assess_cycle(list(stress), STEEL, Reduction(), Method())
    assert_array_equal(got["worst_pair"], [[31, 91]] * 70)
    assert_allclose(got["safety_factor"], 3, rtol=1e-6)


@pytest.mark.parametrize("width", [0, 0.4, 1])
def test_nonproportionality_is_the_ratio_of_an_ellipses_axes(width):
    angle = np.arange(24) * np.pi / 12
    stress = np.zeros((24, 1, 6))
    stress[:, 0, 0], stress[:, 0, 3] = (
        50 + 100 * np.sin(angle),
        width * 100 * np.cos(angle) / 3**0.5,
    )
    got = assess_cycle(list(stress), STEEL, Reduction(), Method())
    assert got["nonproportionality"] == pytest.approx(width, abs=1e-6)


def test_a_node_missing_from_one_case_is_nan_and_infinity_is_an_error():
    stress = cycle("solid", nodes=5)
    stress[6, 3] = np.nan
    for name, values in assess_cycle(list(stress), STEEL, Reduction(), Method()).items():
        assert np.isnan(values[3]).all(), name
        assert np.isfinite(values[[0, 1, 2, 4]]).all(), name
    stress[4, 2, 1] = np.inf
    with pytest.raises(InputError, match="Row 2"):
        assess_cycle(list(stress), STEEL, Reduction(), Method())
