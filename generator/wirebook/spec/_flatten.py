"""Expands components, so that a message or a group entry is one flat run of named slots."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from .model import ComponentRef, FieldRef, GroupRef, Member, Presence

__all__ = ["Slot", "flatten"]


@dataclass(frozen=True, slots=True)
class Slot:
    """A field or a group, with the components that it came through, outermost first."""

    name: str
    member: FieldRef | GroupRef
    through: tuple[ComponentRef, ...] = ()

    @property
    def presence(self) -> Presence:
        """Its presence in the whole record: an optional component makes its members optional."""
        outer = {reference.presence for reference in self.through}
        for presence in (Presence.FORBIDDEN, Presence.IGNORED):
            if presence in outer:
                return presence
        if self.member.presence is Presence.REQUIRED and Presence.OPTIONAL in outer:
            return Presence.OPTIONAL
        return self.member.presence


def flatten(members: tuple[Member, ...]) -> tuple[Slot, ...]:
    """The slots in wire order. Expressions name them by `Slot.name`."""
    return tuple(_slots(members, (), ""))


def _slots(
    members: tuple[Member, ...], through: tuple[ComponentRef, ...], prefix: str
) -> Iterator[Slot]:
    for member in members:
        if isinstance(member, ComponentRef):
            inner = f"{prefix}{member.instance_name}_" if member.instance_name else prefix
            yield from _slots(member.component.members, (*through, member), inner)
        else:
            target = member.field if isinstance(member, FieldRef) else member.group
            yield Slot(prefix + (member.instance_name or target.name), member, through)
