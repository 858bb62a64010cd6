"""Runs a whole input through the engine: at once, update by update, or as a stream of events."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from wirebook.feed import Feed
from wirebook.feed.internal import READING, FormatLike, format_optional, open_feed
from wirebook.native import EventSink, MappingError

from ._book import Book
from ._books import Books
from ._errors import BookError, carrying
from ._pipeline import FIRST_BATCH, batches
from ._stops import Stops
from ._times import When
from ._values import Id
from .engine import Observer, Stepper

if TYPE_CHECKING:
    from wirebook.native import EventBatch

    from ._events import Event
    from ._frozen import FrozenBook, FrozenBooks


class Options(TypedDict, total=False):
    limit: int | None
    until: When | None
    strict: bool
    keep_trades: int | None
    names: Mapping[str, str] | None
    framing: str | None
    direction: str | None
    port: int | None
    on_error: Any
    on_notice: Any


@dataclass(frozen=True, slots=True)
class Update:
    """One whole update. `books` and the `changed` ones among them move on at the next update."""

    books: Books
    changed: list[Book]
    time: int | None
    index: int
    """The position of the update's last message in the feed, from 0."""


@format_optional
def replay(
    format: FormatLike | None,
    source: Any,
    *,
    instruments: Iterable[Id] | None = None,
    **options: Unpack[Options],
) -> Books:
    """Builds the order books of a feed: `replay("day.itch.gz")`, or `replay("itch50", path)`.

    Args:
        format: A generated package, or the name of a built-in format. Leave it out to detect the
            format. It can also be given by keyword, after the source.
        source: A path, bytes, a binary file or a `Feed`. A list, a folder or a glob is read in
            order, as one feed.
        instruments: The names or ids of the only books to keep, which saves time and memory.

    Keyword Args:
        until: Stop before the first update past this time. It is ISO text, a `datetime`, a `date`,
            a `time`, a `timedelta`, nanoseconds as the feed counts them, or a time from pandas,
            numpy, Arrow or Polars. A time without a zone is in the feed's zone, except that
            numpy's `datetime64` is in UTC.
        limit: Stop after this many messages.
        strict: Raise `AnomalyError` at the first anomaly.
        keep_trades: Keep only this many of the feed's latest trades. By default, all are kept.
        names: Names for the feed's instrument ids, which are given as text.
        framing: The name of a framing, where it is not the format's first.
        direction: Which party wrote the messages, in a format that has two.
        port: The only port to read in a packet capture.
        on_error: Called with each bad message's error, and the message is skipped. Without it,
            the error is raised, and has the books so far as its `books`.
        on_notice: Called with each of the reader's warnings. Without it, the first five of each
            rule go to the logger `wirebook`. Both handlers may be called on another thread.
    """
    books, feed = prepare(format, source, options, instruments)
    for _ in run(books, feed, limit=options.get("limit"), until=options.get("until")):
        pass
    return books


@format_optional
def books_at(
    format: FormatLike | None,
    source: Any,
    times: Iterable[When],
    *,
    instruments: Iterable[Id] | None = None,
    depth: int | None = None,
    **options: Unpack[Options],
) -> list[FrozenBooks]:
    """Copies the books at each of several times, in one pass over the source.

    `books_at("day.itch", ["10:00", "11:00"])[1]["AAPL"]` is a copy of the book that
    `replay("day.itch", until="11:00")` gives. The copies are plain values, which can be pickled.

    Args:
        format: As for `replay`. Leave it out to detect the format.
        source: As for `replay`.
        times: A list or a table's column of times, in any order. Each is like `replay`'s `until`.
        instruments: The names or ids of the only books to copy.
        depth: How many levels of each side to copy. By default, all.
        **options: Those of `replay`, except `until`.

    Returns:
        The books of each time, in the order of `times`.
    """
    from ._array_times import each_of
    from ._frozen import FrozenBooks, check_depth

    if "until" in options:
        raise TypeError("unexpected keyword argument 'until'; the last of the times is the end")
    if isinstance(times, str | bytes) or not isinstance(times, Iterable):
        raise TypeError(f"times is a list or a column, as in [{times!r}]")
    if len(getattr(times, "shape", ())) > 1:
        raise TypeError('times is one column of a table, as in frame["time"]')
    check_depth(depth)
    wanted = each_of(times)
    books, feed = prepare(format, source, options, instruments)
    copies: dict[int, dict[str, FrozenBook]] = {}
    latest: tuple[int | None, dict[str, FrozenBook]] = (None, {})

    def copy(position: int) -> None:
        """Times with no update between them share their copies."""
        nonlocal latest
        if latest[0] != (halt := books._market.engine.next_time):
            latest = halt, books.freeze(depth)
        copies[position] = latest[1]

    stops = Stops(books._market, wanted, copy)
    for _ in run(books, feed, limit=options.get("limit"), until=stops):
        pass
    at_the_end = books.freeze(depth) if len(copies) < len(wanted) else {}
    return [FrozenBooks(copies.get(at, at_the_end)) for at in range(len(wanted))]


@format_optional
def updates(format: FormatLike | None, source: Any, **options: Unpack[Options]) -> Iterator[Update]:
    """Yields an `Update` after each whole update of the feed.

    It takes the options of `replay`, except `instruments`.
    """
    books, feed = prepare(format, source, options)
    stepper = Stepper(pauses=True)
    steps = run(books, feed, stepper, limit=options.get("limit"), until=options.get("until"))

    def stepped() -> Iterator[Update]:
        with closing(steps):
            for _ in steps:
                if stepper.updated:
                    time, _, index, _ = books._market.engine.clock()
                    changed = books._numbered(stepper.changed)
                    stepper.updated = False
                    stepper.changed.clear()
                    yield Update(books, changed, time, index)

    return stepped()


@format_optional
def events(format: FormatLike | None, source: Any, **options: Unpack[Options]) -> Iterator[Event]:
    """Yields each `Event`, with what the books knew of it filled in.

    It takes the options of `replay`, except `instruments`.
    """
    books, feed = prepare(format, source, options)
    return stream(books, feed, limit=options.get("limit"), until=options.get("until"))


def stream(
    books: Books, feed: Feed, *, limit: int | None = None, until: When | None = None
) -> Iterator[Event]:
    from ._events import recorder

    found: list[Event] = []
    steps = run(books, feed, recorder(books._market, found), limit=limit, until=until)
    with closing(steps):
        try:
            for _ in steps:
                yield from found
                found.clear()
        except BookError:
            yield from found
            raise


def resolve_events(books: Books, message: object) -> list[Event]:
    """Applies one message, and returns its events."""
    from ._events import recorder

    found: list[Event] = []
    books._put(message, recorder(books._market, found))
    return found


def run(
    books: Books,
    feed: Feed,
    observer: Observer | None = None,
    *,
    limit: int | None = None,
    until: When | Stops | None = None,
) -> Generator[None, None, None]:
    """Feeds new books. Yields after each batch, and whenever the observer pauses."""
    if limit is not None and limit < 0:
        raise ValueError("limit cannot be negative")
    market = books._market
    stops = until if until is None or isinstance(until, Stops) else Stops(market, [until])
    market.where = feed.where
    books._replayed = True
    books._notices.listen(feed)
    bound = None if limit is None else min(limit, 2**62)
    return _steps(
        books, feed, EventSink(books._table, limit=bound, batch_size=FIRST_BATCH), observer, stops
    )


def _steps(
    books: Books, feed: Feed, sink: EventSink, observer: Observer | None, stops: Stops | None
) -> Generator[None, None, None]:
    market, engine = books._market, books._market.engine

    def advance(batch: EventBatch | None, position: int) -> int:
        position = market.apply(batch, position, observer)
        while engine.expired and stops is not None and stops.go_on():
            position = market.apply(batch, position, observer)
        return position

    fault: Exception | None = None

    def until_fault() -> Generator[EventBatch, None, None]:
        nonlocal fault
        try:
            yield from batches(feed, sink)
        except Exception as error:
            fault = error

    try:
        with closing(until_fault()) as supply:
            for batch in supply:
                position = 0
                while position < len(batch):
                    position = advance(batch, position)
                    yield
                    if engine.expired:
                        return
        if fault is not None:
            with suppress(BookError):  # the input's fault came first
                advance(None, 0)
            yield
            raise fault
        if not sink.done:
            advance(None, 0)
            yield
    except MappingError as error:
        failure = BookError(f"{market.locate(error.index, error.place)}: {error}")
        raise carrying(failure, books=books) from None
    except Exception as error:
        carrying(error, books=books)
        raise


def prepare(
    format: FormatLike | None,
    source: Any,
    options: Options,
    instruments: Iterable[Id] | None = None,
) -> tuple[Books, Feed]:
    """New books, and the feed to run through them. Without a format, it is detected."""
    if unknown := sorted(options.keys() - Options.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    feed = open_feed(format, source, **{name: options.get(name) for name in READING})
    books = Books(
        feed.format,
        strict=options.get("strict", False),
        keep_trades=options.get("keep_trades"),
        names=options.get("names"),
        instruments=instruments,
    )
    return books, feed
