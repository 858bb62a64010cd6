"""A search's messages as JSON Lines, written by the native core wherever it can."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from wirebook.feed import Feed
from wirebook.native.bulk import print_sink
from wirebook.runtime.core.expressions import Expression
from wirebook.runtime.protocols import Parser, layout_of

from ._search import Filter, Hit, driver, has_prefixes

if TYPE_CHECKING:
    from wirebook.book.internal import When


def json_lines(
    feed: Feed,
    line_of: Callable[[Hit], str],
    *,
    messages: Iterable[str] | None = None,
    where: Expression | None = None,
    instruments: Collection[str] | None = None,
    start: When | None = None,
    end: When | None = None,
    limit: int | None = None,
    watched_tags: Collection[int] = (),
) -> Iterator[str]:
    """Yields the messages that `search` finds as JSON Lines, many whole lines at a time.

    A line is `json.dumps` of a message's `to_dict`, with any "prefix". The native core writes most
    lines, and `line_of` is called for the rest. Those include each message that has a secret field,
    or one of `watched_tags` in its `extra`. `limit` is the most lines to give. A faulty filter
    raises ValueError.
    """
    drive = driver(feed, instruments, start, end)
    sink = _PrintingSink(feed, line_of, Filter(feed.format, messages, where), limit, watched_tags)
    return _lines(sink, drive(sink) if limit != 0 else ())


def _lines(sink: _PrintingSink, rounds: Iterable[None]) -> Iterator[str]:
    for _ in rounds:
        if lines := sink.native.take():
            yield lines
        if sink.native.left <= 0:
            return


class _PrintingSink:
    """A capture may give its packets straight to `native`."""

    def __init__(
        self,
        feed: Feed,
        line_of: Callable[[Hit], str],
        filter: Filter,
        limit: int | None,
        watched_tags: Collection[int],
    ) -> None:
        self._feed, self._line_of, self._filter = feed, line_of, filter
        tags = {*watched_tags, *filter.tags()}
        self.native = print_sink(feed.format, limit, filter.condition_of, tags)
        self.scan = self.native.scan
        self.prefix = ""  # a log's parser sets it
        self._has_prefixes = has_prefixes(layout_of(feed.format))

    @property
    def full(self) -> bool:
        return self.native.full

    def watch(self, parser: Parser) -> None:
        """A capture has parsers of its own, and no lines."""
        self.native.prints_prefixes = self._has_prefixes and parser is self._feed.parser

    def put(self, message: Any, index: int, place: int) -> None:
        if self.native.left > 0 and self._filter.keeps(message):
            self.native.add(self._line_of(Hit(message, self.prefix)).encode())

    def gap(self, first: int, last: int) -> None:
        """A notice reports it."""
