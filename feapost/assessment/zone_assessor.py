"""All that is computed for some nodes of one zone, from their stresses."""

from typing import TYPE_CHECKING

import numpy as np

from feapost._frozen import frozen
from feapost.assessment.held import HeldFactors
from feapost.assessment.lean import lean_block, left_out
from feapost.assessment.spec import AssessmentSpec
from feapost.assessment.worst_result import blank, keep_worse
from feapost.assessment.zone_criteria import ZoneCriteria
from feapost.assessment.zones import Zone
from feapost.core.pair.fields import detail_fields, working_only
from feapost.model.arrays import Fields, Floats, Ints
from feapost.model.outcome import LACKS_DATA
from feapost.model.strength import Reduction
from feapost.settings.keys import located

if TYPE_CHECKING:
    from feapost.assessment.history.life import HistoryLife
    from feapost.assessment.history.prepared import Prepared
    from feapost.assessment.life_curves import LifeCurves
    from feapost.assessment.zone_life import ZoneLife


@frozen(eq=False)
class ZoneResult:
    """The fields for one of the stresses that some nodes have, in one of their zones, and the steps
    on the way to them. Each list has an entry a duty block."""

    assessor: "ZoneAssessor"
    layer: int  # which of a node's stresses
    fields: Fields
    reduction: Reduction
    slope_k: float | Floats  # the K that sets the slope of the S–N curve
    cases: list[list[Floats]]
    preloads: list[Floats | None]
    blocks: list[Fields]
    given: list[list[Floats]]  # the `cases` as they were read: of an event, its unit cases
    instants: dict[int, Ints]  # by an event's place among the blocks: the samples of its `cases`


class ZoneAssessor:
    """Joins the criteria's fields with those of the held factors, of life and of probability."""

    def __init__(
        self,
        zone: Zone,
        spec: AssessmentSpec,
        extras: frozenset[str],
        has_blocks: bool,
        history: "Prepared | None" = None,
    ) -> None:
        """`extras` has "held" if any block or zone of the run has a preload or residual stress."""
        self.zone, self._extras, self._has_blocks = zone, extras, has_blocks
        self._lean = (lean_block(), left_out()) if spec.lean else None
        material, route = zone.part.material, zone.part.route
        self.criteria = ZoneCriteria(material.strength, spec.method)
        self.held = HeldFactors(self.criteria, zone.part.residual_stress, "held" in extras)
        self._scatter = bool(self.criteria.fatigue and route.variation(material) is not None)
        self.life: ZoneLife | None = None
        self.history: HistoryLife | None = None  # it takes the place of `life`
        if history:
            from feapost.assessment.history import life

            with located(zone.name and f"[[region]] '{zone.name}'"):
                self.history = life.HistoryLife(zone.part, history, self.criteria, self.held)
        elif spec.with_life:
            from feapost.assessment import zone_life

            with located(zone.name and f"[[region]] '{zone.name}'"):
                self.life = zone_life.ZoneLife(zone.part, spec.loading, self.criteria, self.held)

    @property
    def curves(self) -> "LifeCurves | None":
        life = self.life or self.history
        return life.curves if life else None

    def assess(
        self,
        cases: list[list[Floats]],
        preloads: list[Floats | None],
        gradient: Floats | None,
        layer: int = 0,
        working: bool = False,
        bounded: bool = False,
        to_keep: bool = False,
    ) -> ZoneResult:
        """`cases` has the (n, 6) load cases of each block, its entry of `preloads` included; and
        the unit cases of each event, without it. Only fields `to_keep` are ever lean."""
        given = cases
        instants: dict[int, Ints] = {}
        if self.history:
            brittle = self.criteria.strength.brittle
            cases, instants = self.history.prepared.extremes_of(given, preloads, brittle)
        part, reduction = self.zone.part, self.zone.reduction(gradient)
        capped = not (self.curves or self._scatter)
        working |= bool(self._extras & {"partial_factors", "zero_planes"})
        wanted, unwanted = self._lean if self._lean and to_keep else (None, frozenset())
        blocks = self.criteria.assess(
            cases, reduction, capped=capped, working=working, wanted=wanted
        )
        fields = self._worst_block(
            [
                self._shown(cycle, block) | self.held.fields(cycle, preload, block, reduction)
                for cycle, preload, block in zip(cases, preloads, blocks, strict=True)
            ]
        )
        slope_k = part.route.formula_k(part.material, gradient).k_sigma
        if self.life:
            fields |= self.life.fields(cases, preloads, blocks, reduction, slope_k)
            unexplained = np.isnan(fields["life"]) & (fields["low_cycle"] != LACKS_DATA)
            if np.any(unexplained & ~np.isnan(fields["safety_factor"])):
                raise FloatingPointError("no life was found for a node that has a stress")
        if self.history:
            self.history.add_to(fields, given, preloads, reduction, slope_k, bounded)
        if self._scatter:
            from feapost.assessment.probability import failure_probability  # loads SciPy

            fields["failure_probability"] = failure_probability(
                part, self.criteria, cases, blocks, reduction, gradient
            )
        if "k" in self._extras:
            unit = fields["safety_factor"] * 0 + 1
            fields["k_sigma"] = (unit * reduction.k_sigma).astype(np.float32)
            fields["k_tau"] = (unit * reduction.k_tau).astype(np.float32)
        if not capped:
            self.criteria.cap(fields)
        fields = {name: values for name, values in fields.items() if name not in unwanted}
        return ZoneResult(
            self, layer, fields, reduction, slope_k, cases, preloads, blocks, given, instants
        )

    def _worst_block(self, shown: list[Fields]) -> Fields:
        if not self._has_blocks:
            return shown[0]
        count = len(shown[0]["safety_factor"])
        like = {name: values for fields in shown for name, values in fields.items()}
        worst = blank(like | {"duty_block": like["safety_factor"]}, count)
        for number, fields in enumerate(shown, 1):
            unit = fields["safety_factor"] * 0 + 1
            if "worst_pair" in like and "worst_pair" not in fields:
                fields |= {"worst_pair": np.outer(unit, [1, 2]), "nonproportionality": unit * 0}
            keep_worse(worst, np.arange(count), fields | {"duty_block": unit * number})
        return worst

    def _shown(self, cycle: list[Floats], block: Fields) -> Fields:
        """A block's fields without its working values, and with the extras that are asked for."""
        fields = {name: values for name, values in block.items() if not working_only(name)}
        if self._extras & {"partial_factors", "zero_planes"}:
            fields |= detail_fields(block, self.criteria.method.cap, self._extras)
        if "tensors" in self._extras:
            pair = of_pair(cycle, block.get("worst_pair"))
            missing = block["safety_factor"][:, None] * 0
            fields["stress_max"] = pair[0].astype(np.float32) + missing
            fields["stress_min"] = pair[1].astype(np.float32) + missing
        return fields


def of_pair(cycle: list[Floats], pair: Floats | None) -> tuple[Floats, Floats]:
    """Each node's two tensors, by an (n, 2) field of case numbers from 1."""
    if pair is None:
        return cycle[0], cycle[1]
    index, stack = np.nan_to_num(pair, nan=1).astype(np.intp) - 1, np.stack(cycle)
    nodes = np.arange(len(index))
    return stack[index[:, 0], nodes], stack[index[:, 1], nodes]
