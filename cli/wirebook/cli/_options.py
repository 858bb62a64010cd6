"""The options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import StrEnum
from typing import Annotated, Any

from typer import Argument, BadParameter, Option


class OnError(StrEnum):
    STOP = "stop"
    SKIP = "skip"


def _known_encoding(kind: str | None) -> str | None:
    if kind is not None:
        from wirebook.encodings import kinds

        if kind not in kinds():
            raise BadParameter(f"expected {', '.join(kinds())}")
    return kind


FileArgument = Annotated[
    str,
    Argument(metavar="FILE", help="A data file, or - for standard input. It may be compressed."),
]
FeedArgument = Annotated[
    list[str],
    Argument(
        metavar="FILE...",
        help="Data files or archives, read in order as one feed; or - for standard input.",
    ),
]
FormatOption = Annotated[
    str | None,
    Option(
        "--format",
        "-f",
        metavar="FORMAT",
        help="A format's name, a spec file or a generated package's folder.",
    ),
]
ReferenceOption = Annotated[
    list[str] | None,
    Option("--reference", metavar="SPEC", help="A spec that this one builds on. May be repeated."),
]
EncodingOption = Annotated[
    str | None,
    Option(
        "--encoding",
        metavar="KIND",
        help="Another encoding than the spec's own.",
        callback=_known_encoding,
    ),
]
FramingOption = Annotated[
    str | None, Option("--framing", metavar="NAME", help="Another framing than the spec's default.")
]
DirectionOption = Annotated[
    str | None, Option("--direction", metavar="NAME", help="Which way the messages went.")
]
OnErrorOption = Annotated[
    OnError, Option("--on-error", help="Stop at a bad record, or skip it and say so.")
]
PortOption = Annotated[
    int | None,
    Option("--port", min=0, max=65535, metavar="N", help="In a packet capture, only this port."),
]
JsonOption = Annotated[bool, Option("--json", help="Print JSON.")]


@dataclass(frozen=True)
class InputOptions:
    """How to read a data file."""

    format: FormatOption = None
    reference: ReferenceOption = None
    encoding: EncodingOption = None
    framing: FramingOption = None
    direction: DirectionOption = None
    on_error: OnErrorOption = OnError.STOP
    port: PortOption = None

    @property
    def names_format(self) -> bool:
        """If not, the format is detected."""
        return self.format is not None or bool(self.reference or self.encoding)


def with_input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows a command's `options: InputOptions` parameter to Typer as one option per field."""
    names = [field.name for field in fields(InputOptions)]

    @functools.wraps(command)
    def spread(**arguments: Any) -> None:
        options = InputOptions(**{name: arguments.pop(name) for name in names})
        command(options=options, **arguments)

    own = inspect.signature(command, eval_str=True).parameters
    shared = inspect.signature(InputOptions).parameters
    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name in own
        for parameter in (shared.values() if name == "options" else [own[name]])
    ]
    spread.__dict__["__signature__"] = inspect.Signature(parameters)
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    del spread.__dict__["__wrapped__"]
    return spread
