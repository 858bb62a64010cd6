from decimal import Decimal
from pathlib import Path

import pytest

from tests.documents.writing import (
    ORDER_FIELDS,
    V1_1,
    V2016,
    loaded,
    message,
    named,
    repository,
    rules,
    write,
)
from wirebook.spec._documents import load_document
from wirebook.spec._flatten import flatten
from wirebook.spec._score import parse
from wirebook.spec.model import Clock, Kind, Presence, Syntax


def order(tmp_path, members, more="", **options):
    spec, findings = loaded(tmp_path, repository(ORDER_FIELDS + more + message(members), **options))
    return spec.messages[0].members, findings


def test_our_order_book_example():
    spec, findings = load_document(Path(__file__).parents[2] / "orchestra/order-book.xml")
    assert findings == []
    assert (len(spec.messages), len(spec.fields), len(spec.code_sets)) == (6, 32, 7)
    assert [m.type for m in spec.messages] == list("AMDTSa")
    types = {field.name: field.type for field in spec.fields}
    assert types["Timestamp"].syntax is Syntax.ISO_TIMESTAMP
    assert types["Price"].kind is Kind.DECIMAL
    assert (types["Size"].kind, types["Size"].minimum) == (Kind.INT, 0)


def test_a_use_overrides_its_field_only_in_what_it_states(tmp_path):
    field = '<field id="1" name="A" type="int" presence="constant" value="0x10" maxInclusive="99"/>'
    members, findings = order(
        tmp_path,
        '<fieldRef id="1"/><fieldRef id="1" presence="forbidden" minInclusive="5"/>'
        '<fieldRef id="11"/><fieldRef id="40" presence="constant" value="Limit"/>',
        f"<fields>{field}</fields>",
    )
    assert findings == []
    assert [(m.presence, m.value) for m in members] == [
        ("constant", "16"),
        ("forbidden", "16"),
        ("optional", None),
        ("constant", "2"),
    ]
    assert [(m.field.type.minimum, m.field.type.maximum) for m in members[:2]] == [
        (None, 99),
        (5, 99),
    ]


def test_every_fault_is_reported_in_one_run_with_its_line(tmp_path):
    text = repository(
        '\n<fields><field id="1" name="A" type="Strnig"/></fields>\n'
        + message('<fieldRef id="1" presence="requierd"/>\n<groupRef id="7"/>\n<fieldref id="1"/>')
    )
    spec, findings = loaded(tmp_path, text)
    assert [(f.rule, f.location.line) for f in findings] == [
        ("dangling-reference", 2),
        ("bad-value", 3),
        ("dangling-reference", 4),
        ("unknown-element", 5),
    ]
    for finding, hint in zip(
        findings, ("'String'?", "'required'?", "7", "'fieldRef'?"), strict=True
    ):
        assert hint in finding.text
    assert len(spec.messages[0].members) == 1


def test_scenarios_match_exactly_then_fall_back_to_base(tmp_path):
    narrow = (
        '<codeSets><codeSet id="40" name="OrdTypeCodeSet" type="char" scenario="Lit">'
        '<code id="2" name="Limit" value="2"/></codeSet></codeSets>'
        '<fields><field id="40" name="OrdType" type="OrdTypeCodeSet" scenario="Lit"/></fields>'
    )
    uses = '<fieldRef id="40" scenario="Lit"/><fieldRef id="40" scenario="Dark"/>'
    members, findings = order(tmp_path, uses, narrow)
    assert [len(member.field.code_set.codes) for member in members] == [1, 2]
    assert rules(findings) == ["scenario-fallback"]


def test_version_1_1(tmp_path):
    body = """
    <scenarios><scenario id="1" name="base"/><scenario id="2" name="Small"/></scenarios>
    <datatypes><datatype name="int" scenarioId="2">
      <mappedDatatype standard="XML" base="xs:short"/></datatype></datatypes>
    <codeSets><codeSet id="1" name="Why" type="int" unionDataType="Reserved100Plus">
      <code id="1" name="One" value="1"/></codeSet></codeSets>
    <fields><field id="1" name="Reason" codeSet="Why"/>
      <field id="2" name="Count" type="int" scenarioId="2"/></fields>
    """ + message(
        '<fieldRef id="1"/><fieldRef id="2" scenarioId="2"/>',
        'id="1" name="Order" msgType="D" scenarioId="2" scenarioRefId="1"',
        after="<when>Reason == ^One</when>",
    )
    spec, findings = loaded(tmp_path, repository(body, V1_1))
    (only,) = spec.messages
    reason, count = (member.field for member in only.members)
    assert findings == []
    assert (only.scenario, only.subset_of) == ("Small", "base")
    assert only.when.when == parse("Reason == ^One")
    assert (reason.code_set.name, reason.union.type.minimum) == ("Why", 100)
    assert count.type.size == 2


def test_the_2016_edition_keeps_groups_among_components(tmp_path):
    group = '<group id="5" name="Parties" numInGroupId="453" implMaxOccurs="3"><fieldRef id="11"/>'
    (use,), findings = order(
        tmp_path,
        '<groupRef id="5" implMinOccurs="1"/>',
        f"<components>{group}</group></components>",
        namespace=V2016,
    )
    assert findings == []
    assert (use.group.counter.name, use.min_entries, use.max_entries) == ("NoParties", 1, 3)


def test_a_block_assignment_fixes_constants_for_that_use_alone(tmp_path):
    assignment = '<blockAssignment><fieldRef id="38" presence="constant" value="5"/>'
    members, _ = order(
        tmp_path,
        f'<componentRef id="9" presence="required">{assignment}</blockAssignment></componentRef>'
        '<componentRef id="9" instanceName="other"/>',
        '<components><component id="9" name="C"><fieldRef id="38"/></component></components>',
    )
    assert [(slot.name, slot.presence, slot.member.value) for slot in flatten(members)] == [
        ("OrderQty", Presence.CONSTANT, "5"),
        ("other_OrderQty", Presence.OPTIONAL, None),
    ]


@pytest.mark.parametrize(
    ("content", "condition", "unenforced"),
    [
        ("<when>OrdType=2 or ClOrdID='='</when>", "OrdType == 2 or ClOrdID == '='", None),
        ("<when>OrderQty >= 3</when>", "OrderQty >= 3", None),
        ("<when>exists $Market.Phase</when>", "exists $Market.Phase", "state"),
        ("<unique/><when>true</when>", "true", "state"),
        ("<when>OrdType ==</when>", None, "parse"),
    ],
)
def test_rules(tmp_path, content, condition, unenforced):
    use = f'<fieldRef id="44"><rule presence="required" minInclusive="0.5">{content}</rule>'
    path = write(tmp_path, repository(ORDER_FIELDS + message(use + "</fieldRef>")))
    spec, findings = load_document(path)
    (rule,) = spec.messages[0].members[0].rules
    assert (rule.presence, rule.minimum) == (Presence.REQUIRED, Decimal("0.5"))
    assert rule.when == (condition and parse(condition))
    told = [finding for finding in findings if "not enforced" in finding.text]
    if unenforced:
        assert unenforced in rule.unenforced
        assert len(told) == 1
    else:
        assert (rule.name, rule.unenforced, told) == ("PriceRequired", None, [])


@pytest.mark.parametrize(
    ("stated", "before", "length", "found"),
    [
        ('lengthId="1"', 1, 1, []),
        ('lengthId="99"', 1, 1, ["bad-length-field"]),
        ('lengthId="354"', 1, 1, ["bad-length-field"]),
        ("", 1, 1, ["implied-length-field"]),
        ("", 11, None, ["data-without-length"]),
    ],
)
def test_data_is_tied_to_the_length_before_it(tmp_path, stated, before, length, found):
    fields = (
        f'<field id="1" name="Bytes" type="Length"/><field id="2" name="Raw" type="data" {stated}/>'
    )
    uses = f'<fieldRef id="{before}"/><fieldRef id="2"/>'
    spec, findings = loaded(
        tmp_path, repository(f"{ORDER_FIELDS}<fields>{fields}</fields>{message(uses)}")
    )
    assert spec.messages[0].members[1].field.length_id == length
    assert named(spec.fields, "Raw").length_id == length
    assert rules(findings) == found


def test_codes_that_do_not_fit_widen_the_type_and_are_kept(tmp_path):
    codes = '<code name="A" value="1"/><code name="B" value="10 "/><code name="C" value="1"/>'
    spec, findings = loaded(
        tmp_path,
        repository(
            f'<codeSets><codeSet name="S" type="char">{codes}</codeSet>'
            '<codeSet name="Outside" type="MultipleCharValue" specUrl="x"/></codeSets>'
        ),
    )
    widened, external = spec.code_sets
    assert [code.value for code in widened.codes] == ["1", "10"]
    assert (widened.type.syntax, widened.type.size) == (None, None)
    assert (external.codes, external.type.multiple) == ((), True)
    assert rules(findings) == ["code-whitespace", "bad-code-value", "duplicate-code"]


ISO = '<mappedDatatype standard="ISO11404" '
TIME = 'base="time" parameter="time-unit=microsecond"/>'


@pytest.mark.parametrize(
    ("name", "content", "length", "expected"),
    [
        ('"Px" baseType="Price"', "", "", {"kind": Kind.DECIMAL}),
        ('"Price" baseType="u32"', "", "", {"kind": Kind.INT, "size": 4, "signed": False}),
        ('"Integer"', "", "", {"kind": Kind.INT, "minimum": None}),
        ('"Price"', ISO + 'base="scaled" parameter="radix=10;factor=8"/>', "", {"scale": 8}),
        ('"N"', ISO + 'base="integer" minInclusive="0" maxInclusive="65535"/>', "", {"size": 2}),
        ('"N"', ISO + 'base="integer" minInclusive="-128" maxInclusive="127"/>', "", {"size": 1}),
        ('"T"', ISO + TIME, "", {"clock": Clock(1000, "epoch")}),
        ('"B"', ISO + 'base="bitstring"/>', 'implLength="3"', {"size": None, "maximum": 7}),
        ('"S"', ISO + 'base="array" element="character"/>', 'implLength="24"', {"size": 24}),
        ('"S"', '<mappedDatatype standard="SBE" base="char" parameter="8"/>', "", {"size": 8}),
        ('"UTCTimestamp"', ISO + TIME, "", {"syntax": Syntax.TIMESTAMP}),
    ],
)  # fmt: skip
def test_datatypes(tmp_path, name, content, length, expected):
    body = (
        f"<datatypes><datatype name={name}>{content}</datatype></datatypes>"
        f'<fields><field id="1" name="F" type={name.split()[0]} {length}/></fields>'
    )
    spec, findings = loaded(tmp_path, repository(body))
    assert findings == []
    assert {key: getattr(spec.fields[0].type, key) for key in expected} == expected


def components(count, uses):
    return "".join(
        f'<component id="{n}" name="C{n}">'
        + f'<componentRef id="{n + 1}"/>' * uses
        + "</component>"
        for n in range(1, count)
    )


def test_a_cycle_is_cut(tmp_path):
    last = '<component id="3" name="C3"><fieldRef id="11"/><componentRef id="1"/></component>'
    body = f"<components>{components(3, 1)}{last}</components>"
    members, findings = order(tmp_path, '<componentRef id="1"/>', body)
    assert [slot.name for slot in flatten(members)] == ["ClOrdID"]
    assert rules(findings) == ["cycle"]
    assert "C1 > C2 > C3 > C1" in findings[0].text


@pytest.mark.parametrize(("count", "uses"), [(30, 2), (2000, 1)])
def test_endless_expansion_is_refused(tmp_path, count, uses):
    last = f'<component id="{count}" name="Last"><fieldRef id="11"/></component>'
    body = f"{ORDER_FIELDS}<components>{components(count, uses)}{last}</components>"
    spec, findings = loaded(tmp_path, repository(body))
    assert (spec, rules(findings)) == (None, ["too-large"])


def test_includes_keep_their_own_files_and_lines(tmp_path):
    (tmp_path / "parts").mkdir()
    write(tmp_path, '<fields>\n\n<field id="1" name="A" type="No"/></fields>', "parts/a b.xml")
    body = (
        '<xi:include href="parts/a%20b.xml"/><xi:include href="absent.xml"><xi:fallback>'
        '<fields><field id="2" name="B" type="int"/></fields></xi:fallback></xi:include>'
    )
    spec, (finding,) = loaded(tmp_path, repository(body))
    assert [field.name for field in spec.fields] == ["A", "B"]
    assert spec.sources == (str(tmp_path / "spec.xml"), str(tmp_path / "parts/a b.xml"))
    assert (finding.location.file, finding.location.line) == (spec.sources[1], 3)


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (repository('<xi:include href="spec.xml"/>'), "include"),
        (repository('<xi:include href="http://127.0.0.1:1/a.xml"/>'), "include"),
        (repository('<xi:include href="../a.txt" parse="text"/>'), "include"),
        (repository('<xi:include href="absent.xml"/>'), "unreadable"),
        ('<!DOCTYPE r [<!ENTITY e SYSTEM "a.txt">]>' + repository("&e;"), "external-entity"),
        (f'<!DOCTYPE r [<!ENTITY e0 "ha">{LAUGHS}]>' + repository("&e9;"), "syntax"),
        (repository("<a>" * 1000 + "</a>" * 1000), "syntax"),
        (repository("<fields>"), "syntax"),
        ("", "syntax"),
        ("<interfaces/>", "not-a-spec"),
    ],
    ids=lambda value: value[-40:],
)
def test_refusals(tmp_path, text, rule):
    spec, (finding,) = loaded(tmp_path, text)
    assert (spec, finding.rule, finding.severity) == (None, rule, "error")
    assert finding.location.line >= 1


def test_an_internal_entity_is_expanded(tmp_path):
    entity = """<!DOCTYPE r [<!ENTITY f "<field id='1' name='A' type='int'/>">]>"""
    spec, _ = loaded(tmp_path, entity + repository("<fields>&f;</fields>"))
    assert [field.name for field in spec.fields] == ["A"]


def test_a_binary_mapping_leaves_a_fix_price_decimal(tmp_path):
    price = '<datatype name="Price"><mappedDatatype standard="SBE" base="int64"/></datatype>'
    header = '<component id="1" name="StandardHeader"><fieldRef id="11"/></component>'
    body = f"{ORDER_FIELDS}<datatypes>{price}</datatypes><components>{header}</components>"
    spec, _ = loaded(tmp_path, repository(body))
    assert named(spec.fields, "Price").type.kind is Kind.DECIMAL
