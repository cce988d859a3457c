"""Where the solve has yielded or crept: by its PE blocks, or else by its stress and the deck."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from feapost.model.arrays import Floats, Ints, Mask
from feapost.model.doubts import Doubt
from feapost.model.ids import distinct
from feapost.model.mesh import Cell
from feapost.readers.calculix.evidence.solve import Solve, mises_of
from feapost.readers.calculix.frd.frames import Frame, real_part
from feapost.readers.calculix.frd.index import Field
from feapost.readers.calculix.frd.rows import read_ids, read_values
from feapost.readers.calculix.inp.analysis import Material

_STRAIN = 1e-6  # our choice: less changes the stress of steel by under 0.2 MPa
# A nodal stress is extrapolated and averaged, so a point beside it may have yielded although it is
# below the yield stress. Our margins: in an even field, on a slope, and where the average is crude.
_EVEN, _SLOPE, _CRUDE = 0.01, 0.1, 0.3
_CONSTANT_STRESS: set[int] = {Cell.TETRA, Cell.WEDGE, Cell.TRIANGLE}
_ELASTIC = "Solve with elastic materials only: feapost needs the elastic stress."
_REQUEST = "Ask for S and PEEQ under *EL FILE in every step, or solve with elastic materials only."


class MaterialDoubts:
    def __init__(self, solve: Solve) -> None:
        self.solve = solve
        self.materials = solve.deck.materials if solve.deck else []
        self._near: dict[tuple[Frame, bool], Ints] = {}
        self._any_sign = any(m.creeps or m.yield_stress is not None for m in self.materials) or any(
            block.name in ("PE", "SDV") for block in solve.index.fields
        )

    def of(self, frame: Frame) -> Iterator[Doubt]:
        """A part that has yielded stays so: the frames before this one count too."""
        if not self._any_sign:
            return
        solve, path = self.solve, self.solve.path
        past = solve.frames[: solve.frames.index(frame) + 1]
        steps = solve.deck.steps[: frame.step.number if frame.step else None] if solve.deck else []
        crept = any(m.creeps for m in self.materials) and any(
            step.general and step.kind != "STATIC" for step in steps
        )
        last = max((i for i, one in enumerate(past) if _strain_block(one)), default=-1)
        strained = _strained(past[last]) if last >= 0 else np.empty(0, np.int64)
        unseen = [one for one in past[last + 1 :] if one.is_state and one.stresses]
        if crept:
            nodes = self._nodes([m.creeps for m in self.materials])
            if last >= 0 and not unseen:
                nodes = strained if nodes is None else np.intersect1d(nodes, strained)
            if nodes is None or len(nodes):
                cause = f"{path} was solved with *CREEP, which has relaxed its stress."
                yield Doubt("creep", cause, _ELASTIC, nodes)
                strained = strained[:0] if nodes is None else np.setdiff1d(strained, nodes)
        if len(strained):
            cause = (
                f"{path} has plastic {'' if solve.trusted else 'or creep '}strain (PE), so its "
                "stress is capped and says little of the strain."
            )
            yield Doubt("plastic", cause, _ELASTIC, strained)
        if "SDV" in frame.fields and not solve.trusted:
            cause = f"{path} has state variables (SDV), as a plastic or user material writes them."
            yield Doubt("plastic", cause, f"Put its deck beside it. {_ELASTIC}")
        if all(m.yield_stress is None for m in self.materials):
            return

        unknown = [
            m.yield_stress == 0 and not (m.writes_strain and last >= 0 and not unseen)
            for m in self.materials
        ]
        if any(unknown) and ((nodes := self._nodes(unknown)) is None or len(nodes)):
            cause = f"{path} was solved with a user material or another law that may be plastic."
            yield Doubt("plastic", cause, _ELASTIC, nodes)
        near = [self._near_yield(one, True) for one in unseen]
        if any(m.yield_stress and not m.writes_strain for m in self.materials):
            seen = [one for one in past[: last + 1] if one.is_state and one.stresses]
            near += [self._near_yield(one, False) for one in seen]
        if len(nodes := distinct(np.concatenate([strained[:0], *near]))):
            cause = (
                f"The stress of {path} reaches the yield stress of the deck's plastic material, "
                "or has done so in an earlier increment."
            )
            yield Doubt("plastic", cause, _REQUEST, nodes)
        since = (past[last].first.step or 0) if last >= 0 else 0
        written = {one.step.number for one in past if one.step and one.stresses}
        hidden = [s.number for s in steps[since:] if s.general and s.number not in written]
        if hidden and frame.step:
            cause = (
                f"{path} has neither stress nor plastic strain for step {hidden[0]}, in which the "
                "deck's plastic material may have yielded."
            )
            nodes = self._nodes([bool(m.yield_stress) for m in self.materials])
            if nodes is None or len(nodes):
                yield Doubt("plastic", cause, _REQUEST, nodes)

    @cached_property
    def _numbers(self) -> Ints | None:
        """Each cell's place in the deck's materials, if that is known."""
        numbers = self.solve.mesh.cell_materials
        names = [name[:20] for name in self.solve.index.material_names.values()]
        if numbers is None or not (
            self.solve.trusted or names == [m.name[:20] for m in self.materials]
        ):
            return None
        return numbers - 1 if numbers.min() >= 1 and numbers.max() <= len(self.materials) else None

    def _nodes(self, chosen: list[bool]) -> Ints | None:
        """The nodes of the chosen materials; None for all."""
        numbers = self._numbers
        return None if numbers is None else self.solve.node_ids(np.array(chosen)[numbers])

    def _near_yield(self, frame: Frame, every: bool) -> Ints:
        """Of `every` plastic material, or only of those that write no plastic strain."""
        if (frame, every) not in self._near:
            limits = np.array([_limit(material, every) for material in self.materials])
            records = real_part(frame)
            level = mises_of(records)
            nodes = records.node_ids[level >= (1 - _CRUDE) * limits.min()]
            if len(nodes) and self.solve.mesh.cell_count:
                found = self._yielding(self.solve.on_mesh(records.node_ids, level), limits)
                nodes = self.solve.mesh.node_ids[found]
            self._near[frame, every] = nodes
        return self._near[frame, every]

    def _yielding(self, level: Floats, limits: Floats) -> Mask:
        """The nodes of the cells that may have yielded."""
        solve, mesh, numbers = self.solve, self.solve.mesh, self._numbers
        firsts, at_cells = mesh.offsets[:-1], level[mesh.connectivity]
        high, low = np.maximum.reduceat(at_cells, firsts), np.minimum.reduceat(at_cells, firsts)
        limit = np.full(mesh.cell_count, limits.min()) if numbers is None else limits[numbers]
        plastic = np.isfinite(limit)
        joints = solve.nodes(plastic) & solve.nodes(~plastic)
        crude = solve.cells_of_types(_CONSTANT_STRESS)
        crude |= np.logical_and.reduceat(joints[mesh.connectivity], firsts)
        margin = np.clip((high - low) / limit, _EVEN, np.where(crude, _CRUDE, _SLOPE))
        least = np.repeat((1 - margin) * limit, np.diff(mesh.offsets))
        found = np.zeros(mesh.node_count, bool)
        found[mesh.connectivity[at_cells >= least]] = True
        return found


def _limit(material: Material, every: bool) -> float:
    counts = every or not material.writes_strain
    return material.yield_stress if counts and material.yield_stress else np.inf


def _strain_block(frame: Frame) -> Field | None:
    block = frame.fields.get("PE")
    return block if block and len(block.components) == 1 else None


def _strained(frame: Frame) -> Ints:
    block = frame.fields["PE"].block
    return read_ids(block)[read_values(block, 0, block.count, 1)[:, 0] > _STRAIN]
