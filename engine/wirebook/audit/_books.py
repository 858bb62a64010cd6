"""An audit that also builds the books, to tell what a feed's own numbers and checks say of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING, Any

from wirebook.book import Anomaly, BookError, Books
from wirebook.book.internal import Vocabulary
from wirebook.feed import Feed
from wirebook.native import EventBatch, EventSink, MappingError
from wirebook.runtime.core.mapping import BookMapping

from ._scanning import Found, ScanningAudit
from ._tally import Finding, Tally

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_KINDS = ("failed_check", "sequence_gap", "hold_limit")
_BATCH = 16_384  # events
_LARGE_AFTER = 100_000  # events; fewer do not pay for a second thread
_MAX_REMARKS = 5


def can_go_stale(mapping: BookMapping) -> bool:
    return Vocabulary(mapping).can_go_stale


class BookAudit(ScanningAudit):
    """The books stop at the first value that they cannot hold, and the audit goes on."""

    def __init__(self, feed: Feed, *, lists: bool) -> None:
        super().__init__(feed.format, lists=lists)
        self._feed, self._builder = feed, _Builder(feed)
        self._events = self._checker.events = self._builder.events
        self.outside, self.set_outside = self._events.outside, self._events.set_outside
        self._fault: object = None  # what stopped the books
        self._remarks: list[str] = []

    @property
    def full(self) -> bool:
        return super().full or (self._events.full and not self._fault)

    def take(self) -> list[Found]:
        if self._events.full:
            self._build(self._builder.advance)
        return super().take()

    def put(self, message: object, index: int, place: int, /) -> None:
        super().put(message, index, place)
        self._build(self._checker.map, message, index, place)

    def gap(self, first: int, last: int, /) -> None:
        self._build(self._events.gap, first, last)

    def skip(self, place: int, index: int | None) -> None:
        self._build(self._events.skip, place, index)

    def new_session(self) -> None:
        self._build(self._events.new_session)

    def on_notice(self, notice: Any, /) -> None:
        """What only the books lack is no fault of the data."""
        if notice.rule == "partial-rows":
            self._remarks.append(notice.text)
        elif notice.rule != "file-name":
            super().on_notice(notice)

    def finish(self, fault: Exception | None) -> None:
        self._build(self._builder.finish, fault is not None)
        self._fault = self._fault or fault

    def conclusions(self, tally: Tally) -> Iterator[tuple[Finding, int]]:
        books, ending = self._builder.books, f"; stopped at {self._fault}" if self._fault else ""
        tally.books = "; ".join([books.summary() + ending, *self._remarks[:_MAX_REMARKS]])
        yield from _counted(self._feed, books)

    def _build(self, step: Callable[..., object], *arguments: object) -> None:
        if self._fault:
            return
        try:
            step(*arguments)
        except MappingError as error:
            self._build(self._builder.finish, True)  # which may meet an earlier fault
            where = f"{self._feed.where(error.place)}, message {error.index}"
            self._fault = self._fault or f"{where}: {error}"
        except BookError as error:
            self._fault = error
        if self._fault:
            self._checker.events = None


class _Builder:
    """Applies what `events` holds. On a large input, a second thread does so while more is read."""

    def __init__(self, feed: Feed) -> None:
        self.books = Books(feed.format, keep_trades=0)
        self.events = EventSink(feed.format.__wirebook__.table, batch_size=_BATCH)
        self._market = self.books._market
        self._market.where = feed.where
        self._count = 0
        self._spare: EventBatch | None = None
        self._worker: Executor | None = None
        self._applying: Future[int] | None = None

    def advance(self) -> None:
        """Raises BookError, perhaps for the batch before."""
        self._wait()
        self._spare = batch = self.events.take(self._spare)
        self._count += len(batch)
        if self._count < _LARGE_AFTER:
            self._market.apply(batch, 0, None)
            return
        if self._worker is None:
            from concurrent.futures import ThreadPoolExecutor

            self._worker = ThreadPoolExecutor(1, "wirebook-books")
        self._applying = self._worker.submit(self._market.apply, batch, 0, None)

    def finish(self, is_cut: bool) -> None:
        if not is_cut:
            self.events.end()
        self.advance()
        self._wait()
        with suppress(BookError) if is_cut else nullcontext():  # the input's fault came first
            self._market.apply(None, 0, None)

    def _wait(self) -> None:
        if self._applying:
            self._applying.result()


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
        "severity": "error" if anomaly.kind == "failed_check" else "warning",
        "text": subject + anomaly.text,
        "file": file,
        "index": anomaly.index,
        "offset": offset,
        "message": None,
        "field": None,
        **({} if line is None else {"line": line}),
    }
