"""Builds a schema's messages: the header, blocks of fields, groups and variable data."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..._builtin import builtin_framings
from ..._values import folded
from ..._walk import all_fields, all_members
from ..._yaml.versions import UNLISTED_FRAMINGS
from ...model import (
    UNRESOLVED,
    BlockHeader,
    Encoding,
    Field,
    FieldRef,
    Group,
    GroupRef,
    HeaderNumber,
    Kind,
    Member,
    Message,
    Placement,
    Presence,
    Schema,
    Spec,
    ValueType,
)
from ..draft import DraftLog, Node, refusal
from ..xml_input import XmlDocument
from . import values
from .nodes import Reader, integer, label, tree_of
from .types import BROKEN, MAX_BLOCK_BYTES, Leaf, Shape, Types, aligned, place, with_exponent

_KIND = "sbe"
_NAMESPACE_2 = "{http://fixprotocol.io/2017/sbe}"
_PARTS = ("field", "group", "data")  # in wire order
_COUNTS = ("numGroups", "numVarDataFields")
_HEADER = ("blockLength", "templateId", "schemaId", "version", *_COUNTS)
_DIMENSIONS = ("blockLength", "numInGroup", *_COUNTS)
_MAX_MEMBERS = 200_000
_MAX_GROUP_DEPTH = 16


def read_schema(document: XmlDocument, report: DraftLog) -> Spec:
    root = tree_of(document, document.root)
    reader = Reader(root, report)
    holders = {kind: root.all(kind) for kind in ("types", "messages", "message")}
    for node in root.children:
        if node.kind not in holders:
            text = f"a schema cannot hold a <{node.kind}>; expected <types> or <message>"
            reader.error("unknown-element", text, node)
    is_version_2 = document.root.tag.startswith(_NAMESPACE_2)
    types = Types(holders["types"], reader, "iso8859-1" if is_version_2 else "ascii")
    listed = (each for n in root.children for each in (n.children if n.kind == "messages" else [n]))
    outer = replace(root, children=[n for n in listed if n.kind == "message" or n.name])
    nodes = list(reader.named(outer, "message"))
    builder = _Builder(root, nodes, types, reader)
    messages = tuple(map(builder.message, nodes))
    if not messages:
        reader.warn("no-messages", "the schema has no messages", root)
    order = reader.choice(root, "byteOrder", "littleEndian", "bigEndian")
    groups = (each.group for each in all_members(messages) if isinstance(each, GroupRef))
    return Spec(
        name=Path(document.sources[0]).stem,
        title=root.get("package") or "",
        version=str(reader.version),
        doc=root.doc,
        datatypes=tuple(types.datatypes),
        code_sets=tuple(types.code_sets),
        fields=tuple(dict.fromkeys(all_fields(messages))),
        groups=tuple(dict.fromkeys(groups)),
        messages=messages,
        encoding=Encoding(
            kind=_KIND,
            discriminator=builder.discriminator,
            byte_order="big" if order == "bigEndian" else "little",
            keeps_surplus=True,
            schema=builder.schema,
            location=root.location,
        ),
        builtin_framings=tuple(n for n in builtin_framings() if n not in UNLISTED_FRAMINGS),
        sources=tuple(document.sources),
    )


class _Builder:
    def __init__(self, root: Node, messages: list[Node], types: Types, reader: Reader) -> None:
        self._types = types
        self._reader = reader
        self._members = 0
        self._own_names = {folded(part.name) for node in messages for part in node.children}
        name = root.get("headerType") or "messageHeader"
        header, self._header_values = self._header(name, root, _HEADER, needs="templateId")
        schema_id = reader.whole(root, "id") or 0
        self.schema = Schema(header=header, id=schema_id, version=reader.version)
        self.discriminator = self._header_name("templateId")
        self._check_room(header, "schemaId", schema_id, root)
        self._check_room(header, "version", reader.version, root)

    def _header_name(self, name: str) -> str:
        return f"header_{name}" if folded(name) in self._own_names else name

    def _composite(self, name: str, user: Node) -> Shape:
        shape = self._types.named(name, user)
        if shape is not BROKEN and not shape.is_composite:
            self._reader.error("bad-header", f"{label(user)} needs {name} to be a composite", user)
            return BROKEN
        return shape

    def _header(
        self, name: str, user: Node, roles: tuple[str, ...], needs: str
    ) -> tuple[BlockHeader, list[Leaf]]:
        """Its numbers that have those roles, and its other values."""
        shape, numbers = self._composite(name, user), []
        node, others = self._types.node(name) or user, list(shape.leaves)
        for role in roles if shape is not BROKEN else ():
            leaf = shape.member(role)
            constant = integer(leaf.constant or "") if leaf else None
            if leaf is None and role not in ("blockLength", needs):
                continue
            if leaf is None or leaf.type.kind is not Kind.INT or leaf.count or (constant or 0) < 0:
                self._reader.error("bad-header", f"{name} needs an integer called {role}", node)
            elif constant is not None and role == needs:
                self._reader.error("bad-header", f"in {name}, {role} cannot be constant", node)
            else:
                others.remove(leaf)
                offset = leaf.offset if constant is None else 0
                numbers += [
                    HeaderNumber(name=role, offset=offset, size=leaf.size, constant=constant)
                ]
        header = BlockHeader(name=name, size=shape.size, numbers=tuple(numbers))
        return header, [leaf for leaf in others if leaf.size]

    def _check_room(self, header: BlockHeader, role: str, value: int, node: Node) -> None:
        number = header.get(role)
        if number is None or (role in ("schemaId", "version") and not number.size):
            return
        if value >> 8 * number.size if number.size else value != number.constant:
            text = f"{label(node)} needs a {role} of {value}, which {header.name} cannot hold"
            self._reader.error("bad-header", text, node)

    def message(self, node: Node) -> Message:
        reader, header = self._reader, self.schema.header
        number = reader.whole(node, "id") if reader.required(node, "id") else None
        size = template.size if (template := header.get("templateId")) else 8
        value = ValueType(kind=Kind.INT, size=size, signed=False)
        head = FieldRef(
            field=Field(
                name=self.discriminator,
                type_name=f"uint{8 * size}",
                type=UNRESOLVED if number is None else value,
                location=node.location,
            ),
            presence=Presence.CONSTANT,
            value=None if number is None else str(number),
            location=node.location,
        )
        # The header lies just before the block, so its own values have negative offsets.
        bare = Node("field", {}, node.location)
        in_header = [
            self._member(bare, leaf, self._header_name("_".join(leaf.path)), -header.size, 0)
            for leaf in self._header_values
        ]
        members, length = self._block(node, node.name, header, 0, 0)
        return Message(
            name=node.name,
            type=head.value,
            members=(head, *in_header, *members),
            block_length=length,
            deprecated=node.deprecated,
            doc=node.doc,
            location=node.location,
        )

    def _block(
        self, owner: Node, stem: str, header: BlockHeader, implied: int, depth: int
    ) -> tuple[list[Member], int]:
        """A message's or an entry's members, and its block length.

        An entry exists only from the version `implied`, so members of that age are always in it.
        """
        reader, end, last = self._reader, 0, "field"
        members: list[Member] = []
        ids: dict[int, str] = {}
        for node in reader.named(owner, *_PARTS):
            if _PARTS.index(node.kind) < _PARTS.index(last):
                text = f"{label(node)} follows a <{last}>; expected fields, then groups, then data"
                reader.error("member-order", text, node)
            last = max(last, node.kind, key=_PARTS.index)
            number = reader.whole(node, "id", 2**63 - 1)
            if number is not None and ids.setdefault(number, node.name) != node.name:
                reader.warn("repeated-id", f"{node.name} has the same id as {ids[number]}", node)
            if node.kind == "field":
                shape = self._field_shape(node)
                offset = place(node, shape, end, reader)
                members += self._fields(node, shape, offset, implied)
                end = offset + shape.size
            elif node.kind == "group":
                members.append(self._group(node, stem, implied, depth))
            else:
                members.append(self._data(node, implied))
        length = reader.whole(owner, "blockLength", MAX_BLOCK_BYTES)
        if length and length < end:
            text = f"{owner.name} has a blockLength of {length}, but its fields take {end} bytes"
            reader.error("overlap", text, owner)
        length = max(length, end) if length else aligned(end, owner, reader)
        if length > MAX_BLOCK_BYTES:
            raise refusal("too-large", f"{owner.name} takes more than 1 MiB", owner.location)
        self._check_room(header, "blockLength", length, owner)
        for role, kind in zip(_COUNTS, _PARTS[1:], strict=True):
            self._check_room(header, role, len(owner.all(kind)), owner)
        return members, length

    def _field_shape(self, node: Node) -> Shape:
        shape = self._types.named(self._reader.required(node, "type"), node)
        if (exponent := node.get("exponent")) and shape is not BROKEN:
            leaf = shape.leaves[0] if shape.size and not shape.is_composite else BROKEN.leaves[0]
            is_wide = leaf.type.kind is Kind.BYTES and leaf.size == 16
            if leaf.code_set or leaf.count or not (leaf.type.kind is Kind.INT or is_wide):
                self._reader.bad_value(node, "type", "an integer, since it has an exponent")
                return BROKEN
            value = with_exponent(leaf.type, exponent)
            value = replace(value, byte_order="little") if is_wide else value
            stated = values.stated_null(node, leaf.type, self._reader)
            null = leaf.null if stated is None else stated
            shape = Shape.of(replace(leaf, type=value, null=null))
        return self._types.used(shape, node)

    def _fields(self, node: Node, shape: Shape, offset: int, implied: int) -> Iterator[Member]:
        for leaf in shape.leaves:
            if leaf.size or leaf.constant is not None or leaf.type is UNRESOLVED:
                yield self._member(node, leaf, "_".join((node.name, *leaf.path)), offset, implied)

    def _placement(self, node: Node, implied: int, since: int = 0) -> Placement:
        since = max(since, self._reader.since(node))
        return Placement(since=since if since > implied else 0)

    def _member(self, node: Node, leaf: Leaf, name: str, offset: int, implied: int) -> Member:
        self._members += 1
        if self._members > _MAX_MEMBERS:
            text = f"the schema expands to more than {_MAX_MEMBERS} fields"
            raise refusal("too-large", text, node.location)
        value, is_constant = leaf.wire_type, leaf.constant is not None
        if value.exponent and not value.exponent.field:
            value = replace(value, exponent=replace(value.exponent, field=f"{name}_exponent"))
        presence = Presence.OPTIONAL if value.has_absent and leaf.optional else Presence.REQUIRED
        if leaf.null is not None and not (value.has_absent or leaf.code_set or leaf.count):
            self._check_null(node, name, leaf)
        use = FieldRef(
            field=Field(
                name=name,
                id=None if leaf.path else self._reader.whole(node, "id", 2**63 - 1),
                type_name=leaf.type_name,
                type=value,
                code_set=leaf.code_set,
                secret="password" in name.lower() and value.kind in (Kind.TEXT, Kind.BYTES),
                doc=leaf.doc if leaf.path else node.doc,
                location=node.location,
            ),
            presence=Presence.CONSTANT if is_constant else presence,
            value=leaf.constant,
            offset=None if is_constant else offset + leaf.offset,
            placement=Placement() if is_constant else self._placement(node, implied, leaf.since),
            deprecated=node.deprecated,
            location=node.location,
        )
        return _array(use, leaf.count) if leaf.count else use

    def _check_null(self, node: Node, name: str, leaf: Leaf) -> None:
        if leaf.constant is None and node.get("presence") is None:
            text = f"{name} has a nullValue but is not optional, so {leaf.null} is read as a value"
            self._reader.warn("unused-null", text, node)

    def _group(self, node: Node, stem: str, implied: int, depth: int) -> GroupRef:
        if depth == _MAX_GROUP_DEPTH:
            raise refusal("too-large", f"groups nest more than {depth} deep", node.location)
        name = node.get("dimensionType") or "groupSizeEncoding"
        dimensions, _ = self._header(name, node, _DIMENSIONS, needs="numInGroup")
        count = self._composite(name, node).member("numInGroup")
        count = count if count and dimensions.get("numInGroup") else BROKEN.leaves[0]
        stem += node.name[:1].upper() + node.name[1:]
        since = max(implied, self._reader.since(node))
        members, length = self._block(node, stem, dimensions, since, depth + 1)
        group = Group(
            name=f"{stem}Entry",
            members=tuple(members),
            counter=Field(
                name="numInGroup",
                type_name=f"uint{8 * count.size}",
                type=_unsigned(count),
                location=node.location,
            ),
            id=self._reader.whole(node, "id", 2**63 - 1),
            block_length=length,
            dimensions=dimensions,
            doc=node.doc,
            location=node.location,
        )
        least, most = _limits(count)
        return GroupRef(
            group=group,
            instance_name=node.name,
            min_entries=least,
            max_entries=most,
            placement=self._placement(node, implied),
            deprecated=node.deprecated,
            location=node.location,
        )

    def _data(self, node: Node, implied: int) -> FieldRef:
        reader, value = self._reader, UNRESOLVED
        name = reader.required(node, "type")
        shape = self._composite(name, node) if name else BROKEN
        length, content = shape.member("length"), shape.member("varData")
        if length and content and _is_data(shape, length, content):
            holder = self._types.node(name or "")
            assert holder is not None
            inner = next(e for e in holder.children if e.name == content.path[0])
            charset = values.charset(self._types.node(inner.get("type") or "") or inner, reader)
            charset = charset or (content.type.charset if content.type.kind is Kind.TEXT else None)
            value = ValueType(
                kind=Kind.TEXT if charset else Kind.BYTES,
                charset=charset or "ascii",
                prefix=_unsigned(length),
                max_length=_limits(length)[1],
            )
        elif shape is not BROKEN:
            text = f"{name} needs an integer called length, with varData straight after it"
            reader.error("bad-header", text, node)
        field = Field(
            name=node.name,
            id=reader.whole(node, "id", 2**63 - 1),
            type_name=name or "",
            type=value,
            secret="password" in node.name.lower(),
            doc=node.doc,
            location=node.location,
        )
        return FieldRef(
            field=field,
            placement=self._placement(node, implied),
            deprecated=node.deprecated,
            location=node.location,
        )


def _is_data(shape: Shape, length: Leaf, content: Leaf) -> bool:
    is_integer = length.type.kind is Kind.INT and length.size and not length.count
    lie_together = length.offset == 0 and shape.size == length.size + content.size
    return bool(is_integer and lie_together and shape.leaves[-1] is content)


def _unsigned(leaf: Leaf) -> ValueType:
    if leaf.type is UNRESOLVED:
        return UNRESOLVED
    return ValueType(kind=Kind.INT, size=leaf.size, signed=False)


def _limits(count: Leaf) -> tuple[int | None, int | None]:
    low, high = count.type.minimum, count.type.maximum
    return int(low) if low else None, None if high is None else int(high)


def _array(use: FieldRef, count: int) -> GroupRef:
    """An array of numbers is a group with a fixed count, whose entries have one value."""
    field = use.field
    element = replace(field, name="value", id=None, doc="")
    group = Group(
        name=re.sub(r"^.", lambda first: first[0].upper(), f"{field.type_name}Entry"),
        members=(FieldRef(field=element, offset=0, location=use.location),),
        block_length=field.type.size,
        location=use.location,
    )
    return GroupRef(
        group=group,
        instance_name=field.name,
        count=count,
        offset=use.offset,
        placement=use.placement,
        deprecated=use.deprecated,
        doc=field.doc,
        location=use.location,
    )
