"""What a result file holds, for `feapost inspect` and `feapost init`."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.loads.files import Opener, unit_doubts
from feapost.loads.selectors import describe_set
from feapost.loads.stress_set import IMPOSSIBLE_STRESS, MODE_SHAPES
from feapost.model.doubts import Doubt
from feapost.model.errors import InputError
from feapost.model.mesh import Cell, Mesh
from feapost.model.results import ResultFile
from feapost.settings.cases import given_units, read_options
from feapost.settings.keys import Table
from feapost.settings.sources import Origin, Source, split_selector

_SPAN = 1 << 16
_LISTED_NAMES = 40


@frozen
class SetSurvey:
    nodes: int = 0
    largest: float = 0.0  # component, in the file's unit
    warnings: tuple[str, ...] = ()
    refusal: str = ""


def _said(doubt: Doubt) -> str:
    return f"{doubt.message} [doubt: {doubt.code}]"


def _survey_set(file: ResultFile, index: int) -> SetSurvey:
    try:
        records, imaginary = file.sets[index].load(), file.sets[index].load_imaginary
        count = len(records.node_ids)
        spans = (
            part.read(at, min(at + _SPAN, len(part.node_ids)))
            for part in ([records, imaginary()] if imaginary else [records])
            for at in range(0, len(part.node_ids), _SPAN)
        )
        largest = max((float(np.abs(span).max()) for span in spans), default=0.0)
    except InputError as error:
        return SetSurvey(refusal=str(error))
    ascending = np.all(records.node_ids[1:] > records.node_ids[:-1])
    warnings = (*map(_said, records.doubts), *records.warnings)
    return SetSurvey(count if ascending else len(np.unique(records.node_ids)), largest, warnings)


def _names(names: list[str]) -> str:
    more = f", and {len(names) - _LISTED_NAMES} more" if len(names) > _LISTED_NAMES else ""
    return ", ".join(names[:_LISTED_NAMES]) + more


def _mesh_lines(mesh: Mesh | None) -> list[str]:
    if mesh is None:
        return ["Mesh:    none; give one with --mesh to see contours"]
    types, counts = np.unique(mesh.cell_types, return_counts=True)
    cells = ", ".join(f"{n} {Cell(t).name.lower()}" for t, n in zip(types, counts, strict=True))
    spans = zip("xyz", mesh.points.min(axis=0), mesh.points.max(axis=0), strict=True)
    lines = [
        f"Mesh:    {mesh.node_count} nodes, {cells or 'no cells'}",
        f"Extent:  {', '.join(f'{axis} {low:zg} to {high:zg}' for axis, low, high in spans)} mm",
    ]
    numbers = [] if mesh.cell_materials is None else np.unique(mesh.cell_materials).tolist()
    listed = {
        "Node sets": list(mesh.node_sets),
        "Element sets": list(mesh.element_sets),
        "Material numbers": list(map(str, numbers)),
    }
    return lines + [f"{what}: {_names(names)}" for what, names in listed.items() if names]


class Survey:
    def __init__(self, result: str, reading: Table) -> None:
        """`reading` has those keys of [cases] that say how to read a file."""
        path, _ = split_selector(Path.cwd(), result)
        opener = Opener(*given_units(reading, "The flag"))
        self.opened = opener.open(
            Source(Origin((path,), options=read_options(reading, "The flag")))
        )
        self.file = self.opened.file
        self.mesh = self.opened.mesh()
        self.sets = [_survey_set(self.file, index) for index in range(len(self.file.sets))]
        loaded = zip(self.sets, self.file.sets, strict=True)
        self.largest = max(
            (own.largest for own, each in loaded if each.analysis not in MODE_SHAPES), default=0.0
        )
        self.looks_like_pa = self.largest * self.opened.to_mpa > IMPOSSIBLE_STRESS
        doubts = map(_said, [*self.file.doubts, *unit_doubts(opener.files)])
        warnings = [*doubts, *opener.check_units(), *self.file.warnings]
        warnings += [text for own in self.sets for text in own.warnings]
        if any(each.analysis in MODE_SHAPES for each in self.file.sets):
            warnings.append("A mode shape is not a load case: its size is arbitrary.")
        if self.looks_like_pa:
            warnings.append(
                f"These stresses cannot be in {self.opened.stress_unit}. If they are in Pa, "
                "give --stress-unit Pa, and probably --length-unit m."
            )
        self.warnings = list(dict.fromkeys(warnings))

    @property
    def refusal(self) -> str:
        """Why a set cannot be read, if there is such a set."""
        return next((own.refusal for own in self.sets if own.refusal), "")

    def lines(self, name: str, inferred: Collection[str] = ()) -> list[str]:
        """`name` is the file as the user would type it; `inferred` has the keys of such units."""
        words = {"file": "stated in the file", "given": "as given", "assumed": "assumed"}
        units = (
            f"{getattr(self.opened, key)} ({'inferred' if key in inferred else words[origin]})"
            for key, origin in self.opened.unit_origins.items()
        )
        lines = [f"{name}: {self.file.format}", f"Units:   {', '.join(units)}"]
        lines += _mesh_lines(self.mesh)
        if not self.sets:
            return [*lines, f"No stress sets. {self.file.why_no_stress}"]
        lines.append(f"Stress sets: {len(self.sets)}")
        for number, (own, each) in enumerate(zip(self.sets, self.file.sets, strict=True), 1):
            found = (
                f"{own.nodes} nodes, components up to {own.largest:.4g} {self.opened.stress_unit}"
            )
            parts = (describe_set(each), "cannot be read" if own.refusal else found)
            lines.append(f"  {name}@{number}  {'; '.join(filter(None, parts))}")
        if len(self.sets) > 1:
            lines.append(
                "Select with @N, @last, @step=N, @time=T or @NAME; a cycle with @N..M or @all."
            )
        return lines
