"""The public functions that take stresses as arrays."""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from feapost.api.field_names import DETAILS, chosen, field_names, overload_names
from feapost.core.cycles import assess as cycle
from feapost.core.pair.fields import PLANE_FIELDS, detail_fields, only
from feapost.materials.factors import Factors
from feapost.materials.material import Material
from feapost.model.arrays import Floats
from feapost.model.errors import InputError, SettingsError
from feapost.model.method import MOST_CASES, Assessment, Method, Overload
from feapost.model.strength import Reduction, Strength
from feapost.runtime.progress import tell
from feapost.runtime.threads import using_threads


def assess(
    high: ArrayLike,
    low: ArrayLike,
    material: Material,
    factors: Factors | None = None,
    *,
    mean_stress: Literal["mean", "peak"] = "mean",
    criteria: Sequence[str] | None = None,
    compressive_credit: bool = False,
    cap: float = 100.0,
    overload: Overload = "all",
    preload: ArrayLike | None = None,
    details: bool = False,
    fields: Iterable[str] | None = None,
    threads: int | None = None,
) -> Assessment:
    """Safety factors for the cycle between two stress fields.

    `high` and `low` are (n, 6) arrays in MPa, as xx yy zz xy yz xz, with a row for the same node
    in the same place. A row with a NaN has no stress, and is NaN in every result. `details` adds
    the partial factors nσ and nτ and the normals of the σ = 0 planes. `preload` is one more such
    array, which is added to both. With `fields`, such as ["safety_factor"], only those named are
    computed and kept. The other keywords are the keys of a pipeline's [method].

    >>> steel = Material(fatigue_limit=300, shear_fatigue_limit=180, psi_sigma=0.15, psi_tau=0.075)
    >>> bending = np.array([[150.0, 0, 0, 0, 0, 0]])
    >>> assess(bending, -bending, steel).safety_factor
    array([2.], dtype=float32)
    """
    return assess_cycle(
        (high, low),
        material,
        factors,
        mean_stress=mean_stress,
        criteria=criteria,
        compressive_credit=compressive_credit,
        cap=cap,
        overload=overload,
        preload=preload,
        details=details,
        fields=fields,
        threads=threads,
    )


def assess_cycle(
    cases: Iterable[ArrayLike],
    material: Material,
    factors: Factors | None = None,
    *,
    mean_stress: Literal["mean", "peak"] = "mean",
    criteria: Sequence[str] | None = None,
    compressive_credit: bool = False,
    cap: float = 100.0,
    overload: Overload = "all",
    preload: ArrayLike | None = None,
    details: bool = False,
    fields: Iterable[str] | None = None,
    threads: int | None = None,
) -> Assessment:
    """As `assess`, for a cycle of two or more (n, 6) load cases.

    With more than two, `worst_pair` has each node's two cases, counted from 1.
    """
    strength, reduction = _strength(material, factors)
    stresses = [_tensors(case, f"Load case {number}") for number, case in enumerate(cases, 1)]
    if not 2 <= len(stresses) <= MOST_CASES:
        raise InputError(f"A cycle has from 2 to {MOST_CASES} load cases, not {len(stresses)}.")
    if len(counts := {len(stress) for stress in stresses}) > 1:
        raise InputError(
            f"The load cases have {' and '.join(map(str, sorted(counts)))} rows. "
            "Give each one row a node, in the same order."
        )
    held = _preload(preload, len(stresses[0]), "load cases")
    if held is not None:
        stresses = [np.add(stress, held, dtype=np.float64) for stress in stresses]
    method = _method(criteria, mean_stress, compressive_credit, cap, overload)
    searched = overload_names(strength, method, held is not None)
    offered = field_names(strength, method, len(stresses), held is not None, details)
    names = offered if fields is None else chosen(fields, offered)
    tell(cycle.objections(strength, method))
    if overload == "working" and held is None:
        tell(['overload="working" holds nothing without a preload: the whole stress is scaled.'])
    working = details and not set(DETAILS).isdisjoint(names)
    wanted = None if fields is None else [*names, *(PLANE_FIELDS if working else ())]
    with using_threads(threads):
        found = cycle.assess_cycle(stresses, strength, reduction, method, working, wanted)
        if not set(searched).isdisjoint(names):
            from feapost.core.cycles.overload import overload_fields

            found |= overload_fields(stresses, held, strength, reduction, method)
    if working:
        found |= detail_fields(found, cap, ("partial_factors", "zero_planes"))
    return Assessment(only(found, names), left_out=[name for name in offered if name not in names])


def _strength(material: Material, factors: Factors | None) -> tuple[Strength, Reduction]:
    if not isinstance(material, Material) or not isinstance(factors, Factors | None):
        raise SettingsError("Give material as a feapost.Material, and factors as feapost.Factors.")
    return material.strength, (factors or Factors()).reduction()


def _method(
    criteria: Sequence[str] | None,
    mean_stress: Literal["mean", "peak"],
    compressive_credit: bool,
    cap: float,
    overload: Overload,
) -> Method:
    if criteria is not None:
        criteria = (criteria,) if isinstance(criteria, str) else tuple(criteria)
    return Method(
        criteria=criteria,
        mean_stress=mean_stress,
        compressive_credit=compressive_credit,
        cap=cap,
        overload=overload,
    )


def _preload(preload: ArrayLike | None, rows: int, cases: str) -> Floats | None:
    held = None if preload is None else _tensors(preload, "The preload")
    if held is not None and len(held) != rows:
        raise InputError(
            f"The preload has {len(held)} rows, and the {cases} have {rows}. "
            "Give each one row a node, in the same order."
        )
    return held


def _tensors(case: ArrayLike, name: str) -> Floats:
    try:
        stress = np.atleast_2d(np.asarray(case))
    except ValueError:
        raise InputError(f"{name} has rows of different lengths.") from None
    if stress.dtype.kind not in "fiu" or stress.ndim != 2 or stress.shape[1] != 6:
        raise InputError(
            f"{name} is {stress.dtype} with the shape {np.shape(case)}. Give real "
            "numbers, (n, 6), as xx yy zz xy yz xz in MPa; for plane stress, with three zeros."
        )
    if isinstance(case, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(case), np.nan, stress)
    return stress
