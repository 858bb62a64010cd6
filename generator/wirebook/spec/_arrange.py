"""Works out a record's stages, and reports the members that depend on what they cannot."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Literal, TypeAlias

from ._flatten import Slot, own_name, referent, wire_slots
from ._presence_tests import Untestable, presence_test
from ._score import unparse
from ._stages import (
    Arrangement,
    Bitmap,
    Measure,
    Part,
    Repeat,
    Scaling,
    Sized,
    Stage,
    Tagged,
    Take,
    type_of,
    valued,
)
from .findings import FindingLog, Location, suggestion
from .model import ComponentRef, FieldRef, GroupRef, Kind, Member, Presence, Role, ValueType

Through: TypeAlias = tuple[ComponentRef, ...]
Lender: TypeAlias = Callable[[str], Slot | None]  # finds a field of an outer record


def arrange(members: tuple[Member, ...], report: FindingLog | None = None) -> Arrangement:
    """A message's stages. They are sound only if nothing is reported."""
    return _Arranger(members, lambda name: None, [], report or FindingLog()).arrangement


def is_plain_count(value: ValueType) -> bool:
    is_sized = value.kind is Kind.INT and value.size is not None
    return is_sized and not (value.digits or value.scale or value.has_absent)


class _Arranger:
    def __init__(
        self, members: tuple[Member, ...], lender: Lender, outer: list[str], report: FindingLog
    ) -> None:
        slots = wire_slots(members)
        self.arrangement = Arrangement()
        self._lender, self._report = lender, report
        self._names = [*outer, *(slot.name for slot in slots)]  # for suggestions
        self._slots = {slot.name: slot for slot in slots}
        self._coming = iter(slots)
        # For each slot so far, the parts that it lies in.
        self._within: dict[str, tuple[int, ...]] = {}
        self._measures: dict[str, Measure] = {}
        self._lengths: set[str] = set()
        self._tested: dict[str, Location] = {}
        self._bitmap: Bitmap | None = None
        self._parts: list[Part] = []
        self._fill(self.arrangement.stages, members, (), ())
        for part in self._parts:
            self._check_part(part)
        for name in self._lengths & self._tested.keys():
            self._error(f"{name} is a length, so nothing else can depend on it", self._tested[name])

    def _error(self, text: str, location: Location) -> None:
        self._report.error("unsupported", text, location)

    def _fill(
        self,
        stages: list[Stage],
        members: tuple[Member, ...],
        through: Through,
        within: tuple[int, ...],
    ) -> None:
        """Each trailing member starts a part, which takes the members up to the next one."""
        target, inner = stages, within
        for member, path in _spliced(members, through):
            is_empty = target is not stages and not target  # a component has just started it
            if member.placement.trailing and not is_empty:
                stages.append(part := self._part("trailing", None, member))
                target, inner = part.stages, (*within, id(part))
            if not (isinstance(member, ComponentRef) and _is_spliced(member)):
                self._place(target, member, path, inner)

    def _part(
        self, kind: Literal["when", "bit", "tag", "trailing"], key: Any, member: Member
    ) -> Part:
        condition = unparse(member.placement.when) if member.placement.when is not None else ""
        self._parts.append(Part(kind, key, [], member.location, self._bitmap, condition))
        return self._parts[-1]

    def _place(
        self, stages: list[Stage], member: Member, through: Through, within: tuple[int, ...]
    ) -> None:
        placement = member.placement
        if placement.is_conditional:
            part = self._conditional(stages, member, through, within)
            stages, within = part.stages, (*within, id(part))
        if placement.length:
            if isinstance(placement.length, ValueType):
                name = self._add(stages, within).name
            else:
                name = placement.length
            stages = self._sized(stages, name, member, through, within).stages
        if isinstance(member, ComponentRef):
            bitmap = self._bitmap  # one within the component ends with it
            self._fill(stages, member.component.members, (*through, member), within)
            self._bitmap = bitmap
        else:
            self._add(stages, within)

    def _conditional(
        self, stages: list[Stage], member: Member, through: Through, within: tuple[int, ...]
    ) -> Part:
        placement, location = member.placement, member.location
        if placement.when is not None:
            try:
                test = presence_test(placement.when, lambda n: self._field(n, through, location))
            except Untestable as reason:
                test = ["value", False]
                if reason.args:
                    self._error(f"when: {reason}", location)
            stages.append(part := self._part("when", test, member))
        elif placement.bit is not None:
            stages.append(part := self._part("bit", self._bit(placement.bit, location), member))
            if self._bitmap and self._within[self._bitmap.slot.name] != within:
                text = f"a member with a bit must be sent whenever {self._bitmap.name} sets it"
                self._error(f"{text}, so it cannot be trailing or in a conditional part", location)
        else:
            part = self._part("tag", placement.tag, member)
            self._add_element(part, stages)
        return part

    def _bit(self, bit: int, location: Location) -> int:
        bitmap = self._bitmap
        if bitmap is None:
            self._error("a bit needs a bitmap before it, such as {bitmap: u8}", location)
            return bit
        value, number = type_of(bitmap.slot), bit
        size = 256 ** (value.size or 1) - 1 if bitmap.counted else value.size or 0
        if bit >= 8 * size:
            self._error(f"there is no bit {bit}; {bitmap.name} has 0 to {8 * size - 1}", location)
        elif value.byte_order == "big" and not bitmap.counted:
            number = 8 * (size - 1 - bit // 8) + bit % 8
        if number in bitmap.bits:
            text = f"two members have the bit {bit}; put them in a component that has it"
            self._error(text, location)
        bitmap.bits.append(number)
        return number

    def _add_element(self, part: Part, stages: list[Stage]) -> None:
        last = stages[-1] if stages else None
        last = last.stages[0] if isinstance(last, Sized) and last.stages else last
        if not isinstance(last, Tagged):
            example = "{tagged: {length: u8, tag: u8}, prefix: u16}"
            text = f"members with tags come straight after one such as {example}"
            self._error(text, part.location)
            return
        assert isinstance(last.slot.member, FieldRef)
        assert last.slot.member.tagging
        most = 256 ** (last.slot.member.tagging.tag.size or 1) - 1
        if part.key > most:
            self._error(f"the tag {part.key} is outside 0 to {most}", part.location)
        if any(other.key == part.key for other in last.stages):
            self._error(f"two members have the tag {part.key}", part.location)
        last.stages.append(part)

    def _sized(
        self,
        stages: list[Stage],
        name: str,
        member: Member,
        through: Through,
        within: tuple[int, ...],
    ) -> Sized:
        is_prefix = isinstance(member.placement.length, ValueType)
        found = (name, self._slots[name]) if is_prefix else None
        found = found or self._integer(name, through, member.location, tests=False)
        own_bytes = 0
        if found:
            name, slot = found
            own_bytes = (type_of(slot).size or 0) * member.placement.length_counts_itself
            if name not in self._measures or self._within[name] != within:
                text = f"the length {name} must be sent exactly when what it measures is"
                self._error(f"{text}, and in the same record", member.location)
            elif name in self._lengths or self._measures[name].groups:
                self._error(f"{name} already measures another member", member.location)
            self._lengths.add(name)
        stages.append(sized := Sized(_name_of(member, through), name, own_bytes, []))
        return sized

    def _add(self, stages: list[Stage], within: tuple[int, ...]) -> Slot:
        """Adds the stage of the next slot."""
        slot = next(self._coming)
        member = slot.member
        if isinstance(member, GroupRef):
            stages.append(self._repeat(slot, member, within))
        elif member.role in (Role.BITMAP, Role.BITMAP_SIZE):
            self._bitmap = Bitmap(slot, counted=member.role is Role.BITMAP_SIZE)
            stages.append(self._bitmap)
        elif member.role is Role.TAGGED:
            stages.append(Tagged(slot))
        elif slot.computed:
            if not is_plain_count(member.field.type) or member.value is not None:
                text = f"{slot.name} counts, so it must be a plain integer such as u16"
                self._error(text, member.location)
            self._measures[slot.name] = Measure(slot)
            stages.append(self._measures[slot.name])
        else:
            stages.append(self._take(slot, member))
        self._within[slot.name] = within
        return slot

    def _take(self, slot: Slot, member: FieldRef) -> Take:
        value, location = member.field.type, member.location
        varies = value.exponent or value.is_float or value.size_field
        if varies and member.presence is Presence.CONSTANT:
            self._error(f"{slot.name} cannot be a constant; give it a default", location)
        if value.exponent:
            found = self._field(value.exponent.field, slot.through, location, anywhere=True)
            if found:
                self._add_scaling(slot, *found, -1 + 2 * value.exponent.negated)
        size = self._integer(value.size_field, slot.through, location) if value.size_field else None
        return Take(slot, size[0] if size else value.size_field)

    def _add_scaling(self, slot: Slot, name: str, by: Slot, sign: int) -> None:
        assert isinstance(by.member, FieldRef)
        value, code_set = type_of(by), by.member.field.code_set
        codes: dict[int | str, int] = {
            int(code.value) if value.kind is Kind.INT else code.value: code.scale
            for code in (code_set.codes if code_set else ())
            if code.scale is not None and (value.kind is Kind.TEXT or _is_number(code.value))
        }
        if by.computed or not (codes or (value.kind is Kind.INT and not value.scale)):
            text = f"{name} gives {slot.name} its power of ten, so it must be a plain integer"
            hint = "or have codes such as {A: {name: Tenths, scale: 1}}"
            self._error(f"{text}, {hint}", slot.member.location)
        elif codes and sign < 0:
            text = f"the codes of {name} have scales, so write scale: {name}"
            self._error(text, slot.member.location)
        self.arrangement.scalings.append(Scaling(slot, name, sign, codes or None))

    def _repeat(self, slot: Slot, member: GroupRef, within: tuple[int, ...]) -> Repeat:
        count, location, passes = member.count, member.location, {}
        if isinstance(count, str) and (
            found := self._integer(count, slot.through, location, tests=False)
        ):
            count = found[0]
            if count in self._lengths:
                self._error(f"{count} already measures another member", location)
            elif count in self._measures:
                self._measures[count].groups.append(slot)
                if self._within[count] != within[: len(self._within[count])]:
                    self._error(f"{slot.name} can be sent without its count {count}", location)

        def lend(name: str) -> Slot | None:
            if referent(name, slot.through, self._slots) is None and self._lender(name) is None:
                return None
            found = self._field(name, slot.through, location)
            passes[name] = found[0] if found else name
            return found[1] if found else None

        entry = _Arranger(member.group.members, lend, self._names, self._report).arrangement
        unused = next(self._coming) if member.slots else None
        return Repeat(slot, entry, count, tuple(passes[name] for name in entry.borrowed), unused)

    def _field(
        self,
        name: str,
        through: Through,
        location: Location,
        *,
        anywhere: bool = False,
        tests: bool = True,
    ) -> tuple[str, Slot] | None:
        """The field of that name, and what this record's stages call it. None once reported."""
        slot = referent(name, through, self._slots)
        if slot is None:
            if (slot := self._lender(name)) is None:
                text = f"there is no earlier field {name!r}{suggestion(name, self._names)}"
                self._report.error("dangling-reference", text, location)
                return None
            self.arrangement.borrowed[name] = slot
            return name, slot
        member = slot.member
        if not isinstance(member, FieldRef) or member.role or member.field.type.exponent:
            self._error(f"{name} is not a plain field, so nothing can depend on it", location)
        elif member.presence is Presence.CONSTANT:
            self._error(f"{name} is a constant; write its value in its place", location)
        elif slot.name not in self._within and not anywhere:
            self._error(f"{name} must come before what depends on it", location)
        else:
            self._tested |= {slot.name: location} if tests else {}
            return slot.name, slot
        return None

    def _integer(
        self, name: str, through: Through, location: Location, *, tests: bool = True
    ) -> tuple[str, Slot] | None:
        found = self._field(name, through, location, tests=tests)
        if found and not is_plain_count(type_of(found[1])):
            self._error(f"{name} counts, so it must be a plain integer such as u16", location)
            return None
        return found

    def _check_part(self, part: Part) -> None:
        """A writer sends a part that has no condition if one of its members has a value."""
        if part.kind == "when":
            return
        sure = list(valued(part.stages, always=True))
        if not any(valued(part.stages)):
            text = "a member that can be left out needs a value, to tell a writer to send it"
            self._error(text, part.location)
        elif sure and all(_may_be_null(slot) for slot in sure):
            text = (
                f"{sure[0].name} is None both when it is left out and when it has its `absent` "
                "value, so a message with that value is written back without it"
            )
            self._report.warning("unsupported", text, part.location)


def _may_be_null(slot: Slot) -> bool:
    return isinstance(slot.member, FieldRef) and slot.member.field.type.has_absent


def _is_number(text: str) -> bool:
    return text.isascii() and text.removeprefix("-").isdigit()


def _is_spliced(use: ComponentRef) -> bool:
    return not (use.placement.is_conditional or use.placement.length)


def _spliced(members: tuple[Member, ...], through: Through) -> Iterator[tuple[Member, Through]]:
    """Each member, and after a component that only names a run of members, its own."""
    for member in members:
        yield member, through
        if isinstance(member, ComponentRef) and _is_spliced(member):
            yield from _spliced(member.component.members, (*through, member))


def _name_of(member: Member, through: Through) -> str:
    prefix = "".join(f"{use.instance_name}_" for use in through if use.instance_name)
    return prefix + own_name(member)
