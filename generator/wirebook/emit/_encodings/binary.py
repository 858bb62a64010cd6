"""Binary: cuts each record into runs that one `struct` call handles, and what varies between."""

from __future__ import annotations

import struct
from dataclasses import dataclass, field
from typing import Literal

from wirebook.spec.model import GroupRef, Kind, ValueType

from .._naming import literal
from .._plan import Attribute, Plan, RecordPlan
from .._table import TableBuilder
from . import Backend

# `struct` has no odd widths, so those are split into parts, most significant first.
_PARTS = {1: "B", 2: "H", 3: "BH", 4: "I", 5: "BI", 6: "HI", 7: "BHI", 8: "Q"}


@dataclass
class Run:
    """Fixed-size members in a row."""

    name: str
    format: str
    targets: list[str] = field(default_factory=list)  # what unpacking assigns to
    after: list[str] = field(default_factory=list)  # statements that finish decoding
    arguments: list[str] = field(default_factory=list)  # what packing is given
    kind: Literal["run"] = "run"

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


class Layout:
    """The pieces of one record, in wire order."""

    def __init__(self, record: RecordPlan, order: str, shared: dict[str, str]) -> None:
        self.record = record
        self.pieces: list[Run | Variable] = []
        self._order = order
        self._shared = shared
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

    @property
    def runs(self) -> list[Run]:
        return [piece for piece in self.pieces if isinstance(piece, Run)]

    @property
    def size(self) -> int | None:
        """None if it varies."""
        return sum(run.size for run in self.runs) if len(self.runs) == len(self.pieces) else None

    @property
    def open_ended(self) -> bool:
        return any(isinstance(piece, Variable) and not piece.width for piece in self.pieces)

    def _add_variable(
        self, kind: Literal["group", "text", "bytes"], attribute: Attribute, count: ValueType | None
    ) -> None:
        width, order = (count.size or 0, count.byte_order) if count else (0, None)
        reader = None
        if kind == "text" and attribute.enum_class:
            reader = self._share("FROM_CODE", f"_wire.CodeReader(_enums.{attribute.enum_class})")
        self.pieces.append(Variable(kind, attribute, width, order or self._order, reader))

    def _share(self, stem: str, source: str) -> str:
        """The name of a module-level helper, made once for all records."""
        return self._shared.setdefault(source, f"{stem}_{len(self._shared)}")

    def _add_fixed(self, attribute: Attribute) -> None:
        if not self.pieces or not isinstance(self.pieces[-1], Run):
            name = f"{self.record.function.upper()}_{len(self.runs)}"
            self.pieces.append(Run(name, ">" if self._order == "big" else "<"))
        run, type = self.runs[-1], attribute.type
        target, local = f"record.{attribute.name}", f"{attribute.name}_0"
        if attribute.constant:
            raw = literal(wire_constant(attribute, self._order))
            run.format += f"{type.size or 1}s"
            run.targets.append(local)
            run.after.append(f"if {local} != {raw}: raise ValueError")
            run.arguments.append(raw)
            return
        if type.kind is Kind.INT:
            read, locals = self._integer(run, attribute, target)
        else:
            read, write = self._other(attribute, local, target)
            locals = [local]
            run.format += "B" if type.kind is Kind.BOOL else f"{type.size}s"
            run.arguments.append(write)
        if read == local:
            run.targets.append(target)
        else:
            run.targets += locals
            run.after.append(f"{target} = {read}")

    def _other(self, attribute: Attribute, local: str, target: str) -> tuple[str, str]:
        type = attribute.type
        if type.kind is Kind.BOOL:
            return f"_wire.BOOLEANS[{local}]", f"_wire.boolean({target})"
        if type.kind is Kind.BYTES:
            return local, f"_wire.exactly({target}, {type.size})"
        style = ", ".join(map(literal, (type.pad, type.align, type.charset)))
        codes = f", _enums.{attribute.enum_class}" if attribute.enum_class else ""
        reader = self._share("FROM_TEXT", f"_wire.TextReader({style}{codes})")
        writer = self._share("TO_TEXT", f"_wire.TextWriter({type.size}, {style})")
        return f"{reader}[{local}]", f"{writer}[{target}]"

    def _integer(self, run: Run, attribute: Attribute, value: str) -> tuple[str, list[str]]:
        type, name = attribute.type, attribute.name
        assert type.size
        if type.null is not None:
            value = f"_wire.or_null({value}, {type.null})"
        read, locals = f"{name}_0", [f"{name}_0"]
        if type.digits:
            run.format += f"{type.size}s"
            run.arguments.append(f"_wire.to_digits({value}, {type.size}, {literal(type.pad)})")
            read = f"_wire.from_digits({read})"
        elif type.byte_order not in (None, self._order):
            run.format += f"{type.size}s"
            style = f"{literal(type.byte_order)}, signed={type.signed}"
            run.arguments.append(f"({value}).to_bytes({type.size}, {style})")
            read = f"int.from_bytes({read}, {style})"
        else:
            parts = _integer_parts(type, name, value)
            read = " | ".join(part[2] for part in parts)
            parts = parts if self._order == "big" else parts[::-1]
            run.format += "".join(part[0] for part in parts)
            run.arguments += [part[3] for part in parts]
            locals = [part[1] for part in parts]
        plain = read
        if attribute.enum and attribute.enum_class:
            flags = attribute.enum.code_set.flags
            reader = f"_wire.{'Flag' if flags else 'Code'}Reader(_enums.{attribute.enum_class})"
            read = f"{self._share('FROM_CODE', reader)}[{read}]"
        if type.null is not None:
            read = f"None if {plain} == {type.null} else {read}"
        return read, locals


def _integer_parts(type: ValueType, name: str, value: str) -> list[tuple[str, str, str, str]]:
    """Per part: its struct code, its local, its share of the value, and the source to pack."""
    assert type.size
    parts = []
    shift = 8 * type.size
    for number, code in enumerate(_PARTS[type.size]):
        bits = 8 * struct.calcsize(f">{code}")
        shift -= bits
        local = f"{name}_{number}"
        packed = f"{value} >> {shift}" if shift else value
        if number:  # the top part stays unmasked, so that struct checks the range
            packed += f" & 0x{(1 << bits) - 1:X}"
        signed = type.signed and not number
        read = f"{local} << {shift}" if shift else local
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


def _context(plan: Plan, builder: TableBuilder) -> dict[str, object]:
    orders = dict.fromkeys(plan.records, plan.encoding.byte_order)
    for framing in plan.spec.framings:
        orders |= dict.fromkeys(plan.sessions[framing.name], framing.byte_order)
    shared: dict[str, str] = {}
    layouts = [Layout(record, order, shared) for record, order in orders.items()]
    type_offset, type_size = _type_place(plan)

    def type_key(record: RecordPlan) -> bytes:
        if record.use == "session":
            return wire_constant(record.attributes[0], orders[record])
        named = [a for a in record.attributes if a.slot.name == plan.encoding.discriminator]
        return wire_constant(named[0], orders[record]) if named else b""

    return {
        "layouts": layouts,
        "readers": {name: source for source, name in shared.items() if name.startswith("FROM")},
        "writers": {name: source for source, name in shared.items() if name.startswith("TO")},
        "type_offset": type_offset,
        "type_size": type_size,
        "type_key": type_key,
        "type_is_integer": any(
            attribute.type.kind is Kind.INT and not attribute.type.digits
            for record in plan.messages
            for attribute in record.attributes
            if attribute.slot.name == plan.encoding.discriminator
        ),
        "constant_bytes": lambda attribute: wire_constant(attribute, plan.encoding.byte_order),
    }


def _extra(plan: Plan, record: RecordPlan) -> str | None:
    return "bytes" if plan.encoding.keeps_surplus and record.use == "message" else None


BACKEND = Backend(
    folders=("binary",), places="offset", extra=_extra, fixed_layout=True, context=_context
)
