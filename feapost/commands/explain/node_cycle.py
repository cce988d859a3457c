"""What the steps of a criterion are written from."""

import numpy as np

from feapost._frozen import frozen
from feapost.assessment.zone_assessor import ZoneResult
from feapost.model.arrays import Fields, Floats
from feapost.model.method import Method
from feapost.model.strength import Reduction, Strength


@frozen(eq=False)
class NodeCycle:
    """One duty block at one node. Every array has the single row of that node."""

    cases: list[Floats]
    fields: Fields  # with the working values
    strength: Strength
    reduction: Reduction  # each K is a number
    method: Method

    @classmethod
    def of(cls, result: ZoneResult, block: int, method: Method) -> "NodeCycle":
        own = result.reduction
        k_sigma, k_tau = (float(np.ravel(k)[0]) for k in (own.k_sigma, own.k_tau))
        return cls(
            result.cases[block],
            result.blocks[block],
            result.assessor.zone.part.material.strength,
            Reduction(k_sigma, k_tau, own.residual_stress),
            method,
        )

    def tensor(self, case: int) -> Floats:
        """Of a case that is counted from 1."""
        return self.cases[case - 1][0].astype(float)
