"""The estimate of a mesh's error, on fields in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from feapost.geometry.patches import patches_round
from feapost.geometry.resolution.evidence import evidence_at
from feapost.geometry.resolution.rule import judge
from tests.geometry.grids import PLANES, SOLIDS, C, block, cloud, with_cells

TARGET = 0.05
QUADRATIC = (C.TETRA10, C.WEDGE15, C.HEXAHEDRON20, C.HEXAHEDRON27, C.TRIANGLE6, C.QUAD8, C.QUAD9)


def evidence(mesh, place, tensors):
    (patch,) = patches_round(mesh, [np.linalg.norm(mesh.points - place, axis=1).argmin()])
    return next(iter(evidence_at(patch.mesh, patch.centre, tensors[patch.rows])), None)


def along_x(values):
    return np.outer(values, [1.0, 0, 0, 0, 0, 0])


def polar(angle, radial, hoop, shear=0.0):
    c, s, zero = np.cos(angle), np.sin(angle), np.zeros_like(angle)
    xx = radial * c * c + hoop * s * s - 2 * shear * s * c
    xy = (radial - hoop) * s * c + shear * (c * c - s * s)
    return np.column_stack([xx, radial + hoop - xx, zero, xy, zero, zero])


def ring(kind, count):
    """Half a ring round a hole of radius 1, with `count` square cells a quarter."""
    mesh, step = block(kind, (4, 2 * count, 1)), np.pi / 2 / count
    u, v, w = mesh.points.T
    r, angle = np.exp(step * u), step * v - np.pi / 2
    points = np.column_stack([r * np.cos(angle), r * np.sin(angle), step * w])
    return replace(mesh, points=points), r, angle


def kirsch(kind, count):
    """Tension along y, so that the peak is at (1, 0)."""
    mesh, r, angle = ring(kind, count)
    a, c, s = r**-2, -np.cos(2 * angle), -np.sin(2 * angle)
    radial = (1 - a + (1 - 4 * a + 3 * a * a) * c) / 2
    hoop = (1 + a - (1 + 3 * a * a) * c) / 2
    return mesh, polar(angle, radial, hoop, -(1 + 2 * a - 3 * a * a) * s / 2)


@pytest.mark.parametrize("kind", SOLIDS + PLANES)
def test_a_plain_bar_is_resolved_at_every_node(kind):
    mesh = block(kind, (2, 1, 1))
    for place in mesh.points[:8]:
        found = judge(evidence(mesh, place, along_x(np.full(mesh.node_count, 80))), TARGET)
        assert found.error < 1e-9
        assert found.size_needed == found.size > 0


@pytest.mark.parametrize("layers", [1, 2, 3])
@pytest.mark.parametrize("kind", QUADRATIC)
def test_pure_bending_is_resolved_in_quadratic_cells(kind, layers):
    mesh = block(kind, (4, layers, 2))
    found = evidence(mesh, (2, 0, 0), along_x(layers / 2 - mesh.points[:, 1]))
    assert judge(found, TARGET).error < 1e-9


@pytest.mark.parametrize("kind", [C.TRIANGLE, C.TETRA])
def test_cells_of_one_strain_do_not_resolve_bending(kind):
    # The outer layer's mean stress is 3/4 of that at the surface.
    mesh = block(kind, (4, 4, 2))
    found = evidence(mesh, (2, 0, 0), along_x(np.clip(2 - mesh.points[:, 1], -1.5, 1.5)))
    assert judge(found, TARGET).error > 0.2


def test_traction_gives_away_a_brick_that_locks_in_bending():
    mesh = block(C.HEXAHEDRON, (4, 1, 2))
    bending = 0.5 - mesh.points[:, 1]
    assert judge(evidence(mesh, (2, 0, 1), along_x(bending)), TARGET).error < 1e-9
    locked = judge(evidence(mesh, (2, 0, 1), np.outer(bending, [1, 0.4, 0.4, 0, 0, 0])), TARGET)
    assert locked.error > 0.3
    assert "traction of 35 %" in locked.reason


@pytest.mark.parametrize("kind", [C.QUAD8, C.TRIANGLE6, C.HEXAHEDRON20, C.TETRA10, C.QUAD])
def test_the_error_at_a_hole_falls_with_the_size(kind):
    errors = []
    for count in (2, 4, 16):
        mesh, tensors = kirsch(kind, count)
        found = evidence(mesh, (1, 0, 0), tensors)
        assert found.turn == pytest.approx(np.pi / 2 / count, rel=0.01)
        errors.append(judge(found, TARGET).error)
    assert errors[0] > 0.1
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.03


@pytest.mark.parametrize("kind", [C.QUAD8, C.QUAD, C.TRIANGLE])
def test_the_size_needed_resolves_the_hole(kind):
    mesh, tensors = kirsch(kind, 3)
    coarse = judge(evidence(mesh, (1, 0, 0), tensors), TARGET)
    assert coarse.size_needed < coarse.size
    mesh, tensors = kirsch(kind, int(np.ceil(np.pi / 2 / coarse.size_needed)))
    assert judge(evidence(mesh, (1, 0, 0), tensors), TARGET).error <= TARGET


def test_pressure_in_a_bore_is_not_taken_for_an_error():
    mesh, r, angle = ring(C.QUAD8, 8)
    found = evidence(mesh, (1, 0, 0), polar(angle, -(r**-2), r**-2))
    assert found.traction > 0.7
    assert judge(found, TARGET).error < TARGET


def test_a_shell_is_not_blamed_for_its_bending():
    mesh, tensors = kirsch(C.HEXAHEDRON20, 6)
    side = 1 - 2 * mesh.points[:, 2:] / mesh.points[:, 2].max()
    thin = replace(mesh, points=mesh.points * (1, 1, 0.1))
    stretched, bent = (
        judge(evidence(thin, (1, 0, 0), t), TARGET) for t in (tensors, side * tensors)
    )
    assert bent[:3] == pytest.approx(stretched[:3])
    assert bent.size > 0.2


@pytest.mark.parametrize("kind", [C.HEXAHEDRON, C.QUAD])
def test_a_linear_shell_does_not_resolve_a_moment_that_rises_to_its_edge(kind):
    mesh = block(kind, (4, 4, 1))
    x, _, z = mesh.points.T
    upright = replace(mesh, points=mesh.points[:, [0, 2, 1]])
    found = evidence(upright, (0, 0, 2), along_x((1 - x / 8) * (1 - 2 * z)))
    assert judge(found, TARGET).error >= 1 / 8  # the fall across the element


@pytest.mark.parametrize("kind", [C.QUAD8, C.HEXAHEDRON20])
def test_place_direction_and_units_do_not_matter(kind):
    mesh, tensors = kirsch(kind, 3)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    matrices = turn @ tensors[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ turn.T
    turned = -50 * matrices[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    moved = replace(mesh, points=1e-3 * mesh.points @ turn.T + 7)
    here = judge(evidence(mesh, (1, 0, 0), tensors), TARGET)
    there = judge(evidence(moved, 1e-3 * turn[:, 0] + 7, turned), TARGET)
    assert (there.error, 1e3 * there.size) == pytest.approx((here.error, here.size))


def test_beams_and_nodes_without_stress_tell_nothing():
    beam = with_cells(cloud([(0, 0, 0), (1, 0, 0)]), C.LINE, [[0, 1]])
    assert evidence(beam, (0, 0, 0), along_x([1, 2])) is None
    mesh = block(C.QUAD, (2, 2))
    alone = np.where(mesh.points.any(axis=1), np.nan, 1)
    assert evidence(mesh, (0, 0, 0), along_x(alone)) is None
    assert evidence(mesh, (0, 0, 0), along_x(np.zeros(9))) is None
