"""`wirebook validate`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ._findings import Tally, audit, finding_line
from ._input import open_feed
from ._options import FileArgument, InputOptions, JsonOption, with_input_options
from ._output import emit_json

_MOST_ALIKE = 10


@with_input_options
def command(
    file: FileArgument,
    options: InputOptions,
    as_json: JsonOption = False,
    everything: Annotated[
        bool, Option("--all", help="List every finding, and every unused message and code.")
    ] = False,
    junit: Annotated[Path | None, Option(metavar="OUT", help="Also write JUnit XML.")] = None,
) -> None:
    """Check data against its spec. Exit 1 if it does not conform."""
    with open_feed(file, options) as feed:
        tally = Tally(feed.name)
        for finding in audit(feed, tally):
            if as_json:
                emit_json(finding)
            elif everything or tally.rules[finding["rule"]] <= _MOST_ALIKE:
                print(finding_line(finding))
    if not as_json:
        print(*tally.summary(everything), sep="\n")
    if junit:
        from ._junit import write_junit

        write_junit(junit, [tally])
    if tally.errors:
        raise Exit(1)
