"""Replays a feed into the sampler, and writes the page around what it kept."""

from __future__ import annotations

import html
import os
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import resources
from itertools import pairwise
from typing import Any

from wirebook.book import Book, Books
from wirebook.book.internal import (
    ANOMALIES,
    EARLIEST,
    ArgumentSources,
    When,
    parse_time,
    prepare,
    run,
)
from wirebook.feed import Feed, FeedError, open_output, protect_inputs
from wirebook.feed.internal import FormatLike, format_optional
from wirebook.runtime.protocols import layout_of
from wirebook.source.internal import protect_specs

from ._packing import compressed, pack, to_json
from ._sampler import Sampler

MAX_DEPTH = 500
"""The most levels of each side that a page can keep."""

_MAX_PAGE_BYTES = 9_700_000
_MAX_MOMENTS = 1024
_MAX_SAMPLE_BYTES = 96 << 20
_TRADES_KEPT = 100_000  # for a bust to find its trade
_SCRIPTS = ("data.js", "clock.js", "scales.js", "chart.js", "ladder.js", "app.js")


@dataclass(frozen=True, slots=True)
class Summary:
    """What `write_page` wrote."""

    size: int
    """The page's size in bytes."""
    full: int
    """How many books the page shows with every sample."""
    shown: int
    """How many books the page shows at all."""
    notes: list[str]
    """A sentence for each thing that the page lacks, such as a book that was asked for."""


@format_optional
def write_page(
    format: FormatLike | None,
    source: Any,
    destination: str | os.PathLike[str],
    *,
    instruments: Iterable[str] = (),
    depth: int = 30,
    start: When | None = None,
    end: When | None = None,
    names: Mapping[str, str] | None = None,
) -> Summary:
    """Draws the books of a path, bytes, a binary file, a list of those or a `Feed`, in under 10 MB.

    `format` is a package or a built-in name. If it is left out, it is detected. `destination` is
    the HTML file to write.

    `instruments` lists the names or ids of the books to draw; by default all are drawn. `depth` is
    how many levels of each side are kept. `start` and `end` limit the page to a span of time, and
    take the same values as `until` in `replay`. `names` maps instruments' ids to their names.

    A fault in the input is raised after a page of what came before it is written. The error then
    has that page's `Summary` as its `summary`. With no book before the fault, nothing is written.
    """
    if not 1 <= depth <= MAX_DEPTH:
        raise ValueError(f"depth is from 1 to {MAX_DEPTH}")
    wanted = [instruments] if isinstance(instruments, str) else list(instruments)
    parts = _static_parts()
    books, feed = prepare(format, source, {"keep_trades": _TRADES_KEPT, "names": names})
    protect_inputs([*feed.sources, *feed.format.__path__], [destination])
    protect_specs([destination])
    with open_output(destination) as file:
        sampler, fault = _sample(books, feed, wanted, depth, start, end)
        chosen, notes = _chosen(books, wanted)
        if fault and not chosen:
            raise fault
        chosen.sort(key=lambda each: _rank(sampler, each[1]))
        index = _index(books, feed, sampler)
        fixed = sum(len(text.encode()) for text in (*parts.values(), to_json(index)))
        packed = pack(sampler, chosen, depth, _MAX_PAGE_BYTES - fixed)
        details = Counter(entry[2] for entry in packed.entries)
        notes += _omissions(details, len(chosen))
        index |= {"books": packed.entries, "notes": notes}
        if fault:
            index["fault"] = str(fault).removeprefix(f"{feed.name}: ")[:300]
        elements = [_element("index", to_json(index), plain=packed.plain is not None)]
        if packed.plain is not None:
            elements.append(_element("block-0", packed.plain, plain=True))
        else:
            elements += [_tag(f"block-{n}", "zlib", text) for n, text in enumerate(packed.blocks)]
        parts |= {"title": html.escape(index["file"]), "data": "\n".join(elements)}
        page = re.sub(r"\{\{(\w+)\}\}", lambda name: parts[name[1]], parts["page"])
        file.write(content := page.encode("utf-8", "backslashreplace"))
    summary = Summary(len(content), details["full"], len(packed.entries), notes)
    if fault:
        vars(fault)["summary"] = summary
        raise fault
    return summary


def _static_parts() -> dict[str, str]:
    try:
        from plotly.offline import get_plotlyjs
    except ImportError:
        raise ImportError(
            "this needs plotly; install it with: pip install 'wirebook[view]'"
        ) from None

    def read(name: str) -> str:
        return resources.files(__package__).joinpath(name).read_text("utf-8")

    return {
        "page": read("page.html"),
        "style": read("page.css"),
        "script": "\n".join(map(read, _SCRIPTS)),
        "plotly": get_plotlyjs(),
    }


def _sample(
    books: Books, feed: Feed, wanted: list[str], depth: int, start: When | None, end: When | None
) -> tuple[Sampler, Exception | None]:
    """Also returns the fault that ended the input early, if there was one."""
    market = books._market
    moment = EARLIEST if start is None else parse_time(start)
    timed = ArgumentSources(layout_of(feed.format)).has("time")
    if not timed and (start is not None or end is not None):
        raise ValueError("this format has no times, so a start or an end means nothing to it")

    starts: list[int] = []

    def find_start(first: int) -> int:
        found = (
            moment if isinstance(moment, int) else market.time.resolve(moment, first, is_end=False)
        )
        starts.append(found)
        if found > market.engine.until:
            raise ValueError("the start is after the end")
        return found

    def is_wanted(instrument: int) -> bool:
        if not wanted:
            return False
        aliases = market.identity(instrument).aliases
        return any(f"{name} ".startswith(f"{alias} ") for name in wanted for alias in aliases)

    sampler = Sampler(
        market.engine,
        depth=depth,
        max_moments=_MAX_MOMENTS,
        memory=_MAX_SAMPLE_BYTES,
        by_message=not timed,
        find_start=find_start,
        is_wanted=is_wanted,
    )
    fault = None
    try:
        for _ in run(books, feed, sampler, until=end):
            pass
    except (FeedError, feed.format.DecodeError) as error:
        fault = error
    if market.engine.expired and not starts:
        find_start(market.engine.next_time)
    sampler.finish()
    return sampler, fault


def _chosen(books: Books, wanted: list[str]) -> tuple[list[tuple[str, Book]], list[str]]:
    labelled = list(books.items())
    if not wanted:
        return labelled, []
    found = {
        name: books.select(name) or ([books[name]] if name in books else []) for name in wanted
    }
    missing = [f"there is no book for {name}" for name in wanted if not found[name]]
    kept = {book for named in found.values() for book in named}
    return [(label, book) for label, book in labelled if book in kept], missing


def _rank(sampler: Sampler, book: Book) -> tuple[int, int]:
    """The most active instrument comes first, and of its books the deepest."""
    return -sampler.activity(book._instrument), -len(book.bids) - len(book.asks)


def _omissions(details: Counter[str], total: int) -> list[str]:
    """A sentence on the books that the page lacks room for, if there are any."""
    cuts = (
        (details["coarse"], "has", "have", "fewer samples"),
        (details["last"], "has", "have", "only the last ladder"),
        (total - details.total(), "is", "are", "left out"),
    )
    told = [f"{n:,} {one if n == 1 else many} {what}" for n, one, many, what in cuts if n]
    listed = ", and ".join(filter(None, [", ".join(told[:-1]), *told[-1:]]))
    start = f"there is no room for all {total:,} books in full, so the busiest come first"
    if told and total == 1:
        return ["there is no room for every sample of the book; a smaller depth would make some"]
    return [f"{start}: {listed}"] if told else []


def _index(books: Books, feed: Feed, sampler: Sampler) -> dict[str, Any]:
    """What the page knows of the whole feed."""
    layout, market = layout_of(feed.format), books._market
    moments = sampler.moments()
    indexes = [index for _, index, _ in moments]
    steps = pairwise([[0] * len(ANOMALIES), *(counts for _, _, counts in moments)])
    risen = [
        {
            ANOMALIES[kind]: now - before[kind]
            for kind, now in enumerate(after)
            if now > before[kind]
        }
        for before, after in steps
    ]
    uncounted = any(record.use == "session" or record.role for record in layout.records)
    return {
        "file": os.path.basename(feed.name),
        "format": layout.title or layout.name,
        "messages": market.engine.clock()[2] + 1 if books.reached_until else feed.count,
        "clock": "count" if sampler.by_message else market.mapping.time_origin,
        "zone": market.mapping.time_zone,
        # What `--limit` does not count, if that is known.
        "preamble": None if uncounted else len(layout.preamble),
        "ownOrders": market.mapping.own_orders,
        "anomalies": books.anomalies,
        "checks": books.checks and str(books.checks),
        "anomalyTimes": [
            [str(moment[0]), counts]
            for moment, counts in zip(moments, risen, strict=True)
            if counts
        ],
        "samples": [
            {
                "kind": anomaly.kind,
                "instrument": anomaly.instrument,
                "text": anomaly.text[:300],
                "place": _place(feed, anomaly.place),
                "time": str(moments[min(bisect_left(indexes, anomaly.index), len(moments) - 1)][0]),
            }
            for anomaly in (books.first_anomalies if moments else ())
        ],
    }


def _place(feed: Feed, place: int) -> str:
    before, _, number = feed.where(place, briefly=True).rpartition(" ")
    return f"{before} {int(number):,}" if number.isdigit() else f"{before} {number}"


def _element(id: str, text: str, *, plain: bool) -> str:
    return _tag(id, "json", text) if plain else _tag(id, "zlib", compressed(text))


def _tag(id: str, kind: str, text: str) -> str:
    return f'<script type="application/{kind}" id="{id}">{text}</script>'
