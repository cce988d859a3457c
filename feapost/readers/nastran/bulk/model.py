"""A Nastran model: grids in the basic system, solids and shells, properties and materials."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from feapost._frozen import frozen
from feapost.model.arrays import Floats, Ints
from feapost.model.doubts import Doubt
from feapost.model.errors import InputError
from feapost.model.mesh import Mesh, rows_of
from feapost.readers.meshes.cells import join_blocks, joined, repeated_id, turn_outwards
from feapost.readers.nastran.bulk.doubts import doubts_of
from feapost.readers.nastran.bulk.entries import SHAPES, Elements, Entries, Property
from feapost.readers.nastran.bulk.systems import System, groups, place

__all__ = ["Elements", "Model", "build_model"]

_WAY_OUT = "Use the complete model that was solved."


@frozen(eq=False)
class Model:
    path: Path
    node_ids: Ints  # (n,) int64, rising
    points: Floats  # (n, 3), in the basic system
    elements: Mapping[str, Elements]  # by the keys of SHAPES that the model has
    systems: Mapping[int, System]  # with 0, the basic one
    properties: Mapping[int, Property]
    moduli: Mapping[int, float]  # Young's, by the number of the MAT1
    doubts: tuple[Doubt, ...] = ()  # what the results do not show
    paths: tuple[Path, ...] = ()  # a deck and the files that it includes

    def mesh(self) -> Mesh:
        """Every grid, solid and shell. An element that lacks a midside node is a linear cell."""
        blocks, properties, materials = [], [], []
        for card, elements in self.elements.items():
            shape = SHAPES[card]
            whole = elements.rows.min(axis=1) >= 0
            for kind, chosen, order in (
                (shape.quadratic, whole, shape.order),
                (shape.linear, ~whole, shape.order[: shape.corners]),
            ):
                blocks.append((int(kind), elements.rows[chosen][:, order]))
                properties.append(elements.properties[chosen])
                materials.append(elements.materials[chosen])
        cells = join_blocks(blocks)
        types, offsets = cells["cell_types"], cells["offsets"]
        nodes = cells["connectivity"].astype(np.int32)
        turn_outwards(self.points, types, offsets, nodes)
        numbers = joined(materials).astype(np.int32)
        sets = {f"property_{n}": of for n, of in groups(joined(properties)).items()}
        sets |= {f"material_{n}": of for n, of in groups(numbers).items() if n}
        known = numbers if numbers.any() else None
        return Mesh(self.node_ids, self.points, types, offsets, nodes, {}, sets, known)

    def elements_of(self, card: str, ids: Ints, result: Path) -> Ints:
        """The rows of `elements[card]` for the elements that have stress in the file `result`."""
        elements = self.elements.get(card)
        rows = rows_of(elements.ids if elements else np.empty(0, np.int64), ids)
        if len(rows) and rows.min() < 0:
            raise InputError(
                f"{result}: it has stress for {card} {ids[np.argmin(rows)]}, but the model in "
                f"{self.path.name} has no such element. {_WAY_OUT}"
            )
        return rows


def build_model(entries: Entries) -> Model:
    path = entries.path
    if not any(len(block[0]) for block in entries.grids):
        raise InputError(f"{path}: no GRID defines a node. {_WAY_OUT}")
    ids, given_in, coordinates = (np.concatenate(part) for part in zip(*entries.grids, strict=True))
    ids, given_in, coordinates = _once_each(path, "GRID", ids, given_in, coordinates)
    ids = ids.astype(np.int64)
    with np.errstate(all="ignore"):
        points, systems = place(path, entries.systems, ids, given_in, coordinates.astype(float))
    if not (finite := (np.abs(points) < 1e30).all(axis=1)).all():
        raise InputError(
            f"{path}: GRID {ids[np.argmin(finite)]} has a coordinate that is not a finite number. "
            "The model is damaged; write it again."
        )
    elements = {
        card: _elements(entries, card, ids)
        for card in SHAPES
        if any(len(block) for block in entries.elements.get(card, ()))
    }
    if (twice := repeated_id(joined(of.ids for of in elements.values()))) is not None:
        raise InputError(f"{path}: two elements have the number {twice}. {_WAY_OUT}")
    known = (systems, entries.properties, entries.moduli)
    return Model(
        path, ids, points, elements, *known, tuple(doubts_of(entries, elements, ids)), entries.paths
    )


def _once_each(path: Path, card: str, ids: Ints, *values: np.ndarray) -> tuple[np.ndarray, ...]:
    """Sort by number. As in Nastran, an entry may be repeated, but only exactly."""
    if ids.min() <= 0:
        raise InputError(f"{path}: a {card} has the number {ids.min()}. Number them from 1.")
    if np.all(ids[1:] > ids[:-1]):
        return ids, *values
    order = np.argsort(ids, kind="stable")
    again = np.flatnonzero(np.diff(ids[order]) == 0) + 1
    for value in values:
        for row in np.nonzero(value[order[again]] != value[order[again - 1]])[0][:1]:
            raise InputError(
                f"{path}: {card} {ids[order[again[row]]]} is defined twice, differently. {_WAY_OUT}"
            )
    order = np.delete(order, again)
    return ids[order], *(value[order] for value in values)


def _elements(entries: Entries, card: str, node_ids: Ints) -> Elements:
    table = np.concatenate(entries.elements[card])
    ids, table = _once_each(entries.path, card, table[:, 0], table)
    nodes = table[:, 2:]
    if node_ids[-1] <= 8 * len(node_ids):  # a look-up table is several times as fast as a search
        row_of = np.full(node_ids[-1] + 2, -1, np.int32)
        row_of[node_ids] = np.arange(len(node_ids))
        rows = row_of.take(nodes, mode="clip")
    else:
        rows = rows_of(node_ids, nodes).astype(np.int32)
    lost = rows < 0
    lost[:, SHAPES[card].corners :] &= nodes[:, SHAPES[card].corners :] != 0
    if lost.any():
        row, slot = np.argwhere(lost)[0]
        node = nodes[row, slot]
        fault = f"names GRID {node}, which is not defined" if node else f"lacks corner {slot + 1}"
        raise InputError(f"{entries.path}: {card} {ids[row]} {fault}. {_WAY_OUT}")
    properties = table[:, 1].astype(np.int64)
    materials = np.zeros(len(ids), np.int32)
    for number, members in groups(properties).items():
        if (known := entries.properties.get(number)) and 0 < known.material < 1 << 31:
            materials[members] = known.material
    return Elements(ids.astype(np.int64), properties, materials, rows)
