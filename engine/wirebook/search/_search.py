"""Reads a feed once, and passes its messages through each filter that was asked for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from wirebook.feed import Feed
from wirebook.feed.internal import FormatLike, find_format
from wirebook.runtime.core.expressions import Expression
from wirebook.runtime.protocols import Layout, Package, Record, layout_of

from ._where import Question

if TYPE_CHECKING:
    from wirebook.book.internal import When


class Hit(NamedTuple):
    """A message that a search has found."""

    message: Any
    """The message, as an instance of one of the format's classes."""
    prefix: str
    """The text that a log's line has in front of the message. It is empty if there is none."""


def search(
    feed: Feed,
    *,
    messages: Iterable[str] | None = None,
    where: Expression | None = None,
    instruments: Collection[str] | None = None,
    start: When | None = None,
    end: When | None = None,
) -> Iterator[Hit]:
    """Yields the messages of a feed that pass every filter. A faulty filter raises ValueError.

    `messages` are the names or types to keep. `where` is a condition from
    `wirebook.emit.condition`. `instruments` are the names or ids to keep. The times run from
    `start` up to, but not including, `end`.
    """
    if not isinstance(feed, Feed):
        raise TypeError('expected a Feed, as in search(Feed("itch50", path))')
    messages = [messages] if isinstance(messages, str) else messages
    instruments = [instruments] if isinstance(instruments, str) else instruments
    hits = _hits(feed, driver(feed, instruments, start, end))
    keeps = Filter(feed.format, messages, where).keeps
    return (hit for hit in hits if keeps(hit.message))


def driver(
    feed: Feed, instruments: Collection[str] | None, start: When | None, end: When | None
) -> Callable[[Any], Iterator[None]]:
    """A function like `feed.drive`, whose sink gets only those instruments and times."""
    if instruments is None and start is None and end is None:
        return feed.drive
    from ._subjects import Subjects

    return partial(Subjects(feed.format, instruments, start, end).drive, feed)


class Filter:
    """What a search asks of each message on its own."""

    def __init__(
        self, format: Package, messages: Iterable[str] | None, where: Expression | None
    ) -> None:
        self._layout = layout_of(format)
        given = list(messages or ())
        self._types = None if messages is None else set(given)
        self._names = set(message_names(format, given, others=False))
        self._question = None if where is None else Question(self._layout, where)

    def keeps(self, message: object) -> bool:
        if self._types is None or _is_among(self._layout, message, self._names, self._types):
            return self._question is None or self._question.holds(message)
        return False

    def condition_of(self, record: Record) -> Expression:
        """`keeps`, for a message of that record that has none of `tags` in `extra`."""
        condition = self._question.condition_of(record) if self._question else ["value", True]
        if self._types is None or record.name in self._names:
            return condition
        if record.type != "*":
            return ["value", False]
        type = ["path", [self._layout.encoding.discriminator]]
        return ["and", ["in", type, *(["value", each] for each in self._types)], condition]

    def tags(self) -> set[int]:
        return self._question.tags() if self._question else set()


def message_names(format: FormatLike, given: Iterable[str], *, others: bool = True) -> list[str]:
    """Returns the names of the messages that are `given` by name or by type.

    It raises ValueError for a word that is neither. Some specs have one message that stands for
    every other type. With `others`, an unlisted type gives the name of that message.
    """
    layout, names = layout_of(find_format(format)), []
    records = [record for record in layout.records if record.use != "entry"]
    catch_all = [record.name for record in records if record.type == "*"]
    for word in given:
        found = [record.name for record in records if record.name == word]
        found = found or [r.name for r in records if str(r.type) == word and r.use == "message"]
        if not found and catch_all and len(word) <= 4:
            found = catch_all if others else []
        elif not found and (others or word != "UnknownMessage"):
            from difflib import get_close_matches

            close = get_close_matches(word, layout.messages, n=1)
            known = f"it has {', '.join(layout.messages):.400}"
            hint = f"did you mean {close[0]}?" if close else known
            raise ValueError(f"{layout.name} has no message {word!r}; {hint}")
        names += found
    return list(dict.fromkeys(names))


def _is_among(layout: Layout, message: object, names: set[str], types: set[str]) -> bool:
    record = layout.record_of(message)
    if record is None:
        return "UnknownMessage" in types
    if record.type == "*" and record.name not in names:
        return record.by_name[layout.encoding.discriminator or ""].get(message) in types
    return record.name in names


def has_prefixes(layout: Layout) -> bool:
    """Whether its parser tells what a line has in front of a message."""
    return "secret_tags" in layout.encoding.json


def _hits(feed: Feed, drive: Callable[[Any], Iterator[None]]) -> Iterator[Hit]:
    if not has_prefixes(layout_of(feed.format)):
        collector = feed.format.__wirebook__.collector()
        for _ in drive(collector):
            yield from (Hit(message, "") for message in collector.take())
        return
    sink = _LogSink()
    for _ in drive(sink):
        hits, sink.hits = sink.hits, []
        yield from hits


class _LogSink:
    def __init__(self) -> None:
        self.prefix = ""  # the parser sets it
        self.hits: list[Hit] = []

    @property
    def full(self) -> bool:
        return len(self.hits) >= 256

    def put(self, message: object, index: int, place: int) -> None:
        self.hits.append(Hit(message, self.prefix))

    def gap(self, first: int, last: int) -> None:
        """A notice reports it."""
