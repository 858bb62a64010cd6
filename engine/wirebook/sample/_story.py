"""Keeps a sample coherent: orders are added before they change, and trade before a bust.

It reads the book mapping, and fills in the fields that an event takes as they are.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ._drafts import Drafts
from ._values import Json

_NEEDS_AN_ORDER = {"reduce", "delete", "replace", "modify", "execute", "filled", "bust"}
_ORDER_SIZE = 100
_INSTRUMENTS = 3


class Story:
    def __init__(self, drafts: Drafts, records: list[Json]) -> None:
        self._drafts = drafts
        book = drafts.layout["book"] or {"messages": []}
        self._steps = {
            mapped["message"]: [step for step in mapped["steps"] if "event" in step]
            for mapped in book["messages"]
        }
        self._needs_definitions = book.get("needs_definitions", False)
        self._by_event = {
            step["event"]: record
            for record in reversed(records)
            for step in self._steps.get(record["name"], ())
        }
        self._defined: set[int] = set()
        self._serial = 0

    def scene(self, record: Json) -> Iterator[tuple[Json, Json]]:
        """What the record presupposes, then itself; each with the values that it must have."""
        events = {step["event"] for step in self._steps.get(record["name"], ())}
        instrument = self._drafts.random.randrange(_INSTRUMENTS)
        before = []
        if events and self._needs_definitions and instrument not in self._defined:
            self._defined.add(instrument)
            before += ["define"] if "define" not in events else []
        if events & _NEEDS_AN_ORDER and "add" not in events and "trade" not in events:
            before += ["add"]
        if events == {"bust"} or "filled" in events:
            before += ["execute"]
        self._serial += 2
        for part in [*(self._by_event[e] for e in before if e in self._by_event), record]:
            yield part, self._fixed(part, instrument, "filled" in events)

    def _fixed(self, record: Json, instrument: int, fills: bool) -> Json:
        fields = {field["name"]: field for field, _ in self._drafts.members(record)}
        fixed: Json = {}
        for step in self._steps.get(record["name"], ()):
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
                if field and "codes" not in field:
                    fixed[field["name"]] = _as_field(field, argument, value)
        return fixed


def _plain_field(expression: list[Any] | None) -> str:
    if expression and expression[0] == "first":
        return _plain_field(expression[1])
    return expression[1] if expression and expression[0] == "field" else ""


def _as_field(field: Json, argument: str, number: int) -> Any:
    if field["kind"] != "text":
        return number * 10 ** field.get("scale", 0)
    text = f"SYN{'ABC'[number]}" if argument in ("instrument", "symbol") else str(number)
    return text[-field.get("size", len(text)) :]
