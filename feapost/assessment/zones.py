"""Where on the mesh each material applies, and which nodes the verdict is about."""

from collections.abc import Iterable

import numpy as np

from feapost._frozen import frozen
from feapost.geometry.selection import Selection, nodes_of_cells
from feapost.geometry.surface import surface_nodes
from feapost.loads.assembly import Loads
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.errors import SettingsError
from feapost.model.mesh import Mesh
from feapost.model.strength import Reduction
from feapost.settings.keys import located
from feapost.settings.part import Part
from feapost.settings.regions import Region
from feapost.settings.scope import Scope

INTERIOR = "the interior"  # the rule of `surface_only`, among the exclusions


@frozen(eq=False)
class Zone:
    """Nodes with one material and finish. Zones overlap where their cells share nodes."""

    name: str  # "" for all that is in no region
    part: Part
    nodes: Mask | None = None  # None: every node
    # Where a node has a stress for each material, the zone takes only these, or all but these.
    only_material: int | None = None
    not_materials: tuple[int, ...] = ()

    def covers(self, nodes: slice, materials: Ints | None) -> Mask | None:
        if self.nodes is None:
            return None
        if materials is None:
            return self.nodes[nodes]
        if self.only_material is not None:
            return self.nodes[nodes] & (materials == self.only_material)
        return self.nodes[nodes] & ~np.isin(materials, self.not_materials)

    @property
    def needs_gradient(self) -> bool:
        return self.part.route.needs_mesh_gradient

    @property
    def prefix(self) -> str:
        """What a message about this zone starts with."""
        return f"Region {self.name}: " if self.name else ""

    def reduction(self, gradient: Floats | None) -> Reduction:
        part = self.part
        k = part.route.reduction(part.material, gradient)
        return Reduction(k.k_sigma, k.k_tau, part.residual_stress)


@frozen(eq=False)
class Zoning:
    """The mesh divided by [[region]] and [scope]."""

    zones: list[Zone]  # the pipeline's own first
    regions: tuple[Region, ...]
    region_nodes: dict[str, Mask]  # by the region's name
    exclusions: dict[str, Mask]  # by a description of the scope's rule

    @property
    def needs_gradient(self) -> bool:
        return any(zone.needs_gradient for zone in self.zones)

    @property
    def has_residual_stress(self) -> bool:
        return any(zone.part.residual_stress for zone in self.zones)


def divide(loads: Loads, part: Part, regions: tuple[Region, ...], scope: Scope) -> Zoning:
    nodes = {r.name: _select(r.selection, loads, f"[[region]] '{r.name}'") for r in regions}
    exclusions = _exclusions(scope, loads)
    return Zoning(_zones(loads.mesh, part, regions, nodes), regions, nodes, exclusions)


def _select(selection: Selection, loads: Loads, where: str) -> Mask:
    with located(where):
        if selection.needs_coordinates and not loads.has_coordinates:
            raise SettingsError(f"The {selection} needs coordinates. Give [cases] mesh.")
        return selection.mask(loads.mesh)


def outside(mesh: Mesh, regions: Iterable[Region], nodes: dict[str, Mask]) -> Mask:
    """What is left to the pipeline's own values. It gives way to a region of nodes, and shares the
    border of a region of cells."""
    rest, in_cell_regions = np.ones(mesh.node_count, bool), np.zeros(mesh.node_count, bool)
    other_cells = np.ones(mesh.cell_count, bool)
    for region in regions:
        if (cells := region.selection.cells(mesh)) is None:
            rest &= ~nodes[region.name]
        else:
            other_cells &= ~cells
            in_cell_regions |= nodes[region.name]
    if in_cell_regions.any():
        rest &= ~in_cell_regions | nodes_of_cells(mesh, other_cells)
    return rest


def _zones(
    mesh: Mesh, part: Part, regions: tuple[Region, ...], nodes: dict[str, Mask]
) -> list[Zone]:
    """The pipeline's own zone first."""
    zones = [
        Zone(r.name, r.part, nodes[r.name], r.selection.material_number) for r in regions if r.part
    ]
    if not zones:
        return [Zone("", part)]
    rest = outside(mesh, (region for region in regions if region.part), nodes)
    claimed = tuple(zone.only_material for zone in zones if zone.only_material is not None)
    return [Zone("", part, rest, not_materials=claimed), *zones]


def _exclusions(scope: Scope, loads: Loads) -> dict[str, Mask]:
    """The nodes that each rule of the scope leaves out, by a description of the rule."""
    left_out = {}
    if scope.include:
        masks = [_select(each, loads, "[scope] include") for each in scope.include]
        left_out[f"all but {' and '.join(map(str, scope.include))}"] = ~np.logical_or.reduce(masks)
    for each in scope.exclude:
        mask = _select(each, loads, "[scope] exclude")
        left_out[str(each)] = mask | left_out.get(str(each), False)
    if scope.surface_only:
        if loads.mesh.cell_count == 0:
            raise SettingsError("[scope] surface_only needs a mesh with cells. Give [cases] mesh.")
        left_out[INTERIOR] = ~surface_nodes(loads.mesh)
    return left_out
