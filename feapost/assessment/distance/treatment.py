"""The fields of the nodes near the surface, computed again from the tensors of their paths."""

import numpy as np
from scipy.spatial import KDTree

from feapost._frozen import frozen
from feapost.assessment.distance.lengths import by_node, lengths_of
from feapost.assessment.distance.nodes import NOISE, fed_by_surface, starts_over
from feapost.assessment.distance.paths import (
    COARSE,
    DEEP,
    DEPTH,
    LEAVES,
    RISES,
    TREATED,
    Paths,
    follow,
    size_needed,
)
from feapost.assessment.mesh_assessor import MeshAssessor
from feapost.geometry.boundary import cells_of, find_boundary, sides_of
from feapost.geometry.inward.locate import Locator
from feapost.geometry.inward.starts import Starts, find_starts
from feapost.geometry.topology import EDGES
from feapost.loads.cycles import Held
from feapost.model.arrays import Fields, Floats, Ints, Mask
from feapost.model.errors import SettingsError
from feapost.model.fields import factor_of
from feapost.model.mesh import Mesh
from feapost.model.numbers import worst_row
from feapost.runtime.progress import progress

_ERRORS = {"point": 0.05, "line": 0.075}  # with the coarsest cells that are accepted
_NO_CREDIT = {
    COARSE: "the mesh is too coarse for it",
    LEAVES: "the path leaves the part or its material, or the wall is too thin",
    RISES: "the stress does not fall inward",
    DEEP: "the node lies deeper than the critical depth",
}


@frozen(eq=False)
class Treatment:
    rule: str
    zone_lengths: list[float | None]
    lengths: Floats  # by node, like the next four; 0 in a material without one
    raw: Floats  # the safety factor of the node's own stress
    raw_static: Floats | None
    states: Ints
    path_of: Ints
    starts: Starts
    paths: Paths
    tensors: Held  # by path

    def treated(self, row: int) -> bool:
        return bool(self.states[row] == TREATED)

    def converges(self, row: int, around: Ints) -> bool:
        """Whether the node's factor stays finite however fine the mesh: it is treated, or it lies
        beyond the critical depth of a treated peak. A load point within the part is neither."""
        if self.states[row] == DEEP:
            row = int(around[np.nanargmin(self.raw[around])])
        return self.treated(row)

    def error(self, row: int) -> float:
        """Of a treated node, as a share: a rule of thumb, in proportion to the path's cells."""
        return _ERRORS[self.rule] * float(self.paths.coarseness[self.path_of[row]])

    def stresses(self, row: int) -> Held:
        return {stream: values[self.path_of[[row]]] for stream, values in self.tensors.items()}

    def path(self, row: int) -> tuple[int, Floats]:
        """The row at which a treated node's path starts, and its direction."""
        path = self.path_of[row]
        return int(self.starts.rows[self.starts.of_path[path]]), self.starts.directions[path]

    def no_credit(self, row: int) -> str | None:
        if self.states[row] == COARSE:
            return f"{_NO_CREDIT[COARSE]}: {self.refinement(row)}"
        return _NO_CREDIT.get(int(self.states[row]))

    def refinement(self, row: int) -> str:
        length, size = self.lengths[row], self.paths.sizes[self.path_of[row]]
        quadratic, linear = (float(size_needed(self.rule, order)) * length for order in (2, 1))
        return (
            f"the elements are {size:.3g} mm deep, and the {self.rule} method needs "
            f"{quadratic:.3g} mm if they are quadratic, {linear:.3g} mm if linear"
        )


def treat(assessor: MeshAssessor, fields: Fields, in_scope: Mask | None) -> Treatment:
    """Replace the rows of `fields` that earn a credit, and add `safety_factor_raw`."""
    progress("Following the critical distance")
    loads, method, zones = assessor.loads, assessor.spec.method, assessor.zoning.zones
    mesh, rule, raw = loads.mesh, method.distance_method, fields["safety_factor"].copy()
    sides, zone_lengths = sides_of(mesh), lengths_of(zones, method)
    labels, lengths = by_node(loads, zones, zone_lengths)
    labels[np.isnan(raw)] = -1
    if not sides.fills[mesh.cell_types].any() or (labels < 0).all():
        raise SettingsError(
            "critical_distance needs solid, plane or axisymmetric elements with one stress a node. "
            "A shell's stress through its thickness holds no notch. Solve the detail with solids."
        )
    locator = Locator(mesh, sides, 2 if sides is EDGES else 3)
    starts = find_starts(mesh, find_boundary(cells_of(mesh), sides, mesh.node_count))
    paths = follow(locator, starts, labels, lengths, rule)
    _coarse_only_if_falling(mesh, starts, paths, raw)
    tensors = {stream: paths.tensors(stream) for stream in loads.streams}

    def assessed(rows: Ints, of: Ints) -> Fields:
        return assessor.fields_of(rows, {stream: x[of] for stream, x in tensors.items()})

    def parts(rows: Ints) -> list[Ints]:
        return [rows[i : i + assessor.chunk_size] for i in range(0, len(rows), assessor.chunk_size)]

    factors = np.zeros(len(paths.states), np.float32)
    for part in parts(np.flatnonzero(paths.states == TREATED)):
        factors[part] = assessed(starts.rows[starts.of_path[part]], part)["safety_factor"]
    # The worst path of a fan stands for it, and one that does not hold is the worst.
    order = np.lexsort((factors, starts.of_path))
    worst = order[np.unique(starts.of_path[order], return_index=True)[1]]

    states, path_of = _choose(locator, starts, paths, worst, factors, raw, labels, lengths, rule)
    static = fields.get(factor_of("static"))
    static = None if static is None else static.copy()
    for rows in parts(np.flatnonzero(states == TREATED)):
        own = assessed(rows, path_of[rows])
        better = own["safety_factor"] > raw[rows]
        states[rows[~better]] = RISES
        for name, values in own.items():
            fields[name][rows[better]] = values[better]
    fields["safety_factor_raw"] = raw
    done = Treatment(
        rule, zone_lengths, lengths, raw, static, states, path_of, starts, paths, tensors
    )
    _refuse_coarse(assessor, done, fields["safety_factor"], in_scope)
    return done


def _coarse_only_if_falling(mesh: Mesh, starts: Starts, paths: Paths, raw: Floats) -> None:
    """Where the stress does not fall across the coarse cell, refining it would earn nothing."""
    coarse = np.flatnonzero(paths.states == COARSE)
    rows = starts.rows[starts.of_path[coarse]]
    steps = paths.sizes[coarse, None] * starts.directions[coarse]
    below = KDTree(mesh.points).query([mesh.points[rows] + k * steps for k in (0.5, 1, 2)])[1]
    paths.states[coarse[~(raw[below] > NOISE * raw[rows]).any(axis=0)]] = RISES


def _choose(
    locator: Locator,
    starts: Starts,
    paths: Paths,
    worst: Ints,
    factors: Floats,
    raw: Floats,
    labels: Ints,
    lengths: Floats,
    rule: str,
) -> tuple[Ints, Ints]:
    """Each node's state and path. Of the faces over it, the steepest fall marks the notch."""
    mesh = locator.mesh
    states, path_of = np.full(len(raw), DEEP), np.zeros(len(raw), int)
    best = np.zeros(len(raw), np.float32)
    failed, failed_path = states.copy(), path_of.copy()
    solver_labels = _solver_materials(locator)
    for rows, start in starts_over(mesh.points, DEPTH[rule] * lengths, starts):
        path, origin = worst[start], starts.rows[start]
        alike = (labels[rows] == labels[origin]) & (solver_labels[rows] == solver_labels[origin])
        state = np.where(alike, paths.states[path], LEAVES)
        factor = np.where(state == TREATED, factors[path], 0)
        fails = (state != TREATED) & (state < failed[rows])
        failed[rows[fails]], failed_path[rows[fails]] = state[fails], path[fails]
        takes = (state < states[rows]) | (factor > best[rows])
        rows = rows[takes]
        states[rows], path_of[rows], best[rows] = state[takes], path[takes], factor[takes]
    # A path along a notch, from a face that cuts it, does not stand for the notch's own.
    origins = starts.rows[starts.of_path[path_of]]
    idle = (states == TREATED) & (best < NOISE * raw[origins]) & (failed == COARSE)
    states[idle], path_of[idle] = COARSE, failed_path[idle]
    utilisation = np.nan_to_num(1 / np.maximum(raw, 1e-30))
    # A peak below the surface may lie on a symmetry cut, which the mesh shows as a surface.
    borrows = (states == TREATED) & (origins != np.arange(len(raw)))
    fed = fed_by_surface(
        locator.nodes, starts.rows[~borrows[starts.rows]], utilisation, states == TREATED
    )
    states[(states == TREATED) & ~fed] = RISES
    return states, path_of


def _solver_materials(locator: Locator) -> Ints:
    numbers = np.zeros(locator.mesh.node_count, int)
    if (of_cells := locator.mesh.cell_materials) is not None:
        numbers[locator.nodes] = of_cells[locator.cells, None]
    return numbers


def _refuse_coarse(
    assessor: MeshAssessor, done: Treatment, factor: Floats, in_scope: Mask | None
) -> None:
    """At the weakest node by its own stress, and at the weakest now if it borders on treated ones.
    Elsewhere a coarse node keeps its own stress, as a smooth shank should."""
    mesh = assessor.loads.mesh
    rows, treated = [worst_row(done.raw, in_scope)], mesh.points[done.states == TREATED]
    if len(treated) and (row := worst_row(factor, in_scope)) is not None:
        gap = KDTree(treated).query(mesh.points[row])[0]
        rows += [row] if gap < done.lengths[row] and done.raw[row] < _near(done, in_scope) else []
    for row in rows:
        if row is not None and done.states[row] == COARSE:
            length = done.lengths[row]
            raise SettingsError(
                f"The mesh is too coarse for a critical distance of {length:.3g} mm at node "
                f"{mesh.node_ids[row]}: {done.refinement(row)}. Refine it within {2 * length:.3g} "
                "mm of the notch, or leave the node out of [scope] if it is at a support."
            )


def _near(done: Treatment, in_scope: Mask | None) -> float:
    """The median raw factor: a node that is not well below it is at no notch."""
    return 0.8 * float(np.nanmedian(done.raw if in_scope is None else done.raw[in_scope]))
