"""Node numbers of text rows: whether they are valid, why they repeat, and their point cloud."""

import numpy as np

from feapost.model.arrays import Floats, Ints
from feapost.model.errors import InputError
from feapost.model.ids import repeats, sorted_order
from feapost.model.mesh import Mesh
from feapost.readers.tables.syntax.sources import Source

MAX_NODE_NUMBER = 10**15

# Mechanical prints five digits, so one position can differ by 1e-4 of its size between units.
_POSITION_TOLERANCE = 3e-4


def node_numbers(source: Source, values: Floats, lines: Ints) -> Ints:
    ids = np.clip(values, 0, MAX_NODE_NUMBER).astype(np.int64)
    if len(bad := np.flatnonzero(ids != values)):
        raise InputError(
            f"{source.place(lines[bad[0]])}: {values[bad[0]]:g} is not a node number, which is "
            f"whole and from 0 to {MAX_NODE_NUMBER:.0e}. Check the row and the order of columns."
        )
    return ids


def _ascending(ids: Ints) -> bool:
    return bool(np.all(ids[1:] > ids[:-1]))


def refuse_stacked(source: Source, ids: Ints, lines: Ints) -> None:
    """Refuse rows that go through all the nodes and then through all of them again.

    Bodies share only some nodes, and a shell's faces follow each other node by node.
    """
    if len(repeats(ids)[0]) == 0:
        return
    _, first, counts = np.unique(ids, return_index=True, return_counts=True)
    nodes = len(first)
    if nodes > 1 and first.max() == nodes - 1 and len(ids) - nodes > 1 and counts.min() > 1:
        raise InputError(
            f"{source.place(lines[nodes])}: all {nodes:,} nodes are listed again from here, and "
            "nothing says why. Put each load case in its own file, or add a column 'Load case' "
            "(or 'Face', if these are a shell's two faces)."
        )


def refuse_overlap(source: Source, ids: Ints, stress: Floats, lines: Ints, faces: bool) -> None:
    """Refuse a row that a later page repeats to the digit.

    With `faces`, up to three rows together may be equal: a shell under membrane stress.
    """
    if len(repeats(ids)[0]) == 0:
        return
    order = np.lexsort((stress[:, 3], stress[:, 0], ids))
    pairs = np.flatnonzero(np.diff(ids[order]) == 0)
    one, two = order[pairs], order[pairs + 1]
    same = np.all(stress[one] == stress[two], axis=1) & np.any(stress[one], axis=1)
    if faces:  # rows of one node that no other node comes between are one run
        runs = np.cumsum(np.diff(ids, prepend=-1) != 0)
        mirrored = (two - one > 1) & (np.bincount(runs)[runs[one]] > 3)
        same &= (runs[one] != runs[two]) | mirrored
    if same.any():
        pair = np.argmin(np.where(same, two, len(ids)))
        raise InputError(
            f"{source.place(lines[two[pair]])}: node {ids[two[pair]]} repeats line "
            f"{lines[one[pair]] + 1} to the digit, so pages overlap or were pasted twice. "
            "Write the listing again, in one piece."
        )


def first_apart(points: Floats, others: Floats) -> int | None:
    """The first row at which two (n, 3) sets of positions differ by more than printing can."""
    apart = np.abs(points - others).max(axis=1) > _POSITION_TOLERANCE * np.abs(points).max()
    return int(np.argmax(apart)) if apart.any() else None


def point_cloud(source: Source, ids: Ints, points: Floats, lines: Ints) -> Mesh:
    """One point a node, in the order of their numbers."""
    if _ascending(ids):
        return Mesh(ids, points)
    if len(repeats(ids)[0]) == 0:
        order = sorted_order(ids)
        return Mesh(ids[order], points[order])
    unique, first, inverse = np.unique(ids, return_index=True, return_inverse=True)
    if (row := first_apart(points, points[first[inverse]])) is not None:
        raise InputError(
            f"{source.place(lines[row])}: node {ids[row]} is somewhere else in line "
            f"{lines[first[inverse[row]]] + 1}, so two parts or models share node numbers. "
            "Export them apart, or number the nodes through."
        )
    return Mesh(unique, points[first])
