"""Runs of fixed-size binary members, each of which one `struct` call handles."""

from __future__ import annotations

import re
import struct
from dataclasses import dataclass, replace
from typing import Literal

from wirebook.spec.model import Kind, Presence, ValueType

from .._naming import Namespace, constant_name, literal
from .._plan import Attribute

# `struct` has no odd widths, so those are split into parts, most significant first.
_PARTS = {1: "B", 2: "H", 3: "BH", 4: "I", 5: "BI", 6: "HI", 7: "BHI", 8: "Q"}
_PLAIN = {"pad": " ", "align": "left", "charset": "ascii"}
_PART_NAMES = {1: ["raw"], 2: ["high", "low"], 3: ["high", "middle", "low"]}


@dataclass(frozen=True)
class Place:
    """Source for the bytes that a reader reads, its position, and the list that a writer fills."""

    data: str = "data"
    at: str = "at"
    parts: str = "parts"

    def __str__(self) -> str:
        return f"{self.data}, {self.at}"

    def append(self, source: str) -> str:
        return f"{self.parts}.append({source})"


class Constants:
    """One module's converters, each made once for all the records that need it."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}
        self.namespace = Namespace()

    def name(self, wanted: str, source: str) -> str:
        if source not in self._names:
            self._names[source] = self.namespace.claim(f"_{constant_name(wanted)}")
        return self._names[source]

    @property
    def converters(self) -> list[tuple[str, str]]:
        return sorted((name, source) for source, name in self._names.items())

    def code_reader(self, attribute: Attribute) -> str | None:
        if not (attribute.enum and attribute.enum_class):
            return None
        kind = "flag" if attribute.enum.code_set.flags else "code"
        source = f"wire.{kind}_reader(enums.{attribute.enum_class})"
        return self.name(f"from {attribute.enum_class} {kind}s", source)

    def text_reader(self, attribute: Attribute) -> str:
        codes = [f"enums.{attribute.enum_class}"] if attribute.enum_class else []
        source = f"wire.text_reader({', '.join([*codes, *_style(attribute.type)])})"
        meaning = attribute.enum_class or "text"
        return self.name(f"from {meaning} {_style_words(attribute.type)}", source)

    def text_writer(self, type: ValueType) -> str:
        source = f"wire.text_writer({', '.join([str(type.size), *_style(type)])})"
        return self.name(f"to text{type.size} {_style_words(type)}", source)


class Run:
    """Fixed-size members in a row."""

    kind: Literal["run"] = "run"

    def __init__(self, place: Place, order: str, constants: Constants) -> None:
        self.place = place
        self.name = ""  # of its own pair of functions, unless it shares a `Struct`
        self.unpack = self.pack = ""  # source for those functions
        self.format = ">" if order == "big" else "<"  # for packing
        self.unpack_format = self.format  # passes over the type, which chose the reader
        self.targets: list[str] = []  # what unpacking assigns to
        self.after: list[str] = []  # statements that finish decoding
        self.before: list[str] = []  # statements that start encoding
        self.arguments: list[str] = []  # what packing is given
        self._order, self._constants = order, constants

    @property
    def size(self) -> int:
        return struct.calcsize(self.format)

    def own_functions(self, name: str) -> None:
        self.name = self._constants.namespace.claim(name)
        self.unpack, self.pack = f"_UNPACK_{self.name}", f"_PACK_{self.name}"

    def lone_value(self) -> tuple[str, str] | None:
        """If it is just one value: its target, and source with {} for what is unpacked."""
        if not len(self.targets) == len(self.arguments) == 1 or len(self.after) > 1:
            return None
        if not self.after:
            return self.targets[0], "{}"
        target, _, read = self.after[0].partition(" = ")
        source, count = re.subn(rf"\b{self.targets[0]}\b", "{}", read)
        return (target, source) if count == 1 else None

    def share_struct(self) -> str:
        """For a lone value. Gives the `Struct`'s name."""
        code, bits = self.format[1:], 8 * self.size
        kind = f"bytes{self.size}" if code.endswith("s") else f"{'ui'[code.islower()]}{bits}"
        shared = self._constants.name(kind, f"struct.Struct({literal(self.format)})")
        self.unpack, self.pack = f"{shared}.unpack_from", f"{shared}.pack"
        return shared

    def add(self, attribute: Attribute, *, target: str = "", is_key: bool = False) -> None:
        """`target` is the local that stands for the attribute, if one does."""
        type = attribute.type
        target, local = target or f"record.{attribute.name}", f"raw_{attribute.name}"
        if attribute.constant:
            raw = literal(wire_constant(attribute, self._order))
            self.format += f"{type.size or 1}s"
            self.unpack_format += f"{type.size or 1}{'x' if is_key else 's'}"
            self.arguments.append(raw)
            if not is_key:
                self.targets.append(local)
                self.after.append(f"if {local} != {raw}: raise ValueError")
            return
        if type.is_float:
            style = f"{type.size}{', nan_is_absent=True' * type.nan_is_absent}"
            bits = f"wire.to_float({target}, {style})"
            read, locals = self._integer(attribute, replace(type, signed=False), bits)
            read = f"wire.from_float({read}, {style})"
        elif type.kind in (Kind.INT, Kind.DECIMAL):
            read, locals = self._integer(attribute, type, target)
        else:
            read, write = self._other(attribute, local, target)
            locals = [local]
            self._extend("B" if type.kind is Kind.BOOL else f"{type.size}s")
            self.arguments.append(write)
        if read == local:
            self.targets.append(target)
        else:
            self.targets += locals
            self.after.append(f"{target} = {read}")

    def _extend(self, codes: str) -> None:
        self.format += codes
        self.unpack_format += codes

    def _other(self, attribute: Attribute, local: str, target: str) -> tuple[str, str]:
        type, slot = attribute.type, attribute.slot
        if type.kind is Kind.BOOL:
            return f"wire.BOOLEANS[{local}]", f"wire.boolean({target})"
        if type.kind is Kind.BYTES:
            if slot.omissible and slot.member.presence is Presence.IGNORED:
                target = f"{target} or bytes({type.size})"
            return local, f"wire.exactly({target}, {type.size})"
        reader, writer = self._constants.text_reader(attribute), self._constants.text_writer(type)
        return f"{reader}({local})", f"{writer}({target})"

    def _integer(self, attribute: Attribute, type: ValueType, value: str) -> tuple[str, list[str]]:
        name = attribute.name
        assert type.size
        if type.null is not None:
            value = f"wire.or_null({value}, {type.null})"
        read, locals = f"raw_{name}", [f"raw_{name}"]
        if type.digits:
            self._extend(f"{type.size}s")
            self.arguments.append(f"wire.to_digits({value}, {type.size}, {literal(type.pad)})")
            read = f"wire.from_digits({read})"
        elif type.byte_order not in (None, self._order):
            self._extend(f"{type.size}s")
            style = f"{literal(type.byte_order)}, signed={type.signed}"
            self.arguments.append(f"({value}).to_bytes({type.size}, {style})")
            read = f"int.from_bytes({read}, {style})"
        else:
            parts = _integer_parts(type, name, value)
            read = " + ".join(part[2] for part in parts)
            parts = parts if self._order == "big" else parts[::-1]
            self._extend("".join(part[0] for part in parts))
            self.arguments += [part[3] for part in parts]
            locals = [part[1] for part in parts]
        plain = read
        if reader := self._constants.code_reader(attribute):
            read = f"{reader}({read})"
        if type.null is not None:
            read = f"None if {plain} == {type.null} else {read}"
        return read, locals


def _style(type: ValueType) -> list[str]:
    given = {"pad": type.pad, "align": type.align, "charset": type.charset}
    return [f"{key}={literal(value)}" for key, value in given.items() if value != _PLAIN[key]]


def _style_words(type: ValueType) -> str:
    """For a converter's name: how the text differs from ASCII with blanks on the right."""
    pad = {" ": "", "\0": "nul padded", "0": "zero padded"}.get(type.pad, "padded")
    return f"{'right' * (type.align == 'right')} {pad} {'utf8' * (type.charset == 'utf-8')}"


def _integer_parts(type: ValueType, name: str, value: str) -> list[tuple[str, str, str, str]]:
    """Per part: its struct code, its local, its share of the value, and the source to pack."""
    assert type.size
    parts = []
    shift = 8 * type.size
    for number, code in enumerate(_PARTS[type.size]):
        bits = 8 * struct.calcsize(f">{code}")
        shift -= bits
        local = f"{_PART_NAMES[len(_PARTS[type.size])][number]}_{name}"
        packed = f"{value} >> {shift}" if shift else value
        if number:  # the top part stays unmasked, so that struct checks the range
            packed += f" & 0x{(1 << bits) - 1:X}"
        signed = type.signed and not number
        read = f"{local} * 2**{shift}" if shift else local  # quicker than a shift
        parts.append((code.lower() if signed else code, local, read, packed))
    return parts


def wire_constant(attribute: Attribute, order: str) -> bytes:
    type, value = attribute.type, attribute.value
    size = type.size or int(type.kind is Kind.BOOL)
    if isinstance(value, int) and type.digits:
        return str(value).rjust(size, type.pad).encode()
    if isinstance(value, int):
        little = (type.byte_order or order) == "little"
        return value.to_bytes(size, "little" if little else "big", signed=value < 0)
    raw = value if isinstance(value, bytes) else str(value).encode()
    pad = type.pad.encode()
    return raw.ljust(size, pad) if type.align == "left" else raw.rjust(size, pad)
