"""Finds a way to write the market that the format reads back rightly, and writes it."""

from __future__ import annotations

import io
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from itertools import product
from typing import IO

from wirebook.book import BookError, Books, replay
from wirebook.convert.internal import Unfit
from wirebook.feed import FeedError, open_output, protect_inputs
from wirebook.feed.internal import FormatLike, find_format
from wirebook.source.internal import protect_specs

from ._phrasebook import Phrasebook
from ._speaker import Dialect, Speaker
from ._styles import Style, styles_for
from ._venue import SIDES, Venue

_DEFAULT_COUNT = 20_000
_SESSION = 1800 * 10**9
_SLOWEST_PACE = _SESSION // _DEFAULT_COUNT
_REHEARSAL = 400  # changes, which are enough to have every kind
_OPENING = 10  # messages; an attempt that writes these has found the right dialect


def write_market(
    format: FormatLike,
    destination: str | os.PathLike[str] | IO[bytes],
    count: int | None = None,
    *,
    seed: int = 0,
    framing: str | None = None,
    direction: str | None = None,
    on_unused: Callable[[list[str]], object] | None = None,
) -> int:
    """Writes a synthetic market with moving prices and trades, and returns its number of messages.

    `format` is a package or a built-in name, and must have a book mapping. `destination` is a path
    or a binary file. Writing stops at the first whole update after `count` messages, which is
    20,000 by default. The same `seed` gives the same bytes. `framing` and `direction` are as for
    the package's `write`.

    A market needs only some of a format's messages. `on_unused` gets the names of the mapped
    messages that were left out, if there are any. If the times could not be written, that list
    starts with "the times".

    No book is ever crossed, and each ends live with no anomaly. If the format cannot hold such a
    market, this raises `FeedError` with the reason, and writes nothing.
    """
    package = find_format(format)
    count = _DEFAULT_COUNT if count is None else count
    if count < 0:
        raise ValueError("count cannot be negative")
    protect_inputs(package.__path__, [destination])
    protect_specs([destination])
    phrasebook = Phrasebook(package, framing, direction)
    pace = max(1000, min(_SLOWEST_PACE, _SESSION // max(count, 1)))
    try:
        dialect, style = _rehearse(phrasebook, seed, pace)
        with tempfile.TemporaryFile() as file:
            speaker = Speaker(phrasebook, dialect, _venue(dialect, seed, pace), file)
            books = _perform(speaker, style(speaker), file, lambda changes: speaker.count >= count)
            file.seek(0)
            with open_output(destination) as output:
                shutil.copyfileobj(file, output)
    except Unfit as unfit:
        raise FeedError(f"{phrasebook.layout.name} cannot hold a market: {unfit}") from None
    lag = (speaker.venue.time - (books.time or 0)) % _SESSION  # the same in any zone, on any day
    lacks_times = phrasebook.has("time") and (not books.time or lag > 60 * 10**9)
    unused = ["the times"] * lacks_times + phrasebook.unused(speaker.used)
    if on_unused and unused:
        on_unused(unused)
    return speaker.count


def _venue(dialect: Dialect, seed: int, pace: int) -> Venue:
    return Venue(seed, 3 if dialect.names else 1, pace)


def _dialects(phrasebook: Phrasebook) -> Iterator[Dialect]:
    """Those that make a difference to this format, the best first."""
    mapping = phrasebook.mapping
    has_checks = phrasebook.meant_for("checksum") or phrasebook.meant_for("check_top")
    openings: list[tuple[str, ...]] = [("snapshot",)]
    if "snapshot" in mapping.events and not (mapping.starts_incomplete or mapping.joins_midstream):
        openings += [("updates", "snapshot"), ("updates",)]  # a snapshot may check a live book
    for names, has_cents, says_checks, opening, pads in product(
        (*phrasebook.namings(), None),
        (True, False),
        (True, False) if has_checks else (False,),
        openings,
        (True, False) if mapping.checksum else (False,),
    ):
        yield Dialect(names, has_cents, pads, says_checks, opening)


def _rehearse(
    phrasebook: Phrasebook, seed: int, pace: int
) -> tuple[Dialect, Callable[[Speaker], Style]]:
    """The first way in which a short market comes out right.

    If there is none, this raises the reason of the attempt that got furthest. Later dialects ask
    less of the format, so theirs is the better reason in a tie.
    """
    furthest = (-1, 0)
    why = "its book mapping has no event that puts an order or a level in a book"
    for dialect in _dialects(phrasebook):
        for rank, style in enumerate(styles_for(set(phrasebook.mapping.events))):
            file = io.BytesIO()
            speaker = Speaker(phrasebook, dialect, _venue(dialect, seed, pace), file)
            try:
                _perform(speaker, style(speaker), file, lambda changes: changes >= _REHEARSAL)
            except Unfit as unfit:
                if (reached := (min(speaker.count, _OPENING), -rank)) >= furthest:
                    furthest, why = reached, str(unfit)
            else:
                return dialect, style
    raise Unfit(why)


def _perform(
    speaker: Speaker, style: Style, file: IO[bytes], is_enough: Callable[[int], bool]
) -> Books:
    """Writes a market, and checks it. `is_enough` gets the number of changes so far."""
    changes, told = speaker.venue.changes(), 0
    try:
        _open(speaker, style)
        while not is_enough(told):
            change = next(changes)
            speaker.listing = change.listing
            style.tell(change)
            if change.kind == "trade":
                style.check()
            told += 1
        speaker.output.close()
        file.seek(0)
        return _check(speaker, style, file)
    except (speaker.phrasebook.format.Error, BookError) as error:
        raise Unfit(str(error)) from None


def _open(speaker: Speaker, style: Style) -> None:
    """Writes the file's header, and then each instrument's definition and opening book."""
    phrasebook, listings = speaker.phrasebook, speaker.venue.listings
    definitions = list(map(speaker.definition, listings))
    are_defined = False
    for record in [*phrasebook.layout.preamble, *filter(None, [phrasebook.layout.first])]:
        if not phrasebook.definers and speaker.say(*definitions, record=record):
            are_defined = True
        elif not speaker.say(record=record):
            raise speaker.cannot(f"nothing, as the opening {record.name} must")
    for listing, definition in zip(listings, definitions, strict=True):
        speaker.listing = listing
        is_defined = any(speaker.say(definition, record=each) for each in phrasebook.definers)
        if phrasebook.mapping.needs_definitions and not (is_defined or are_defined):
            raise speaker.cannot("define")
        for name, value in phrasebook.settings().items():
            speaker.say({"event": name, "value": value, "per": definition.get("instrument")})
        style.open(listing)


def _check(speaker: Speaker, style: Style, file: IO[bytes]) -> Books:
    """Raises Unfit unless a replay gives the venue's books, live and with no anomaly."""
    phrasebook = speaker.phrasebook
    books = replay(
        phrasebook.format,
        file,
        framing=phrasebook.framing.name if phrasebook.framing else None,
        direction=phrasebook.direction,
        keep_trades=0,
        on_notice=lambda notice: None,
    )
    for anomaly in books.first_anomalies:
        raise Unfit(f"its books would have the anomaly {anomaly.kind}: {anomaly.text}")
    filled = [book for book in books.values() if book.bids or book.asks]
    if any(book.state != "live" for book in filled):
        raise Unfit("none of its messages makes a book live; it needs a snapshot or a refresh")
    found = [
        [[(row.price, row.quantity) for row in side] for side in (book.bids, book.asks)]
        for book in filled
    ]
    true: list[object] = [
        [list(map(speaker.dialect.plain, listing.rows(side, style.depth))) for side in SIDES]
        for listing in speaker.venue.listings
    ]
    if len(found) != len(true) or any(book not in found for book in true):
        raise Unfit("its book mapping cannot be run in reverse: the books read back differently")
    return books
