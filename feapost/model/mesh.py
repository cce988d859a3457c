"""The finite-element mesh, laid out as VTK lays it out."""

from collections.abc import Mapping, Sequence
from dataclasses import field
from enum import IntEnum

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError
from feapost.model.ids import row_finder
from feapost.model.instances import bases_of, candidates, node_name

_SPAN = 1 << 16


class Cell(IntEnum):
    """VTK's cell type numbers."""

    VERTEX = 1
    LINE = 3
    TRIANGLE = 5
    QUAD = 9
    TETRA = 10
    HEXAHEDRON = 12
    WEDGE = 13
    PYRAMID = 14
    LINE3 = 21
    TRIANGLE6 = 22
    QUAD8 = 23
    TETRA10 = 24
    HEXAHEDRON20 = 25
    WEDGE15 = 26
    PYRAMID13 = 27
    QUAD9 = 28
    HEXAHEDRON27 = 29
    WEDGE18 = 32


@frozen(eq=False)
class Mesh:
    """Nodes, cells and the solver's sets. A point cloud is a mesh without cells.

    Cell `c` has the type `cell_types[c]` and the nodes `connectivity[offsets[c]:offsets[c + 1]]`,
    as row numbers of `points`, in VTK's order. Kernels do not check bounds, so whoever builds a
    mesh from a file makes sure that these rows exist and that each cell has its type's node count.
    """

    node_ids: Ints  # (n,) int64: the solver's numbers, unique
    points: Floats  # (n, 3), finite
    cell_types: Ints = field(default_factory=lambda: np.empty(0, np.uint8))  # (m,) uint8
    offsets: Ints = field(default_factory=lambda: np.zeros(1, np.int64))  # (m + 1,) int64
    connectivity: Ints = field(default_factory=lambda: np.empty(0, np.int32))  # int32
    node_sets: Mapping[str, Ints] = field(default_factory=dict)  # row numbers of `points`
    element_sets: Mapping[str, Ints] = field(default_factory=dict)  # cell numbers, from 0
    cell_materials: Ints | None = None  # (m,) int32: the solver's material numbers
    instances: tuple[str, ...] = ()  # of an assembly; `model.instances` has the rule of its ids

    @property
    def node_count(self) -> int:
        return len(self.node_ids)

    @property
    def cell_count(self) -> int:
        return len(self.cell_types)

    def rows_named(self, nodes: Sequence[int | str]) -> Ints:
        """The rows of nodes as users name them: by id, or as `INSTANCE.LABEL`; -1 for none."""
        bases = bases_of(self.instances)
        meant = [(k, one) for k, node in enumerate(nodes) for one in candidates(node, bases)]
        places, ids = np.array(meant, np.int64).reshape(-1, 2).T
        found = rows_of(self.node_ids, ids)
        places, ids, found = (each[found >= 0] for each in (places, ids, found))
        if len(twice := places[1:][np.diff(places) == 0]):
            own = ids[places == twice[0]]
            raise InputError(
                f"{len(own)} instances have a node {nodes[twice[0]]}. Name one, as "
                f"{' or '.join(map(node_name, own[:3]))}."
            )
        rows = np.full(len(nodes), -1, np.int64)
        rows[places] = found
        return rows


def rows_of(ids: Ints, wanted: Ints) -> Ints:
    """Where each of `wanted` stands in the unique `ids`; -1 where it does not."""
    flat = np.ravel(wanted)
    find, rows = row_finder(ids, len(flat)), np.empty(len(flat), np.int64)
    for first in range(0, len(flat), _SPAN):
        span = slice(first, first + _SPAN)
        rows[span] = find(flat[span].astype(np.int64, copy=False))
    return rows.reshape(np.shape(wanted))
