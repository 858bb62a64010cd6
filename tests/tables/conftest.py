from pathlib import Path

import pytest

from tests.tables import made_up


@pytest.fixture(scope="session")
def venue(package_from):
    return package_from(made_up.SPEC)


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[2] / "examples"
