"""QuantHouse level 1: the top of the book, the tape and its amendments."""

import json
from decimal import Decimal

import pytest

from tests.delimited.quanthouse import TIME, prefixed, table
from tests.paths import EXAMPLES
from wirebook.book import replay
from wirebook.formats import quanthouse_l1 as l1

ROW = {"Code": 7, "ServerTimestamp": TIME}


def event(**cells):
    return ROW | prefixed("TradeEvent_", **cells)


def trade(price, quantity, id=None, **cells):
    return event(LastPrice=price, LastTradeQuantity=quantity, Context_TradeID=id, **cells)


def amendment(price, quantity, id=None, **cells):
    original = prefixed("OriginalTrade_", Price=price, Quantity=quantity, TradeId=id)
    return ROW | prefixed("TCC_", **original, **cells)


def csv_of(*rows):
    return table(rows, list({name: None for row in rows for name in row}))


def book_of(*rows):
    return replay(l1, csv_of(*rows))["7"]


def test_the_example(either_path):
    book = replay(l1, EXAMPLES / "2024-01-02_1000_L1-Full.csv")["1001"]
    assert (book.status, book.best_bid.quantity, book.best_ask.quantity) == (
        "ReadyToTrade",
        320,
        270,
    )
    assert (book.volume, book.vwap) == (
        200,
        (Decimal("150.2") * 50 + Decimal("150.12") * 150) / 200,
    )
    assert [each.off_book for each in book.trades] == [False, True]


def test_the_columns_of_a_real_trades_file_are_all_known(shared):
    header = json.loads((shared / "data/quanthouse/columns.json").read_text())["l1_trades"]
    notices = []
    rows = [trade("1.5", 2, "A", Context_AggressorSide=1), amendment("1.5", 2, "A")]
    first, second = l1.read(table(rows, header), on_notice=notices.append)
    assert (first.trade_id, first.context[0].name) == ("A", "AggressorSide")
    assert (second.original_trade_price, notices) == (Decimal("1.5"), [])


@pytest.mark.parametrize(
    ("change", "volume", "vwap"),
    [
        (amendment(10, 1, "A", Flags_IsCorrection=0), 3, 20),
        (amendment(20, 3), 1, 10),
        (
            amendment(
                20, 3, "B", Flags_IsCorrection=1, CorrectedTrade_Price=30, CorrectedTrade_Quantity=1
            ),
            2,
            20,
        ),
        (amendment(20, 3, Flags_IsCorrection="TRUE", CorrectedTrade_Price=30), 4, 25),
        (amendment(10, 1, "A", Flags_IsCurrentSession="false"), 4, 17.5),
        (trade("999999.999", 4), 8, 17.5),
        (event(LastPrice=99, Flags_Close="true"), 4, 17.5),
    ],
)
def test_what_changes_the_tape(change, volume, vwap):
    book = book_of(trade(10, 1, "A"), trade(20, 3, "B"), change)
    assert (book.volume, book.vwap) == (volume, vwap)


@pytest.mark.parametrize("empty", ["EMPTY", "0"])
def test_empty_resets_a_side_whose_price_is_left_standing(empty):
    quote = event(BestBid_Price=9, BestBid_Quantity=5, BestAsk_Price=11, BestAsk_Quantity=6)
    book = book_of(quote, event(BestBid_Price=9, BestBid_Quantity=5, BestBid_NbOrders=empty))
    assert (book.best_bid, book.best_ask.price) == (None, 11)


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        ("10", "MarketOnCloseImbalanceSell"),
        ("12", "NoMarketImbalance"),
        ("21.0", "PreOpen"),
        ("cross", "Cross"),
    ],
)
def test_trading_status_follows_fix(cell, name):
    assert book_of(event(Values_TradingStatus=cell)).status == name


def test_a_row_is_one_message_even_with_false_in_the_other_s_flags(either_path):
    [message] = l1.read(
        csv_of(trade(1, 1) | {"TCC_Flags_IsCorrection": "False", "TCC_Flags_IsFromVenue": 0})
    )
    assert (type(message), message.extra) == (l1.TradeEvent, None)
    with pytest.raises(l1.DecodeError, match="line 2.*LastPrice.*OriginalTrade_Price.*both"):
        list(l1.read(csv_of(trade(1, 1) | amendment(1, 1))))


def test_a_message_that_no_reader_could_recognise_is_not_written():
    with pytest.raises(l1.EncodeError, match="read back"):
        l1.encode(l1.TradeEvent(code=7, server_timestamp=TIME))


def test_float_noise_is_dropped(either_path):
    quote = event(BestBid_Price="10.100000000000001", BestBid_Quantity=5, BestBid_NbOrders=2)
    best = book_of(quote).best_bid
    assert (best.price, best.quantity, best.orders) == (Decimal("10.1"), 5, 2)
