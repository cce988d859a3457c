"""The few rings of cells round chosen nodes, each as a small mesh of its own."""

from collections.abc import Sequence

import numpy as np

from feapost._frozen import frozen
from feapost.geometry.boundary import cells_of
from feapost.geometry.surface import select_cells, touching
from feapost.model.arrays import Ints, taken
from feapost.model.ids import distinct
from feapost.model.mesh import Mesh, rows_of

RINGS = 3


@frozen(eq=False)
class Patch:
    """Ring 0 is the cells at the centre, and each further ring shares a node with the last.

    A side that only one cell of the patch has is on the model's surface if it holds a node of an
    inner ring. Otherwise it may be where the patch was cut out.
    """

    mesh: Mesh  # without sets
    centre: int  # a row of this mesh
    rows: Ints  # of each node, its row in the whole mesh; ascending
    cells: Ints  # of each cell, its number in the whole mesh
    rings: Ints  # of each cell


def patches_round(mesh: Mesh, rows: Sequence[int], rings: int = RINGS) -> list[Patch | None]:
    """None for a node without cells. The whole mesh is passed once a ring, for all the nodes."""
    cells, reached = cells_of(mesh), np.asarray(rows, np.int64)
    for _ in range(rings):
        numbers = touching(cells, reached, mesh.node_count)
        near = select_cells(cells, numbers)
        reached = near.nodes
    known = distinct(near.nodes)
    nodes = rows_of(known, near.nodes)
    renumbered = near._replace(nodes=nodes)
    owners = np.repeat(np.arange(len(numbers)), np.diff(near.offsets))

    def patch(row: int) -> Patch | None:
        inside, ring = known == row, np.full(len(numbers), rings)
        if not inside.any():
            return None
        for number in range(rings):
            touched = owners[inside.take(nodes)]
            ring[touched] = np.minimum(ring[touched], number)
            inside[select_cells(renumbered, np.flatnonzero(ring == number)).nodes] = True
        chosen, own = np.flatnonzero(ring < rings), known[inside].astype(np.int64)
        part = select_cells(renumbered, chosen)
        local = Mesh(
            taken(mesh.node_ids, own),
            taken(mesh.points, own),
            part.types,
            part.offsets,
            (np.cumsum(inside, dtype=np.int32) - 1)[part.nodes],
            cell_materials=None
            if mesh.cell_materials is None
            else mesh.cell_materials[numbers[chosen]],
        )
        return Patch(local, int(np.searchsorted(own, row)), own, numbers[chosen], ring[chosen])

    return [patch(row) for row in rows]
