"""The widths of members that lie end to end, and whether such a layout can be read back."""

from __future__ import annotations

from collections.abc import Sequence

from ._arrange import arrange, is_plain_count
from ._flatten import Slot, wire_slots
from ._stages import Part, Repeat, Sized, Stage, Tagged, Take, open_end, valued, walk
from .findings import FindingLog, Location
from .model import FieldRef, Framing, Group, GroupRef, Kind, Member, Message, Presence, Role, Spec

_REMEDY = "give it a size, a prefix or a count"


def width(slot: Slot) -> int | None:
    """The bytes that a slot takes in a fixed layout, if that is fixed. It may be trailing."""
    member = slot.member
    if slot.conditional:
        return None
    if isinstance(member, GroupRef):
        count = member.slots or member.count
        entry = fixed_size(member.group.members) if isinstance(count, int) else None
        return _counter_size(member) + count * entry if entry and isinstance(count, int) else None
    if member.role in (Role.UNUSED, Role.BITMAP_SIZE):
        return 0 if member.role is Role.UNUSED else None
    return 1 if member.field.type.kind is Kind.BOOL else member.field.type.size


def fixed_size(members: tuple[Member, ...]) -> int | None:
    """The bytes that the members take in a fixed layout, if that never varies."""
    widths = [None if slot.trailing else width(slot) for slot in wire_slots(members)]
    return None if None in widths else sum(filter(None, widths))


def check_packed(messages: Sequence[Message], spec: Spec, report: FindingLog) -> None:
    """Reports members without a width, and declared lengths and offsets that do not add up."""
    framing = spec.framings[0] if spec.framings else Framing(name="")
    # Where a frame's length counts itself, a document's sizes do too: all of them, or none.
    attempts = {start: FindingLog() for start in (0, framing.counted_bytes)}
    preamble = spec.encoding.preamble if spec.encoding and framing.preamble_length else ()
    for start, attempt in attempts.items():
        for message in messages:
            last = check_packed_message(message, start, attempt)
            if last and not (framing.ends_frames or message.name in preamble):
                text = f"{_goes_by_end(last)}, so {message.name} needs a framing with a length"
                remedy = "" if isinstance(last, Part) else f"; or {_REMEDY}"
                attempt.error("needs-length", text + remedy, _location(last))
    report.extend(min(attempts.values(), key=lambda attempt: len(attempt.findings)).findings)
    _check_borrowers(messages, report)


def check_packed_message(message: Message, start: int, report: FindingLog) -> Stage | None:
    """Returns the stage that goes by the end of the frame, if there is one."""
    slots, stages = wire_slots(message.members), arrange(message.members, report).stages
    _check_slots(slots, message.name, start, report)
    _check_ends(stages, message.name, report)
    sizes = [start + sum(_least_width(slot) for slot in slots if not slot.trailing)]
    for slot in (slot for slot in slots if slot.trailing):
        sizes.append(sizes[-1] + _least_width(slot))
    if message.length is not None and message.length not in sizes:
        parts = "its fields and the frame's length" if start else "its fields"
        taken = " to ".join(map(str, dict.fromkeys([sizes[0], sizes[-1]])))
        text = f"{message.name} declares {message.length} bytes, but {parts} take {taken}"
        report.error("length-mismatch", text, message.location)
    if not slots:
        report.error("missing-width", f"{message.name} takes no bytes", message.location)
    return open_end(stages)


def _counter_size(member: GroupRef) -> int:
    return (member.group.counter.type.size or 0) if member.group.counter else 0


def _least_width(slot: Slot) -> int:
    member = slot.member
    if slot.conditional:
        return 0
    if isinstance(member, GroupRef):
        return width(slot) or _counter_size(member)
    value = member.field.type
    lead = member.tagging.count if member.tagging else value.prefix
    return width(slot) or value.size or (lead and lead.size) or 0


def _check_slots(slots: Sequence[Slot], owner: str, start: int, report: FindingLog) -> None:
    offset: int | None = start
    for slot in slots:
        member, location = slot.member, slot.member.location
        if isinstance(member, GroupRef):
            _check_group(slot.name, member, report)
        else:
            _check_width(slot.name, member, report)
            if member.offset is not None and member.offset != offset:
                found = "has no fixed offset" if offset is None else f"lies at {offset}"
                text = f"{slot.name} declares the offset {member.offset}, but in {owner} it {found}"
                report.error("offset-mismatch", text, location)
        nullable = isinstance(member, FieldRef) and member.field.type.has_absent
        if slot.presence is Presence.OPTIONAL and not (nullable or slot.omissible):
            text = (
                f"{slot.name} is optional; in binary, say how a reader can tell: "
                "with absent, trailing, when, bit or tag"
            )
            report.error("optional-without-absent", text, location)
        stage = width(slot)
        offset = None if offset is None or stage is None else offset + stage


def _check_width(name: str, member: FieldRef, report: FindingLog) -> None:
    value = member.field.type
    if value.kind is Kind.DECIMAL:
        has_width = bool(value.size and (value.is_float or value.exponent))
    elif value.kind is Kind.INT or value.syntax:
        has_width = bool(value.size or value.prefix or value.size_field)
    else:
        return
    if not has_width:
        like = "a size" if value.syntax else "a type such as u32, or i64 with a scale"
        like += ", or f64" * (value.kind is Kind.DECIMAL)
        text = f"{name} is {member.field.type_name}; in binary it needs {like}"
        report.error("missing-width", text, member.field.location)


def _check_group(name: str, member: GroupRef, report: FindingLog) -> None:
    counter = member.group.counter
    if counter and (counter.type.kind is not Kind.INT or counter.type.size is None):
        text = f"the counter of {name}, {counter.name}, needs a type such as u16"
        report.error("missing-width", text, counter.location)
    elif counter and not is_plain_count(counter.type):
        text = f"the counter of {name}, {counter.name}, must be a plain integer such as u16"
        report.error("unsupported", text, counter.location)
    if member.slots and not fixed_size(member.group.members):
        text = f"{name} has slots, so its entries must have a fixed size"
        report.error("missing-width", text, member.location)
    _check_slots(wire_slots(member.group.members), member.group.name, 0, report)


def _check_ends(stages: Sequence[Stage], owner: str, report: FindingLog) -> None:
    """Nothing may follow a stage that goes by the end of the frame, but more trailing parts."""
    before = None
    for stage in stages:
        is_trailing = isinstance(stage, Part) and stage.kind == "trailing"
        if before:
            text = f"{_goes_by_end(before)}, but {_name(stage)} follows it in {owner}"
            remedy = "give its component a prefix" if isinstance(before, Part) else _REMEDY
            report.error("rest-not-last", f"{text}; {remedy}", _location(before))
        before = open_end(stage.stages if isinstance(stage, Part) and is_trailing else [stage])
        if isinstance(stage, Part | Sized):
            _check_ends(stage.stages, owner, report)
        elif isinstance(stage, Tagged):
            for part in stage.stages:
                _check_ends(part.stages, owner, report)
        elif isinstance(stage, Repeat):
            _check_ends(stage.entry.stages, stage.member.group.name, report)
            if last := open_end(stage.entry.stages):
                remedy = "a size, a prefix or a count"
                if isinstance(last, Part):
                    remedy = "to be in a component with a prefix or a length, to be trailing"
                text = f"{_name(last)} repeats, so it needs {remedy}"
                report.error("rest-not-last", text, _location(last))


def _check_borrowers(messages: Sequence[Message], report: FindingLog) -> None:
    """Entries have one reader, so the outer fields that it is given must be alike everywhere."""
    known: dict[Group, object] = {}
    pending = [arrange(message.members) for message in messages]
    while pending:
        for stage in walk(pending.pop().stages):
            if not isinstance(stage, Repeat):
                continue
            pending.append(stage.entry)
            members = (slot.member for slot in stage.entry.borrowed.values())
            kinds = [(m.field.type, m.field.code_set) for m in members if isinstance(m, FieldRef)]
            if known.setdefault(stage.member.group, kinds) != kinds:
                names = " and ".join(stage.entry.borrowed)
                text = f"{stage.slot.name} depends on {names}, whose type differs between its uses"
                report.error("unsupported", text, stage.member.location)


def _name(stage: Stage) -> str:
    if isinstance(stage, Part):
        return next((slot.name for slot in valued(stage.stages)), "a member")
    return stage.name if isinstance(stage, Sized) else stage.slot.name


def _location(stage: Stage) -> Location:
    assert isinstance(stage, Part | Take | Repeat | Tagged)
    return stage.location if isinstance(stage, Part) else stage.slot.member.location


def _goes_by_end(stage: Stage) -> str:
    verb = "is trailing" if isinstance(stage, Part) else "runs to the end of the frame"
    return f"{_name(stage)} {verb}"
