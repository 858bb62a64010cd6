"""SBE's rules for extending a schema, under which each version reads the other's messages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wirebook.spec.internal import Slot
from wirebook.spec.model import BlockHeader, FieldRef, GroupRef, Presence, Schema

from ._changes import SAFE, WIRE, Breaks, breaking


def schema_changes(old: Schema, new: Schema) -> Iterator[tuple[str, Breaks]]:
    if old.id != new.id:
        yield f"schema id was {old.id}, is now {new.id}", WIRE
    if old.version != new.version:
        what = f"version was {old.version}, is now {new.version}"
        yield what, breaking(wire=new.version < old.version)
    if old.header != new.header:
        yield f"header {header_change(old.header, new.header)}", WIRE


def header_change(old: BlockHeader | None, new: BlockHeader | None) -> str:
    return f"was [{_described(old)}], is now [{_described(new)}]"


def _described(header: BlockHeader | None) -> str:
    if header is None:
        return "none"
    numbers = (
        f"u{8 * n.size} {n.name} at {n.offset}" if n.size else f"{n.name} always {n.constant}"
        for n in header.numbers
    )
    return ", ".join([*numbers, f"{header.size} bytes"])


def block_length_change(old: int | None, new: int | None) -> tuple[str, Breaks]:
    """Readers step by the length on the wire. A field that has lost its place is told by itself."""
    return f"block length was {old}, is now {new}", SAFE


def follows_block(slot: Slot) -> bool:
    """Whether it is a group or variable data, whose place only its order gives."""
    return slot.member.offset is None and slot.presence is not Presence.CONSTANT


def misplacement(
    slot: Slot, later: Sequence[Slot], old: Schema, header: BlockHeader | None, *, entry: bool
) -> str | None:
    """Why one version cannot read the other once this member is added, if that is so.

    `later` are the members after it that both versions have, and `header` is that of its block.
    """
    member = slot.member
    if slot.presence is Presence.CONSTANT:
        return None
    if member.placement.since <= old.version:
        return f"without a sinceVersion above {old.version}"
    if not follows_block(slot):
        return None
    is_data = isinstance(member, FieldRef)
    is_counted = header and header.get("numVarDataFields" if is_data else "numGroups")
    passed = [s for s in later if follows_block(s)]
    if is_counted and not is_data:  # an older reader finds the data by that count
        passed = [s for s in passed if isinstance(s.member, GroupRef)]
    if passed:
        return f"in front of {passed[0].name}"
    return (
        "to an entry, whose end an older reader cannot find" if entry and not is_counted else None
    )
