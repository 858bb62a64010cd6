"""Choosing messages by instrument and time. The data is synthetic."""

import json

import pytest

from tests.native import bulk_paths
from tests.native.test_bulk_faults import MANY, add_order, itch, python_reads
from tests.paths import EXAMPLES
from tests.venues.test_pitch import add, capture, message
from wirebook.book import events
from wirebook.feed import Feed, Input, detect
from wirebook.formats import cboe_pitch, itch50, lobster, tardis_l2
from wirebook.search import search


def chosen(format, data, **filters):
    """Their positions, on which both paths and `search` agree. No two messages may be alike."""
    everything = bulk_paths.decoded(format, data, pure=False)[0]
    lines = bulk_paths.decoded(format, data, pure=False, filters=filters)[0]
    assert bulk_paths.decoded(format, data, pure=True, filters=filters)[0] == lines
    hits = search(Feed(format, data, on_notice=id), **filters)
    assert [json.dumps(format.to_dict(hit.message)) for hit in hits] == lines
    return [everything.index(line) for line in lines]


@pytest.mark.parametrize("file", ["day.pcap", "bookmap-orders.txt", "order-book.jsonl"])
def test_every_message_with_an_event_of_the_instrument_is_chosen(file):
    format, _ = detect(Input(EXAMPLES / file))
    found = list(events(format, EXAMPLES / file))
    for name in {event.instrument for event in found} - {None}:
        own = {event.index for event in found if event.instrument == name}
        others = {event.index for event in found if event.instrument not in (name, None)} - own
        kept = set(chosen(format, EXAMPLES / file, instruments=[name]))
        assert own <= kept
        assert others.isdisjoint(kept)


def test_ids_alone_show_an_instrument():
    messages = [
        add(1),
        add(2, symbol=b"BBB   "),
        message(0x23, "IQIQ", 0, 1, 40, 71),  # an execution of each
        message(0x23, "IQIQ", 0, 2, 40, 72),
        message(0x2C, "IQ", 0, 72),  # a break of each
        message(0x2C, "IQ", 0, 71),
        message(0x29, "IQ", 0, 1),  # a delete, whose id is then used again
        add(1, symbol=b"BBB   "),
        message(0x29, "IQ", 5, 1),
    ]
    clears = [(2, message(0x97, "I", 2)), (1, message(0x97, "I", 1))]
    data = capture(*((1, each) for each in messages), *clears)
    assert chosen(cboe_pitch, data, instruments=["AAA"]) == [0, 2, 5, 6, 10]
    assert chosen(cboe_pitch, data, instruments=["BBB"]) == [1, 3, 4, 7, 8, 10]


def test_each_unit_has_its_own_clock():
    seconds = [(unit, message(0x20, "I", 100 * unit)) for unit in (1, 2)]
    data = capture(*seconds, (1, add(1)), (2, add(2)), (1, add(3)))
    assert chosen(cboe_pitch, data, start="00:03") == [3]


LISTINGS = """
wirebook: 2
name: listings
encoding: {kind: jsonl, discriminator: kind}
messages:
  Listing: {type: L, fields: {kind: text, id: u8, symbol: text}}
  Beat: {type: B, fields: {kind: text, id: u8, count: u8}}
book:
  common: {instrument: id}
  messages: {Listing: {event: define, symbol: symbol}}
"""


def test_an_id_that_passes_to_another_name(package_from):
    format = package_from(LISTINGS)
    data = b"""{"kind": "L", "id": 1, "symbol": "OLD"}
        {"kind": "B", "id": 1, "count": 1}
        {"kind": "L", "id": 1, "symbol": "NEW"}
        {"kind": "B", "id": 1, "count": 2}
    """
    assert chosen(format, data, instruments=["OLD"]) == [0, 1]
    assert chosen(format, data, instruments=["NEW"]) == [2, 3]
    assert chosen(format, data, instruments=["1"]) == [0, 1, 2, 3]


def test_a_row_that_ends_the_update_before_is_judged_by_itself():
    rows = [f"x,{symbol},{n},{n},false,bid,{n},1\n" for n, symbol in enumerate("ABAB", 1)]
    data = "exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\n"
    data = (data + "".join(rows)).encode()
    assert chosen(tardis_l2, data, instruments=["A"]) == [0, 2]
    assert chosen(tardis_l2, data, start=2000, end=4000) == [1, 2]


def test_the_file_name_gives_the_instrument_and_the_day(tmp_path):
    path = tmp_path / "ACME_2024-01-02_34200000_57600000_message_1.csv"
    path.write_text("34200.5,1,1,100,1000000,1\n34260.5,3,1,100,1000000,1\n")
    assert chosen(lobster, path, instruments=["ACME"]) == [0, 1]
    assert chosen(lobster, path, start="2024-01-02T14:31Z") == [1]


@pytest.mark.parametrize(("name", "count"), [("ACME", MANY), ("OTHER", 0)])
def test_no_message_becomes_an_object(name, count):
    data, filters = itch(*map(add_order, range(MANY))), {"instruments": [name], "end": "10:00"}
    with python_reads() as calls:
        lines, _ = bulk_paths.decoded(itch50, data, pure=False, filters=filters)
    assert (len(lines), calls) == (count, [])
