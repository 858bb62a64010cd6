"""Resolved events as Python objects."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Any

from wirebook.native.internal import KINDS

from ._market import Market
from ._numbers import optional_decimal
from ._values import SIDES, Id, Side
from .engine import ANOMALIES, Recorder


@dataclass(slots=True, kw_only=True, repr=False)
class Event:
    """What a message did to a book, with the side, price and instrument of its order filled in.

    `kind` names the event. `index` counts the feed's messages from 0, and `place` is the message's
    offset or line. Times are in nanoseconds. The manual's page on order books lists which of the
    other values each kind has.
    """

    kind: str
    index: int
    place: int
    time: int | None = None
    venue_time: int | None = None
    instrument: str | None = None
    keys: dict[str, Id] = field(default_factory=dict)
    layer: Id | None = None
    side: Side | None = None
    order: Id | None = None
    trade: Id | None = None
    new_id: Id | None = None
    price: Decimal | None = None
    marker: str | None = None
    quantity: Decimal | None = None
    remaining: Decimal | None = None
    previous_price: Decimal | None = None
    previous_quantity: Decimal | None = None
    position: int | None = None
    orders: int | None = None
    status: Id | None = None
    rests: bool = True
    printed: bool = True
    off_book: bool = False
    implied: bool = False
    applied: bool = True
    anomaly: str | None = None

    def __repr__(self) -> str:
        given = ((each, getattr(self, each.name)) for each in fields(self))
        shown = [
            f"{each.name}={value!r}" for each, value in given if value not in (each.default, {})
        ]
        return f"Event({', '.join(shown)})"


def recorder(market: Market, events: list[Event]) -> Recorder:
    """An observer that appends to `events`."""

    def record(
        kind: int,
        instrument: int | None,
        layer: int | None,
        side: int,
        price: int | None,
        marker: int | None,
        quantity: int | None,
        remaining: int | None,
        previous_price: int | None,
        previous_quantity: int | None,
        anomaly: int,
        plain: dict[str, Any],
    ) -> None:
        event = Event(kind=KINDS[kind], anomaly=ANOMALIES[anomaly], **plain)
        if event.order is not None and event.kind != "gap":
            event.order = market.order_id(event.order)
        if event.new_id is not None and event.kind == "replace":
            event.new_id = market.order_id(event.new_id)
        if instrument is not None:
            identity = market.identity(instrument)
            per_price, per_unit = market.engine.denominators(instrument)
            event.instrument = identity.name
            event.keys.update(identity.keys)
            event.layer = None if layer is None else market.engine.layer(layer)
            event.side = SIDES[side]
            event.price = optional_decimal(price, per_price)
            event.marker = market.marker(marker)
            event.quantity = optional_decimal(quantity, per_unit)
            event.remaining = optional_decimal(remaining, per_unit)
            event.previous_price = optional_decimal(previous_price, per_price)
            event.previous_quantity = optional_decimal(previous_quantity, per_unit)
        events.append(event)

    return Recorder(record)
