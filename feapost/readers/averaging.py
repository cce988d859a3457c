"""Kernels that turn element stresses to global axes and average them at the nodes."""

import math

from feapost.model.arrays import Floats, Ints
from feapost.runtime.jit import inline, kernel

_Vector = tuple[float, float, float]


@inline
def _global_axes(xy: float, yz: float, zx: float, layer: float) -> tuple[_Vector, _Vector, _Vector]:
    """The global x, y and z axes in an element's own axes.

    Those are turned by Ansys's Euler angles, in degrees: about z, the new x and the new y. A
    section's layer is then turned about the new z.
    """
    c1, s1 = math.cos(math.radians(xy)), math.sin(math.radians(xy))
    c2, s2 = math.cos(math.radians(yz)), math.sin(math.radians(yz))
    c3, s3 = math.cos(math.radians(zx)), math.sin(math.radians(zx))
    c4, s4 = math.cos(math.radians(layer)), math.sin(math.radians(layer))
    x = (c1 * c3 - s1 * s2 * s3, -s1 * c2, c1 * s3 + s1 * s2 * c3)
    y = (s1 * c3 + c1 * s2 * s3, c1 * c2, s1 * s3 - c1 * s2 * c3)
    z = (-c2 * s3, s2, c2 * c3)
    return (
        (c4 * x[0] + s4 * x[1], c4 * x[1] - s4 * x[0], x[2]),
        (c4 * y[0] + s4 * y[1], c4 * y[1] - s4 * y[0], y[2]),
        (c4 * z[0] + s4 * z[1], c4 * z[1] - s4 * z[0], z[2]),
    )


@inline
def _component(s: tuple[float, ...], a: _Vector, b: _Vector) -> float:
    """a·σ·b"""
    return (
        a[0] * (s[0] * b[0] + s[3] * b[1] + s[5] * b[2])
        + a[1] * (s[3] * b[0] + s[1] * b[1] + s[4] * b[2])
        + a[2] * (s[5] * b[0] + s[4] * b[1] + s[2] * b[2])
    )


@kernel
def rotate(stress: Floats, elements: Ints, angles: Floats) -> None:
    """Turn `stress[elements]` to global axes, in place.

    `stress` is (m, faces, corners, 6 or more), and `angles` (len(elements), corners, 4).
    """
    for i in range(len(elements)):
        e = elements[i]
        for c in range(stress.shape[2]):
            xy, yz, zx, layer = angles[i, c, 0], angles[i, c, 1], angles[i, c, 2], angles[i, c, 3]
            if xy == 0 and yz == 0 and zx == 0 and layer == 0:
                continue
            x, y, z = _global_axes(xy * 1.0, yz * 1.0, zx * 1.0, layer * 1.0)
            for f in range(stress.shape[1]):
                t = stress[e, f, c]
                s = (t[0], t[1], t[2], t[3], t[4], t[5])
                t[0], t[1], t[2] = _component(s, x, x), _component(s, y, y), _component(s, z, z)
                t[3], t[4], t[5] = _component(s, x, y), _component(s, y, z), _component(s, x, z)


@kernel
def accumulate(stress: Floats, corners: Ints, rows: Ints, sums: Floats, counts: Ints) -> None:
    """Add `stress[:, :, corners]` to the `rows` (m, faces, len(corners)) of `sums` (r, 6).

    A membrane stores one face, which counts for both.
    """
    for e in range(rows.shape[0]):
        for face in range(rows.shape[1]):
            stored = min(face, stress.shape[1] - 1)
            for c in range(rows.shape[2]):
                row = rows[e, face, c]
                counts[row] += 1
                for k in range(6):
                    sums[row, k] += stress[e, stored, corners[c], k]


@kernel
def spread(sums: Floats, ends: Ints, stress: Floats) -> None:
    """Set each row of `stress` to the mean of its two `sums`, or to its one; see `rows.Rows`."""
    for row in range(len(ends)):
        high, low = ends[row, 0], ends[row, 1] - 1
        low = high if low < 0 else low
        for k in range(6):
            stress[row, k] = 0.5 * (sums[low, k] + sums[high, k])
