"""`wirebook view`."""

import sys
from typing import Annotated

from wirebook.book import check_time
from wirebook.view import MAX_DEPTH, Summary, write_page

from ._book import instrument_names
from ._guard import protect, require_file_name
from ._input import open_feed
from ._options import FeedArgument, InputOptions
from ._output import UsageError, counted, require_extra, safe, warn
from ._parameters import Option


def command(
    files: FeedArgument,
    options: InputOptions,
    output: Annotated[
        str, Option("--output", "-o", metavar="OUT", help="The page to write.")
    ] = "book.html",
    instrument: Annotated[
        list[str] | None, Option(metavar="S", help="Only this name or id. May be repeated.")
    ] = None,
    depth: Annotated[int, Option(min=1, max=MAX_DEPTH, metavar="N", help="Levels per side.")] = 30,
    start: Annotated[
        str | None, Option(metavar="TIME", help="From this ISO time, time of day or nanosecond.")
    ] = None,
    end: Annotated[str | None, Option(metavar="TIME", help="Up to this one.")] = None,
    instruments: Annotated[
        str | None, Option(metavar="FILE", help="Take names from this file's definitions.")
    ] = None,
) -> None:
    """Draw a feed's books as one web page: depth over time, trades, and a ladder with a slider."""
    require_extra("plotly", "view")
    require_file_name(output)
    protect([output], [*files, instruments], options)
    for option, time in (("--start", start), ("--end", end)):
        try:
            check_time(0 if time is None else time)
        except ValueError as error:
            raise UsageError(f"{option}: {error}") from None
    names = None if instruments is None else instrument_names(instruments, options)
    try:
        with open_feed(files, options) as feed:
            summary = write_page(
                feed.format,
                feed,
                output,
                instruments=instrument or (),
                depth=depth,
                start=start,
                end=end,
                names=names,
            )
    except ValueError as error:
        if partial := getattr(error, "summary", None):
            _report(partial, output, ", as far as the input could be read")
        raise
    hint = "; --instrument gives any book in full" if summary.full < summary.shown else ""
    _report(summary, output, hint)


def _report(summary: Summary, output: str, remark: str) -> None:
    for note in summary.notes:
        warn(note)
    books, size = counted(summary.shown, "book"), f"{summary.size / 1e6:.1f} MB"
    print(f"wrote {books} to {safe(output)} ({size}){remark}", file=sys.stderr)
