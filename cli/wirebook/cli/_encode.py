"""`wirebook encode`."""

import codecs
import json
import re
import sys
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import Annotated, Any

from typer import Option

from wirebook.feed import FeedError, Input
from wirebook.runtime.protocols import Format

from ._input import Warnings, chosen_format, open_input
from ._options import (
    DirectionOption,
    EncodingOption,
    FileArgument,
    FormatOption,
    FramingOption,
    InputOptions,
    OnError,
    OnErrorOption,
    ReferenceOption,
)

_MAX_LINE_BYTES = 1 << 24  # a message of the largest size, with its names and in hex
_EXPECTED = 'expected {"message": NAME, "fields": {...}} on each line'


def command(
    file: FileArgument,
    output: Annotated[
        str, Option("--output", "-o", metavar="OUT", help="The file to write; .gz or .zst work.")
    ] = "-",
    format: FormatOption = None,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
    framing: FramingOption = None,
    direction: DirectionOption = None,
    on_error: OnErrorOption = OnError.STOP,
) -> None:
    """Turn JSON Lines, as `decode` prints them, into a file."""
    package = chosen_format(InputOptions(format, reference, encoding, framing, direction))
    source = open_input(file)
    with Warnings() as warnings:
        reader = _Reader(package, source, warnings if on_error is OnError.SKIP else None)
        destination = sys.stdout.buffer if output == "-" else output
        try:
            package.write(destination, reader, framing=framing, direction=direction)
        except package.EncodeError as error:
            raise reader.located(error) from None


class _Reader:
    """The messages of a JSON Lines file."""

    def __init__(self, package: Format, source: Input, skipping: Warnings | None) -> None:
        self._package = package
        self._source = source
        self._skipping = skipping
        self._line = 0

    def located(self, error: object) -> FeedError:
        return FeedError(f"{self._source.name}: line {self._line}: {error}")

    def __iter__(self) -> Iterator[Any]:
        for self._line, text in enumerate(_lines(self._source), 1):  # noqa: B020
            if not text.strip():
                continue
            try:
                message = self._package.from_dict(_object(text))
                if self._skipping:
                    self._package.encode(message)
            except ValueError as error:
                if self._skipping is None:
                    raise self.located(error) from None
                self._skipping.skipped(self.located(error))
            else:
                yield message


def _lines(source: Input) -> Iterator[str]:
    head = source.peek(4)
    charset = json.detect_encoding(head)
    errors = "surrogateescape" if charset.startswith("utf-8") else "surrogatepass"
    decoder = codecs.getincrementaldecoder(charset)(errors)
    rest = ""
    for chunk in chain(source, [b""]):
        try:
            rest += decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            raise FeedError(f"{source.name}: it is not {charset}: {error}") from None
        *whole, rest = re.split(r"\r*\n|\r(?=[^\r\n])", rest)
        yield from whole
        if len(rest) > _MAX_LINE_BYTES:
            raise FeedError(
                f"{source.name}: a line is longer than the limit of {_MAX_LINE_BYTES} bytes"
            )
    yield rest


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"{next(k for k in result if keys.count(k) > 1)!r} is given twice")
    return result


def _object(text: str) -> dict[str, Any]:
    try:
        text.encode()
        value = json.loads(text.lstrip("\ufeff"), parse_float=Decimal, object_pairs_hook=_unique)
    except UnicodeError as error:
        raise ValueError(f"it is not UTF-8 at column {error.args[2] + 1}") from None
    except json.JSONDecodeError as error:
        hint = f"; {_EXPECTED}" if text.lstrip()[:1] == "[" or text.strip() == "{" else ""
        raise ValueError(f"it is not JSON at column {error.colno}: {error.msg}{hint}") from None
    except (RecursionError, ArithmeticError):
        raise ValueError("it nests too deeply, or a number is too large") from None
    if not isinstance(value, dict):
        raise ValueError(_EXPECTED)
    return value
