"""Turns one side's messages into frames, and its peer's frames into messages with their roles."""

from __future__ import annotations

from typing import Any, cast

from wirebook.feed.internal import FormatLike, find_format
from wirebook.runtime.core.layout import Framing, Layout
from wirebook.runtime.protocols import FramedParser, layout_of

from ._errors import ProtocolError, SessionError

_NEEDED_ROLES = {"login", "accepted"}
_BLANKS = {"int": 0, "text": "", "bytes": b"", "bool": False}
_MAX_FRAME_BYTES = 1 << 20


def _session_framing(layout: Layout, name: str | None) -> Framing:
    """The framing of that name, or else the first that can carry a session."""
    fitting = [
        framing
        for framing in layout.framings
        if framing.is_plain
        and framing.states_directions
        and len(set(framing.carriers.values())) > 1
        and {record.role for record in framing.sessions.values()} >= _NEEDED_ROLES
    ]
    if not fitting:
        raise SessionError(f"{layout.name} has no session framing; only binary formats do")
    for framing in fitting:
        if name in (None, framing.name):
            return framing
    names = " or ".join(framing.name for framing in fitting)
    raise SessionError(f"the framing {name!r} cannot carry a session; expected {names}")


class SessionCodec:
    """The client is the side that sends the login."""

    def __init__(self, format: FormatLike, framing: str | None, *, is_client: bool) -> None:
        self.format = find_format(format)
        self.layout = layout_of(self.format)
        self.framing = _session_framing(self.layout, framing)
        carriers, records = self.framing.carriers, self.framing.sessions
        login = next(record for record in records.values() if record.role == "login")
        directions = list(dict.fromkeys(carriers.values()))
        from_client = login.direction or directions[-1]
        from_server = next(way for way in directions if way != from_client)
        own, other = (from_client, from_server) if is_client else (from_server, from_client)
        self.direction, self.peer_direction = own, other
        self._records = {r.role: r for r in records.values() if r.direction in (None, own)}
        self._carriers = {kind for kind, way in carriers.items() if way == own}
        # What the peer may send: each frame type's role, which is "message" for a carrier.
        self.peer_roles: dict[bytes, str | None] = {
            **{kind: "message" for kind, way in carriers.items() if way == other},
            **{kind: record.role for kind, record in records.items() if record.direction != own},
        }
        self.own_kinds = (carriers.keys() | records.keys()) - self.peer_roles.keys()
        self._encoder = self.format.Encoder(framing=self.framing.name, direction=own)
        self._parser = cast(
            FramedParser, self.format.__wirebook__.parser(framing=self.framing.name)
        )

    def message(self, role: str, **values: object) -> Any:
        """This side's message of that role, or None. It takes the values that it has fields for."""
        if (record := self._records.get(role)) is None:
            return None
        fields = (member.field for member in record.stored)
        return record.cls(**{f.attribute: values.get(f.name, _BLANKS.get(f.kind)) for f in fields})

    def control(self, role: str, **values: object) -> bytes:
        """As `message`, but framed."""
        message = self.message(role, **values)
        return b"" if message is None else bytes(self._encoder.feed(message))

    def rejection(self, position: int) -> bytes:
        """A refusal, for the reason at that position among the framing's codes."""
        record = self._records.get("rejected")
        reasons = {}
        for field, _, _ in record.stored if record else ():
            if field.code_set:
                codes = field.code_set.codes
                _, reasons[field.name] = codes[min(position, len(codes) - 1)]
        return self.control("rejected", **reasons)

    def frame(self, message: Any) -> bytes:
        """Raises ValueError for a message that is not this side's to send."""
        if (frame := self.own_frame(message)) is None:
            raise ValueError(f"{type(message).__name__} is not among the {self.direction} messages")
        return frame

    def own_frame(self, message: Any) -> bytes | None:
        frame, width = self._encoder.feed(message), self.framing.width
        return frame if frame[width : width + 1] in self._carriers else None

    def read_back(self, frame: bytes) -> Any:
        """One of this side's frames, as the peer will read it."""
        return self._parser.read_frame(frame[self.framing.width :])

    def end_of_bad_message(self, data: bytes, at: int) -> int | None:
        """Where the frame that `read` has refused ends, if the session could go on after it.

        That may be past the data.
        """
        start, end = self.framing.cut(data, at)
        kind = data[start : start + 1]
        is_message = kind in self.own_kinds or self.peer_roles.get(kind) == "message"
        return end if is_message and 0 < end - start <= _MAX_FRAME_BYTES else None

    def read(self, data: bytes, at: int) -> tuple[str | None, Any, int] | None:
        """The role, message and end of the peer's frame at `at`; None if it is not whole yet."""
        start, end = self.framing.cut(data, at)
        if start > len(data):
            return None
        if not 0 < end - start <= _MAX_FRAME_BYTES:
            raise ProtocolError(f"malformed packet: its length is {end - start}")
        kind = data[start : start + 1]
        if kind and kind not in self.peer_roles:  # refused now, since the rest may never come
            known = ", ".join(sorted(key.decode() for key in self.peer_roles))
            raise ProtocolError(f"malformed packet: expected a type of {known}, got {kind!r}")
        if end > len(data):
            return None
        role = self.peer_roles[kind]
        try:
            return role, self._parser.read_frame(data[start:end]), end
        except self.format.DecodeError as error:
            # Any field of a misaligned login may hold part of the password.
            rule = error.faults[0].rule
            text = f"{error.message} of {end - start} bytes [{rule}]" if role == "login" else error
        raise ProtocolError(f"malformed packet: {text}")
