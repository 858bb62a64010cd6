"""Expands components, so that a message or a group entry is one flat run of named slots."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from .model import ComponentRef, Field, FieldRef, GroupRef, Kind, Member, Presence, Role, ValueType

__all__ = ["Slot", "flatten", "own_name", "referent", "wire_slots"]


@dataclass(frozen=True, slots=True)
class Slot:
    """A field or a group, with the components that it came through, outermost first."""

    name: str
    member: FieldRef | GroupRef
    through: tuple[ComponentRef, ...] = ()
    conditional: bool = False  # a condition, a bit or a tag says whether it is on the wire
    trailing: bool = False  # the frame may end before it
    computed: bool = False  # a count, a length or a bitmap, which a writer works out

    @property
    def omissible(self) -> bool:
        """Whether it can lack a value, even in a fixed layout and with no wire value for that."""
        has_role = isinstance(self.member, FieldRef) and self.member.role is not None
        return self.conditional or self.trailing or has_role

    @property
    def presence(self) -> Presence:
        """Its presence in the whole record: an optional component makes its members optional."""
        outer = [reference.presence for reference in self.through]
        for presence in (Presence.FORBIDDEN, Presence.IGNORED):
            if presence in outer:
                return presence
        optional = Presence.OPTIONAL in outer or self.omissible
        if self.member.presence is Presence.REQUIRED and optional:
            return Presence.OPTIONAL
        return self.member.presence


def flatten(members: tuple[Member, ...]) -> tuple[Slot, ...]:
    """The slots that have values, in wire order. Expressions name them by `Slot.name`."""
    return _flattened(_Same(members))


class _Same:
    """A key that goes by identity, since comparing members costs as much as flattening them."""

    def __init__(self, members: tuple[Member, ...]) -> None:
        self.members = members

    def __hash__(self) -> int:
        return id(self.members)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.members is self.members


@lru_cache(maxsize=1024)
def _flattened(key: _Same) -> tuple[Slot, ...]:
    return tuple(slot for slot in wire_slots(key.members) if not slot.computed)


def wire_slots(members: tuple[Member, ...]) -> tuple[Slot, ...]:
    """All the slots, the computed ones included."""
    measures: list[tuple[str, tuple[ComponentRef, ...]]] = []
    slots = tuple(_slots(members, (), "", measures, conditional=False, trailing=False))
    if not measures:
        return slots
    fields = {slot.name: slot for slot in slots if isinstance(slot.member, FieldRef)}
    computed = {id(referent(name, through, fields)) for name, through in measures}
    return tuple(replace(slot, computed=True) if id(slot) in computed else slot for slot in slots)


def referent(
    name: str, through: tuple[ComponentRef, ...], slots: Mapping[str, Slot]
) -> Slot | None:
    """The slot that a name means within those components. Their own members come first."""
    prefixes = [f"{use.instance_name}_" for use in through if use.instance_name]
    for depth in range(len(prefixes), -1, -1):
        if slot := slots.get("".join(prefixes[:depth]) + name):
            return slot
    return None


def _slots(
    members: tuple[Member, ...],
    through: tuple[ComponentRef, ...],
    prefix: str,
    measures: list[tuple[str, tuple[ComponentRef, ...]]],
    *,
    conditional: bool,
    trailing: bool,
) -> Generator[Slot, None, bool]:
    """Adds the names of counts and lengths to `measures`. Gives whether what follows trails."""
    for member in members:
        name, placement = prefix + own_name(member), member.placement
        trailing |= placement.trailing
        depends = conditional or placement.is_conditional
        if isinstance(placement.length, ValueType):
            field = Field(name=f"{name} (length)", type_name="", type=placement.length)
            length = FieldRef(field=field, location=member.location)
            yield Slot(field.name, length, through, depends, trailing, computed=True)
        elif placement.length:
            measures.append((placement.length, through))
        if isinstance(member, ComponentRef):
            inner = f"{name}_" if member.instance_name else prefix
            own, path = member.component.members, (*through, member)
            ends = yield from _slots(
                own, path, inner, measures, conditional=depends, trailing=trailing
            )
            trailing = trailing if placement.length else ends
            continue
        if isinstance(member, GroupRef) and isinstance(member.count, str):
            measures.append((member.count, through))
        is_bitmap = isinstance(member, FieldRef) and member.role is Role.BITMAP
        yield Slot(name, member, through, depends, trailing, computed=is_bitmap)
        if isinstance(member, GroupRef) and member.slots:
            yield Slot(f"{name}_unused", _unused(name, member), through, depends, trailing)
    return trailing


def _unused(name: str, group: GroupRef) -> FieldRef:
    field = Field(
        name=f"{name}_unused",
        type_name="bytes",
        type=ValueType(kind=Kind.BYTES),
        doc=f"The bytes of the slots that {name} does not use, unless they are zeros.",
    )
    return FieldRef(field=field, role=Role.UNUSED, location=group.location)


def own_name(member: Member) -> str:
    """Without the prefixes of the components around it."""
    if member.instance_name:
        return member.instance_name
    if isinstance(member, FieldRef):
        return member.field.name
    return member.group.name if isinstance(member, GroupRef) else member.component.name
