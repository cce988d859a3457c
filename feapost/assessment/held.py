"""The factors that hold a part of the stress, such as a preload, and let the rest grow."""

import numpy as np

from feapost._frozen import frozen
from feapost.assessment.zone_criteria import ZoneCriteria
from feapost.model.arrays import Fields, Floats
from feapost.model.strength import Reduction


@frozen
class HeldFactors:
    criteria: ZoneCriteria
    residual_stress: float
    in_run: bool  # any block or zone of the run has a preload or a residual stress

    def apply_to(self, preload: Floats | None) -> bool:
        """Whether a block with this preload has a part that a factor may leave unscaled."""
        constant = preload is not None or bool(self.residual_stress)
        return constant or self.criteria.method.overload == "amplitude"

    def fields(
        self, cycle: list[Floats], preload: Floats | None, block: Fields, reduction: Reduction
    ) -> Fields:
        """Those of one block, whose plain result is `block`."""
        method = self.criteria.method
        if self.apply_to(preload):
            from feapost.core.cycles.overload import overload_fields

            return overload_fields(cycle, preload, self.criteria.strength, reduction, method)
        if self.in_run and method.overload == "all":
            return {
                "safety_factor_held": np.minimum(block["safety_factor"], np.float32(method.cap))
            }
        return {}
