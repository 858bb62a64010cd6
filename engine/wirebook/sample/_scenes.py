"""Keeps a sample coherent: orders are added before they change, and trade before a bust.

A scene is one message with those that must come before it. The book mapping says which they are,
and which of their fields must agree.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from wirebook.runtime.core.layout import Field, Record

from ._drafts import Drafts
from ._values import Json

_NEEDS_AN_ORDER = {"reduce", "delete", "replace", "modify", "execute", "filled", "bust"}
_ORDER_SIZE = 100
_INSTRUMENTS = 3


class Scenes:
    def __init__(self, drafts: Drafts, records: list[Record]) -> None:
        self._drafts = drafts
        book = drafts.layout.book
        self._steps = {
            mapped["message"]: [step for step in mapped["steps"] if "event" in step]
            for mapped in (book.messages if book else ())
        }
        self._needs_definitions = bool(book and book.needs_definitions)
        self._own_orders = bool(book and book.own_orders)
        self._by_event = {
            step["event"]: record
            for record in reversed(records)
            for step in self._steps.get(record.name, ())
        }
        self._defined: set[int] = set()
        self._serial = 0

    def around(self, record: Record) -> Iterator[tuple[Record, Json]]:
        """The messages that must come before it, and then itself, each with its fixed values."""
        events = {step["event"] for step in self._steps.get(record.name, ())}
        instrument = self._drafts.random.randrange(_INSTRUMENTS)
        before = []
        if events and self._needs_definitions and instrument not in self._defined:
            self._defined.add(instrument)
            before += ["define"] if "define" not in events else []
        corrects = events == {"correct"} and self._own_orders
        if (corrects or events & _NEEDS_AN_ORDER) and "add" not in events and "trade" not in events:
            before += ["add"]
        if corrects or events == {"bust"} or "filled" in events:
            before += ["execute"]
        self._serial += 2
        for part in [*(self._by_event[e] for e in before if e in self._by_event), record]:
            lasting = {} if part is record else self._lasting(part)
            yield part, lasting | self._fixed(part, instrument, "filled" in events)

    def _lasting(self, record: Record) -> Json:
        """Codes under which a message that adds an order does not also delete it."""
        fixed: Json = {}
        for step in self._steps.get(record.name, ()):
            match step:
                case {"event": "delete", "when": ["==", ["field", name, *_], ["value", code]]}:
                    codes = record.by_name[name].field.code_names
                    if others := [other for other in codes if other != code]:
                        fixed[name] = others[0]
        return fixed

    def _fixed(self, record: Record, instrument: int, fills: bool) -> Json:
        fields = {field.name: field for field, _ in self._drafts.members(record)}
        fixed: Json = {}
        for step in self._steps.get(record.name, ()):
            is_whole = fills or step["event"] not in ("reduce", "execute")
            wanted = {
                "instrument": instrument,
                "symbol": instrument,
                "order": self._serial,
                "new_order": self._serial + 1,
                "trade": self._serial,
                "quantity": _ORDER_SIZE if is_whole else _ORDER_SIZE // 4,
                "price_tick": 100,
                "quantity_tick": 1,
            }
            for argument, value in wanted.items():
                field = fields.get(_plain_field(step["arguments"].get(argument)))
                if field and not field.code_set and not ("when" in step and field.name in fixed):
                    fixed[field.name] = _as_field(field, argument, value)
        return fixed


def _plain_field(expression: list[Any] | None) -> str:
    if expression and expression[0] == "first":
        return _plain_field(expression[1])
    return expression[1] if expression and expression[0] == "field" else ""


def _as_field(field: Field, argument: str, number: int) -> Any:
    if field.kind != "text":
        return number * 10 ** (field.scale or 0)
    text = f"SYN{'ABC'[number]}" if argument in ("instrument", "symbol") else str(number)
    return text[-(field.size or len(text)) :]
