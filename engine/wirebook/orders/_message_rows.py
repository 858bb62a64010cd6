"""What a ledger keeps of each message in a conversation, and how that changes an order."""

from __future__ import annotations

from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from wirebook.book import Event
from wirebook.book.internal import Id, Side
from wirebook.runtime.core.numbers import parse_decimal

from ._entries import NOTHING, Fill, Story
from ._follower import MEANINGS, STATE_NAMES

_KINDS = {"accept": "add", "cancel": "delete", "change": "modify", "restate": "modify"}
_SETS_TERMS = ("send", "accept", "change", "restate", "execute", "status")
_STATES_TERMS = ("send", "accept", "ask_change", "change", "restate")
OF_TRADES = ("execute", "bust", "correct")


class Subject(NamedTuple):
    """What an order buys or sells, as far as its messages have said."""

    instrument: str | None = None
    keys: tuple[tuple[str, Id], ...] = ()
    side: Side | None = None


class MessageRow(NamedTuple):
    """One message about an order. Numbers are text, and words are positions in their lists."""

    meaning: int
    is_repeat: bool
    subject: int
    state: int
    remaining: str | None
    previous_order: str | None
    order: str | None
    venue_order: str | None
    price: str | None
    quantity: str | None
    position: int  # of the message in the input
    place: int
    time: int | None
    text: str | None
    anomaly: str | None
    fill: int | None
    trade: str | None
    previous_trade: str | None
    trade_price: str | None
    trade_quantity: str | None


def tell(story: Story, row: MessageRow, subject: Subject) -> None:
    order = story.order
    meaning, ids = MEANINGS[row.meaning], ids_in(row)
    if story.is_blank:
        order.id, story.is_blank = ids[0] if ids else None, False
    for id in ids:
        if id not in story.ids:
            story.ids.add(id)
            order.ids.append(id)
    if not row.is_repeat and meaning != "note":
        order.instrument, _, side = subject
        if side != order.side:
            order.side = side
            for fill in order.fills:
                fill.side = side
        sets_terms, is_asked = meaning in _SETS_TERMS, meaning == "ask_change"
        price, quantity = _number(row.price), _number(row.quantity)
        if price is not None and (sets_terms or not (order.price or is_asked)):
            order.price = price
        if quantity and (sets_terms or not (order.quantity or is_asked)):
            order.quantity = quantity
        order.state, order.remaining = STATE_NAMES[row.state], _number(row.remaining) or NOTHING
    if row.fill is not None and meaning == "execute":
        story.add_fill(row.fill, fill_of(row, order.side))
    elif row.fill is not None:
        amend(story.fills[row.fill], row)
    if story.has_history:
        order.history.append(_event(story, row, meaning))


@lru_cache(maxsize=1 << 14)
def _number(text: str | None) -> Decimal | None:
    return None if text is None else parse_decimal(text)


def ids_in(row: MessageRow) -> list[str]:
    return [id for id in (row.previous_order, row.order, row.venue_order) if id]


def fill_of(row: MessageRow, side: Side | None) -> Fill:
    quantity = _number(row.trade_quantity) or NOTHING
    return Fill(row.time, side, _number(row.trade_price), quantity, row.trade)


def amend(fill: Fill, row: MessageRow) -> None:
    fill.broken = MEANINGS[row.meaning] == "bust"
    if not fill.broken:
        price, quantity = _number(row.trade_price), _number(row.trade_quantity)
        fill.trade = row.trade or fill.trade
        fill.price = fill.price if price is None else price
        fill.quantity = fill.quantity if quantity is None else quantity


def _event(story: Story, row: MessageRow, meaning: str) -> Event:
    order = story.order
    event = Event(
        kind=_KINDS.get(meaning, meaning),
        index=row.position,
        place=row.place,
        time=row.time,
        instrument=order.instrument,
        side=order.side,
        order=row.order or order.id,
        remaining=order.remaining,
        status=row.text,
        applied=not row.is_repeat,
        anomaly=row.anomaly,
    )
    if meaning in OF_TRADES:
        event.trade = row.trade if meaning == "execute" else row.previous_trade
        event.new_id = row.trade if meaning == "correct" else None
        event.price, event.quantity = _number(row.trade_price), _number(row.trade_quantity)
        if meaning == "bust" and row.fill is not None:
            fill = story.fills[row.fill]
            event.price, event.quantity = fill.price, fill.quantity
    elif meaning in _STATES_TERMS:
        event.price, event.quantity = _number(row.price), _number(row.quantity)
    return event
