"""A function for each kind of table."""

from __future__ import annotations

import datetime
from contextlib import closing
from datetime import timedelta
from typing import Any, Unpack

from wirebook.book.internal import When, parse_day, parse_time
from wirebook.runtime.protocols import Package

from ._book_plans import BookPlan
from ._by_type import TablesByType
from ._from_books import book_stream
from ._from_messages import MessageTables, Names
from ._options import Options, Request
from ._stream import Batches, Findings, Stream
from ._times import check_zone, parse_interval
from ._writers import BarWriter, EventWriter, QuoteWriter

_MAX_LEVELS = 1000


def messages(
    format: Package,
    source: Any,
    *,
    types: Names = None,
    fields: Names = None,
    compact: bool = False,
    wire: bool = False,
    **options: Unpack[Options],
) -> Stream:
    """A row for each message of those `types`, and a column for each of `fields`. By default, all.

    `compact` first reads the input to find the columns that are never set, and leaves them out.
    With `wire`, fixed-point numbers, times and markers stay as the message objects hold them.
    """
    request = Request(format, source, options)
    tables = MessageTables(
        request, apart=False, types=types, fields=fields, compact=compact, wire=wire
    )

    def read(findings: Findings) -> Batches:
        with closing(tables.read(findings)) as batches:
            for _, batch in batches:
                yield batch

    return Stream(tables.schemas[0], read, request.writing)


def messages_by_type(
    format: Package,
    source: Any,
    *,
    types: Names = None,
    fields: Names = None,
    compact: bool = False,
    wire: bool = False,
    **options: Unpack[Options],
) -> TablesByType:
    """As `messages`, but each type has its own table. Yields its name with each of its batches."""
    request = Request(format, source, options)
    tables = MessageTables(
        request, apart=True, types=types, fields=fields, compact=compact, wire=wire
    )
    return TablesByType(tables)


def events(
    format: Package, source: Any, *, keep_trades: int | None = None, **options: Unpack[Options]
) -> Stream:
    """A row for each event, as `wirebook.book.events` gives them."""
    request = Request(format, source, options)
    return book_stream(request, BookPlan(request).for_events(), EventWriter, keep_trades)


def trades(
    format: Package, source: Any, *, keep_trades: int | None = None, **options: Unpack[Options]
) -> Stream:
    """The tape: a row for each trade, bust and correction, told apart by `kind`."""
    request = Request(format, source, options)
    return book_stream(request, BookPlan(request).for_trades(), EventWriter, keep_trades)


def bbo(
    format: Package,
    source: Any,
    *,
    interval: int | str | timedelta | None = None,
    **options: Unpack[Options],
) -> Stream:
    """The best bid and offer: whenever an update changes them, or for every book on an interval."""
    return _quotes(Request(format, source, options), None, interval)


def depth(
    format: Package,
    source: Any,
    *,
    levels: int = 10,
    interval: int | str | timedelta | None = None,
    **options: Unpack[Options],
) -> Stream:
    """As `bbo`, for that many levels on each side."""
    if not 0 < levels <= _MAX_LEVELS:
        raise ValueError(f"levels go from 1 to {_MAX_LEVELS:,}")
    return _quotes(Request(format, source, options), levels, interval)


def bars(
    format: Package,
    source: Any,
    *,
    interval: int | str | timedelta = "1m",
    **options: Unpack[Options],
) -> Stream:
    """Open, high, low, close and volume of the trades that stand when the feed ends."""
    request = Request(format, source, options)
    plan = BookPlan(request).for_bars(parse_interval(interval))
    request.need_times("a bar")
    return book_stream(request, plan, BarWriter, None)


def check_times(
    *,
    date: datetime.date | str | None = None,
    time_zone: str | None = None,
    start: When | None = None,
    end: When | None = None,
    interval: int | str | timedelta | None = None,
) -> None:
    """Raises ValueError if one of these options is wrong for every format.

    It serves where the format is not known yet. Once it is, making a table checks every option,
    and reads nothing unless `compact` is set.
    """
    if date is not None:
        parse_day(date)
    check_zone(time_zone)
    for bound in (start, end):
        if bound is not None:
            parse_time(bound)
    if interval is not None:
        parse_interval(interval)


def _quotes(request: Request, levels: int | None, interval: int | str | timedelta | None) -> Stream:
    step = None if interval is None else parse_interval(interval)
    plan = BookPlan(request).for_quotes(levels, step)
    if step:
        request.need_times("an interval")
    return book_stream(request, plan, QuoteWriter, 0)
