"""The book section: merging `common`, sides, types, and lenient overlays."""

import pytest

from wirebook.spec import load
from wirebook.spec._score import unparse
from wirebook.spec.mapping import Emit, all_steps

VENUE = """
encoding: {kind: binary, type: char}
codes:
  Side: {type: char, values: {B: Buy, S: Sell}}
  Flags: {type: u8, bits: {0: Last}}
messages:
  M:
    type: M
    fields:
      {id: u32, side: Side, mark: char, flags: Flags, price: {type: u32, scale: 2}, size: u32,
       rows: {count: u8, fields: {depth: u8}}}
"""


def events(spec, message):
    mapping = next(each for each in spec.book.messages if each.message == message)
    return [
        {"event": step.event}
        | {name: unparse(value) for name, value in (*step.arguments, *step.keys)}
        | ({"when": unparse(step.when)} if step.when else {})
        for step in all_steps(mapping.steps)
        if isinstance(step, Emit)
    ]


def test_common_reaches_only_events_and_messages_that_can_take_it():
    ore = load("ore")
    times = {"time": "$base + receive", "venue_time": "$base + receive - vendor_offset"}
    assert events(ore, "OrderDelete") == [
        {"event": "delete", "order": "id", "instrument": "imnt_id", **times}
    ]
    assert events(ore, "LevelSet")[0]["side"] == "{bid: is_bid == true, ask: is_bid == false}"
    assert "side" not in events(ore, "OffBookTrade")[0]
    assert events(ore, "Header")[0]["price_tick"] == "[price_tick, 1]"
    assert "instrument" not in events(load("itch50"), "OrderDelete")[0]
    assert load("order-book").book.keys == ("id_source", "venue")


@pytest.mark.parametrize(
    ("side", "expected"),
    [
        ("side", '{bid: side == "B", ask: side == "S"}'),
        ("ask", "{bid: false, ask: true}"),
        ("flags.Last", "{bid: flags.Last, ask: !flags.Last}"),
        ("{bid: mark == 1, ask: mark == ' '}", '{bid: mark == "1", ask: mark == ""}'),
    ],
)
def test_sides(loaded, side, expected):
    spec = loaded(VENUE + f"book: {{messages: {{M: {{event: top, side: {side}}}}}}}")
    assert events(spec, "M") == [{"event": "top", "side": expected}]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("{event: delete}", "needs 'order'"),
        ("{event: delete, order: price}", "price is a decimal"),
        ("{event: delete, order: id, depth: 1}", "takes no depth"),
        ("{event: crop, depth: [id, mark]}", "mixes"),
        ("{event: delete, order: $index}", "nothing sets $index"),
        ("{event: delete, order: depth}", "no field 'depth'"),
        ("{event: top, side: mark}", "is no side"),
        ("{event: clear, when: size}", "expected a boolean"),
        ("{event: clear, when: side = ^Buy}", "write =="),
        ("{event: clear, when: side == ^Bye}", "did you mean 'Buy'"),
        ("{event: clear, when: flags.Lats}", "did you mean 'Last'"),
        ("{event: clear, when: mark > size}", "cannot be ordered"),
        ("{event: clear, when: size +}", "column 7"),
        ("{event: clear, time: size}", "no unit"),
        ("{event: cleer}", "did you mean 'clear'"),
        ("{each: row, do: {event: clear}}", "did you mean 'rows'"),
        ("[{event: crop, depth: $p}, {remember: p, value: price}]", "$p is a decimal"),
        ("[{event: crop, depth: $p}, {remember: p, value: mark}]", "$p is text"),
        ("[{remember: p, value: size}, {remember: p, value: mark}]", "text and to a number"),
    ],
)
def test_faulty_steps(faults, step, words):
    [finding] = faults(VENUE + f"book: {{messages: {{M: {step}}}}}")
    assert words in finding.text
    assert finding.location.line == 12


def test_a_misspelt_name_in_common_is_not_dropped_silently(faults):
    [finding] = faults(VENUE + "book: {common: {instrument: idd}, messages: {M: {event: clear}}}")
    assert "did you mean 'id'" in finding.text


def test_a_lenient_overlay_keeps_what_the_base_has(written):
    base = written(VENUE, "base.yaml")
    overlay = written("""
        book:
          lenient: true
          common: {instrument: [symbol, id], layer: board}
          messages:
            Missing: {event: clear}
            M:
              - {event: trade, price: price, quantity: size, trade: match}
              - {event: delete, order: reference}
              - {event: clear, when: side == ^Cross}
              - {event: clear, when: "reset == 1 or side in {^Buy, ^Cross}"}
              - {each: [entries, rows], do: {event: crop, depth: depth}}
    """)
    for reference in (base, load(base)):
        spec = load(overlay, references=[reference])
        assert spec.name == "base"
        assert events(spec, "M") == [
            {"event": "trade", "price": "price", "quantity": "size", "instrument": "id"},
            {"event": "clear", "instrument": "id", "when": 'side in {"B"}'},
            {"event": "crop", "depth": "depth", "instrument": "id"},
        ]


def test_an_overlay_can_be_extended_and_listed(written):
    base = written(VENUE, "base.yaml")
    written("book: {lenient: true, messages: {M: {event: clear}}}", "overlay.yaml")
    on_reference = written("extends: overlay.yaml\nbook: {own_orders: true}", "one.yaml")
    in_list = written("extends: [base.yaml, one.yaml, overlay.yaml]", "two.yaml")
    for spec in (load(on_reference, references=[base]), load(in_list)):
        assert (events(spec, "M"), spec.book.own_orders) == ([{"event": "clear"}], True)
