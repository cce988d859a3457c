"""The tables of a pipeline file. Checking, merging and the JSON Schema all draw on this list."""

from typing import Any, Literal

from feapost._frozen import frozen
from feapost.materials.factors import Factors
from feapost.materials.fkm.part import Fkm
from feapost.materials.gost.part import Gost
from feapost.materials.life import Life
from feapost.materials.low_cycle import LowCycle
from feapost.materials.marin.part import Marin
from feapost.materials.material import Material
from feapost.materials.strain_life import StrainLifeTable
from feapost.model.method import Method
from feapost.settings.gate import Gate
from feapost.settings.output import Output
from feapost.settings.scope import Scope

# run: a material file does not give it. route: from the specimen to the part, which has one.
Role = Literal["run", "material", "route", "life", "judging"]


@frozen
class PipelineTable:
    role: Role
    keys: Any  # the dataclass whose fields are the keys; None where a module parses them
    meaning: str


TABLES = {
    "title": PipelineTable("run", None, "The run's name in reports. Default: the file's name."),
    "catalogue": PipelineTable("run", None, "A TOML file of your own grades, found by name."),
    "cases": PipelineTable("run", None, "The load cases of the cycle, and how to read them."),
    "loads": PipelineTable("run", None, "Named unit loads, which a case may weight and add."),
    "duty": PipelineTable("run", None, "Blocks of cycles, whose damage is summed."),
    "history": PipelineTable("run", None, "A load history, or several events with their repeats."),
    "output": PipelineTable("run", Output, "The files to write. Paths count from this file."),
    "material": PipelineTable("material", Material, "A catalogue grade or your values, in MPa."),
    "factors": PipelineTable("route", Factors, "Your own factors from the specimen to the part."),
    "gost": PipelineTable("route", Gost, "The part's limit by GOST 25.504, instead of [factors]."),
    "marin": PipelineTable("route", Marin, "Finish, size and reliability by Marin's factors."),
    "fkm": PipelineTable("route", Fkm, "The FKM guideline's assessment, instead of [factors]."),
    "method": PipelineTable("judging", Method, "The criteria, and what a safety factor scales."),
    "gate": PipelineTable("judging", Gate, "What the part must reach for the run to pass."),
    "scope": PipelineTable("judging", Scope, "Which nodes the verdict is about."),
    "region": PipelineTable("judging", None, "Nodes with their own material, finish or limit."),
    "life": PipelineTable("life", Life, "The S–N curve, the damage rule and the design life."),
    "low_cycle": PipelineTable("life", LowCycle, "Deformation and strain–life curves."),
    "strain_life": PipelineTable("life", StrainLifeTable, "Cyclic constants, for a history."),
}


def _with_role(*roles: Role) -> dict[str, Any]:
    return {name: table.keys for name, table in TABLES.items() if table.role in roles}


RUN_TABLES = _with_role("run")
ROUTES = _with_role("route")
PART_TABLES = _with_role("material", "route")
LIFE_TABLES = _with_role("life")
CURVE_KEYS = ("slope", "knee_cycles")  # the keys of [life] that belong to the material
LOW_CYCLE_TABLES = ("low_cycle", "strain_life")  # these belong to it as a whole
