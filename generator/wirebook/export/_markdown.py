"""A reference for people: a table for each message, with offsets where the encoding has them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from wirebook.encodings import Addressing, traits_of
from wirebook.spec import Spec
from wirebook.spec.internal import (
    Slot,
    all_fields,
    column_names,
    describe,
    describe_extent,
    describe_presence,
    extent,
    fixed_size,
    flatten,
    full_name,
    holds_tags,
    json_paths,
    path_text,
    width,
    wire_slots,
)
from wirebook.spec.model import (
    CodeSet,
    Component,
    ComponentRef,
    FieldRef,
    Group,
    GroupRef,
    Member,
    Message,
    Presence,
)

_MARKUP = re.compile(r"[\\`*\[\]<>|~&#!$@]|(?<![^\W_])_|_(?![^\W_])")


def escape_markdown(text: str) -> str:
    """`text` as one line in which nothing is markup."""
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(text.split()))
    return _MARKUP.sub(lambda match: "\\" + match[0], line)


def to_markdown(spec: Spec) -> str:
    """The reference, with a title."""
    opening = [f"# {escape_markdown(spec.title or spec.name)}", *_paragraphs(spec.doc)]
    return "\n\n".join([*opening, *_Reference(spec).blocks()]) + "\n"


def _paragraphs(doc: str) -> list[str]:
    return [escape_markdown(part) for part in re.split(r"\n\s*\n", doc) if part.strip()]


def _table(rows: Sequence[dict[str, object]]) -> str:
    """Columns in which every cell is empty are left out."""
    texts = [
        {k: "" if v is None else escape_markdown(str(v)) for k, v in row.items()} for row in rows
    ]
    columns = [column for column in texts[0] if any(row[column] for row in texts)]
    lines = [columns, ["---"] * len(columns), *([row[c] for c in columns] for row in texts)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


class _Reference:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        traits = traits_of(spec.encoding.kind) if spec.encoding else None
        self._addressing = traits.addressing if traits else Addressing.NAME
        self._fixed_layout = bool(traits and traits.fixed_layout)
        self._has_blocks = bool(traits and traits.has_blocks)
        # A dictionary's components are large and shared, and no offset depends on them.
        self._expands = not (traits and traits.uses_tags)
        self._blocks: dict[int, Component | Group] = {}

    def blocks(self) -> Iterator[str]:
        spec = self._spec
        if spec.messages:
            yield from ("## Messages", *self._encoding(), self._overview(spec.messages))
        for message in spec.messages:
            yield from self._message(message)
        session = spec.framings[0].messages if spec.framings else ()
        if session:
            yield f"## Session messages ({escape_markdown(spec.framings[0].name)})"
            for message in session:
                yield from self._message(message)
        yield from self._shared()
        fields = all_fields((*spec.messages, *session))
        used = (field.code_set for field in fields if field.code_set)
        yield from _code_sets((*spec.code_sets, *used))

    def _encoding(self) -> Iterator[str]:
        encoding, framings = self._spec.encoding, self._spec.framings
        if encoding is None:
            return
        facts = [f"Encoding: {encoding.kind}"]
        if "byte_order" in traits_of(encoding.kind).keys or self._has_blocks:
            facts.append(f"{encoding.byte_order}-endian")
        if schema := encoding.schema:
            facts.append(f"schema {schema.id} in version {schema.version}")
            facts.append(f"a header of {schema.header.size} bytes before each block")
        if framings:
            facts.append(f"framing {escape_markdown(framings[0].name)}")
        if encoding.prefixes:
            facts.append("with an optional prefix on each line")
        yield ", ".join(facts) + "." + " The feed has further messages." * self._spec.partial

    def _overview(self, messages: Sequence[Message]) -> str:
        is_packed = self._fixed_layout and not self._has_blocks
        return _table(
            [
                {
                    "Message": full_name(message),
                    "Type": message.type,
                    "Direction": message.direction,
                    "Bytes": fixed_size(message.members) if is_packed else None,
                    "Block length": message.block_length if self._has_blocks else None,
                }
                for message in messages
            ]
        )

    def _message(self, message: Message) -> Iterator[str]:
        yield f"### {escape_markdown(full_name(message))}"
        yield from _paragraphs(
            "Forbidden. " * message.forbidden + "Deprecated. " * message.deprecated + message.doc
        )
        if message.partial:
            yield "It may have further keys."
        if message.when and self._spec.encoding and self._spec.encoding.by_keys:
            yield escape_markdown(f"A line is this message when {message.when.text}.")
        elif message.when:
            yield escape_markdown(f"This scenario applies when {message.when.text}.")
        if message.starts:
            yield f"A line that starts with {escape_markdown(message.starts)}"
        yield from self._members(message.members, message)

    def _shared(self) -> Iterator[str]:
        if not self._spec.messages:
            blocks: list[Component | Group] = [*self._spec.components, *self._spec.groups]
            self._blocks = {id(block): block for block in blocks}
        if self._blocks:
            yield "## Groups" if self._expands else "## Components and groups"
        done = 0
        while pending := list(self._blocks.values())[done:]:  # a table may bring more
            done += len(pending)
            for block in pending:
                yield from (f"### {escape_markdown(full_name(block))}", *_paragraphs(block.doc))
                if self._has_blocks and isinstance(block, Group):
                    yield f"Its block length is {block.block_length}."
                yield from self._members(block.members)

    def _members(
        self, members: tuple[Member, ...], message: Message | None = None
    ) -> Iterator[str]:
        rows, encoding = [], self._spec.encoding
        if self._expands:
            offset: int | None = 0
            slots = wire_slots(members) if self._fixed_layout else flatten(members)
            has_paths = any(use.at for slot in slots for use in (*slot.through, slot.member))
            for index, slot in enumerate(slots):
                size = width(slot) if self._fixed_layout else None
                place: dict[str, object] = {}
                if self._has_blocks and not (message and message.block_length is None):
                    place = _in_block(slot)
                elif self._fixed_layout:
                    place = {"Offset": offset, "Bytes": "varies" if size is None else size}
                elif self._addressing is Addressing.INDEX:
                    place = {"Position": index}
                elif self._addressing is Addressing.COLUMN:
                    place = self._column(message, slot, index)
                elif message and encoding and slot.name in encoding.prefix_fields:
                    place = {"At": "the line's prefix"}
                elif has_paths or (encoding and encoding.prefix_fields):
                    place = {"At": " or ".join(map(path_text, json_paths(slot)))}
                rows.append(place | self._slot_row(slot))
                offset = None if offset is None or size is None else offset + size
        else:
            for member in members:
                if isinstance(member, ComponentRef):
                    name = member.instance_name or member.component.name
                else:
                    name = flatten((member,))[0].name
                rows.append(self._row(name, member, member.presence))
        if rows:
            yield _table(rows)

    def _column(self, message: Message | None, slot: Slot, index: int) -> dict[str, object]:
        encoding = self._spec.encoding
        if message and message.starts:
            return {}
        if message is None or encoding is None or not encoding.dialect.header:
            return {"Cell" if message else "Position": index + 1}
        suffix = "_*" if holds_tags(slot) else ""
        return {"Column": column_names(message, slot, encoding)[0] + suffix}

    def _slot_row(self, slot: Slot) -> dict[str, object]:
        row = self._row(slot.name, slot.member, slot.presence)
        row["Type"] = ", ".join([str(row["Type"]), *describe_extent(slot.member)])
        if self._fixed_layout and (slot.computed or slot.omissible):
            uses = (*slot.through, slot.member)
            notes = [note for use in uses for note in describe_presence(use.placement)]
            notes = notes or ["trailing"] * slot.trailing
            rest = re.sub("^(optional|ignored)[,;]? ?", "", str(row["Presence"]))
            row["Presence"] = ", ".join(filter(None, [*notes, "computed" * slot.computed, rest]))
        return row

    def _row(self, name: str, member: Member, presence: Presence) -> dict[str, object]:
        tag, doc = None, member.doc
        conditions = [
            f"{rule.presence or 'limited'} when {rule.text}"
            + (" (not enforced)" if rule.unenforced else "")
            for rule in member.rules
        ]
        state: str = presence
        if isinstance(member, FieldRef):
            field = member.field
            tag, doc, type = field.id, doc or field.doc, describe(field.type)
            if field.code_set:
                type += f", {full_name(field.code_set)}"
            if member.starts:
                type += f", after {member.starts}"
            if presence is Presence.CONSTANT:
                state = f"always {member.value}"
            elif member.value is not None:
                state += f", default {member.value}"
            elif assumed := field.type.spelling.without_column:
                state += f", {assumed} without its column"
        else:
            block = member.group if isinstance(member, GroupRef) else member.component
            self._blocks.setdefault(id(block), block)
            type = f"{'group' if isinstance(block, Group) else 'component'} {full_name(block)}"
            if isinstance(block, Group) and block.counter:
                tag = block.counter.id
                type += f", counted by {block.counter.name} ({describe(block.counter.type)})"
        unremarkable = state == "required" and self._fixed_layout
        return {
            "Field": name,
            "Tag": tag,
            "Type": type,
            "Presence": "; ".join(conditions if unremarkable else [state, *conditions]),
            "Meaning": ("Deprecated. " if member.deprecated else "") + doc,
        }


def _in_block(slot: Slot) -> dict[str, object]:
    if taken := extent(slot.member):
        return {"Offset": taken.start, "Bytes": len(taken)}
    return {"Offset": None, "Bytes": None if slot.presence is Presence.CONSTANT else "varies"}


def _code_sets(code_sets: Iterable[CodeSet]) -> Iterator[str]:
    distinct = {full_name(code_set): code_set for code_set in code_sets}
    if distinct:
        yield "## Codes"
    for name, code_set in distinct.items():
        yield from (f"### {escape_markdown(name)}", *_paragraphs(code_set.doc))
        if code_set.open or not code_set.codes:
            yield "Values that are not listed are allowed."
        column = "Mask" if code_set.flags else "Value"
        rows: list[dict[str, object]] = [
            {
                column: code.value.strip() or "(blank)",
                "Name": code.name,
                "Decimals": code.scale,
                "Meaning": code.doc,
            }
            for code in code_set.codes
        ]
        if rows:
            yield _table(rows)
