"""`wirebook export`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from wirebook.export import to_json_schema, to_markdown, to_orchestra
from wirebook.feed import open_output
from wirebook.spec import load

from ._guard import protect
from ._options import EncodingOption, ReferenceOption
from ._output import warn
from ._specs import existing_spec


class Language(StrEnum):
    ORCHESTRA = "orchestra"
    MARKDOWN = "markdown"
    JSON_SCHEMA = "json-schema"


_WRITERS = {
    Language.ORCHESTRA: to_orchestra,
    Language.MARKDOWN: to_markdown,
    Language.JSON_SCHEMA: to_json_schema,
}


def command(
    spec: Annotated[str, Argument(metavar="SPEC", help="A spec file or a format's name.")],
    to: Annotated[Language, Option("--to", help="What to write.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="OUT", help="A file, in place of standard output."),
    ] = None,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Write a spec as Orchestra XML, as a Markdown reference, or as a JSON Schema of `decode`."""
    references = [existing_spec(name) for name in reference or ()]
    loaded = load(existing_spec(spec), references=references, encoding=encoding)
    if warnings := sum(finding.severity == "warning" for finding in loaded.findings):
        warn(f"{spec} has faults that were put up with ({warnings}); wirebook check lists them")
    protect([output], loaded.sources)
    with open_output(sys.stdout.buffer if output is None or str(output) == "-" else output) as file:
        file.write(_WRITERS[to](loaded).encode())
