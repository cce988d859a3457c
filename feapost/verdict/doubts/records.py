"""Every doubt of a run, and which of them bear on its scope."""

from collections.abc import Iterator

import numpy as np

from feapost.assessment.chunks import AssessedMesh
from feapost.loads.assembly import Loads
from feapost.model.doubts import Doubt
from feapost.model.ids import distinct
from feapost.model.mesh import rows_of
from feapost.model.summary import (
    DoubtRecord,
)
from feapost.settings.gate import Gate
from feapost.verdict.doubts.flips import flip_doubts
from feapost.verdict.doubts.held import held_doubts
from feapost.verdict.doubts.objections import doubts_of
from feapost.verdict.doubts.results import result_doubts, strays_text
from feapost.verdict.doubts.signs import signs_in_the_data
from feapost.verdict.given import Given
from feapost.verdict.requirements import requirements

_LISTED_NODES = 20


def _found(
    loads: Loads, gate: Gate, given: Given, assessed: AssessedMesh, spots: list[int]
) -> Iterator[Doubt]:
    yield from loads.doubts
    yield from given.doubts
    for assessor in assessed.assessors:
        yield from assessor.zone.part.doubts
        of_life = assessor.curves.doubts if assessor.curves and gate.on_life else ()
        yield from doubts_of(
            assessor.zone, assessed.method, of_life, assessed.mesh.node_ids, assessed.fields
        )
    required = requirements(gate, assessed.mesh, assessed.zoning)
    yield from result_doubts(loads, required, assessed, spots)
    probed = assessed.fields["safety_factor"] if assessed.screening is None else assessed.screening
    yield from signs_in_the_data(loads, given.loading, probed)
    yield from flip_doubts(assessed)
    yield from held_doubts(loads, required, assessed)


def doubt_records(
    loads: Loads, gate: Gate, given: Given, assessed: AssessedMesh, spots: list[int]
) -> list[DoubtRecord]:
    """The summary's `doubts`. A local one has its number of nodes in scope, and the weakest.

    `spots` has the rows of the hot spots, the critical node first.
    """
    records: dict[str, DoubtRecord] = {}
    for doubt in _found(loads, gate, given, assessed, spots):
        record = DoubtRecord(doubt.code, doubt.message, accepted=doubt.code in gate.accept)
        if doubt.node_ids is not None:
            rows = rows_of(assessed.mesh.node_ids, distinct(doubt.node_ids))
            rows = rows[rows >= 0]
            if assessed.in_scope is not None:
                rows = rows[assessed.in_scope[rows]]
            if len(rows) == 0:
                continue
            weakest = rows[np.argsort(assessed.factor_in_scope[rows], kind="stable")]
            record.node_count = len(rows)
            record.nodes = assessed.mesh.node_ids[weakest[:_LISTED_NODES]].tolist()
        records.setdefault(doubt.message, record)
    return list(records.values())


def stray_notes(loads: Loads, doubts: list[DoubtRecord]) -> list[str]:
    ids, largest = loads.left_out(in_mesh=False)
    text = strays_text(ids, largest)
    return [text] if len(ids) and not any(text in doubt.message for doubt in doubts) else []
