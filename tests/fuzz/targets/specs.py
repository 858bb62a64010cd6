"""Mutated specs and Score expressions: loading gives findings, and never an exception.

The first byte picks the language.
"""

import os
from collections.abc import Iterator

from tests.documents.test_damaged_files import ORCHESTRA
from tests.fuzz.__main__ import WORK
from tests.paths import EXAMPLES, ROOT
from wirebook.emit._book_layout import book_layout
from wirebook.emit._plan import Plan
from wirebook.emit._render import render_package
from wirebook.encodings import traits_of
from wirebook.spec import inspect
from wirebook.spec._score import ScoreError, parse, unparse

LANGUAGES = (".yaml", ".xml", ".md", "Score")
EXPRESSIONS = (
    "OrdType in {^Limit, ^StopLimit} and !exists in.Parties[PartyRole == 4].PartyID",
    "-(a.b[1].c + 2.50) * $base % 3 between 'x' and \"y\" or #2024-01-02T03:04:05Z# > #PT1S#",
)
QUICKFIX = """<fix major="4" minor="4"><header><field name="MsgType" required="Y"/></header>
<trailer/><messages>
<message name="M" msgtype="D" msgcat="app"><component name="C" required="N"/></message>
</messages><components><component name="C"><group name="NoX" required="N">
<field name="X" required="Y"/></group></component></components><fields>
<field number="35" name="MsgType" type="STRING"/><field number="1" name="NoX" type="NUMINGROUP"/>
<field number="2" name="X" type="CHAR"><value enum="1" description="ONE"/></field></fields></fix>"""


def seeds() -> Iterator[bytes]:
    for folder in (
        EXAMPLES,
        EXAMPLES / "venues",
        ROOT / "orchestra",
        ROOT / "tests" / "native" / "specs",
    ):
        for path in sorted(folder.glob("*.*")):
            if path.suffix in LANGUAGES and path.stat().st_size < 8000:
                yield bytes([LANGUAGES.index(path.suffix)]) + path.read_bytes()
    yield from (b"\1" + text.encode() for text in (ORCHESTRA, QUICKFIX))
    yield from (b"\3" + text.encode() for text in EXPRESSIONS)


def run(data: bytes) -> None:
    language = LANGUAGES[sum(data[:1]) % len(LANGUAGES)]
    if language == "Score":
        try:
            expression = parse(data[1:].decode(errors="replace"))
        except ScoreError:
            return
        assert parse(unparse(expression)) == expression
        return
    path = WORK / "specs" / str(os.getpid()) / f"spec{language}"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data[1:])
    spec, findings = inspect(path)
    errors = [finding for finding in findings if finding.severity == "error"]
    assert spec is not None or errors
    if spec is not None and not errors:
        book_layout(Plan(spec))
        if spec.encoding and traits_of(spec.encoding.kind).fixed_layout:
            render_package(spec, vendored=False, tidy=False)  # its steps must come out as Python
