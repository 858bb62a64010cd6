"""Runs the examples in the README and the docs, a page at a time, in a scratch folder.

`python` blocks run in one namespace. In `console` blocks each `$` line runs in a shell, and the
lines under it must be in its output, in order; `...` stands for any text. A block that opens with
`LANGUAGE title="NAME"` is first saved as that file.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.paths import ROOT

PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
RUNNABLE = [page for page in PAGES if re.search("^```(python|console)", page.read_text(), re.M)]


def name(page):
    return str(page.relative_to(ROOT))


def run_console(block):
    for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        result = subprocess.run(
            ["bash", "-c", command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        report = f"$ {command}\n{result.stdout}"
        assert result.returncode == 0 or (result.returncode == 1 and expected), report
        assert "Traceback" not in result.stdout, report
        output = result.stdout
        for piece in filter(None, map(str.strip, re.split(r"\n|\.\.\.", expected))):
            assert piece in output, f"{piece!r} is missing from\n{report}"
            output = output[output.index(piece) + len(piece) :]


@pytest.mark.parametrize("page", RUNNABLE, ids=name)
def test_examples(page, tmp_path, monkeypatch):
    for folder in ("examples", "orchestra"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    namespace = {"__name__": "__main__"}
    for language, title, block in BLOCK.findall(page.read_text()):
        if title:
            Path(title).write_text(block)
        elif language == "python":
            sys.path_importer_cache.clear()  # an earlier block may have generated a package
            exec(compile(block, name(page), "exec"), namespace)
        elif language == "console":
            run_console(block)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text())
    targets = re.findall(r"\]\((?!https?:)([^)#]+)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [name(page) for page in PAGES[1:] if name(page) not in readme] == []
