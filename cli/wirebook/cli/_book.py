"""`wirebook book`."""

from collections.abc import Iterator
from typing import Annotated

from wirebook.book import Book, Books, TimeError, replay
from wirebook.feed import Feed

from ._guard import protect
from ._input import open_feed
from ._options import FeedArgument, InputOptions, JsonOption
from ._output import UsageError, counted, emit_json, warn
from ._parameters import Option

_TRADES_KEPT = 100_000  # enough for a bust to find its trade, yet flat in memory


def command(
    files: FeedArgument,
    options: InputOptions,
    depth: Annotated[int, Option(min=0, metavar="N", help="Levels per side; 0 for all.")] = 10,
    instrument: Annotated[
        list[str] | None, Option(metavar="S", help="Only this name or id. May be repeated.")
    ] = None,
    limit: Annotated[
        int | None, Option(min=0, metavar="N", help="Stop after N messages, preamble aside.")
    ] = None,
    at: Annotated[
        str | None,
        Option(metavar="TIME", help="Stop at an ISO time, a time of day or integer nanoseconds."),
    ] = None,
    queues: Annotated[bool, Option("--queues", help="List each level's orders.")] = False,
    trades: Annotated[bool, Option("--trades", help="List every trade that stands.")] = False,
    keep_trades: Annotated[
        int | None,
        Option(
            min=0,
            metavar="N",
            help="How many of the latest trades a bust can reach: 100,000, or all with --trades.",
        ),
    ] = None,
    instruments: Annotated[
        str | None, Option(metavar="FILE", help="Take names from this file's definitions.")
    ] = None,
    strict: Annotated[bool, Option("--strict", help="Stop at the first anomaly.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Replay a feed and print its order books."""
    protect([], [*files, instruments], options)
    if keep_trades is None and not trades:
        keep_trades = _TRADES_KEPT
    names = None if instruments is None else instrument_names(instruments, options)
    failure = None
    try:
        with open_feed(files, options) as feed:
            books = replay(
                feed.format,
                feed,
                limit=limit,
                until=at,
                strict=strict,
                keep_trades=keep_trades,
                names=names,
            )
    except TimeError as error:
        raise UsageError(f"--at: {error}") from None
    except (OSError, ValueError) as error:
        if "books" not in vars(error):
            raise
        books, failure = vars(error)["books"], error
    if at is not None and books.time is None and not (failure or books.reached_until):
        warn("--at has no effect, as no update had a time")
    chosen = _chosen(books, instrument)
    if as_json:
        emit_json(books.to_dict(depth=depth, queues=queues, trades=trades, only=chosen))
    elif chosen or books.anomalies or not failure:
        _print(books, chosen, feed, depth=depth or None, queues=queues, trades=trades)
    if failure:
        raise failure


def instrument_names(file: str, options: InputOptions) -> dict[str, str]:
    """Ids to symbols, from a file in a format that can be detected, or else in the data's."""
    try:
        names = _names_in(file, InputOptions())
    except (UsageError, ValueError):
        if not options.names_format or file == "-":
            raise
        names = _names_in(file, options)
    if not names:
        warn(f"{file} gives no instrument a name")
    return names


def _names_in(file: str, options: InputOptions) -> dict[str, str]:
    from wirebook import reference

    with open_feed([file], options) as feed:
        return reference.instrument_names(feed.format, feed)


def _chosen(books: Books, wanted: list[str] | None) -> list[Book]:
    if not wanted:
        return books.select()
    found = set()
    for name in wanted:
        found.update(named := books.select(name) or ([books[name]] if name in books else []))
        if not named:
            from difflib import get_close_matches

            known = {book.name.casefold(): book.name for book in books.select()}
            close = get_close_matches(name.casefold(), known, n=1)
            hint = f"; did you mean {known[close[0]]}?" if close else ""
            warn(f"there is no book for {name}{hint}")
    return [book for book in books.select() if book in found]


def _print(
    books: Books, chosen: list[Book], feed: Feed, *, depth: int | None, queues: bool, trades: bool
) -> None:
    from ._columns import DIM, anomaly_lines, paint
    from ._ladder import book_lines

    if books.time is not None:
        print(paint(f"As of {books.time_text(books.time)}", DIM), end="\n\n")
    for number, book in enumerate(chosen):
        print("\n" if number else "", end="")
        print("\n".join(book_lines(book, depth=depth, queues=queues, trades=trades)))
    if not chosen:
        print("No books")
    if lines := list(_sync_lines(books)):
        print("", *lines, sep="\n")
    if books.anomalies:
        print("", *anomaly_lines(books.anomalies, books.first_anomalies, feed), sep="\n")


def _sync_lines(books: Books) -> Iterator[str]:
    if books.checks:
        yield f"Books: {books.summary()}"
    counts = books.passed_over
    if held := counts.pop("held_event", 0):
        yield f"Held for a snapshot: {counted(held, 'event')}"
    if counts:
        parts = (counted(count, kind.replace("_", " ")) for kind, count in counts.items())
        yield f"Passed over: {', '.join(parts)}"
