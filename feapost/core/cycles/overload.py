"""Safety factors with a part of the stress held: each case T becomes H + λ·(T − H).

The residual stress is always held here, since the criteria add it as a constant.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from feapost._frozen import frozen
from feapost.core.algebra.crossing import first_crossing
from feapost.core.criteria.protocol import path_criterion
from feapost.core.cycles.assess import assess_cycle, reduction_of
from feapost.core.pair.driver import flat
from feapost.model.arrays import Fields, Floats, Ints
from feapost.model.criteria import CRITERIA
from feapost.model.fields import factor_of
from feapost.model.method import UNCAPPED, Method
from feapost.model.strength import Reduction, Strength
from feapost.runtime.jit import kernel
from feapost.runtime.spans import fields_by_span

_HIGHEST_STRESS = 1e9  # MPa. What has met no limit by then never will.
_TENSORS_IN_A_SPAN = 1 << 15


@kernel
def _grow(held: Floats, rest: Floats, factor: Floats, nodes: Ints, out: Floats) -> None:
    for i in range(len(nodes)):
        source, target = np.uint64(6 * nodes[i]), np.uint64(6 * i)
        for k in range(6):
            at = source + np.uint64(k)
            out[target + np.uint64(k)] = held[at] + factor[i] * rest[at]


@frozen(eq=False)
class Split:
    """A cycle as the part that is held, (n, 6), and the rest of each case, (c, n, 6)."""

    held: Floats
    rest: Floats

    @classmethod
    def of(cls, cases: Sequence[Floats], preload: Floats | None, overload: str) -> "Split":
        """`cases` include the `preload`. Unless the mean is held, the preload is."""
        stack = np.stack(cases, dtype=np.float64)
        if overload != "amplitude":
            held = np.zeros(stack.shape[1:]) if preload is None else preload.astype(np.float64)
        elif len(stack) == 2:
            held = (stack[0] + stack[1]) / 2
        else:
            from feapost.core.cycles.cycle_mean import cycle_mean

            held = cycle_mean(stack)
        stack -= held
        return cls(np.ascontiguousarray(held), np.ascontiguousarray(stack))

    def at(self, factor: Floats, nodes: Ints) -> Floats:
        """(c, len(nodes), 6): the cases of some nodes, each with its rest grown by its factor."""
        out = np.empty((len(self.rest), len(nodes), 6))
        held, factor = flat(self.held, np.float64), flat(factor, np.float64)
        for rest, case in zip(self.rest, out, strict=True):
            _grow(held, flat(rest, np.float64), factor, flat(nodes, np.int64), case.reshape(-1))
        return out

    def top(self, cap: float) -> Floats:
        """Where the search ends: at the cap, or before the stress overflows."""
        size = np.sqrt(np.einsum("cnk,cnk->n", self.rest, self.rest))
        return np.fmin(cap, np.maximum(_HIGHEST_STRESS / (size + 1e-30), 1.0))


def _search(
    split: Split,
    names: Sequence[str],
    strength: Strength,
    reduction: Reduction,
    method: Method,
    top: Floats,
) -> Floats:
    """The least factor of the criteria `names`: one that takes the path, or some that do not."""
    own = replace(method, criteria=(*names, "birger"), cap=UNCAPPED)

    def utilisation(factor: Floats, nodes: Ints) -> Floats:
        cases, k = split.at(factor, nodes), reduction_of(reduction, nodes)
        if CRITERIA[names[0]].whole_path:
            criterion = path_criterion(names[0], method.compressive_credit)
            return criterion.utilisation(cases, strength, k)["utilisation"]
        fields = assess_cycle(list(cases), strength, k, own, wanted=[*map(factor_of, names)])
        least = np.minimum.reduce(list(fields.values()))
        return 1 / least.astype(np.float64)

    hollow = not {"birger", "von_mises"}.isdisjoint(names) and strength.curve == "oding"
    convex = not hollow and all(CRITERIA[name].convex for name in names)
    return first_crossing(utilisation, top, convex=convex)


def overload_fields(
    cases: Sequence[Floats],
    preload: Floats | None,
    strength: Strength,
    reduction: Reduction,
    method: Method,
) -> Fields:
    """With `overload = "all"`, `safety_factor_held`. Otherwise the factors that replace those of
    `assess_cycle`: `safety_factor`, and that of each criterion. `cases` include the `preload`."""
    selected = method.selected(strength)
    governing = [name for name in selected if CRITERIA[name].governs]

    def work(rows: slice) -> Fields:
        held = None if preload is None else preload[rows]
        split = Split.of([case[rows] for case in cases], held, method.overload)
        own, top = reduction_of(reduction, rows), split.top(method.cap)

        def capped(factor: Floats) -> Floats:
            return np.where(factor >= top, method.cap, factor).astype(np.float32)

        if method.overload == "all":
            # Only the least is wanted, so each search ends where the one before it did.
            of_pairs = [name for name in governing if not CRITERIA[name].whole_path]
            of_paths = [[name] for name in governing if CRITERIA[name].whole_path]
            least = top
            for names in filter(None, [of_pairs, *of_paths]):
                least = _search(split, names, strength, own, method, least)
            return {"safety_factor_held": capped(least)}
        each = {n: capped(_search(split, [n], strength, own, method, top)) for n in selected}
        return {
            "safety_factor": np.minimum.reduce([each[name] for name in governing]),
            **{factor_of(name): factor for name, factor in each.items()},
        }

    return fields_by_span(work, len(cases[0]), max(1024, _TENSORS_IN_A_SPAN // len(cases)))
