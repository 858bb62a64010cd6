"""Visits and rewrites members. Shared components and groups are done once, and stay shared."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from .model import (
    UNRESOLVED,
    Component,
    ComponentRef,
    Field,
    FieldRef,
    Group,
    GroupRef,
    Member,
    Message,
)

Holder = TypeVar("Holder", Message, Component, Group)


def all_members(holders: Iterable[Message | Component | Group]) -> Iterator[Member]:
    """Every member at any depth."""
    seen: set[int] = set()

    def visit(holder: Message | Component | Group) -> Iterator[Member]:
        if id(holder) in seen:
            return
        seen.add(id(holder))
        for member in holder.members:
            yield member
            if not isinstance(member, FieldRef):
                yield from visit(member.group if isinstance(member, GroupRef) else member.component)

    for holder in list(holders):
        yield from visit(holder)


def all_fields(holders: Iterable[Message | Component | Group]) -> Iterator[Field]:
    """Every use of a field at any depth, counters included."""
    for member in all_members(holders):
        if isinstance(member, FieldRef):
            yield member.field
        elif isinstance(member, GroupRef) and member.group.counter:
            yield member.group.counter


def is_resolved(message: Message) -> bool:
    """False if a fault in one of its members has been reported already."""
    return all(UNRESOLVED not in (field.type, field.type.prefix) for field in all_fields([message]))


class Rewriter:
    """Applies `on_field` to every field, then `on_member` to every member."""

    def __init__(
        self,
        on_field: Callable[[Field], Field] = lambda field: field,
        on_member: Callable[[Member], Member] = lambda member: member,
    ) -> None:
        self.on_field = on_field
        self.on_member = on_member
        self.done: dict[int, tuple[object, Message | Component | Group]] = {}

    def __call__(self, holder: Holder) -> Holder:
        if id(holder) not in self.done:
            new = replace(holder, members=tuple(map(self.member, holder.members)))
            if isinstance(new, Group) and new.counter:
                new = replace(new, counter=self.on_field(new.counter))
            self.done[id(holder)] = holder, new  # holding the old one keeps its id its own
        result = self.done[id(holder)][1]
        assert isinstance(result, type(holder))
        return result

    def member(self, member: Member) -> Member:
        if isinstance(member, ComponentRef):
            return self.on_member(replace(member, component=self(member.component)))
        if isinstance(member, GroupRef):
            return self.on_member(replace(member, group=self(member.group)))
        return self.on_member(replace(member, field=self.on_field(member.field)))
