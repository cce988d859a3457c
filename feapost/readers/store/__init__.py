"""The HDF5 store that `feapost convert` writes."""

import json
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import msgspec

from feapost.model.arrays import Ints
from feapost.model.doubts import CODES, Doubt
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh
from feapost.model.results import Conditions, ReadOptions, Records, ResultFile, StressSet
from feapost.readers.instances import checked_instances
from feapost.readers.meshes.cells import check_mesh
from feapost.readers.meshes.source import text_of
from feapost.readers.store import layout
from feapost.readers.store.datasets import Store
from feapost.readers.store.upgrade import upgraded
from feapost.runtime.spill import spilled


def open_file(path: Path, options: ReadOptions) -> ResultFile:
    """Open a store. Only its table of contents is read now."""
    store = Store.at(path)
    with store.hdf5() as file:
        contents = _contents(store, file)

    @cache
    def numbers(name: str) -> Ints:
        with store.hdf5() as file:
            return spilled(store.find(file, name).read())

    @cache
    def load_mesh() -> Mesh | None:
        if (stored := contents.mesh) is None:
            return None
        with store.hdf5() as file:

            def arrays(paths: dict[str, str]) -> dict[str, Any]:
                return {name: store.find(file, at).read() for name, at in paths.items()}

            paths = dict(stored.arrays)
            mesh = Mesh(
                numbers(paths.pop("node_ids")),
                spilled(store.find(file, paths.pop("points")).read()),
                **arrays(paths),
                node_sets=arrays(stored.node_sets),
                element_sets=arrays(stored.element_sets),
                cell_materials=numbers(stored.cell_materials) if stored.cell_materials else None,
            )
            check_mesh(mesh, path)
        return mesh

    def doubts(stored: Sequence[layout.StoredDoubt]) -> tuple[Doubt, ...]:
        if unknown := [each.code for each in stored if each.code not in CODES]:
            raise InputError(f"{path}: its doubt '{unknown[0]}' is unknown here. Upgrade feapost.")
        return tuple(
            Doubt(of.code, of.cause, of.way_out, numbers(of.node_ids) if of.node_ids else None)
            for of in stored
        )

    def load(stored: layout.StoredSet) -> Records:
        ids = numbers(stored.node_ids)
        materials = numbers(stored.materials) if stored.materials else None
        with store.hdf5() as file:
            stress = store.find(file, stored.stress)
            per_row = ids if materials is None else materials
            if stress.shape != (*ids.shape, 6) or per_row.shape != ids.shape:
                raise ValueError(f"{stored.stress} does not have one tensor for each node number")
        known = (materials, stored.warnings, stored.parts, stored.plane, doubts(stored.doubts))
        return Records(ids, stress.read, True, *known, stored.assumed_order)

    @cache
    def conditions(stored: layout.StoredConditions) -> Conditions:
        return Conditions(numbers(stored.nodes).reshape(-1, 4), stored.set_names, stored.moduli)

    def stress_set(of: layout.StoredSet) -> StressSet:
        imaginary = partial(load, of.imaginary) if of.imaginary else None
        held = partial(conditions, of.conditions) if of.conditions else None
        place = (of.step, of.increment, of.time)
        return StressSet(partial(load, of), *place, of.analysis, of.name, imaginary, held)

    return ResultFile(
        path,
        f"feapost store of {contents.source_name}: {contents.source_format}",
        tuple(map(stress_set, contents.sets)),
        load_mesh,
        contents.stress_unit,
        contents.length_unit,
        contents.warnings,
        why_no_stress=contents.why_no_stress or ("" if contents.sets else "only a mesh is stored."),
        doubts=list(doubts(contents.doubts)),
        elastic_moduli=contents.elastic_moduli,
        elements_known=contents.elements_known,
        instances=checked_instances(path, contents.instances),
    )


def _contents(store: Store, file: Any) -> layout.Contents:
    path, mark = store.path, file.attrs.get("format")
    if not isinstance(mark, bytes | str) or text_of(mark) != layout.FORMAT:
        known = {"VTKHDF": ".vtkhdf", "ENS_MAA": ".med", "time_whole": ".exo"}
        suffix = next((suffix for group, suffix in known.items() if group in file), None)
        way_out = "If it holds the data of an .xdmf file, name that file."
        raise InputError(
            f"{path}: this HDF5 file is not a store that `feapost convert` wrote. "
            + (f"Rename it to end in {suffix}." if suffix else way_out)
        )
    if (version := int(file.attrs["format_version"])) > layout.VERSION:
        raise InputError(
            f"{path}: this store has format version {version}, and this feapost reads up to "
            f"{layout.VERSION}. Upgrade feapost, or convert the result again."
        )
    if "contents" not in file:
        raise InputError(f"{path}: the store was not finished. Convert the result again.")
    text = store.find(file, "contents").read().tobytes()
    contents = msgspec.convert(json.loads(text), layout.Contents)
    return upgraded(contents) if version == 1 else contents
