import pytest

from tests.paths import ROOT
from wirebook.emit import load_format

SPEC = ROOT / "tests/native/specs/dependent.yaml"


@pytest.fixture(scope="session")
def dependent():
    return load_format(SPEC)
