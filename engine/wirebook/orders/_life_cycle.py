"""Faults that no single message shows: those in the life of an order."""

from __future__ import annotations

from wirebook.book import BookError, Event
from wirebook.book.internal import resolve_events
from wirebook.native.bulk import Definitions
from wirebook.runtime.core.audit import Also
from wirebook.runtime.protocols import Package, as_format, layout_of

from ._book_orders import BookOrders
from ._entries import LedgerOrder
from ._journal import Journal, repeats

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


class LifeCycle:
    """Checks the messages of a feed of one's own orders, which must be given in order."""

    def __init__(self, format: Package) -> None:
        self._orders = BookOrders(format)
        self._layout = layout_of(format)
        self._session: object = None

    def check(self, message: object) -> list[tuple[str, str]]:
        """A rule and a text for each fault that this message brings to light."""
        self._follow_session(message)
        try:
            events = resolve_events(self._orders.books, message)
        except BookError as error:
            return [("bad_event", str(error).partition(": ")[2])]
        faults, journal = [], self._orders.journal
        for event in events:
            if fault := _fault(event, journal.latest(event)) or _reuse(event, journal):
                faults.append(fault)
            journal.record(event)
        return faults

    def _follow_session(self, message: object) -> None:
        record = self._layout.record_of(message)
        if record and record.role in ("accepted", "end"):
            before, self._session = self._session, getattr(message, "session", None)
            if record.role == "end" or before not in (None, self._session):
                self._orders.journal.end_session()


def checks_across_messages(format: Package) -> Also | None:
    """All that the format's book mapping calls for, as one function for its audit."""
    book, checks = layout_of(format).book, list[Also]()
    if book and (table := as_format(format).__wirebook__.table) is not None:
        checks += [Definitions(table).check] if book.needs_definitions else []
        checks += [LifeCycle(format).check] if book.own_orders else []
    if not checks:
        return None
    return lambda message: [fault for check in checks for fault in check(message)]


def _reuse(event: Event, journal: Journal) -> tuple[str, str] | None:
    order = journal.holder_of_id(event)
    if order is None:
        return None
    is_another = event.kind == "send" and not repeats(event, order)
    if is_another or (event.kind == "add" and order.state != "sent"):
        return "duplicate_order", f"the session has already used the id {event.order}"
    return None


def _fault(event: Event, order: LedgerOrder | None) -> tuple[str, str] | None:
    """`order` is as it was before the event."""
    action = _ACTIONS.get(event.kind, event.kind)
    subject = f"{action} of order {event.order}"
    match event.anomaly:
        case "unknown_order" if order is None:
            return "unknown_order", f"{subject}, which was never sent"
        case "unknown_order" if order is not None and order.state != "sent":
            return "order_ended", f"{subject}, which was already {order.state}"
        case "unknown_order" if event.kind != "delete":
            return "unknown_order", f"{subject}, which was sent but not accepted"
        case "overfill" if order is not None:
            return "overfill", f"{subject} takes more than the {order.remaining:f} that was left"
        case "duplicate_order":
            id = event.order if event.new_id is None else event.new_id
            return "duplicate_order", f"order {id} is opened while one with that id is live"
        case "unknown_trade":
            trade = "a trade" if event.trade is None else f"trade {event.trade}"
            return "unknown_trade", f"{action} of {trade}, which was never reported"
        case "mismatch":
            return "mismatch", f"{action} gives a previous price or quantity that is not so"
    return None
