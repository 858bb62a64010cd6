"""Adds to an audit the warnings that only a whole conversation shows."""

from __future__ import annotations

from operator import itemgetter
from typing import Any, cast

from wirebook.orders.internal import Conversation, has_conversation
from wirebook.runtime.core.errors import Violation
from wirebook.runtime.protocols import Audit, Format, Parser


def with_conversation(audit: Audit, format: Format) -> Audit:
    if not has_conversation(format):
        return audit
    return cast(Audit, _Followed(audit, Conversation(format)))


class _Followed:
    """Whatever it does not define is the audit's, `scan` included."""

    def __init__(self, audit: Any, conversation: Conversation) -> None:
        vars(self).update(_audit=audit, _conversation=conversation, _parser=None)
        audit.follow(conversation.follower)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._audit, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self._audit, name, value)

    def watch(self, parser: Parser) -> None:
        vars(self)["_parser"] = parser
        self._audit.watch(parser)

    def put(self, message: object, index: int, place: int) -> None:
        self._audit.put(message, index, place)
        self._conversation.put(message, index, *self._parser.start)

    def on_error(self, error: Any) -> None:
        self._audit.on_error(error)
        if parser := self._parser:
            raw = parser.data[max(0, parser.start[0] - parser.base) : parser.at]
            self._conversation.count_unread(raw, error.index or 0, *parser.start)

    def finish(self) -> None:
        self._conversation.follower.finish()

    def take(self) -> list[tuple[Any, ...]]:
        warnings = [
            (Violation(rule, text, severity="warning"), name, index, at, line if line > 1 else None)
            for rule, text, (name, index, at, line) in self._conversation.take_faults()
        ]
        return sorted([*self._audit.take(), *warnings], key=itemgetter(2))
