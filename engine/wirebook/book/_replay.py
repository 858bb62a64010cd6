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
from ._times import EARLIEST, ClockTime, When, parse_time
from ._values import Id
from .engine import Observer, Stepper

if TYPE_CHECKING:
    from wirebook.native import EventBatch

    from ._events import Event
    from ._market import Market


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
    """One whole update. `books` and `changed` are live: read them before the next step."""

    books: Books
    changed: list[Book]
    time: int | None
    index: int
    """Of the update's last message."""


@format_optional
def replay(
    format: FormatLike | None,
    source: Any,
    *,
    instruments: Iterable[Id] | None = None,
    **options: Unpack[Options],
) -> Books:
    """Builds the books of a path, bytes, a binary file or a `Feed`.

    `limit` stops after that many messages, and `until` before the first update past that time:
    nanoseconds, or a datetime, a date or a time of day, as an object or as ISO text. `strict`,
    `keep_trades`, `names` and `instruments` are those of `Books`; the other options are those of
    `Feed`. An error from the input has the books so far as its `books`.
    """
    books, feed = prepare(format, source, options, instruments)
    for _ in run(books, feed, limit=options.get("limit"), until=options.get("until")):
        pass
    return books


@format_optional
def updates(format: FormatLike | None, source: Any, **options: Unpack[Options]) -> Iterator[Update]:
    """As `replay`, but stops after each whole update."""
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
    """As `replay`, but yields each event, with what the books knew of it filled in."""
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
    until: When | None = None,
) -> Generator[None, None, None]:
    """Feeds new books. Yields after each batch, and whenever the observer pauses."""
    if limit is not None and limit < 0:
        raise ValueError("limit cannot be negative")
    market = books._market
    moment = None if until is None else _set_until(market, until)
    market.where = feed.where
    books._replayed = True
    books._notices.listen(feed)
    bound = None if limit is None else min(limit, 2**62)
    return _steps(
        books, feed, EventSink(books._table, limit=bound, batch_size=FIRST_BATCH), observer, moment
    )


def _steps(
    books: Books, feed: Feed, sink: EventSink, observer: Observer | None, moment: ClockTime | None
) -> Generator[None, None, None]:
    market, engine = books._market, books._market.engine

    def advance(batch: EventBatch | None, position: int) -> int:
        nonlocal moment
        position = market.apply(batch, position, observer)
        if engine.expired and moment is not None:  # the first timestamp, which gives the day
            engine.until = market.time.resolve(moment, engine.next_time, is_end=True)
            moment = None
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


def _set_until(market: Market, until: When) -> ClockTime | None:
    """Returns a time of day that must wait for the feed's first timestamp."""
    moment = parse_time(until)
    if isinstance(moment, int):
        market.engine.until = moment
    elif market.time.needs_first_time(moment):
        market.engine.until = EARLIEST
        return moment
    else:
        market.engine.until = market.time.resolve(moment, is_end=True)
    return None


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
