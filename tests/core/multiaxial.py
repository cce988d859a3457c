"""Stress states and plain references for Dang Van, Crossland and Findley."""

from itertools import combinations

import numpy as np
from scipy.optimize import minimize

from feapost.core.criteria import findley
from feapost.model.strength import Reduction, Strength

TENSION, SHEAR = np.eye(6)[0], np.eye(6)[3]
IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])


def material(ratio=1.6, **more):
    return Strength(300.0, 300.0 / ratio, 0.1, 0.05, **more)


def used(criterion, cases, strength=None, **reduction):
    """The utilisation of cases (c, n, 6), or of one node's (c, 6)."""
    cases = np.asarray(cases, float)
    nodes = cases.reshape(len(cases), -1, 6)
    fields = criterion.utilisation(nodes, strength or material(), Reduction(**reduction))
    return fields["utilisation"].reshape(cases.shape[1:-1])


def all_bent(cases):
    return None, np.ones(cases.shape[1], bool)


def never_straighten(monkeypatch):
    """Send paths along a line to Findley's search for whole cycles too."""
    monkeypatch.setattr(findley, "ends_and_bent", all_bent)


def matrices(tensors):
    return tensors[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def rotated(tensors, rng):
    """Each node of (..., n, 6) turned by its own random rotation."""
    q = np.linalg.qr(rng.normal(size=(tensors.shape[-2], 3, 3)))[0]
    return (q @ matrices(tensors) @ q.swapaxes(1, 2))[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def bending_and_torsion(sigma, tau, phase, samples=72):
    angle = np.linspace(0, 2 * np.pi, samples, endpoint=False)[:, None]
    return sigma * np.sin(angle) * TENSION + tau * np.sin(angle - np.radians(phase)) * SHEAR


def awkward_pairs(rng, n):
    """(2, 6·n, 6): general, plane, and the kinds of state with ridges and rival peaks."""

    def general(spread=100.0):
        return rng.normal(size=(n, 6)) * spread

    def principal(*spread):
        return general([*spread, 0, 0, 0])

    flat = [100, 100, 0, 100, 0, 0]
    kinds = [
        (general(), general()),
        (general(flat), general(flat)),
        (principal(100, 3, 3), general() * 10 ** rng.uniform(-2, 0, (n, 1))),
        (general(), general() * 10 ** rng.uniform(0, 1.5, (n, 1))),
        (general(), -abs(principal(1000, 30, 30))),
        (principal(100, 100, 100), principal(400, 400, 400) + general(5)),
    ]
    amplitude, mean = np.concatenate(kinds, axis=1)
    return rotated(np.stack([mean + amplitude, mean - amplitude]), rng)


def hydrostatic(tensors):
    return tensors[..., :3].mean(axis=-1)


def smallest_ball(path):
    """The centre (3, 3) and the radius in √J₂ of one node's deviators (c, 6), by SLSQP."""
    deviators = matrices(path - hydrostatic(path)[:, None] * IDENTITY).reshape(-1, 9)
    scale = np.ptp(deviators, axis=0).max()
    points = (deviators - deviators[0]) / scale
    # With z = R² − |c|², the constraints |p − c|² ≤ R² are linear in (c, z).
    rows = np.column_stack([2 * points, np.ones(len(points))])
    squares = (points**2).sum(axis=1)
    found = minimize(
        lambda v: v[:9] @ v[:9] + v[9],
        np.append(np.zeros(9), squares.max()),
        jac=lambda v: np.append(2 * v[:9], 1),
        constraints={"type": "ineq", "fun": lambda v: rows @ v - squares, "jac": lambda v: rows},
        method="SLSQP",
        options={"ftol": 1e-14, "maxiter": 500},
    )
    centre = deviators[0] + scale * found.x[:9]
    return centre.reshape(3, 3), np.linalg.norm(deviators - centre, axis=1).max() / np.sqrt(2)


def smallest_circles(points):
    """Radii for complex points (c, ...), from every centre that two or three of them define."""
    centres = [(a + b) / 2 for a, b in combinations(points, 2)]
    with np.errstate(all="ignore"):
        for a, b, c in combinations(points, 3):
            p, q = b - a, c - a
            centres.append(a + (abs(p) ** 2 * q - abs(q) ** 2 * p) / (p.conj() * q - p * q.conj()))
        return np.nanmin([abs(points - centre).max(axis=0) for centre in centres], axis=0)


def random_cycles(rng, count, n):
    """(count, 3·n, 6): scattered cases, plane stress, and sums of only two loads."""
    scattered, plane = rng.normal(size=(2, count, n, 6)) * 100
    two_loads = np.einsum("tnk,knj->tnj", rng.normal(size=(count, n, 2)), scattered[:2] / 2)
    cases = np.concatenate([scattered, plane * [1, 1, 0, 1, 0, 0], two_loads], axis=1)
    return rotated(cases + rng.normal(size=(3 * n, 6)) * 50, rng)


def awkward_cycles(rng, count, n):
    """Kinds of cycle (count, n, 6) with ridges, rival peaks, repeated cases and large means."""
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)[:, None, None] + rng.random((n, 1))
    sin, cos = np.sin(angle), np.cos(angle)

    def general(*shape):
        return rng.normal(size=(*shape, n, 6)) * 100

    def between(low, high):
        return 10 ** rng.uniform(low, high, (n, 1))

    ellipse = sin * general() + cos * general()
    turning = np.sin(2 * angle) * SHEAR + np.cos(2 * angle) * [1, -1, 0, 0, 0, 0]
    bars = rotated(100 * TENSION * np.ones((count * n, 1)), rng).reshape(count, n, 6)
    repeated = general(3)[np.arange(count) % 3]
    kinds = {
        "scattered": general(count),
        "two loads": ellipse + general(),
        "three loads": ellipse + np.exp(3 * sin - 2) * general() + general(),
        "no mean": ellipse,
        "bending and torsion": 200 * sin * TENSION + 100 * between(-0.3, 0.3) * cos * SHEAR,
        "nearly a bar": 100 * sin * TENSION + general(count) * between(-4, -1),
        "nearly a line": sin * general() + general(count) * between(-4.5, -2),
        "turning axes": 100 * turning + general(count) * between(-6, -2),
        "rival bars": bars * (1 + 1e-3 * rng.normal(size=(count, n, 1))),
        "turning shear": 100 * (sin * SHEAR + cos * np.eye(6)[5]) + general() * between(-4, 0),
        "three cases, repeated": repeated + general(count) * between(-12, -3),
        "large mean": ellipse + general() * between(0.5, 4),
        "large pressure": ellipse + 100 * IDENTITY * between(0, 5),
        "compression": ellipse - abs(general()) * [10, 3, 3, 0, 0, 0],
        "pulsing pressure": 100 * sin * IDENTITY + general(count) * between(-6, 0),
        "tiny and huge": (ellipse + general()) * between(-20, 20),
    }
    return {name: rotated(cases, rng) for name, cases in kinds.items()}
