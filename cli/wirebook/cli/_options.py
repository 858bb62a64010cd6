"""The options that several commands share."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from ._parameters import Argument, Option


class OnError(StrEnum):
    STOP = "stop"
    SKIP = "skip"


def _encodings() -> tuple[str, ...]:
    from wirebook.encodings import kinds

    return kinds()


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
        choices=_encodings,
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
