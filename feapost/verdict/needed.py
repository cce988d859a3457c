"""The skipped nodes that must be counted before the verdict is that of counting everything.

A skipped node holds a bound that is never better than its true value. So whatever the verdict picks
as the worst is right as soon as it is a counted node, and the same holds for all that lies below a
level once every bound below that level is counted.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from feapost._frozen import frozen
from feapost.assessment.chunks import AssessedMesh
from feapost.geometry.boundary import cells_of
from feapost.geometry.hot_spots import PROMINENCE, find_hot_spots, local_minima
from feapost.geometry.patches import RINGS
from feapost.geometry.surface import select_cells, touching
from feapost.loads.assembly import Loads
from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.fields import FieldName, Named, all_fields
from feapost.model.numbers import worst_row
from feapost.settings.gate import Gate
from feapost.verdict.history import reserves, shortest_lives
from feapost.verdict.hot_spot import hot_spot_rows, lowest_factors
from feapost.verdict.mesh.candidates import (
    MOST_PEAKS,
    MOST_SHALLOW,
    candidates,
    peak_level,
    promises,
)
from feapost.verdict.mesh.check import POLLUTED_RINGS
from feapost.verdict.requirements import Requirement, requirements

_ROUNDING = 1 + 1e-5


def needed_rows(
    loads: Loads, gate: Gate, hot_spots: int, asked: list[int], assessed: AssessedMesh, batch: int
) -> Ints:
    """The rows to count next, ascending; none when the verdict is settled, and so are the
    `asked` rows.

    Where counting some nodes may excuse others, only the `batch` weakest are asked for.
    """
    state = _State(loads, gate, hot_spots, asked, assessed, batch)
    for stage in (state.extremes, state.spots, state.peaks, state.patches):
        rows = np.unique(np.concatenate([np.empty(0, np.int64), *stage()]))
        if len(rows := rows[state.skipped[rows]]):
            return rows
    return rows


@frozen(eq=False)
class _State:
    loads: Loads
    gate: Gate
    count: int
    asked: list[int]
    assessed: AssessedMesh
    batch: int

    @cached_property
    def skipped(self) -> Mask:
        return self.assessed.fields["skipped"] == 1

    @cached_property
    def required(self) -> list[Requirement]:
        return requirements(self.gate, self.assessed.mesh, self.assessed.zoning)

    @cached_property
    def listed(self) -> list[int]:
        lowest = lowest_factors(self.loads, self.assessed, self.count)
        return hot_spot_rows(self.loads, self.assessed, self.count, lowest)

    def _lowest(self, values: Floats, among: Mask) -> Ints:
        rows = np.flatnonzero(among & self.skipped)
        return rows[np.argsort(values[rows], kind="stable")[: self.batch]]

    def _round(self, rows: Ints, rings: int) -> Ints:
        mesh = self.assessed.mesh
        if mesh.cell_count == 0 or len(rows) == 0:
            return rows
        cells, reached = cells_of(mesh), rows
        for _ in range(rings):
            reached = select_cells(cells, touching(cells, reached, mesh.node_count)).nodes
        return np.concatenate([rows, reached])

    def _groups(self) -> Iterator[tuple[Mask | None, list[FieldName]]]:
        """The nodes among which the verdict looks for the worst value, and of which fields."""
        zoning, fields = self.assessed.zoning, self.assessed.fields
        scope = ~np.isnan(self.assessed.factor_in_scope)
        ranked = [
            field.name
            for field in all_fields().values()
            if field.name.startswith(("safety_factor", "life", "damage")) and field.name in fields
        ]
        yield scope, ranked
        yield from ((zone.nodes & scope, ranked) for zone in zoning.zones if zone.nodes is not None)
        factor: list[FieldName] = ["safety_factor"]
        parts = [each.nodes for each in self.required if each.nodes is not None]
        if parts:
            parts.append(~np.logical_or.reduce(parts))
        yield from ((nodes & scope, factor) for nodes in parts)
        yield from ((nodes, factor) for nodes in zoning.exclusions.values())

    def extremes(self) -> Iterator[Ints]:
        """The worst of each field; and each node whose bound is low-cycle or misses a gate."""
        fields, described = self.assessed.fields, all_fields()
        yield np.flatnonzero(fields["low_cycle"] != 0)
        scope = ~np.isnan(self.assessed.factor_in_scope)
        for each in self.required:
            among = scope if each.nodes is None else scope & each.nodes
            for name in (each.field, Named(f"{each.field}_held")):
                if name in fields:
                    sign = described[name].sign
                    yield np.flatnonzero(among & (sign * (fields[name] - each.limit) <= 0))
        for nodes, names in self._groups():
            for name in names:
                values = described[name].sign * fields[name]
                if (row := worst_row(values, nodes)) is not None and self.skipped[row]:
                    among = ~np.isnan(values) & (True if nodes is None else nodes)
                    known = values[among & ~self.skipped].min(initial=np.inf)
                    yield self._lowest(values, among & (values <= known))

    def spots(self) -> Iterator[Ints]:
        """Nodes above the margin of the last hot spot cannot change a full list."""
        if self.count > 0:
            reserve, cap = reserves(self.assessed), self.assessed.method.cap
            rows = shortest_lives(self.loads, self.assessed, self.count)
            # While a spot is a mere bound, the level has yet to rise.
            settled = len(rows) == self.count and not self.skipped[rows].any()
            level = (1 + PROMINENCE) * float(reserve[rows[-1]]) if settled else cap
            yield self._lowest(reserve, (reserve <= level * _ROUNDING) & (reserve < cap))

    def peaks(self) -> Iterator[Ints]:
        """All that decides which peaks the check of the mesh examines."""
        mesh, factor = self.assessed.mesh, self.assessed.factor_in_scope
        if mesh.cell_count == 0:
            return
        level, most = peak_level(self.assessed, self.required), MOST_PEAKS[False]
        if self.gate.max_mesh_error is not None:
            yield np.flatnonzero(factor < level)
            minima = local_minima(mesh, factor, level)
            yield self._round(minima[~self.skipped[minima]], 1)
            return
        distinct = find_hot_spots(mesh, factor, most + 1, level)
        minima = local_minima(mesh, factor, level)
        shallow, few = np.setdiff1d(minima[~self.skipped[minima]], distinct), MOST_SHALLOW[False]
        reach = level
        if len(shallow) > few:
            # A minimum f promises less than 2/f, and at least what its neighbours' bounds give.
            reach = 2 / float(np.sort(promises(self.assessed, shallow))[-few])
        near = self._round(shallow[factor[shallow] <= reach * _ROUNDING], 1)
        if self.skipped[near].any():
            yield near
            return
        settled = (1 + PROMINENCE) * float(factor[distinct[-1]]) if len(distinct) > most else level
        yield self._lowest(factor, (factor <= max(reach, settled) * _ROUNDING) & (factor < level))

    def patches(self) -> Iterator[Ints]:
        """The cells round each examined peak, and round an excluded one that it rises to."""
        rows = candidates(self.assessed, self.required, self.gate.max_mesh_error is not None)[0]
        rings = RINGS + POLLUTED_RINGS * bool(self.assessed.zoning.exclusions)
        yield self._round(np.array([*rows, *self.listed, *self.asked], np.int64), rings)
