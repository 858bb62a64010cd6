"""An audit that also gives the warnings that only a whole conversation shows."""

from __future__ import annotations

from operator import itemgetter
from typing import Any

from wirebook.orders.internal import Conversation
from wirebook.runtime.core.errors import Violation
from wirebook.runtime.protocols import Format

from ._scanning import Found, ScanningAudit


class ConversationAudit(ScanningAudit):
    def __init__(self, format: Format, *, lists: bool) -> None:
        super().__init__(format, lists=lists)
        self._conversation = Conversation(format)
        self._checker.follower = self._conversation.follower

    def put(self, message: object, index: int, place: int, /) -> None:
        super().put(message, index, place)
        self._conversation.put(message, index, *self._parser.start)

    def on_error(self, error: Any, /) -> None:
        super().on_error(error)
        if parser := self._parser:
            raw = parser.data[max(0, parser.start[0] - parser.base) : parser.at]
            self._conversation.count_unread(raw, error.index or 0, *parser.start)

    def finish(self, fault: Exception | None) -> None:
        if fault is None:
            self._conversation.follower.finish()

    def take(self) -> list[Found]:
        warnings = [
            (Violation(rule, text, severity="warning"), name, index, at, line if line > 1 else None)
            for rule, text, (name, index, at, line) in self._conversation.take_faults()
        ]
        return sorted([*super().take(), *warnings], key=itemgetter(2))
