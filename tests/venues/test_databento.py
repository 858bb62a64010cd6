"""Databento's two encodings. The vendor's own library writes the synthetic files."""

import csv
import gzip
import io
from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import databento_dbn as dbn
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.cli import wirebook
from tests.venues.books import levels, queue, tape
from wirebook.book import replay, updates
from wirebook.feed import Input
from wirebook.formats import databento_csv, databento_dbn
from wirebook.runtime.protocols import layout_of

NOON = 1_704_196_800 * 10**9  # of 2024-01-02
LAST, TOP, SNAPSHOT, BAD_BOOK = 128, 64, 32, 4


def metadata(schema=dbn.Schema.MBO, version=3, ts_out=False, **ids):
    """`ids` gives each symbol's id on 2024-01-02, and then on each later day."""
    mappings = [
        SimpleNamespace(
            raw_symbol=symbol,
            intervals=[
                SimpleNamespace(
                    start_date=date(2024, 1, d), end_date=date(2024, 1, d + 1), symbol=id
                )
                for d, id in enumerate(days.split(), 2)
            ],
        )
        for symbol, days in (ids or {"ESH4": "7"}).items()
    ]
    kinds = dbn.SType.RAW_SYMBOL, dbn.SType.INSTRUMENT_ID
    options = {"mappings": mappings, "version": version, "ts_out": ts_out}
    return dbn.Metadata("GLBX.MDP3", NOON, *kinds, schema, list(ids), **options).encode()


def nanos(price):
    return dbn.UNDEF_PRICE if price is None else int(Decimal(str(price)) * 10**9)


def mbo(action, side="N", price=None, size=0, order=0, flags=LAST, id=7, publisher=1, **more):
    values = order, nanos(price), size, dbn.Action(action), dbn.Side(side), NOON + 1, flags
    return bytes(dbn.MBOMsg(publisher, id, NOON, *values, **more))


def mbp10(action, price, *rows):
    pairs = [dbn.BidAskPair(nanos(bid), nanos(ask), 5, 6, 1, 2) for bid, ask in rows]
    pairs += [dbn.BidAskPair()] * (10 - len(pairs))
    values = nanos(price), 3, dbn.Action(action), dbn.Side.ASK, 0, NOON + 1, LAST
    return bytes(dbn.MBP10Msg(1, 7, NOON, *values, levels=pairs))


def as_csv(data, **options):
    file = io.BytesIO()
    transcoder = dbn.Transcoder(file, dbn.Encoding.CSV, dbn.Compression.NONE, **options)
    transcoder.write(data)
    transcoder.flush()
    return file.getvalue()


@pytest.fixture(params=["dbn", "pretty", "raw", "pretty-prices", "pretty-times"])
def books_of(request):
    """Replays DBN bytes as they are, or as the CSV that the vendor makes of them."""
    if request.param == "dbn":
        return lambda data: replay(databento_dbn, data)
    pretty_px = request.param in ("pretty", "pretty-prices")
    pretty_ts = request.param in ("pretty", "pretty-times")
    options = {"pretty_px": pretty_px, "pretty_ts": pretty_ts, "map_symbols": True}
    return lambda data: replay(databento_csv, as_csv(data, **options))


def test_orders_make_a_book(books_of, either_path):
    records = [
        mbo("R", flags=SNAPSHOT),
        *(mbo("A", "B", "4800.25", 10, order, SNAPSHOT) for order in (1, 2, 3)),
        mbo("A", "A", 4801, 10, 4, SNAPSHOT | LAST),
        mbo("M", "B", "4800.25", 11, 1),
        mbo("M", "B", "4800.25", 9, 2),
        mbo("T", "A", "4800.25", 4, flags=0),
        mbo("F", "B", "4800.25", 4, 2, flags=0),
        mbo("C", "B", "4800.25", 4, 2),
    ]
    books = books_of(metadata() + b"".join(records))
    book = books["ESH4"]
    assert levels(book) == ([("4800.25", 26)], [("4801", 10)])
    assert queue(book.bids) == [(2, 5), (3, 10), (1, 11)]
    assert (tape(book), book.last_trade.side) == ([("4800.25", 4)], "bid")
    assert (book.state, books.time, books.anomalies) == ("live", NOON + 1, {})


def test_ten_levels_replace_the_book(books_of, either_path):
    records = mbp10("A", 10, (10, 11), (9, 12), (8, 13)), mbp10("T", 10, (9, 11), (8, None))
    book = books_of(metadata(dbn.Schema.MBP_10) + b"".join(records))["ESH4"]
    assert levels(book) == ([("9", 5), ("8", 5)], [("11", 6)])
    assert (book.asks[0].orders, tape(book), book.state) == (2, [("10", 3)], "live")


def test_one_level_and_trades(books_of):
    values = nanos(-1.5), 3, dbn.Action.TRADE, dbn.Side.NONE, 0, NOON
    quote = dbn.MBP1Msg(
        1, 7, NOON, *values, levels=dbn.BidAskPair(nanos(-2), nanos(-1), 5, 6, 1, 1)
    )
    book = books_of(metadata(dbn.Schema.MBP_1) + bytes(quote))["ESH4"]
    assert (levels(book), tape(book)) == (([("-2", 5)], [("-1", 6)]), [("-1.5", 3)])
    trade = dbn.TradeMsg(1, 7, NOON, *values)
    assert tape(books_of(metadata(dbn.Schema.TRADES) + bytes(trade))["ESH4"]) == [("-1.5", 3)]


def quote(schema, flags=LAST):
    """A record of that schema with a bid of 5 at 9, an ask of 6 at 11, and a trade of 3 at 10."""
    start = int(dbn.RType.from_schema(schema).value), 1, 7, NOON, nanos(10), 3
    prices, end = (nanos(9), nanos(11), 5, 6), (dbn.Side.ASK, NOON + 1, flags)
    if schema in (dbn.Schema.BBO_1S, dbn.Schema.BBO_1M):
        return bytes(dbn.BBOMsg(*start, *end, levels=dbn.BidAskPair(*prices, 1, 2)))
    best = dbn.ConsolidatedBidAskPair(*prices, 20, 21)
    if schema in (dbn.Schema.CBBO_1S, dbn.Schema.CBBO_1M):
        return bytes(dbn.CBBOMsg(*start, *end, levels=best))
    return bytes(dbn.CMBP1Msg(*start, dbn.Action.TRADE, *end, levels=best))


@pytest.mark.parametrize("name", ["bbo-1s", "bbo-1m", "cbbo-1s", "cbbo-1m", "cmbp-1", "tcbbo"])
def test_quotes_replace_the_book_and_only_events_make_trades(books_of, name):
    schema = dbn.Schema.from_str(name)
    books = books_of(metadata(schema) + quote(schema))
    book = books["ESH4"]
    assert (levels(book), book.state, books.time) == (([("9", 5)], [("11", 6)]), "live", NOON + 1)
    assert tape(book) == ([] if name[-1] in "sm" else [("10", 3)])


def test_a_quote_that_may_be_bad_is_stale_until_the_next(books_of):
    schema = dbn.Schema.CMBP_1
    data = metadata(schema) + quote(schema, LAST | BAD_BOOK)
    assert books_of(data)["ESH4"].state == "stale"
    assert books_of(data + quote(schema))["ESH4"].state == "live"


def test_each_publisher_has_its_own_book_and_a_top_of_book_record_replaces_a_side():
    records = [
        mbo("A", "B", 10, 1, flags=TOP | LAST),
        mbo("A", "A", 11, 1, flags=TOP | LAST),
        mbo("A", "B", 20, 2, 5, publisher=2),
        mbo("A", "B", 9, 3, flags=TOP | LAST),
        mbo("A", "A", None, 0, flags=TOP | LAST),
    ]
    books = replay(databento_dbn, metadata() + b"".join(records))
    assert [levels(book) for book in books.values()] == [([("9", 3)], []), ([("20", 2)], [])]


def test_a_book_is_incomplete_until_it_is_cleared_and_stale_after_a_loss():
    add = mbo("A", "B", 10, 1, 1)
    other = mbo("R", id=8)
    records = [other, add, mbo("R"), add, mbo("N", flags=BAD_BOOK | LAST), mbo("R")]
    data = metadata(ESH4="7", ESM4="8") + b"".join(records)
    states = [(u.books["ESH4"].state, u.books["ESM4"].state) for u in updates(databento_dbn, data)]
    assert [own for own, _ in states[-5:]] == ["incomplete", "live", "live", "stale", "live"]
    assert {others for _, others in states[-5:]} == {"live"}


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("ts_out", [False, True])
def test_every_version_is_read_and_written_back(either_path, version, ts_out):
    data = metadata(version=version, ts_out=ts_out, ESH4="7", ESM4="8")
    data += mbo("A", "B", 10, 1, 1, id=8, **({"ts_out": NOON + 2} if ts_out else {}))
    header, record = databento_dbn.read(io.BytesIO(data))
    assert (header.version, record.ts_out) == (version, NOON + 2 if ts_out else None)
    assert levels(replay(databento_dbn, data)["ESM4"]) == ([("10", 1)], [])
    databento_dbn.write(file := io.BytesIO(), [header, record])
    assert file.getvalue() == data


def test_an_id_that_means_two_symbols_in_one_file_gets_neither_name():
    records = b"".join(mbo("A", "B", 10, 1, 1, id=id) for id in (1, 2, 3))
    data = metadata(AAPL="1 2", MSFT="2 4", ZM="3 3") + records
    names = {str(book.id): book.name for book in replay(databento_dbn, data).values()}
    assert names == {"1": "AAPL", "2": "2", "3": "ZM", "4": "MSFT"}


def test_no_other_record_stops_a_file_or_fails_validation(either_path):
    named = dbn.SType.RAW_SYMBOL, "NQ.FUT", dbn.SType.RAW_SYMBOL, "NQH4"
    records = [
        bytes(dbn.SymbolMappingMsg(1, 9, NOON, *named, 0, 0)),
        bytes(dbn.SymbolMappingMsgV1(1, 10, NOON, "YM.FUT", "YMH4", 0, 0)),
        bytes(dbn.StatusMsg(1, 9, NOON, NOON, dbn.StatusAction.HALT)),
        bytes(dbn.StatusMsg(1, 9, NOON, NOON, dbn.StatusAction.SSR_CHANGE)),
        bytes(dbn.SystemMsg(NOON, "Heartbeat")),
        bytes(dbn.ErrorMsgV1(NOON, "Slow reader")),
    ]
    sizes = {0x13: 520, 0x14: 112, 0x18: 64, 0x11: 56} | dict.fromkeys(range(0x20, 0x25), 56)
    sizes |= {0xC5: 80}
    records += [bytes([size // 4, rtype]).ljust(size, b"\0") for rtype, size in sizes.items()]
    data = metadata(None) + b"".join(records) + mbo("A", "B", 10, 1, 1, id=9)
    books = replay(databento_dbn, data)
    assert (books["NQH4"].status, books.anomalies) == ("Halt", {})
    assert wirebook("validate", "-", "--json", stdin=data).json == []


def assert_agrees_with_the_vendor(data):
    """Returns the number of records."""
    decoder = dbn.DBNDecoder()
    decoder.write(data)
    theirs, ours = decoder.decode(), list(databento_dbn.read(io.BytesIO(data)))
    assert (ours[0].dataset, ours[0].start) == (theirs[0].dataset, theirs[0].start)

    def compare(our, their):
        for field, *_ in layout_of(databento_dbn).record_of(our).stored:
            value = getattr(our, field.attribute)
            if field.kind == "group":
                for pair in zip(value, their.levels, strict=True):
                    compare(*pair)
            elif field.name != "ts_out":
                wanted = getattr(their, field.name)
                wanted = str(wanted) if field.kind == "text" else wanted
                assert (field.null if value is None else value) == wanted, field.name

    for pair in zip(ours[1:], theirs[1:], strict=True):
        compare(*pair)
    return len(ours) - 1


@given(
    st.lists(
        st.builds(
            mbo,
            st.sampled_from("ACMRTFN"),
            st.sampled_from("ABN"),
            st.none() | st.decimals(-(10**9), 10**9, places=9),
            st.integers(0, 2**32 - 1),
            st.integers(0, 2**64 - 1),
            st.integers(0, 255),
        ),
        min_size=1,
    )
)
def test_any_order_record_reads_as_the_vendor_reads_it_in_both_encodings(records):
    data = metadata() + b"".join(records)
    assert_agrees_with_the_vendor(data)
    pretty, raw = (as_csv(data, pretty_px=each, pretty_ts=each) for each in (True, False))
    rows = list(databento_csv.read(io.BytesIO(pretty)))
    assert rows == list(databento_csv.read(io.BytesIO(raw)))
    binary = list(databento_dbn.read(io.BytesIO(data)))[1:]
    assert [(row.price, row.ts_recv) for row in rows] == [(m.price, m.ts_recv) for m in binary]


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("esh4-glbx-mdp3-20231225.mbo.dbn.zst", 68_792),
        ("test_data.mbo.v3.dbn", 2),
        ("test_data.mbp-10.v3.dbn.zst", 2),
    ],
)
def test_real_records_agree_with_the_vendors_decoder(shared, name, count):
    assert assert_agrees_with_the_vendor(b"".join(Input(shared / "data/recorded" / name))) == count


def test_the_real_orders_give_the_same_book_in_both_encodings(shared):
    data = b"".join(Input(shared / "data/recorded/esh4-glbx-mdp3-20231225.mbo.dbn.zst"))
    decoder, orders = dbn.DBNDecoder(), {}
    decoder.write(data)
    for record in decoder.decode()[1:]:
        if str(record.action) in "AM":
            orders[record.order_id] = [str(record.side), record.price, record.size]
        elif str(record.action) == "C":
            orders[record.order_id][2] -= record.size
    totals = {"B": {}, "A": {}}
    for side, price, size in orders.values():
        totals[side][price] = totals[side].get(price, 0) + size
    for format, source in ((databento_dbn, data), (databento_csv, as_csv(data))):
        books = replay(format, source)
        book = books["ESH4"]
        for side, ours in (("B", book.bids), ("A", book.asks)):
            stated = {price: size for price, size in totals[side].items() if size}
            assert {level.price * 10**9: level.quantity for level in ours} == stated
        assert (book.state, books.anomalies.keys() - {"crossed"}) == ("live", set())


def test_real_orders_and_real_levels_agree_on_2179_books(shared):
    def ten_levels(books):
        return [[(x.price, x.quantity, x.orders) for x in side] for side in books["ARL"].depth(10)]

    def by_sequence(name):
        """The books after the last row that has each number, where that row ends an event."""
        path = shared / f"data/recorded/databento-ARL-{name}.csv.gz"
        rows = {row.sequence: index for index, row in enumerate(databento_csv.read(path))}
        shown = {each.index: ten_levels(each.books) for each in updates(databento_csv, path)}
        return {number: shown[row] for number, row in rows.items() if row in shown}, rows

    with gzip.open(shared / "data/recorded/databento-ARL-mbp10.csv.gz", "rt") as file:
        stated = {
            int(row["sequence"]): [
                [
                    tuple(Decimal(row[f"{side}_{part}_{n:02}"]) for part in ("px", "sz", "ct"))
                    for n in range(10)
                    if row[f"{side}_px_{n:02}"]
                ]
                for side in ("bid", "ask")
            ]
            for row in csv.DictReader(file)
        }
    assert (by_sequence("mbp10")[0], len(stated)) == (stated, 2179)
    from_orders, rows = by_sequence("mbo")
    # The others lie within an event, where a book shows only if the input ends there.
    within_events = stated.keys() - from_orders.keys()
    assert len(within_events) == 25
    lines = b"".join(Input(shared / "data/recorded/databento-ARL-mbo.csv.gz")).splitlines(True)
    for number in within_events:
        books = replay(databento_csv, b"".join(lines[: rows[number] + 2]))
        from_orders[number] = ten_levels(books)
    assert {number: from_orders[number] for number in stated} == stated
