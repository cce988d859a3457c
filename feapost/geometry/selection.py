"""Parts of a mesh that the user names: by solver set, material, id list, place or nearness."""

from collections.abc import Mapping
from dataclasses import fields

import numpy as np

from feapost._frozen import frozen
from feapost.geometry.nearness import nodes_near
from feapost.model.arrays import Ints, Mask, mask_of
from feapost.model.errors import SettingsError, suggest
from feapost.model.mesh import Mesh

_FARTHEST = 1e12  # mm


@frozen(kw_only=True)
class Selection:
    """Exactly one of the keys, and `distance` with `near`. Lengths are in mm."""

    set: str | None = None  # a node set or, if there is none of that name, an element set
    element_set: str | None = None
    material_number: int | None = None
    nodes: tuple[int | str, ...] | None = None  # ids, or INSTANCE.LABEL
    box: tuple[float, float, float, float, float, float] | None = None  # two opposite corners
    sphere: tuple[float, float, float, float] | None = None  # centre and radius
    near: str | None = None  # a set, as `set` names it
    distance: float | None = None

    def __post_init__(self) -> None:
        if (self.near is None) != (self.distance is None):
            raise SettingsError('near and distance go together: { near = "FIX", distance = 5 }.')
        if self.distance is not None and not 0 < self.distance <= _FARTHEST:
            raise SettingsError(f"distance is in mm, above 0 and at most {_FARTHEST:g}.")
        if len(self._given()) != 1:
            keys = ", ".join(key.name for key in fields(Selection) if key.name != "distance")
            raise SettingsError(f"needs exactly one of these keys: {keys}.")
        if self.sphere and self.sphere[3] <= 0:
            raise SettingsError("sphere is [x, y, z, radius], with a radius above 0.")
        if any(isinstance(node, int) and abs(node) >= 2**63 for node in self.nodes or ()):
            raise SettingsError("nodes has a number that is too large for a node id.")

    def _given(self) -> dict[str, object]:
        values = {key.name: getattr(self, key.name) for key in fields(Selection)}
        return {k: value for k, value in values.items() if value is not None and k != "distance"}

    @property
    def needs_coordinates(self) -> bool:
        return bool(self.box or self.sphere or self.distance)

    def __str__(self) -> str:
        if self.distance is not None:
            return f"zone within {self.distance:.10g} mm of {self.near}"
        ((key, value),) = self._given().items()
        if isinstance(value, tuple):
            value = ", ".join(f"{x:{'' if key == 'nodes' else '.10g'}}" for x in value[:8]) + (
                ", …" if len(value) > 8 else ""
            )
        return f"{key.replace('_', ' ')} {value}"

    def cells(self, mesh: Mesh) -> Mask | None:
        """The selected cells; None for a selection of nodes."""
        if self.material_number is not None:
            numbers = mesh.cell_materials
            if numbers is None or self.material_number not in numbers:
                listed = ", ".join(map(str, [] if numbers is None else np.unique(numbers)[:30]))
                raise SettingsError(
                    f"The mesh has no {self}. Its material numbers: {listed or 'none'}."
                )
            return numbers == self.material_number
        name = self.set if self.element_set is None else self.element_set
        if name is None or (self.set is not None and _key(mesh.node_sets, name) is not None):
            return None
        key = _key(mesh.element_sets, name)
        if key is None:
            known = [*(mesh.node_sets if self.set is not None else ()), *mesh.element_sets]
            hint = "" if known else " A .frd takes its sets from the .inp of the same name."
            raise SettingsError(f"The mesh has no {self}. {suggest(name, known)}{hint}")
        return _mask(mesh.element_sets[key], mesh.cell_count)

    def mask(self, mesh: Mesh) -> Mask:
        """The selected nodes, of which there is at least one."""
        if self.distance is not None:
            chosen = nodes_near(mesh, Selection(set=self.near).mask(mesh), self.distance)
        elif (cells := self.cells(mesh)) is not None:
            chosen = nodes_of_cells(mesh, cells)
        elif self.set is not None:
            chosen = _mask(mesh.node_sets[_key(mesh.node_sets, self.set) or ""], mesh.node_count)
        elif self.nodes is not None:
            rows = mesh.rows_named(self.nodes)
            if np.any(rows < 0):
                raise SettingsError(
                    f"The mesh has no node {self.nodes[np.argmin(rows)]}. Give the solver's ids."
                )
            chosen = _mask(rows, mesh.node_count)
        elif self.box is not None:
            corners = np.sort(np.reshape(self.box, (2, 3)), axis=0).astype(mesh.points.dtype)
            chosen = mask_of(
                lambda x: np.all((x >= corners[0]) & (x <= corners[1]), axis=1), mesh.points
            )
        else:
            sphere = np.asarray(self.sphere)
            chosen = mask_of(
                lambda x: np.linalg.norm(x - sphere[:3], axis=1) <= sphere[3], mesh.points
            )
        if not np.any(chosen):
            raise SettingsError(f"The {self} holds no node.{self._extent(mesh)}")
        return np.asarray(chosen)

    def _extent(self, mesh: Mesh) -> str:
        if not (self.box or self.sphere):
            return " Fill it in, or leave it out."
        low, high = (", ".join(f"{x:g}" for x in f(mesh.points, axis=0)) for f in (np.min, np.max))
        return f" The mesh reaches from ({low}) to ({high}) mm."


def nodes_of_cells(mesh: Mesh, cells: Mask) -> Mask:
    return _mask(mesh.connectivity[np.repeat(cells, np.diff(mesh.offsets))], mesh.node_count)


def _mask(rows: Ints, count: int) -> Mask:
    mask = np.zeros(count, bool)
    mask[rows] = True
    return mask


def _key(sets: Mapping[str, Ints], name: str) -> str | None:
    """The set's name as the file spells it."""
    names = list(sets)
    alike = (key for key in names if key.casefold() == name.strip().casefold())
    return name if name in names else next(alike, None)
