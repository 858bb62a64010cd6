import re
from pathlib import Path

import pytest

from tests.documents.writing import named
from wirebook.spec._documents import load_document
from wirebook.spec._flatten import flatten
from wirebook.spec.model import FieldRef


def test_every_repository_has_the_messages_and_fields_of_its_source(shared):
    paths = [*(shared / "data/orchestra").glob("*.xml"), *(shared / "data/quickfix").glob("*.xml")]
    assert len(paths) >= 19
    for path in paths:
        spec, findings = load_document(path)
        if path.name == "SampleInterfaces.xml":
            assert spec is None
            assert "interfaces document" in findings[0].text
            continue
        text = re.sub(r"(?s)<!--.*?-->", "", path.read_text(encoding="utf-8"))
        counts = [
            len(re.findall(pattern, text))
            for pattern in (r"<(?:\w+:)?message\s", r"<(?:\w+:)?field\s[^>]*\b(?:id|number)=")
        ]
        assert [len(spec.messages), len(spec.fields)] == counts, path.name
        assert all(finding.severity != "error" for finding in findings), path.name


def test_the_markdown_example_and_our_xml_are_one_model(shared):
    theirs, findings = load_document(shared / "specs/order-book-example.md")
    ours, _ = load_document(Path(__file__).parents[2] / "orchestra/order-book.xml")
    assert findings == []
    assert theirs == ours
    assert len(ours.messages) == 6


def test_the_published_overlays(shared):
    fix44, _ = load_document(shared / "data/orchestra/OrchestraFIX44.xml")
    counts = {"03-derived": 1, "09-verification": 4, "10-scenarios": 5, "md2orchestra-proto": 1}
    for name, count in counts.items():
        path = shared / f"data/markdown/{name}.md"
        assert "needs-reference" in [finding.rule for finding in load_document(path)[1]]
        spec, findings = load_document(path, [fix44])
        assert len(spec.messages) == count
        assert all(finding.severity != "error" for finding in findings)


def tags(members):
    return [
        slot.member.field.id
        if isinstance(slot.member, FieldRef)
        else (slot.member.group.counter.id, tags(slot.member.group.members))
        for slot in flatten(members)
    ]


def test_orchestra_and_quickfix_agree_on_the_tags_of_fix_44(shared):
    orchestra, _ = load_document(shared / "data/orchestra/OrchestraFIX44.xml")
    quickfix, _ = load_document(shared / "data/quickfix/FIX44.xml")
    assert orchestra.version == quickfix.version == "FIX.4.4"
    theirs = {message.type: tags(message.members) for message in quickfix.messages}
    differing = {m.type for m in orchestra.messages if tags(m.members) != theirs[m.type]}
    assert differing == {"s", "t", "AE"}  # the dictionary lacks 586, or 635, in a group of these


@pytest.mark.parametrize("name", ["FIXTSession", "FIX44Session", "FixRepository50SP2"])
def test_wrong_length_ids_are_repaired(shared, name):
    spec, findings = load_document(shared / f"data/orchestra/{name}.xml")
    lengths = [
        named(spec.fields, data).length_id for data in ("Signature", "SecureData", "RawData")
    ]
    assert lengths == [93, 90, 95]
    assert "bad-length-field" in [finding.rule for finding in findings]


def test_a_quickfix_application_combines_with_an_orchestra_session(shared):
    session, _ = load_document(shared / "data/orchestra/FIXTSession.xml")
    spec, _ = load_document(shared / "data/quickfix/FIX50SP2.xml", [session])
    assert (len(spec.messages), spec.version) == (156 + 8, "FIXT.1.1")
    assert tags(named(spec.messages, "NewOrderSingle").members)[:4] == [8, 9, 35, 1128]
