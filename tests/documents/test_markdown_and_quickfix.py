import pytest

from tests.documents.writing import ORDER_FIELDS, loaded, message, named, repository, rules
from wirebook.spec._documents import load_document
from wirebook.spec._flatten import flatten
from wirebook.spec._score import parse
from wirebook.spec.model import Kind, Presence

TABLATURE = """# Venue version 2.1

## Message flow

Prose that defines nothing.

## Message Order type 'D' (14)

Places an order.

| Presence | Name | Tag | Values | Documentation |
|---|---|--:|---|---|
| required | `Id` | 11 | | One./P/Two. |
| constant | Desk | | X | |
| required when Kind=2 forbidden when Kind=1 | Price | | | |
| required | Kind | | | |
| | Legs | g | | |

## Group Legs

| Name | Tag | Values |
|---|---|---|
| NoLegs | 555 | |
| Desk | | A=Agency "B"="Block desk" |

## Fields

| Name | Tag | Type | Values |
|---|---|---|---|
| Id | 11 | String | |
| Desk | 12 | char | |
| Kind | 40 | char | 1=Market 2=Limit |
| Price | 44 | Price | |
| NoLegs | 555 | NumInGroup | |
"""

OVERLAY = """# Overlay

### Message Order type D

| Name | Tag | Presence |
|---|---|---|
| Terms | component | required |
| ClOrdID | 11 | required |
| Price | | |

### Codeset OrdTypeCodeSet

| Name | Value |
|---|---|
| Limit | 2 |
"""

APPLICATION = """<fix type="FIX" major="5" minor="0" servicepack="2"><header/><trailer/>
<messages>
  <message name="Order" msgtype="D">
    <field name="Side" required="Y"/><component name="Parties" required="Y"/>
    <group name="NoAllocs" required="Y"><field name="Side" required="N"/></group>
    <field name="RawDataLength" required="N"/><field name="RawData" required="N"/>
  </message>
  <message name="Allocation" msgtype="J">
    <group name="NoAllocs" required="N"><field name="PartyID" required="N"/></group>
  </message>
</messages>
<components><component name="Parties">
  <group name="NoPartyIDs" required="N"><field name="PartyID" required="N"/></group>
</component></components>
<fields>
  <field number="35" name="MsgType" type="STRING"><value enum="D" description="ORDER"/></field>
  <field number="54" name="Side" type="CHAR"><value enum="5" description="SELL_SHORT"/></field>
  <field number="78" name="NoAllocs" type="NUMINGROUP"/>
  <field number="95" name="RawDataLength" type="LENGTH"/>
  <field number="96" name="RawData" type="DATA"/>
  <field number="448" name="PartyID" type="STRING"/>
  <field number="453" name="NoPartyIDs" type="NUMINGROUP"/>
</fields></fix>"""

SESSION = """<fix type="FIXT" major="1" minor="1">
<header><field name="MsgType" required="Y"/><field name="SenderCompID" required="Y"/></header>
<trailer><field name="CheckSum" required="Y"/></trailer>
<messages>
<message name="Logon" msgtype="A"><field name="Password" required="N"/></message></messages>
<fields>
  <field number="10" name="CheckSum" type="STRING"/>
  <field number="35" name="MsgType" type="STRING"/>
  <field number="49" name="SenderCompID" type="STRING"/>
  <field number="554" name="Password" type="STRING"/>
</fields></fix>"""


def names(members):
    return [slot.name for slot in flatten(members)]


def test_tablature(tmp_path):
    spec, findings = loaded(tmp_path, TABLATURE, "spec.md")
    (order,) = spec.messages
    identifier, desk, price, kind, legs = order.members
    assert findings == []
    assert (spec.name, spec.version, order.type, order.id) == ("venue", "2.1", "D", 14)
    assert (order.doc, identifier.doc) == ("Places an order.", "One.\n\nTwo.")
    assert (desk.presence, desk.value, desk.location.line) == (Presence.CONSTANT, "X", 14)
    assert [(rule.presence, rule.when) for rule in price.rules] == [
        (Presence.REQUIRED, parse("Kind == 2")),
        (Presence.FORBIDDEN, parse("Kind == 1")),
    ]
    assert [(c.value, c.name) for c in kind.field.code_set.codes] == [
        ("1", "Market"),
        ("2", "Limit"),
    ]
    assert legs.group.counter.id == 555
    assert [c.name for c in legs.group.members[0].field.code_set.codes] == ["Agency", "Block desk"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_markdown_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "windows.md"
    path.write_bytes(TABLATURE.replace("\n", "\r\n").encode(encoding))
    assert load_document(path) == loaded(tmp_path, TABLATURE, "spec.md")


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("| required | Kind", "\n| required | Kind", "syntax"),
        ("|---|---|--:|---|---|", "|---|---|", "syntax"),
        ("## Message Order", "## Mesage Order", "unknown-element"),
    ],
)
def test_a_broken_table_never_loses_members_silently(tmp_path, old, new, rule):
    _, findings = loaded(tmp_path, TABLATURE.replace(old, new), "spec.md")
    assert rules(findings) == [rule]


def test_an_overlay_borrows_what_it_uses_and_narrows_codes_inside_it(tmp_path):
    terms = (
        '<components><component id="1" name="Terms"><fieldRef id="40"/></component></components>'
    )
    base, _ = loaded(tmp_path, repository(ORDER_FIELDS + terms + message('<fieldRef id="38"/>')))
    spec, findings = loaded(tmp_path, OVERLAY, "overlay.md", [base])
    (order,) = spec.messages
    assert findings == []
    assert names(order.members) == [f.name for f in spec.fields] == ["OrdType", "ClOrdID", "Price"]
    assert [code.name for code in flatten(order.members)[0].member.field.code_set.codes] == [
        "Limit"
    ]
    assert named(spec.fields, "Price").type.kind is Kind.DECIMAL


def test_an_overlay_without_its_reference_is_an_error(tmp_path):
    _, findings = loaded(tmp_path, OVERLAY, "overlay.md")
    (error,) = (finding for finding in findings if finding.severity == "error")
    assert (error.rule, error.location.line) == ("needs-reference", 7)


def test_a_quickfix_dictionary_takes_the_shape_of_orchestra(tmp_path):
    spec, findings = loaded(tmp_path, APPLICATION)
    order, allocation = spec.messages
    assert rules(findings) == ["empty-header"]
    assert names(order.members) == [
        *("BeginString", "BodyLength", "MsgType", "Side", "Parties", "NoAllocs"),
        *("RawDataLength", "RawData", "CheckSum"),
    ]
    _, side, parties, allocs, _, data, _ = order.members
    assert side.field.code_set.codes[0].name == "SellShort"
    assert (parties.presence, parties.group.counter.id) == (Presence.OPTIONAL, 453)
    assert data.field.length_id == 95
    assert names(allocs.group.members) == ["Side"]
    assert names(allocation.members[1].group.members) == ["PartyID"]


@pytest.mark.parametrize(("main", "other"), [(APPLICATION, SESSION), (SESSION, APPLICATION)])
def test_application_and_session_combine_either_way(tmp_path, main, other):
    reference, _ = loaded(tmp_path, other, "other.xml")
    spec, findings = loaded(tmp_path, main, references=[reference])
    assert (findings, spec.version) == ([], "FIXT.1.1")
    assert sorted(message.type for message in spec.messages) == ["A", "D", "J"]
    assert names(named(spec.messages, "Order").members)[:3] == ["MsgType", "SenderCompID", "Side"]
    assert named(spec.fields, "Password").secret
    codes = named(spec.fields, "MsgType").code_set
    assert codes is None or {code.value for code in codes.codes} == {"A", "D", "J"}


def test_what_an_overlay_only_names_comes_whole_from_its_reference(tmp_path):
    base, _ = loaded(tmp_path, APPLICATION)
    text = "### Message Order (14)\n\nAs in the standard.\n\n### Group Parties (1012)\n"
    spec, findings = loaded(tmp_path, text, "overlay.md", [base])
    (order,) = spec.messages
    assert (findings, order.type, order.doc) == ([], "D", "As in the standard.")
    assert order.members == base.messages[0].members
