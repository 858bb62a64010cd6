"""`wirebook convert`."""

import os
import sys
from typing import Annotated

from typer import Option

from wirebook.convert import check_conversion, convert

from ._book import instrument_names
from ._input import chosen_format, open_feed
from ._options import FileArgument, InputOptions, with_input_options
from ._output import UsageError, counted, safe, warn


@with_input_options
def command(
    file: FileArgument,
    to: Annotated[
        str,
        Option("--to", metavar="FORMAT", help="The format to write: a name, a spec or a package."),
    ],
    output: Annotated[
        str, Option("--output", "-o", metavar="OUT", help="The file to write; .gz and .zst work.")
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
    refuse_to_overwrite(file, output)
    names = None if instruments is None else instrument_names(instruments)
    with open_feed(file, options) as feed:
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


def refuse_to_overwrite(file: str, output: str) -> None:
    if output == "-":
        raise UsageError("-o needs a file's name")
    if os.path.isdir(output):
        raise UsageError(f"{output} is a folder; -o needs a file's name")
    if os.path.isfile(file) and os.path.exists(output) and os.path.samefile(file, output):
        raise UsageError(f"{output} is the input; choose another output")
