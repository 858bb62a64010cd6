"""The requests that the server may not have got, in the order in which they were sent.

A reply retires the oldest request that it can answer, so two cancels of one order need two replies.
It also retires earlier requests with the same key, since the server has moved past them; sending
such a one again could hit an order that did not exist the first time.

Some requests never get a reply. They stay, and are sent again, until their room is needed and there
is a sign that the server has read them: a later request was answered, or the connection outlived
them by a whole time-out.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any

from wirebook.runtime.core.layout import Layout, Record


@dataclass(slots=True)
class _Request:
    message: Any
    frame: bytes
    keys: dict[type, Hashable]  # by the class of each reply; empty if none is described
    sent_at: float = inf  # on this connection


class Requests:
    def __init__(self, layout: Layout, limit: int) -> None:
        if limit < 1:
            raise ValueError("the limit of unacknowledged requests is 1 or more")
        self._limit = limit
        self._open: OrderedDict[int, _Request] = OrderedDict()
        self._by_key: dict[Hashable, list[int]] = {}
        self._count = self._answered = 0  # the numbers of the latest, and the latest answered
        # For a request's class: each reply's class, the fields' names, and its own attributes.
        self._replies: dict[type, list[tuple[type, tuple[str, ...], list[str]]]] = {}
        # For a reply's class: its own attributes, by the fields' names.
        self._answers: dict[type, dict[tuple[str, ...], list[str]]] = {}
        for request in layout.records:
            for name, fields in request.acknowledged_by:
                for reply in layout.records:
                    if reply.name == name and reply.use == "message":
                        entry = reply.cls, tuple(fields), _attributes(request, fields)
                        self._replies.setdefault(request.cls, []).append(entry)
                        answers = self._answers.setdefault(reply.cls, {})
                        answers[tuple(fields)] = _attributes(reply, fields)

    def messages(self) -> list[Any]:
        return [request.message for request in self._open.values()]

    def has_room(self, read_before: float) -> bool:
        """The server has read whatever was sent before `read_before`."""
        if len(self._open) < self._limit:
            return True
        number, oldest = next(iter(self._open.items()))
        return number < self._answered or oldest.sent_at < read_before

    def add(self, message: Any, as_read: Any, frame: bytes, sent_at: float | None) -> None:
        """`as_read` is the message as the server will see it, padding stripped."""
        keys: dict[type, Hashable] = {
            reply: (names, *(getattr(as_read, attribute) for attribute in own))
            for reply, names, own in self._replies.get(type(as_read), ())
        }
        if sent_at is not None and not keys:
            return  # nothing says that it is safe to send twice
        if len(self._open) >= self._limit:
            self._retire(next(iter(self._open)))
        self._count += 1
        self._open[self._count] = _Request(
            message, frame, keys, inf if sent_at is None else sent_at
        )
        for key in set(keys.values()):
            self._by_key.setdefault(key, []).append(self._count)

    def acknowledge(self, reply: Any) -> None:
        for names, own in self._answers.get(type(reply), {}).items():
            key = (names, *(getattr(reply, attribute) for attribute in own))
            numbers = self._by_key.get(key, [])
            for position, number in enumerate(numbers):
                if self._open[number].keys.get(type(reply)) == key:
                    self._answered = max(self._answered, number)
                    for each in numbers[: position + 1]:
                        self._retire(each)
                    return

    def resend(self, now: float) -> Iterator[bytes]:
        for number, request in list(self._open.items()):
            request.sent_at = now
            if not request.keys:
                self._retire(number)
            yield request.frame

    def _retire(self, number: int) -> None:
        for key in set(self._open.pop(number).keys.values()):
            self._by_key[key].remove(number)
            if not self._by_key[key]:
                del self._by_key[key]


def _attributes(record: Record, fields: list[str]) -> list[str]:
    return [record.by_name[name].field.attribute for name in fields]
