"""What a run with many stress sets holds and reads."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from feapost.assessment.mesh_assessor import MeshAssessor
from feapost.commands.run import for_assessment
from feapost.loads.assembly import assemble_loads
from feapost.loads.stress_set import Stream
from feapost.readers import open_result
from feapost.settings.pipeline import load_settings
from feapost.writers.store import write_store

CRANK = Path(__file__).parents[2] / "sample_meshes" / "crank" / "crank.frd"
SETS, SET_BYTES = 60, 3916 * 24


def write_steps(target, count):
    """The crank, with its six steps again and again."""
    head, *steps = CRANK.read_bytes().removesuffix(b" 9999\n").split(b"    1PSTEP")
    with target.open("wb") as file:
        file.write(head)
        for k in range(1, count + 1):
            _, title, rest = steps[(k - 1) % len(steps)].split(b"\n", 2)
            file.write(b"    1PSTEP%26d%12d%12d          \n" % (k, 1, k))
            file.write(b"  100CL%5d%12.6f%b%5d%b\n" % (100 + k, k, title[24:58], k, title[63:]))
            file.write(rest)
        file.write(b" 9999\n")


@pytest.fixture(params=["frd", "h5"])
def assessor(tmp_path, request):
    write_steps(tmp_path / "steps.frd", SETS)
    source = open_result(tmp_path / "steps.frd")
    write_store(tmp_path / "steps.h5", source, source.sets, source.load_mesh())
    cases = {"all": f"{tmp_path}/steps.{request.param}@all"}
    settings = load_settings(None, {"cases": cases}, "steel-45")
    return MeshAssessor(assemble_loads(settings.loading), for_assessment(settings))


def test_a_nodes_results_hold_only_its_own_stresses(assessor):
    assessor.results_at(0, None)
    tracemalloc.start()
    results = [assessor.results_at(row, None) for row in (1, 2000, 3915)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [len(each.cases[0]) for (each,) in results] == [SETS] * 3
    assert peak < SETS * SET_BYTES / 2


def test_a_node_is_read_once_however_often_it_is_asked_for(assessor, monkeypatch):
    expected = assessor.fields(slice(7, 9))["safety_factor"]
    spans, read = [], Stream.read
    monkeypatch.setattr(Stream, "read", lambda *given: spans.append(given[1]) or read(*given))
    found = [assessor.results_at(row, None)[0].fields["safety_factor"][0] for row in (7, 8, 7, 8)]
    assert np.array_equal(found, np.tile(expected, 2))
    assert len(spans) == 2 * SETS
