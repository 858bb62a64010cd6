import json
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest
from markdown_it import MarkdownIt

from tests.cli import wirebook
from tests.documents.writing import write
from wirebook.check import check, diff
from wirebook.emit import load_format
from wirebook.export import beyond_orchestra, to_json_schema, to_markdown, to_orchestra
from wirebook.spec import builtin_specs, load
from wirebook.spec._documents import load_document
from wirebook.spec._flatten import flatten
from wirebook.spec.model import FieldRef

ROOT = Path(__file__).parents[2]
XSD = "data/xsd/v1.0-2020/repository.xsd"
AWKWARD = r"""wirebook: 1
doc: "<script>alert(1)</script> [a](b) \e[31m"
encoding: {kind: binary, byte_order: little, type: text(4)}
framing: binaryfile
codes:
  Flags: {type: u8, bits: {0: Odd lot, 3: 2nd}}
  State: {type: char, open: true, values: {" ": Unset, "|": Bar}}
messages:
  Long type:
    type: LONG
    fields:
      flags: Flags
      state: {type: State, doc: "a | b"}
      price: {type: i32, scale: 4, absent: -1, min: 0}
      legs: {count: u8, fields: {price: u64, live: {type: bool, default: true}}}
      note: {type: text, prefix: u16, secret: true}
"""


def essence(members):
    """All that a codec needs of the members, without ids and scenarios."""
    parts = []
    for slot in flatten(members):
        member = slot.member
        if isinstance(member, FieldRef):
            field, codes = member.field, member.field.code_set
            value = {"true": "Y", "false": "N"}.get(member.value, member.value)
            listed = codes and (codes.open, codes.flags, [(c.name, c.value) for c in codes.codes])
            parts.append((slot.name, slot.presence, value, field.type, field.secret, listed))
        else:
            counter = member.group.counter and member.group.counter.type
            parts.append((slot.name, slot.presence, counter, essence(member.group.members)))
    return parts


def messages(spec):
    return [(m.name, m.type, m.direction, essence(m.members)) for m in spec.messages]


def spec_named(name, tmp_path):
    return load(write(tmp_path, AWKWARD, "awkward.yaml") if name == "awkward" else name)


@pytest.mark.parametrize("name", [*builtin_specs(), "awkward"])
def test_orchestra_loads_back_the_same(tmp_path, name):
    spec = spec_named(name, tmp_path)
    back, findings = load_document(write(tmp_path, to_orchestra(spec)))
    assert findings == []
    for message, ours, theirs in zip(spec.messages, messages(spec), messages(back), strict=True):
        assert theirs == ours or beyond_orchestra(replace(spec, messages=(message,)))


@pytest.mark.parametrize("name", [*builtin_specs(), "awkward"])
def test_orchestra_passes_the_xsd(tmp_path, shared, name):
    path = write(tmp_path, to_orchestra(spec_named(name, tmp_path)))
    assert check(path, xsd=shared / XSD) == []


@pytest.mark.parametrize("name", ["quickfix/FIX42.xml", "orchestra/OrchestraFIX44.xml"])
def test_fix_exports_without_change(tmp_path, shared, name):
    spec = load(shared / "data" / name)
    path = write(tmp_path, to_orchestra(spec))
    assert [
        finding for finding in check(path, xsd=shared / XSD) if finding.severity == "error"
    ] == []
    assert diff(spec, load(path)) == []


def validator(name):
    schema = json.loads(to_json_schema(load(name)))
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def assert_samples_pass(name):
    decoded = wirebook("decode", "-", "-f", name, stdin=wirebook("sample", "-f", name).raw)
    assert (decoded.status, bool(decoded.json)) == (0, True)
    schema = validator(name)
    for line in decoded.json:
        schema.validate(line)


@pytest.mark.parametrize("name", builtin_specs())
def test_decoded_samples_pass_the_json_schema(name):
    assert_samples_pass(name)


def test_decoded_fix_passes_the_json_schema(shared):
    assert_samples_pass(shared / "data/orchestra/FIXTSession.xml")


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("itch50", "itch50/real_messages.itch"),
        ("poe", "poe/session_v1_client_to_server.bin"),
        ("poe", "poe/session_v1_resume_server_to_client.bin"),
        ("ore", "ore/session.ore"),
    ],
)
def test_decoded_files_pass_the_json_schema(shared, name, file):
    format, schema = load_format(name), validator(name)
    by_kind = {}
    for line in map(format.to_dict, format.read(shared / "data" / file)):
        by_kind.setdefault(line["message"], []).append(line)
    assert len(by_kind) >= 3
    for lines in by_kind.values():
        for line in lines[:15]:
            schema.validate(json.loads(json.dumps(line)))


@pytest.mark.parametrize(
    "fault",
    [{"side": "X"}, {"price": 2**32}, {"price": "1.5"}, {"order_id": "x" * 17}, {"other": 1}, None],
)
def test_the_json_schema_refuses_what_does_not_conform(fault):
    good = {"order_id": "a", "side": "B", "instrument": "X", "quantity": 1, "price": 2**32 - 1}
    schema = validator("poe")
    assert schema.is_valid({"message": "EnterOrder", "fields": good})
    assert not schema.is_valid({"message": "EnterOrder", "fields": good | fault if fault else {}})
    assert not schema.is_valid({"message": "EnterOrders", "fields": good})


def test_markdown_has_the_offsets_of_the_venue():
    section = to_markdown(load("itch50")).partition("### AddOrder\n")[2].partition("###")[0]
    rows = [[cell.strip() for cell in line.split("|")[1:4]] for line in section.splitlines()]
    assert [row for row in rows if row][-5:] == [
        ["11", "8", "order_ref"],
        ["19", "1", "side"],
        ["20", "4", "shares"],
        ["24", "8", "stock"],
        ["32", "4", "price"],
    ]


def test_text_from_a_spec_stays_text_in_markdown(tmp_path):
    page = to_markdown(spec_named("awkward", tmp_path))
    html = MarkdownIt("commonmark").enable("table").render(page)
    assert "&lt;script&gt;alert(1)&lt;/script&gt; [a](b) \\x1b[31m" in html
    assert "<td>a | b</td>" in html


def test_the_command_writes_a_file_but_never_over_the_spec(tmp_path):
    out = tmp_path / "out.xml"
    assert wirebook("export", "poe", "--to", "orchestra", "-o", out).status == 0
    written = out.read_text()
    assert 'name="EnterOrder"' in written
    assert wirebook("export", out, "--to", "markdown", "-o", out).status == 2
    assert out.read_text() == written
    assert "EnterOrder" in json.loads(wirebook("export", "poe", "--to", "json-schema").out)["$defs"]
