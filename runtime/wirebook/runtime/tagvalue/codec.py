"""The codec of FIX tag=value, with its encoder."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

from ..core import streams
from ..core.codec import Label, M
from ..core.errors import DecodeError, shown, too_long, unwritable
from ..core.layout import Record
from ..core.limits import MAX_MESSAGE_BYTES
from ..core.parser import OnNotice
from ..fix import codec
from ..fix.spelling import to_bytes, to_text
from ..fix.tags import tagged
from ..fix.validation import fault
from .frames import SOH, frame_at, patterns_of
from .parser import LogParser
from .recipes import recipes_of
from .writing import Draft


class Codec(codec.Codec[M]):
    """Encoding fills in BodyLength, CheckSum, counts and lengths."""

    def parser(self, **options: Any) -> LogParser:
        return LogParser(self.layout, **options)

    def decode(
        self,
        data: bytes | bytearray | memoryview | str,
        *,
        direction: str | None = None,
        on_notice: OnNotice | None = None,
    ) -> M:
        """One message. A fault that it puts up with goes to `on_notice`, or is a warning."""
        raw = to_bytes(data) if isinstance(data, str) else bytes(data)
        if self.dictionary.framed and direction is None:
            messages: list[M] = []
            end = recipes_of(self.dictionary).read_ordinary(raw, 0, messages)
            if end == len(raw) and len(messages) == 1:
                return messages[0]
        return super().decode(raw, direction=direction, on_notice=on_notice)

    def encode_record(self, record: Record, message: M) -> bytes:
        """Refuses what could not be read back. It need not be valid."""
        begin = patterns_of(self.dictionary).begin
        for early in (False, True):
            draft = Draft(tagged(record), message, early=early)
            try:
                data = draft.encoded()
            except UnicodeEncodeError:
                raise unwritable(
                    record.name, fault("bad-text", "expected UTF-8 text", "extra")
                ) from None
            if len(data) > MAX_MESSAGE_BYTES:
                raise too_long(record.name)
            if self.dictionary.framed and not begin.fullmatch(data, 0, data.index(SOH)):
                text = "expected one that starts with FIX"
                raise unwritable(
                    record.name, fault("begin-string", text, "BeginString", 8)
                )
            if not draft.is_doubtful(data) or draft.reads_back(data):
                return data
        cause = "a tag would be taken for that of a group, or for framing"
        text = f"it would be read back as another message: {cause}"
        raise unwritable(record.name, fault("ambiguous", text))

    def explain(self, parser: LogParser, frame: bytes) -> Iterator[Label]:
        try:
            cut = frame_at(patterns_of(self.dictionary), frame, 0, True)
        except DecodeError:
            return
        assert cut
        at = 0
        for tag, value in cut.fields:
            size = (len(tag) + 1 if tag else 0) + len(value) + len(cut.delimiter)
            end = min(at + size, len(frame))
            name = (
                (self.dictionary.name_of(tag.decode()) or "(unknown tag)")
                if tag
                else "(not a field)"
            )
            yield at, end, name, shown(to_text(value))
            at = end


class Encoder(streams.Encoder[M]):
    """Turns messages into a stream. It does no I/O."""

    codec: ClassVar[Codec[Any]]

    def feed(self, message: M) -> bytes:
        """The message, on a line of its own if it has no CheckSum to end it."""
        data = self.codec.encode(message)
        return data if self.codec.dictionary.framed else data + b"\n"
