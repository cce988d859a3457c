"""Cycles of many cases: the search by groups against every pair, and its bounds cell by cell."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from feapost.core.cycles.assess import assess_cycle
from feapost.core.cycles.long import groups as grouping
from feapost.core.cycles.long.cell_bounds import bound_cells, tighten_birger, tighten_planes
from feapost.core.cycles.long.trials import RESULTS
from feapost.core.cycles.pair_bounds import arc_over_ellipse
from feapost.core.cycles.worst_pair import FEW_CASES
from feapost.core.pair.driver import PairKernel
from feapost.model.method import Method
from feapost.model.strength import Reduction
from tests.core.pair.test_pair import IRON, STEEL

MATERIALS = [
    (STEEL, {}, 0),
    (STEEL, {"mean_stress": "peak", "compressive_credit": True}, -30),
    (replace(STEEL, shear_fatigue_limit=290, curve="gerber", psi_sigma=0.5), {}, 20),
    (replace(STEEL, curve="oding", psi_sigma=0.9), {}, 0),
    (IRON, {}, 20),
    (replace(IRON, shear_fatigue_limit=52), {"mean_stress": "peak"}, -30),
]
STATES = {  # the share of each component, before the tensor is turned
    "solid": (1, 1, 1, 1, 1, 1),
    "plane": (1, 1, 0, 1, 0, 0),
    "bending and torsion": (1, 0, 0, 0.3, 0, 0),
    "uniaxial": (1, 0, 0, 0, 0, 0),
    "nearly uniaxial": (1, 0.003, 0.003, 0.003, 0.003, 0.003),
    "fixed axes": (1, 1, 1, 0, 0, 0),
    "shear": (0, 0, 0, 1, 0, 0),
}


def loads(cases, rng):
    """By name, the weights (cases, units) of some unit tensors."""
    angle, one = np.linspace(0, 4 * np.pi, cases, endpoint=False), np.ones(cases)
    firing = 2 * np.exp(-((angle - 6.5) ** 2)) - 0.6 * np.cos(angle)
    engine = np.c_[firing, np.sin(angle), 0.5 * np.sin(2 * angle)]
    return {
        "engine": np.c_[one, engine],
        "shuffled": rng.permutation(np.c_[one, engine]),
        "noisy": np.c_[one, engine + rng.normal(0, 0.1, engine.shape)],
        "preloaded": np.c_[3 * one, 0.03 * engine],
        "nearly constant": np.c_[one, 1e-5 * engine],
        "sine": np.c_[0.5 * one, np.sin(angle / 2)],
        "reversed": np.c_[np.sin(angle)],
        "rotating": np.c_[np.sin(angle / 2), np.cos(angle / 2)],
        "lifting off": np.c_[np.maximum(np.sin(angle), 0)],
        "dying away": np.c_[np.exp(-3 * angle) * np.cos(5 * angle), np.exp(-4 * angle)],
        "constant": np.c_[one],
        "unloaded": np.c_[0 * one],
        "repeated": rng.normal(size=(7, 6))[rng.integers(7, size=cases)],
        "random": rng.normal(size=(cases, 6)),
    }


def node(weights, state, rng):
    """(cases, 6). Equal weights give equal bits. Half of the nodes lie askew to the axes."""
    units = rng.normal(0, 60, (weights.shape[1], 6)) * STATES[state]
    if rng.random() < 0.5:
        turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        matrices = turn @ units[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ turn.T
        units = matrices[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    return (weights[:, :, None] * units).sum(axis=1)


def nodes(cases, rng):
    """Every load in every state: their names, and (cases, nodes, 6)."""
    each = {
        (load, state): node(weights, state, rng)
        for load, weights in loads(cases, rng).items()
        for state in STATES
    }
    return list(each), np.stack(list(each.values()), axis=1)


def check_search(cases, strength, options, residual, seed):
    rng, method = np.random.default_rng(seed), Method(**options)
    names, stress = nodes(cases, rng)
    k = rng.uniform(1, 3, (2, len(names)))
    got = assess_cycle(list(stress), strength, Reduction(*k, residual), method, working=True)
    exact = PairKernel(strength, method, residual, (), RESULTS[:2])
    pairs = np.transpose(np.triu_indices(cases, 1))
    for row, name in enumerate(names):
        used = exact(*stress[pairs.T, row], *k[:, row, None])
        first_of_the_worst = pairs[np.maximum(used, 0).argmax(axis=1)] + 1
        found = got["pair_birger"][row], got["pair_gough_pollard"][row]
        assert_array_equal(found, first_of_the_worst, err_msg=str(name))


@pytest.mark.parametrize("cases", [12, FEW_CASES + 10])
@pytest.mark.parametrize(("strength", "options", "residual"), MATERIALS)
def test_the_pairs_are_those_of_trying_all_with_ties(cases, strength, options, residual):
    check_search(cases, strength, options, residual, seed=1)


@pytest.mark.parametrize("cases", [12, FEW_CASES + 10])
def test_one_case_apart_from_equal_ones_is_found_wherever_it_is(cases):
    stress = np.tile([50.0, 20, 0, 10, 0, 0], (cases, cases, 1))
    stress[range(cases), range(cases), 3] += 1
    got = assess_cycle(list(stress), STEEL, Reduction(), Method(criteria=("birger",)))
    assert_array_equal(got["worst_pair"], [[1, max(2, case + 1)] for case in range(cases)])


def test_the_most_cases():
    stress = np.zeros((1000, 3, 6))
    stress[:, 0, 0] = 100 * np.sin(np.arange(1000) * np.pi / 500)
    stress[:, 1, 0], stress[:, 2, 0] = 100, stress[:, 0, 0]
    stress[500, 2] = np.nan
    got = assess_cycle(list(stress), STEEL, Reduction(), Method(), working=True)
    assert_array_equal(got["pair_birger"], [[251, 751], [1, 2], [np.nan, np.nan]])
    assert got["safety_factor"][0] == pytest.approx(3, rel=1e-6)


def grouped(stress):
    """A node's groups, split down to single cases, and the members of each."""
    groups = grouping.Groups.room_for(stress.ravel().copy())
    groups.members[:] = range(len(stress))
    grouping.first_group(groups, len(stress))
    members = []
    while (group := len(members)) < groups.links[-1, grouping.FIRST]:
        first, count = groups.links[group, [grouping.FIRST, grouping.COUNT]]
        members.append(groups.members[first : first + count].copy())
        if count > 1:
            grouping.split(groups, group)
    return groups, members


def bounds_over_worst(stress, strength, options, residual, rng, count):
    """For `count` random cells, (2, count): each bound over the worst value within its cell."""
    exact = PairKernel(strength, Method(**options), residual, (), RESULTS)
    c, k = exact.settings[0], rng.uniform(1, 3, (2, 1)).astype(np.float32)
    groups, members = grouped(stress)
    small = [group for group, own in enumerate(members) if len(own) <= 24]
    cells = rng.choice(small, (count, 2)).astype(np.uint16)
    middle = exact(*stress[groups.links[cells.T, grouping.MIDDLE]], *k)
    bounds, arc = np.empty((count, 4), np.float32), np.float32(arc_over_ellipse(float(c.ratio)))
    bound_cells(groups.shapes, cells, tuple(k[:, 0]), c, arc, bounds)
    tighten_birger(groups.shapes, cells, middle[2:4], np.float32(0), k[0, 0], c, bounds)
    tighten_planes(groups.shapes, cells, middle[4:], np.float32(0), tuple(k[:, 0]), c, bounds)

    sizes = [(members[one], members[two]) for one, two in cells]
    firsts = np.concatenate([one.repeat(len(two)) for one, two in sizes])
    seconds = np.concatenate([np.tile(two, len(one)) for one, two in sizes])
    starts = np.cumsum([0] + [len(one) * len(two) for one, two in sizes[:-1]])
    worst = np.maximum.reduceat(exact(stress[firsts], stress[seconds], *k)[:2], starts, axis=1)
    tiny = 1e-12  # of a utilisation: its squares would be lost in float32
    return (bounds[:, :2].T + tiny) / np.maximum(worst, tiny)


@pytest.mark.parametrize(("strength", "options", "residual"), MATERIALS)
def test_no_pair_is_above_the_bounds_of_its_cell(strength, options, residual):
    rng = np.random.default_rng(2)
    names, stress = nodes(200, rng)
    for row, name in enumerate(names):
        ratios = bounds_over_worst(stress[:, row], strength, options, residual, rng, 64)
        assert ratios.min() >= 1, name


@pytest.mark.parametrize("state", ["solid", "plane", "uniaxial"])
def test_the_bounds_are_close_on_a_smooth_load(state):
    """With the invariants alone, which are 7 % or more too high, the search would be quadratic."""
    rng = np.random.default_rng(3)
    stress = node(loads(1000, rng)["engine"], state, rng)
    assert np.median(bounds_over_worst(stress, STEEL, {}, 0, rng, 300), axis=1).max() < 1.02
