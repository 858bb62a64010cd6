import importlib
import json
import shlex

import jsonschema
import pytest
import yaml

from tests.cli import wirebook
from tests.paths import ROOT
from wirebook.cli._new import _STARTERS


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("encoding", _STARTERS)
def test_a_new_spec_is_clean_and_builds_books(tmp_path, encoding):
    assert wirebook("new", "my-venue", "--encoding", encoding).status == 0
    check = wirebook("check", "my-venue.yaml", "--json")
    assert (check.status, check.json) == (0, [])
    spec = yaml.safe_load((tmp_path / "my-venue.yaml").read_text())
    jsonschema.validate(spec, json.loads(wirebook("schema").out))
    assert wirebook("sample", "-f", "my-venue.yaml", "-n", "20", "-o", "data").status == 0
    assert wirebook("validate", "data", "-f", "my-venue.yaml").status == 0
    (result,) = wirebook("book", "data", "-f", "my-venue.yaml", "--json").json
    assert any(book["bids"] or book["asks"] for book in result["books"])
    assert wirebook("new", "my-venue").status == 2


def test_the_whole_story(tmp_path, monkeypatch):
    spec, old = tmp_path / "venue.yaml", tmp_path / "old.yaml"
    assert wirebook("new", "venue", "--encoding", "binary").status == 0
    (tmp_path / "pyproject.toml").write_text(
        '[tool.wirebook]\ntargets = [{spec = "venue.yaml", output = "story_app/venue"}]\n'
    )
    assert wirebook("generate").status == 0
    monkeypatch.syspath_prepend(tmp_path)
    vendored = importlib.import_module("story_app.venue")
    assert vendored.encode(vendored.DeleteOrder(time=1, order_id=2)) == bytes.fromhex(
        "44 0000000000000001 0000000000000002"
    )

    old.write_text(spec.read_text())
    spec.write_text(old.read_text().replace("scale: 4", "scale: 6"))
    diff = wirebook("diff", old, spec, "--json")
    assert diff.status == 1
    assert "wire" in diff.json[0]["breaks"]
    assert wirebook("generate", "--check").status == 1
    assert wirebook("generate").status == 0
    assert wirebook("generate", "--check").status == 0

    for hook in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text()):
        assert wirebook(*shlex.split(hook["entry"])[1:]).status == 0
