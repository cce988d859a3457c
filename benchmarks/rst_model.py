"""A large .rst laid out as Mechanical writes an assembly, made of copies of two solved parts.

Each of eight bodies has its own material, element type and range of ids, with gaps between. As in
Mechanical's own files, a body's corner nodes come first, in no order of place, and then its midside
nodes in the order of their edges' corners. Elements are stored neighbour by neighbour, as the
solver sorts them, and not by number. The nodes' records are packed, and an element's stress lies
among its energy, strain and temperature records.
"""

from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks.processes import ROOT, SHAFT
from feapost.model.arrays import Ints
from feapost.readers import open_result
from feapost.readers.ansys import shapes
from tests.readers.ansys.rst_writer import CORNERS, Part, write_rst

BRACKET = ROOT / "sample_meshes" / "bracket" / "bracket.frd"
BODIES = [(SHAFT, 187)] * 6 + [(BRACKET, 186)] * 2
_ENERGY, _STRAIN, _TEMPERATURE = 3, 5, 16  # places in an element's index of records
_GAP, _SPACING = 100_000, 200.0  # ids between bodies; mm between copies


def _numbering(cells: Ints, routine: int, count: int, copies: int, random: Generator) -> Ints:
    """The nodes of all copies in the order of their ids."""
    shape = shapes.TETRA if routine == 187 else shapes.HEXAHEDRON
    corners = len(shape.corners)
    keys = random.random((copies, count))
    ends = np.sort(keys[:, cells[:, shape.edges]], axis=-1)
    keys[:, cells[:, corners:]] = 1 + ends[..., 0] + 1e-9 * ends[..., 1]
    return np.argsort(keys, axis=None)


def write_assembly(path: Path, nodes: int, sets: int = 2) -> Path:
    random = np.random.default_rng(0)
    ids, points, parts = [], [], []
    first_node = first_element = 1
    for body, (source, routine) in enumerate(BODIES, 1):
        solved = open_result(source)
        mesh, corners = solved.load_mesh(), CORNERS[routine]
        copies = max(round(nodes / len(BODIES) / mesh.node_count), 1)
        cells = mesh.connectivity.reshape(mesh.cell_count, -1)

        order = _numbering(cells, routine, mesh.node_count, copies, random)
        own = np.empty(len(order), np.int64)
        own[order] = first_node + np.arange(len(order))
        shifts = np.column_stack([*np.divmod(np.arange(copies), 16), np.full(copies, body)])
        points.append((mesh.points + _SPACING * shifts[:, None]).reshape(-1, 3)[order])
        ids.append(own[order])

        elements = own.reshape(copies, -1)[:, cells].reshape(-1, cells.shape[1])
        cases = [each.load().read(0, mesh.node_count)[cells[:, :corners]] for each in solved.sets]
        # Neighbours differ a little at the node that they share, and so do the copies.
        scatter = random.uniform(0.97, 1.03, (copies, len(cells), corners, 1)).astype(np.float32)
        scatter *= random.uniform(0.3, 1, (copies, 1, 1, 1)) * (1 if routine == 187 else 0.3)

        def stress(number: int, cases: list = cases, scatter: np.ndarray = scatter) -> np.ndarray:
            share = (1 + np.cos(2 * np.pi * (number - 1) / sets)) / 2
            case = share * cases[0] + (1 - share) * (cases[1] if cases[1:] else -cases[0] / 2)
            return scatter * case.astype(np.float32)

        widths = {_ENERGY: 11, _STRAIN: 7 * corners, _TEMPERATURE: 5}
        others = {k: np.broadcast_to(np.float32(1), (len(elements), n)) for k, n in widths.items()}
        numbers = first_element + random.permutation(len(elements))
        parts.append(
            Part(routine, elements, stress, material=body, numbers=numbers, records=others)
        )
        first_node += len(own) + _GAP
        first_element += len(elements) + _GAP
    node_ids = np.concatenate(ids)
    write_rst(path, np.concatenate(points), parts, sets=sets, node_ids=node_ids, sparse=True)
    count = sum(len(part.nodes) for part in parts)
    size = path.stat().st_size / 1e6
    print(f"{len(node_ids)} nodes, {count} elements, {sets} sets, {size:.0f} MB", flush=True)
    return path
