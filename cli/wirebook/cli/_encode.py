"""`wirebook encode`."""

import codecs
import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import chain
from typing import Annotated, Any

from wirebook.feed import FeedError, Input, open_output
from wirebook.native.bulk import Encoded, LineReader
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
from ._parameters import Option

_MAX_LINE_BYTES = 1 << 24  # a message of the largest size, with its names and in hex
_LINE_ENDING = re.compile(rb"\r+\n?")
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
    with Warnings() as warnings, open_output(sys.stdout.buffer if output == "-" else output) as out:
        skipping = warnings if on_error is OnError.SKIP else None
        for data in _Encoding(package, options, skipping).of(source):
            out.write(data)


class _Encoding:
    """Turns the lines of an input into a stream."""

    def __init__(self, package: Format, options: InputOptions, skipping: Warnings | None) -> None:
        self._package, self._skipping = package, skipping
        self._encoder: Any = package.Encoder(framing=options.framing, direction=options.direction)
        self._reader = LineReader(package, options.framing, self._encoder)
        self._file, self._line, self._count = "", 0, 0

    def of(self, source: Input) -> Iterator[bytes]:
        self._file = source.name
        for start, chunks in source.files():
            self._file, self._line = start.name, 0
            for lines in _whole_lines(start.name, source.peek_file(4), chunks):
                for count, read in self._reader.read(lines):
                    self._line += count
                    if type(read) is bytes:
                        self._count += count
                        yield read
                    elif type(read) is Encoded:
                        yield self._fed(self._encoder.feed_encoded, *read)
                    elif (message := self._message(read)) is not None:
                        frame = self._fed(self._encoder.feed, message)
                        self._reader.written(message, frame)
                        yield frame
        for _, text in source.warnings:
            warn(text)
        try:
            yield self._encoder.close()
        except self._package.EncodeError as error:
            raise self._located(error) from None

    def _message(self, read: Any) -> Any:
        """None for a line that is blank, or is skipped."""
        if type(read) is str and not read.strip():
            return None
        try:
            message = self._package.from_dict(_object(read)) if type(read) is str else read
            if self._skipping:
                self._package.encode(message)
        except ValueError as error:
            if self._skipping is None:
                raise self._located(error) from None
            self._skipping.skipped(self._located(error))
            return None
        return message

    def _fed(self, feed: Callable[..., bytes], *message: Any) -> bytes:
        try:
            frame = feed(*message)
        except self._package.EncodeError as error:
            error.index = self._count
            raise self._located(error) from None
        self._count += 1
        return frame

    def _located(self, error: object) -> FeedError:
        return FeedError(f"{self._file}: line {self._line}: {error}")


def _whole_lines(name: str, head: bytes, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Runs of lines, in UTF-8 and each with LF. A long line is not searched over again."""
    pieces: list[bytes] = []  # of the unfinished line
    held, length, number = b"", 0, 1
    for chunk in _as_utf8(name, json.detect_encoding(head), chunks):
        if held or b"\r" in chunk:
            chunk = held + chunk
            held = b"\r" if chunk.endswith(b"\r") else b""  # a line feed may follow
            chunk = _LINE_ENDING.sub(b"\n", chunk.rstrip(b"\r"))
        end = chunk.rfind(b"\n") + 1
        if length + (chunk.find(b"\n") if end else len(chunk)) > _MAX_LINE_BYTES:
            limit = f"the limit of {_MAX_LINE_BYTES} bytes"
            raise FeedError(f"{name}: line {number}: a line is longer than {limit}")
        if end:
            yield b"".join([*pieces, memoryview(chunk)[:end]])
            pieces, length, number = [], 0, number + chunk.count(b"\n")
        pieces.append(chunk[end:])
        length += len(chunk) - end
    yield b"".join([*pieces, b"\n"])


def _as_utf8(name: str, charset: str, chunks: Iterator[bytes]) -> Iterator[bytes]:
    if charset == "utf-8":
        yield from chunks
        return
    errors = "surrogateescape" if charset == "utf-8-sig" else "surrogatepass"
    decoder = codecs.getincrementaldecoder(charset)(errors)
    for chunk in chain(chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            raise FeedError(f"{name}: it is not {charset}: {error}") from None
        yield text.encode("utf-8", errors)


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
