"""The README and the manual: their examples run, each page in a scratch folder."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.docs.examples import BLOCK, blocks, run_page
from tests.paths import ROOT

PAGES = {
    str(page.relative_to(ROOT)): page.read_text("utf-8")
    for page in sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
}


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    for folder in ("examples", "orchestra"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    yield
    # Two pages may each generate a package of the same name.
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(f"{tmp_path}/"):
            del sys.modules[name]


@pytest.mark.parametrize("name", [n for n in PAGES if any(b.runs for b in blocks(PAGES[n]))])
def test_examples(name, scratch):
    run_page(PAGES[name], name)


@pytest.mark.parametrize("name", PAGES)
def test_an_example_runs_or_says_why_not(name):
    found = blocks(PAGES[name])
    assert [b.line for b in found if not (b.runs or b.why_not_run or b.language == "text")] == []
    assert "```" not in BLOCK.sub("", PAGES[name]), "a block's first line is not understood"
    assert [b.line for b in found if re.search(r"^(>>>|\.\.\.)? *assert ", b.text, re.M)] == []


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)(?:#[^)]*)?\)", BLOCK.sub("", PAGES[name]))
    assert [target for target in targets if not ((ROOT / name).parent / target).exists()] == []


SPEC = """```yaml title="a.yaml"
wirebook: 2
encoding: {kind: binary, byte_order: little, type: char}
messages: {No: {type: N, fields: {size: u8}}}
```
"""


@pytest.mark.parametrize(
    "page",
    [
        "```pycon\n>>> 1 + 1\n3\n```",
        "```console\n$ echo one\ntwo\n```",
        "```console\n$ false\n```",
        SPEC.replace("u8", "u7x"),
        SPEC + '```yaml title="add to a.yaml"\nmessages: {No: {fields: {size: u7x}}}\n```',
        SPEC + '```yaml title="try with a.yaml"\nmessages: {No: {length: 3}}\n```',
    ],
)
def test_a_wrong_example_fails(page, scratch):
    run_page(SPEC + '```yaml title="add to a.yaml"\nmessages: {No: {length: 2}}\n```', "right")
    with pytest.raises(Exception, match="in the example at wrong"):
        run_page(page, "wrong")
