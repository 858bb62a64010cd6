"""What the FIX codecs share.

A FIX message has hundreds of members and uses a few, so its validator reads the layout
and is not generated.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..core import codec
from ..core.audit import Also
from ..core.codec import M
from ..core.errors import DecodeError, Violation, not_a_message, unknown_type
from ..core.layout import Json, Record
from ..core.parser import OnNotice
from ..core.sinks import Collector
from .audit import FixAudit
from .objects import Part
from .spelling import to_bytes
from .tags import dictionary_of, tagged
from .validation import fault, faults_in, validate


class _FaultKeeper(Collector):
    def __init__(self) -> None:
        super().__init__()
        self.wire_faults: list[Violation] = []


class Codec(codec.Codec[M]):
    """`part` is the package's base of messages, entries and components."""

    def __init__(self, message: type[M], *parts: Any, part: type[Part]) -> None:
        super().__init__(message, *parts)
        self.dictionary = dictionary_of(self.layout)
        part._layout = self.layout

    def link_record(
        self, record: Json, members: list[Json], slot: Callable[[str], int]
    ) -> None:
        sections = [member.get("section") for member in members]
        if "header" in sections:
            record["body"] = [
                sections.count("header"),
                len(members) - sections.count("trailer"),
            ]
        constants = [
            (n, m["companions"]) for n, m in enumerate(members) if "companions" in m
        ]
        if constants:
            record["companions"] = [[n, *map(slot, others)] for n, others in constants]

    def decode(
        self,
        data: bytes | bytearray | memoryview | str,
        *,
        direction: str | None = None,
        on_notice: OnNotice | None = None,
    ) -> M:
        """One message. A fault that it puts up with goes to `on_notice`, or is a warning."""
        raw = to_bytes(data) if isinstance(data, str) else data
        parser = self.parser(direction=direction, on_notice=on_notice)
        message: M = parser.only_message(raw, Collector())
        return message

    def validate(self, message: M | bytes) -> list[Violation]:
        """Every way in which the message breaks the spec. Empty if it conforms.

        Given its bytes, this also sees what decoding mends: framing, counts and the
        order of tags.
        """
        if isinstance(message, bytes):
            return self._faults_of_bytes(message)
        if record := self.record_of(message):
            return validate(tagged(record), message)
        if isinstance(message, self.unknown_message):
            return [fault("unknown-message", unknown_type(message.type).text)]
        return [self.foreign(message)]

    def foreign(self, value: object) -> Violation:
        return fault("wrong-type", not_a_message(value).text)

    def audit(self, also: Also | None) -> FixAudit:
        return FixAudit(self.layout, self.validate, also)

    def extra_to_json(self, extra: list[tuple[Any, Any]]) -> object:
        return [list(pair) for pair in extra]

    def extra_from_json(self, value: Any, record: Record) -> list[tuple[Any, Any]]:
        if not isinstance(value, list) or not all(
            isinstance(p, list) and len(p) == 2 for p in value
        ):
            raise TypeError("expected a list of [tag, value] pairs")
        return [(tag, text) for tag, text in value]

    def _faults(self, record: Record, message: M, *, strict: bool) -> list[Violation]:
        return list(faults_in(tagged(record), message, "", strict=strict))

    def _faults_of_bytes(self, data: bytes) -> list[Violation]:
        sink = _FaultKeeper()
        try:
            message = self.parser().only_message(data, sink)
        except DecodeError as error:
            return list(error.faults)
        return list(dict.fromkeys([*sink.wire_faults, *self.validate(message)]))
