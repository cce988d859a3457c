import csv
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.findley import hemisphere, plane_scan
from feapost.core.criteria import findley
from feapost.model.strength import Reduction, Strength
from tests.core.multiaxial import (
    IDENTITY,
    SHEAR,
    TENSION,
    awkward_cycles,
    awkward_pairs,
    bending_and_torsion,
    material,
    matrices,
    never_straighten,
    random_cycles,
    rotated,
    smallest_circles,
    used,
)
from tests.core.plane_scan import circle_centres


def constants(ratio):
    """1/f and k/f as published, for σ₋₁ = 300."""
    return 2 * np.sqrt(ratio - 1) / 300, (2 - ratio) / 300


def on_planes(path, normals):
    """τa, σn,a and σn,m of one node's cases (c, 6) on planes (p, 3)."""
    u = np.cross(normals, [0.36, 0.48, 0.8])
    u /= np.linalg.norm(u, axis=1, keepdims=True)
    pull = normals @ matrices(path)
    sigma = (pull * normals).sum(axis=2)
    shear = smallest_circles((pull * (u + 1j * np.cross(normals, u))).sum(axis=2))
    return np.array([shear, np.ptp(sigma, axis=0) / 2, (sigma.max(axis=0) + sigma.min(axis=0)) / 2])


def test_calibration():
    shear, normal = constants(1.6)
    assert findley.calibration(material()) == pytest.approx((normal / shear, 1 / shear))


@pytest.mark.parametrize("ratio", [1.0, 1.05, 1.3, 1.67, 2.0])
def test_two_cases_are_never_below_a_dense_scan(ratio):
    cases = awkward_pairs(np.random.default_rng(1), 50)
    dense = plane_scan(cases, *constants(ratio), hemisphere(100_000))
    found = used(findley, cases, material(ratio))
    assert found == pytest.approx(dense, rel=5e-3, abs=1e-4)
    assert np.all(found >= dense * (1 - 1e-3) - 1e-6)


@pytest.mark.parametrize(("ratio", "k_sigma"), [(1.05, 1), (1.3, 1), (1.67, 1), (1.67, 1.4)])
def test_the_two_searches_agree(monkeypatch, ratio, k_sigma):
    never_straighten(monkeypatch)
    cases = awkward_pairs(np.random.default_rng(2), 500)
    fast = used(findley, cases, material(ratio), k_sigma=k_sigma)
    bounded = used(findley, cases[[0, 1, 0]], material(ratio), k_sigma=k_sigma)
    assert fast == pytest.approx(bounded, rel=1.1e-3, abs=1e-5)


@pytest.mark.parametrize(("count", "k"), [(3, 1.0), (4, 1.5), (5, 0.5)])
def test_cycles_are_never_below_a_dense_scan(count, k):
    cases = random_cycles(np.random.default_rng(count), count, 5)
    shear, normal = constants(1.3)
    normals = hemisphere(20_000)
    weights = np.array([k * shear, k * normal, normal])
    dense = np.array([max(weights @ on_planes(path, normals)) for path in cases.swapaxes(0, 1)])
    found = used(findley, cases, material(1.3), k_sigma=k, k_tau=k)
    assert found == pytest.approx(dense, rel=5e-3)
    assert np.all(found >= dense * (1 - 1e-3))


def scanned(path, weights):
    """The largest sum on a spiral of planes, and on a fine patch round each of its best five."""

    def sums(normals):
        u = np.cross(normals, [0.36, 0.48, 0.8])
        u /= np.linalg.norm(u, axis=1, keepdims=True)
        pull = normals @ matrices(path)
        sigma = (pull * normals).sum(axis=2)
        shear = (pull * (u + 1j * np.cross(normals, u))).sum(axis=2)
        size = np.ptp(path, axis=0).max()
        radius = abs(shear - size * circle_centres(shear / size)).max(axis=0)
        swing = np.ptp(sigma, axis=0) / 2
        return weights @ [radius, swing, sigma.max(axis=0) - swing]

    coarse = hemisphere(1500)
    best = coarse[np.argsort(sums(coarse))[-5:]]
    fine = (best[:, None] + np.random.default_rng(0).uniform(-0.04, 0.04, (300, 3))).reshape(-1, 3)
    return max(sums(fine / np.linalg.norm(fine, axis=1, keepdims=True)).max(), 0)


@pytest.mark.parametrize(("count", "ratio", "k"), [(5, 1.05, 1), (7, 1.5, 0.6), (24, 1.67, 1.3)])
def test_awkward_cycles_are_never_below_a_scan(count, ratio, k):
    shear, normal = constants(ratio)
    weights = np.array([k * shear, k * normal, normal])
    for kind, cases in awkward_cycles(np.random.default_rng(count), count, 2).items():
        dense = np.array([scanned(path, weights) for path in cases.swapaxes(0, 1)])
        found = used(findley, cases, material(ratio), k_sigma=k, k_tau=k)
        assert np.all(found >= dense * (1 - 5e-4)), kind
        assert found == pytest.approx(dense, rel=3e-3, abs=0), kind


def test_the_highest_of_many_rival_peaks_is_found():
    """Each case pulls a bar in its own direction, one by 0.06 % more. Only σn counts at r = 1."""
    rng = np.random.default_rng(6)
    bars = rotated(np.tile(100 * TENSION, (30 * 200, 1)), rng).reshape(30, 200, 6)
    bars[rng.integers(30, size=200), np.arange(200)] *= 1.0006
    assert used(findley, bars, material(1.0)) == pytest.approx(100.06 / 300, rel=1e-5)


def test_a_search_that_outgrows_its_list_still_finds_the_peak():
    """With 1000 bars nearly all planes tie, so tens of thousands of cells stay open."""
    rng = np.random.default_rng(7)
    x, y, z = hemisphere(1000).T
    bars = 100 * np.column_stack([x * x, y * y, z * z, x * y, y * z, x * z])[:, None].repeat(20, 1)
    bars[rng.integers(1000, size=20), np.arange(20)] *= 1.0006
    assert np.all(used(findley, rotated(bars, rng), material(1.0)) > 100.005 / 300)


def test_a_small_shear_under_a_large_swing_of_pressure():
    """At r = 2 only shear counts, and float32 must not lose it beside the pressure."""
    rng = np.random.default_rng(8)
    cases = rng.normal(size=(6, 50, 6))
    swollen = cases + 1000 * rng.normal(size=(6, 50, 1)) * IDENTITY
    expected = used(findley, cases, material(2))
    assert used(findley, swollen, material(2)) == pytest.approx(expected, rel=5e-4)


def test_an_awkward_cycle_does_not_depend_on_the_nodes_before_it():
    cases = np.hstack(list(awkward_cycles(np.random.default_rng(9), 10, 4).values()))
    cases[3, 7], cases[:, 9] = np.nan, 0
    forward = findley.utilisation(cases, material(), Reduction())
    backward = findley.utilisation(cases[:, ::-1], material(), Reduction())
    for name, values in forward.items():
        np.testing.assert_array_equal(backward[name][::-1], values)


@pytest.mark.parametrize("count", [2, 3, 12])
def test_the_terms_are_those_on_the_reported_plane(count):
    cases = random_cycles(np.random.default_rng(count), count, 10)
    fields = findley.utilisation(cases, material(), Reduction())
    normals = fields["findley_plane_normal"].astype(float)
    assert np.linalg.norm(normals, axis=1) == pytest.approx(1, abs=1e-6)
    names = "findley_shear_amplitude", "findley_normal_amplitude", "findley_normal_mean"
    for node, normal in enumerate(normals):
        terms = on_planes(cases[:, node], normal[None])[:, 0]
        assert [fields[name][node] for name in names] == pytest.approx(terms, abs=1e-3)


@pytest.mark.parametrize("order", [[0, 1], [0, 1, 1]])
def test_a_bar_with_a_mean_stress_in_closed_form(monkeypatch, order):
    never_straighten(monkeypatch)
    shear, normal = constants(1.6)
    cases = np.array([[350 * TENSION], [-50 * TENSION]])[order]
    fields = findley.utilisation(cases, material(), Reduction())
    expected = (normal * 350 + np.hypot(shear * 200, normal * 350)) / 2
    assert fields["utilisation"] == pytest.approx(expected, rel=1e-6)
    tilt = np.arctan2(shear * 200, normal * 350) / 2
    assert abs(fields["findley_plane_normal"][0, 0]) == pytest.approx(np.cos(tilt), abs=1e-3)


def test_a_path_along_a_line_is_its_two_ends():
    rng = np.random.default_rng(5)
    pair = awkward_pairs(rng, 20)
    share = np.array([0.4, 1, 0.9, 0, 0.1])[:, None, None]
    cases = share * pair[0] + (1 - share) * pair[1]
    assert used(findley, cases) == pytest.approx(used(findley, pair), rel=1e-5, abs=1e-6)


def test_a_hydrostatic_excursion_from_the_line_counts():
    cases = [100 * SHEAR, 300 * IDENTITY, -100 * SHEAR]
    shear, normal = constants(1.6)
    assert used(findley, cases) == pytest.approx(100 * shear + 300 * normal, rel=1e-5)


def test_a_shear_that_turns_in_its_plane_has_its_own_size_as_amplitude():
    angle = np.arange(3)[:, None, None] * 2 * np.pi / 3
    cases = 100 * (np.cos(angle) * SHEAR + np.sin(angle) * np.eye(6)[5])
    found = used(findley, rotated(cases.repeat(20, axis=1), np.random.default_rng(3)), material(2))
    assert found == pytest.approx(100 / 150, rel=1e-3)


def test_a_node_does_not_depend_on_its_neighbours():
    cases = awkward_pairs(np.random.default_rng(4), 40)
    cases[0, 5] = np.nan
    for some in (cases, np.concatenate([cases, cases[:1] / 3 + 40])):
        parts = [used(findley, some[:, a:b]) for a, b in pairwise([0, 1, 8, 77, 240])]
        np.testing.assert_array_equal(np.concatenate(parts), used(findley, some))


def test_printed_error_indices(shared_data):
    """Carpinteri and Spagnoli's indices for Nishihara and Kawamoto's tests, in whole per cent."""
    table = shared_data / "experiments" / "nishihara_kawamoto_carpinteri2001.csv"
    lines = table.read_text().splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    found = []
    for row in rows:
        steel = Strength(float(row["f_m1"]), float(row["t_m1"]), 0, 0)
        load = (float(row[name]) for name in ("sigma_a", "tau_a", "phase"))
        found.append(100 * (used(findley, bending_and_torsion(*load, samples=360), steel) - 1))
    assert len(rows) == 30
    assert found == pytest.approx([float(row["I_findley"]) for row in rows], abs=0.6)
