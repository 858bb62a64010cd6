"""What a feed calls its instruments."""

from __future__ import annotations

from wirebook.book import replay
from wirebook.feed import Feed, Sources
from wirebook.feed.internal import FormatLike, format_optional


@format_optional
def instrument_names(format: FormatLike | None, source: Sources | Feed) -> dict[str, str]:
    """Ids to symbols, from any format that defines instruments. `replay` takes it as `names`."""
    books = replay(format, source, keep_trades=0).select()
    return {str(book.id): book.name for book in books if book.name != str(book.id)}
