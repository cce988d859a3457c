"""Opening the named files once each, with their units settled and their meshes in mm."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import highest, lowest
from feapost.model.doubts import Doubt
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh
from feapost.model.results import ResultFile
from feapost.model.units import MM_PER, MPA_PER
from feapost.readers import open_result, require_file
from feapost.readers.instances import checked_instances, in_assembly
from feapost.runtime.spill import computed
from feapost.settings.sources import Origin, Source

_DEFAULTS = {"stress_unit": "MPa", "length_unit": "mm"}
_FARTHEST = 1e12  # mm
_SOFTEST_METAL = 35_000  # MPa: below magnesium's Young's modulus, above steel's in ksi


def open_origin(origin: Origin) -> ResultFile:
    if not origin.components:
        return open_result(origin.paths[0], origin.options)
    from feapost.readers.tables import open_components

    for path in origin.paths:
        require_file(path)
    return open_components(dict(zip(origin.components, origin.paths, strict=True)), origin.options)


@frozen(eq=False)
class OpenFile:
    file: ResultFile
    stress_unit: str
    length_unit: str
    unit_origins: dict[str, str]  # "file", "given" or "assumed", by the unit's key

    @property
    def to_mpa(self) -> float:
        return MPA_PER[self.stress_unit]

    @property
    def shrunk(self) -> bool:
        """Whether the stresses are read as smaller than the file says."""
        stated = self.file.stress_unit
        return stated is not None and MPA_PER[stated] > self.to_mpa

    def unsettled(self, doubts: Iterable[Doubt]) -> list[Doubt]:
        """Those of the reader's doubts that the unit which the user gave does not answer."""
        given = self.to_mpa if self.unit_origins["stress_unit"] == "given" else 0.0
        return [d for d in doubts if not d.settled_by_unit or given < MPA_PER[d.settled_by_unit]]

    def mesh(self) -> Mesh | None:
        mesh = self.file.load_mesh()
        if mesh is None or mesh.node_count == 0:
            return None
        scale = MM_PER[self.length_unit]
        if max(highest(mesh.points), -lowest(mesh.points)) > _FARTHEST / scale:
            row = int(np.abs(mesh.points).max(axis=1).argmax())
            raise InputError(
                f"{self.file.path}: node {mesh.node_ids[row]} is more than {_FARTHEST:g} mm from "
                "the origin. The file is damaged: write it again."
            )
        if scale == 1:
            return mesh
        return replace(mesh, points=computed(lambda points: points * scale, mesh.points))


class Opener:
    """A source's own unit wins, then the file's, then the one given for all, then MPa and mm."""

    def __init__(
        self, stress_unit: str | None, length_unit: str | None, mesh: Origin | None = None
    ) -> None:
        self._deck = next(
            (p for p in (mesh.paths if mesh else ()) if p.suffix.lower() == ".inp"), None
        )
        self.instances: tuple[str, ...] = ()
        self._general = {"stress_unit": stress_unit, "length_unit": length_unit}
        self._files: dict[Origin, ResultFile] = {}
        self._opened: dict[Source, OpenFile] = {}

    @property
    def files(self) -> list[OpenFile]:
        return list(self._opened.values())

    def open(self, source: Source) -> OpenFile:
        key = replace(source, selector=None)
        if key not in self._opened:
            if source.origin not in self._files:
                file = open_origin(source.origin)
                if file.with_deck and self._deck:
                    file = file.with_deck(self._deck)
                self._files[source.origin] = file
            file = self._files[source.origin]
            units, origins = {}, {}
            for name, default in _DEFAULTS.items():
                candidates = (
                    (getattr(source, name), "given"),
                    (getattr(file, name), "file"),
                    (self._general[name], "given"),
                    (default, "assumed"),
                )
                units[name], origins[name] = next(pair for pair in candidates if pair[0])
            self._opened[key] = OpenFile(file, **units, unit_origins=origins)
        return self._opened[key]

    def join_instances(self) -> bool:
        """Give all files the ids of one assembly. If true, they must be opened again."""
        files = self._files
        names = (name for file in files.values() for name in file.instances)
        self.instances = checked_instances("The run", names)
        if len(self.instances) < 2 or all(len(file.instances) != 1 for file in files.values()):
            return False
        self._files, self._opened = {key: in_assembly(file) for key, file in files.items()}, {}
        return True

    def check_units(self) -> list[str]:
        """Refuse a general unit that only contradicts the files, and return warnings."""
        warnings = []
        for name, general in self._general.items():
            files = [f for f in self.files if f.file.sets or name == "length_unit"]
            for one in files:
                unit, stated = getattr(one, name), getattr(one.file, name)
                if stated not in (None, unit) and not (name == "stress_unit" and one.shrunk):
                    warnings.append(
                        f"{one.file.path} says {stated}, but is read in {unit}, as given."
                    )
            own = (getattr(source, name) for source in self._opened)
            if general and all(own):
                warnings.append(f"{name} = {general} has no effect: each case has its own.")
            told = [one for one in files if one.unit_origins[name] == "file"]
            if general and told and all(getattr(one, name) != general for one in files):
                raise InputError(
                    f"{name} is {general}, but {told[0].file.path} says that it is in "
                    f"{getattr(told[0], name)}. Leave {name} out; or, if the file is wrong, give "
                    f'it for that case alone: max = {{ file = "…", {name} = "{general}" }}.'
                )
        return warnings + [
            f"{cause} Give stress_unit."
            for cause, unit in _unstated(self.files)
            if MPA_PER[unit] < 1
        ]


def _unstated(files: list[OpenFile]) -> Iterator[tuple[str, str]]:
    """Each file taken to be in MPa beside one that is not; and the largest such unit."""
    others = [one for one in files if one.stress_unit != "MPa"]
    for one in files if others else ():
        if one.file.sets and one.unit_origins["stress_unit"] == "assumed":
            other = max(others, key=lambda each: each.to_mpa)
            yield (
                f"{one.file.path} states no stress unit and is read as MPa, although "
                f"{other.file.path.name} is in {other.stress_unit}.",
                other.stress_unit,
            )


def unit_doubts(files: list[OpenFile]) -> Iterator[Doubt]:
    """Where a mistake in the unit would make the stresses smaller."""
    for cause, unit in _unstated(files):
        if MPA_PER[unit] > 1:
            yield Doubt("units", cause, "Give stress_unit.")
    for one in (each for each in files if each.file.sets):
        path, moduli = one.file.path, one.file.elastic_moduli
        if one.shrunk:
            yield Doubt(
                "units",
                f"{path} says {one.file.stress_unit}, but is read in {one.stress_unit}, as "
                "given, which makes its stresses smaller.",
                "Leave this case's stress_unit out, unless the file is wrong.",
            )
        elif one.unit_origins["stress_unit"] != "file" and (
            0 < max(moduli, default=0) * one.to_mpa < _SOFTEST_METAL
        ):
            yield Doubt(
                "units",
                f"{path} was solved with a Young's modulus of at most {max(moduli):g}. Read in "
                f"{one.stress_unit}, that is softer than any structural metal.",
                "Give the unit of the solve with --stress-unit: steel has 210 GPa, "
                "210 000 MPa or 30 000 ksi.",
            )
