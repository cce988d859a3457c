"""The tables that describe the part: its material, and the route from the specimen to it."""

from typing import Any

from feapost._frozen import frozen
from feapost.materials.factors import Factors, OwnFactors
from feapost.materials.fkm.part import Fkm
from feapost.materials.gost.part import Gost
from feapost.materials.life import Life
from feapost.materials.low_cycle import LowCycle
from feapost.materials.marin.part import Marin
from feapost.materials.marin.specimen import ShigleyMaterial
from feapost.materials.material import Material
from feapost.materials.route import Route
from feapost.materials.strain_life import StrainLifeTable
from feapost.model.doubts import Doubt
from feapost.model.errors import SettingsError
from feapost.settings.keys import Table, build
from feapost.settings.tables import LIFE_TABLES, PART_TABLES, ROUTES


@frozen
class Part:
    """A material, and at most one of the `ROUTES` from the specimen to the part."""

    material: Material
    factors: Factors | None = None
    gost: Gost | None = None
    marin: Marin | None = None
    residual_stress: float = 0.0
    life: Life | None = None
    low_cycle: LowCycle | None = None
    strain_life: StrainLifeTable | None = None
    remarks: tuple[str | Doubt, ...] = ()  # on how its tables were put together
    fkm: Fkm | None = None  # with it, `material` has the guideline's values

    @property
    def route(self) -> Route:
        """Each of the `ROUTES` is the field of its name."""
        tables = (getattr(self, name) for name in ROUTES)
        given = next((table for table in tables if table is not None), Factors())
        return OwnFactors(given, self.has_route) if isinstance(given, Factors) else given

    @property
    def has_route(self) -> bool:
        return any(getattr(self, name) is not None for name in ROUTES)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes. A run reports the doubts on their own."""
        doubted = {doubt.message for doubt in self.doubts}
        notes = [each for each in self.remarks if isinstance(each, str)] + self._too_thick()
        texts = (*self.material.warnings, *self.route.warnings(self.material), *notes)
        return tuple(text for text in texts if text not in doubted)

    def _too_thick(self) -> list[str]:
        """GOST's size law lowers the fatigue limit, but not the static strengths."""
        gost, section = self.gost, self.material.section
        size = gost and (gost.blank_size or gost.outer_diameter or gost.diameter)
        if not (size and section) or size <= section:
            return []
        return [
            f"[material] The strengths hold up to {section:g} mm, and the part has {size:g} mm. "
            "Give the ultimate_strength and yield_strength of its certificate."
        ]

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        return (
            *self.material.doubts,
            *(self.strain_life.values(self.material).doubts if self.strain_life else ()),
            *self.route.doubts(self.material),
            *(each for each in self.remarks if isinstance(each, Doubt)),
        )


def _for_fkm(table: Table, fkm: Fkm) -> Material:
    """The guideline needs no fatigue data, also of a metal for which no other rule has any."""
    try:
        return build(Material, table, "[material]")
    except SettingsError:
        if not isinstance(table, dict) or not (missing := fkm.fatigue_values(table)):
            raise
        return build(Material, missing | table, "[material]")


def parse_part(tables: Table, residual_stress: float = 0.0) -> Part:
    if "material" not in tables:
        raise SettingsError(
            "There is no material. Give -m steel-45 (`feapost materials` lists the names), "
            "-m FILE.toml, or a [material] table in the pipeline; or a certificate's values, as "
            "in --kind alloy_steel --ultimate 1000 --yield 900."
        )
    if len(routes := [name for name in ROUTES if name in tables]) > 1:
        raise SettingsError(f"[{routes[1]}] stands instead of [{routes[0]}]. Keep one of them.")
    classes = (
        PART_TABLES | LIFE_TABLES | ({"material": ShigleyMaterial} if "marin" in tables else {})
    )
    built: dict[str, Any] = {
        name: build(cls, tables[name], f"[{name}]")
        for name, cls in classes.items()
        if name in tables and not (name == "material" and "fkm" in tables)
    }
    if fkm := built.get("fkm"):
        built["material"] = fkm.material(_for_fkm(tables["material"], fkm))
    part = Part(**built, residual_stress=residual_stress)
    part.route.reduction(part.material)  # says now what the standard needs and lacks
    strongest = part.material.ultimate_strength or 5000
    if abs(residual_stress) > strongest:
        raise SettingsError(
            f"residual_stress = {residual_stress:g} is beyond the strength. It is in MPa."
        )
    return part
