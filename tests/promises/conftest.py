import compileall
import contextlib
import functools
import json
import tarfile
from pathlib import Path

import pytest

from tests.cli import wirebook

ARCHIVES = sorted(Path(__file__).parent.glob("release-*.tar.xz"))
assert ARCHIVES, "no release is frozen"


def pytest_generate_tests(metafunc):
    """Runs a test for every release, and if it takes a `name`, for each package of the release."""
    if "archive" not in metafunc.fixturenames:
        return
    if "name" in metafunc.fixturenames:
        cases = [(archive, name) for archive in ARCHIVES for name in _package_names(archive)]
        ids = [f"{_commit(archive)}-{name}" for archive, name in cases]
        metafunc.parametrize(("archive", "name"), cases, ids=ids)
    else:
        metafunc.parametrize("archive", ARCHIVES, ids=_commit)


def _commit(archive):
    return archive.name.removeprefix("release-").removesuffix(".tar.xz")


@functools.cache
def _package_names(archive):
    with tarfile.open(archive) as files:
        return list(json.load(files.extractfile("results/release.json"))["native"])


@pytest.fixture(scope="session")
def unpack(tmp_path_factory):
    """Gives the one folder in which a release's project lies, as it was or regenerated."""

    @functools.cache
    def unpacked(archive, regenerate):
        project = tmp_path_factory.mktemp("regenerated" if regenerate else "frozen")
        with tarfile.open(archive) as files:
            files.extractall(project, filter="data")
        result = None
        if regenerate:
            (project / "vendor/binary/ours.py").write_text("OURS = 1\n")
            compileall.compile_dir(project / "vendor/binary", quiet=2)  # as a used package is
            with contextlib.chdir(project):
                result = wirebook("generate")
        compileall.compile_dir(project / "vendor", quiet=2)  # several processes import each
        return project, result

    return unpacked


@pytest.fixture
def frozen(archive, unpack):
    """The project as the release left it."""
    return unpack(archive, regenerate=False)[0]


@pytest.fixture
def regenerated(archive, unpack):
    """The project once today's `wirebook generate` has run in it."""
    project, result = unpack(archive, regenerate=True)
    assert result.status == 0, result.err
    return project


@pytest.fixture(params=["frozen", "regenerated"])
def project(request, archive):
    return request.getfixturevalue(request.param)


@pytest.fixture
def recorded(frozen):
    """Reads one of the release's results."""
    return functools.partial(_result, frozen)


@functools.cache
def _result(project, name):
    return json.loads((project / f"results/{name}.json").read_text())
