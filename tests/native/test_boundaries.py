"""The rule that import-linter holds for Python, held for Cython, which it cannot read."""

import re

import pytest

from tests.paths import ROOT

ENGINE = ROOT / "engine" / "wirebook"
SOURCES = sorted(path for kind in ("pyx", "pxd", "pxi") for path in ENGINE.rglob(f"*.{kind}"))
FROM = re.compile(r"^\s*from\s+(\S+)\s+c?import\s+(\([^)]*\)|.*)", re.MULTILINE)
WHOLE = re.compile(r"^\s*c?import\s+([\w., ]+)", re.MULTILINE)
FILE = re.compile(r'^\s*(?:include|cdef extern from)\s+"([^"]+)"', re.MULTILINE)


def trespasses(package, text):
    """The private modules and names, and the files, of other packages that a source names."""
    names = [name.split()[0] for line in WHOLE.findall(text) for name in line.split(",")]
    for module, members in FROM.findall(text):
        module = re.sub(r"^\.\.+", "wirebook.", module).rstrip(".")
        names += [f"{module}.{member}" for member in re.findall(r"\w+|\*", members.split("#")[0])]
    foreign = re.compile(rf"wirebook[./](?!{package}\b)")
    return [name for name in names if foreign.match(name) and "._" in name] + [
        file for file in FILE.findall(text) if foreign.match(file) or ".." in file
    ]


def test_no_source_reaches_into_another_package():
    assert len(SOURCES) > 30
    found = {
        str(path.relative_to(ENGINE)): names
        for path in SOURCES
        if (names := trespasses(path.relative_to(ENGINE).parts[0], path.read_text()))
    }
    assert found == {}


@pytest.mark.parametrize(
    "line",
    [
        "from wirebook.book._state cimport *",
        "from wirebook.book cimport (\n    engine, _state,\n)",
        "cimport wirebook.book._state as state",
        "    from wirebook.book._numbers import to_decimal",
        "from ..book._numbers import to_decimal",
        'include "../book/_core/tree.pxi"',
        'cdef extern from "wirebook/book/support.h":',
    ],
)
def test_each_way_in_is_seen(line):
    assert trespasses("tables", line)
