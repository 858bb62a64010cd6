"""An audit that also applies the rules for what one client sends on one connection."""

from __future__ import annotations

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from wirebook.feed import Feed
from wirebook.runtime.core.errors import Violation
from wirebook.session import Transcript
from wirebook.session.internal import ClientRules, unseen_fault

from ._scanning import Found, ScanningAudit
from ._tally import Finding, Tally, unreadable


class ClientAudit(ScanningAudit):
    def __init__(self, feed: Feed, client: Transcript | bool) -> None:
        self._session = ClientRules(feed.format, feed.parser.framing_number)
        super().__init__(feed.format, lists=True)
        self._can_scan, self.native = False, None  # the rules must see every frame
        self._format, self.not_expected = feed.format, self._session.foreign_messages
        self._unseen = None if isinstance(client, bool) else unseen_fault(client.failure)
        self._of_session: list[Found] = []

    def put(self, message: Any, index: int, place: int, /) -> None:
        record = self._layout.record_of(message)
        name = record.name if record else self._session.foreign_name(message.type)
        if fault := self._session.direction_fault(*self._frame(), name):
            # As an error, it still counts as a message, but takes no part in an order's life.
            error = self._format.DecodeError(fault)
            error.message, error.index, error.offset = name, index, place
            super().on_error(error)
            return
        if fault := self._session.turn_fault(*self._frame()):
            self._of_session.append((fault, name, index, place, None))
        super().put(message, index, place)

    def on_error(self, error: Any, /) -> None:
        session, frame = self._session, self._frame()
        if fault := session.direction_fault(*frame, None) or session.turn_fault(*frame):
            self._of_session.append((fault, error.message, error.index, error.offset, None))
        super().on_error(error)

    def take(self) -> list[Found]:
        found, self._of_session = self._of_session, []
        return sorted([*found, *super().take()], key=itemgetter(2))

    def conclusions(self, tally: Tally) -> Iterator[tuple[Finding, int]]:
        faults: list[Violation | None] = [self._session.end_fault(), self._unseen]
        for fault in filter(None, faults):
            yield unreadable(tally.file, fault.text) | {"rule": fault.rule, "index": self.count}, 1

    def _frame(self) -> tuple[bytes, int]:
        parser = self._parser
        return (parser.data, parser.start[0] - parser.base) if parser else (b"", 0)
