"""The criteria that are selected for one zone's material."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from feapost.core.cycles.assess import assess_cycle
from feapost.model.arrays import Fields, Floats
from feapost.model.criteria import CRITERIA
from feapost.model.fields import FieldName, factor_of
from feapost.model.method import UNCAPPED, Method
from feapost.model.strength import Reduction, Strength


class ZoneCriteria:
    def __init__(self, strength: Strength, method: Method) -> None:
        self.strength, self.method = strength, method
        self.names = method.selected(strength)
        self.fatigue = [name for name in self.names if CRITERIA[name].gives_life]
        self.blind = all(CRITERIA[name].blind for name in self.names)
        self._uncapped = replace(method, cap=UNCAPPED)

    def assess(
        self,
        cases: list[list[Floats]],
        reduction: Reduction,
        *,
        capped: bool,
        working: bool = False,
        wanted: Collection[str] | None = None,
    ) -> list[Fields]:
        """The fields of each block. Life and probability need the factor itself, however high."""
        method = self.method if capped else self._uncapped
        return [
            assess_cycle(cycle, self.strength, reduction, method, working, wanted)
            for cycle in cases
        ]

    def cap(self, fields: Fields) -> None:
        factors: list[FieldName] = ["safety_factor", *map(factor_of, self.names)]
        for name in factors:
            fields[name] = np.minimum(fields[name], np.float32(self.method.cap))

    def utilisation(self, block: Fields) -> Floats:
        """1/n of the worst fatigue criterion."""
        return 1 / np.min([block[factor_of(name)] for name in self.fatigue], axis=0)
