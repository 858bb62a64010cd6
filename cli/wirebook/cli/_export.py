"""`wirebook export`."""

import sys
from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

from wirebook.export import beyond_orchestra, to_json_schema, to_markdown, to_orchestra, to_quickfix
from wirebook.feed import open_output
from wirebook.spec import Spec, load

from ._guard import protect
from ._options import EncodingOption, ReferenceOption
from ._output import warn
from ._parameters import Argument, Option
from ._specs import existing_spec


class Language(StrEnum):
    ORCHESTRA = "orchestra"
    MARKDOWN = "markdown"
    JSON_SCHEMA = "json-schema"
    QUICKFIX = "quickfix"


_WRITERS: dict[Language, Callable[[Spec], str]] = {
    Language.ORCHESTRA: to_orchestra,
    Language.MARKDOWN: to_markdown,
    Language.JSON_SCHEMA: to_json_schema,
    Language.QUICKFIX: partial(to_quickfix, on_loss=warn),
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
    """Write a spec as Orchestra XML, Markdown, a QuickFIX dictionary or a JSON Schema."""
    references = [existing_spec(name) for name in reference or ()]
    loaded = load(existing_spec(spec), references=references, encoding=encoding)
    if warnings := sum(finding.severity == "warning" for finding in loaded.findings):
        warn(f"{spec} has faults that were put up with ({warnings}); wirebook check lists them")
    for text in beyond_orchestra(loaded) if to is Language.ORCHESTRA else ():
        warn(text)
    protect([output], loaded.sources)
    with open_output(sys.stdout.buffer if output is None or str(output) == "-" else output) as file:
        file.write(_WRITERS[to](loaded).encode())
