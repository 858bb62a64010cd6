"""`wirebook decode`."""

import sys
from itertools import islice
from typing import Annotated

from typer import Option

from ._guard import protect
from ._input import open_feed
from ._options import FeedArgument, InputOptions, with_input_options
from ._output import UsageError, emit_json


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
) -> None:
    """Print a file's messages as JSON Lines. Fields hold wire values; decimals are strings."""
    if pretty and explain:
        raise UsageError("choose one of --pretty and --explain")
    protect([], files, options)
    with open_feed(files, options, progress=not sys.stdout.isatty()) as feed:
        if explain:
            from ._hexdump import print_explained

            print_explained(feed, limit)
            return
        messages = map(feed.format.to_dict, islice(feed.messages(), limit))
        if pretty:
            from ._pretty import PrettyPrinter

            printer = PrettyPrinter(feed.format)
            for message in messages:
                print(*printer.lines(message), "", sep="\n")
        else:
            for message in messages:
                emit_json(message)
