"""Finds messages in a log, and cuts them into fields.

A message is walked field by field, so a wrong BodyLength cannot hide the next one. It ends with
its CheckSum, or failing that at the end of its line or the start of another message.
"""

from __future__ import annotations

import re
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

from ..core.errors import unreadable
from ..core.limits import MAX_MESSAGE_BYTES
from ..fix.spelling import to_bytes
from ..fix.tags import Dictionary

SOH = b"\x01"
# What logs put in the place of SOH.
_STAND_INS = [b"|", b"^A", b"<SOH>", b"\\x01", b"\\001", b"\\u0001", "\u2401".encode()]
_DELIMITER = b"(?:%b)" % b"|".join(map(re.escape, [SOH, *_STAND_INS]))
# Anything else will do as well, if it follows both BeginString and BodyLength.
_OWN_DELIMITER = rb"([^\w.\r\n][^\r\n=]{0,7}?)9=\d{1,10}\1"
_STUMP = re.compile(rb"\A\s*8\Z|(?<![\w.])8=(?:F|FI|FIX\S{0,26})?\Z")
_COMMENT = re.compile(rb"(?:\xef\xbb\xbf)?[ \t]*#(?!\d+[^\d=])[^\r\n]*")  # not #12
_FIRST_DELIMITER = re.compile(_DELIMITER + rb"|(?=[\r\n])")
_LINE_END = re.compile(rb"[\r\n]")
_HEAD_BYTES = 28  # from the first delimiter to the end of the second

RawField: TypeAlias = tuple[bytes | None, bytes]  # with no tag, the text is not a field


class Patterns:
    """What depends on the dictionary."""

    def __init__(self, dictionary: Dictionary) -> None:
        self.framed = dictionary.framed
        self.data_pairs = {
            (b"%d" % length, b"%d" % data) for length, data in dictionary.data_pairs
        }
        own = re.escape(to_bytes(dictionary.begin_string or "FIX"))
        begin = rb"8=(?:FIX[\w.]{0,20}|%b)" % own
        sure = begin + _DELIMITER + b"9="
        self.begin = re.compile(begin)
        self.begin_at_end = re.compile(begin + rb"\Z")
        self.own_delimiter = re.compile(begin + _OWN_DELIMITER)
        self.sure_start = re.compile(sure)
        self.check_sum = re.compile(rb"\d{1,3}?(?=%b)|\w*" % begin)

    @cached_property
    def start(self) -> re.Pattern[bytes]:
        """Slow to compile, and a log that is read natively may not need it."""
        begin, sure = self.begin.pattern, self.sure_start.pattern
        # Any field counts as a start, so that the remains of a message are reported.
        starts = [rb"(?<![\w.])(?=\d{1,10}=)"]
        if self.framed:
            field = rb"\d{1,10}=(?:(?!%b)[^\r\n]){0,200}?%b" % (begin, _DELIMITER)
            starts = [
                rb"(?=%b|%b)" % (sure, self.own_delimiter.pattern),
                rb"(?<![\w.])(?!\d*%b)(?=%b)" % (sure, field),
                rb"(?<!\d)(?=%b%b)" % (begin, _DELIMITER),
            ]
        return re.compile(b"|".join([rb"[\r\n]", *starts]))


patterns_of = cache(Patterns)


class Gap(NamedTuple):
    """Bytes in front of a message, up to `end`. Zero of them means that a message starts here."""

    end: int
    is_stray: bool = False  # a whole line that is neither blank nor a comment
    is_stump: bool = False  # the first bytes of a message, at the end of the data


class Frame(NamedTuple):
    fields: list[RawField]
    delimiter: bytes
    end: int
    is_closed: bool  # its last value was followed by a delimiter or a line break


def _too_long() -> Exception:
    return unreadable(
        "limit",
        f"a message or a line is longer than the limit of {MAX_MESSAGE_BYTES} bytes",
    )


def is_unfinished(data: bytes, at: int) -> bool:
    """A quick test at a chunk's end: a message starts, and nothing ends it."""
    rest = data[at:].lstrip(b"\r\n") if len(data) - at < 4096 else b""
    return (
        rest.rfind(b"8=FIX") == 0
        and b"10=" not in rest
        and b"\n" not in rest
        and b"\r" not in rest
    )


def gap_at(patterns: Patterns, data: bytes, at: int, ended: bool) -> Gap | None:
    """None if it takes more bytes to say."""
    if data[at] in b"\r\n":
        return Gap(at + 1)
    comment = _COMMENT.match(data, at)
    # A view hides the bytes before `at`, which would be there or not by how chunks fell.
    found = None if comment else patterns.start.search(memoryview(data)[at:])
    end = comment.end() if comment else at + found.start() if found else len(data)
    if end - at > MAX_MESSAGE_BYTES:
        raise _too_long()
    if found and not found[0]:
        delimiter = _FIRST_DELIMITER.search(data, end)
        is_certain = (
            ended
            or not patterns.framed
            or patterns.own_delimiter.match(data, end)
            or _LINE_END.search(data, end)
            or (delimiter and delimiter.end() + _HEAD_BYTES <= len(data))
        )
        return Gap(end) if is_certain else None
    if end == len(data) and not ended:
        return None
    line = b"" if comment else data[at:end].removeprefix(b"\xef\xbb\xbf")
    return Gap(
        end, bool(line.strip()), end == len(data) and bool(_STUMP.search(line[-64:]))
    )


def _delimiter_at(
    patterns: Patterns, data: bytes, at: int, ended: bool
) -> bytes | None:
    if patterns.framed and (own := patterns.own_delimiter.match(data, at)):
        return own[1]
    if (
        patterns.framed
        and patterns.begin.match(data, at)
        and (first := _FIRST_DELIMITER.search(data, at))
    ):
        return first[0] or SOH
    line_end = _LINE_END.search(data, at)
    line = data[at : line_end.start() if line_end else len(data)]
    if SOH in line:
        return SOH
    if not line_end and not ended:
        return None
    first = _FIRST_DELIMITER.search(line)
    return first[0] if first else SOH


@cache
def _field_pattern(delimiter: bytes) -> re.Pattern[bytes]:
    escaped = re.escape(delimiter)
    value = rb"[^%b\r\n]*" % escaped if len(delimiter) == 1 else rb".*?"
    return re.compile(
        rb"(?:(0|-?[1-9]\d{0,9})=)?(%b)(%b|[\r\n]|\Z)" % (value, escaped), re.DOTALL
    )


class _Incomplete(Exception):
    """It takes more bytes to say."""


class _Walk:
    def __init__(
        self, patterns: Patterns, data: bytes, start: int, delimiter: bytes, ended: bool
    ) -> None:
        self.patterns = patterns
        self.data = data
        self.start = start
        self.delimiter = delimiter
        self.ended = ended
        self.fields: list[RawField] = []
        self.body_end = 0  # by BodyLength, where that can be worked out

    def frame(self) -> Frame:
        data, delimiter, fields, at = self.data, self.delimiter, self.fields, self.start
        framed, data_pairs = self.patterns.framed, self.patterns.data_pairs
        next_field = _field_pattern(delimiter).match
        while at - self.start <= MAX_MESSAGE_BYTES:
            match = next_field(data, at)
            assert match
            tag, value, stop = match.groups()
            begin, end = match.span(2)
            if not stop:
                self._need(end + 1)
            if framed and tag == b"10":
                digits = self.patterns.check_sum.match(value)
                assert digits
                fields.append((tag, digits[0]))
                is_whole = digits[0] == value and stop == delimiter
                return Frame(
                    fields,
                    delimiter,
                    match.end() if is_whole else begin + digits.end(),
                    True,
                )
            if (
                fields
                and (fields[-1][0], tag) in data_pairs
                and (data_end := self._data_end(begin))
            ):
                end = data_end
            elif stop in (b"\r", b"\n") and self._is_in_body(end):
                end = data.find(delimiter, end)
            elif (
                framed
                and fields
                and b"8=" in match[0]
                and (cut := self._next_start(at, end))
            ):
                return Frame(fields, delimiter, cut, cut == at)
            is_last = not data.startswith(delimiter, end)
            if end > at or not is_last:
                fields.append((tag, data[begin:end]))
            if is_last:
                return Frame(fields, delimiter, end, end == at or end < len(data))
            at = end + len(delimiter)
            if framed and tag == b"9" and len(delimiter) == 1 and not self.body_end:
                self.body_end = at + size if (size := size_in(value)) else 0
        raise _too_long()

    def _need(self, end: int) -> None:
        if end > len(self.data) and not self.ended:
            raise _Incomplete

    def _is_body_end_right(self) -> bool:
        self._need(self.body_end + 3)
        return self.data.startswith(self.delimiter + b"10=", self.body_end - 1)

    def _is_in_body(self, at: int) -> bool:
        """Whether BodyLength vouches for a line break as part of a value."""
        if at >= self.body_end or not self._is_body_end_right():
            return False
        return not self.patterns.sure_start.search(self.data, at, self.body_end)

    def _next_start(self, at: int, end: int) -> int | None:
        """Where another message starts within this field, as after a write that was cut short."""
        found = self.patterns.begin_at_end.search(self.data, at, end)
        if found is None:
            return None
        follows = self.delimiter + b"9="
        if found.start() > at:
            self._need(end + len(follows))
        return (
            found.start()
            if found.start() == at or self.data.startswith(follows, end)
            else None
        )

    def _data_end(self, begin: int) -> int | None:
        """The end of a data field, if the length in front of it leads to a delimiter."""
        size = size_in(self.fields[-1][1])
        if not size:
            return None
        end = begin + size
        if begin < self.body_end <= end and self._is_body_end_right():
            return None
        if len(self.delimiter) > 1:  # each stands for one byte
            end = begin
            for _ in range(size):
                self._need(end + len(self.delimiter))
                end += (
                    len(self.delimiter)
                    if self.data.startswith(self.delimiter, end)
                    else 1
                )
        self._need(end + len(self.delimiter))
        is_right = end == len(self.data) or self.data.startswith(
            (self.delimiter, b"\r", b"\n"), end
        )
        return end if is_right else None


def size_in(text: bytes) -> int | None:
    """The number in a length field, if it is one that a message can have."""
    digits = text.lstrip(b"0")
    if not text.isdigit() or len(digits) > 7 or int(digits or b"0") > MAX_MESSAGE_BYTES:
        return None
    return int(digits or b"0")


def frame_at(patterns: Patterns, data: bytes, start: int, ended: bool) -> Frame | None:
    """The message that starts here. None if it takes more bytes."""
    try:
        if delimiter := _delimiter_at(patterns, data, start, ended):
            return _Walk(patterns, data, start, delimiter, ended).frame()
    except _Incomplete:
        pass
    if len(data) - start > 3 * MAX_MESSAGE_BYTES:
        raise _too_long()
    return None
