"""Binary: cuts each record into runs that one `struct` call handles, and what varies between."""

from __future__ import annotations

import struct
from dataclasses import dataclass, field
from typing import Literal

from wirebook.runtime.core.layout import Json
from wirebook.spec.model import GroupRef, Kind, ValueType

from .._backend import Backend
from .._naming import Namespace, constant_name, literal
from .._plan import Attribute, Plan, RecordPlan

# `struct` has no odd widths, so those are split into parts, most significant first.
_PARTS = {1: "B", 2: "H", 3: "BH", 4: "I", 5: "BI", 6: "HI", 7: "BHI", 8: "Q"}
_PLAIN = {"pad": " ", "align": "left", "charset": "ascii"}
_PART_NAMES = {1: ["raw"], 2: ["high", "low"], 3: ["high", "middle", "low"]}


@dataclass
class Run:
    """Fixed-size members in a row."""

    name: str
    format: str  # for packing
    unpack_format: str  # passes over the type, which chose the reader
    targets: list[str] = field(default_factory=list)  # what unpacking assigns to
    after: list[str] = field(default_factory=list)  # statements that finish decoding
    arguments: list[str] = field(default_factory=list)  # what packing is given
    kind: Literal["run"] = "run"

    def add(self, codes: str) -> None:
        self.format += codes
        self.unpack_format += codes

    @property
    def size(self) -> int:
        return struct.calcsize(self.format)


@dataclass(frozen=True)
class Variable:
    """A group, text or bytes. With no `width` of counter in front, it runs to the end."""

    kind: Literal["group", "text", "bytes"]
    attribute: Attribute
    width: int
    order: str
    reader: str | None  # turns text into its code
    signed: bool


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


class Packing:
    """The pieces of one record, in wire order."""

    def __init__(
        self, record: RecordPlan, order: str, constants: Constants, key: str | None
    ) -> None:
        self.record = record
        self.pieces: list[Run | Variable] = []
        self._order = order
        self._constants = constants
        self._key = record.attributes[0].slot.name if record.use == "session" else key
        for attribute in record.attributes:
            member = attribute.slot.member
            if isinstance(member, GroupRef):
                counter = member.group.counter
                self._add_variable("group", attribute, counter.type if counter else None)
            elif attribute.type.size is None and attribute.type.kind is not Kind.BOOL:
                kind: Literal["text", "bytes"]
                kind = "text" if attribute.type.kind is Kind.TEXT else "bytes"
                self._add_variable(kind, attribute, attribute.type.prefix)
            else:
                self._add_fixed(attribute)

    def constant_bytes(self, attribute: Attribute) -> bytes:
        return wire_constant(attribute, self._order)

    @property
    def runs(self) -> list[Run]:
        return [piece for piece in self.pieces if isinstance(piece, Run)]

    @property
    def size(self) -> int | None:
        """None if it varies."""
        return sum(run.size for run in self.runs) if len(self.runs) == len(self.pieces) else None

    @property
    def type_bytes(self) -> bytes:
        keys = [a for a in self.record.attributes if a.slot.name == self._key]
        return wire_constant(keys[0], self._order) if keys else b""

    @property
    def open_ended(self) -> bool:
        return any(isinstance(piece, Variable) and not piece.width for piece in self.pieces)

    def _add_variable(
        self, kind: Literal["group", "text", "bytes"], attribute: Attribute, count: ValueType | None
    ) -> None:
        width, order = (count.size or 0, count.byte_order) if count else (0, None)
        reader = None
        if kind == "text" and attribute.enum_class:
            reader = self._code_reader(attribute)
        signed = kind == "group" and count is not None and count.signed
        self.pieces.append(Variable(kind, attribute, width, order or self._order, reader, signed))

    def _code_reader(self, attribute: Attribute) -> str:
        kind = "flag" if attribute.enum and attribute.enum.code_set.flags else "code"
        source = f"wire.{kind}_reader(enums.{attribute.enum_class})"
        return self._constants.name(f"from {attribute.enum_class} {kind}s", source)

    def _add_fixed(self, attribute: Attribute) -> None:
        if not self.pieces or not isinstance(self.pieces[-1], Run):
            number = f"_{len(self.runs) + 1}" if self.runs else ""
            name = self._constants.namespace.claim(self.record.function.upper() + number)
            order = ">" if self._order == "big" else "<"
            self.pieces.append(Run(name, order, order))
        run, type = self.runs[-1], attribute.type
        target, local = f"record.{attribute.name}", f"raw_{attribute.name}"
        if attribute.constant:
            raw = literal(wire_constant(attribute, self._order))
            is_key = self.record.use != "entry" and attribute.slot.name == self._key
            run.format += f"{type.size or 1}s"
            run.unpack_format += f"{type.size or 1}{'x' if is_key else 's'}"
            run.arguments.append(raw)
            if not is_key:
                run.targets.append(local)
                run.after.append(f"if {local} != {raw}: raise ValueError")
            return
        if type.kind is Kind.INT:
            read, locals = self._integer(run, attribute, target)
        else:
            read, write = self._other(attribute, local, target)
            locals = [local]
            run.add("B" if type.kind is Kind.BOOL else f"{type.size}s")
            run.arguments.append(write)
        if read == local:
            run.targets.append(target)
        else:
            run.targets += locals
            run.after.append(f"{target} = {read}")

    def _other(self, attribute: Attribute, local: str, target: str) -> tuple[str, str]:
        type = attribute.type
        if type.kind is Kind.BOOL:
            return f"wire.BOOLEANS[{local}]", f"wire.boolean({target})"
        if type.kind is Kind.BYTES:
            return local, f"wire.exactly({target}, {type.size})"
        given = {"pad": type.pad, "align": type.align, "charset": type.charset}
        style = [f"{key}={literal(value)}" for key, value in given.items() if value != _PLAIN[key]]
        codes = [f"enums.{attribute.enum_class}"] if attribute.enum_class else []
        meaning, words = attribute.enum_class or "text", _style_words(type)
        reader = f"wire.text_reader({', '.join([*codes, *style])})"
        writer = f"wire.text_writer({', '.join([str(type.size), *style])})"
        reader = self._constants.name(f"from {meaning} {words}", reader)
        writer = self._constants.name(f"to text{type.size} {words}", writer)
        return f"{reader}({local})", f"{writer}({target})"

    def _integer(self, run: Run, attribute: Attribute, value: str) -> tuple[str, list[str]]:
        type, name = attribute.type, attribute.name
        assert type.size
        if type.null is not None:
            value = f"wire.or_null({value}, {type.null})"
        read, locals = f"raw_{name}", [f"raw_{name}"]
        if type.digits:
            run.add(f"{type.size}s")
            run.arguments.append(f"wire.to_digits({value}, {type.size}, {literal(type.pad)})")
            read = f"wire.from_digits({read})"
        elif type.byte_order not in (None, self._order):
            run.add(f"{type.size}s")
            style = f"{literal(type.byte_order)}, signed={type.signed}"
            run.arguments.append(f"({value}).to_bytes({type.size}, {style})")
            read = f"int.from_bytes({read}, {style})"
        else:
            parts = _integer_parts(type, name, value)
            read = " + ".join(part[2] for part in parts)
            parts = parts if self._order == "big" else parts[::-1]
            run.add("".join(part[0] for part in parts))
            run.arguments += [part[3] for part in parts]
            locals = [part[1] for part in parts]
        plain = read
        if attribute.enum and attribute.enum_class:
            read = f"{self._code_reader(attribute)}({read})"
        if type.null is not None:
            read = f"None if {plain} == {type.null} else {read}"
        return read, locals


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


def _type_place(plan: Plan) -> tuple[int, int]:
    """The discriminator's offset and size, which the loader has found the same everywhere."""
    offset = 0
    if plan.messages and plan.encoding.discriminator:
        for attribute in plan.messages[0].attributes:
            size = attribute.type.size or 1
            if attribute.slot.name == plan.encoding.discriminator:
                return offset, size
            offset += size
    return 0, 0


class Module:
    """The readers and writers of one generated file."""

    def __init__(self, plan: Plan, records: list[RecordPlan]) -> None:
        orders = {
            own: each.byte_order for each in plan.spec.framings for own in plan.sessions[each.name]
        }
        self.constants = Constants()
        key, usual = plan.encoding.discriminator, plan.encoding.byte_order
        self.packings = {
            record: Packing(record, orders.get(record, usual), self.constants, key)
            for record in records
        }


class Binary(Backend):
    folders = ("binary",)
    runtime = ("binary",)

    def extra(self, record: RecordPlan) -> str | None:
        return "bytes" if self.plan.encoding.keeps_surplus and record.use == "message" else None

    def variables(self) -> dict[str, object]:
        plan = self.plan
        return {
            "venue_module": Module(plan, plan.venue_records),
            "framing_module": Module(plan, plan.framing_records),
        }

    def encoding_keys(self) -> Json:
        offset, size = _type_place(self.plan)
        is_integer = any(
            attribute.type.kind is Kind.INT and not attribute.type.digits
            for record in self.plan.messages
            for attribute in record.attributes
            if attribute.slot.name == self.plan.encoding.discriminator
        )
        return {"type_offset": offset, "type_size": size, "type_is_integer": is_integer}


BACKEND = Binary
