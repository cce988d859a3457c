"""The stresses of a batch of elements in global axes, from their records."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.ids import distinct
from feapost.readers.ansys.model import AXES, DEAD, NUMBER, TYPE, Block
from feapost.readers.ansys.refusals import Refusal
from feapost.readers.ansys.rst.outline import Outline
from feapost.readers.ansys.rst.records import RecordFile
from feapost.readers.ansys.rst.solutions import Solution
from feapost.readers.ansys.shapes import Family
from feapost.readers.averaging import rotate


class Batch(NamedTuple):
    """Elements of a block, and where their records are."""

    elements: Ints
    stress: Ints  # pointers; 0 for no record, and negative for one of zeros that is not stored
    angles: Ints  # likewise

    def only(self, chosen: Mask) -> "Batch":
        return self if chosen.all() else Batch(*(column[chosen] for column in self))


def stresses(
    file: RecordFile,
    of_angles: RecordFile,
    block: Block,
    batch: Batch,
    corners: int,
    solution: Solution,
) -> Iterator[tuple[Ints, Floats]]:
    """Those elements that have a stress, and that as (m, faces, corners, components)."""
    if not max(block.shape.corners) < corners <= 8:
        raise _unknown_layout(block, batch.elements[0], f"stresses at {corners} corners")
    components = solution.components
    # A killed element's zeros would halve the stress at the new free surface.
    zero = batch.elements[batch.stress < 0]
    if len(zero := zero[block.attributes[zero, DEAD] == 0]):
        yield zero, np.zeros((len(zero), 1, corners, 6), np.float32)

    batch = batch.only(batch.stress > 0)
    lengths = file.lengths(batch.stress)
    # A shell stores bottom and top, and then its middle if asked; a membrane stores one face.
    for faces in (1, 2, 3) if block.family == Family.SHELL else (1,):
        if (chosen := lengths == faces * corners * components).any():
            lengths[chosen], own = -1, batch.only(chosen)
            shape = (len(own.elements), min(faces, 2), corners, components)
            stress = file.table(own.stress, math.prod(shape[1:]), np.float32).reshape(shape)
            _to_global(of_angles, block, own, stress)
            yield own.elements, stress
    if np.any(lengths >= 0):
        odd = lengths.argmax()
        raise _unknown_layout(block, batch.elements[odd], f"{lengths[odd]} stress values")


def require_angles(block: Block, batch: Batch, outline: Outline, solution: Solution) -> None:
    """Refuse stresses without Euler angles, unless their axes are the global ones."""
    lacking = block.attributes[batch.elements[(batch.stress > 0) & (batch.angles == 0)]]
    if block.family != Family.SHELL and not solution.large_deflection:
        lacking = lacking[
            (lacking[:, AXES] != 0) | np.isin(lacking[:, TYPE], outline.with_own_axes)
        ]
    if len(lacking):
        raise Refusal(
            f"element {lacking[0, NUMBER]} has stresses in its own axes, and "
            "the file lacks their angles. Solve with OUTRES,EANGL,ALL or OUTRES,ALL,ALL."
        )


def _to_global(file: RecordFile, block: Block, batch: Batch, stress: Floats) -> None:
    """Turn `stress` out of the element axes."""
    turned = np.flatnonzero(batch.angles > 0)
    if not len(turned):
        return
    pointers = batch.angles[turned]
    lengths = file.lengths(pointers)
    corners, unrepeated = stress.shape[2], list(block.shape.corners)
    for length in distinct(lengths).tolist():
        alike = lengths == length
        # Three angles an element, a corner, or a corner that a degenerate element does not
        # repeat, and after those the angle of each layer.
        triples = length // 3
        if length != 3 and triples not in (corners, len(unrepeated)):
            raise _unknown_layout(block, batch.elements[turned[alike][0]], f"{length} angles")
        values = file.table(pointers[alike], length, np.float32)
        angles = np.zeros((len(values), corners, 4), np.float32)
        places = unrepeated if 1 < triples < corners else slice(None)
        angles[:, places, :3] = values[:, : 3 * triples].reshape(len(values), -1, 3)
        if length % 3:
            angles[:, :, 3] = values[:, 3 * triples, None]
        rotate(stress, turned[alike], angles)


def _unknown_layout(block: Block, element: int, what: str) -> Refusal:
    return Refusal(
        f"element {block.attributes[element, NUMBER]} has {what}, which does not fit its type. "
        "Layered output and /CONFIG,NST1 are not read: export the stresses as text."
    )
