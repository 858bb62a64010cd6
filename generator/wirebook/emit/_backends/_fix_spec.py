"""Rewrites a spec into what a FIX codec keeps of it.

BodyLength, CheckSum and the lengths of data follow from the rest, so they stop being members.
MsgType becomes each message's constant. A tag can occur once in a record, so later uses go.
"""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from wirebook.runtime.fix.tags import ANY_TYPE
from wirebook.spec.findings import Finding, Location, SpecError
from wirebook.spec.internal import flatten
from wirebook.spec.model import (
    ComponentRef,
    Field,
    FieldRef,
    Group,
    GroupRef,
    Kind,
    Member,
    Message,
    Presence,
    Spec,
    Syntax,
    ValueType,
)

HEADER, TRAILER = "StandardHeader", "StandardTrailer"
BEGIN_STRING, BODY_LENGTH, CHECK_SUM, MSG_TYPE = 8, 9, 10, 35
_LATEST_BEGIN_STRING = "FIXT.1.1"


def type_field(spec: Spec) -> Field | None:
    """The field that tells messages apart."""
    name = spec.encoding.discriminator if spec.encoding else None
    for message in spec.messages:
        for slot in flatten(message.members):
            if slot.name == name and isinstance(slot.member, FieldRef):
                return slot.member.field
    return None


def is_framed(spec: Spec) -> bool:
    """Whether tags 8, 9, 35 and 10 mean what they do in FIX."""
    teller = type_field(spec)
    names = {field.id: field.name for field in spec.fields}
    has_header = any(component.name == HEADER for component in spec.components)
    return (teller.id == MSG_TYPE if teller else not spec.messages) and (
        names.get(BEGIN_STRING) == "BeginString"
        or (has_header and BEGIN_STRING not in names and names.get(CHECK_SUM) in (None, "CheckSum"))
    )


def stated_begin_string(spec: Spec) -> str | None:
    """None if the spec does not say, so that any will do."""
    for slot in flatten(spec.messages[0].members) if spec.messages else ():
        member = slot.member
        is_begin = isinstance(member, FieldRef) and member.field.id == BEGIN_STRING
        if is_begin and isinstance(member, FieldRef) and member.presence is Presence.CONSTANT:
            return member.value
    is_standard = spec.version == _LATEST_BEGIN_STRING or spec.version[:-2] in ("FIX.4", "FIXT.1")
    return spec.version if is_standard else None


def section_of(member: Member) -> int:
    """0 for the header, 1 for the body, 2 for the trailer."""
    name = member.component.name if isinstance(member, ComponentRef) else None
    return 0 if name == HEADER else 2 if name == TRAILER else 1


def adapt(spec: Spec) -> Spec:
    """The result's `findings` are only those of this step, and its `version` the BeginString."""
    adapter = _Adapter(spec)
    messages = tuple(map(adapter.message, spec.messages))
    version = adapter.begin_string or ""
    return replace(spec, messages=messages, version=version, findings=tuple(adapter.findings))


class _Adapter:
    def __init__(self, spec: Spec) -> None:
        self.findings: dict[Finding, None] = {}
        self._framed = is_framed(spec)
        self.begin_string = stated_begin_string(spec) if self._framed else None
        self._teller = type_field(spec)
        self._references: dict[int, FieldRef] = {}
        self._groups: dict[int, Group] = {}
        if self._teller and self._teller.id is None:
            text = f"{self._teller.name} tells messages apart, so it needs an id, which is its tag"
            raise SpecError([Finding("missing-tag", "error", text, self._teller.location)])
        begin = next((field for field in spec.fields if field.id == BEGIN_STRING), None)
        plain = ValueType(kind=Kind.TEXT, charset="utf-8")
        self._begin = FieldRef(
            field=replace(begin, type=plain, code_set=None)
            if begin
            else Field(name="BeginString", id=BEGIN_STRING, type_name="String", type=plain),
            presence=Presence.OPTIONAL,
            value=self.begin_string or _LATEST_BEGIN_STRING,
        )

    def message(self, message: Message) -> Message:
        """Its first members are BeginString, where there is one, and the type."""
        first: list[Member] = [self._begin] if self._framed else []
        taken = {BEGIN_STRING, BODY_LENGTH, CHECK_SUM} if self._framed else set()
        type = message.type or message.name
        if self._teller and self._teller.id is not None:
            field = replace(self._teller, type=_as_text(self._teller.type))
            constant = FieldRef(field=field, presence=Presence.CONSTANT, value=type)
            first.append(FieldRef(field=field) if type == ANY_TYPE else constant)
            taken.add(self._teller.id)
        members = self._record(tuple(sorted(message.members, key=section_of)), taken)
        return replace(message, members=(*first, *members), type=type if self._teller else None)

    def _record(self, members: tuple[Member, ...], dropped: set[int]) -> tuple[Member, ...]:
        uses = (slot.member for slot in flatten(members))
        lengths = {use.field.length_id for use in uses if isinstance(use, FieldRef)}
        return self._members(members, {*dropped, *lengths, None}, set())

    def _members(
        self, members: tuple[Member, ...], dropped: set[int | None], seen: set[int | None]
    ) -> tuple[Member, ...]:
        kept: list[Member] = []
        for member in members:
            if isinstance(member, ComponentRef):
                if inner := self._members(member.component.members, dropped, seen):
                    kept.append(replace(member, component=replace(member.component, members=inner)))
                continue
            field = member.field if isinstance(member, FieldRef) else member.group.counter
            if field is None or field.id in dropped:  # loading has warned of a missing tag
                continue
            if field.id in seen:
                self._warn_of_repeat(field, member.location)
            elif isinstance(member, FieldRef):
                kept.append(self._reference(member))
            elif (use := self._group(member)).group.members:
                kept.append(use)
            seen.add(field.id)
        return tuple(kept)

    def _warn_of_repeat(self, field: Field, location: Location) -> None:
        text = f"tag {field.id} ({field.name}) is in a message or group twice; the first is kept"
        self.findings[Finding("duplicate-tag", "warning", text, location)] = None

    def _reference(self, member: FieldRef) -> FieldRef:
        if id(member) not in self._references:
            type = _as_text(member.field.type)
            same = type == member.field.type
            changed = member if same else replace(member, field=replace(member.field, type=type))
            self._references[id(member)] = changed
        return self._references[id(member)]

    def _group(self, member: GroupRef) -> GroupRef:
        group = member.group
        if id(group) not in self._groups:
            self._groups[id(group)] = replace(group, members=self._record(group.members, set()))
        return replace(member, group=self._groups[id(group)])


def _as_text(type: ValueType) -> ValueType:
    """Widths become limits: a value that breaks one can still be written and read back."""
    if type.size is None and type.null is None and not type.also:
        same_charset = type.kind is not Kind.TEXT or type.charset == "utf-8"
        if same_charset and type.prefix is None:
            return type
    low, high, longest = type.minimum, type.maximum, type.max_length
    if type.size and type.kind is Kind.INT:
        span = 10**type.size if type.digits else 256**type.size
        least = -span // 2 if type.signed and not type.digits else 0
        low = Decimal(f"{least}E{-(type.scale or 0)}") if low is None else low
        high = Decimal(f"{least + span - 1}E{-(type.scale or 0)}") if high is None else high
    elif type.kind in (Kind.TEXT, Kind.BYTES) and type.syntax is not Syntax.CHAR:
        longest = type.size if longest is None else longest
    return ValueType(
        kind=Kind.DECIMAL if Kind.DECIMAL in type.also and type.scale is None else type.kind,
        charset="utf-8" if type.kind is Kind.TEXT else "ascii",
        scale=type.scale,
        clock=type.clock,
        syntax=type.syntax,
        multiple=type.multiple,
        minimum=low,
        maximum=high,
        min_length=type.min_length,
        max_length=longest,
        pattern=type.pattern,
    )
