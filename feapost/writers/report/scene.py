"""What the viewer draws: the surface as triangles, lines and points, within a budget of bytes."""

from dataclasses import replace

import numpy as np

from feapost._frozen import frozen
from feapost.geometry.surface import surface_mesh
from feapost.model.arrays import Floats, Ints
from feapost.model.mesh import Cell, Mesh
from feapost.model.numbers import worst_row
from feapost.model.outcome import RunOutcome
from feapost.model.summary import LifeRecord
from feapost.writers.report.thinning import distinct_cells, grid_groups, worst_of_groups
from feapost.writers.scales import Layer, assessed

BUDGET = 8_000_000  # bytes; base64 adds a third
DETAILED_SPOTS = 10  # hot spots whose surroundings are never merged
_DETAIL_NODES = 1200  # of the surface, around each
_INTERIOR_NODES = 300  # shown around each that is below the surface

# Cells as digits, a digit for each of their places.
_TRIANGLES = {
    Cell.TRIANGLE: "012",
    Cell.QUAD: "012 023",
    Cell.TRIANGLE6: "035 314 542 345",
    Cell.QUAD8: "047 154 265 376 456 467",
    Cell.QUAD9: "047 154 265 376 458 568 678 748",
}
_BEAMS = {Cell.LINE: "01", Cell.LINE3: "02 21"}
_OUTLINES = {
    Cell.TRIANGLE: "01 12 20",
    Cell.QUAD: "01 12 23 30",
    Cell.TRIANGLE6: "03 31 14 42 25 50",
    Cell.QUAD8: "04 41 15 52 26 63 37 70",
    Cell.QUAD9: "04 41 15 52 26 63 37 70",
}


@frozen(eq=False)
class Scene:
    """Each vertex is a node of the mesh. It may stand for several, with the worst of each field."""

    rows: Ints  # (v,) in the mesh
    values: list[Floats]  # (v,) for each layer; NaN where nothing is assessed
    triangles: Ints  # (3, t) vertices
    beams: Ints  # (2, b)
    outlines: Ints  # (2, e): the edges of elements, where their nodes are not merged
    spots: Ints  # the vertex of each hot spot
    nodes: int  # that the vertices stand for

    @property
    def bytes(self) -> int:
        cells = self.triangles.size + self.beams.size + self.outlines.size
        return len(self.rows) * _vertex_bytes(len(self.values)) + 4 * cells


def _vertex_bytes(layers: int) -> int:
    return 12 + 8 + 4 * layers  # position, id, values


def _split(mesh: Mesh, pieces: dict[Cell, str], size: int) -> Ints:
    """The mesh's cells as (size, m) pieces."""
    parts = [np.empty((size, 0), np.int32)]
    for kind, digits in pieces.items():
        starts = mesh.offsets[:-1][mesh.cell_types == kind]
        places = np.array([list(map(int, piece)) for piece in digits.split()]).T
        nodes = np.array([mesh.connectivity[starts + k] for k in range(places.max() + 1)])
        parts.append(nodes[places].reshape(size, -1))
    return np.concatenate(parts, axis=1)


def _columns(points: Floats) -> Floats:
    """(3, n) float32, about the first point so that a far origin costs no digits."""
    return (points - points[0]).T.astype(np.float32, order="C")


def _nearest(columns: Floats, index: int, count: int) -> Ints:
    squares = sum((axis - axis[index]) ** 2 for axis in columns)
    return np.argpartition(squares, min(count, columns.shape[1]) - 1)[:count]


def _severity(outcome: RunOutcome, layer: Layer, rows: Ints) -> Floats:
    """Lower is worse. A life that is unknown for want of low-cycle data is the worst of all."""
    values = layer.scale.sign * assessed(outcome, layer.field)[rows]
    if outcome.summary.life and layer.field in LifeRecord.__struct_fields__:
        values[np.isnan(values) & ~np.isnan(assessed(outcome, "safety_factor")[rows])] = -np.inf
    return values


def spot_rows(outcome: RunOutcome) -> Ints:
    ids = [spot.node for spot in outcome.summary.hot_spots]
    rows = np.flatnonzero(np.isin(outcome.mesh.node_ids, ids))
    row_of = dict(zip(outcome.mesh.node_ids[rows].tolist(), rows.tolist(), strict=True))
    return np.array([row_of[node] for node in ids], np.int64)


def _below_surface(outcome: RunOutcome, layers: list[Layer], spots: Ints, surface: Ints) -> Ints:
    """The interior nodes to show: hot spots with their surroundings, and each layer's worst."""
    worst = [worst_row(assessed(outcome, x.field), highest=x.scale.sign < 0) for x in layers]
    wanted = [spots, np.array([row for row in worst if row is not None], np.int64)]
    hidden = np.ones(outcome.mesh.node_count, bool)
    hidden[surface] = False
    if buried := [row for row in spots[:DETAILED_SPOTS] if hidden[row]]:
        columns = _columns(outcome.mesh.points)
        wanted += [_nearest(columns, row, _INTERIOR_NODES) for row in buried]
    rows = np.unique(np.concatenate(wanted))
    return rows[hidden[rows]]


def build_scene(outcome: RunOutcome, layers: list[Layer]) -> Scene:
    # The sets are not shown, and asking for them parses the whole deck.
    surface, outer = surface_mesh(replace(outcome.mesh, node_sets={}))
    hot = spot_rows(outcome)
    rows = np.concatenate([outer, _below_surface(outcome, layers, hot, outer)])
    vertex = np.empty(outcome.mesh.node_count, np.int32)
    vertex[rows] = np.arange(len(rows))
    spots = vertex[hot]
    severities = [_severity(outcome, layer, rows) for layer in layers]
    triangles, beams = _split(surface, _TRIANGLES, 3), _split(surface, _BEAMS, 2)
    outlines = _split(surface, _OUTLINES, 2)

    def merged(groups: Ints, edges: Ints) -> Scene:
        count = int(groups.max()) + 1
        worst = [worst_of_groups(groups, values, count) for values in severities]
        return Scene(
            rows[worst[0]],
            [x.scale.sign * v[at] for x, v, at in zip(layers, severities, worst, strict=True)],
            distinct_cells(groups[triangles]),
            distinct_cells(groups[beams]),
            distinct_cells(groups[edges]),
            groups[spots],
            len(rows),
        )

    each = _vertex_bytes(len(layers))
    if len(rows) * each + 4 * (triangles.size + beams.size) <= BUDGET:
        whole = merged(np.arange(len(rows), dtype=np.int32), outlines)
        if whole.bytes <= BUDGET:
            return whole

    columns = _columns(outcome.mesh.points[rows])
    most, detail = BUDGET // (each + 36), _DETAIL_NODES  # about two triangles a vertex, and spare
    while True:
        single = np.arange(len(rows)) >= len(outer)
        single[spots] = True
        for spot in spots[:DETAILED_SPOTS]:
            single[_nearest(columns, spot, detail)] = True
        groups = grid_groups(columns, most, single)
        scene = merged(groups, outlines[:, single[outlines].all(axis=0)])
        if scene.bytes <= BUDGET or most == 1:
            return scene
        most, detail = most // 2, max(detail // 2, 1)
