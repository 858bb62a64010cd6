"""Sequences, snapshots, checks and channels, as the events that the engine gets."""

from wirebook.runtime.protocols import layout_of

SECOND = 10**9
KEEPS, LOSES = "keeps_place", "loses_place"  # the names of the two highest flags, on any event


def test_a_sequence_may_be_written_as_digits(numbered):
    level = {"kind": "add_to_level", "instrument": 0, "side": "bid", "quantity": 0, "time": SECOND}
    assert numbered.events(["diff", "A", "7", 9, 1, [[5], [6]]]) == [
        {"kind": "sequence", "instrument": 0, "scope": "instrument", "order": 7, "ref": 9}
        | {"price": 6, "time": SECOND},
        level | {"price": 5, "flags": (KEEPS,)},
        level | {"price": 6, "flags": (KEEPS,)},
    ]
    assert "the first of sequence is not a number" in numbered.fault(["diff", "A", "x", 9, 1, []])


def test_a_loop_does_not_keep_the_last_message_s_book_or_time(numbered):
    rows = [["diff", name, "1", 1, at, [[5], [6]]] for name, at in (("A", 1), ("B", 2))]
    levels = [event for event in numbered.events(*rows) if event["kind"] == "add_to_level"]
    assert [(e["instrument"], e["time"]) for e in levels] == [(0, SECOND)] * 2 + [
        (1, 2 * SECOND)
    ] * 2


def test_a_channel_is_named_when_it_changes(numbered):
    rows = [["beat", 1, "S", "T"], ["beat", 2, "S", "T"], ["reset", 3], ["sum", "A", "-5"]]
    assert numbered.events(*rows) == [
        {"kind": "channel", "order": "S / T"},
        {"kind": "sequence", "scope": "channel", "order": 1},
        {"kind": "sequence", "scope": "channel", "order": 2},
        {"kind": "channel", "order": 3},
        {"kind": "clear_channel", "flags": ("refresh",)},
        {"kind": "channel"},
        {"kind": "checksum", "instrument": 0, "ref": 2**64 - 5},
    ]


def test_the_parts_of_a_snapshot(numbered):
    first, last = numbered.events(["whole", "A", 4, True, False], ["whole", "A", 4, False, True])
    snapshot = {"kind": "snapshot", "instrument": 0, "scope": "channel", "order": 5, "ref": 4}
    assert first == snapshot | {"flags": ("not_resting", KEEPS)}
    assert last == snapshot | {"flags": (LOSES,)}


def test_a_stated_top_has_its_ask_in_front(numbered):
    common = {"instrument": 0, "price_scale": 2, "time": SECOND}
    assert numbered.events(["top", "A", 1, "1.10", "1.20"]) == [
        common | {"kind": "expect", "price": 120},
        common | {"kind": "check_top", "price": 110, "order": SECOND},
    ]


def test_ids_for_each_side_need_the_side(numbered):
    kept, lost, bad = numbered.events(
        *[["move", "A", side, side is True] for side in (True, False, None)]
    )
    assert (kept["side"], kept["flags"], lost["side"], lost["flags"]) == (
        "bid",
        (KEEPS,),
        "ask",
        (LOSES,),
    )
    assert bad == {"kind": "bad", "order": "Move: modify has no side"}


def test_the_layout_has_the_whole_recipe(numbered):
    assert layout_of(numbered.format).book.checksum == {
        "depth": 10, "first": "bid", "alternate": False, "separator": "", "numbers": "digits",
        "negative_asks": False,
    }  # fmt: skip
