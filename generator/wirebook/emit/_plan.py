"""Decides every class, attribute and name of a package, so that templates only print."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Literal, TypeAlias

from wirebook.encodings import traits_of
from wirebook.spec.internal import Slot, flatten
from wirebook.spec.model import (
    BASE_SCENARIO,
    CodeSet,
    Element,
    Field,
    FieldRef,
    Group,
    Kind,
    Message,
    Presence,
    Spec,
    ValueType,
)

from . import _naming as naming

Value: TypeAlias = bool | int | Decimal | str | bytes
Use: TypeAlias = Literal["message", "entry", "session"]


def typed_value(text: str, type: ValueType, *, padded: bool = False) -> Value | None:
    """A code, default or constant as Python holds it; None if it does not fit the type."""
    try:
        if type.kind is Kind.INT:
            return int(text, 16 if text.lower().startswith("0x") else 10)
        if type.kind is Kind.DECIMAL:
            return number if (number := Decimal(text)).is_finite() else None
        if type.kind is Kind.BYTES:
            return bytes.fromhex(text)
    except (ValueError, InvalidOperation):
        return None
    if type.kind is Kind.BOOL:
        return text.lower() in ("y", "true", "1")
    if padded and type.size:
        return text.rstrip(type.pad) if type.align == "left" else text.lstrip(type.pad)
    return text


@dataclass(frozen=True)
class CodePlan:
    name: str
    constant: str
    value: Value
    doc: str


@dataclass(frozen=True, eq=False)
class EnumPlan:
    """A code set. Only those of integers or text get a class."""

    code_set: CodeSet
    class_name: str | None
    codes: tuple[CodePlan, ...]

    @property
    def base(self) -> str:
        if self.code_set.flags:
            return "IntFlag"
        return "IntEnum" if self.code_set.type.kind is Kind.INT else "StrEnum"


@dataclass(frozen=True, eq=False)
class Attribute:
    """One slot of a record: a field, or a group with its `entry`."""

    slot: Slot
    name: str
    enum: EnumPlan | None = None
    entry: RecordPlan | None = None
    value: Value | None = None  # the constant or the default

    @property
    def field(self) -> Field:
        assert isinstance(self.slot.member, FieldRef)
        return self.slot.member.field

    @property
    def type(self) -> ValueType:
        return self.field.type

    @property
    def constant(self) -> bool:
        return self.slot.presence is Presence.CONSTANT and self.value is not None

    @property
    def enum_class(self) -> str | None:
        """The class that decoding turns its codes into."""
        return self.enum.class_name if self.enum and not self.type.multiple else None

    @property
    def doc(self) -> str:
        return self.slot.member.doc or (self.entry.source.doc if self.entry else self.field.doc)


@dataclass(eq=False)
class RecordPlan:
    """A message or a group's entry."""

    name: str
    class_name: str
    function: str  # the stem of its functions' and constants' names
    use: Use
    source: Message | Group
    attributes: tuple[Attribute, ...] = ()
    names: naming.Namespace = field(
        default_factory=lambda: naming.Namespace(naming.RESERVED_ATTRIBUTES)
    )

    @property
    def message(self) -> Message:
        assert isinstance(self.source, Message)
        return self.source

    @property
    def stored(self) -> tuple[Attribute, ...]:
        """The attributes that instances have."""
        return tuple(attribute for attribute in self.attributes if not attribute.constant)


class Plan:
    """The records and enums of one spec. Messages get the first pick of names."""

    def __init__(self, spec: Spec) -> None:
        assert spec.encoding is not None
        self.spec = spec
        self.encoding = spec.encoding
        self.traits = traits_of(spec.encoding.kind)
        self.classes = naming.Namespace(naming.RESERVED_CLASSES)
        self.records: list[RecordPlan] = []
        self.enums: list[EnumPlan] = []
        self._functions = naming.Namespace()
        self._record_names = naming.Namespace(["UnknownMessage"], in_source=False)
        self._entries: dict[tuple[str, str], list[RecordPlan]] = {}
        self._enums: dict[tuple[str, str], list[EnumPlan]] = {}
        self.messages = [self._declare(message, "message") for message in spec.messages]
        self.sessions = {
            framing.name: [self._declare(message, "session") for message in framing.messages]
            for framing in spec.framings
        }
        for record in self.records:  # grows as groups are met
            record.attributes = tuple(self._attributes(record))
        # Entries go by name, so that a new use of one does not move it.
        self.records.sort(key=lambda record: record.class_name if record.use == "entry" else "")
        self.venue_records = self._within(self.messages)
        self.framing_records = self._within([r for r in self.records if r.use == "session"])

    def _within(self, messages: list[RecordPlan]) -> list[RecordPlan]:
        """The messages, and the entries that they hold at any depth."""
        found, pending = set(messages), list(messages)
        while pending:
            entries = {a.entry for a in pending.pop().attributes if a.entry} - found
            found |= entries
            pending += entries
        return [record for record in self.records if record in found]

    def may_be_absent(self, attribute: Attribute) -> bool:
        """In a fixed layout, only if a reader can tell: by a wire value, or by other members."""
        if self.traits.fixed_layout:
            return attribute.slot.omissible or (not attribute.entry and attribute.type.has_absent)
        return attribute.slot.presence is not Presence.REQUIRED

    def enum_for(self, code_set: CodeSet) -> EnumPlan:
        same_name = self._enums.setdefault((code_set.name, code_set.scenario), [])
        for known in same_name:
            if known.code_set is code_set or known.code_set == code_set:
                return known
        codes = tuple(self._codes(code_set))
        name = None
        if codes and code_set.type.kind in (Kind.INT, Kind.TEXT):
            stem = code_set.name.removesuffix("CodeSet") or code_set.name
            short = naming.class_name(_with_scenario(stem, code_set))
            name = self.classes.claim(short, f"{short}Code")
        enum = EnumPlan(code_set, name, codes)
        same_name.append(enum)
        self.enums.append(enum)
        return enum

    def value(self, text: str, type: ValueType) -> Value | None:
        return typed_value(text, type, padded=self.traits.fixed_layout)

    def _codes(self, code_set: CodeSet) -> Iterator[CodePlan]:
        constants = naming.Namespace()
        for code in code_set.codes:
            if (value := self.value(code.value, code_set.type)) is not None:
                constant = constants.claim(naming.constant_name(code.name))
                yield CodePlan(code.name, constant, value, code.doc)

    def _declare(self, source: Message | Group, use: Use) -> RecordPlan:
        name = _with_scenario(source.name, source)
        wanted = naming.class_name(name)
        class_name = self.classes.claim(wanted, wanted + ("Entry" if use == "entry" else "Message"))
        function = self._functions.claim(naming.snake_name(class_name))
        if use != "entry":
            name = self._record_names.claim(name)
        record = RecordPlan(name, class_name, function, use, source)
        self.records.append(record)
        return record

    def _entry_for(self, group: Group) -> RecordPlan:
        same_name = self._entries.setdefault((group.name, group.scenario), [])
        for known in same_name:
            if known.source is group or known.source == group:
                return known
        same_name.append(self._declare(group, "entry"))
        return same_name[-1]

    def _attributes(self, record: RecordPlan) -> Iterator[Attribute]:
        for slot in flatten(record.source.members):
            name = record.names.claim(naming.snake_name(slot.name))
            member = slot.member
            if not isinstance(member, FieldRef):
                yield Attribute(slot, name, entry=self._entry_for(member.group))
                continue
            codes, type = member.field.code_set, member.field.type
            value = None if member.value is None else self.value(member.value, type)
            if value is None and slot.presence is Presence.IGNORED and type.kind is Kind.BYTES:
                value = bytes(type.size) if type.size and not slot.omissible else None
            yield Attribute(slot, name, self.enum_for(codes) if codes else None, value=value)


def _with_scenario(name: str, element: Element) -> str:
    return name if element.scenario == BASE_SCENARIO else f"{name}_{element.scenario}"
