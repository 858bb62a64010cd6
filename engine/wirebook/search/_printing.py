"""A search's messages as JSON Lines, written by the native core wherever it can."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

from wirebook.feed import Feed
from wirebook.native.bulk import print_sink
from wirebook.runtime.core.expressions import Expression
from wirebook.runtime.protocols import Parser, layout_of

from ._search import Filter, Hit, has_prefixes


def json_lines(
    feed: Feed,
    line_of: Callable[[Hit], str],
    *,
    messages: Iterable[str] | None = None,
    where: Expression | None = None,
    limit: int | None = None,
    watched_tags: Collection[int] = (),
) -> Iterator[str]:
    """Runs of whole lines, each `json.dumps` of a message's `to_dict` and any "prefix".

    `line_of` writes those that the core does not: among them every one with a secret field, or
    with one of `watched_tags` in `extra`. The filters are those of `search`.
    """
    sink = _PrintingSink(feed, line_of, Filter(feed.format, messages, where), limit, watched_tags)
    for _ in feed.drive(sink) if limit != 0 else ():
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
