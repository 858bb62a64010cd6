"""Where one file of a feed ends and the next begins.

The next file may be whole, with its own header, preamble and byte-order mark, or it may carry on
from any byte. Nothing in it says which, so both readings are tried on its first bytes. That needs
only the `Parser` protocol, and so it works for a package of any release.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Generator, Iterator
from enum import Enum, auto
from typing import Any

from wirebook.runtime.core.limits import MAX_MESSAGE_BYTES
from wirebook.runtime.protocols import Format, Parser, Sink, layout_of
from wirebook.source import FeedError, Input
from wirebook.source.internal import MAGIC_BYTES, starts_capture

_HEAD_BYTES = 1 << 16
_TRIAL_MESSAGES = 8
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


class _Seam(Enum):
    CARRIES_ON = auto()
    NEW_LINE = auto()  # the earlier file lacks its last newline, and the later one a header
    NEW_FILE = auto()


def drain(parser: Parser, sink: Sink) -> Iterator[None]:
    """Yields whenever the sink should be emptied: before a fault is raised too."""
    is_full = True
    while is_full:
        try:
            is_full = parser.drain(sink)
        except ValueError:
            yield
            raise
        yield


class _Trial:
    """A sink that notes how well some bytes read."""

    def __init__(
        self, format: Format, parser: Parser, data: bytes, *, ends: bool, most: int | None = None
    ) -> None:
        self.messages: list[Any] = []
        self.offsets: list[int] = []
        self.errors = self.doubts = 0
        self.parser, self._unknown, self._most = parser, format.UnknownMessage, most
        parser.on_error, parser.on_notice = self._on_error, self._on_notice
        parser.push(data)
        if ends:
            parser.end()
        try:
            parser.drain(self)
        except format.DecodeError:
            self.errors += 1

    @property
    def full(self) -> bool:
        return self._most is not None and len(self.messages) + self.errors >= self._most

    @property
    def faults(self) -> int:
        return self.errors + self.doubts

    def put(self, message: Any, index: int, place: int, /) -> None:
        self.messages.append(message)
        self.offsets.append(self.parser.start[0])
        self.doubts += isinstance(message, self._unknown) or bool(getattr(message, "extra", None))

    def gap(self, first: int, last: int, /) -> None:
        """Its notice has been counted."""

    def _on_error(self, error: object) -> None:
        self.errors += 1

    def _on_notice(self, notice: Any) -> None:
        self.doubts += notice.rule not in ("unknown-message", "late-start", "open-last-row")


class Seams:
    """Call `cross` at the start of each file, `note` after each chunk, and `leave` at the end."""

    def __init__(self, format: Format, new_parser: Callable[[], Parser], source: Input) -> None:
        self._format, self._new_parser, self._source = format, new_parser, source
        self._layout = layout_of(format)
        self._has_header = bool(self._layout.encoding.json.get("header"))
        # Of the last file that was whole, together with those that carried on from it:
        self._opening = b""  # its first bytes
        self._length = 0
        self._idle_since: int | None = None  # the index, if the file in hand may be of no use

    def note(self, chunk: bytes) -> None:
        if self._length < _HEAD_BYTES:
            self._opening += chunk
        self._length += len(chunk)

    def leave(self, parser: Parser, file: int = -1) -> None:
        """A log's parser passes over any text, and so it would over a whole file."""
        if self._idle_since == parser.index and parser.at == len(parser.data):
            self._warn("no-messages", f"{self._source.starts[file].name} holds no message")
        self._idle_since = None

    def cross(self, parser: Parser, sink: Any) -> Generator[None, None, tuple[Parser, int]]:
        """Returns the parser for the new file, and how many of its bytes have been dealt with."""
        if len(self._source.starts) == 1:
            return parser, 0
        self.leave(parser, -2)
        start, rest = self._source.starts[-1], parser.data[parser.at :]
        start.offset = parser.base + len(parser.data)
        if self._length < 4 and not parser.data and self._opening.isascii():
            rest = self._opening  # the parser holds it back until it can tell the charset
            start.offset += len(rest)
        start.line = parser.line + rest.count(b"\n")
        start.starts_mid_line = bool(rest) and not rest.endswith(b"\n")
        if starts_capture(self._source.peek_file(MAGIC_BYTES)):
            raise FeedError(f"{start.name}: it is a packet capture, and the file before it is not")
        if not self._layout.encoding.is_text:
            return parser, (yield from self._cross_binary(parser, sink, rest))
        seam = self._text_seam(parser, rest)
        if seam is _Seam.CARRIES_ON:
            return parser, 0
        start.line += start.starts_mid_line
        start.starts_mid_line = False
        if seam is _Seam.NEW_LINE:
            parser.push("\n".encode(_charset(self._opening)))
            yield from drain(parser, sink)
            parser.base -= 1  # that byte is in no file
            return parser, 0
        parser.end()
        yield from drain(parser, sink)
        fresh = self._new_parser()
        fresh.on_error, fresh.on_notice = parser.on_error, parser.on_notice
        fresh.index, fresh.base, fresh.line = parser.index, start.offset, start.line
        self._opening, self._length = b"", 0
        return fresh, 0

    def _try(self, data: bytes, *, ends: bool = True, most: int | None = None) -> _Trial:
        return _Trial(self._format, self._new_parser(), data, ends=ends, most=most)

    def _warn(self, rule: str, text: str) -> None:
        self._source.warnings.append((rule, text))

    def _cross_binary(self, parser: Parser, sink: Any, rest: bytes) -> Generator[None, None, int]:
        """One parser reads every file, since it follows the sequence numbers."""
        count = len(self._layout.preamble)
        if count and parser.index >= count:
            head = self._source.peek_file(count * MAX_MESSAGE_BYTES)
            preamble = self._try(head, ends=False, most=count)
            if len(preamble.messages) == count and not preamble.errors:
                yield from self._finish_file(parser, sink)
                return self._put_preamble(parser, sink, preamble)
        elif not count and self._starts_anew(parser, rest):
            yield from self._finish_file(parser, sink)
        return 0

    def _starts_anew(self, parser: Parser, rest: bytes) -> bool:
        """Whether the file reads well alone, and badly as the end of an unfinished message."""
        packet = getattr(parser, "packet", None)
        if not rest and not (packet and packet.left):
            return False
        head = self._source.peek_file(_HEAD_BYTES)
        alone = self._try(head, ends=len(head) < _HEAD_BYTES, most=_TRIAL_MESSAGES)
        if alone.faults or not alone.messages:
            return False
        twin: Any = self._new_parser()
        twin.base = parser.base + parser.at
        if packet:
            twin.packet.left, twin.packet.end = packet.left, packet.end
        ends = len(head) < _HEAD_BYTES
        joined = _Trial(self._format, twin, rest + head, ends=ends, most=_TRIAL_MESSAGES + 1)
        return joined.errors > 0

    def _finish_file(self, parser: Parser, sink: Any) -> Iterator[None]:
        """Refuses a message that the file leaves unfinished."""
        parser.end()
        yield from drain(parser, sink)
        parser.ended = False

    def _put_preamble(self, parser: Parser, sink: Any, preamble: _Trial) -> int:
        """A parser takes a preamble only at its start, so it is told to pass over this one."""
        start = self._source.starts[-1]
        first = self._try(self._opening, ends=False, most=len(preamble.messages)).messages
        if first != preamble.messages[: len(first)]:
            text = "has another preamble than the first file; an id means what the latest one says"
            self._warn("new-preamble", f"{start.name} {text}")
        for message, offset in zip(preamble.messages, preamble.offsets, strict=True):
            parser.start = (start.offset + offset, parser.line)
            parser.index += 1
            sink.put(message, parser.index - 1, parser.start[0])
        parser.base += preamble.parser.at
        return preamble.parser.at

    def _text_seam(self, parser: Parser, rest: bytes) -> _Seam:
        charset = _charset(self._opening)
        head = self._source.peek_file(_HEAD_BYTES)
        if b"\n" not in head:
            head = self._source.peek_file(MAX_MESSAGE_BYTES + 1)
        if head.startswith(tuple(_MARKS)):
            return _Seam.NEW_FILE
        if (self._length < 4 and (not rest or b"\0" in rest)) or self._length % _unit_bytes(
            charset
        ):
            return _Seam.CARRIES_ON  # the parser is holding bytes back until it can decode them
        if len(head) >= 4 and (b"\0" in head[:4]) != (charset != "utf-8"):
            return _Seam.NEW_FILE
        ends = len(head) < _HEAD_BYTES
        head = _as_utf8(head, charset)
        alone = self._try(head, ends=ends, most=1)
        is_only_header = ends and self._has_header and bool(re.search(rb"\w", head))
        is_whole = not alone.errors and (bool(alone.messages) or is_only_header)
        if rest and self._completes(rest, head, has_header=is_whole and self._has_header):
            return _Seam.CARRIES_ON
        if not is_whole and head.strip() and not parser.counts_lines and b"\n" in head[:-1]:
            self._idle_since = None if rest else parser.index
        if is_whole and charset == "utf-8":  # a new parser would not know another charset
            return _Seam.NEW_FILE
        return _Seam.NEW_LINE if rest and not rest.endswith(b"\n") else _Seam.CARRIES_ON

    def _completes(self, rest: bytes, head: bytes, *, has_header: bool) -> bool:
        """Whether the new file's first line is the end of the last file's unfinished one."""
        ending = re.search(rb"[\r\n]", head)
        line = head[: ending.end()] if ending else head
        if not line.strip(b"\r\n"):
            return True
        context = self._context()
        known = self._try(context)
        joined, before, after = (self._try(context + text) for text in (rest + line, rest, line))
        own = after.messages[len(known.messages) :]
        together = joined.faults - known.faults
        apart = before.faults - known.faults + (0 if has_header else after.faults - known.faults)
        if not has_header and after.faults > known.faults:
            return together <= apart
        ends_message = not apart and len(before.messages) > len(known.messages)
        if not (has_header or own or (ends_message and re.search(rb"\w", line))):
            return together <= apart or not line.endswith((b"\r", b"\n"))
        completes = together < apart
        if own and not together and joined.messages != before.messages + own:  # both read well
            how = "the end of the last line" if completes else "a line of its own, and not the end"
            name, earlier = self._source.starts[-1].name, self._source.starts[-2].name
            self._warn("unclear-seam", f"{name}: its first line is taken for {how} of {earlier}")
        return completes

    def _context(self) -> bytes:
        """The whole lines that tell a new parser what the present one knows, such as a header."""
        if self._layout.encoding.places != "line":
            return b""
        opening = _as_utf8(self._opening, _charset(self._opening))
        lines = opening[: max(opening.rfind(b"\n"), opening.rfind(b"\r")) + 1]
        lines = lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        first = self._try(lines, most=1 if self._has_header else _TRIAL_MESSAGES).parser
        return first.data[: first.at]


def _charset(head: bytes) -> str:
    marked = (charset for mark, charset in _MARKS.items() if head.startswith(mark))
    zeros = b"".join(b"x" if byte else b"0" for byte in head[:4])
    unmarked = {b"x0x0": "utf-16-le", b"0x0x": "utf-16-be"}
    return next(marked, unmarked.get(zeros, "utf-8"))


def _unit_bytes(charset: str) -> int:
    return len(" ".encode(charset))


def _as_utf8(data: bytes, charset: str) -> bytes:
    return data if charset == "utf-8" else data.decode(charset, "replace").encode()
