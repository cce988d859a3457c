"""The kernel's rows as named fields."""

from collections.abc import Collection

import numpy as np

from feapost.core.pair import block
from feapost.core.pair.driver import PairKernel
from feapost.model.arrays import Fields, Floats
from feapost.model.fields import FieldName, Named, factor_of
from feapost.model.method import Method
from feapost.model.strength import Strength

_UTILISATIONS = {
    "birger": block.BIRGER,
    "gough_pollard": block.GOUGH_POLLARD,
    "static": block.STATIC,
    "mises_range": block.MISES_RANGE,
}
# Name -> (first row, number of rows).
_VALUES: dict[FieldName, tuple[int, int]] = {
    "birger_amplitude": (block.BIRGER_AMPLITUDE, 1),
    "birger_mean": (block.BIRGER_MEAN, 1),
    "birger_equivalent": (block.BIRGER_EQUIVALENT, 1),
    "zero_plane_count": (block.ZERO_PLANES, 1),
    "critical_plane_normal": (block.CRITICAL_NORMAL, 3),
    "out_of_plane_ratio": (block.OUT_OF_PLANE, 1),
}
_WORKING: dict[FieldName, tuple[int, int]] = {
    "plane_axes": (block.NARROW_AXES, 6),
    "plane_circles": (block.NARROW_CIRCLES, 6),
    "plane_kind": (block.PLANE_USED, 4),
    "plane_cos": (block.PLANE_COS, 4),
    "plane_sin": (block.PLANE_SIN, 4),
    "plane_sigma": (block.PLANE_SIGMA, 4),
    "plane_tau": (block.PLANE_TAU, 4),
    "plane_utilisation": (block.PLANE_UTILISATION, 4),
    "plane_critical": (block.CRITICAL_PLANE, 1),
}
PLANE_FIELDS = tuple(_WORKING)


class FieldKernel(PairKernel):
    """A pair kernel whose rows are the result fields; with `working`, the `plane_…` rows too.

    With `wanted`, it has only those of them that are named there.
    """

    def __init__(
        self,
        strength: Strength,
        method: Method,
        residual: float,
        working: bool,
        wanted: Collection[str] | None = None,
    ) -> None:
        factors: dict[FieldName, int] = {"safety_factor": block.GOVERNING}
        factors |= {
            factor_of(name): _UTILISATIONS[name]
            for name in method.selected(strength)
            if name in _UTILISATIONS
        }
        values = _VALUES | (_WORKING if working else {})
        if wanted is not None:
            factors = {name: row for name, row in factors.items() if name in wanted}
            values = {name: row for name, row in values.items() if name in wanted}
        rows = [first + k * block.BLOCK for first, count in values.values() for k in range(count)]
        super().__init__(strength, method, residual, list(factors.values()), rows)
        self._widths = dict.fromkeys(factors, 1) | {name: row[1] for name, row in values.items()}

    def named(self, out: Floats) -> Fields:
        """Views of the kernel's output, one row a node."""
        fields: Fields = {}
        row = 0
        for name, width in self._widths.items():
            fields[name] = out[row] if width == 1 else out[row : row + width].T
            row += width
        return fields


def pair_field_names(strength: Strength, method: Method) -> list[str]:
    """The result fields of a `FieldKernel`."""
    own = [factor_of(name) for name in method.selected(strength) if name in _UTILISATIONS]
    return ["safety_factor", *own, *_VALUES]


def only(fields: Fields, wanted: Collection[str] | None) -> Fields:
    """Those of the fields that are wanted. None wants all."""
    return fields if wanted is None else {name: x for name, x in fields.items() if name in wanted}


def capped_factor(utilisation: Floats, cap: float) -> Floats:
    """1/utilisation as float32, at most `cap`. NaN stays NaN."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.minimum(1 / np.abs(np.maximum(utilisation, 0)), cap).astype(np.float32)


def working_only(name: str) -> bool:
    """Whether a field is one of the intermediate values that `working` adds."""
    return name.startswith(("plane_", "pair_"))


def plane_normals(working: Fields, turn: float = 0.0) -> Floats:
    """(n, 4, 3): each candidate plane's normal, turned by `turn` radians in the analysis plane."""
    angle = np.arctan2(working["plane_sin"], working["plane_cos"])[..., None] / 2 + turn
    u, v = working["plane_axes"][:, None, :3], working["plane_axes"][:, None, 3:]
    return np.cos(angle) * u + np.sin(angle) * v


def detail_fields(working: Fields, cap: float, wanted: Collection[str]) -> Fields:
    """The `partial_factors` nσ and nτ on the critical plane; the normals of the `zero_planes`."""
    fields: Fields = {}
    if "partial_factors" in wanted:
        critical = np.nan_to_num(working["plane_critical"]).astype(np.intp)
        on_plane = np.arange(len(critical)), critical
        fields["partial_factor_sigma"] = capped_factor(working["plane_sigma"][on_plane], cap)
        fields["partial_factor_tau"] = capped_factor(working["plane_tau"][on_plane], cap)
    if "zero_planes" in wanted:
        normals = plane_normals(working, np.pi / 2) * (working["plane_kind"] == 2)[..., None]
        fields |= {Named(f"zero_plane_normal_{k + 1}"): normals[:, k] for k in range(4)}
    return fields


def plane_stresses(working: Fields) -> Floats:
    """(n, 4, 4): on each candidate plane σa, σm, τa and |τm|, without K or residual stress."""
    cos, sin = working["plane_cos"], working["plane_sin"]
    ca, da, ta, cm, dm, tm = working["plane_circles"].T[..., None]
    sigma_a, sigma_m = np.abs(ca + da * cos + ta * sin), cm + dm * cos + tm * sin
    return np.stack([sigma_a, sigma_m, abs(ta * cos - da * sin), abs(tm * cos - dm * sin)], axis=2)
