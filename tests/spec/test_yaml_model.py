"""What the YAML language means, and the faults that it reports."""

import json
from decimal import Decimal

import pytest

from wirebook.spec import SpecError, builtin_specs, load, subset, with_encoding
from wirebook.spec._flatten import flatten
from wirebook.spec.internal import width
from wirebook.spec.model import Clock, Kind, Presence


def slots(spec, message):
    members = next(each for each in spec.messages if each.name == message).members
    return {slot.name: slot for slot in flatten(members)}


@pytest.mark.parametrize("name", builtin_specs())
def test_built_in_specs_load_without_findings(name):
    spec = load(name)
    assert (spec.name, spec.findings) == (name, ())


def test_itch_sizes_match_the_outside_layouts(shared):
    text = (shared / "data/itch50/layouts.json").read_text()
    layouts = json.loads(text)
    spec = load("itch50")
    sizes = {each.type: sum(map(width, flatten(each.members))) for each in spec.messages}
    assert sizes == {code: each["length"] for code, each in layouts.items()}


def test_types_and_members(loaded):
    spec = loaded("""
        encoding: {kind: binary, byte_order: little, type: u8}
        framing: {length: u16, length_counts_itself: true}
        types:
          Price: {type: i64, scale: 4, min: 0.01}
          MaybePrice: {type: Price, absent: -1}
        codes:
          Flags: {type: u16, bits: {0: Last, 9: Odd}}
          Halt: {type: char, values: {" ": Trading, H: Halted}}
        components: {Quote: {price: Price, size: u24}}
        messages:
          Book:
            type: 0x41
            length: 41
            fields:
              time: {type: u48, unit: us, since: midnight, offset: 1}
              flags: Flags
              bid: {type: Quote, prefixed: true}
              ask: {type: Quote, prefixed: true}
              last: MaybePrice
              gap: reserved(1)
              price_levels: {count: u8, fields: {halt: Halt}}
    """)
    found = slots(spec, "Book")
    assert list(found) == [
        "message_type", "time", "flags", "bid_price", "bid_size", "ask_price", "ask_size", "last",
        "gap", "price_levels",
    ]  # fmt: skip
    head = found["message_type"].member
    assert (head.presence, head.value, spec.messages[0].type) == (Presence.CONSTANT, "65", "65")
    assert found["time"].member.field.type.clock == Clock(1000, "midnight")
    last = found["last"].member.field.type
    assert (last.size, last.scale, last.null, last.minimum) == (8, 4, -1, Decimal("0.01"))
    assert (found["last"].presence, found["gap"].presence) == (Presence.OPTIONAL, Presence.IGNORED)
    assert [[code.value for code in each.codes] for each in spec.code_sets] == [
        ["1", "512"],
        ["", "H"],
    ]
    assert found["price_levels"].member.group.name == "BookPriceLevelsEntry"
    assert [each.name for each in spec.framings][:2] == ["custom", "none"]
    assert spec.framings[0].byte_order == "little"


def test_session_messages_give_way_to_the_spec_s_names(loaded):
    spec = loaded("""
        encoding: {kind: binary, byte_order: little, type: char}
        messages: {Debug: {type: D}}
    """)
    framings = {each.name: each for each in spec.framings}
    debug = framings["soupbintcp"].messages[-1]
    assert (debug.name, debug.members[0].value) == ("SessionDebug", "+")
    assert framings["moldudp64"].packet.header[1].field.type.byte_order == "big"
    assert (spec.framings[0].name, spec.directions) == ("none", ())


def test_a_discriminator_inside_a_component_is_each_message_s_constant(loaded):
    spec = loaded("""
        encoding: {kind: binary, discriminator: kind}
        components: {Head: {size: u16, kind: u16}}
        messages:
          A: {type: 1, fields: {head: Head}}
          B: {type: 2, fields: {head: Head}}
    """)
    assert [slots(spec, name)["kind"].member.value for name in "AB"] == ["1", "2"]


def test_every_fault_comes_once_in_one_run(faults):
    found = faults("""
        encoding: {kind: binary, type: char, byte_order: litle}
        types: {Price: {type: u32, scael: 4}}
        messages:
          Add:
            type: A
            length: 9
            fields:
              price: Prcie
              size: uint32
          Drop: {type: D, length: 3, fields: {id: u8}}
        book:
          messages:
            Add: {event: trade, price: price, quantity: szie}
            Dorp: {event: delete, order: id}
    """)
    assert [(each.location.line, each.text.rpartition("; ")[2]) for each in found] == [
        (2, "did you mean 'little'?"),
        (3, "did you mean 'scale'?"),
        (9, "did you mean 'Price'?"),
        (10, "did you mean 'u32'?"),
        (11, "Drop declares 3 bytes, but its fields take 2"),
        (14, "did you mean 'size'?"),
        (15, "did you mean 'Drop'?"),
    ]


@pytest.mark.parametrize(
    ("fields", "rule"),
    [
        ("a: int", "missing-width"),
        ("a: decimal", "missing-width"),
        ("a: date", "missing-width"),
        ("g: {count: int, fields: {a: u8}}", "missing-width"),
        ("g: {count: digits(2), fields: {a: u8}}", "unsupported"),
        ("g: {count: {type: u8, scale: 1}, fields: {a: u8}}", "unsupported"),
        ("a: {type: u8, scale: 2, also: decimal}", "bad-value"),
        ("a: {type: u8, optional: true}", "optional-without-absent"),
        ("a: text, b: u8", "rest-not-last"),
        ("g: {fields: {a: u8}}, b: u8", "rest-not-last"),
        ("g: {count: u8, fields: {a: text}}", "rest-not-last"),
        ("a: u8, b: {type: u8, offset: 3}", "offset-mismatch"),
        ("a: {type: u8, default: 256}", "bad-constant"),
        ("a: {type: text(2), constant: abc}", "bad-constant"),
        ("a: {type: u8, absent: -1}", "bad-value"),
        ("a: {type: text(2), scale: 2}", "bad-value"),
        ("a: {type: text, prefix: i8}", "bad-value"),
        ("a: {type: u8, min: 2, max: 1}", "bad-value"),
        ("a: {type: u8, since: epoch}", "missing-key"),
        ("message_type: char", "duplicate-member"),
        ("a: {type: u8, rules: {name: r, when: b > 1}}", "unknown-name"),
        ("a: {type: u8, rules: {name: r, when: a >}}", "expression-syntax"),
    ],
)
def test_members_that_do_not_fit_binary(faults, fields, rule):
    head = "encoding: {kind: binary, type: char}\nframing: binaryfile\n"
    found = faults(head + f"messages: {{M: {{type: M, fields: {{{fields}}}}}}}")
    assert [(each.rule, each.location.line) for each in found] == [(rule, 4)]


TYPED = "encoding: {kind: binary, type: u8}\n"
ONE = TYPED + "messages: {A: {type: 1}}\n"


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (TYPED + "messages: {A: {type: 1}, B: {type: 0x01}}", "ambiguous-messages"),
        (TYPED + "messages: {A: {type: 1}, B: {fields: {a: u8}}}", "ambiguous-messages"),
        (TYPED + "messages: {A: {type: 300}}", "bad-constant"),
        (TYPED + "messages: {A: {type: 1, fields: {a: text}}}", "needs-length"),
        (TYPED + "directions: [up]\nmessages: {A: {type: 1, direction: in}}", "dangling-reference"),
        (TYPED + "framing: soupbintcp\nmessages: {A: {type: 1, direction: in}}", "bad-direction"),
        (
            "encoding: binary\nmessages: {A: {fields: {a: u8}}, B: {fields: {b: u8}}}",
            "ambiguous-messages",
        ),
        (
            "encoding: {kind: binary, discriminator: t}\n"
            "messages: {A: {type: 1, fields: {t: u8}}, B: {type: 2, fields: {a: u8, t: u8}}}",
            "bad-discriminator",
        ),
        (ONE + "codes: {C: {type: char, values: {AB: X}}}", "bad-code-value"),
        (ONE + "codes: {C: {type: u8, bits: {8: X}}}", "bad-value"),
        (ONE + "codes: {C: {type: u8, values: {1: X, 01: Y}}}", "duplicate-code"),
        (ONE + "types: {A: B, B: A}", "cycle"),
        (ONE + "components: {C: {c: C}}", "cycle"),
        (ONE + "framing: soupbin", "dangling-reference"),
        (ONE + "framing: {length: i16}", "bad-value"),
        ("messages: {A: {}}\nframing: none", "bad-value"),
        ("title: Nothing", "no-messages"),
    ],
)
def test_faults_of_the_whole(faults, text, rule):
    assert [each.rule for each in faults(text)] == [rule]


def test_extending_yaml(loaded):
    spec = loaded("""
        extends: poe
        types: {Price: i64}
        codes: {Side: {values: {T: SellShort}}}
        messages:
          BrokenTrade: !remove
          EnterOrder:
            fields: {account: {type: text(4), after: side}, quantity: !remove, order_id: u64}
        book:
          messages: {BrokenTrade: !remove , EnterOrder: !remove }
    """)
    found = slots(spec, "EnterOrder")
    assert list(found) == ["message_type", "order_id", "side", "account", "instrument", "price"]
    assert found["price"].member.field.type.scale is None
    assert [code.value for code in found["side"].member.field.code_set.codes] == ["B", "S", "T"]
    assert (spec.name, len(spec.messages), len(spec.sources)) == ("venue", 6, 2)


def test_an_orchestra_file_gets_a_binary_layout(loaded):
    document = builtin_specs()["order-book"].with_suffix(".xml")
    base = load(document)
    sizes = {Kind.INT: "u32", Kind.DECIMAL: "{type: i64, scale: 4}", Kind.TEXT: "text(30)"}
    types = ", ".join(f"{each.name}: {sizes[each.type.kind]}" for each in base.datatypes)
    spec = loaded(f"""
        extends: {document}
        encoding: {{kind: binary, discriminator: MessageType}}
        types: {{{types}}}
        fields: {{Side: char, Size: {{type: u16, absent: 0}}}}
        messages: {{Trade: !remove , AddOrder: {{type: Z, fields: {{spare: reserved(2)}}}}}}
    """)
    found = slots(spec, "AddOrder")
    side = found["Side"].member.field
    assert (side.type.size, side.code_set.type.size, len(side.code_set.codes)) == (1, 1, 2)
    assert found["Price"].member.field.type.scale == 4
    assert found["Size"].presence is Presence.OPTIONAL
    assert (found["MessageType"].member.value, list(found)[-1]) == ("Z", "spare")
    assert len(spec.messages) == 5


def test_the_discriminator_is_inferred_only_where_that_is_plain(loaded):
    document = load(builtin_specs()["order-book"].with_suffix(".xml"))
    assert (document.encoding.kind, document.encoding.discriminator) == ("jsonl", "MessageType")
    lone = loaded("""
        codes: {OrdType: {type: char, values: {D: PreviouslyQuoted}}}
        messages: {NewOrder: {type: D, fields: {kind: OrdType}}}
    """)
    assert slots(lone, "NewOrder")["kind"].presence is Presence.REQUIRED
    untyped = loaded("messages: {Ping: , Pong: }")
    assert slots(untyped, "Pong")["MsgType"].member.value == "Pong"


def test_another_encoding():
    lines = with_encoding(load("poe"), "jsonl")
    assert (lines.encoding.kind, lines.framings) == ("jsonl", ())
    with pytest.raises(SpecError, match="missing-width"):
        with_encoding(load("order-book"), "binary")
    with pytest.raises(SpecError, match="did you mean 'msgpack'"):
        load("poe", encoding="messagepack")


def test_a_subset_keeps_what_its_messages_need():
    spec = subset(load("ore"), ["OrderDelete"])
    assert [each.name for each in spec.messages] == ["Version", "Header", "Time", "OrderDelete"]
    assert [each.message for each in spec.book.messages] == ["Header", "Time", "OrderDelete"]
    assert [each.name for each in spec.code_sets] == ["Batch"]
    assert {each.name for each in spec.datatypes} == {"Tick", "OrderId"}
    assert [each.name for each in load("itch50", messages=["D"]).messages] == ["OrderDelete"]
    with pytest.raises(SpecError, match="did you mean 'AddOrder'"):
        load("itch50", messages=["AddOrdr"])


@pytest.mark.parametrize(("lengths", "count"), [((5, 2), 0), ((6, 3), 0), ((6, 2), 1)])
def test_declared_sizes_count_the_frame_s_length_everywhere_or_nowhere(faults, lengths, count):
    first = f"{{type: u32, offset: {lengths[0] - 4}}}"
    found = faults(f"""
        encoding: {{kind: binary, type: u8}}
        framing: {{length: u8, length_counts_itself: true}}
        messages:
          A: {{type: 1, length: {lengths[0]}, fields: {{a: {first}}}}}
          B: {{type: 2, length: {lengths[1]}, fields: {{b: u8}}}}
    """)
    assert [each.rule for each in found] == ["length-mismatch"] * count
