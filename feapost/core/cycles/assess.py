"""Assess one load cycle, of two or more cases, by the selected criteria."""

from collections.abc import Collection, Sequence

import numpy as np

from feapost.core.criteria.protocol import PathCriterion, path_criterion
from feapost.core.pair.driver import part_of
from feapost.core.pair.fields import FieldKernel, capped_factor, only, pair_field_names
from feapost.core.pair.moving import aligned_rows
from feapost.model.arrays import Fields, Floats, Ints
from feapost.model.criteria import CRITERIA
from feapost.model.errors import InputError
from feapost.model.fields import FieldName, Named, factor_of
from feapost.model.method import Method
from feapost.model.strength import Reduction, Strength
from feapost.runtime.spans import fields_by_span
from feapost.runtime.threads import parallel, thread_count

_PAIR_SPAN = 1 << 17
_PATH_SPAN = 31 * 64  # not a power of two, or a node's cases would share one set of the cache
_TENSORS_IN_A_SPAN = 3 << 14, 3 << 16  # the most is so that a long cycle stays in the cache too


def objections(strength: Strength, method: Method) -> list[str]:
    """Where the material is outside the range of a selected criterion."""
    names = [name for name in method.selected(strength) if CRITERIA[name].whole_path]
    return list(filter(None, (path_criterion(name).objection(strength) for name in names)))


def assess_cycle(
    cases: Sequence[Floats],
    strength: Strength,
    reduction: Reduction,
    method: Method,
    working: bool = False,
    wanted: Collection[str] | None = None,
) -> Fields:
    """The float32 result fields for (n, 6) arrays in MPa. A node with a NaN is NaN in all of them.

    With more than two cases, each criterion's fields are those of its own worst pair. `working`
    adds the intermediate `plane_…` values and each criterion's `pair_…`. With `wanted`, only
    those of the fields are returned that it names, and what none of them needs is left undone.
    """
    governed = wanted is None or "safety_factor" in wanted
    witness: FieldName = "safety_factor" if governed else "birger_amplitude"  # of what is NaN
    kept = None if wanted is None else {*wanted, witness}
    of_kernel = kept if len(cases) == 2 else None
    kernel = FieldKernel(strength, method, reduction.residual_stress, working, of_kernel)
    k_sigma, k_tau = (np.atleast_1d(k) for k in (reduction.k_sigma, reduction.k_tau))
    for k in (k_sigma, k_tau):
        if len(k) not in (1, len(cases[0])) or not np.all((k > 0) & (k < np.inf)):
            raise ValueError("K must be positive and finite, and one number or one a node")
    if len(cases) == 2:
        fields = _of_pair(cases[0], cases[1], kernel, k_sigma, k_tau)
    else:
        fields = _of_worst_pairs(cases, strength, method, kernel, reduction, working, kept)
    for name in method.selected(strength):
        own = {factor_of(name), *(term.name for term in CRITERIA[name].fields)}
        if CRITERIA[name].whole_path and (governed or own.intersection(wanted or ())):
            module = path_criterion(name, method.compressive_credit)
            terms = _of_path(module, cases, strength, reduction, kept)
            factor = capped_factor(terms.pop("utilisation"), method.cap)
            if np.any(np.isnan(factor) & ~np.isnan(fields[witness])):
                # It would pass for a node without stress, and drop out of the verdict.
                raise FloatingPointError(f"{name} gave no number for a node that has a stress")
            fields |= {factor_of(name): factor, **terms}
            if CRITERIA[name].governs and governed:
                fields["safety_factor"] = np.minimum(fields["safety_factor"], factor)
    return only(fields, wanted)


def _of_pair(
    first: Floats, second: Floats, kernel: FieldKernel, k_sigma: Floats, k_tau: Floats
) -> Fields:
    out = aligned_rows(kernel.row_count, len(first))
    results = out[:, : len(first)]

    # Neighbouring spans share huge pages of the output, which two threads at once would both fault
    # in and zero. So the spans are taken in turn from as many parts as there are threads.
    starts = range(0, len(first), _PAIR_SPAN)
    part = -(-len(starts) // thread_count())
    order = [start for offset in range(part) for start in starts[offset::part]]

    def work(index: int, _: int) -> None:
        rows = slice(order[index], order[index] + _PAIR_SPAN)
        factors = part_of(k_sigma, rows), part_of(k_tau, rows)
        kernel.fill(first[rows], second[rows], *factors, out, rows.start)
        if np.isnan(results[0, rows].min()):
            _only_missing([first[rows], second[rows]], np.isnan(results[0, rows]), rows.start)

    parallel(work, len(order), 1)
    return kernel.named(results)


def _only_missing(cases: Sequence[Floats], unusable: Floats, first_row: int) -> None:
    """NaN means that a node has no stress. Anything else that cannot be assessed is an error."""
    stress = np.stack([case[unusable] for case in cases])
    wrong = np.isinf(stress).any(axis=(0, 2)) | ~np.isnan(stress).any(axis=(0, 2))
    if wrong.any():
        raise InputError(
            f"Row {first_row + np.flatnonzero(unusable)[wrong][0]} holds a stress that is infinite "
            "or absurdly high. Check the solve, and that the values are in MPa."
        )


def _stacked(cases: Sequence[Floats], rows: slice) -> Floats:
    stack = np.stack([case[rows] for case in cases], dtype=np.float64)
    stack.flags.writeable = False
    return stack


def reduction_of(reduction: Reduction, rows: slice | Ints) -> Reduction:
    k_sigma, k_tau = (
        k[rows] if isinstance(k, np.ndarray) and k.size > 1 else k
        for k in (reduction.k_sigma, reduction.k_tau)
    )
    return Reduction(k_sigma, k_tau, reduction.residual_stress)


def _of_path(
    module: PathCriterion,
    cases: Sequence[Floats],
    strength: Strength,
    reduction: Reduction,
    wanted: Collection[str] | None,
) -> Fields:
    def work(rows: slice) -> Fields:
        terms = module.utilisation(_stacked(cases, rows), strength, reduction_of(reduction, rows))
        return only(terms, wanted) | {"utilisation": terms["utilisation"]}

    return fields_by_span(work, len(cases[0]), _PATH_SPAN)


def _of_worst_pairs(
    cases: Sequence[Floats],
    strength: Strength,
    method: Method,
    kernel: FieldKernel,
    reduction: Reduction,
    working: bool,
    wanted: Collection[str] | None,
) -> Fields:
    from feapost.core.cycles.load_path import LoadPath
    from feapost.core.cycles.worst_pair import PairSearch, tensors_of

    search = PairSearch(strength, method, reduction.residual_stress, len(cases))
    selected = method.selected(strength)
    governing = [n for n in selected if CRITERIA[n].governs and not CRITERIA[n].whole_path]
    # The fields that come from another pair than Gough–Pollard's. None of them needs a plane.
    of_birger = [Named(name) for name in pair_field_names(strength, method) if "birger" in name]
    owned: dict[str, Sequence[FieldName]] = {"birger": of_birger}
    owned |= {name: [factor_of(name)] for name in ("static", "mises_range") if name in selected}
    others = [name for names in owned.values() for name in names]
    planeless = FieldKernel(strength, method, reduction.residual_stress, False, others)

    def work(rows: slice) -> Fields:
        stack, own = _stacked(cases, rows), reduction_of(reduction, rows)
        k_sigma, k_tau = np.atleast_1d(own.k_sigma), np.atleast_1d(own.k_tau)
        nodes = np.arange(stack.shape[1])
        path = LoadPath.of(stack)
        if path.unusable.any():
            _only_missing(list(stack), path.unusable, rows.start)

        pairs = dict(zip(("birger", "gough_pollard"), search(path, k_sigma, k_tau), strict=True))
        for name, principal in (("static", strength.brittle), ("mises_range", False)):
            if name in selected:
                pairs[name] = path.principal_extremes() if principal else path.mises_extremes
        first, second = tensors_of(stack, [pairs[name] for name in ("gough_pollard", *owned)])
        fields = kernel.named(kernel(first[0], second[0], k_sigma, k_tau))
        # The other criteria's pairs in one call, which costs as much as a thousand pairs.
        k = (np.tile(k, len(owned)) if len(k) > 1 else k for k in (k_sigma, k_tau))
        rest = planeless.named(planeless(first[1:].reshape(-1, 6), second[1:].reshape(-1, 6), *k))
        for place, names in enumerate(owned.values()):
            fields |= {name: rest[name].reshape(len(owned), -1)[place] for name in names}

        worst = pairs["birger"]
        if governing:
            factors = np.stack([fields[factor_of(name)] for name in governing])
            fields["safety_factor"] = factors.min(axis=0)
            worst = np.stack([pairs[name] for name in governing])[factors.argmin(axis=0), nodes]
        in_order = np.stack([np.minimum(*worst.T), np.maximum(*worst.T)], axis=1)
        numbered: dict[FieldName, Ints] = {"worst_pair": in_order}
        if working:
            numbered |= {Named(f"pair_{name}"): pair for name, pair in pairs.items()}
        fields |= {name: (pair + 1).astype(np.float32) for name, pair in numbered.items()}
        fields["nonproportionality"] = path.nonproportionality
        for values in fields.values() if path.unusable.any() else ():
            values[path.unusable] = np.nan
        return only(fields, wanted)

    return fields_by_span(work, len(cases[0]), _search_span(len(cases)))


def _search_span(cases: int) -> int:
    """As `_PATH_SPAN`, but longer for few cases, where the calls would take most of the time."""
    least, most = (tensors // (64 * cases) for tensors in _TENSORS_IN_A_SPAN)
    return 64 * (min(max(_PATH_SPAN // 64, least), most, 127) | 1)
