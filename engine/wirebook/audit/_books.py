"""What a feed's own sequence numbers and checks say of its books."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from wirebook.book import Anomaly, Books, replay
from wirebook.book.internal import Vocabulary
from wirebook.feed import Feed
from wirebook.runtime.protocols import layout_of

from ._tally import Finding, Tally

_KINDS = ("failed_check", "sequence_gap", "hold_limit")


def book_findings(feed: Feed, tally: Tally) -> Iterator[tuple[Finding, int]]:
    """Reads the feed again, into books. Yields the first warnings, each with how many it counts.

    A conversation's numbers are left to the audit, which follows them more closely.
    """
    layout = layout_of(feed.format)
    if not layout.book or layout.book.faults or layout.encoding.conversation:
        return
    if not Vocabulary(layout.book).can_go_stale:
        return
    if (again := feed.again()) is None:
        tally.books = "not checked, as a pipe cannot be read twice; run wirebook book on it"
        return
    again.on_error = again.on_notice = lambda _: None  # the audit has reported them
    try:
        books, ending = replay(feed.format, again, keep_trades=0), ""
    except (OSError, ValueError) as error:
        if "books" not in vars(error):
            raise
        books, ending = vars(error)["books"], f"; stopped at {error}"
    remarks = [each.text for each in books.first_notices if each.rule == "partial-rows"]
    tally.books = "; ".join([books.summary() + ending, *remarks])
    yield from _counted(again, books)


def _counted(feed: Feed, books: Books) -> Iterator[tuple[Finding, int]]:
    first = [anomaly for anomaly in books.first_anomalies if anomaly.kind in _KINDS]
    shown = Counter(anomaly.kind for anomaly in first)
    unshown = {kind: books.anomalies[kind] - count for kind, count in shown.items()}
    for anomaly in first:
        shown[anomaly.kind] -= 1
        yield _finding(feed, anomaly), 1 + (0 if shown[anomaly.kind] else unshown[anomaly.kind])


def _finding(feed: Feed, anomaly: Anomaly) -> Finding:
    by_line = feed.places == "line"
    file, offset, line = feed.locate(None, anomaly.place) if by_line else feed.locate(anomaly.place)
    subject = "" if anomaly.instrument is None else f"{anomaly.instrument}: "
    return {
        "rule": anomaly.kind,
        "severity": "warning",
        "text": subject + anomaly.text,
        "file": file,
        "index": anomaly.index,
        "offset": offset,
        "message": None,
        "field": None,
        **({} if line is None else {"line": line}),
    }
