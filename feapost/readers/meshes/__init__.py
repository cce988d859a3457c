"""Mesh formats with arrays on them: VTK's, XDMF, Exodus, MED, gmsh and all that meshio reads.

A format's module has `read(path) -> Source`. What an array means is decided in `sets`, once for
all. Both run in the `worker` process; this module is what the rest of feapost sees of them.
"""

from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from feapost.model.arrays import Fields
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh
from feapost.model.results import ReadOptions, Records, ResultFile, StressSet
from feapost.readers import require_file
from feapost.readers.spool import kept


def open_file(path: Path, options: ReadOptions) -> ResultFile:
    """Open a mesh file. Each stress tensor of each time step is a set."""
    from feapost.readers.meshes.worker import Remote

    remote = Remote(f"{__name__}.sets", "MeshFile", path, options)
    described, listed = remote.call("contents")
    warnings = described["warnings"]

    @cache
    def load_mesh() -> Mesh:
        mesh, notes = remote.call("mesh")
        warnings.extend(note for note in notes if note not in warnings)
        return mesh

    def load(index: int, imaginary: bool = False) -> Records:
        fields, stress, notes = remote.call("records", index, imaginary)
        warnings.extend(note for note in notes if note not in warnings)
        return kept(Records.of(stress=stress, **fields), path)

    sets = []
    for index, (fields, is_complex) in enumerate(listed):
        one = StressSet(partial(load, index), **fields)
        sets.append(replace(one, load_imaginary=partial(load, index, True)) if is_complex else one)
    used = ("stress_array", "component_order")
    return ResultFile(path, sets=tuple(sets), load_mesh=load_mesh, used_options=used, **described)


def read_fields(path: Path) -> tuple[Mesh, Fields, dict[str, str]]:
    """A result that feapost wrote: its mesh, its point arrays and its text field data."""
    from feapost.readers.meshes.worker import Remote

    require_file(path)
    if path.suffix.lower() not in (".vtu", ".vtkhdf", ".hdf"):
        raise InputError(f"{path}: this is not a .vtu or .vtkhdf file. Name a result of feapost.")
    return Remote(f"{__name__}.formats.vtk_files", "StoredResult", path).call("contents")
