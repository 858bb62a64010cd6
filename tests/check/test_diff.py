import json
import subprocess
from dataclasses import replace

import pytest

from tests.documents.writing import ORDER_FIELDS, message, repository, write
from wirebook.check import diff
from wirebook.spec import builtin_specs, load

WIRE, SOURCE, BOTH, SAFE = {"wire"}, {"source"}, {"wire", "source"}, set()
VENUE = """wirebook: 1
encoding: {kind: binary, discriminator: kind}
codes:
  Side: {type: char, values: {B: Buy, S: Sell}}
messages:
  Add:
    type: A
    fields:
      kind: {type: char, id: 35}
      id: {type: u32, id: 1}
      side: {type: Side, id: 2}
      price: {type: u32, scale: 2, max: 1000, id: 3}
      size: {type: u16, id: 4}
book:
  messages:
    Add: {event: add, order: id, side: side, price: price, quantity: size}
"""
PLAIN = VENUE.partition("\nbook:")[0] + "\n"
LAST = "      size: {type: u16, id: 4}\n"
NOTE = "      note: {type: u8, absent: 0, id: 5}\n"
FIRST = "      id: {type: u32, id: 1}\n"
KINDS = ("binary", "msgpack", "tagvalue", "jsonl")


def changes(tmp_path, old, new, kind="binary"):
    paths = (write(tmp_path, text, name) for text, name in ((old, "a.yaml"), (new, "b.yaml")))
    return diff(*(load(path, encoding=kind) for path in paths))


@pytest.mark.parametrize(
    ("old", "new", "breaks"),
    [
        (LAST, LAST + NOTE, (WIRE, SAFE, SAFE, SAFE)),
        (LAST, NOTE + LAST, (WIRE, WIRE, SAFE, SAFE)),
        (LAST, LAST + "      more: {type: u8, id: 5}\n", (BOTH,) * 4),
        (LAST, "", (BOTH,) * 4),
        ("size:", "shares:", (SOURCE, SOURCE, SOURCE, BOTH)),
        ("u16", "u32", (WIRE, SAFE, SAFE, SAFE)),
        ("u16", "i16", (WIRE,) * 4),
        ("id: 4", "id: 5", (SAFE, SAFE, WIRE, SAFE)),
        ("scale: 2", "scale: 3", (BOTH,) * 4),
        ("max: 1000", "max: 999", (WIRE,) * 4),
        ("max: 1000", "max: 1001", (SAFE,) * 4),
        ("Buy", "Bid", (SOURCE,) * 4),
        ("B: Buy, S: Sell", "S: Buy, B: Sell", (WIRE,) * 4),
        ("S: Sell", "S: Sell, T: Short", (SAFE,) * 4),
        (", S: Sell", "", (BOTH,) * 4),
        ("type: A", "type: a", (WIRE,) * 4),
        ("  Add:", "  AddOrder:", (SOURCE,) * 4),
        ("id: 4}", "id: 4, rules: [{name: Big, when: id > 1, min: 2}]}", (WIRE,) * 4),
    ],
)
def test_what_breaks_depends_on_the_encoding(tmp_path, old, new, breaks):
    assert old in PLAIN
    for kind, expected in zip(KINDS, breaks, strict=True):
        found = changes(tmp_path, PLAIN, PLAIN.replace(old, new), kind)
        assert found, kind
        assert {part for change in found for part in change.breaks} == expected, kind


def test_swapping_two_fields_of_one_type_is_not_two_renames(tmp_path):
    old = PLAIN.replace("u16", "u32")
    last = LAST.replace("u16", "u32")
    new = old.replace(FIRST, "@").replace(last, FIRST).replace("@", last)
    assert [(c.rule, c.breaks) for c in changes(tmp_path, old, new)] == [
        ("fields-reordered", ("wire",))
    ]


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        ("quantity: size", "quantity: id", "quantity of event add was size, is now id, in Add"),
        ("\nbook:", "\nbook:\n  order_ids: feed", "order_ids was instrument, is now feed"),
        ("codes:", "framing: binaryfile\ncodes:", "binaryfile: is now the default, not none"),
        ("kind: binary", "kind: binary, byte_order: little", "byte order was big, is now little"),
    ],
)
def test_book_framing_and_encoding_changes(tmp_path, old, new, text):
    (change,) = changes(tmp_path, VENUE, VENUE.replace(old, new))
    assert text in change.text
    assert change.breaks


def test_poe_versions_differ_as_their_documents_do():
    assert sorted(change.text for change in diff(load("poe"), load("poe-v2"))) == [
        "BrokenTrade (B): message removed",
        "CancelOrder: took 21 bytes, now takes 25",
        "EnterOrder: took 34 bytes, now takes 42",
        "OrderAccepted: took 50 bytes, now takes 58",
        "OrderCanceled: took 30 bytes, now takes 34",
        "OrderExecuted: took 38 bytes, now takes 46",
        "RejectReason: codes added: InvalidPrice (P), InvalidQuantity (Q)",
        "canceled_quantity: was u32, is now u64, in OrderCanceled",
        "price: was u32 with 4 decimals, is now u64, in EnterOrder, OrderAccepted, OrderExecuted",
        "quantity: was u32, is now u64, in EnterOrder, CancelOrder, OrderAccepted, OrderExecuted",
    ]


@pytest.mark.parametrize("name", builtin_specs())
def test_a_spec_against_itself_is_empty(run, name):
    assert run("diff", name, name) == (0, "", "")


def test_output_forms(run, tmp_path):
    write(tmp_path, PLAIN, "a.yaml")
    write(tmp_path, PLAIN.replace("Buy", "Bid_"), "b.yaml")
    status, out, _ = run("diff", "a.yaml", "b.yaml", "--json")
    assert status == 1
    assert json.loads(out) == {
        "rule": "code-renamed",
        "severity": "error",
        "text": "Side: codes renamed: Buy to Bid_",
        "subject": "Side",
        "breaks": ["source"],
    }
    out = run("diff", "a.yaml", "b.yaml", "--markdown")[1]
    assert out.startswith("### Breaks source\n\n- Side: codes renamed: Buy to Bid\\_\n")
    write(tmp_path, PLAIN.replace("S: Sell", "S: Sell, T: Short"), "b.yaml")
    assert run("diff", "a.yaml", "b.yaml")[0] == 0
    assert run("diff", "a.yaml")[0] == 2


def test_against_follows_extends_and_includes_into_history(run, tmp_path):
    (tmp_path / "base files").mkdir()
    write(tmp_path, "wirebook: 1\nextends: base files/spec.xml\n", "venue.yaml")
    text = repository('<xi:include href="old.xml"/>' + message('<fieldRef id="40"/>'))
    write(tmp_path, text, "base files/spec.xml")
    old = write(tmp_path, repository(ORDER_FIELDS), "base files/old.xml")
    for words in ("init -q", "add .", "-c user.name=t -c user.email=t@example.com commit -qm 1"):
        subprocess.run(["git", *words.split()], check=True)
    assert run("diff", "venue.yaml", "--against", "HEAD") == (0, "", "")
    old.unlink()
    write(tmp_path, text.replace("old.xml", "new.xml"), "base files/spec.xml")
    write(tmp_path, repository(ORDER_FIELDS.replace("Market", "AtBest")), "base files/new.xml")
    status, out, _ = run("diff", "venue.yaml", "--against", "HEAD")
    assert (status, "codes renamed: Market to AtBest" in out) == (1, True)
    assert "no revision 'nowhere'" in run("diff", "venue.yaml", "--against", "nowhere")[2]
    write(tmp_path, PLAIN, "fresh.yaml")
    assert "fresh.yaml is not in HEAD" in run("diff", "fresh.yaml", "--against", "HEAD")[2]


def test_fix_42_to_44_is_readable(run, shared):
    folder = shared / "data/orchestra"
    status, out, _ = run("diff", folder / "OrchestraFIX42.xml", folder / "OrchestraFIX44.xml")
    assert status == 1
    assert len(out.splitlines()) < 300
    assert "IOIShares: renamed to IOIQty, in IOI" in out
    assert out.count("StandardHeader: optional fields added") == 1


def test_across_languages(shared):
    markdown = load(shared / "specs/order-book-example.md")
    # The Markdown rules out leading zeros only in prose.
    pattern, mapping = (change.text for change in diff(markdown, load("order-book")))
    assert "was int, at least 0, is now int, at least 0, matching 0|[1-9][0-9]*: Size" in pattern
    assert mapping == "Book mapping: added"


@pytest.mark.parametrize(
    ("old", "new", "with_header", "without"),
    [
        ("size: int}", "size: int, note: {type: text, optional: true}}", SAFE, WIRE),
        ("price: decimal, size: int", "size: int, price: decimal", SAFE, WIRE),
        ("size: int", "shares: int", BOTH, SOURCE),
        ("header:", "delimiter: ';', header:", WIRE, WIRE),
        ("truth: [B, S]", "truth: [S, B]", WIRE, WIRE),
    ],
)
def test_delimited_text(tmp_path, old, new, with_header, without):
    for header, expected in (("true", with_header), ("false", without)):
        text = (
            f"wirebook: 1\nencoding: {{kind: delimited, header: {header}}}\nmessages:\n  Row:\n"
            "    fields: {buys: {type: bool, truth: [B, S]}, price: decimal, size: int}\n"
        )
        found = changes(tmp_path, text, text.replace(old, new), "delimited")
        assert found
        assert {part for change in found for part in change.breaks} == expected


@pytest.mark.parametrize(
    ("old", "new", "breaks"),
    [
        ("price: int, size: int", "size: int, price: int", WIRE),
        ("size:", "shares:", SOURCE),
        ("size: int", "size: int, orders: {type: int, optional: true}", SAFE),
        ("size: int", "orders: {type: int, optional: true}, size: int", WIRE),
        ("true", "false", WIRE),
    ],
)
def test_a_json_array_goes_by_position(tmp_path, old, new, breaks):
    group = "{positional: true, fields: {price: int, size: int}}"
    text = f"wirebook: 1\nmessages: {{Depth: {{fields: {{bids: {group}}}}}}}\n"
    (change,) = changes(tmp_path, text, text.replace(old, new), "jsonl")
    assert set(change.breaks) == breaks


def test_keeping_the_spelling_of_text_is_safe():
    new = load("bookmap")
    dialect = replace(new.encoding.dialect, keeps_spelling=False)
    (change,) = diff(replace(new, encoding=replace(new.encoding, dialect=dialect)), new)
    assert set(change.breaks) == SAFE
