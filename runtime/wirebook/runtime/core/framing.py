"""Framings as typed objects: the headers of frames and packets, and the frame cutter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

from .errors import shown, unreadable

Json: TypeAlias = dict[str, Any]
ByteOrder: TypeAlias = Literal["big", "little"]
# The bytes of those of a header's fields that are on the wire, by name.
Parts: TypeAlias = dict[str, bytes]

LENGTH = "(length)"  # the one field of a header that a spec gave only as `length`


class HeaderField(Protocol):
    """What a header needs of a layout's `Field`. The layout imports this module."""

    name: str
    kind: str
    size: int | None
    signed: bool
    byte_order: ByteOrder | None
    digits: bool
    pad: str
    align: str
    charset: str
    scale: int | None
    null: Any
    code_names: dict[Any, str]

    @property
    def integer_range(self) -> tuple[int, int]: ...

    def typed(self, raw: Any) -> Any: ...

    def scaled(self, value: Any) -> Any: ...


class Condition(NamedTuple):
    """Whether the masked bytes of a field, read as little-endian, are among `values`."""

    field: str
    mask: int
    values: tuple[int, ...]
    holds: bool  # if not, they must be none of those

    def is_met(self, parts: Parts) -> bool:
        if self.field not in parts:
            return False
        word = int.from_bytes(parts[self.field], "little")
        return (word & self.mask in self.values) == self.holds


class Header:
    """The fields in front of a frame or a packet. A role is the name of one, or None."""

    what = "frame header"

    def __init__(
        self, fields: Sequence[HeaderField], order: ByteOrder, json: Json
    ) -> None:
        get = json.get
        self.order = order
        self.fields = {field.name: field for field in fields}
        self.sizes = {field.name: field.size or 1 for field in fields}
        # The whole frame or packet takes `size` * `size_unit` + `size_add` bytes.
        self.size: str | None = get("size")
        self.size_unit: int = get("size_unit", 1)
        self.size_add: int = get("size_add", 0)
        self.type: str | None = get("type")
        self.sequence: str | None = get("sequence")
        self.session: str | None = get("session")
        self.channel: str | None = get("channel")
        self.first_sequence: int = get("first_sequence", 1)
        self.constants = self._stored(get("constants", {}))
        self.defaults = self._stored(get("defaults", {}))
        self.conditions = {
            name: self._condition(when) for name, when in get("when", {}).items()
        }
        self.least_size = sum(
            size for name, size in self.sizes.items() if name not in self.conditions
        )
        self.marker = b""  # the constants that it starts with
        for name in self.fields:
            if name not in self.constants or name in self.conditions:
                break
            self.marker += self.constants[name]

    def _stored(self, values: Json) -> Parts:
        return {
            name: self.raw(name, self.fields[name].typed(value))
            for name, value in values.items()
        }

    def _condition(self, when: Json) -> Condition:
        name = when["field"]
        field, size = self.fields[name], self.sizes[name]
        if "flag" in when:
            raw = when["flag"].to_bytes(size, field.byte_order or self.order)
            return Condition(name, _word(raw), (0,), not when["holds"])
        values = tuple(_word(self.raw(name, field.typed(v))) for v in when["values"])
        return Condition(name, _word(b"\xff" * size), values, when["holds"])

    def split(self, data: bytes, at: int = 0) -> tuple[Parts, int]:
        """The header that starts at `at`, and its end, which may be past the data."""
        parts: Parts = {}
        for name, size in self.sizes.items():
            if name not in self.conditions or self.conditions[name].is_met(parts):
                if at + size <= len(data):
                    parts[name] = data[at : at + size]
                at += size
        return parts, at

    def check(self, parts: Parts) -> None:
        """Raises DecodeError if a marker has another value."""
        for name, constant in self.constants.items():
            if parts.get(name, constant) != constant:
                wanted, found = (self.value(name, r) for r in (constant, parts[name]))
                text = f"expected {shown(wanted)}, got {shown(found)}"
                raise unreadable("wrong-constant", text, self.what, name)

    def value(self, name: str, raw: bytes) -> Any:
        field = self.fields[name]
        if field.kind == "text":
            strip = bytes.rstrip if field.align == "left" else bytes.lstrip
            text = strip(raw, field.pad.encode())
            return text.decode(field.charset, "surrogateescape")
        if field.kind != "int":
            return bool(raw[0]) if field.kind == "bool" else raw
        if not field.digits:
            order = field.byte_order or self.order
            return int.from_bytes(raw, order, signed=field.signed)
        if (digits := raw.strip(b" ")) and not digits.isdigit():
            raise unreadable("bad-format", "expected decimal digits", self.what, name)
        return int(digits or b"0")

    def get(self, parts: Parts, name: str | None) -> Any:
        """A field's value. None if there is no such field, or it is not on the wire."""
        return self.value(name, parts[name]) if name and name in parts else None

    def values(self, parts: Parts) -> dict[str, Any]:
        found = {name: self.value(name, raw) for name, raw in parts.items()}
        return {n: None if v == self.fields[n].null else v for n, v in found.items()}

    def whole_size(self, parts: Parts) -> int | None:
        """The bytes of the frame or packet, this header included, if it states them."""
        stated: int | None = self.get(parts, self.size)
        return None if stated is None else stated * self.size_unit + self.size_add

    def key(self, parts: Parts) -> bytes:
        """What tells one run of sequence numbers from another."""
        return parts.get(self.channel or "", b"") + parts.get(self.session or "", b"")

    def raw(self, name: str, value: Any) -> bytes:
        """Raises ValueError for a value that does not fit."""
        field, size = self.fields[name], self.sizes[name]
        raw, value = None, field.null if value is None else value
        if field.kind == "text" and isinstance(value, str):
            justify = bytes.ljust if field.align == "left" else bytes.rjust
            text = value.encode(field.charset, "surrogateescape")
            raw = justify(text, size, field.pad.encode())
        elif field.kind == "bytes" and isinstance(value, bytes):
            raw = value
        elif field.kind == "bool" and isinstance(value, int) and value in (0, 1):
            raw = bytes([value])
        elif field.kind == "int" and isinstance(value, int):
            low, high = field.integer_range
            if low <= value <= high and field.digits:
                raw = f"{value:d}".rjust(size, field.pad).encode()
            elif low <= value <= high:
                order = field.byte_order or self.order
                raw = value.to_bytes(size, order, signed=field.signed)
        if raw is None or len(raw) != size:
            raise ValueError(f"{shown(value)} does not fit in the {self.what}'s {name}")
        return raw

    def parts_of(self, values: Mapping[str, Any]) -> Parts:
        """Raises ValueError for what is no field of the header, or cannot be its value."""
        for name in values.keys() - self.fields.keys():
            raise ValueError(f"the {self.what} has no field {shown(name)}")
        parts = {name: self.raw(name, value) for name, value in values.items()}
        for name, constant in self.constants.items():
            if parts.get(name, constant) != constant:
                wanted = shown(self.value(name, constant))
                raise ValueError(f"the {self.what}'s {name} is always {wanted}")
        return parts

    def complete(self, given: Parts, body_size: int) -> Parts:
        """A whole header in front of a body. Raises ValueError if it cannot state its size."""
        known, parts = self.defaults | given | self.constants, Parts()
        for name, field in self.fields.items():
            if name not in self.conditions or self.conditions[name].is_met(parts):
                blank = {"text": "", "bytes": bytes(self.sizes[name])}
                parts[name] = known.get(name) or self.raw(
                    name, blank.get(field.kind, 0)
                )
        if self.size:
            whole = sum(map(len, parts.values())) + body_size
            stated, rest = divmod(whole - self.size_add, self.size_unit)
            if rest:
                text = f"{whole} bytes are no whole number of words of {self.size_unit}"
                raise ValueError(text)
            parts[self.size] = self.raw(self.size, stated)
        return parts


class Packet(Header):
    """A header in front of a run of frames."""

    what = "packet header"

    def __init__(
        self, fields: Sequence[HeaderField], order: ByteOrder, json: Json
    ) -> None:
        super().__init__(fields, order, json)
        counts = json.get("counts", "messages")
        self.header = list(fields)
        self.count: str | None = json.get("count")
        self.end_count: int | None = json.get("end_count")
        self.numbers_packets: bool = counts != "messages"
        self.numbers_empty_packets: bool = counts == "all-packets"
        self.restarts: bool = json.get("restarts", False)
        self.pad_to: int | None = json.get("pad_to")
        self.checksum: str | None = json.get("checksum")

    def frames(self, parts: Parts) -> int | None:
        """How many follow. None if the header has no count; 0 if it leaves it out."""
        if self.count is None:
            return None
        count: int = self.get(parts, self.count) or 0
        if count < 0:
            text = f"expected a count of 0 or more, got {count}"
            raise unreadable("out-of-range", text, self.what, self.count)
        return 0 if count == self.end_count else count

    def is_end(self, parts: Parts) -> bool:
        """Whether the packet ends its session."""
        ends = self.end_count
        return ends is not None and self.get(parts, self.count) == ends

    def is_padding(self, tail: bytes) -> bool:
        """Of the bytes after a packet's last frame."""
        if self.pad_to:
            return len(tail) < self.pad_to and not any(tail)
        return not tail.strip(b"\0 ")

    def sum_of(self, parts: Parts, packet: bytes) -> bytes:
        """The checksum that a whole packet should have."""
        assert self.checksum
        own, field = parts[self.checksum], self.fields[self.checksum]
        total = (sum(packet) - sum(own)) % (1 << 8 * len(own))
        return total.to_bytes(len(own), field.byte_order or self.order)

    def verify(self, parts: Parts, packet: bytes) -> None:
        """Raises DecodeError if a whole packet has the wrong checksum."""
        name = self.checksum
        if name and (right := self.sum_of(parts, packet)) != parts[name]:
            text = f"expected {self.value(name, right)}, got {self.get(parts, name)}"
            raise unreadable("wrong-checksum", text, self.what, name)


class Framing:
    """How frames are cut from a stream.

    A frame's *content* is its message, after a type byte if the framing has carriers.
    A type that lies in the header is moved to the front of the content.
    """

    def __init__(self, layout: Any, number: int, json: Json) -> None:
        self.number = number
        self.name: str = json["name"]
        self.order: ByteOrder = json["byte_order"]
        self.implies_lengths: bool = json["zero_length"] == "implied"
        self.terminator = bytes([json["terminator"]] if "terminator" in json else [])
        self.preamble_length: Json | None = json.get("preamble_length")
        self.frame = frame = _frame_header(layout, json)
        self.is_plain = not (json.get("frame") or self.terminator)  # at most a length
        self.width = frame.least_size
        self.ends_frames = bool(frame.size or self.terminator)
        self.packet: Packet | None = None
        if packet := json["packet"]:
            fields = [layout.field(each) for each in packet["header"]]
            self.packet = Packet(fields, self.order, packet)
        # By a frame's type byte: the direction that it carries, or its own message.
        # A direction of None is that of the stream.
        self.carriers: dict[bytes, str | None] = {
            self._type_byte(kind): way for kind, way in json["carriers"].items()
        }
        own = [layout.records[each] for each in json["messages"]]
        self.sessions = {self._type_byte(str(record.type)): record for record in own}

    def _type_byte(self, kind: str) -> bytes:
        name = self.frame.type
        if name is None:
            return kind.encode()
        is_integer = self.frame.fields[name].kind == "int"
        return self.frame.raw(name, int(kind) if is_integer else kind)

    def type_text(self, kind: bytes) -> str:
        """A frame's type byte as a spec writes it."""
        name = self.frame.type
        return str(self.frame.value(name, kind)) if name else kind.decode()

    @property
    def states_directions(self) -> bool:
        """Whether every frame says which way it goes."""
        return bool(self.carriers) and None not in self.carriers.values()

    @property
    def sessions_end(self) -> bool:
        """Whether a new session follows an old one. If not, `session` may be a channel."""
        packet = self.packet
        return bool(
            self.frame.session
            or (packet and packet.end_count is not None)
            or (packet and packet.session and packet.channel)
        )

    def cut(self, data: bytes, at: int) -> tuple[int, int]:
        """Where the body of the frame at `at` starts, and where the frame ends.

        Either may be past the data. Too small a length ends it before its start.
        Raises DecodeError for a header that cannot be right.
        """
        if self.is_plain:
            start = at + self.width
            length = int.from_bytes(data[at:start], self.order)
            return start, at + length + self.frame.size_add
        parts, start = self.frame.split(data, at)
        self.frame.check(parts)
        if self.terminator:
            found = data.find(self.terminator, start)
            return start, (max(start, len(data)) if found < 0 else found) + 1
        size = self.frame.whole_size(parts)
        return start, start if size is None else at + size

    def content(self, data: bytes, at: int, start: int, end: int) -> bytes:
        """Of the frame at `at`, given where it was cut."""
        body = data[start : end - len(self.terminator)]
        if name := self.frame.type:
            return self.frame.split(data, at)[0].get(name, b"") + body
        return body

    def wrap(self, content: bytes, given: Parts) -> bytes:
        """A whole frame. Raises ValueError if the content does not fit in one."""
        frame = self.frame
        if self.is_plain:
            length = self.width and self.width + len(content) - frame.size_add
            if length >> 8 * self.width:
                raise ValueError(f"{len(content)} bytes do not fit")
            return length.to_bytes(self.width, self.order) + content
        if frame.type:
            size = frame.sizes[frame.type]
            given, content = given | {frame.type: content[:size]}, content[size:]
        if self.terminator and self.terminator in content:
            raise ValueError(f"it cannot hold its terminator, {self.terminator.hex()}")
        content += self.terminator
        return b"".join([*frame.complete(given, len(content)).values(), content])


def _frame_header(layout: Any, json: Json) -> Header:
    """A lone `length` is short for a header of one field."""
    if frame := json.get("frame"):
        fields = [layout.field(each) for each in frame["header"]]
        return Header(fields, json["byte_order"], frame)
    if not (width := json["length"]):
        return Header([], json["byte_order"], {})
    length = {"name": LENGTH, "kind": "int", "size": width, "signed": False}
    roles = {"size": LENGTH, "size_add": 0 if json["counts_itself"] else width}
    return Header([layout.unlisted_field(length)], json["byte_order"], roles)


def _word(raw: bytes) -> int:
    return int.from_bytes(raw, "little")
