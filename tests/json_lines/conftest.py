from pathlib import Path

import pytest

from wirebook.emit import load_format


@pytest.fixture(scope="session")
def venue():
    return load_format(Path(__file__).with_name("venue.yaml"))
