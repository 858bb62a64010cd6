"""`wirebook decode`."""

import json
import sys
from itertools import islice
from typing import Annotated, Any

from wirebook.feed import Feed
from wirebook.search import Hit, json_lines, search

from ._guard import protect
from ._input import as_usage, open_feed
from ._options import FeedArgument, InputOptions
from ._output import UsageError, warn
from ._parameters import Option
from ._secrets import Secrets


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
        showing = _Showing(feed, hides=hide_secrets or pretty or sys.stdout.isatty())
        with as_usage():
            filters: dict[str, Any] = {
                "messages": message or None,
                "where": _condition(feed, where) if where else None,
                "instruments": instrument or None,
                "start": start,
                "end": end,
            }
            if pretty or explain:
                hits = search(feed, **filters)
            else:
                lines = json_lines(
                    feed, showing.as_line, **filters, limit=limit, watched_tags=showing.secret_tags
                )
        if explain:
            from ._hexdump import print_explained

            if any(value is not None for value in filters.values()):
                raise UsageError("--explain shows every message; to search, use --pretty")
            print_explained(feed, limit)
        elif pretty:
            from ._pretty import PrettyPrinter

            printer = PrettyPrinter(feed.format)
            for hit in islice(hits, limit):
                print(*printer.lines(showing.as_dict(hit)), "", sep="\n")
        else:
            sys.stdout.writelines(lines)


def _condition(feed: Feed, texts: list[str]) -> Any:
    from wirebook.emit import condition

    return ["and", *(condition(feed.format, text) for text in texts)]


class _Showing:
    """A secret that is not hidden gets one warning."""

    def __init__(self, feed: Feed, *, hides: bool) -> None:
        secrets = Secrets(feed.format)
        self._to_dict, self._hides = feed.format.to_dict, hides
        self._secrets, self.secret_tags = secrets or None, secrets.tags

    def as_dict(self, hit: Hit) -> dict[str, Any]:
        shown = self._to_dict(hit.message)
        if self._secrets and self._secrets.found_in(shown, hide=self._hides) and not self._hides:
            warn("the output holds a password or another secret; --hide-secrets masks it")
            self._secrets = None
        return {**shown, "prefix": hit.prefix} if hit.prefix else shown

    def as_line(self, hit: Hit) -> str:
        return json.dumps(self.as_dict(hit)) + "\n"
