"""A book as plain data. Beyond the two sides, a key appears only when it says something."""

from __future__ import annotations

from typing import Any

from ._live import Ladder, LiveBook
from ._numbers import decimal_text
from ._values import Level, Trade


def book_to_dict(
    book: LiveBook, *, depth: int | None, queues: bool, trades: bool
) -> dict[str, Any]:
    content: dict[str, Any] = {
        "bids": _ladder(book.bids, depth, queues),
        "asks": _ladder(book.asks, depth, queues),
    }
    if not book.complete:
        content["complete"] = False
    if book.pending:
        content["pending"] = True
    if book.stale:
        content["stale"] = True
    if trades:
        content["status"] = book.status
        content["volume"] = decimal_text(book.volume)
        content["vwap"] = decimal_text(book.vwap)
        content["trades"] = [_trade(trade) for trade in book.trades]
    distinctions = {
        f"{key}_" if key == "instrument" or key in content else key: value
        for key, value in book._distinctions.items()
    }
    return {"instrument": book.name, **distinctions, **content}


def _ladder(ladder: Ladder, depth: int | None, queues: bool) -> list[dict[str, Any]]:
    rows = []
    for position, level in enumerate(ladder[: depth or None]):
        row = {**_terms(level), "orders": level.orders}
        if queues and (queue := ladder.queue(position)):
            row["queue"] = [[str(order.id), decimal_text(order.quantity)] for order in queue]
        rows.append(row)
    return rows


def _terms(item: Level | Trade) -> dict[str, Any]:
    if item.marker is None:
        return {"price": decimal_text(item.price), "quantity": decimal_text(item.quantity)}
    return {"price": item.marker, "marker": item.marker, "quantity": decimal_text(item.quantity)}


def _trade(trade: Trade) -> dict[str, Any]:
    return {
        "time": trade.time,
        "venue_time": trade.venue_time,
        **_terms(trade),
        "id": None if trade.id is None else str(trade.id),
        "side": trade.side,
        "off_book": trade.off_book,
    }
