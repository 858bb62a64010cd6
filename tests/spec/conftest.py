import textwrap

import pytest

from wirebook.spec import inspect, load


@pytest.fixture
def written(tmp_path):
    """Writes a spec. `wirebook: 1` goes in front, so the text's first line is line 2."""

    def write(text, name="venue.yaml"):
        path = tmp_path / name
        path.write_text("wirebook: 1\n" + textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture
def loaded(written):
    return lambda text, **options: load(written(text), **options)


@pytest.fixture
def faults(written):
    return lambda text, **options: inspect(written(text), **options)[1]
