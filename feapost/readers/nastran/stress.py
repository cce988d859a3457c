"""One set: from the elements' stresses to averaged rows in the basic system."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.results import Records
from feapost.readers.averaging import accumulate
from feapost.readers.nastran.axes import element_axes, to_basic
from feapost.readers.nastran.bulk.entries import SHAPES, SOLIDS
from feapost.readers.nastran.bulk.model import Model
from feapost.readers.nastran.bulk.systems import groups
from feapost.readers.nastran.findings import Findings, look_at_peak, set_doubts, set_warnings
from feapost.readers.nastran.layouts import CARD_OF_TYPE, Values, element_values
from feapost.readers.nastran.mystran import Run
from feapost.readers.nastran.records import Op2
from feapost.readers.nastran.regions import Plan, plan_rows
from feapost.readers.nastran.solutions import MATERIAL_AXES, Solution
from feapost.readers.rows import stress_at


class StressReader:
    def __init__(
        self, op2: Op2, model: Model, solutions: list[Solution], mystran: Run | None
    ) -> None:
        self.op2, self.model, self.solutions, self.mystran = op2, model, solutions, mystran

    @cached_property
    def plan(self) -> Plan:
        return plan_rows(self.op2, self.model, self.solutions)

    def read(self, solution: Solution, imaginary: bool = False) -> Records:
        op2, model = self.op2, self.model
        if not model.elements.keys() & CARD_OF_TYPE.values():
            raise op2.error(
                f"the model in {model.path.name} has none of the elements that have stress here. "
                "Use the complete model that was solved."
            )
        cards, rows = self.plan
        sums, counts = np.zeros((len(rows.sum_nodes), 6)), np.zeros(len(rows.sum_nodes), np.int32)
        seen = {card: np.zeros(len(model.elements[card].ids), bool) for card in cards}
        found: Findings = defaultdict(list)
        for block in solution.blocks:
            if not (card := CARD_OF_TYPE.get(block.element_type)):
                continue
            if block.stress_code & MATERIAL_AXES and card not in SOLIDS:
                raise op2.error(
                    f"its {card} stresses are in material axes. Solve without PARAM,OMID and "
                    "PARAM,CURV."
                )
            for values in element_values(op2, block, solution.analysis == "harmonic"):
                elements = model.elements_of(card, values.ids, op2.path)
                self._mark(seen[card], elements, values, solution)
                part = values.stress.imag if imaginary else values.stress.real
                with np.errstate(all="ignore"):
                    stress = self._at_corners(values, elements, part, found)
                    stress = self._in_basic(values, elements, stress)
                    self._look_at(values, elements, found)
                index = cards.index(card)
                corners = np.arange(SHAPES[card].corners)
                accumulate(stress, corners, rows.of_corners[index][elements], sums, counts)
        sums /= np.maximum(counts, 1)[:, None]

        if not np.isfinite(sums).all():
            node = model.node_ids[rows.sum_nodes[np.isfinite(sums).all(1).argmin()]]
            raise op2.damaged(
                f"the stress at grid {node} in subcase {solution.subcase} is not a number, or an "
                "element there has no area"
            )
        with np.errstate(all="ignore"):
            look_at_peak(model, self.plan, sums, seen, found)
        nodes, materials, ends, kept = rows.nodes, rows.materials, rows.ends, rows.nodes >= 0
        if not all(seen[card].all() for card in cards):
            kept &= rows.used_by([seen[card] for card in cards])
        if not kept.all():
            nodes, materials, ends = nodes[kept], materials[kept], ends[kept]
        shells = any(seen[card].any() for card in cards if card not in SOLIDS)
        return Records(
            model.node_ids[nodes],
            lambda start, stop: stress_at(sums, ends[start:stop]),
            False,
            materials if materials.any() else None,
            set_warnings(seen, rows.has_midsides),
            ("bottom", "top") if shells else (),
            doubts=tuple(set_doubts(op2.path, model, solution, seen, found)),
        )

    def _mark(self, seen: Mask, elements: Ints, values: Values, solution: Solution) -> None:
        ordered = np.sort(elements)
        again = np.r_[ordered[1:][np.diff(ordered) == 0], elements[seen[elements]]]
        if len(again):
            raise self.op2.error(
                f"{values.card} {self.model.elements[values.card].ids[again[0]]} has two stresses "
                f"in one set of subcase {solution.subcase}, as after design cycles or with "
                "superelements. Solve the final design alone, in one piece."
            )
        seen[elements] = True

    def _at_corners(
        self, values: Values, elements: Ints, stress: Floats, found: Findings
    ) -> Floats:
        """(m, faces, corners, 6), in the order of the model's corners."""
        card, count = values.card, SHAPES[values.card].corners
        if not values.grids.any():
            if card != "CTRIA3":
                found["centre", card].append(elements)
            return np.repeat(stress[:, :, :1], count, axis=2).astype(float, order="C")
        if card in SOLIDS and card != "CTETRA" and _copies_of_centres(values.stress):
            found["centre", card].append(elements)
        stress = stress[:, :, 1:].astype(float, order="C")
        grids = self.model.node_ids[self.model.elements[card].rows[elements, :count]]
        if np.array_equal(grids, values.grids):
            return stress
        same = grids[:, :, None] == values.grids[:, None, :]
        fits = same.any(axis=2).all(axis=1)
        if (values.systems == -1).any():  # an element's axes follow the order of its corners
            fits = (grids == values.grids).all(axis=1)
        if not fits.all():
            row = fits.argmin()
            raise self.op2.error(
                f"{card} {values.ids[row]} has stress at the grids {values.grids[row].tolist()}, "
                f"but in {self.model.path.name} its corners are {grids[row].tolist()}. Use the "
                "model that was solved."
            )
        return np.take_along_axis(stress, same.argmax(axis=2)[:, None, :, None], axis=2)

    def _in_basic(self, values: Values, elements: Ints, stress: Floats) -> Floats:
        if not values.systems.any():
            return stress
        card, model = values.card, self.model
        for number, members in groups(values.systems).items():
            system = model.systems.get(number)
            if number == -1 and (card not in SOLIDS or self.mystran):
                corners = model.elements[card].rows[elements[members], : SHAPES[card].corners]
                along_side = self.mystran is not None and card in self.mystran.along_side
                axes = element_axes(model.points[corners], card, along_side)
            elif system and system.kind == "R":
                axes = system.axes[None]
            else:
                known = "is not rectangular" if system else "the model does not define"
                where = "its own axes" if number < 0 else f"system {number}, which {known}"
                raise self.op2.error(
                    f"the stress of {card} {values.ids[members[0]]} is in {where}. Solve with 0 in "
                    "the CORDM field of its PSOLID, which gives the basic system."
                )
            stress[members] = to_basic(stress[members], axes)
        return stress

    def _look_at(self, values: Values, elements: Ints, found: Findings) -> None:
        """Note the elements whose stress does not fit their property."""
        card = values.card
        for number, members in groups(self.model.elements[card].properties[elements]).items():
            known = self.model.properties.get(number)
            if card in SOLIDS:
                if known and known.system and not self.mystran:
                    found["axes", card].append(elements[members[values.systems[members] == 0]])
            elif not known or known.bends:
                one, other = values.fibres[members].T
                span = np.abs(other - one)
                inside = span <= 0.99 * (known.thickness if known else 0)
                inside |= np.abs(one + other) > 0.01 * span
                found["fibres", card].append(elements[members[inside]])


def _copies_of_centres(stress: Floats) -> bool:
    """Whether each element has one stress at all its points, though the elements differ."""
    if not all((part == part[:, :, :1]).all() for part in (stress[:8], stress)):
        return False
    return bool(np.abs(stress - stress[0]).max() > 0.01 * np.abs(stress).max())
