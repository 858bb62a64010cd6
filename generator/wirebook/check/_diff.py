"""Compares two specs, from the encoding down to the messages.

A change breaks the wire if data that was valid is now refused or read differently. It breaks source
if a program written against the old package may fail, or get other results, with the new one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from wirebook.encodings import Addressing, traits_of
from wirebook.spec import Location, Spec
from wirebook.spec.internal import all_fields, column_names, describe, fixed_size, folded, full_name
from wirebook.spec.model import Component, Encoding, Framing, Group, Header, Message, ValueType

from ._changes import BOTH, SAFE, SOURCE, WIRE, Breaks, Change, ChangeLog, breaking
from ._diff_blocks import block_length_change, schema_changes
from ._diff_book import compare_books
from ._diff_members import MemberComparer
from ._matching import Matching, differing, match

_MESSAGE_BREAKS = {"acknowledged_by": SOURCE, "direction": WIRE}
_NOT_ON_THE_WIRE = ("id", "subset_of", "category", "length")
_TOLD_ELSEWHERE = ("members", "column_prefix")


def diff(old: Spec, new: Spec) -> list[Change]:
    """What changed from one loaded spec to another, the gravest first. Documentation is ignored."""
    if old.encoding is None or new.encoding is None:
        raise ValueError("both specs need an encoding; get them from wirebook.spec.load")
    log = ChangeLog()
    members = MemberComparer(old.encoding, new.encoding, log)
    _compare_encodings(old, new, log)
    partners = _compare_messages(old.messages, new.messages, new.encoding, members, log)
    _compare_unused_fields(old, new, members, log)
    _compare_framings(old.framings, new.framings, new.encoding, members, log)
    compare_books(old, new, partners, log)
    return log.changes()


def _shown(value: Any) -> str:
    if isinstance(value, ValueType):
        return describe(value)
    if isinstance(value, tuple):
        return f"({', '.join(map(_shown, value))})"
    return "none" if value is None else str(value)


def _was(name: str, before: Any, after: Any) -> str:
    label = name.replace("_", " ")
    plain = (str, int, ValueType, type(None))
    values = [part for v in (before, after) for part in (v if isinstance(v, tuple) else (v,))]
    if all(isinstance(value, (*plain, tuple)) for value in values):
        return f"{label} was {_shown(before)}, is now {_shown(after)}"
    return f"{label} changed"


def _compare_encodings(old: Spec, new: Spec, log: ChangeLog) -> None:
    assert old.encoding and new.encoding
    location = new.encoding.location
    changes = differing(old.encoding, new.encoding, "discriminator", "dialect", "schema")
    changes += differing(old.encoding.dialect, new.encoding.dialect)
    for name, before, after in changes:
        tolerates_more = name in ("keeps_surplus", "comment", "terminator") and not before
        breaks = (
            SAFE if tolerates_more or name in ("opening", "file_name", "keeps_spelling") else WIRE
        )
        log.add("encoding-changed", "Encoding", _was(name, before, after), breaks, location)
    if old.encoding.schema and new.encoding.schema:
        for what, breaks in schema_changes(old.encoding.schema, new.encoding.schema):
            log.add("encoding-changed", "Encoding", what, breaks, location)
    prefix = traits_of(new.encoding.kind).version_prefix
    if old.version != new.version and prefix is not None:
        breaks = breaking(wire=new.version.startswith(prefix) and old.version.startswith(prefix))
        log.add(
            "version-changed",
            "Encoding",
            _was("version", old.version, new.version),
            breaks,
            location,
        )
    if old.directions[:1] != new.directions[:1]:
        what = _was("default direction", old.directions[:1], new.directions[:1])
        log.add("encoding-changed", "Encoding", what, SOURCE, location)


def _label(message: Message) -> str:
    return full_name(message) + (f" ({message.type})" if message.type else "")


def _compare_messages(
    old: Sequence[Message],
    new: Sequence[Message],
    encoding: Encoding,
    members: MemberComparer,
    log: ChangeLog,
) -> dict[str, str]:
    found = match(old, new, full_name, lambda m: m.type and (m.type, m.direction, m.scenario))
    for message in found.removed:
        log.add("message-removed", _label(message), "message removed", BOTH, message.location)
    for message in found.added:
        log.add("message-added", "Messages", "added:", SAFE, message.location, [_label(message)])
    has_header = (
        traits_of(encoding.kind).addressing is Addressing.COLUMN and encoding.dialect.header
    )
    for before, after in found.pairs:
        name = full_name(after)
        for rule, what, breaks in _message_changes(before, after, encoding):
            log.add(rule, name, what, breaks, after.location)
        slots = members.compare(before.members, after.members, name, after.location)
        for was, now in slots if has_header else ():
            columns = column_names(before, was, encoding), column_names(after, now, encoding)
            if columns[0] != columns[1]:
                breaks = breaking(wire=not _folded(columns[0]) <= _folded(columns[1]))
                item = " to ".join("/".join(names) for names in columns)
                log.add("column-changed", name, "columns:", breaks, now.member.location, [item])
    return {before.name: after.name for before, after in found.pairs}


def _folded(columns: Sequence[str]) -> set[str]:
    """A header is read without regard to case or punctuation."""
    return set(map(folded, columns))


def _message_changes(
    old: Message, new: Message, encoding: Encoding
) -> list[tuple[str, str, Breaks]]:
    changes = []
    for name, before, after in differing(old, new, *_TOLD_ELSEWHERE, *_NOT_ON_THE_WIRE):
        if name == "name":
            changes.append(("message-renamed", f"renamed from {before}", SOURCE))
        elif name == "forbidden":
            what, breaks = ("forbidden", WIRE) if after else ("allowed again", SAFE)
            changes.append(("message-changed", f"message {what}", breaks))
        elif name == "block_length":
            changes.append(("size-changed", *block_length_change(before, after)))
        elif name == "deprecated":
            changes += [("deprecated", "message deprecated", SAFE)] if after else []
        else:
            lifted = after is None and name in ("requirement", "which")
            breaks = SAFE if lifted else _MESSAGE_BREAKS.get(name, WIRE)
            changes.append(("message-changed", _was(name, before, after), breaks))
    sizes = fixed_size(old.members), fixed_size(new.members)
    is_packed = traits_of(encoding.kind).fixed_layout and new.block_length is None
    if is_packed and None not in sizes and sizes[0] != sizes[1]:
        changes.append(("size-changed", f"took {sizes[0]} bytes, now takes {sizes[1]}", WIRE))
    return changes


def _compare_unused_fields(old: Spec, new: Spec, members: MemberComparer, log: ChangeLog) -> None:
    """A dictionary that other specs build on has fields that none of its messages use."""
    used = {field.name for field in all_fields((*old.messages, *new.messages))}
    unused = ([f for f in spec.fields if f.name not in used] for spec in (old, new))
    found = match(next(unused), next(unused), full_name, lambda f: f.id and (f.id, f.scenario))
    for field in found.removed:
        log.add("field-removed", "Unused fields", "removed:", SAFE, field.location, [field.name])
    for field in found.added:
        log.add("field-added", "Unused fields", "added:", SAFE, field.location, [field.name])
    for before, after in found.pairs:
        if before.name != after.name:
            log.add(
                "field-renamed", before.name, f"renamed to {after.name}", SOURCE, after.location
            )
        members.field(before, after, full_name(after), "the dictionary")
    if old.messages or new.messages:
        return
    blocks: Matching[Component | Group] = match(
        (*old.components, *old.groups), (*new.components, *new.groups), full_name
    )
    for block in blocks.removed:
        log.add("field-removed", "Components", "removed:", BOTH, block.location, [full_name(block)])
    for block in blocks.added:
        log.add("field-added", "Components", "added:", SAFE, block.location, [full_name(block)])
    for was, now in blocks.pairs:
        members.compare(was.members, now.members, full_name(now), now.location)


def _compare_framings(
    old: Sequence[Framing],
    new: Sequence[Framing],
    encoding: Encoding,
    members: MemberComparer,
    log: ChangeLog,
) -> None:
    if not old or not new:  # the encoding changed, which says it all
        return

    def note(framing: Framing, what: str, breaks: Breaks, at: Location) -> None:
        log.add("framing-changed", f"Framing {framing.name}", what, breaks, at)

    found = match(old, new, lambda framing: framing.name)
    if old[0].name != new[0].name:
        alike = not differing(old[0], new[0], "name")
        what = f"is now the default, not {old[0].name}"
        note(new[0], what, SOURCE if alike else WIRE, encoding.location)
    for framing in found.removed:
        if framing is not old[0]:
            note(framing, "removed", BOTH, framing.location)
    for framing in found.added:
        if framing is not new[0]:
            note(framing, "added", SAFE, framing.location)
    for before, after in found.pairs:
        # With no length there is nothing for a byte order to apply to.
        unused = () if after.length or after.packet or after.frame else ("byte_order",)
        for name, was, now in differing(before, after, "messages", *unused):
            if isinstance(was, Header) and isinstance(now, Header):
                for what, breaks in _header_changes(was, now):
                    note(after, f"{name} {what}", breaks, after.location)
            else:
                note(after, _was(name, was, now), WIRE, after.location)
        _compare_messages(before.messages, after.messages, encoding, members, log)


def _header_changes(old: Header, new: Header) -> Iterator[tuple[str, Breaks]]:
    for name, before, after in differing(old, new, "header"):
        yield _was(name, before, after), WIRE
    was, now = ({each.field.name: each for each in side.header} for side in (old, new))
    if list(was) != list(now):
        is_renamed = [(each.field.type, each.value) for each in old.header] == [
            (each.field.type, each.value) for each in new.header
        ]
        what = f"header was {', '.join(was)}, is now {', '.join(now)}"
        yield what, SOURCE if is_renamed and was.keys() != now.keys() else WIRE
    for name in was:
        if name in now and was[name] != now[name]:
            types = was[name].field.type, now[name].field.type
            changes = [_was("type", *types)] if types[0] != types[1] else []
            changes += [_was(*each) for each in differing(was[name], now[name], "field")]
            yield f"header field {name}: {'; '.join(changes) or 'changed'}", WIRE
