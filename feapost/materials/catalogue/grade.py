"""A grade, and the built-in ones as they are read from the tables beside this file."""

import csv
from functools import cache
from pathlib import Path

from feapost._frozen import frozen

_STRENGTHS = (
    "ultimate_strength", "yield_strength", "fatigue_limit", "shear_fatigue_limit",
    "compressive_strength", "shear_ultimate_strength",
)  # fmt: skip
_ROTATING_BEAM_CYCLES = 5e8  # of every listed limit of aluminium

# For kinds that have no rule of their own: axial σ₋₁/σu, τ₋₁/σ₋₁, and whose rule it is.
_ESTIMATES = {
    "nodular_iron": (0.34, 0.65, "FKM"),
    "grey_iron": (0.24, 0.8, "ours"),
    "titanium": (0.33, 0.577, "ours"),
}


@frozen(eq=False)
class Grade:
    """A row of a catalogue. `values` holds [material] keys in MPa, and `facts` its other keys."""

    name: str
    kind: str | None
    condition: str
    values: dict[str, float]
    facts: dict[str, object]
    sources: tuple[str, ...]
    basis: str = ""  # "minimum" or "typical"
    cyrillic: str = ""
    spellings: tuple[str, ...] = ()
    open_spellings: tuple[str, ...] = ()  # these do not say the condition
    near: tuple[str, ...] = ()  # other grades, to which this is the nearest
    remark: str = ""
    estimate: tuple[float, float, str] | None = None
    own: bool = False  # from the user's file

    @property
    def source(self) -> str:
        """The origin of its values, in a line."""
        section = f"up to {self.facts['section']:g} mm" if "section" in self.facts else ""
        where = self.sources if self.cyrillic or self.own else ()
        return ", ".join(filter(None, (self.name, self.condition, section, self.basis, *where)))


def _rows(name: str) -> list[dict[str, str]]:
    text = Path(__file__).with_name(name).read_text(encoding="utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def _values(row: dict[str, str]) -> dict[str, float]:
    return {key: float(row[key]) for key in _STRENGTHS if row.get(key)}


def _of_gots(row: dict[str, str]) -> Grade:
    facts: dict[str, object] = {"fatigue_test": "bending"}
    source = (f"Gots Table {row['table']}",)
    name, kind = row["name"], row["kind"]
    return Grade(name, kind, row["condition"], _values(row), facts, source, "", row["cyrillic"])


def _listed(row: dict[str, str], sources: dict[str, str]) -> Grade:
    facts: dict[str, object] = {"section": float(row["section"])} if row["section"] else {}
    if row["fatigue_limit"]:
        facts |= {"fatigue_test": "bending", "limit_cycles": _ROTATING_BEAM_CYCLES}
    if "case" in row["condition"]:
        facts["fkm_group"] = "case_hardening_steel"
    spellings = [each for each in row["spellings"].split("|") if each]
    return Grade(
        row["name"],
        row["kind"],
        row["condition"],
        _values(row),
        facts,
        tuple(f"{key}: {sources[key]}" for key in row["sources"].split("|")),
        row["basis"],
        spellings=tuple(each.removesuffix("*") for each in spellings),
        open_spellings=tuple(each[:-1] for each in spellings if each.endswith("*")),
        near=tuple(filter(None, row["near"].split("|"))),
        remark=row["remark"],
        estimate=_ESTIMATES.get(row["kind"]),
    )


@cache
def built_in() -> tuple[Grade, ...]:
    sources = {row["key"]: row["source"] for row in _rows("sources.csv")}
    listed = (_listed(row, sources) for row in _rows("grades.csv"))
    return (*listed, *map(_of_gots, _rows("gots.csv")))
