import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared_data():
    """Other people's solver files and experiments, which are not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the third-party data folder ../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def solver_files(shared_data):
    return shared_data / "solver_files"


@pytest.fixture(scope="session")
def samples():
    return ROOT / "sample_meshes"


@pytest.fixture(scope="session")
def pipelines():
    return ROOT / "pipelines"


@pytest.fixture
def bar(tmp_path, monkeypatch):
    """A working folder with steel.toml and bar.frd: four cubes in reversed tension, whose five
    rings of nodes have the amplitudes 50, 150, 50, 100 and 50 MPa, so n = 6, 2, 6, 3 and 6."""
    from tests.support import STEEL_TOML, strip, tension, write_frd

    monkeypatch.chdir(tmp_path)
    Path("steel.toml").write_text(STEEL_TOML)
    stress = tension([amplitude for amplitude in (50, 150, 50, 100, 50) for _ in range(4)])
    write_frd("bar.frd", strip(4), stress, -stress)
    return stress


@pytest.fixture(autouse=True, scope="session")
def every_kernel_can_be_stored():
    """A kernel that only numba can run would be compiled again in each of a user's runs."""
    from feapost.runtime.kernels import running

    if "NUMBA_BOUNDSCHECK" not in os.environ:
        running._prepared = running._in_machine_code
