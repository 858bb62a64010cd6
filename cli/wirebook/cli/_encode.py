"""`wirebook encode`."""

import codecs
import json
import re
import sys
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import Annotated, Any

from typer import Option

from wirebook.feed import FeedError, Input, open_output
from wirebook.runtime.protocols import Format

from ._guard import protect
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
from ._output import warn

_MAX_LINE_BYTES = 1 << 24  # a message of the largest size, with its names and in hex
_LINE_ENDING = re.compile(r"\r+\n?|\n")
_EXPECTED = 'expected {"message": NAME, "fields": {...}} on each line'


def command(
    file: FileArgument,
    output: Annotated[
        str,
        Option(
            "--output", "-o", metavar="OUT", help="The file to write; .gz, .xz and so on compress."
        ),
    ] = "-",
    format: FormatOption = None,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
    framing: FramingOption = None,
    direction: DirectionOption = None,
    on_error: OnErrorOption = OnError.STOP,
) -> None:
    """Turn JSON Lines, as `decode` prints them, into a file."""
    options = InputOptions(format, reference, encoding, framing, direction)
    protect([output], [file], options)
    package = chosen_format(options)
    source = open_input(file)
    with Warnings() as warnings:
        reader = _Reader(package, source, warnings if on_error is OnError.SKIP else None)
        try:
            with open_output(sys.stdout.buffer if output == "-" else output) as destination:
                package.write(destination, reader, framing=framing, direction=direction)
        except package.EncodeError as error:
            raise reader.located(error) from None


class _Reader:
    """The messages of a JSON Lines file."""

    def __init__(self, package: Format, source: Input, skipping: Warnings | None) -> None:
        self._package = package
        self._source = source
        self._skipping = skipping
        self._file, self._line = source.name, 0

    def located(self, error: object) -> FeedError:
        return FeedError(f"{self._file}: line {self._line}: {error}")

    def __iter__(self) -> Iterator[Any]:
        for start, chunks in self._source.files():
            self._file = start.name
            yield from self._messages(_lines(start.name, self._source.peek_file(4), chunks))
        for _, text in self._source.warnings:
            warn(text)

    def _messages(self, lines: Iterator[str]) -> Iterator[Any]:
        for self._line, text in enumerate(lines, 1):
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


def _lines(name: str, head: bytes, chunks: Iterator[bytes]) -> Iterator[str]:
    """Each character is searched once, however long its line is."""
    charset = json.detect_encoding(head)
    errors = "surrogateescape" if charset.startswith("utf-8") else "surrogatepass"
    decoder = codecs.getincrementaldecoder(charset)(errors)
    pieces: list[str] = []  # of the unfinished line
    held, length, number = "", 0, 1
    for chunk in chain(chunks, [b""]):
        try:
            text = held + decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            raise FeedError(f"{name}: it is not {charset}: {error}") from None
        held = "\r" if text.endswith("\r") else ""  # a line feed may follow
        *endings, rest = _LINE_ENDING.split(text.rstrip("\r"))
        if length + len(endings[0] if endings else rest) > _MAX_LINE_BYTES:
            limit = f"the limit of {_MAX_LINE_BYTES} bytes"
            raise FeedError(f"{name}: line {number}: a line is longer than {limit}")
        for ending in endings:
            yield "".join([*pieces, ending])
            pieces, length, number = [], 0, number + 1
        pieces.append(rest)
        length += len(rest)
    yield "".join(pieces)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        counts = Counter(key for key, _ in pairs)
        raise ValueError(f"{next(key for key in result if counts[key] > 1)!r} is given twice")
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
