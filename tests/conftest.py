import functools
import os
import textwrap
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from wirebook.emit import load_format

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside documents and data, beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"{folder} is missing, and CI needs it")
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WIREBOOK_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(params=["native", "pure"])
def either_path(request, monkeypatch):
    """Runs a test on the native path, and again on the generated Python."""
    monkeypatch.setenv("WIREBOOK_PURE", "1" if request.param == "pure" else "0")


@pytest.fixture(scope="session")
def package_from(tmp_path_factory):
    """Generates and imports the format that a YAML text describes."""

    @functools.cache
    def load(text):
        path = tmp_path_factory.mktemp("spec") / "made_up.yaml"
        path.write_text(textwrap.dedent(text), "utf-8")
        return load_format(path)

    return load
