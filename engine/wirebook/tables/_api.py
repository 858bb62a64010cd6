"""A function for each kind of table."""

from __future__ import annotations

import datetime
from typing import Any, Unpack

from wirebook.book.internal import When, parse_day, parse_time
from wirebook.feed.internal import FormatLike, format_optional

from ._by_type import TablesByType
from ._from_books import bar_table, event_table, quote_table, trade_table
from ._from_messages import MessageTables, Names
from ._options import Options
from ._query import new_query
from ._stream import Stream, stream_of
from ._times import check_zone, parse_interval

_MAX_LEVELS = 1000


@format_optional
def messages(
    format: FormatLike | None,
    source: Any,
    *,
    types: Names = None,
    fields: Names = None,
    compact: bool = False,
    wire: bool = False,
    **options: Unpack[Options],
) -> Stream:
    """A table with a row for each message, and a column for each field.

    Args:
        types: The names of the only messages to keep.
        fields: The names of the only fields to keep, in the order of their columns.
        compact: Read the input once beforehand, and leave out the columns that it never sets.
        wire: Keep fixed-point numbers, times and markers as the message objects hold them.
    """
    query = new_query(
        MessageTables, format, source, options, apart=False, types=types, fields=fields, wire=wire
    )
    return stream_of(query.compacted() if compact else query)


@format_optional
def messages_by_type(
    format: FormatLike | None,
    source: Any,
    *,
    types: Names = None,
    fields: Names = None,
    compact: bool = False,
    wire: bool = False,
    **options: Unpack[Options],
) -> TablesByType:
    """A table for each type of message, from one reading. It takes the options of `messages`."""
    query = new_query(
        MessageTables, format, source, options, apart=True, types=types, fields=fields, wire=wire
    )
    return TablesByType(query.compacted() if compact else query)


@format_optional
def events(
    format: FormatLike | None,
    source: Any,
    *,
    keep_trades: int | None = None,
    **options: Unpack[Options],
) -> Stream:
    """A table with a row for each event, as `wirebook.book.events` gives them.

    Args:
        keep_trades: How many of the latest trades a bust can find. By default, all are kept.
    """
    return stream_of(new_query(event_table, format, source, options, keep_trades=keep_trades))


@format_optional
def trades(
    format: FormatLike | None,
    source: Any,
    *,
    keep_trades: int | None = None,
    **options: Unpack[Options],
) -> Stream:
    """The tape: a row for each trade, bust and correction, which the column `kind` tells apart.

    Args:
        keep_trades: How many of the latest trades a bust can find. By default, all are kept.
    """
    return stream_of(new_query(trade_table, format, source, options, keep_trades=keep_trades))


@format_optional
def bbo(
    format: FormatLike | None,
    source: Any,
    *,
    interval: int | str | datetime.timedelta | None = None,
    **options: Unpack[Options],
) -> Stream:
    """The best bid and offer, with a row whenever an update changes them.

    Args:
        interval: Give every book a row at each multiple of this instead. It is text such as
            `"100ms"` or `"5m"`, a `timedelta`, or nanoseconds.
    """
    step = None if interval is None else parse_interval(interval)
    return stream_of(new_query(quote_table, format, source, options, levels=None, step=step))


@format_optional
def depth(
    format: FormatLike | None,
    source: Any,
    *,
    levels: int = 10,
    interval: int | str | datetime.timedelta | None = None,
    **options: Unpack[Options],
) -> Stream:
    """The top levels of each side, with a row whenever an update changes them.

    Args:
        levels: How many levels of each side get columns, up to 1,000.
        interval: As for `bbo`.
    """
    if not 0 < levels <= _MAX_LEVELS:
        raise ValueError(f"levels go from 1 to {_MAX_LEVELS:,}")
    step = None if interval is None else parse_interval(interval)
    return stream_of(new_query(quote_table, format, source, options, levels=levels, step=step))


@format_optional
def bars(
    format: FormatLike | None,
    source: Any,
    *,
    interval: int | str | datetime.timedelta = "1m",
    **options: Unpack[Options],
) -> Stream:
    """Open, high, low, close and volume of the trades that stand when the feed ends.

    Args:
        interval: The length of a bar, as text such as `"5m"`, a `timedelta`, or nanoseconds.
    """
    return stream_of(new_query(bar_table, format, source, options, step=parse_interval(interval)))


def check_times(
    *,
    date: datetime.date | str | None = None,
    time_zone: str | None = None,
    start: When | None = None,
    end: When | None = None,
    interval: int | str | datetime.timedelta | None = None,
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
