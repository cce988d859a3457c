"""What every route from the specimen to the part gives: [factors], [gost], [marin], [fkm]."""

from abc import ABC, abstractmethod
from typing import ClassVar

from feapost._frozen import frozen
from feapost.materials.material import Material
from feapost.materials.steps import Step
from feapost.model.arrays import Floats
from feapost.model.doubts import Doubt
from feapost.model.errors import SettingsError
from feapost.model.strength import Reduction

Gradient = float | Floats | None


@frozen
class SNLaw:
    """The S–N curve where [life] gives none. Its slope is the route's `slope`."""

    knee_cycles: float = 2e6
    knee_origin: str = "estimate: GOST 4.2"
    slope_origin: str = "estimate: GOST (46), (47), (5 + σu/80)/K, at least 3"
    steel_only: bool = True  # the slope is in doubt for another metal
    shear_slope: float | None = None  # where the criterion "fkm" finds shear alone
    second_slope: float | None = None  # past the knee, as a multiple of the slope before it


class Route(ABC):
    """Each method's `gradient` is the mesh's G in 1/mm, one number or one a node. It is read only
    if `needs_mesh_gradient`, and None earns no credit."""

    key: ClassVar[str]  # the table's name in a pipeline
    title: ClassVar[str]  # the heading of its steps

    @abstractmethod
    def reduction(self, material: Material, gradient: Gradient = None) -> Reduction:
        """The part's limits are σ₋₁/Kσ and τ₋₁/Kτ. Refuses a material that lacks a value."""

    @abstractmethod
    def steps(self, material: Material, gradient: float | None = None) -> list[Step]:
        """The calculation line by line. Every value is finite."""

    def doubts(self, material: Material) -> tuple[Doubt, ...]:
        return ()

    def warnings(self, material: Material) -> tuple[str, ...]:
        """The doubts' messages, then the notes."""
        return tuple(doubt.message for doubt in self.doubts(material))

    def assumed(self, material: Material) -> str | None:
        """One line for the verdict, where the finish or the size is left as a specimen's."""
        return None

    @property
    def needs_mesh_gradient(self) -> bool:
        return False

    @property
    def gradient_credit(self) -> str | None:
        """The key that credits the fall of stress below a notch, as a critical distance does."""
        return None

    @property
    def adds_notch(self) -> bool:
        """Whether the table says that the stresses are nominal."""
        return False

    def for_section(self) -> "Route":
        """The route as it applies to the nominal stresses of one section."""
        return self

    def formula_k(self, material: Material, gradient: Gradient = None) -> Reduction:
        """The K that sets the slope of the S–N curve."""
        return self.reduction(material, gradient)

    def sn_law(self, material: Material) -> SNLaw:
        return SNLaw()

    def slope(self, material: Material, k: float | Floats) -> float | Floats:
        """m = (5 + σu/80)/K of σ^m·N = σ₋₁d^m·NG, GOST (45)–(47); K from `formula_k`."""
        if material.ultimate_strength is None:
            raise SettingsError("The S–N slope of GOST (47) needs ultimate_strength in [material].")
        return (5 + material.ultimate_strength / 80) / k

    def variation(self, material: Material, gradient: Gradient = None) -> float | Floats | None:
        """The coefficient of variation of the part's limit; None if it is unknown."""
        return None

    def quantile_factor(self, material: Material, gradient: Gradient = None) -> float | Floats:
        """With a `variation`: `reduction` times this is the median part's."""
        return 1.0


def assumed_line(finish: str | None, size: str | None, where: str = "") -> str | None:
    """`finish` and `size` are the flags or keys that are missing; None for one that is given."""
    if finish and size:
        what = "the part is as strong as a small polished specimen"
        return f"Assumed: {what}. {finish} and {size}{where} change that."
    if finish or size:
        what = "the surface is polished" if finish else "the part is as small as a specimen"
        return f"Assumed: {what}. {finish or size}{where} changes that."
    return None
