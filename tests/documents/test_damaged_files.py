"""Whatever is wrong with a document, every tool answers with findings and never crashes."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.documents.test_markdown_and_quickfix import APPLICATION, TABLATURE
from tests.documents.writing import ORDER_FIELDS, message, repository, write
from wirebook.check import RULES, check, diff
from wirebook.export import to_json_schema, to_markdown, to_orchestra
from wirebook.spec import SpecError, load

ORCHESTRA = repository(
    ORDER_FIELDS
    + '<datatypes><datatype name="Px" baseType="int"><mappedDatatype standard="ISO11404" '
    'base="scaled" parameter="factor=2" minInclusive="0"/></datatype></datatypes>'
    '<components><component id="1" name="C"><fieldRef id="354"/><fieldRef id="355"/></component>'
    '</components><groups><group id="2" name="G" which="anyOf"><numInGroup id="453"/>'
    '<fieldRef id="11" implLength="2" presence="constant" value="1"/><componentRef id="1"/></group>'
    "</groups>"
    + message(
        '<fieldRef id="40" scenario="base"/><groupRef id="2" implMaxOccurs="2"/><fieldRef id="44">'
        '<rule presence="required" type="Px"><when>OrdType=2</when></rule></fieldRef>'
    )
)
WORDS = ["", "0", "1", "2", "-1", "40", "355", "9" * 30, "1e999", "a b", "C", "G", "Px", "data"]
WORDS += ["Boolean", "char", "OrdTypeCodeSet", "constant", "group", "StandardHeader", "\u0663"]
VALUE = re.compile(r'(?<==")[^"]*(?=")|(?<=\| )[^|\n]*(?= \|)')


@pytest.mark.parametrize(
    ("name", "text"), [("a.xml", ORCHESTRA), ("b.xml", APPLICATION), ("c.md", TABLATURE)], ids="abc"
)
@given(data=st.data())
def test_any_value_may_be_wrong(tmp_path, name, text, data):
    sound = load(write(tmp_path, text, name))
    for _ in range(3):
        start, end = data.draw(st.sampled_from([m.span() for m in VALUE.finditer(text)]))
        text = text[:start] + data.draw(st.sampled_from(WORDS)) + text[end:]
    path = write(tmp_path, text, name)
    findings = check(path)
    assert all(f.rule in RULES and Path(f.location.file) == path for f in findings)
    try:
        spec = load(path)
    except SpecError:
        assert any(finding.severity == "error" for finding in findings)
        return
    assert diff(spec, spec) == []
    assert diff(sound, spec) == [] or spec != sound
    assert all(export(spec) for export in (to_json_schema, to_markdown, to_orchestra))
