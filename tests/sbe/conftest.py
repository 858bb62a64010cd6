import pytest

from tests.paths import ROOT
from wirebook.emit import load_format

SCHEMA = ROOT / "tests/sbe/venue.xml"


@pytest.fixture(scope="session")
def venue():
    return load_format(SCHEMA)


@pytest.fixture
def edited(tmp_path):
    """Writes the schema with each text replaced by the next, and gives its path."""

    def write(*texts):
        schema = SCHEMA.read_text()
        for old, new in zip(texts[::2], texts[1::2], strict=True):
            assert old in schema
            schema = schema.replace(old, new, 1)
        (tmp_path / "venue.xml").write_text(schema)
        return tmp_path / "venue.xml"

    return write
