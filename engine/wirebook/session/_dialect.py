"""What a session needs of a format: its framing's frames by role, and messages as frames."""

from __future__ import annotations

from collections.abc import Iterator
from types import ModuleType
from typing import Any

from ._errors import ProtocolError, SessionError

_NEEDED_ROLES = {"login", "accepted"}
_BLANKS = {"int": 0, "text": "", "bytes": b"", "bool": False}
_LONGEST_FRAME = 1 << 20


def attributes(layout: dict[str, Any], record: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The fields of a record that its class holds."""
    return (layout["fields"][m[0]] for m in record["members"] if m[1] != "constant")


def session_framing(layout: dict[str, Any], name: str | None) -> dict[str, Any]:
    """The framing of that name, or else the first that can carry a session."""
    fitting: list[dict[str, Any]] = [
        framing
        for framing in layout["framings"]
        if len(set(framing["carriers"].values())) > 1
        and {layout["records"][n].get("role") for n in framing["messages"]} >= _NEEDED_ROLES
    ]
    if not fitting:
        raise SessionError(f"{layout['name']} has no session framing; only binary formats do")
    for framing in fitting:
        if name in (None, framing["name"]):
            return framing
    names = " or ".join(framing["name"] for framing in fitting)
    raise SessionError(f"the framing {name!r} cannot carry a session; expected {names}")


class Dialect:
    """One side's view. The client is the side that sends the login."""

    def __init__(self, format: ModuleType, framing: str | None, *, is_client: bool) -> None:
        hook = format.__wirebook__
        self.format = format
        self.layout: dict[str, Any] = hook.layout
        entry = session_framing(self.layout, framing)
        records = [self.layout["records"][number] for number in entry["messages"]]
        login = next(record for record in records if record.get("role") == "login")
        ways = list(dict.fromkeys(entry["carriers"].values()))
        from_client = login.get("direction", ways[-1])
        from_server = next(way for way in ways if way != from_client)
        own, other = (from_client, from_server) if is_client else (from_server, from_client)
        self.framing: str = entry["name"]
        self.direction: str = own
        self._width: int = entry["length"]
        self._order = entry["byte_order"]
        self._own_bytes = self._width if entry["counts_itself"] else 0
        self._records = {r.get("role"): r for r in records if r.get("direction", own) == own}
        self._carriers = {k.encode() for k, way in entry["carriers"].items() if way == own}
        # What the peer may send: each frame type's role, which is "message" for a carrier.
        self._roles: dict[bytes, str | None] = {
            **{k.encode(): "message" for k, way in entry["carriers"].items() if way == other},
            **{r["type"].encode(): r.get("role") for r in records if r.get("direction") != own},
        }
        self._encoder = format.Encoder(framing=self.framing, direction=own)
        self._parser = hook.parser(framing=self.framing)

    def message(self, role: str, **values: object) -> Any:
        """This side's message of that role, or None. It takes the values that it has fields for."""
        if (record := self._records.get(role)) is None:
            return None
        given = {
            field["attribute"]: values.get(field["name"], _BLANKS.get(field["kind"]))
            for field in attributes(self.layout, record)
        }
        return self.format.__wirebook__.resolve(record["class"])(**given)

    def control(self, role: str, **values: object) -> bytes:
        """As `message`, but framed."""
        message = self.message(role, **values)
        return b"" if message is None else bytes(self._encoder.feed(message))

    def rejection(self, position: int) -> bytes:
        """A refusal, for the reason at that position among the framing's codes."""
        record = self._records.get("rejected", {"members": []})
        reasons = {}
        for field in attributes(self.layout, record):
            if "codes" in field:
                codes = self.layout["code_sets"][field["codes"]]["codes"]
                reasons[field["name"]] = codes[min(position, len(codes) - 1)][1]
        return self.control("rejected", **reasons)

    def frame(self, message: Any) -> bytes:
        """Raises ValueError for a message that is not this side's to send."""
        if (frame := self.own_frame(message)) is None:
            raise ValueError(f"{type(message).__name__} is not among the {self.direction} messages")
        return frame

    def own_frame(self, message: Any) -> bytes | None:
        frame: bytes = self._encoder.feed(message)
        return frame if frame[self._width : self._width + 1] in self._carriers else None

    def frame_end(self, data: bytes, at: int) -> int:
        """Where the frame at `at` ends, which may be past the data."""
        start = at + self._width
        return start + int.from_bytes(data[at:start], self._order) - self._own_bytes

    def read(self, data: bytes, at: int) -> tuple[str | None, Any, int] | None:
        """The role, message and end of the peer's frame at `at`; None if it is not whole yet."""
        start, end = at + self._width, self.frame_end(data, at)
        if start > len(data):
            return None
        if not 0 < end - start <= _LONGEST_FRAME:
            raise ProtocolError(f"malformed packet: its length is {end - start}")
        kind = data[start : start + 1]
        if kind and kind not in self._roles:  # at once: its length may never be reached
            known = ", ".join(sorted(key.decode() for key in self._roles))
            raise ProtocolError(f"malformed packet: expected a type of {known}, got {kind!r}")
        if end > len(data):
            return None
        role = self._roles[kind]
        try:
            return role, self._parser.read_frame(data[start:end]), end
        except self.format.DecodeError as error:
            # Any field of a login that is out of line may hold part of the password.
            rule = error.faults[0].rule
            text = f"{error.message} of {end - start} bytes [{rule}]" if role == "login" else error
        raise ProtocolError(f"malformed packet: {text}")
