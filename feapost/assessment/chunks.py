"""The fields of the whole mesh, computed chunk by chunk."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from feapost._frozen import frozen
from feapost.assessment.lean import LeanFields
from feapost.assessment.mesh_assessor import MeshAssessor
from feapost.assessment.zone_assessor import ZoneAssessor, ZoneResult
from feapost.assessment.zones import Zoning
from feapost.model.arrays import Fields, Floats, Ints, Mask, count_nan
from feapost.model.errors import SettingsError
from feapost.model.mesh import Mesh
from feapost.model.method import Method
from feapost.runtime.progress import progress
from feapost.runtime.spans import fields_by_span
from feapost.runtime.spill import computed

if TYPE_CHECKING:
    from feapost.assessment.distance.treatment import Treatment
    from feapost.core.history.working import NodeWorking

# The method of `MeshAssessor` that computes one chunk.
Stage = Literal["amplitudes", "fields", "bounds", "marked"]
# Computes a stage for all nodes, given the whole gradient: here on threads, or on a cluster.
Spread = Callable[[MeshAssessor, Stage, Floats | None], Fields]


def is_final(assessor: MeshAssessor, stage: Stage) -> bool:
    """Whether the fields of a stage are the result, of which no row is replaced later."""
    return stage == "fields" and assessor.spec.method.critical_distance is None


def on_threads(chunk_size: int | None = None) -> Spread:
    def spread(assessor: MeshAssessor, stage: Stage, gradient: Floats | None) -> Fields:
        count = assessor.loads.mesh.node_count

        def work(nodes: slice) -> Fields:
            progress(f"Assessing {count} nodes", nodes.start / count)
            return getattr(assessor, stage)(nodes, None if gradient is None else gradient[nodes])

        span = chunk_size or assessor.chunk_size
        return fields_by_span(work, count, span, is_final(assessor, stage))

    return spread


@frozen(eq=False)
class AssessedMesh:
    """What the assessment gives to the verdict."""

    mesh: Mesh
    method: Method
    zoning: Zoning
    assessors: list[ZoneAssessor]  # one a zone, the pipeline's own first
    fields: Fields
    factor_in_scope: Floats  # `safety_factor`, and NaN where a node is out of scope
    in_scope: Mask | None  # None: every node
    no_gradient: dict[str, Mask]  # the nodes where G is taken as 0, by the reason
    results_at: Callable[[int], list[ZoneResult]]  # computes one row again, with working values
    distance: "Treatment | None" = None  # with a critical distance
    # Where nodes may be skipped, the bound on `safety_factor` from before any was counted. Checks
    # that only probe the weakest nodes go by it, so that they probe the same ones either way.
    screening: Floats | None = None

    @property
    def low_cycle_table(self) -> str:
        """The table that gives a low-cycle node its life."""
        return "[strain_life]" if self.assessors[0].history else "[low_cycle]"

    def governing(self, row: int) -> ZoneResult:
        return weakest(self.results_at(row))

    def working(self, row: int) -> "NodeWorking | None":
        """Under a history: the counted signal and cycles of the node's most damaged result."""
        result = max(
            self.results_at(row),
            key=lambda each: np.nan_to_num(each.fields.get("damage", [0.0])[0], nan=np.inf),
        )
        history = result.assessor.history
        how = result.given, result.preloads, result.reduction, result.slope_k
        return history.working(*how) if history else None


def weakest(results: list[ZoneResult]) -> ZoneResult:
    """Of one node's results."""
    return min(results, key=lambda each: each.fields["safety_factor"][0])


def _mesh_gradient(assessor: MeshAssessor, spread: Spread) -> tuple[Floats, dict[str, Mask]]:
    """Over the blocks of a duty, the least gradient: it earns the least credit."""
    from feapost.geometry.gradient import relative_gradient

    amplitudes = spread(assessor, "amplitudes", None)
    progress("Taking the stress gradient")
    each = [relative_gradient(assessor.loads.mesh, amplitude) for amplitude in amplitudes.values()]
    return np.min([g.values for g in each], axis=0), {
        "the mesh is too coarse here to tell": np.any([g.too_coarse for g in each], axis=0),
        "the node is on an edge of the mesh": np.any([g.on_edge for g in each], axis=0),
    }


# From a mesh with skipped nodes and the size of a batch: the rows to count next.
Needed = Callable[[AssessedMesh, int], Ints]


def assess(assessor: MeshAssessor, spread: Spread, needed: Needed | None = None) -> AssessedMesh:
    """With `needed`, a large model under a history is counted only where that asks for it."""
    zoning = assessor.zoning
    gradient, no_gradient = (
        _mesh_gradient(assessor, spread) if zoning.needs_gradient else (None, {})
    )
    finish = partial(_finished, assessor, gradient, no_gradient)
    if (history := assessor.loads.history) and needed:
        from feapost.assessment.history.skipping import can_skip, count_needed

        if can_skip(assessor):
            fields = spread(assessor, "bounds", gradient)
            screening = fields["safety_factor"].copy()
            if history.spec.count == "all":
                fields = spread(assessor, "fields", gradient)
            else:
                count_needed(assessor, spread, gradient, fields, lambda x, n: needed(finish(x), n))
            return replace(finish(fields), screening=screening)
    return finish(spread(assessor, "fields", gradient))


def _where_known(values: Floats, factor: Floats) -> Floats:
    return values + factor * 0


def _finished(
    assessor: MeshAssessor, gradient: Floats | None, no_gradient: dict[str, Mask], fields: Fields
) -> AssessedMesh:
    zoning = assessor.zoning
    factor, in_scope, distance = fields["safety_factor"], None, None
    if zoning.exclusions:
        in_scope = ~np.logical_or.reduce(list(zoning.exclusions.values()))
    if assessor.spec.method.critical_distance is not None:
        from feapost.assessment.distance.treatment import treat  # loads SciPy

        distance = treat(assessor, fields, in_scope)
    if gradient is not None:
        fields["stress_gradient"] = computed(_where_known, gradient, factor)
    if in_scope is not None:
        if not assessor.spec.lean:
            fields["in_scope"] = computed(_where_known, in_scope, factor)
        factor = np.where(in_scope, factor, np.float32(np.nan))
    if count_nan(factor) == len(factor):
        raise SettingsError(
            "No node with a stress is left in [scope], so nothing can be assessed. Widen the scope."
        )

    def results_at(row: int) -> list[ZoneResult]:
        if distance and distance.treated(row):
            return assessor.results_of(row, distance.stresses(row))
        return assessor.results_at(row, gradient)

    return AssessedMesh(
        mesh=assessor.loads.mesh,
        method=assessor.spec.method,
        zoning=zoning,
        assessors=assessor.assessors,
        fields=LeanFields(fields) if assessor.spec.lean else fields,
        factor_in_scope=factor,
        in_scope=in_scope,
        no_gradient=no_gradient,
        results_at=results_at,
        distance=distance,
    )
