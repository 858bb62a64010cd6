"""What a reader passes over, or cannot hold, leaves a trace."""

import gzip
import logging

import msgpack
import pytest

from tests.capture.writing import pcap, udp
from tests.cli import wirebook
from tests.paths import EXAMPLES, ROOT
from wirebook import tables
from wirebook.book import AnomalyError, Books, events, replay, updates
from wirebook.emit import load_format
from wirebook.formats import bookmap, itch50, order_book, ore, poe, quanthouse_mbl
from wirebook.orders import ledger
from wirebook.spec import load, subset

FAULTS = ROOT / "tests/formats/faults"
DAY = (EXAMPLES / "day.itch").read_bytes()
STRANGER = b"\x00\x03zzz"
MBL = (FAULTS / "2024-01-02_4_MBL.csv").read_bytes()
ORE_OPENING = [[1, 1, 1], [{"symbol": "A", "price_tick": 1}], [0, 1]]

pytestmark = pytest.mark.usefixtures("either_path")


def packed(*values):
    return b"".join(map(msgpack.packb, values))


def ore_bid(price, batch):
    return [1, 0, 0, 0, batch, 0, price, price, 1, True]


@pytest.mark.parametrize(
    ("format", "data", "type"),
    [
        (itch50, STRANGER + DAY + STRANGER, "z"),
        (ore, packed(*ORE_OPENING, [99], ore_bid(1, 0), [99]), "99"),
        (order_book, b'{"MessageType": "Z"}\n' * 2, "Z"),
        (bookmap, b"!BOOKMAP_FORMAT_V1\n" + b"Z,20180817,132604,0.1\n" * 2, "Z"),
    ],
    ids=["binary", "msgpack", "jsonl", "delimited"],
)
def test_a_message_of_an_unknown_type_is_an_anomaly(format, data, type):
    books = replay(format, data)
    assert books.anomalies == {"unknown_message": 2}
    assert books.first_anomalies[0].text == f"the spec has no message type '{type}'"
    with pytest.raises(AnomalyError, match="unknown_message"):
        replay(format, data, strict=True)


def test_it_has_its_place_and_changes_no_book():
    books, clean = replay(itch50, DAY + STRANGER), replay(itch50, DAY)
    [anomaly] = books.first_anomalies
    assert (anomaly.index, anomaly.place) == (len(list(itch50.read(DAY))), len(DAY))
    assert (books.to_dict()["books"], clean.anomalies) == (clean.to_dict()["books"], {})
    assert replay(itch50, DAY + STRANGER, limit=anomaly.index).anomalies == {}
    assert wirebook("book", "-", "-f", "itch50", "--strict", stdin=DAY + STRANGER).status == 1


def test_it_neither_ends_an_update_nor_is_one():
    data = packed(*ORE_OPENING, [99], ore_bid(1, 1), [99], ore_bid(2, 2), [99])
    seen = [(update.index, len(update.books["A"].bids)) for update in updates(ore, data)]
    assert seen == [(1, 0), (6, 2)]
    assert replay(ore, data).anomalies == {"unknown_message": 3}


def test_ledgers_tables_and_single_messages_count_it_too():
    session = (EXAMPLES / "session.poe").read_bytes()
    assert ledger(poe, b"\x00\x02Sz" + session).anomalies == {"unknown_message": 1}
    stream = tables.trades(itch50, DAY + STRANGER)
    stream.read_all()
    books = Books(itch50)
    assert books.apply(*itch50.read(STRANGER)) == []
    assert stream.anomalies == books.anomalies == {"unknown_message": 1}


def test_so_does_a_table_of_messages():
    stream = tables.messages(itch50, DAY + STRANGER)
    stream.read_all()
    assert stream.anomalies == {"unknown_message": 1}


def test_a_spec_may_cover_only_part_of_a_feed(package_from, tmp_path):
    text = "wirebook: 2\nextends: itch50\npartial: true\n"
    books = replay(package_from(text), DAY + STRANGER, strict=True)
    assert (books.anomalies, books.notices) == ({}, {"unknown-message": 1})
    (tmp_path / "part.yaml").write_text(text)
    changes = wirebook("diff", "itch50", tmp_path / "part.yaml").out
    assert "unknown messages are no longer an anomaly" in changes


def test_a_package_of_chosen_messages_covers_only_part(tmp_path):
    folder = tmp_path / "adds"
    assert wirebook("generate", "itch50", "--messages", "AddOrder", "-o", folder).status == 0
    books = replay(load_format(folder), DAY)
    assert books.anomalies.keys() <= {"crossed"}
    assert "unknown-message" in books.notices
    whole = load("itch50")
    assert not subset(whole, [message.name for message in whole.messages]).partial


def test_a_replay_keeps_the_readers_notices_and_still_hands_them_on():
    data = b"My export\n" + MBL.replace(b"LayerId", b"Remark")
    heard = []
    books = replay(quanthouse_mbl, data, on_notice=heard.append)
    assert (
        books.notices == replay(quanthouse_mbl, data).notices == {"title": 1, "unknown-column": 1}
    )
    assert books.first_notices == heard
    assert "unknown-column" in repr(books)
    assert ledger(bookmap, b"My export\nF,20180817,132604,0.1,1\n").notices == {"title": 1}


@pytest.mark.parametrize("read", [replay, events, tables.bbo, tables.messages])
def test_notices_are_logged_only_if_nobody_listens(read, caplog):
    with caplog.at_level(logging.WARNING, "wirebook"):
        list(read(quanthouse_mbl, b"Mine\n" + MBL, on_notice=id))
        list(read(quanthouse_mbl, b"My 100% export\n" + MBL))
    [logged] = caplog.messages
    assert logged.endswith("is taken for a title: 'My 100% export' [title]")


def test_an_update_that_was_open_at_a_fault_is_pending():
    result = wirebook("book", FAULTS / "batch-cut.bin", "-f", FAULTS / "batch.yaml", "--json")
    a, b = result.json[0]["books"]
    assert (result.status, a["bids"], a["pending"], a["complete"]) == (1, [], True, False)
    assert (b["bids"][0]["price"], "pending" in b) == ("7", False)


def test_so_is_one_at_the_end_of_a_cut_archive():
    data = gzip.compress(packed(*ORE_OPENING, ore_bid(1, 0), ore_bid(2, 1)))
    with pytest.raises(ValueError, match="gzip|compress") as caught:
        replay(ore, data[:-4])
    assert (len(caught.value.books["A"].bids), caught.value.books["A"].pending) == (2, True)


def test_a_messagepack_map_may_not_have_a_key_twice():
    entry = b"\x83" + packed("symbol", "A", "price_tick", 100, "price_tick", 1)
    with pytest.raises(ore.DecodeError, match="'price_tick' twice"):
        replay(ore, packed([1, 1, 1]) + b"\x91" + entry)


def test_a_row_that_a_stray_line_ending_joins_to_a_comment_is_reported():
    data = b"!BOOKMAP_FORMAT_V1\n# mine\rS,20180817,132604,0.1,1,ES,1,1.0,2\n"
    [notice] = replay(bookmap, data).first_notices
    assert (notice.rule, notice.place, notice.text[:11]) == ("line-ending", 2, "'S,20180817")


def test_every_unknown_column_is_named_or_counted():
    header = MBL.splitlines()[0] + b"".join(b",x%d" % n for n in range(13))
    [notice] = replay(quanthouse_mbl, header).first_notices
    assert notice.text.endswith("'x9', or 3 more")


def test_a_number_of_101_digits_is_refused_by_the_limit():
    result = wirebook("decode", FAULTS / "dec101.csv", "-f", EXAMPLES / "venue-csv.yaml")
    assert (result.status, "at most 100 digits" in result.err) == (1, True)


@pytest.mark.parametrize("number", ["1" * 101, "0." + "1" * 300, "1e5000"])
@pytest.mark.parametrize(
    ("encoding", "type", "spell"),
    [
        ("delimited", "decimal", lambda number: f"n\n{number}\n".encode()),
        ("delimited", "int", lambda number: f"n\n{number}\n".encode()),
        ("jsonl", "int", lambda number: f'{{"n": "{number}"}}'.encode()),
        ("jsonl", "decimal", lambda number: f'{{"n": {number}{"e0" * number.isdigit()}}}'.encode()),
        ("msgpack", "decimal", lambda number: packed([number])),
    ],
)
def test_each_encoding_names_the_limit_on_digits(package_from, encoding, type, spell, number):
    spec = f"wirebook: 2\nencoding: {encoding}\nmessages: {{M: {{fields: {{n: {type}}}}}}}"
    format = package_from(spec)
    with pytest.raises(format.DecodeError, match="at most 100 digits"):
        format.decode(spell(number))


@pytest.mark.parametrize("type", ["int", "decimal"])
def test_so_does_fix(package_from, type):
    fields = f"{{n: {{type: {type}, id: 1}}}}"
    format = package_from(
        f"wirebook: 2\nencoding: tagvalue\nmessages: {{M: {{type: M, fields: {fields}}}}}"
    )
    [fault] = format.validate(b"35=M\x011=" + b"1" * 300 + b"\x01")
    assert "at most 100 digits" in fault.text


def test_a_skipped_record_leaves_books_stale_until_their_next_snapshot():
    rows = [
        "exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount",
        "x,A,1,1,true,bid,10,1",
        "x,A,2,2,false,bid,10,?",
        "x,B,3,3,true,bid,20,1",
    ]
    books = replay(load_format("tardis-l2"), "\n".join(rows).encode(), on_error=lambda _: None)
    assert (books["A"].state, books.anomalies) == ("stale", {"sequence_gap": 1})
    assert books.first_anomalies[0].place == 3
    assert books["B"].state == "live"


@pytest.mark.parametrize("kinds", ["xxxA", "xAx", "AxxxAx", "AAxx"])
def test_each_skipped_message_is_reported_at_its_own_index_and_offset(kinds):
    add = (EXAMPLES / "acme.bin").read_bytes()[:38]
    frames = [add if kind == "A" else b"\x02\x00C\x00" for kind in kinds]
    found = events(load_format(EXAMPLES / "acme.yaml"), b"".join(frames), on_error=lambda _: None)
    assert [(event.kind, event.index, event.place) for event in found] == [
        ("add" if kind == "A" else "gap", index, len(b"".join(frames[:index])))
        for index, kind in enumerate(kinds)
    ]


def test_a_skipped_message_of_a_capture_leaves_books_stale():
    add = DAY[DAY.index(b"\x00\x24A") :][:38]
    packet = b"SESSION   " + (1).to_bytes(8) + b"\x00\x02" + add + b"\x00\x02D\x00"
    books = replay(itch50, pcap([udp(packet)]), on_error=lambda _: None)
    assert books["AAPL"].state == "stale"
