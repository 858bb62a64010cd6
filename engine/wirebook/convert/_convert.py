"""Replays the source, writes what each event did, and replays the result to check it."""

from __future__ import annotations

import datetime
import os
from collections import Counter
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from typing import Any

from wirebook.book import Book, Books, replay
from wirebook.book.internal import mapping_of, prepare, run
from wirebook.feed import Feed, atomic_output, protect_inputs
from wirebook.feed.internal import FormatLike, find_format, format_optional
from wirebook.runtime.core.outputs import compressed_output
from wirebook.runtime.protocols import Package, layout_of
from wirebook.source.internal import protect_specs

from ._fields import Number, Unfit, ratio
from ._listings import Price
from ._orders import lowest_terms
from ._report import LOSSES, ConversionError, Report
from ._times import TimeConverter
from ._translator import Translator

_TRADES_KEPT = 100_000  # for a bust to find its trade
_MAX_LISTED = 6


@format_optional
def convert(
    format: FormatLike | None,
    source: Any,
    destination: str | os.PathLike[str],
    *,
    to: FormatLike,
    date: datetime.date | str | None = None,
    time_zone: str | None = None,
    names: Mapping[str, str] | None = None,
) -> Report:
    """Writes the books and trades of a source in another format, and reports what was lost.

    `format` is the source's: a package or a built-in name. If it is left out, it is detected.
    `source` is whatever `replay` takes, such as a path or a `Feed`. `destination` is the file to
    write, which a suffix such as `.gz` compresses. `to` is the format to write.

    `date` is the day of a feed that counts time from midnight, and `time_zone` says whose midnight
    that is. `names` gives instruments other names, as it does for `Books`.

    Raises ConversionError if the target cannot hold a price, a quantity or a name exactly. The
    destination is replaced only once the new file is whole and its books end as the source's do.
    """
    to = find_format(to)
    books, feed = prepare(format, source, {"keep_trades": _TRADES_KEPT, "names": names})
    format = feed.format
    check_conversion(format, to=to, date=date, time_zone=time_zone)
    times = TimeConverter(layout_of(format), layout_of(to), date, time_zone)
    translator = Translator(books._market, to, times)
    protect_inputs([*feed.sources, *feed.format.__path__, *to.__path__], [destination])
    protect_specs([destination])
    with atomic_output(destination) as path:
        try:
            with (
                closing(_chunks(books, feed, translator, to)) as chunks,
                compressed_output(path, destination) as file,
            ):
                for chunk in chunks:
                    file.write(chunk)
        except to.EncodeError as error:
            if error.index is None:
                raise
            raise ConversionError(f"{feed.name}: {_name(to)} cannot hold it: {error}") from None
        if path.is_file():
            _compare(translator, replay(to, path, keep_trades=0), to)
    lost = translator.writer.lost + _lost_state(books)
    lost["message"] = feed.count - translator.tap.heard
    return Report(
        read=feed.count,
        written=translator.writer.encoder.count,
        lost={what: lost[what] for what in LOSSES if lost[what] > 0},
        notes=[*times.notes(), *_notes(books, translator, format)],
    )


def check_conversion(
    format: FormatLike,
    *,
    to: FormatLike,
    date: datetime.date | str | None = None,
    time_zone: str | None = None,
) -> None:
    """Raises the ValueError that `convert` would raise for these arguments, and reads no data."""
    format, to = find_format(format), find_format(to)
    source, target = mapping_of(format), mapping_of(to)
    if target.own_orders and not source.own_orders:
        raise ConversionError(
            f"{_name(to)} holds one's own orders, and {_name(format)} is not a feed of those"
        )
    TimeConverter(layout_of(format), layout_of(to), date, time_zone)


def _name(format: Package) -> str:
    return layout_of(format).name


def _chunks(
    books: Books, feed: Feed, translator: Translator, target: Package
) -> Generator[bytes, None, None]:
    encoder = translator.writer.encoder
    try:
        with closing(run(books, feed, translator.tap)) as steps:
            for _ in steps:
                yield encoder.take()
        translator.finish()
        yield encoder.close()
    except (Unfit, OverflowError) as unfit:
        where = books._market.locate(*books._market.engine.clock()[2:])
        raise ConversionError(f"{where}: {_name(target)} cannot hold it: {unfit}") from None


def _compare(translator: Translator, result: Books, target: Package) -> None:
    """Compares the written books with the source's, since not every mapping can be reversed."""
    if "sequence_gap" in result.anomalies:
        raise ConversionError(
            f"written as {_name(target)}, the messages would have gaps in their sequence numbers; "
            "that format's book mapping cannot be run in reverse"
        )
    if translator.levels.style is None:
        return
    written = {str(book.id): book for book in result.select()}
    only_best = translator.levels.style == "top"
    for listing in translator.listings.all:
        if listing.book:
            source = translator.listings.source_book(listing.instrument, listing.book)
            found = written.get(str(listing.id) if translator.writer.takes("instrument") else "")
            if _prices(source, only_best) != _prices(found, only_best):
                raise ConversionError(
                    f"written as {_name(target)}, the book of {listing.symbol} would end with "
                    "other prices or sizes; that format's book mapping cannot be run in reverse"
                )


def _prices(book: Book | None, only_best: bool) -> list[dict[Price, Number]]:
    """Each side's total at each price."""
    sides: list[dict[Price, Number]] = [{}, {}]
    if book is None or not (number := book._number):
        return sides
    engine, (per_price, per_unit) = book._market.engine, book._denominators
    for asks, totals in zip((False, True), sides, strict=True):
        for price, _, quantity, _ in engine.rows(number, asks, 0, engine.size(number, asks)):
            if price is None:
                continue
            if quantity:
                at = lowest_terms(price, per_price)
                totals[at] = totals.get(at, 0) + ratio(quantity, per_unit)
            if only_best:
                break
    return sides


def _lost_state(books: Books) -> Counter[str]:
    every = books.select()
    return Counter(
        attribute=sum({book._instrument: len(book.attributes) for book in every}.values()),
        incomplete=sum(bool(book._number) and (book.stale or not book.complete) for book in every),
    )


def _notes(books: Books, translator: Translator, source: Package) -> Iterator[str]:
    if books.anomalies:
        counts = ", ".join(f"{kind} {count:,}" for kind, count in books.anomalies.items())
        yield f"the input has anomalies ({counts}); an event that changed nothing is not written"
    if books.time is None and translator.listings.all and translator.writer.takes("time"):
        yield "the input has no times; where one is required, it is zero"
    listings = translator.listings
    labels = [(listings.source_book(e.instrument, e.book).label, e) for e in listings.all]
    if renamed := [f"{label} as {e.symbol!r}" for label, e in labels if label != e.name]:
        yield f"layers and keys are not kept; each book is an instrument: {_listed(renamed)}"
    if invented := translator.writer.invented:
        yield f"the input does not say, so these fields hold their first code: {_listed(invented)}"
    if unused := _unmapped_fields(source):
        yield f"fields that mean nothing to a book are not kept: {_listed(unused)}"


def _unmapped_fields(format: Package) -> list[str]:
    def named(part: Any) -> Iterator[str]:
        if isinstance(part, list) and part[:1] == ["field"]:
            yield part[1]
        elif isinstance(part, list | dict):
            for inner in part.values() if isinstance(part, dict) else part:
                yield from named(inner)

    messages = mapping_of(format).messages
    used, mapped = set(named(messages)), {entry["message"] for entry in messages}
    names = Counter(
        member.field.name
        for record in layout_of(format).records
        if record.use != "entry" and record.name in mapped
        for member in record.stored
    )
    return [name for name, _ in names.most_common() if name not in used]


def _listed(items: list[str]) -> str:
    rest = len(items) - _MAX_LISTED
    return ", ".join(items[:_MAX_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")
