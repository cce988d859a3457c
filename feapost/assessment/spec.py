"""What the assessment is asked for."""

from feapost._frozen import frozen
from feapost.model.method import Method
from feapost.settings.cases import LoadSpec
from feapost.settings.part import Part
from feapost.settings.regions import Region
from feapost.settings.scope import Scope


@frozen(kw_only=True)
class AssessmentSpec:
    """It can be pickled, and is all that a cluster's worker needs to compute the same fields."""

    loading: LoadSpec
    part: Part
    regions: tuple[Region, ...]
    scope: Scope
    method: Method
    with_life: bool
    extras: frozenset[str]  # the optional groups of fields, as [output] fields names them
    lean: bool = False  # nothing but the verdict reads the fields: see `lean.py`
