import json
import re
from pathlib import Path

import pytest

from tests.documents.writing import ORDER_FIELDS, V1_1, message, repository, rules, write
from wirebook.check import RULES, check
from wirebook.spec import builtin_specs

ROOT = Path(__file__).parents[2]
ENVELOPE = """
<fields><field id="8" name="BeginString" type="String"/><field id="9" name="BodyLength" type="int"/>
  <field id="35" name="MsgType" type="String"/><field id="10" name="CheckSum" type="String"/>
</fields>
<components><component id="90" name="StandardHeader">
  <fieldRef id="8"/><fieldRef id="9"/><fieldRef id="35"/></component></components>
"""
PARTIES = '<group id="5" name="Parties" {}><numInGroup id="{}"/>{}</group>'
CLORDID, PRICE = '<fieldRef id="11"/>', '<fieldRef id="44"/>'


def groups(*parts):
    return f"<groups>{''.join(PARTIES.format(*part) for part in parts)}</groups>"


def rule(condition):
    return f'<fieldRef id="40"><rule presence="required"><when>{condition}</when></rule></fieldRef>'


def fix_message(members, attributes='id="1" name="Order" msgType="D"'):
    return message(f'<componentRef id="90"/>{members}<fieldRef id="10"/>', attributes)


@pytest.mark.parametrize(
    ("members", "more", "expected"),
    [
        (CLORDID + rule("OrdType == ^Limit"), "", None),
        ('<fieldRef id="999"/>', "", "dangling-reference"),
        (CLORDID * 2, "", "duplicate-member"),
        (CLORDID + '<groupRef id="5"/>', groups(("", 453, CLORDID)), "duplicate-tag"),
        ('<groupRef id="5"/>', groups(("", 44, CLORDID)), "bad-counter"),
        ('<groupRef id="5"/>', groups(("", 453, "")), "group-without-delimiter"),
        (
            '<groupRef id="5"/>',
            groups(("", 453, '<fieldRef id="11" presence="forbidden"/>')),
            "group-without-delimiter",
        ),
        (
            "",
            groups(("", 453, PRICE), ('scenario="B" scenarioRef="base"', 453, CLORDID)),
            "scenario-not-subset",
        ),
        (
            "",
            groups(("", 453, PRICE + CLORDID), ('scenario="B"', 453, CLORDID + PRICE)),
            "scenario-order",
        ),
        ('<fieldRef id="354"/>' + PRICE + '<fieldRef id="355"/>', "", "length-not-adjacent"),
        (rule("OrdType =="), "", "expression-syntax"),
        (rule("exists OrdTyp"), "", "unknown-name"),
        (rule("OrdType == ^Stop"), "", "unknown-code"),
        (rule("OrdType"), "", "expression-type"),
        ('<fieldRef id="40" presence="constant" value="9"/>', "", "unlisted-constant"),
        ('<fieldRef id="44" minInclusive="2" maxInclusive="1"/>', "", "impossible-limits"),
        ("", '<fields><field id="11" name="Other" type="int"/></fields>', "duplicate-id"),
        ("", '<fields><field id="12" name="Price" type="int"/></fields>', "duplicate-name"),
        ("", fix_message("", 'id="2" name="Other" msgType="D"'), "ambiguous-messages"),
        ("", message(PRICE + '<fieldRef id="10"/>', 'name="Bare" msgType="E"'), "bad-envelope"),
    ],
    ids=lambda value: value if value in RULES else "",
)
def test_each_fault_in_orchestra_is_named_once(tmp_path, members, more, expected):
    text = repository(ENVELOPE + ORDER_FIELDS + fix_message(members) + more, V1_1)
    findings = check(write(tmp_path, text), ignore=["undeclared-datatype"])
    assert rules(findings) == [expected] * bool(expected)
    assert all(finding.severity == RULES[expected].severity for finding in findings)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("    type: E\n    direction: inbound", "    type: E\n    length: 35", "length-mismatch"),
        ("side: Side\n", "side: {type: Side, offset: 16}\n", "offset-mismatch"),
        ("type: R\n", "type: A\n", "ambiguous-messages"),
        ("side: side, price: price", "side: side, price: order_id", "book-mapping"),
        ("{I: Unknown", "{II: Unknown", "bad-code-value"),
        ("reason: BreakReason", "reason: BrakeReason", "dangling-reference"),
    ],
)
def test_faults_in_yaml(tmp_path, old, new, expected):
    text = builtin_specs()["poe"].read_text()
    assert old in text
    assert expected in rules(check(write(tmp_path, text.replace(old, new, 1), "poe.yaml")))


@pytest.mark.parametrize("spec", [*builtin_specs(), ROOT / "orchestra/order-book.xml"], ids=str)
def test_our_own_specs_have_no_findings(spec):
    assert check(spec) == []


def test_every_rule_of_the_loaders_is_listed():
    pattern = r"""(?:error|warn|warning|refusal|found|Finding)\(\s*"([a-z-]+)","""
    sources = [
        path
        for part in ("spec", "check")
        for path in (ROOT / "generator/wirebook" / part).rglob("*.py")
    ]
    used = {name for path in sources for name in re.findall(pattern, path.read_text())}
    assert len(used) > 50
    assert used - RULES.keys() == set()


def faulty(tmp_path):
    members = "".join(f'\n<fieldRef id="{tag}"/>' for tag in (999, 999, *range(1000, 1020)))
    return write(tmp_path, repository(ORDER_FIELDS + message(CLORDID + members))).name


def test_repeats_are_grouped_in_text_and_whole_in_json(run, tmp_path):
    status, out, _ = run("check", faulty(tmp_path))
    assert status == 1
    assert "spec.xml:15: error: field 999 is not defined" in out
    assert "(also at line 16)" in out
    assert "... and 11 more of [dangling-reference]" in out
    assert "spec.xml: 22 errors" in out
    found = [json.loads(line) for line in run("check", "spec.xml", "--json")[1].splitlines()]
    errors = [finding for finding in found if finding["severity"] == "error"]
    assert [finding["line"] for finding in errors] == list(range(15, 37))
    assert set(errors[0]) == {"rule", "severity", "text", "file", "line"}


def test_rules_are_switched_off_by_option_or_by_project(run, tmp_path):
    assert run("check", faulty(tmp_path), "--ignore", "dangling-reference")[0] == 0
    status, _, err = run("check", "spec.xml", "--ignore", "dangling-refrence")
    assert (status, "did you mean 'dangling-reference'" in err) == (2, True)
    project = '[tool.wirebook]\ntargets = [{spec = "spec.xml", output = "out"}]\n'
    write(tmp_path, project, "pyproject.toml")
    assert run("check")[0] == 1
    write(tmp_path, project + 'check.ignore = ["dangling-reference"]', "pyproject.toml")
    assert run("check")[0] == 0


def test_an_unreadable_spec_never_passes(run, tmp_path):
    assert run("check", write(tmp_path, "<repository"), "--ignore", "syntax")[0] == 1
    assert run("check", "absent.xml")[0] == 2


def test_xsd_findings_name_the_included_file(tmp_path, shared):
    text = (ROOT / "orchestra/order-book.xml").read_text()
    xsd = shared / "data/xsd/v1.0-2020/repository.xsd"
    assert check(write(tmp_path, text), xsd=xsd) == []
    namespace = re.search(r'xmlns="[^"]*"', text)[0]
    part = write(tmp_path, f'<concepts {namespace}>\n<concept name="1"/></concepts>', "part.xml")
    include = '<include xmlns="http://www.w3.org/2001/XInclude" href="part.xml"/></repository>'
    findings = check(write(tmp_path, text.replace("</repository>", include)), xsd=xsd)
    assert {(f.location.file, f.location.line) for f in findings if f.rule == "xsd"} == {
        (str(part), 2)
    }


def places(findings):
    return {(finding.rule, finding.location.line) for finding in findings}


def test_the_planted_errors_of_the_verification_example(shared):
    path = shared / "data/markdown/09-verification.md"
    planted = {
        ("unknown-section", 32), ("custom-message-type", 62), ("duplicate-member", 88),
        ("duplicate-id", 105), ("scenario-beyond-base", 126), ("scenario-order", 159),
        ("name-style", 178), ("data-without-length", 184), ("bad-code-value", 194),
        ("bad-code-value", 195), ("bad-code-value", 203), ("code-whitespace", 211),
        ("bad-code-value", 219),
    }  # fmt: skip
    assert planted < places(check(path))
    latest = shared / "data/orchestra/OrchestraFIXLatest.min.xml"
    assert places(check(path, references=[latest])) == planted | {("bad-envelope", 78)}


def test_published_orchestra_files(shared):
    folder = shared / "data/orchestra"
    assert places(check(folder / "badOrchestra.xml")) >= {
        ("duplicate-id", 12), ("dangling-reference", 18), ("data-without-length", 70),
        ("dangling-reference", 84),
    }  # fmt: skip
    assert places(check(folder / "repositorywitherrors-2020ns.xml")) >= {
        ("bad-code-value", 15), ("dangling-reference", 18), ("duplicate-id", 59),
        ("missing-attribute", 63),
    }  # fmt: skip
    session = [f.rule for f in check(folder / "FIXTSession.xml") if f.severity == "error"]
    assert session == ["bad-length-field"] * (folder / "FIXTSession.xml").read_text().count(
        'lengthId="1"'
    )
    assert [f for f in check(folder / "OrchestraFIX44.xml") if f.severity != "notice"] == []


@pytest.mark.parametrize(
    ("kind", "field", "expected"),
    [
        ("tagvalue", "{type: text, id: 5001}", ["duplicate-id"]),
        ("tagvalue", "{type: text, id: 5002}", []),
        ("binary", "{type: u8, min: 256}", ["impossible-limits"]),
        ("binary", "{type: u8, scale: 2, min: 2.55}", []),
        ("binary", "{type: u8, max: -1}", ["impossible-limits"]),
        ("binary", "{type: u16, scale: 2, max: 3, default: 301}", ["bad-constant"]),
        ("binary", "{type: u16, scale: 2, max: 3, default: 300}", []),
        ("binary", "{type: u8, max: 3, absent: 255, default: 255}", []),
    ],
)
def test_a_field_that_contradicts_itself_or_another(tmp_path, kind, field, expected):
    text = (
        f"wirebook: 1\nencoding: {{kind: {kind}, type: text(2)}}\nmessages:\n"
        "  One: {type: UA, fields: {Size: {type: u8, id: 5001}}}\n"
        f"  Two: {{type: UB, fields: {{Other: {field}}}}}\n"
    ).replace("tagvalue, type: text(2)", "tagvalue")
    assert rules(check(write(tmp_path, text, "spec.yaml"))) == expected


def test_check_knows_the_rule_that_generate_reports_for_a_repeated_tag(run, tmp_path):
    source = (ROOT / "tests/documents/faults/feat.xml").read_text()
    (tmp_path / "a.xml").write_text(
        source.replace('<fieldRef id="101"/>', '<fieldRef id="101"/>' * 2)
    )
    assert "[duplicate-tag]" in run("generate", "a.xml", "-o", "package")[2]
    for name in ("duplicate-tag", "repeated-tag"):
        status, out, _ = run("check", "a.xml", "--ignore", name)
        assert (status < 2, "[duplicate-tag]" in out) == (True, False)
