"""The table of the result fields. Those of one criterion come from the table of the criteria."""

from typing import Literal, NewType

from feapost._frozen import frozen
from feapost.model.criteria import CRITERIA

# fmt: off
Described = Literal[
    "safety_factor", "safety_factor_held", "life", "damage", "safety_factor_life",
    "safety_factor_life_held", "equivalent_amplitude", "low_cycle", "strain_amplitude",
    "failure_probability", "birger_amplitude", "birger_mean", "birger_equivalent",
    "zero_plane_count", "critical_plane_normal", "out_of_plane_ratio", "partial_factor_sigma",
    "partial_factor_tau", "stress_max", "stress_min", "k_sigma", "k_tau", "stress_gradient",
    "worst_pair", "nonproportionality", "duty_block", "region", "in_scope", "safety_factor_raw",
    "life_hours", "life_repeats", "life_units", "sign_flip", "skipped",
]
# Values on the way to a result, which no output has: of the planes, and of a block's life.
Intermediate = Literal[
    "plane_axes", "plane_circles", "plane_kind", "plane_cos", "plane_sin", "plane_sigma",
    "plane_tau", "plane_utilisation", "plane_critical", "utilisation", "amplitude", "mean", "peak",
    "shear_share",
]
# fmt: on
Named = NewType("Named", str)  # a name that is put together, or that comes from a file or a user
FieldName = Described | Intermediate | Named  # plain strings, which mypy checks for spelling
HISTORY_LIVES: tuple[FieldName, ...] = ("life_hours", "life_units", "life_repeats")

Bad = Literal["low", "high"]
# Of two results for one node: the worse value, or that of the result with the lower safety factor.
Merge = Literal["worse", "governing"]
# Colour bands: round a required factor; in decades from a limit; evenly from 0, without a limit.
Bands = Literal["factor", "decades", "neutral"]


@frozen
class Field:
    name: FieldName  # as in the VTU
    meaning: str
    unit: str = ""
    bad: Bad | None = None
    merge: Merge = "governing"
    scale: Bands | None = None  # None: the report and the ParaView script do not offer it
    label: str = ""  # over its colour bar

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.label or self.name, self.unit)))

    @property
    def sign(self) -> int:
        """−1 where a higher value is worse."""
        return -1 if self.bad == "high" else 1


def factor_of(criterion: str) -> Named:
    return Named(f"safety_factor_{criterion}")


def _factor(name: FieldName, meaning: str, label: str = "") -> Field:
    return Field(name, meaning, "", "low", "worse", "factor" if label else None, label)


_TABLE = (
    _factor("safety_factor", "the least factor of the selected criteria", "Safety factor"),
    _factor("safety_factor_held", "that factor with the preload and residual stress held"),
    _factor("safety_factor_raw", "the least factor without the critical distance"),
    Field("life", "cycles to failure", "cycles", "low", "worse", "decades", "Life"),
    Field("life_hours", "hours of a history to failure", "h", "low", "worse", "decades", "Life"),
    Field("life_repeats", "its repeats to failure", "repeats", "low", "worse", "decades", "Life"),
    Field(
        "life_units",
        "that life in the user's unit",
        "",
        "low",
        "worse",
        "decades",
        "Life in your unit",
    ),
    Field("damage", "the damage sum", "", "high", "worse", "decades", "Damage"),
    _factor(
        "safety_factor_life",
        "the factor on the load at which the damage reaches 1",
        "Safety factor at the design life",
    ),
    _factor("safety_factor_life_held", "that factor with the preload and residual stress held"),
    Field("equivalent_amplitude", "the constant amplitude that stands for the duty", "MPa", "high"),
    Field("low_cycle", "0 high-cycle, 1 strain–life, 2 lacks the data", "", "high", "worse"),
    Field("strain_amplitude", "the highest local strain amplitude", "", "high", "worse"),
    Field("sign_flip", "the highest stress whose counted sign is wrong", "MPa", "high", "worse"),
    Field("failure_probability", "the share of parts that are too weak", "", "high", "worse"),
    Field("birger_amplitude", "σia", "MPa", "high", scale="neutral", label="Stress amplitude σia"),
    Field("birger_mean", "σ1m", "MPa", "high"),
    Field("birger_equivalent", "σae", "MPa", "high"),
    Field("zero_plane_count", "the σ = 0 planes of both cases, 0 to 4"),
    Field("critical_plane_normal", "the normal of Gough–Pollard's critical plane"),
    Field("out_of_plane_ratio", "0 in plane stress, 1 in hydrostatic stress", bad="high"),
    Field("partial_factor_sigma", "nσ on the critical plane", bad="low"),
    Field("partial_factor_tau", "nτ on the critical plane", bad="low"),
    *(Field(Named(f"zero_plane_normal_{k}"), "of a σ = 0 plane, or 0") for k in range(1, 5)),
    Field("stress_max", "the first case, or that of the worst pair", "MPa"),
    Field("stress_min", "the second case, or that of the worst pair", "MPa"),
    Field("k_sigma", "Kσ, the factor on normal amplitudes", bad="high"),
    Field("k_tau", "Kτ, the factor on shear amplitudes", bad="high"),
    Field(
        "stress_gradient",
        "the fall of the stress below the surface",
        "1/mm",
        "low",
        scale="neutral",
        label="Relative stress gradient G",
    ),
    Field("worst_pair", "the two cases that govern, from 1"),
    Field(
        "nonproportionality",
        "0 for a load path along a line",
        bad="high",
        scale="neutral",
        label="Non-proportionality of the load path",
    ),
    Field("duty_block", "the block that governs, from 1"),
    Field("region", "0 outside the regions, else the place in the summary's, from 1"),
    Field("skipped", "1 where a history was not counted, and the results are safe bounds"),
    Field("in_scope", "1 where the node counts for the verdict, else 0"),
)


def all_fields() -> dict[str, Field]:
    """By name, in the order in which pictures offer them: the governing factor, then each one's."""
    governing, *rest = _TABLE
    factors = [
        _factor(factor_of(key), f"the factor by {c.name}", f"Safety factor by {c.name}")
        for key, c in CRITERIA.items()
    ]
    terms = [Field(Named(t.name), t.meaning, t.unit) for c in CRITERIA.values() for t in c.fields]
    return {field.name: field for field in (governing, *factors, *rest, *terms)}
