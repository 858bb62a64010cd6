"""File headers: the messages that open a file, with no type and no frame."""

from __future__ import annotations

from itertools import takewhile
from typing import Any

from ..core.errors import DecodeError, unreadable
from ..core.framing import Framing, Header
from ..core.layout import Record
from ..core.limits import MAX_MESSAGE_BYTES, MAX_PREAMBLE_BYTES
from ..core.parser import Parser
from ..core.sinks import Sink
from .bodies import Bodies


def opening_of(record: Record, framing: Framing) -> Header:
    """The fields of a fixed size that a file header starts with, up to its length."""
    rule = framing.preamble_length or {}
    members = list(
        takewhile(
            lambda member: (
                member.field.kind in ("int", "text", "bytes")
                and member.field.size is not None
            ),
            record.members,
        )
    )
    names = [member.field.name for member in members]
    roles = rule if rule.get("size") in names else {}
    if roles:
        members = members[: names.index(roles["size"]) + 1]
    constants = {
        field.name: value.hex() if isinstance(value, bytes) else value
        for field, presence, value in members
        if presence == "constant"
    }
    order = record.layout.encoding.byte_order
    fields = [member.field for member in members]
    header = Header(fields, order, roles | {"constants": constants})
    header.what = record.name
    return header


class Preamble:
    """Reads them. One that starts with constants may be left out, and may come again."""

    def __init__(self, messages: Bodies, framing: Framing) -> None:
        self._messages, self._framing = messages, framing
        self._records = messages.layout.preamble
        self._openings = {each: opening_of(each, framing) for each in self._records}
        self.marker = self._openings[self._records[0]].marker
        self.due = list(self._records)
        self.in_hand: Record | None = None  # the latest, until a frame follows it
        self._lacking = 0  # bytes, without which the next one cannot be read
        self._chunks: list[bytes] = []

    def gather(self, chunk: bytes | bytearray | memoryview) -> Any:
        """Holds chunks back, so that a large header is not copied again for each."""
        if self._lacking <= 0:
            return chunk
        self._chunks.append(bytes(chunk))
        self._lacking -= len(chunk)
        return b"" if self._lacking > 0 else self.release()

    def release(self) -> bytes:
        chunks, self._chunks, self._lacking = self._chunks, [], 0
        return b"".join(chunks)

    def step(self, parser: Parser, sink: Sink) -> bool | None:
        """As the parser's own `step`. None if no file header comes next."""
        data, at, marker = parser.data, parser.at, self.marker
        self.in_hand = None
        if marker and not self.due and data.startswith(marker, at):
            self.due = [] if self._is_frame(parser) else list(self._records)
        if not self.due or (at == len(data) and self.due == self._records):
            return False if self.due else None
        is_first = self.due[0] is self._records[0]
        if is_first and not marker.startswith(data[at : at + len(marker)]):
            self.due = []
            return None
        if self._chunks:
            return False
        self.in_hand = record = self.due[0]
        if (found := self._read(record, parser)) is None:
            return False
        message, parser.at = found
        del self.due[0]
        parser.deliver(sink, message)
        return True

    def _is_frame(self, parser: Parser) -> bool:
        """Whether bytes that look like a file header are a message too."""
        data, at, framing = parser.data, parser.at, self._framing
        if framing.packet:
            return False
        try:
            content = framing.content(data, at, framing.cut(data, at)[0], at + 64)
        except DecodeError:
            return False
        if framing.carriers:
            return content[:1] in framing.carriers
        return self._messages.type_at(content) in self._messages.routes(
            parser.direction
        )

    def _read(self, record: Record, parser: Parser) -> tuple[Any, int] | None:
        """The message and its end, or None if more bytes are needed."""
        data, at, opening = parser.data, parser.at, self._openings[record]
        size = opening.whole_size(opening.split(data, at)[0])
        if size is None and (parser.ended or not opening.size):
            return self._read_unsized(record, parser)
        if size is None:
            return None
        if not opening.least_size <= size <= MAX_PREAMBLE_BYTES:
            wanted = f"{opening.least_size} to the limit of {MAX_PREAMBLE_BYTES} bytes"
            text = f"expected a file header of {wanted}, got {size}"
            raise unreadable("limit", text, record.name, opening.size)
        if at + size <= len(data):
            return self._messages.read_whole(record, data[at : at + size]), at + size
        if parser.ended:
            text = f"the data ends {len(data) - at} bytes into a file header of {size}"
            raise unreadable("truncated", text, record.name)
        self._lacking = at + size - len(data)
        return None

    def _read_unsized(self, record: Record, parser: Parser) -> tuple[Any, int] | None:
        try:
            return self._messages.read_at(record, parser.data, parser.at)
        except DecodeError as error:
            if error.faults[0].rule != "truncated" or parser.ended:
                raise
        found = len(parser.data) - parser.at
        if found > MAX_PREAMBLE_BYTES:
            text = f"it is longer than the limit of {MAX_PREAMBLE_BYTES} bytes"
            raise unreadable("limit", text, record.name)
        self._lacking = found if found > MAX_MESSAGE_BYTES else 0
        return None
