"""Replays a feed with a `Writer` watching, and takes its rows whenever it is full."""

from __future__ import annotations

from collections.abc import Generator, Set
from contextlib import closing
from functools import partial
from typing import Generic, TypeVar

import pyarrow as pa

from wirebook.book import Books
from wirebook.book.internal import run
from wirebook.feed import Feed

from ._book_plans import BookPlan
from ._faults import Findings, Misfit, TableError
from ._options import Request
from ._query import NumberedBatches
from ._shapes import schema_of
from ._writers import BarWriter, EventWriter, QuoteWriter, Writer

W = TypeVar("W", bound=Writer)


class TableReplay(Generic[W]):
    def __init__(
        self, request: Request, plan: BookPlan, writer: type[W], keep_trades: int | None
    ) -> None:
        self.books = Books(request.format, keep_trades=keep_trades, names=request.names)
        self._market = market = self.books._market
        self._wanted = wanted = request.instruments
        self._keeps_trades = keep_trades != 0

        def describe(instrument: int) -> tuple[bytes, bool]:
            identity = market.identity(instrument)
            is_wanted = wanted is None or not wanted.isdisjoint((identity.name, str(identity.id)))
            raw = identity.name.encode("utf-8", "surrogateescape")
            return raw.decode("utf-8", "backslashreplace").encode(), is_wanted

        self.writer = writer(plan, describe)

    def steps(self, feed: Feed) -> Generator[None, None, None]:
        """Yields when the writer is full."""
        writer, engine = self.writer, self._market.engine
        try:
            with closing(run(self.books, feed, writer)) as steps:
                for _ in steps:
                    while writer.catch_up(engine, False) or writer.full:
                        yield
            while writer.catch_up(engine, True):
                yield
        except Misfit as misfit:
            raise TableError(
                f"{self._market.locate(misfit.index, misfit.place)}: {misfit}"
            ) from None

    def aliases(self) -> set[str]:
        """Every name and id of the wanted instruments."""
        identities = map(self._market.identity, self._market.instruments())
        wanted = self._wanted or frozenset()
        return {alias for each in identities if wanted & each.aliases for alias in each.aliases}

    def unknown_names(self) -> frozenset[str]:
        """The wanted instruments that no book has."""
        return (self._wanted or frozenset()) - self.aliases()

    def sum_up(self, findings: Findings, found_elsewhere: Set[str] = frozenset()) -> None:
        findings.anomalies = dict(self.books.anomalies)
        if not self._keeps_trades:  # with no tape, no bust can find its trade
            findings.anomalies.pop("unknown_trade", None)
        for name in sorted(self.unknown_names() - found_elsewhere):
            findings.warnings.append(f"there is no instrument {name}")
        if failure := self.books.first_failed_check:
            findings.warnings.append(
                f"{self._market.locate(failure.index, failure.place)}: {failure}"
            )
        engine = self._market.engine
        if any(engine.book(book + 1)[3] for book in range(engine.book_count)):
            findings.warnings.append("the feed ends inside an update, which no book's row shows")
        if untimed := getattr(self.writer, "untimed", 0):
            findings.warnings.append(f"trades that have no time are in no bar: {untimed:,}")


class BookTable:
    """The one table that a writer makes of a feed."""

    def __init__(
        self, request: Request, plan: BookPlan, writer: type[Writer], keep_trades: int | None
    ) -> None:
        self._request = request
        self._new_replay = partial(TableReplay, request, plan, writer, keep_trades)
        self.names = [""]
        self.schemas = [schema_of(plan.parts)]

    def read(self, findings: Findings, *, quietly: bool) -> NumberedBatches:
        replay, (schema,) = self._new_replay(), self.schemas
        fault = None
        try:
            with closing(replay.steps(self._request.open(quietly=quietly))) as steps:
                for _ in steps:
                    yield 0, pa.RecordBatch.from_arrays(replay.writer.take(), schema=schema)
        except ValueError as error:
            fault = error
        replay.sum_up(findings)
        if replay.writer.count:
            yield 0, pa.RecordBatch.from_arrays(replay.writer.take(), schema=schema)
        if fault:
            raise fault


def event_table(request: Request, keep_trades: int | None) -> BookTable:
    return BookTable(request, BookPlan(request).for_events(), EventWriter, keep_trades)


def trade_table(request: Request, keep_trades: int | None) -> BookTable:
    return BookTable(request, BookPlan(request).for_trades(), EventWriter, keep_trades)


def quote_table(request: Request, levels: int | None, step: int | None) -> BookTable:
    plan = BookPlan(request).for_quotes(levels, step)
    if step:
        request.need_times("an interval")
    return BookTable(request, plan, QuoteWriter, 0)


def bar_table(request: Request, step: int) -> BookTable:
    plan = BookPlan(request).for_bars(step)
    request.need_times("a bar")
    return BookTable(request, plan, BarWriter, None)
