import pytest

from tests.fix.wire import VENUE
from wirebook.emit import load_format


@pytest.fixture(scope="session")
def venue():
    return load_format(VENUE)


@pytest.fixture(scope="session")
def fix44(shared):
    return load_format(shared / "data/orchestra/OrchestraFIX44.xml")
