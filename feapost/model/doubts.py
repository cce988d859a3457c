"""Doubts: evidence that the part may be weaker than computed. An open one stops a gate passing."""

from feapost._frozen import frozen
from feapost.model.arrays import Ints

# Users accept a doubt by its code, so a code keeps its name and its meaning for good.
CODES = {
    "plastic": "the solve has yielded, so its stress is not the elastic one",
    "creep": "the solve has crept, so its stress has relaxed",
    "perturbation": "a set holds only an increment, and its preload is missing",
    "mode_shape": "a mode or buckling shape stands for a load",
    "harmonic": "a harmonic result lacks its imaginary part",
    "local_axes": "the stress is in local axes, or was averaged across different axes",
    "reduced_integration": "the elements do not see all of the bending, or the surface",
    "no_bending": "the stress of a shell or beam is that of its middle, without the bending",
    "cell_values": "the stress is one value a cell, which is not that of the surface",
    "component_order": "the free surface carries traction, as with a wrong order of components",
    "not_stress": "the numbers may be another quantity than the whole stress tensor",
    "load_cases": "the sets may not be the extremes of the load",
    "partial_model": "a part of the model, or of the file, is not assessed",
    "node_numbers": "the rows of the cases may not belong to the same nodes",
    "units": "the unit, or the way numbers are written, may not be the one that was taken",
    "no_amplitude": "the stress does not change over the cycle",
    "at_cap": "every factor is at the cap",
    "material": "the material's values are implausible, or some were not used",
    "criteria": "a default criterion that was left out misses the gate",
    "preload": "the gate is missed when the preload is held and only the working load grows",
    "reversals": "a list of cases with several reversals is counted as one cycle",
    "sign_flips": "the signed stress that a history counts changes its sign under high stress",
    "not_converged": "the meshes of a convergence study do not show that the stress settles",
    "unlike_runs": "the runs of a convergence study differ in more than their element size",
}


@frozen(eq=False)
class Doubt:
    """`cause` and `way_out` are whole sentences. A doubt with `node_ids` counts only where one of
    these nodes is in the scope."""

    code: str  # of CODES
    cause: str
    way_out: str
    node_ids: Ints | None = None  # the solver's numbers
    settled_by_unit: str | None = None  # by the user giving this stress unit, or a larger one

    def __post_init__(self) -> None:
        if self.code not in CODES:
            raise ValueError(f"'{self.code}' is no doubt's code")

    @property
    def message(self) -> str:
        return f"{self.cause} {self.way_out}"
