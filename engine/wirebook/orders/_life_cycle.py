"""Faults that no single message shows: those in the life of an order."""

from __future__ import annotations

from typing import TYPE_CHECKING

from wirebook.book.internal import ANOMALIES, Market, to_decimal
from wirebook.feed.internal import FormatLike, find_format
from wirebook.native import MappingError
from wirebook.native.bulk import Definitions
from wirebook.native.internal import KINDS
from wirebook.runtime.core.audit import Also
from wirebook.runtime.protocols import Package, as_format, layout_of

from ._book_orders import Contexts, require_own_orders
from ._journal import Watcher
from ._numbering import Fault

if TYPE_CHECKING:
    from ._journal import Suspect

_ACTIONS = {
    "reduce": "a cancellation",
    "delete": "a cancellation",
    "replace": "a replacement",
    "modify": "an update",
    "execute": "an execution",
    "filled": "a fill notice",
    "bust": "a break",
    "correct": "a correction",
}
_SESSION_ROLES = ("accepted", "end")


class LifeCycle:
    """Checks the messages of a feed of one's own orders, which must be given in order."""

    def __init__(self, format: FormatLike) -> None:
        self._follower = LifeCycleFollower(find_format(format))

    def check(self, message: object) -> list[tuple[str, str]]:
        """A rule and a text for each fault that this message brings to light."""
        self._follower.put(message, 0, 0)
        return [(rule, text) for rule, text, _ in self._follower.take_faults()]


class LifeCycleFollower:
    """`follower` is a native sink, for an audit that can scan. `put` takes what that does not."""

    def __init__(self, format: Package) -> None:
        require_own_orders(format)
        self._layout = layout = layout_of(format)
        self._market = Market(format, strict=False, keep_trades=None, names=None)
        self._journal = Contexts(self._market).journal(None)
        self._session: object = None
        of_sessions = {each.number for each in layout.records if each.role in _SESSION_ROLES}
        table = as_format(format).__wirebook__.table
        self.follower = Watcher(table, self._market.engine, self._journal, of_sessions)

    def put(self, message: object, index: int, offset: int, line: int = 1) -> None:
        record = self._layout.record_of(message)
        if record and record.role in _SESSION_ROLES:
            before, self._session = self._session, getattr(message, "session", None)
            if record.role == "end" or before not in (None, self._session):
                self._journal.end_session()
        place = record.number if record else -1, index, offset, line
        try:
            self.follower.events.put(message)
        except MappingError as error:
            self.follower.found.append((str(error), *place))
        else:
            self.follower.follow(*place)

    def take_faults(self) -> list[Fault]:
        faults: list[Fault] = []
        for suspect, record, index, offset, line in self.follower.found:
            fault = ("bad_event", suspect) if isinstance(suspect, str) else self._fault(suspect)
            if fault:
                name = self._layout.records[record].name if record >= 0 else None
                faults.append((*fault, (name, index, offset, line)))
        self.follower.found.clear()
        return faults

    def _fault(self, suspect: Suspect) -> tuple[str, str] | None:
        number, anomaly, (order, new_id, trade), before, is_reuse = suspect
        kind = KINDS[number]
        order, new_id = (
            None if id is None else self._market.order_id(id) for id in (order, new_id)
        )
        action = _ACTIONS.get(kind, kind)
        subject = f"{action} of order {order}"
        match ANOMALIES[anomaly]:
            case "unknown_order" if before is None:
                return "unknown_order", f"{subject}, which was never sent"
            case "unknown_order" if before and before[0] != "sent":
                return "order_ended", f"{subject}, which was already {before[0]}"
            case "unknown_order" if kind != "delete":
                return "unknown_order", f"{subject}, which was sent but not accepted"
            case "overfill" if before:
                left = to_decimal(*before[1:])
                return "overfill", f"{subject} takes more than the {left:f} that was left"
            case "duplicate_order":
                id = order if new_id is None else new_id
                return "duplicate_order", f"order {id} is opened while one with that id is live"
            case "unknown_trade":
                which = "a trade" if trade is None else f"trade {trade}"
                return "unknown_trade", f"{action} of {which}, which was never reported"
            case "mismatch":
                return "mismatch", f"{action} gives a previous price or quantity that is not so"
        if is_reuse:
            return "duplicate_order", f"the session has already used the id {order}"
        return None


def checks_across_messages(format: Package) -> Also | None:
    """All that the format's book mapping calls for, as one function for its audit."""
    book, checks = layout_of(format).book, list[Also]()
    if book and (table := as_format(format).__wirebook__.table) is not None:
        checks += [Definitions(table).check] if book.needs_definitions else []
        checks += [LifeCycle(format).check] if book.own_orders else []
    if not checks:
        return None
    return lambda message: [fault for check in checks for fault in check(message)]
