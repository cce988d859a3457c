"""The table of the criteria. A new one is a module in `core/criteria` and an entry here."""

from typing import NamedTuple

from feapost._frozen import frozen


class Term(NamedTuple):
    """A result field that a criterion adds to its factor."""

    name: str
    meaning: str
    unit: str = "MPa"


@frozen
class Criterion:
    key: str  # as in `criteria` and in `safety_factor_<key>`
    name: str  # for people
    # A module that follows `core.criteria.protocol.PathCriterion` and sees the whole cycle. None
    # for those that are fused into the kernel of `core/pair`, and see their worst pair of cases.
    module: str | None = None
    fields: tuple[Term, ...] = ()
    short: str = ""  # where the name is too long for a column
    default: bool = False
    governs: bool = True  # or else it is for comparison only
    fatigue: bool = True
    blind: bool = False  # there are stress amplitudes that it does not see
    convex: bool = True  # its utilisation, as a part of the load grows

    @property
    def heading(self) -> str:
        return self.short or self.name

    @property
    def whole_path(self) -> bool:
        return self.module is not None

    @property
    def gives_life(self) -> bool:
        return self.governs and self.fatigue


_TABLE = (
    Criterion("birger", "Birger", default=True),
    # The σ = 0 planes turn, appear and vanish as the load grows.
    Criterion("gough_pollard", "Gough–Pollard", default=True, blind=True, convex=False),
    Criterion("static", "static strength", short="static", default=True, fatigue=False, blind=True),
    Criterion(
        "von_mises",
        "von Mises",
        "feapost.core.criteria.von_mises",
        (
            Term("von_mises_amplitude", "σ′a, the von Mises stress of the amplitude"),
            Term("von_mises_mean", "σ′m, the von Mises stress of the mean"),
            Term("von_mises_k", "the K on σ′a, between Kσ and Kτ", unit=""),
        ),
    ),
    Criterion(
        "dang_van",
        "Dang Van",
        "feapost.core.criteria.dang_van",
        (
            Term("dang_van_shear", "the mesoscopic shear at the worst instant"),
            Term("dang_van_hydrostatic_swing", "σH less its mean, at the worst instant"),
            Term("dang_van_hydrostatic_mean", "the mean of σH"),
        ),
    ),
    Criterion(
        "crossland",
        "Crossland",
        "feapost.core.criteria.crossland",
        (
            Term("crossland_amplitude", "√J₂,a"),
            Term("crossland_hydrostatic_amplitude", "the amplitude of σH"),
            Term("crossland_hydrostatic_mean", "the mean of σH"),
        ),
    ),
    Criterion(
        "findley",
        "Findley",
        "feapost.core.criteria.findley",
        (
            Term("findley_shear_amplitude", "τa on Findley's plane"),
            Term("findley_normal_amplitude", "the amplitude of σn on Findley's plane"),
            Term("findley_normal_mean", "the mean of σn on Findley's plane"),
            Term("findley_plane_normal", "the normal of Findley's plane", unit=""),
        ),
    ),
    Criterion(
        "caim",
        "CAIM",
        "feapost.core.criteria.caim",
        (
            Term("caim_shear_amplitude", "τa on the plane of CAIM's worst amplitude"),
            Term("caim_normal_amplitude", "σa on the plane of CAIM's worst amplitude"),
            Term("caim_shear_product", "τa·τm, averaged over all planes", unit="MPa²"),
            Term("caim_normal_product", "σa·σm, averaged over all planes", unit="MPa²"),
        ),
        convex=False,  # with a mean held, it grows as a square root at first
    ),
    Criterion(
        "fkm",
        "FKM",
        "feapost.core.criteria.fkm",
        (
            Term("fkm_normal_amplitude", "σa, the largest normal component"),
            Term("fkm_shear_amplitude", "τa"),
            Term("fkm_normal_mean", "the equivalent mean stress σm,v"),
            Term("fkm_shear_mean", "the equivalent mean stress τm,v"),
            Term("fkm_in_phase", "the degree of utilisation of the worst pair", unit=""),
            Term("fkm_out_of_phase", "what the rest of the load path adds to it", unit=""),
        ),
        convex=False,  # fields III and IV of its Haigh diagram flatten out
    ),
    Criterion(
        "mises_range",
        "von Mises range",
        short="Mises range",
        governs=False,
        blind=True,
        convex=False,
    ),
)
CRITERIA = {criterion.key: criterion for criterion in _TABLE}  # in the order of every output
