"""A ledger's orders from a conversation. The follower has decided what each message did."""

from __future__ import annotations

from collections import Counter, defaultdict
from contextlib import suppress
from decimal import Decimal
from enum import Enum
from typing import Any, cast

from wirebook.book import Anomaly, AnomalyError, Event
from wirebook.book.internal import ClockTime, FeedTime, Id, Notices, Options, Side, parse_time
from wirebook.feed import Feed
from wirebook.runtime.core import times
from wirebook.runtime.core.layout import Field, Record
from wirebook.runtime.core.numbers import parse_decimal
from wirebook.runtime.protocols import Package

from ._conversation import Conversation
from ._entries import Fill, LedgerOrder, State
from ._follower import Step
from ._journal import InstrumentKey

_KINDS = {"accept": "add", "cancel": "delete", "change": "modify", "restate": "modify"}
_SIDES: dict[str | None, Side] = {"buy": "bid", "sell": "ask"}
_SETS_TERMS = ("send", "accept", "change", "restate", "execute", "status")
# These are about sessions. A fill that a gap has hidden shows in the order's own totals.
_NOT_ANOMALIES = ("sequence_gap", "sequence_too_low", "bad_sequence_reset", "wrong_version")
_MAX_KEPT = 5  # anomalies of each kind


class _Fields:
    """A message's values by role."""

    def __init__(self, conversation: Conversation, record: Record, message: object) -> None:
        self._binding = conversation.binding(record.number)
        self._members, self._message = record.members, message
        self._placeholders = conversation.section["placeholders"]

    def _given(self, slots: list[int]) -> list[tuple[Field, Any]]:
        members = (self._members[slot] for slot in slots)
        values = ((member.field, member.get(self._message)) for member in members)
        return [(field, value) for field, value in values if value is not None]

    def _texts(self, slots: list[int]) -> list[str]:
        return [_text(value) for _, value in self._given(slots)]

    def text(self, role: str) -> str | None:
        return next(iter(self._texts(self._binding.slots.get(role, []))), None)

    def name(self, role: str) -> str | None:
        texts = self._texts(self._binding.slots.get(role, []))
        return next((text for text in texts if text not in self._placeholders), None)

    def number(self, role: str) -> Decimal | None:
        text = self.text(role)
        return None if text is None else parse_decimal(text)

    def time(self) -> int | None:
        for field, value in self._given(self._binding.slots.get("time", [])):
            with suppress(ValueError):
                if field.syntax:
                    return times.nanoseconds(value, field.syntax)
        return None

    def keys(self) -> dict[str, Id]:
        texts = ((key, self._texts(slots)) for key, slots in self._binding.keys.items())
        return {key: found[0] for key, found in texts if found}


def _text(value: object) -> str:
    """A number has no needless zero."""
    if isinstance(value, Decimal):
        digits = f"{value:f}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    return str(value.value if isinstance(value, Enum) else value)


class Stories:
    """It is a sink. A chain of changes is one order, whatever ids it goes through."""

    prefix = ""  # a sink that has one gets each message by `put`, though it is decoded natively

    def __init__(self, format: Package) -> None:
        self._format = format
        self._conversation = Conversation(format, keeps_all=True)
        self._time = FeedTime(self._conversation.layout)
        self._orders: list[LedgerOrder] = []
        self._keys: dict[LedgerOrder, dict[str, Id]] = {}
        self._fills: dict[object, tuple[LedgerOrder, Fill]] = {}  # by the follower's trade
        self._notices = Notices()
        self._counts: Counter[str] = Counter()
        self.first_anomalies: list[Anomaly] = []
        self._count = 0
        self._options: Options = {}
        self._until: ClockTime | int | None = None
        self._feed: Feed | None = None
        self.full = False

    @property
    def orders(self) -> list[LedgerOrder]:
        """An order shows only the keys that tell apart the instruments of one name."""
        values: defaultdict[object, set[Id]] = defaultdict(set)
        for order, keys in self._keys.items():
            for key, value in keys.items():
                values[order.instrument, key].add(value)
        for order, keys in self._keys.items():
            order.keys = {k: v for k, v in keys.items() if len(values[order.instrument, k]) > 1}
        return self._orders

    @property
    def fills(self) -> dict[InstrumentKey, list[Fill]]:
        def instrument(order: LedgerOrder) -> InstrumentKey:
            return order.instrument or "", tuple(sorted(order.keys.items()))

        fills: dict[InstrumentKey, list[Fill]]
        fills = {instrument(order): [] for order in self.orders if order.instrument}
        for order, fill in self._fills.values():
            fill.side = order.side
            if fill.side:
                fills.setdefault(instrument(order), []).append(fill)
        return fills

    @property
    def anomalies(self) -> dict[str, int]:
        return dict(self._counts)

    @property
    def notices(self) -> dict[str, int]:
        return dict(self._notices.counts)

    @property
    def first_notices(self) -> list[Any]:
        return list(self._notices.first)

    def time_text(self, time: int) -> str:
        return self._time.text(time)

    def apply(self, message: object) -> None:
        self.put(message, self._count, self._count)

    def read(self, source: Any, options: Options) -> None:
        if unknown := sorted(options.keys() - Options.__annotations__.keys()):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        names = ("framing", "direction", "on_error", "on_notice")
        reading: dict[str, Any] = {name: options.get(name) for name in names}
        if not isinstance(source, Feed):
            source = Feed(self._format, source, **reading)
        elif source.format is not self._format or any(reading.values()):
            raise ValueError("a Feed brings its own format, framing, direction and handlers")
        until = options.get("until")
        self._options, self._feed = options, source
        self._until = None if until is None else parse_time(until)
        self.full = options.get("limit") == 0
        self._notices.listen(source)
        for _ in source.drive(self):
            if self.full:
                break

    def gap(self, first: int, last: int) -> None:
        """A notice reports it."""

    def put(self, message: object, index: int, place: int) -> None:
        record = self._conversation.layout.record_of(message)
        fields = _Fields(self._conversation, record, message) if record else None
        if fields and self._is_past_the_end(fields):
            self.full = True
            return
        self._count += 1
        self.full = self._count == self._options.get("limit")
        step = self._conversation.put(message, index, place)
        faults = [f[:2] for f in self._conversation.take_faults() if f[0] not in _NOT_ANOMALIES]
        if step is None or fields is None:
            return
        order = self._entry(step, fields)
        if step.has_earlier_fills:
            faults.append(("missed_fills", f"order {order.id}: it has fills that are not here"))
        if step.meaning == "execute" and order.side is None:
            faults.append(("bad_event", f"order {order.id}: a fill with no side is in no position"))
        event = self._event(step, fields, order, index, place)
        event.anomaly = faults[0][0] if faults else None
        order.history.append(event)
        if step.trade is not None:
            self._keep_trade(step, order, event)
        for kind, text in faults:
            self._note(Anomaly(kind, text, order.instrument, index, place))

    def _is_past_the_end(self, fields: _Fields) -> bool:
        if self._until is None or (time := fields.time()) is None:
            return False
        if isinstance(self._until, ClockTime):
            self._until = self._time.resolve(self._until, time, is_end=True)
        return time > self._until

    def _entry(self, step: Step, fields: _Fields) -> LedgerOrder:
        """The step's order, brought up to date."""
        ids = [fields.text("previous_order"), fields.text("order"), fields.name("venue_order")]
        order: LedgerOrder | None = step.order.entry
        if order is None:
            first = next(filter(None, ids), None)
            order = LedgerOrder(first, None, {}, None, None, None, Decimal(0), "sent")
            step.order.entry, self._keys[order] = order, {}
            self._orders.append(order)
        order.ids += [id for id in dict.fromkeys(ids) if id and id not in order.ids]
        if step.is_repeat or step.meaning == "note":
            return order
        name = order.instrument or fields.name("instrument")
        order.instrument = (self._options.get("names") or {}).get(name or "", name)
        self._keys[order] |= fields.keys()
        side = self._conversation.section["sides"].get(fields.text("side"))
        order.side = order.side or _SIDES.get(side)
        is_asked = step.meaning == "ask_change"
        price, quantity = fields.number("price"), fields.number("quantity")
        if price is not None and (step.meaning in _SETS_TERMS or not (order.price or is_asked)):
            order.price = price
        if quantity and (step.meaning in _SETS_TERMS or not (order.quantity or is_asked)):
            order.quantity = quantity
        order.state = cast(State, step.order.state)
        order.remaining = step.order.remaining or Decimal(0)
        return order

    def _event(
        self, step: Step, fields: _Fields, order: LedgerOrder, index: int, place: int
    ) -> Event:
        event = Event(
            kind=_KINDS.get(step.meaning, step.meaning),
            index=index,
            place=place,
            time=fields.time(),
            instrument=order.instrument,
            side=order.side,
            order=fields.text("order") or order.id,
            remaining=order.remaining,
            status=fields.text("text"),
            applied=not step.is_repeat,
        )
        if step.meaning in ("execute", "bust", "correct"):
            is_new = step.meaning == "execute"
            event.trade = fields.text("trade" if is_new else "previous_trade")
            event.new_id = fields.text("trade") if step.meaning == "correct" else None
            event.price = fields.number("trade_price")
            event.quantity = fields.number("trade_quantity")
        elif step.meaning in ("send", "accept", "ask_change", "change", "restate"):
            event.price, event.quantity = fields.number("price"), fields.number("quantity")
        return event

    def _keep_trade(self, step: Step, order: LedgerOrder, event: Event) -> None:
        if step.meaning == "execute":
            quantity = event.quantity or Decimal(0)
            order.fills.append(Fill(event.time, order.side, event.price, quantity, event.trade))
            self._fills[step.trade] = order, order.fills[-1]
            return
        _, fill = self._fills[step.trade]
        fill.broken = step.meaning == "bust"
        if fill.broken:
            event.price, event.quantity = fill.price, fill.quantity
        else:
            fill.trade = event.new_id or fill.trade
            fill.price = fill.price if event.price is None else event.price
            fill.quantity = fill.quantity if event.quantity is None else event.quantity

    def _note(self, anomaly: Anomaly) -> None:
        self._counts[anomaly.kind] += 1
        if self._counts[anomaly.kind] <= _MAX_KEPT:
            self.first_anomalies.append(anomaly)
        if self._options.get("strict") and self._feed:
            where = f"{self._feed.where(anomaly.place)}, message {anomaly.index}"
            raise AnomalyError(f"{where}: {anomaly}", anomaly)
