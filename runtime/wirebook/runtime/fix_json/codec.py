"""The codec of FIX JSON, with its parser and its encoder."""

from __future__ import annotations

import json
from typing import Any

from ..core import streams
from ..core.codec import M
from ..core.errors import unreadable, unwritable
from ..core.layout import Record
from ..core.limits import MAX_MESSAGE_BYTES
from ..core.sinks import Sink
from ..fix import codec
from ..fix.parser import FixParser
from ..fix.tags import tagged
from ..fix.validation import fault
from .objects import BETWEEN, load_object, object_end
from .reading import read_object
from .writing import object_of


class Codec(codec.Codec[M]):
    def parser(self, **options: Any) -> ObjectParser:
        return ObjectParser(self.layout, **options)

    def encode_record(self, record: Record, message: M) -> bytes:
        try:
            return json.dumps(
                object_of(tagged(record), message), allow_nan=False
            ).encode()
        except (TypeError, ValueError) as error:
            raise unwritable(
                record.name, fault("wrong-type", str(error), "extra")
            ) from None


class Encoder(streams.Encoder[M]):
    """Turns messages into lines. It does no I/O."""

    def feed(self, message: M) -> bytes:
        """The message's line."""
        return self.codec.encode(message) + b"\n"


class ObjectParser(FixParser):
    """Objects one after another, on any number of lines, or in an array."""

    def step(self, sink: Sink) -> bool:
        data, start = self.data, self.at
        between = BETWEEN.match(data, start)
        if between and between[0]:
            self.advance(between.end())
            return True
        if start == len(data):
            return False
        if not data.startswith(b"{", start):
            end = data.find(b"\n", start)
            if end < 0 and not self.ended and len(data) - start <= MAX_MESSAGE_BYTES:
                return False
            self.advance(len(data) if end < 0 else end)
            raise unreadable("malformed", "expected a JSON object")
        stop = object_end(data, start, self.ended)
        if stop is None:
            return False
        self.advance(stop)
        self.hand_over(
            sink,
            read_object(self.dictionary, load_object(data[start:stop]), self.direction),
        )
        return True
