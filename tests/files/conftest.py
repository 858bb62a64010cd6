import shutil
import tarfile

import pytest

from tests.paths import ROOT


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A working folder that holds the examples and the faulty inputs."""
    for folder in (ROOT / "examples", ROOT / "tests/files/faults"):
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """The packages that the first release vendored."""
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(ROOT / "tests/promises/release-bc8084b.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "vendor"
