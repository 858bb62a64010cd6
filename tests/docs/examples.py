"""Finds the examples in a page of the manual, and runs them.

| Block | What happens |
|---|---|
| `python`, `pycon` | They run in one namespace, and `pycon` is a doctest |
| `console` | Each `$` line runs. The lines under it must be in its output, in order |
| `title="NAME"` | It is saved as that file. A spec must load, unless the next block uses it |
| `title="add to NAME"` | It is merged into that spec, which must load. `null` removes a key |
| `title="try with NAME"` | The same, but the spec is then put back as it was |

In output, `...` stands for any text. Any other block but `text` needs `<!-- not run: WHY -->`.
"""

import doctest
import re
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

import yaml

from wirebook.spec import load

BLOCK = re.compile(
    r"^(?: *<!-- not run: (.+) -->\n+)?( *)```(\w*)(?: title=\"([^\"]+)\")?\n((?s:.*?))^\2```$",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    title: str
    text: str
    why_not_run: str

    @property
    def runs(self):
        runnable = self.title or self.language in ("python", "pycon", "console")
        return bool(runnable) and not self.why_not_run


def blocks(page):
    return [
        Block(page.count("\n", 0, m.start(3)) + 1, m[3], m[4] or "", textwrap.dedent(m[5]), m[1])
        for m in BLOCK.finditer(page)
    ]


def run_page(page, name):
    """In the current folder."""
    namespace = {"__name__": "__main__"}
    found = [block for block in blocks(page) if block.runs]
    for block, following in zip(found, [*found[1:], None], strict=True):
        sys.path_importer_cache.clear()  # an earlier block may have generated a package
        try:
            if block.title:
                save(block, following.text if following and not following.title else "")
            elif block.language == "console":
                run_console(block.text)
            elif block.language == "pycon":
                run_doctest(block, name, namespace)
            else:
                exec(compile("\n" * block.line + block.text, name, "exec"), namespace)
        except Exception as error:
            error.add_note(f"in the example at {name}:{block.line}")
            raise


def save(block, next_example):
    how, name = re.fullmatch(r"(add to |try with |)(.+)", block.title).groups()
    path = Path(name)
    before = path.read_text("utf-8") if how else None
    text = yaml.serialize(merged(*map(yaml.compose, (before, block.text)))) if how else block.text
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    is_spec = path.suffix == ".yaml" and re.search("^wirebook:", text, re.MULTILINE)
    if how == "try with " or (is_spec and name not in next_example):
        load(path)
    if how == "try with ":
        path.write_text(before, "utf-8")


def merged(base, addition):
    """Works on nodes, so that a scalar such as `N` or `0x41` keeps its spelling."""
    if not (isinstance(base, yaml.MappingNode) and isinstance(addition, yaml.MappingNode)):
        return addition
    entries = {key.value: (key, value) for key, value in base.value}
    for key, value in addition.value:
        if key.value not in entries:
            entries[key.value] = key, value
        elif value.value == "null":
            del entries[key.value]
        else:
            entries[key.value] = key, merged(entries[key.value][1], value)
    return yaml.MappingNode(base.tag, list(entries.values()), flow_style=False)


def run_doctest(block, name, namespace):
    test = doctest.DocTestParser().get_doctest(block.text, {}, name, name, block.line)
    test.globs = namespace
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    result = runner.run(test, out=report.append, clear_globs=False)
    assert result.attempted, "a pycon block has no >>> line"
    assert not result.failed, "".join(report)


def run_console(text):
    commands = re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE)
    assert commands, "a console block has no $ line"
    for command, expected in commands:
        result = subprocess.run(
            ["bash", "-c", command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        report = f"$ {command}\n{result.stdout}"
        assert result.returncode == 0 or (result.returncode in (1, 2) and expected), report
        assert "Traceback" not in result.stdout, report
        output = result.stdout
        for piece in filter(None, map(str.strip, re.split(r"\n|\.\.\.", expected))):
            assert piece in output, f"{piece!r} is missing from\n{report}"
            output = output[output.index(piece) + len(piece) :]
