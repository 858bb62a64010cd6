"""Faulty schemas, YAML files that extend a schema, and the commands that take one."""

import json
import subprocess
import sys

import jsonschema
import pytest

from tests.cli import wirebook
from tests.sbe.conftest import SCHEMA
from tests.sbe.test_codec import BOOK
from wirebook.book import replay
from wirebook.check import check, diff
from wirebook.emit import generate, load_format
from wirebook.export import beyond_orchestra, to_json_schema, to_markdown, to_orchestra
from wirebook.sample import sample
from wirebook.spec import load

XINCLUDE = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
SIZE = '<field name="Size" id="8" type="uint32"/>'
ORDERS = '<field name="Orders" id="10" type="uint8" presence="optional" sinceVersion="2"/>'
NOTE = '<data name="Note" id="13" type="Note" sinceVersion="2"/>'
GAMMA = '<field name="Gamma" id="10" type="double"/>'


@pytest.mark.parametrize(
    ("old", "new", "rule", "text"),
    [
        (SIZE, SIZE.replace("uint32", "uint33"), "dangling-reference", "did you mean 'uint32'"),
        (SIZE, SIZE.replace("/>", ' offset="7"/>'), "overlap", "before it reach to 8"),
        (SIZE, SIZE.replace("/>", ' offset="-1"/>'), "bad-value", "a whole number"),
        (SIZE, SIZE.replace("/>", ' presence="maybe"/>'), "bad-value", "required or optional"),
        (SIZE, SIZE.replace("/>", ' presence="constant"/>'), "bad-constant", "needs one value"),
        (SIZE, SIZE.replace("Size", "Price"), "duplicate-name", "has Price twice"),
        (SIZE, '<field name="Size" id="8"/>', "missing-attribute", "attribute type"),
        (SIZE, "<feild/>", "unknown-element", "cannot hold a <feild>"),
        (NOTE, NOTE + '<field name="X" type="Source"/>', "member-order", "follows a <data>"),
        (NOTE, NOTE.replace('type="Note"', 'type="Price"'), "bad-header", "called length"),
        (NOTE, NOTE.replace('"2"', '"3"'), "bad-value", "at most the schema's version, 2"),
        (GAMMA, GAMMA.replace("Gamma", "Expiry_year"), "duplicate-member", "are expanded"),
        ('blockLength="16"', 'blockLength="15"', "overlap", "its fields take 16 bytes"),
        ('blockLength="16"', 'blockLength="65536"', "bad-header", "messageHeader cannot hold"),
        ('"Heartbeat" id="1"', '"Heartbeat" id="65536"', "bad-constant", "outside 0 to 65535"),
        ('"Trades" id="4"', '"Trades" id="3"', "ambiguous-messages", "both have the type '3'"),
        ('"Side.Sell"', '"Side.Sel"', "dangling-reference", "did you mean 'Sell'"),
        ('own:exponent="Power"', 'own:exponent="Powr"', "dangling-reference", "'Power'"),
        ('type="Month" offset', 'type="Expiry" offset', "cycle", "Expiry contains itself"),
        ('"Last">7', '"Last">8', "bad-value", "from 0 to 7"),
        ('"Buy">0', '"Buy">00', "bad-value", "one ASCII character"),
        ('"ISO-8859-1"', '"rot13"', "bad-value", "a character set"),
        ('"uint16" presence="optional" nullValue="0"', '"uint16" nullValue="-1"', "bad-value", ""),
        ("<types>", f'<xi:include {XINCLUDE} href="venue.xml"/><types>', "include", "itself"),
        ("<types>", f'<xi:include {XINCLUDE} href="http://127.0.0.1/"/><types>', "include", ""),
    ],
)
def test_a_fault_is_one_error_at_its_line(edited, old, new, rule, text):
    schema = SCHEMA.read_text()
    (finding,) = check(edited(old, new))
    assert (finding.rule, finding.severity) == (rule, "error")
    assert finding.location.line == schema[: schema.index(old)].count("\n") + 1
    assert text in finding.text


@pytest.mark.parametrize(
    ("attribute", "rule", "text"),
    [
        ('ofset="9"', "misspelt-attribute", "did you mean 'offset'"),
        ('Presence="optional"', "misspelt-attribute", "did you mean 'presence'"),
        ('nullValue="7"', "unused-null", "7 is read as a value"),
    ],
)
def test_an_attribute_with_no_effect_gets_a_warning(edited, attribute, rule, text):
    (finding,) = check(edited(SIZE, SIZE.replace("/>", f" {attribute}/>")))
    assert (finding.rule, finding.severity) == (rule, "warning")
    assert text in finding.text


def test_a_password_is_a_secret(edited):
    schema = edited('name="Note" id="13"', 'name="NewPassword" id="13"')
    result = wirebook("decode", "-", "-f", schema, "--hide-secrets", stdin=BOOK)
    assert result.json[0]["fields"]["NewPassword"] == "(hidden)"


def test_external_entities_are_not_read(edited):
    entity = '<!DOCTYPE x [<!ENTITY own SYSTEM "own.txt">]><sbe:messageSchema'
    assert [f.rule for f in check(edited("<sbe:messageSchema", entity))] == ["external-entity"]


def test_references_cannot_expand_without_bound(edited):
    doubling = "".join(
        f'<composite name="T{n + 1}"><ref name="a" type="T{n}"/><ref name="b" type="T{n}"/>'
        "</composite>"
        for n in range(38)
    )
    path = edited("<types>", f'<types><type name="T0" primitiveType="char"/>{doubling}')
    assert [finding.rule for finding in check(path)] == ["too-large"]


def test_version_2_has_includes_wrappers_alignment_and_latin_1(tmp_path):
    namespaces = f'xmlns="http://fixprotocol.io/2017/sbe" {XINCLUDE}'
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/types.xml").write_text(
        """<types><composite name="messageHeader"><type name="blockLength" primitiveType="uint8"/>
        <type name="templateId" primitiveType="uint8"/></composite></types>"""
    )
    (tmp_path / "new.xml").write_text(
        f"""<messageSchema {namespaces} id="1" version="0"><xi:include href="parts/types.xml"/>
        <messages><message name="M" id="1" alignment="4"><field name="a" id="1" type="char"/>
        <field name="b" id="2" type="uint8" alignment="4" presence="optional" nullValue="9"/>
        </message></messages></messageSchema>"""
    )
    new = load_format(tmp_path / "new.xml")
    assert new.encode(new.M(a="é")) == b"\x08\x01\xe9\0\0\0\x09\0\0\0"


def added(after, member):
    return 'id="7" version="2"', 'id="7" version="3"', after, after + member


FIELD = '<field name="New" id="90" type="uint8" sinceVersion="3"/>'
GROUP = '<group name="New" id="90" sinceVersion="3"/>'
DATA = '<data name="New" id="90" type="Note" sinceVersion="3"/>'
PROOF = '<data name="Proof" id="7" type="Blob"/>'
FLAGS = '<field name="Flags" id="3" type="Flags"/>'


@pytest.mark.parametrize(
    ("edits", "breaks", "text"),
    [
        (added(GAMMA, FIELD), (), "Definition: optional fields added: New"),
        (added(ORDERS, FIELD), (), "block length was 14, is now 15"),
        (added(FLAGS, FIELD), (), "Book: optional fields added: New"),  # in its padding
        (added(GAMMA, GROUP), (), "added: New with []"),
        (added(NOTE, DATA), (), "added: New"),
        (added(SIZE, '<field name="New" type="Source"/>'), (), "constant fields added"),
        (added(GAMMA, FIELD.replace('"3"', '"2"')), ("wire",), "without a sinceVersion above 2"),
        (added(SIZE, FIELD), ("wire",), "Side: was at offset 12, is now at 13"),
        (added("</group>", GROUP), ("wire",), "added in front of Marks"),
        (added(PROOF, DATA), ("wire",), "whose end an older reader cannot find"),
        ((NOTE, NOTE.replace('"2"', '"1"')), ("wire",), "[since version 1]"),
        (('id="7" version', 'id="8" version'), ("wire",), "schema id was 7, is now 8"),
        ((' dimensionType="wideSize"', ""), ("wire",), "is now [u16 blockLength at 0"),
        ((">-4<", ">-5<"), ("source", "wire"), "Price: was i64 with 4 decimals"),
        ((GAMMA, ""), ("source", "wire"), "fields removed: Gamma"),
        ((SIZE, SIZE.replace("Size", "Quantity")), ("source",), "renamed to Quantity"),
    ],
)
def test_diff_knows_how_a_schema_may_grow(edited, edits, breaks, text):
    changes = diff(load(SCHEMA), load(edited(*edits)))
    assert tuple(sorted({word for change in changes for word in change.breaks})) == breaks
    assert text in "\n".join(change.text for change in changes)


def extending(tmp_path, text):
    (tmp_path / "feed.yaml").write_text(f"wirebook: 2\nextends: {SCHEMA}\n{text}")
    return tmp_path / "feed.yaml"


def test_a_yaml_file_adds_a_framing_and_a_book(tmp_path, either_path):
    feed = load_format(
        extending(
            tmp_path,
            """
encoding: sbe
framing: soupbintcp
book:
  messages:
    Book:
      each: Levels
      do: {event: set_level, instrument: Symbol, side: Side, price: Price, quantity: Size}
""",
        )
    )
    level = feed.BookLevelsEntry(price=12_500, size=3, side=feed.Side.SELL)
    messages = [feed.Book(time=1, symbol="ES", flags=0, levels=[level]), feed.ServerHeartbeat()]
    data = b"".join(map(feed.Encoder().feed, messages))
    assert (data[:3], list(feed.read(data))) == (b"\0\x27S", messages)
    (book,) = replay(feed, data).values()
    assert [(str(row.price.normalize()), row.quantity) for row in book.asks] == [("1.25", 3)]


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("fields: {Size: u64}", "overlap"),
        ("fields: {Size: bool}", "unsupported"),
        ("messages: {Heartbeat: {fields: {beat: u8}}}", "unsupported"),
        ("encoding: {kind: sbe, byte_order: big}", "unsupported"),
    ],
)
def test_a_yaml_file_cannot_spoil_the_layout(tmp_path, text, rule):
    assert rule in [finding.rule for finding in check(extending(tmp_path, text))]


def test_a_retyped_field_keeps_its_null(tmp_path):
    spec = load(extending(tmp_path, "fields: {Orders: {type: u8, scale: 2}}"))
    orders = next(field for field in spec.fields if field.name == "Orders")
    assert (orders.type.scale, orders.type.null) == (2, 255)


def test_samples_are_valid_and_fit_the_json_schema(venue):
    messages = list(sample(venue, 40, on_unused=pytest.fail))
    assert {type(each).__name__ for each in messages} == {
        "Heartbeat",
        "Book",
        "Definition",
        "Trades",
    }
    validator = jsonschema.Draft202012Validator(json.loads(to_json_schema(load(SCHEMA))))
    for message in messages:
        assert venue.validate(message) == []
        assert venue.encode(message)[6:8] == b"\2\0"
        validator.validate(json.loads(json.dumps(venue.to_dict(message))))


def test_exports(tmp_path):
    spec = load(SCHEMA)
    assert "| 14 | 2 | Session | 5 | u16 | since version 1 |" in to_markdown(spec)
    assert "Orchestra cannot state the character set of City" in beyond_orchestra(spec)
    (tmp_path / "exported.xml").write_text(to_orchestra(spec))
    exported = load(tmp_path / "exported.xml")
    assert [(m.name, m.type) for m in exported.messages] == [
        (m.name, m.type) for m in spec.messages
    ]


@pytest.mark.slow
def test_a_vendored_package_passes_the_usual_checks(tmp_path):
    generate(SCHEMA, tmp_path / "venue")
    for command in (
        ["ruff", "check", "--isolated"],
        ["black", "--check"],
        ["mypy", "--strict", "--cache-dir=cache"],
    ):
        run = [sys.executable, "-m", *command, "venue"]
        result = subprocess.run(run, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
