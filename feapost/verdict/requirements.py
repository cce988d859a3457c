"""What [gate] and the regions require, and of which nodes."""

from feapost._frozen import frozen
from feapost.assessment.zones import Zoning, outside
from feapost.model.arrays import Mask
from feapost.model.fields import FieldName
from feapost.model.mesh import Mesh
from feapost.settings.gate import Gate

_ON_LIFE = {
    "life": "life",
    "life_hours": "life in hours",
    "life_repeats": "life in repeats",
    "life_units": "life in your unit",
    "damage": "damage",
    "safety_factor_life": "safety factor on life",
}


@frozen(eq=False)
class Requirement:
    name: str
    field: FieldName
    limit: float
    nodes: Mask | None = None  # None: every node
    general: bool = False  # [gate] min_safety_factor


def under_general_gate(mesh: Mesh, zoning: Zoning) -> Mask | None:
    """None where no region has a requirement of its own."""
    gated = [region for region in zoning.regions if region.min_safety_factor is not None]
    return outside(mesh, gated, zoning.region_nodes) if gated else None


def requirements(gate: Gate, mesh: Mesh, zoning: Zoning) -> list[Requirement]:
    """A region's own requirement replaces the general one in its nodes."""
    required = []
    for region in zoning.regions:
        if (limit := region.min_safety_factor) is not None:
            name, nodes = f"safety factor in {region.name}", zoning.region_nodes[region.name]
            required.append(Requirement(name, "safety_factor", limit, nodes))
    if (limit := gate.min_safety_factor) is not None:
        rest = under_general_gate(mesh, zoning)
        required.append(Requirement("safety factor", "safety_factor", limit, rest, general=True))
    return required + [Requirement(_ON_LIFE[field], field, x) for field, x in gate.on_life.items()]
