"""`wirebook convert`."""

import sys
from typing import Annotated

from wirebook.convert import check_conversion, convert

from ._book import instrument_names
from ._guard import protect, require_file_name
from ._input import chosen_format, open_feed
from ._options import FeedArgument, InputOptions
from ._output import UsageError, counted, safe, warn
from ._parameters import Option


def command(
    files: FeedArgument,
    to: Annotated[
        str,
        Option("--to", metavar="FORMAT", help="The format to write: a name, a spec or a package."),
    ],
    output: Annotated[
        str,
        Option(
            "--output", "-o", metavar="OUT", help="The file to write; .gz, .xz and so on compress."
        ),
    ],
    options: InputOptions,
    date: Annotated[
        str | None,
        Option(metavar="YYYY-MM-DD", help="The day of a feed that counts time from midnight."),
    ] = None,
    time_zone: Annotated[
        str | None, Option(metavar="ZONE", help="Whose midnight, if not the one in its spec.")
    ] = None,
    instruments: Annotated[
        str | None, Option(metavar="FILE", help="Take names from this file's definitions.")
    ] = None,
) -> None:
    """Rewrite a feed's books and trades in another format, and say what that cannot hold."""
    target = chosen_format(InputOptions(format=to))
    require_file_name(output)
    protect([output], [*files, instruments], options, InputOptions(format=to))
    names = None if instruments is None else instrument_names(instruments, options)
    with open_feed(files, options) as feed:
        try:
            check_conversion(feed.format, to=target, date=date, time_zone=time_zone)
        except ValueError as error:
            raise UsageError(str(error)) from None
        report = convert(
            feed.format, feed, output, to=target, date=date, time_zone=time_zone, names=names
        )
    for warning in report.warnings():
        warn(warning.replace("give the date", "give --date"))
    read, written = counted(report.read, "message"), counted(report.written, "message")
    print(f"read {read}; wrote {written} to {safe(output)}", file=sys.stderr)
