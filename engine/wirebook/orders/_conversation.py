"""Follows the sessions and orders of a format whose spec has a `conversation`."""

from __future__ import annotations

import re
import sys
from functools import cache
from typing import Any

from wirebook.runtime.protocols import Package, as_format, layout_of

from ._binding import Binding, bind
from ._follower import Follower, Step
from ._numbering import Fault

_MAX_IDS = 500_000  # that a check remembers; a ledger keeps all


def has_conversation(format: Package) -> bool:
    is_readable = as_format(format).__wirebook__.table is not None
    return is_readable and layout_of(format).encoding.conversation is not None


class Conversation:
    """`follower` is a native sink, for an audit that can scan."""

    def __init__(self, format: Package, *, keeps_all: bool = False) -> None:
        self._format = as_format(format)
        self.layout = layout = layout_of(format)
        self.section = section = layout.encoding.conversation or {}
        self.binding = cache(self._bind)
        self.follower = Follower(
            self._format.__wirebook__.table,
            self.binding,
            section["states"],
            section["placeholders"],
            section["version"],
            sys.maxsize if keeps_all else _MAX_IDS,
        )
        tags = {name: tag for tag, name in layout.encoding.tag_names.items()}
        self._header_tags = [
            [tags[name] for name in section["fields"].get(role, ()) if name in tags]
            for role in ("sender", "receiver", "number", "resent")
        ]

    def put(self, message: Any, index: int, offset: int, line: int = 1) -> Step | None:
        """What the message did to an order, if anything."""
        if not isinstance(message, self._format.UnknownMessage):
            return self.follower.put(message, index, offset, line)
        self.count_unread(message.data, index, offset, line)
        return None

    def count_unread(self, data: bytes, index: int, offset: int, line: int) -> None:
        """A message that cannot be decoded has still used up its number."""
        sender, receiver, number, resent = (_value_in(data, tags) for tags in self._header_tags)
        if number.isdigit() and len(number) < 18:
            self.follower.count(
                sender, receiver, int(number), resent == b"Y", (index, offset, line)
            )

    def take_faults(self) -> list[Fault]:
        taken = self.follower.faults.copy()
        self.follower.faults.clear()
        return taken

    def _bind(self, record: int) -> Binding:
        return bind(self.section, self.layout.records[record])


def _value_in(data: bytes, tags: list[str]) -> bytes:
    found = (re.search(rb"(?<!\d)%b=([^\x01|^\r\n]*)" % tag.encode(), data) for tag in tags)
    return next((each[1] for each in found if each), b"")
