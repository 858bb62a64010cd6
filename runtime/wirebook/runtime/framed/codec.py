"""The part of a codec that any encoding with framings shares."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..core.codec import Codec, Label, M
from ..core.layout import Record
from .bodies import Bodies
from .headers import labels
from .parser import FrameParser


class FramedCodec(Codec[M]):
    messages: Bodies

    def parser(self, **options: Any) -> FrameParser:
        return FrameParser(self.messages, **options)

    def explain(self, parser: FrameParser, frame: bytes) -> Iterator[Label]:
        framing, direction, messages = parser.framing, parser.direction, self.messages
        if parser.preamble and parser.preamble.in_hand:
            yield from self.label_message(parser.preamble.in_hand, frame, 0)
            return
        parts, at = framing.frame.split(frame)
        yield from labels(framing.frame, parts, 0)
        end = len(frame) - len(framing.terminator) * frame.endswith(framing.terminator)
        # A type in the header is read as if it lay just before the body.
        kind = parts.get(framing.frame.type or "", b"")
        body, at = at, at - len(kind)
        data = frame[:at] + kind + frame[body:end]
        record = framing.sessions.get(data[at : at + 1])
        if data[at : at + 1] in framing.carriers:
            direction = framing.carriers[data[at : at + 1]] or direction
            if not kind:
                yield at, at + 1, "(frame type)", direction or ""
            at += 1
        record = record or messages.routes(direction).get(messages.type_at(data, at))
        if record and body <= len(frame):
            found = self.label_message(record, data, at)
            yield from (label for label in found if label[0] >= body)
        if record and end < len(frame):
            yield end, len(frame), "(terminator)", ""

    def label_message(self, record: Record, data: bytes, at: int) -> Iterator[Label]:
        """Labels the bytes of the message that starts at `at`."""
        raise NotImplementedError
