"""The blocks of one instant taken together, and the rows of their stress."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from feapost.model.arrays import Floats
from feapost.model.ids import repeats, sorted_order
from feapost.model.results import Records
from feapost.readers.calculix.frd.index import Field, Index
from feapost.readers.calculix.frd.rows import listed_twice, read_ids, read_values
from feapost.readers.calculix.inp.analysis import Step

FACES = {"STRNEG": "bottom", "STRMID": "middle", "STRPOS": "top"}  # of US3 shells

_AXES = ("XX", "YY", "ZZ", "XY", "YZ", "ZX")
_ANALYSES = {0: "static", 1: "dynamic", 2: "modal", 3: "modal", 4: "buckling"}
_MODAL = ("FREQUENCY", "COMPLEXFREQUENCY")


@dataclass(eq=False)
class Frame:
    first: Field
    fields: dict[str, Field] = field(default_factory=dict)
    analysis: str = ""
    step: Step | None = None  # the deck's

    @property
    def stresses(self) -> list[Field]:
        """The blocks that make up the frame's stress; none if it has none."""
        plain = [self.fields[name] for name in ("STRESS", "STRESSR", *FACES) if name in self.fields]
        return plain or [self.fields[name] for name in ("PSTRESS",) if name in self.fields]

    @property
    def has_imaginary(self) -> bool:
        return "STRESSI" in self.fields or "PSTRESS" in self.fields

    @property
    def is_state(self) -> bool:
        """Whether it is a state that the part went through."""
        if self.step and self.step.kind:
            return self.step.general
        return self.analysis in ("static", "dynamic", "") and self.first.analysis != 4


def read_frames(index: Index, steps: list[Step]) -> list[Frame]:
    frames: list[Frame] = []
    for block in index.fields:
        if not frames or not _belongs(block, frames[-1]):
            frames.append(Frame(block))
        frames[-1].fields[block.name] = block
    number = 0
    for frame in frames:
        head = frame.first
        frame.analysis = "" if head.analysis is None else _ANALYSES.get(head.analysis, "")
        if frame.analysis != "buckling":
            number = head.step or 0
        elif head.time == 0:  # the response to the load comes before the shapes
            frame.analysis = "static"
            # CalculiX gives every buckling step the number 1.
            number = next((s.number for s in steps[number:] if s.kind == "BUCKLE"), 0)
        step = frame.step = steps[number - 1] if 0 < number <= len(steps) else None
        if step and step.kind in _MODAL and not frame.analysis:
            frame.analysis = "modal"
        sweep = step and step.procedure and step.kind == "STEADYSTATEDYNAMICS" and step.procedure
        harmonic = frame.has_imaginary or (sweep and sweep.parameters.get("HARMONIC") != "NO")
        if harmonic and frame.analysis not in ("modal", "buckling"):
            frame.analysis = "harmonic"
    return frames


def _belongs(block: Field, frame: Frame) -> bool:
    if block.name in frame.fields:  # two modes can share a frequency
        return False
    return _place(block) == _place(frame.first) or block.name == "STRESSI"


def _place(block: Field) -> tuple[object, ...]:
    return block.step, block.increment, block.time, block.analysis


def real_part(frame: Frame) -> Records:
    blocks = frame.stresses
    if len(blocks) == 1:
        return _records(blocks[0])
    each = [_records(block) for block in blocks]
    ids = np.concatenate([records.node_ids for records in each])
    stress = np.concatenate([records.read(0, len(records.node_ids)) for records in each])
    order = sorted_order(ids)
    alike = all(np.array_equal(records.node_ids, each[0].node_ids) for records in each)
    parts = tuple(FACES.get(block.name, "solid") for block in blocks) if alike else ()
    return Records.of(ids[order], stress[order], parts=parts)


def imaginary_part(frame: Frame) -> Records:
    return _records(frame.fields.get("STRESSI") or frame.fields["PSTRESS"], imaginary=True)


def _records(stress: Field, imaginary: bool = False) -> Records:
    block, polar = stress.block, stress.name == "PSTRESS"
    expected = [kind + axes for kind in (("MAG", "PHA") if polar else "S") for axes in _AXES]
    if [name.replace("XZ", "ZX") for name in stress.components] != expected:
        raise block.source.error(
            block.start,
            f"the stress has the components {' '.join(stress.components[:12]) or 'none'} "
            f"and not {' '.join(expected)}",
            "Use the file as the solver wrote it.",
        )

    def from_polar(first: int, last: int) -> Floats:
        values = read_values(block, first, last, 12)
        part: Floats = values[:, :6] * (np.sin if imaginary else np.cos)(np.radians(values[:, 6:]))
        return part

    ids = read_ids(block)
    records = Records(ids, from_polar if polar else partial(read_values, block), streamed=True)
    again, before = repeats(ids)
    if len(again) == 0:
        return records
    # Output sets that overlap list a node once for each.
    values = records.read(0, len(ids))
    if (differs := (values[again] != values[before]).any(axis=1)).any():
        raise listed_twice(block, ids, int(again[differs].min()))
    return records.holding(np.delete(ids, again), np.delete(values, again, axis=0), None)
