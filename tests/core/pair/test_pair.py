"""Two load cases: against the NumPy reference, at degenerate states, and by their properties."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from feapost.core.cycles.assess import assess_cycle
from feapost.core.pair.fields import FieldKernel, detail_fields
from feapost.core.pair.moving import CACHED_RESULTS, aligned_rows
from feapost.model.errors import InputError
from feapost.model.method import Method
from feapost.model.strength import Reduction, Strength
from feapost.runtime.threads import using_threads
from tests.core import reference

STEEL = Strength(300, 180, 0.15, 0.075, yield_strength=360, ultimate_strength=650)
IRON = Strength(100, 80, 0.4, 0.3, brittle=True, ultimate_strength=210, compressive_strength=750)


def assess(high, low, strength=STEEL, reduction=None, working=False, **method):
    cases = [np.atleast_2d(np.asarray(case)) for case in (high, low)]
    return assess_cycle(cases, strength, reduction or Reduction(), Method(**method), working)


def states(kind, count=150, seed=1):
    rng = np.random.default_rng(seed)
    pair = rng.normal(0, 100, (2, count, 6))
    if kind != "solid":
        pair[..., [2, 4, 5]] = 0
    if kind == "nearly uniaxial":
        pair[..., [1, 3]] *= 10 ** rng.uniform(-9, -1, (count, 1))
    if kind == "mostly mean":
        pair[1] = pair[0] + 0.02 * pair[1]
    return pair if kind == "plane" else reference.rotated(pair, reference.rotations(rng, count))


def assert_same(got, expected, rtol=1e-5):
    for name in expected.keys() - {"critical_plane_normal"}:
        # Stresses and ratios may be 0, so they are compared on the scale of the load.
        atol = {"birger": 1e-4, "out": 1e-4}.get(name.split("_")[0], 0)
        assert_allclose(got[name], expected[name], rtol=rtol, atol=atol, err_msg=name)


@pytest.mark.parametrize("kind", ["solid", "plane", "surface", "nearly uniaxial", "mostly mean"])
@pytest.mark.parametrize("strength", [STEEL, IRON], ids=["ductile", "brittle"])
@pytest.mark.parametrize("mean_stress", ["mean", "peak"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_agrees_with_the_reference(kind, strength, mean_stress, dtype):
    high, low = states(kind).astype(dtype)
    got = assess(high, low, strength, Reduction(1.4, 1.2), mean_stress=mean_stress)
    options = {"k_sigma": 1.4, "k_tau": 1.2, "peak": mean_stress == "peak"}
    assert_same(got, reference.assess(high, low, strength, **options))


@pytest.mark.parametrize("curve", ["gerber", "elliptic", "oding"])
def test_curved_diagrams_agree_with_the_roots_of_their_limit_equations(curve):
    strength = replace(STEEL, curve=curve, psi_sigma=0.46, psi_tau=0.4)
    high, low = states("surface")
    assert_same(assess(high, low, strength), reference.assess(high, low, strength))


@pytest.mark.parametrize("residual", [-150.0, 80.0])
@pytest.mark.parametrize("credit", [False, True])
def test_residual_stress_and_compressive_credit_agree_with_the_reference(residual, credit):
    high, low = states("surface")
    got = assess(high, low, STEEL, Reduction(residual_stress=residual), compressive_credit=credit)
    assert_same(got, reference.assess(high, low, STEEL, residual=residual, credit=credit))


def test_critical_plane_is_the_reference_plane():
    high, low = states("solid")
    got = assess(high, low)["critical_plane_normal"]
    expected = reference.assess(high, low, STEEL)["critical_plane_normal"]
    assert_allclose(np.abs(np.sum(got * expected, axis=1)), 1, atol=1e-5)


UNIAXIAL, SHEAR = np.eye(6)[0] * 100, np.eye(6)[3] * 100
BIAXIAL, HYDROSTATIC = np.array([100.0, 100, 0, 0, 0, 0]), np.array([100.0, 100, 100, 0, 0, 0])
NONE = np.zeros(6)


@pytest.mark.parametrize(
    ("high", "low", "birger", "gough_pollard", "static", "planes"),
    [
        (NONE, NONE, 100, 100, 100, 0),
        (UNIAXIAL, -UNIAXIAL, 3, 3, 3.6, 2),
        (UNIAXIAL, NONE, 300 / 57.5, 300 / 57.5, 3.6, 1),
        (-UNIAXIAL, NONE, 6, 6, 3.6, 1),
        (UNIAXIAL, UNIAXIAL, 20, 20, 3.6, 2),
        (UNIAXIAL, 1e-5 * SHEAR, 300 / 57.5, 300 / 57.5, 3.6, 1),
        (SHEAR, -SHEAR, 3**0.5, 1.8, 3.6 / 3**0.5, 4),
        (SHEAR, NONE, 300 / (50 * 3**0.5 + 7.5), 180 / 53.75, 3.6 / 3**0.5, 2),
        (BIAXIAL, -BIAXIAL, 3, 3, 3.6, 0),
        (BIAXIAL, NONE, 300 / 57.5, 300 / 57.5, 3.6, 0),
        (BIAXIAL, -UNIAXIAL, 300 / (50 * 3**0.5 + 7.5), 3, 3.6, 1),
        (HYDROSTATIC, -HYDROSTATIC, 100, 3, 100, 0),
        (HYDROSTATIC, NONE, 40, 300 / 57.5, 100, 0),
    ],
)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_degenerate_states_in_any_orientation(
    high, low, birger, gough_pollard, static, planes, dtype
):
    turns = np.concatenate([[np.eye(3)], reference.rotations(np.random.default_rng(2), 2000)])
    got = assess(*(reference.rotated(case, turns).astype(dtype) for case in (high, low)))
    assert_allclose(got["safety_factor_birger"], birger, rtol=1e-5)
    assert_allclose(got["safety_factor_gough_pollard"], gough_pollard, rtol=1e-5)
    assert_allclose(got["safety_factor_static"], static, rtol=1e-5)
    assert_array_equal(got["zero_plane_count"], planes)
    assert all(np.isfinite(values).all() for values in got.values())


@pytest.mark.parametrize("kind", ["solid", "surface"])
@pytest.mark.parametrize("strength", [STEEL, IRON], ids=["ductile", "brittle"])
class TestProperties:
    def test_rotation_changes_nothing(self, kind, strength):
        pair = states(kind, 5000)
        turned = reference.rotated(pair, reference.rotations(np.random.default_rng(3), 5000))
        assert_same(assess(*turned, strength), assess(*pair, strength))

    def test_swapping_the_cases_changes_no_bit(self, kind, strength):
        high, low = states(kind, 5000)
        low[:1000] = -high[:1000]  # tied planes
        swapped = assess(low, high, strength, mean_stress="peak")
        for name, values in assess(high, low, strength, mean_stress="peak").items():
            assert_array_equal(swapped[name], values, err_msg=name)

    @pytest.mark.parametrize("scale", [1e-6, 0.37, 1e6])
    def test_factors_are_inverse_to_the_load(self, kind, strength, scale):
        pair = states(kind, 2000)
        scaled, plain = assess(*(scale * pair), strength, cap=1e20), assess(*pair, strength)
        assert_allclose(scaled["safety_factor"] * scale, plain["safety_factor"], rtol=1e-5)

    def test_peak_is_never_less_conservative(self, kind, strength):
        pair = states(kind, 2000)
        peak, mean = (assess(*pair, strength, mean_stress=m) for m in ("peak", "mean"))
        assert np.all(peak["safety_factor"] <= mean["safety_factor"] * (1 + 1e-6))


def test_the_same_bits_for_any_threads_and_any_position():
    high, low = np.random.default_rng(4).normal(0, 100, (2, 270_001, 6))
    with using_threads(1):
        whole = assess(high, low)
    with using_threads(3):
        shifted = assess(high[37:], low[37:])
    for name, values in whole.items():
        assert_array_equal(shifted[name], values[37:], err_msg=name)


def test_each_node_takes_its_own_k():
    k = np.linspace(1, 3, 200)
    reversed_load = np.tile(UNIAXIAL, (200, 1))
    got = assess(reversed_load, -reversed_load, reduction=Reduction(k, k))
    assert_allclose(got["safety_factor"], 3 / k, rtol=1e-6)


@pytest.mark.parametrize("component", range(6))
def test_a_nan_makes_its_own_node_nan_in_every_field(component):
    high, low = states("solid", 9)
    low[4, component] = np.nan
    for name, values in assess(high, low, working=True).items():
        assert np.isnan(values[4]).all(), name
        assert np.isfinite(np.delete(values, 4, axis=0)).all(), name


@pytest.mark.parametrize("value", [np.inf, -np.inf, 1e30, 1e200])
def test_an_infinite_stress_is_an_error(value):
    high, low = states("solid", 9)
    high[7, 3] = value
    with pytest.raises(InputError, match="Row 7"):
        assess(high, low)


def test_only_selected_criteria_govern_and_mises_range_never():
    got = assess(SHEAR, -SHEAR, criteria=("gough_pollard", "mises_range"))
    assert got["safety_factor"] == pytest.approx(1.8)
    assert got["safety_factor_mises_range"] == pytest.approx(300 / (0.15 * 100 * 3**0.5))
    assert "safety_factor_birger" not in got


def test_zero_planes_carry_no_normal_stress():
    high, low = states("surface", 500)
    working = assess(high, low, working=True)
    normals = np.stack(
        [
            detail_fields(working, 100, ["zero_planes"])[f"zero_plane_normal_{k}"]
            for k in (1, 2, 3, 4)
        ]
    )
    lengths = np.linalg.norm(normals, axis=2)
    assert_allclose(lengths.sum(axis=0), working["zero_plane_count"], atol=1e-5)
    on_planes = np.einsum("pni,cnij,pnj->cpn", normals, reference.matrix([high, low]), normals)
    assert np.abs(on_planes).min(axis=0).max() < 1e-3


@pytest.mark.parametrize("strength", [STEEL, IRON], ids=["ductile", "brittle"])
@pytest.mark.parametrize("mean_stress", ["mean", "peak"])
@pytest.mark.parametrize(
    "criteria", [("birger",), ("static",), ("gough_pollard", "mises_range"), None], ids=str
)
def test_a_row_alone_runs_every_stage_that_it_needs(strength, mean_stress, criteria):
    method, one = Method(mean_stress=mean_stress, criteria=criteria), np.ones(1)
    high, low = states("solid", 70)
    high[3, 2] = np.nan
    whole = FieldKernel(strength, method, 25.0, True)
    for name, expected in whole.named(whole(high, low, one, one)).items():
        whole(*states("plane", 70), one, one)  # so that the stack holds no right answer
        alone = FieldKernel(strength, method, 25.0, True, [name])
        assert_array_equal(alone.named(alone(high, low, one, one))[name], expected, name)
        assert np.isnan(expected[3]).all()


@pytest.mark.parametrize("column", [0, 16, 5])
def test_a_large_output_that_is_stored_past_the_cache_gets_the_same_values(column):
    kernel, one = FieldKernel(STEEL, Method(), 0.0, False), np.ones(1)
    high, low = states("solid", 150)
    high[70, 0] = np.nan
    out = aligned_rows(kernel.row_count, CACHED_RESULTS // kernel.row_count + 1)
    assert out.size > CACHED_RESULTS
    assert {row.ctypes.data % 64 for row in out} == {0}
    out[:, :256] = -7
    kernel.fill(high, low, one, one, out, column)
    assert_array_equal(out[:, column : column + 150], kernel(high, low, one, one))
    assert (out[:, :column] == -7).all()
    assert (out[:, column + 150 : 256] == -7).all()
