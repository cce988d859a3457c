"""Where a result set has yielded or crept, from the elements' strain and nonlinear records."""

from collections.abc import Iterator

import numpy as np

from feapost.model.arrays import Floats, Ints
from feapost.model.doubts import Doubt
from feapost.model.ids import distinct
from feapost.readers.ansys.model import MATERIAL, Block
from feapost.readers.ansys.refusals import damaged
from feapost.readers.ansys.rst.outline import Outline
from feapost.readers.ansys.rst.records import RecordFile

_ELASTIC, _PLASTIC, _CREEP, _NONLINEAR = 5, 6, 7, 14  # places in an element's index of records
INDEX_WIDTH = _NONLINEAR + 1
_ITEMS, _PLASTIC_SUM, _CREEP_SUM = 10, 3, 4  # of a corner in the nonlinear record: EPEQ, CREQ
_LONGEST = 3 * 8 * 16  # more values than any of these records has in an element of one layer
_ROUND_OFF = 1e-10  # ours: a strain that changes a steel's stress by 2e-5 MPa


class Inelastic:
    """Gathers a set's inelastic elements, a batch at a time, from any threads."""

    def __init__(self, outline: Outline) -> None:
        self._outline, count = outline, outline.model.mesh.node_count
        self._nodes = {key: np.zeros(count, bool) for key in ("plastic", "creep", "unstored")}
        self._largest: dict[str, list[float]] = {"plastic": [], "creep": []}

    def look_at(
        self, file: RecordFile, block: Block, elements: Ints, indexes: Ints, index: Ints
    ) -> None:
        """`index` holds the offsets of the records of `elements` from `indexes`."""
        for code, place in (("plastic", _PLASTIC), ("creep", _CREEP)):
            for found, strain in _records(file, indexes, index[:, place]):
                self._add(code, block, elements[found], strain)
        # The accumulated strains remain where a reversed load has undone the strain itself.
        for found, values in _records(file, indexes, index[:, _NONLINEAR]):
            if values.shape[1] % _ITEMS == 0:
                self._add("plastic", block, elements[found], values[:, _PLASTIC_SUM::_ITEMS])
                self._add("creep", block, elements[found], values[:, _CREEP_SUM::_ITEMS])

        materials = self._outline.materials
        if materials.with_tables and self._outline.analysis in ("static", "dynamic"):
            own = block.attributes[elements, MATERIAL]
            # A solve that stores elastic strain and no other has, as a rule, no other.
            may_yield = np.isin(own, materials.plastic) | (
                np.isin(own, materials.with_tables) & (index[:, [_ELASTIC, _CREEP]] == 0).all(1)
            )
            unstored = may_yield & (index[:, [_PLASTIC, _NONLINEAR]] == 0).all(1)
            if unstored.any():
                self._nodes["unstored"][block.nodes(elements[unstored])] = True

    def _add(self, code: str, block: Block, elements: Ints, strain: Floats) -> None:
        largest = np.abs(strain).max(1)
        if not np.isfinite(largest).all():
            raise damaged(f"an element's {code} strain is not a number")
        if (strained := largest > _ROUND_OFF).any():
            self._nodes[code][block.nodes(elements[strained])] = True
            self._largest[code].append(float(largest.max()))

    def doubts(self, number: int) -> Iterator[Doubt]:
        """Of result set `number`."""
        ids = self._outline.model.mesh.node_ids
        nodes = {key: ids[marks] for key, marks in self._nodes.items() if marks.any()}
        largest = {key: max(found, default=0) for key, found in self._largest.items()}
        if "plastic" in nodes:
            yield Doubt(
                "plastic",
                f"Ansys result set {number} has yielded, with a plastic strain of up to "
                f"{100 * largest['plastic']:.2g} %: its stress is capped by the yield curve, "
                "and feapost's criteria need the elastic one.",
                "Solve with a linear elastic material.",
                nodes["plastic"],
            )
        if "creep" in nodes:
            yield Doubt(
                "creep",
                f"Ansys result set {number} has a creep strain of up to "
                f"{100 * largest['creep']:.2g} %: its stress has relaxed, and feapost does "
                "not assess creep damage.",
                "Solve with a linear elastic material, and assess the creep separately.",
                nodes["creep"],
            )
        if "unstored" in nodes:
            yield Doubt(
                "plastic",
                f"Ansys result set {number} has a material with a nonlinear table (TB) and stores "
                "no plastic strain, so it may have yielded.",
                "Solve with OUTRES,ALL,ALL, or with a linear elastic material.",
                nodes["unstored"],
            )


def _records(file: RecordFile, indexes: Ints, offsets: Ints) -> Iterator[tuple[Ints, Floats]]:
    """The stored records, by length. One that is all zeros is not stored."""
    stored = np.flatnonzero(offsets > 0)
    if not len(stored):
        return
    pointers = indexes[stored] + offsets[stored]
    lengths = file.lengths(pointers)
    if lengths.min() < 1 or lengths.max() > _LONGEST:
        raise damaged("a record of an element's strains has an impossible length")
    for length in distinct(lengths).tolist():
        alike = lengths == length
        yield stored[alike], file.table(pointers[alike], length, np.float32)
