"""The node chunks of one run, computed by the workers of a Dask cluster."""

import threading
import uuid
import zlib
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from feapost.assessment.spec import AssessmentSpec
from feapost.commands.cluster.scheduler import Cluster, Request, WorkerLost, require_dask
from feapost.model.arrays import Fields, Floats
from feapost.model.errors import FeapostError
from feapost.runtime.progress import progress
from feapost.runtime.spans import FieldStore
from feapost.runtime.stamps import Stamps, changed, not_the_same, stamps_of
from feapost.runtime.threads import using_threads

if TYPE_CHECKING:
    from feapost.assessment.chunks import Spread, Stage
    from feapost.assessment.mesh_assessor import MeshAssessor

_CHUNKS_IN_A_TASK = 4  # a task costs milliseconds, which is as long as a chunk takes
_RUNS_KEPT = 2

_Run = tuple[str, AssessmentSpec, Stamps, int]  # its token, and the client's view of files and mesh

# In a worker: the latest runs' assessors, by a token that no other run has, so none can be stale.
_assessors: "dict[str, MeshAssessor]" = {}
_building = threading.Lock()


def _mesh_sum(assessor: "MeshAssessor") -> int:
    arrays = map(np.ascontiguousarray, (assessor.loads.mesh.node_ids, assessor.loads.mesh.points))
    return sum(zlib.crc32(values.data) for values in arrays)


def _forget(token: str) -> None:
    _assessors.pop(token, None)


def _chunk(
    run: _Run, stage: "Stage", nodes: slice, gradient: Floats | None
) -> Fields | FeapostError:
    from feapost.assessment.mesh_assessor import MeshAssessor
    from feapost.loads.assembly import assemble_loads

    token, spec, stamps, mesh_sum = run
    try:
        with using_threads(1):  # the worker's own threads fill its cores
            with _building:
                if (assessor := _assessors.get(token)) is None:
                    for old in list(_assessors)[: 1 - _RUNS_KEPT]:
                        _forget(old)
                    assessor = MeshAssessor(assemble_loads(spec.loading), spec)
                    if _mesh_sum(assessor) != mesh_sum or set(assessor.loads.paths) != set(stamps):
                        raise not_the_same(spec.loading.paths[0])
                    _assessors[token] = assessor
            fields = getattr(assessor, stage)(nodes, gradient)
        return not_the_same(moved[0]) if (moved := changed(stamps)) else fields
    except FeapostError as error:
        return error


def on_cluster(address: str, chunk_size: int | None = None) -> "Spread":
    """Each worker opens the files itself. Only the fields of its chunks come over the network."""
    require_dask(address)
    runs: WeakKeyDictionary[MeshAssessor, _Run] = WeakKeyDictionary()

    def spread(assessor: "MeshAssessor", stage: "Stage", gradient: Floats | None) -> Fields:
        from feapost.assessment.chunks import is_final

        if assessor not in runs:
            stamps = stamps_of(assessor.loads.paths)
            runs[assessor] = uuid.uuid4().hex, assessor.spec, stamps, _mesh_sum(assessor)
        run, count = runs[assessor], assessor.loads.mesh.node_count
        span = chunk_size or _CHUNKS_IN_A_TASK * assessor.chunk_size
        store, done = FieldStore(count, is_final(assessor, stage)), 0
        failures: dict[int, FeapostError] = {}

        def requests() -> Iterator[Request]:
            for start in range(0, count, span):
                if failures:
                    return
                nodes = slice(start, min(start + span, count))
                own = None if gradient is None else gradient[nodes]
                yield nodes, partial(_chunk, run, stage, nodes, own), run[2]

        with closing(Cluster(address)) as cluster:
            for nodes, answer in cluster.answers(requests()):
                if isinstance(answer, WorkerLost):
                    raise WorkerLost(f"{answer} Give the workers more memory, or see their logs.")
                if isinstance(answer, FeapostError):
                    failures[nodes.start] = answer
                else:
                    store.put(nodes, answer)
                    done += nodes.stop - nodes.start
                    progress(f"Assessing {count} nodes on the cluster", done / count)
            if failures or stage == "fields":  # after the others, a run may need the assessor again
                cluster.on_every_worker(_forget, run[0])
        if failures:
            raise failures[min(failures)]  # the one that a local run meets
        return store.fields

    return spread
