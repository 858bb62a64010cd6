"""All the books of a feed, as a mapping."""

from __future__ import annotations

from collections import Counter
from collections.abc import ItemsView, Iterable, Iterator, Mapping, ValuesView
from typing import TYPE_CHECKING, Any

from wirebook.feed.internal import FormatLike, find_format
from wirebook.native import EventSink, MappingError

from ._book import Book
from ._display import SHOWN_BOOKS
from ._errors import AmbiguousBookError, BookError, only_book
from ._mapping import Vocabulary
from ._market import Market
from ._notices import Notices
from ._values import Anomaly, Checks, Id
from .engine import Observer, Stepper

if TYPE_CHECKING:
    from ._frozen import FrozenBooks


class Books(Mapping[str, Book]):
    """All the books of a feed: a sorted mapping from each instrument's name to its `Book`.

    `replay` returns one. To build books from messages of your own, make an empty `Books` and pass
    each message to `apply`. A book can also be looked up by its id in the feed. Where several
    books share a name, their keys spell out the difference, as in "VOD venue=XLON layer=1".

    Args:
        format: A generated package, or the name of a built-in format.
        strict: Raise `AnomalyError` at the first anomaly.
        keep_trades: Keep only this many of the feed's latest trades. By default, all are kept.
        names: Names for the feed's instrument ids, which are given as text.
        instruments: The names or ids of the only books to keep.
    """

    def __init__(
        self,
        format: FormatLike,
        *,
        strict: bool = False,
        keep_trades: int | None = None,
        names: Mapping[str, str] | None = None,
        instruments: Iterable[Id] | None = None,
    ) -> None:
        format = find_format(format)
        self._market = Market(
            format, strict=strict, keep_trades=keep_trades, names=names, instruments=instruments
        )
        self._table = format.__wirebook__.table
        self._sink: EventSink | None = None
        self._replayed = False
        self._notices = Notices()

    def apply(self, message: object) -> list[Book]:
        """Applies one message, and returns the books that changed.

        A message that says that more follows changes nothing until its batch has closed.
        """
        stepper = Stepper(pauses=False)
        self._put(message, stepper)
        return self._numbered(stepper.changed)

    def gap(self, first: int, last: int) -> None:
        """Notes that the messages with these sequence numbers were lost."""
        sink = self._open_sink()
        sink.gap(first, last)
        self._market.apply(sink.take(), 0, None)

    def finish(self) -> list[Book]:
        """Call it after the last message. It applies an unclosed batch, whose books are pending."""
        stepper = Stepper(pauses=False)
        if self._sink is not None:
            self._sink.end()
            self._market.apply(self._sink.take(), 0, stepper)
        self._market.apply(None, 0, stepper)
        return self._numbered(stepper.changed)

    def select(self, name: Id | None = None, /, **where: Id) -> list[Book]:
        """Lists the books that have this name or id, and these keys or `layer`. By default, all."""
        known = {*self._market.mapping.keys, self._market.layer_name, "layer", "id"}
        if unknown := sorted(where.keys() - known):
            raise TypeError(f"books have no key {unknown[0]}; they have {', '.join(sorted(known))}")
        books = [
            Book(self._market, number, layer)
            for number in self._market.instruments(None if name is None else str(name))
            for layer in self._market.identity(number).layers or (0,)
        ]
        return sorted((book for book in books if _fits(book, where)), key=_sort_key)

    def find(self, name: Id, /, **where: Id) -> Book:
        """Returns the one book that has this name and these keys, as in `find("VOD", layer=1)`."""
        return only_book(self.select(name, **where), name, where)

    def __getitem__(self, key: str) -> Book:
        if not self._market.instruments(str(key)) and (book := self._labelled(str(key))):
            return book
        try:
            return self.find(key)
        except AmbiguousBookError:
            if book := self._labelled(key):  # one of them has no key or layer at all
                return book
            raise

    def __contains__(self, key: object) -> bool:
        return bool(self._market.instruments(str(key)) or self._labelled(str(key)))

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_key())

    def items(self) -> ItemsView[str, Book]:
        return self._by_key().items()

    def values(self) -> ValuesView[Book]:
        return self._by_key().values()

    def __len__(self) -> int:
        market = self._market
        return sum(len(market.identity(number).layers) or 1 for number in market.instruments())

    @property
    def time(self) -> int | None:
        """The time of the latest update that had one, in nanoseconds."""
        return self._market.engine.clock()[0]

    def time_text(self, time: int) -> str:
        """Turns one of this feed's times into ISO text, which `until` accepts."""
        return self._market.time.text(time)

    @property
    def reached_until(self) -> bool:
        """Whether a replay stopped because the next update was past its `until`."""
        return self._market.engine.expired

    @property
    def anomalies(self) -> dict[str, int]:
        """How many anomalies there were of each kind that occurred."""
        return self._market.engine.anomalies()

    @property
    def first_anomalies(self) -> list[Anomaly]:
        """The first five anomalies of each kind, in order of arrival."""
        return [self._market.anomaly(sample) for sample in self._market.engine.samples]

    @property
    def checks(self) -> Checks | None:
        """How many checks passed and failed, or None if the mapping declares no checks."""
        if not Vocabulary(self._market.mapping).has_checks:
            return None
        return Checks(self._market.engine.checks_passed, self.anomalies.get("failed_check", 0))

    @property
    def first_failed_check(self) -> Anomaly | None:
        """The anomaly of the first check that failed, if any did."""
        return next((each for each in self.first_anomalies if each.kind == "failed_check"), None)

    @property
    def passed_over(self) -> dict[str, int]:
        """How much the engine left unapplied to keep the books in sync, by kind.

        The kinds are `repeated_update`, `unusable_snapshot`, and `held_event` for events that still
        wait for a snapshot. A snapshot that a live book did not need is not counted.
        """
        engine = self._market.engine
        counts = {
            "repeated_update": engine.repeats,
            "unusable_snapshot": engine.unused_snapshots,
            "held_event": engine.held_count,
        }
        return {kind: count for kind, count in counts.items() if count}

    def summary(self) -> str:
        """How many books are in each state, and the checks: "9 live, 1 stale; checks: ..."."""
        states = Counter(book.state for book in self.select())
        text = ", ".join(f"{count:,} {state}" for state, count in states.most_common()) or "none"
        return f"{text}; checks: {self.checks}" if self.checks else text

    @property
    def notices(self) -> dict[str, int]:
        """How many warnings a replay's reader gave under each rule, such as "unknown-column"."""
        return dict(self._notices.counts)

    @property
    def first_notices(self) -> list[Any]:
        """The first five warnings under each rule. Each has a `rule`, a `text` and a `place`."""
        return list(self._notices.first)

    def to_dict(
        self,
        *,
        depth: int | None = None,
        queues: bool = False,
        trades: bool = False,
        only: Iterable[Book] | None = None,
    ) -> dict[str, Any]:
        """The books as `wirebook book --json` prints them. By default they have every level."""
        chosen = self.select() if only is None else only
        books = [book.to_dict(depth=depth, queues=queues, trades=trades) for book in chosen]
        content: dict[str, Any] = {"books": books, "anomalies": self.anomalies}
        if checks := self.checks:
            content["checks"] = {"passed": checks.passed, "failed": checks.failed}
        if failure := self.first_failed_check:
            content["first_failed_check"] = {
                name: getattr(failure, name) for name in ("instrument", "text", "index", "place")
            }
        return content

    def freeze(self, depth: int | None = None) -> FrozenBooks:
        """A copy of each book, under the same key. The copies can be pickled."""
        from ._frozen import FrozenBooks

        return FrozenBooks((key, book.freeze(depth)) for key, book in self.items())

    def __str__(self) -> str:
        books = self.select()
        parts = [] if self.time is None else [f"As of {self.time_text(self.time)}"]
        parts += [str(book) for book in books[:SHOWN_BOOKS]] or ["No books"]
        if rest := books[SHOWN_BOOKS:]:
            parts.append(f"... and {len(rest):,} more")
        if self.checks or rest:
            parts.append(f"Books: {self.summary()}")
        if counts := ", ".join(f"{count:,} {kind}" for kind, count in self.anomalies.items()):
            parts.append(f"Anomalies: {counts}")
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        notices = f", notices {self.notices}" if self.notices else ""
        return f"<Books: {len(self)} books, anomalies {self.anomalies}{notices}>"

    def _repr_html_(self) -> str:
        from ._html import books_html

        return books_html(self.select(), self.anomalies, self.checks)

    def _by_key(self) -> dict[str, Book]:
        books = self.select()
        counts = Counter(book.name for book in books)
        return {book.label if counts[book.name] > 1 else book.name: book for book in books}

    def _labelled(self, label: str) -> Book | None:
        for end in (end for end, character in enumerate(label + " ") if character == " "):
            for book in self.select(label[:end]):
                if book.label == label:
                    return book
        return None

    def _numbered(self, numbers: list[int]) -> list[Book]:
        market = self._market
        books = [Book(market, *market.engine.book(number)[:2]) for number in numbers]
        return [book for book in books if market.is_chosen(book._instrument)]

    def _open_sink(self) -> EventSink:
        if self._replayed:  # the reader may have gone past where the books stopped
            raise BookError("books from a replay take no more messages; start from Books(format)")
        if self._sink is None:
            self._sink = EventSink(self._table)
        return self._sink

    def _put(self, message: object, observer: Observer) -> None:
        sink = self._open_sink()
        try:
            sink.put(message)
        except MappingError as error:
            raise BookError(f"message {error.index}: {error}") from None
        self._market.apply(sink.take(), 0, observer)


def _fits(book: Book, where: Mapping[str, Id]) -> bool:
    if not where:
        return True
    values = {"id": book.id, "layer": book.layer, **book._distinctions}
    return all(str(values.get(key)) == str(value) for key, value in where.items())


def _sort_key(book: Book) -> tuple[object, ...]:
    rest = [(key, isinstance(value, str), value) for key, value in book._distinctions.items()]
    return book.name, rest
