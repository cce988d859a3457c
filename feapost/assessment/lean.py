"""A lean run writes no contours, so it keeps no field that only they would show.

What the verdict prints of such a field comes from the hot spot's own result, which is computed
again in full, with contours or without.
"""

from typing import Any

from feapost.model.arrays import Fields
from feapost.model.criteria import CRITERIA
from feapost.model.fields import all_fields

_OF_THE_PLANES = {"zero_plane_count", "critical_plane_normal", "out_of_plane_ratio"}
_ON_REQUEST = ("partial_factor_", "zero_plane_normal_", "stress_max", "stress_min")


def lean_block() -> frozenset[str]:
    """The fields to ask the kernels for. A life may need a criterion's terms."""
    return frozenset(all_fields().keys() - _OF_THE_PLANES)


def left_out() -> frozenset[str]:
    """The fields that are not kept. Any other is, so a new field needs no thought here."""
    terms = (term.name for criterion in CRITERIA.values() for term in criterion.fields)
    requested = (name for name in all_fields() if name.startswith(_ON_REQUEST))
    return frozenset([*_OF_THE_PLANES, *terms, *requested, "k_sigma", "k_tau", "in_scope"])


class LeanFields(Fields):
    """Fails if it is as much as asked whether it has a field that was left out.

    A check that got "no" would be skipped, and the gate could pass without contours and fail with.
    """

    def __init__(self, fields: Fields) -> None:
        super().__init__(fields)
        self._left_out = left_out()

    def _kept(self, name: Any) -> Any:
        if name in self._left_out:
            raise AssertionError(f"the verdict reads {name}, which a run without contours lacks")
        return name

    def __contains__(self, name: object) -> bool:
        return super().__contains__(self._kept(name))

    def __getitem__(self, name: Any) -> Any:
        return super().__getitem__(self._kept(name))

    def get(self, name: Any, default: Any = None) -> Any:
        return super().get(self._kept(name), default)
