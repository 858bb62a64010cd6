"""Keeps a sample coherent: orders are added before they change, and trade before a bust.

A scene is one message with those that must come before it. The book mapping says which they are,
and which of their fields must agree.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

from wirebook.runtime.core.layout import Field, Record

from ._drafts import Drafts
from ._meanings import Meaning
from ._values import Json

_NEEDS_AN_ORDER = {"reduce", "delete", "replace", "modify", "execute", "filled", "bust"}
_ORDER_SIZE = 100
_INSTRUMENTS = 3
_DECIMALS = 2


class Scenes:
    def __init__(self, drafts: Drafts, records: list[Record]) -> None:
        self._drafts = drafts
        book = drafts.layout.book
        steps = {mapped["message"]: mapped["steps"] for mapped in (book.messages if book else ())}
        self._meanings = {
            record: Meaning(steps.get(record.name, []), _required_fields(drafts, record))
            for record in records
        }
        self._needs_definitions = bool(book and book.needs_definitions)
        self._own_orders = bool(book and book.own_orders)
        self._maker_of = cache(self._first_maker)
        self._defined: set[int] = set()
        self._serial = 0

    def around(self, record: Record) -> Iterator[tuple[Record, Json]]:
        """The messages that must come before it, and then itself, each with its fixed values."""
        meaning, random = self._meanings[record], self._drafts.random
        codes = {field.name: self._drafts.value(field) for field in meaning.selectors}
        events = {step["event"] for step in meaning.events(codes)}
        instrument = random.randrange(_INSTRUMENTS)
        before = []
        if events and self._needs_definitions and instrument not in self._defined:
            self._defined.add(instrument)
            before += ["define"] if "define" not in events else []
        events -= {"sequence"}  # it says nothing of what the message is for
        corrects = events == {"correct"} and self._own_orders
        if (corrects or events & _NEEDS_AN_ORDER) and "add" not in events and "trade" not in events:
            before += ["add"]
        if corrects or events == {"bust"} or "filled" in events:
            before += ["execute" if self._maker_of("execute") else "trade"]
        self._serial += 2
        for part, options in filter(None, map(self._maker_of, before)):
            chosen = random.choice(options) if len(options) > 1 else options[0]
            fixed = self._fixed(part, chosen, instrument, "filled" in events)
            yield part, self._lasting(part) | fixed
        yield record, self._fixed(record, codes, instrument, "filled" in events)

    def _first_maker(self, event: str) -> tuple[Record, list[Json]] | None:
        """The first record that can make the event, and the codes under which it does."""
        found = ((record, meaning.codes_for(event)) for record, meaning in self._meanings.items())
        return next(((record, options) for record, options in found if options), None)

    def _lasting(self, record: Record) -> Json:
        """Codes under which a message that adds an order does not also delete it."""
        fixed: Json = {}
        for step in self._meanings[record].events({}):
            match step:
                case {"event": "delete", "when": ["==", ["field", name, *_], ["value", code]]}:
                    codes = record.by_name[name].field.code_names
                    if others := [other for other in codes if other != code]:
                        fixed[name] = others[0]
        return fixed

    def _fixed(self, record: Record, codes: Json, instrument: int, fills: bool) -> Json:
        fields = {field.name: field for field, _ in self._drafts.members(record)}
        meaning, fixed = self._meanings[record], dict(codes)
        for name in meaning.exponents() & fields.keys():
            if fields[name].kind == "int" and not fields[name].code_set:
                fixed[name] = _DECIMALS
        for step in meaning.events(codes):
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
            } | ({"layer": 1} if meaning.selectors else {})
            for argument, value in wanted.items():
                field = fields.get(meaning.own_field(step["arguments"].get(argument)))
                if field and not field.code_set and not ("when" in step and field.name in fixed):
                    fixed[field.name] = _as_field(field, argument, value)
        return fixed


def _required_fields(drafts: Drafts, record: Record) -> list[Field]:
    return [field for field, presence in drafts.members(record) if presence == "required"]


def _as_field(field: Field, argument: str, number: int) -> Any:
    if field.kind != "text":
        return number * 10 ** (field.scale or 0)
    text = f"SYN{'ABC'[number]}" if argument in ("instrument", "symbol") else str(number)
    return text[-(field.size or len(text)) :]
