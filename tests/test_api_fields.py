"""`fields=`: a part of the result, with the same bits as in the whole."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import feapost

LIMITS = {"fatigue_limit": 300, "shear_fatigue_limit": 180, "psi_sigma": 0.15, "psi_tau": 0.075}
STEEL = feapost.Material(**LIMITS, yield_strength=360)
CASES = np.random.default_rng(5).normal(0, 100, (3, 150, 6))
CASES[1, 70, 4] = np.nan
PRELOAD = np.full((150, 6), 20.0)


@pytest.mark.parametrize(
    ("count", "keys"),
    [
        (2, {}),
        (2, {"details": True, "mean_stress": "peak"}),
        (2, {"criteria": ["gough_pollard", "mises_range"]}),
        (2, {"criteria": ["von_mises", "static"]}),
        (2, {"preload": PRELOAD}),
        (2, {"overload": "amplitude", "criteria": ["birger", "static"]}),
        (3, {"details": True, "criteria": ["birger", "gough_pollard", "von_mises"]}),
    ],
)
def test_each_field_alone_is_that_of_the_full_result(count, keys):
    full = feapost.assess_cycle(CASES[:count], STEEL, **keys).fields
    for name, expected in full.items():
        alone = feapost.assess_cycle(CASES[:count], STEEL, fields=[name], **keys).fields
        assert list(alone) == [name]
        assert alone[name].tobytes() == expected.tobytes(), name
        assert np.isnan(alone[name][70]).all(), name
    with pytest.raises(feapost.SettingsError) as error:
        feapost.assess_cycle(CASES[:count], STEEL, fields=["?"], **keys)
    assert str(error.value).split("can give: ")[1].rstrip(".").split(", ") == list(full)


@pytest.mark.parametrize("mean_stress", ["mean", "peak"])
@pytest.mark.parametrize("criteria", [None, ["static"], ["birger", "mises_range"]])
@pytest.mark.parametrize(
    "kind",
    [
        {"behaviour": "brittle", "compressive_strength": 2400, "psi_sigma": 0.3, "psi_tau": 0.2},
        {"diagram": "gerber"},
    ],
)
def test_so_it_is_for_a_brittle_material_and_a_curved_diagram(kind, criteria, mean_stress):
    strengths = {"yield_strength": 600, "ultimate_strength": 800}
    material = feapost.Material(fatigue_limit=300, shear_fatigue_limit=200, **strengths, **kind)
    keys = {"criteria": criteria, "mean_stress": mean_stress, "details": True}
    for name, expected in feapost.assess(*CASES[:2], material, **keys).fields.items():
        feapost.assess(*CASES[1:], material, **keys)  # leaves other numbers in the scratch memory
        alone = feapost.assess(*CASES[:2], material, fields=[name], **keys)
        assert_array_equal(alone.fields[name], expected, name)


def test_every_selected_criterion_governs_though_its_own_factor_is_not_kept():
    criteria = ["birger", "gough_pollard", "static", "von_mises"]
    cases = CASES[:2, :64] * np.linspace([1, 0.3], [1, -1], 64).T[..., None]
    cases[:, 32:, [2, 4, 5]] = 0
    steel, k = feapost.Material(**LIMITS, yield_strength=500), feapost.Factors(k_sigma=1, k_tau=1.2)
    each = [feapost.assess(*cases, steel, k, criteria=[name]).safety_factor for name in criteria]
    assert len(set(np.argmin(each, axis=0))) >= 3
    result = feapost.assess(*cases, steel, k, criteria=criteria, fields=["safety_factor"])
    assert_array_equal(result.safety_factor, np.min(each, axis=0))


def test_only_what_is_named_takes_memory():
    result = feapost.assess(*CASES[:2], STEEL, fields="safety_factor")
    assert result.safety_factor.base.nbytes < 2 * 4 * 150  # one row, with its padding


@pytest.mark.parametrize("name", ["safety_factor", "birger_mean", "critical_plane_normal"])
@pytest.mark.parametrize("value", [np.inf, -np.inf, 1e13, 1e200])
def test_an_infinite_or_absurd_stress_is_still_refused(name, value):
    cases = CASES[:2].copy()
    cases[:, 9, :3] = value  # hydrostatic and constant, so that no amplitude shows it
    with pytest.raises(feapost.InputError, match="Row 9 holds a stress that is infinite"):
        feapost.assess(*cases, STEEL, fields=[name])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (["safty_factor"], "no field. Did you mean 'safety_factor'"),
        (["safety_factor", "safety_factor_findley"], 'needs "findley" among the criteria'),
        (["partial_factor_tau"], "needs details=True"),
        (["worst_pair"], "needs more than two load cases"),
        (["safety_factor_held"], "needs a preload"),
        (["life"], "only a run or a load history"),
        (["plane_cos"], "no field"),
        ([], "one or more names"),
        ([1], "one or more names"),
        (True, "one or more names"),
    ],
)
def test_a_name_that_cannot_be_given_is_refused_with_the_choices(fields, message):
    with pytest.raises(feapost.SettingsError, match=f"{message}.*can give: safety_factor, "):
        feapost.assess(*CASES[:2], STEEL, fields=fields)


def test_the_result_says_what_was_not_asked_for():
    result = feapost.assess(*CASES[:2], STEEL, fields=["birger_mean"])
    result = pickle.loads(pickle.dumps(result))
    assert repr(result) == "<Assessment of 150 nodes: birger_mean>"
    with pytest.raises(AttributeError, match="'safety_factor' was not asked for"):
        result.safety_factor  # noqa: B018
    with pytest.raises(AttributeError, match="has no 'life'"):
        result.life  # noqa: B018
