"""Affine forms enclose what their formula gives at any point of the range."""

import numpy as np

from feapost.core.algebra.affine import clamped, inverse_root, minus, plus, root, scaled, times
from feapost.runtime.jit import kernel


@kernel
def _apply(f, g, out):
    for i in range(len(f)):
        one, two = (f[i, 0], f[i, 1], f[i, 2], f[i, 3]), (g[i, 0], g[i, 1], g[i, 2], g[i, 3])
        simple = plus(one, two), minus(one, two), scaled(one, np.float32(-3)), times(one, two)
        for j, form in enumerate((*simple, root(one), clamped(one), inverse_root(two))):
            out[j, i, 0], out[j, i, 1], out[j, i, 2], out[j, i, 3] = form


def test_forms_enclose_their_values():
    rng = np.random.default_rng(0)
    f, g = rng.uniform((-1.5, -0.2, -0.2, 0), (1.5, 0.2, 0.2, 0.1), (2, 500, 4)).astype(np.float32)
    g[:, 0] = 0.51 + abs(g[:, 0])
    out = np.empty((7, 500, 4), np.float32)
    _apply(f, g, out)
    for s, t, *errors in np.clip(rng.normal(0, 2, (200, 4)), -1, 1):
        x, y = f @ (1, s, t, errors[0]), g @ (1, s, t, errors[1])
        values = x + y, x - y, -3 * x, x * y, np.sqrt(x.clip(0)), x.clip(-1, 1), y**-0.5
        assert np.all(abs(out @ (1, s, t, 0) - values) <= out[..., 3] + 1e-5)
