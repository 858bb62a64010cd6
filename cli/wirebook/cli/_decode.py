"""`wirebook decode`."""

import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Annotated, Any

from typer import Option

from wirebook.feed import Feed
from wirebook.search import Hit, search

from ._guard import protect
from ._input import as_usage, open_feed
from ._options import FeedArgument, InputOptions, with_input_options
from ._output import UsageError, emit_json, warn
from ._secrets import Secrets


@with_input_options
def command(
    files: FeedArgument,
    options: InputOptions,
    pretty: Annotated[
        bool, Option("--pretty", help="Show a field per line, with code names and decimals.")
    ] = False,
    explain: Annotated[
        bool, Option("--explain", help="Show a hex dump with each field's bytes labelled.")
    ] = False,
    limit: Annotated[int | None, Option(min=0, metavar="N", help="Print at most N.")] = None,
    message: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this name or type. May be repeated.")
    ] = None,
    where: Annotated[
        list[str] | None,
        Option(metavar="EXPRESSION", help="Only where this holds, such as 'Price > 100'."),
    ] = None,
    instrument: Annotated[
        list[str] | None, Option(metavar="S", help="Only this name or id. May be repeated.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="TIME", help="From this ISO time, time of day or nanosecond.")
    ] = None,
    end: Annotated[str | None, Option(metavar="TIME", help="Up to just before this.")] = None,
    hide_secrets: Annotated[
        bool, Option("--hide-secrets", help="Mask passwords, as on a terminal.")
    ] = False,
) -> None:
    """Print a file's messages as JSON Lines. Fields hold wire values; decimals are strings."""
    if pretty and explain:
        raise UsageError("choose one of --pretty and --explain")
    protect([], files, options)
    with open_feed(files, options, progress=not sys.stdout.isatty()) as feed:
        with as_usage():
            filters = {
                "messages": message or None,
                "where": _condition(feed, where) if where else None,
                "instruments": instrument or None,
                "start": start,
                "end": end,
            }
            hits = search(feed, **filters)
        if explain:
            from ._hexdump import print_explained

            if any(value is not None for value in filters.values()):
                raise UsageError("--explain shows every message; to search, use --pretty")
            print_explained(feed, limit)
            return
        hides = hide_secrets or pretty or sys.stdout.isatty()
        messages = _as_dicts(feed, islice(hits, limit), hides)
        if pretty:
            from ._pretty import PrettyPrinter

            printer = PrettyPrinter(feed.format)
            for each in messages:
                print(*printer.lines(each), "", sep="\n")
        else:
            for each in messages:
                emit_json(each)


def _condition(feed: Feed, texts: list[str]) -> Any:
    from wirebook.emit import condition

    return ["and", *(condition(feed.format, text) for text in texts)]


def _as_dicts(feed: Feed, hits: Iterable[Hit], hides: bool) -> Iterator[dict[str, Any]]:
    """A secret that is not hidden gets one warning."""
    secrets: Secrets | None = Secrets(feed.format) or None
    for message, prefix in hits:
        shown = feed.format.to_dict(message)
        if secrets and secrets.found_in(shown, hide=hides) and not hides:
            warn("the output holds a password or another secret; --hide-secrets masks it")
            secrets = None
        yield {**shown, "prefix": prefix} if prefix else shown
