"""Builds the headers of frames and packets, and checks the roles of their fields."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._values import misfit
from ..expressions import Binary, CodeName, Expression, In, Literal, Path, Unary
from ..findings import FindingLog
from ..model import (
    UNRESOLVED,
    ByteOrder,
    Field,
    FieldRef,
    Header,
    HeaderCondition,
    Kind,
    Packet,
    Size,
)
from .members import Members, parsed
from .nodes import Map, Text, placed, where

_INTEGER_ROLES = ("length", "size", "count", "sequence", "checksum")
_ALWAYS_THERE = ("length", "size", "type", "checksum")
_CONDITIONS = "kind == 2, kind != 2, kind in {1, 2}, flags.Name or !flags.Name"


def in_byte_order(field: Field, order: ByteOrder) -> Field:
    """A framing's own integers keep its byte order, whatever the messages inside have."""
    value = field.type
    if value.byte_order or not (value.prefix or (value.kind is Kind.INT and not value.digits)):
        return field
    return replace(field, type=replace(value, byte_order=order))


def size_of(node: Map) -> Size:
    unit, add = node.integer("unit") or 1, node.integer("add") or 0
    return Size(field=str(node["field"]), unit=unit, add=add)


def require(node: Map, needs: dict[str, str], what: str, report: FindingLog) -> None:
    """Reports each key that is there without the one that it needs."""
    for key, needed in needs.items():
        if key in node and needed not in node:
            report.error("missing-key", f"{what} with {key} needs {needed!r}", node.at(key))


def frame_header(node: Map, members: Members, order: ByteOrder) -> Header:
    return Header(**_Builder(node, members, order, "Frame").keys("length", "type"))


def packet_header(node: Map, members: Members, order: ByteOrder) -> Packet:
    needs = {"counts": "sequence", "pad_to": "size", "checksum": "size", "end_count": "count"}
    require(node, needs | {"restarts": "sequence"}, "a packet", members.report)
    counts: Any = node.text("counts") or "messages"
    packet = Packet(
        **_Builder(node, members, order, "Packet").keys("size", "count", "checksum"),
        counts=counts,
        restarts=node.flag("restarts"),
        end_count=node.integer("end_count"),
        pad_to=node.integer("pad_to"),
    )
    if all(each.field.name in {c.optional for c in packet.conditions} for each in packet.header):
        members.report.error("missing-width", "a packet's header needs a field", node.at("header"))
    return packet


class _Builder:
    def __init__(self, node: Map, members: Members, order: ByteOrder, owner: str) -> None:
        self._node, self._report, self._types = node, members.report, members.types
        self._what = owner.lower()
        self._fields: dict[str, FieldRef] = {}
        self._conditions: list[HeaderCondition] = []
        for name, entry, location in node.entries("header"):
            when = entry.get("when") if isinstance(entry, Map) else None
            if when is not None:
                self._add_condition(name, when)
                entry = placed(Map({k: v for k, v in entry.items() if k != "when"}), where(entry))
            one = placed(Map({placed(Text(name), location): entry}), location)
            for member in members.members(one, owner):
                if isinstance(member, FieldRef):
                    self._add_field(replace(member, field=in_byte_order(member.field, order)))

    def keys(self, size_key: str, *roles: str) -> dict[str, Any]:
        """The arguments of a `Header`, with those further roles."""
        node, named = self._node, dict[str, str | None]()
        size = size_of(node[size_key]) if size_key in node else None
        for role in (*roles, "sequence", "session", "channel"):
            named[role] = node.text(role)
        for role, name in {size_key: size.field if size else None, **named}.items():
            if name is not None:
                self._check_role(role, name)
        first = node.integer("first_sequence")
        return {
            "header": tuple(self._fields.values()),
            "conditions": tuple(self._conditions),
            **({"size": size.field, "size_unit": size.unit, "size_add": size.add} if size else {}),
            "first_sequence": 1 if first is None else first,
            **named,
        }

    def _add_field(self, member: FieldRef) -> None:
        field, value = member.field, member.field.type
        self._fields[field.name] = member
        if value == UNRESOLVED:
            return
        if value.kind is Kind.DECIMAL:
            text = f"the header field {field.name} must be an integer, text or bytes"
            self._report.error("unsupported", text, member.location)
        elif value.size is None and value.kind is not Kind.BOOL:
            text = f"the header field {field.name} needs a size"
            self._report.error("missing-width", text, member.location)
        elif member.value is not None and (reason := misfit(member.value, value)):
            self._report.error("bad-constant", f"{field.name}: {reason}", member.location)

    def _check_role(self, role: str, name: str) -> None:
        location = self._node.at(role)
        if name not in self._fields:
            self._report.unknown("header field", name, self._fields, location)
            return
        value, fault = self._fields[name].field.type, None
        if role in _INTEGER_ROLES and value.kind is not Kind.INT:
            fault = "must be an integer"
        elif role == "checksum" and (value.digits or value.signed):
            fault = "must be an unsigned binary integer"
        elif role == "type" and value.kind not in (Kind.INT, Kind.TEXT):
            fault = "must be an integer or text"
        elif role in _ALWAYS_THERE and any(each.optional == name for each in self._conditions):
            fault = "is always on the wire, so it takes no `when`"
        if fault and value != UNRESOLVED:
            self._report.error("bad-value", f"a {self._what}'s {role} {fault}", location)

    def _add_condition(self, optional: str, text: str) -> None:
        if (when := parsed(text, self._report)) is None:
            return
        holds = True
        if isinstance(when, Unary) and when.operator == "!":
            when, holds = when.operand, False
        subject, options = when, list[Expression]()
        if isinstance(when, In):
            subject, options = when.value, list(when.options)
        elif isinstance(when, Binary) and when.operator in ("==", "!="):
            subject, options, holds = when.left, [when.right], holds == (when.operator == "==")
        names = [step.name for step in subject.steps] if isinstance(subject, Path) else []
        is_plain = all(isinstance(option, Literal | CodeName) for option in options)
        if len(names) != (1 if options else 2) or not is_plain:
            fault = f"a header field's condition is like {_CONDITIONS}"
            self._report.error("unsupported", fault, where(text))
        elif names[0] not in self._fields:
            self._report.unknown("earlier header field", names[0], self._fields, where(text))
        else:
            field = self._fields[names[0]].field
            values = self._values(field, options or [CodeName(names[1])], not options, text)
            flag = int(values[0]) if values and not options else None
            self._conditions.append(
                HeaderCondition(
                    optional=optional,
                    field=field.name,
                    values=values if options else (),
                    flag=flag,
                    holds=holds,
                )
            )

    def _values(
        self, field: Field, options: Sequence[Any], is_flag: bool, text: str
    ) -> tuple[str, ...]:
        """The wire values of constants and codes."""
        code_set, values = field.code_set, []
        has_codes = code_set and code_set.flags == is_flag
        codes = {code.name: code.value for code in code_set.codes} if code_set and has_codes else {}
        for option in options:
            if isinstance(option, CodeName) and option.name not in codes:
                what = "flag" if is_flag else "code"
                self._report.unknown(f"{what} of {field.name}", option.name, codes, where(text))
                continue
            given = codes[option.name] if isinstance(option, CodeName) else str(option.value)
            value = self._types.wire(given, field.type)
            if field.type != UNRESOLVED and (reason := misfit(value, field.type)):
                self._report.error("bad-value", f"{field.name}: {reason}", where(text))
            else:
                values.append(value)
        return tuple(values)
