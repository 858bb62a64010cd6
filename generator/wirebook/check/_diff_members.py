"""Compares the members of two messages as the wire has them, with components expanded.

A change is put down to the component or the group that holds it, so one that many messages share
is told once.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

from wirebook.encodings import Addressing, traits_of
from wirebook.spec import Location
from wirebook.spec.internal import (
    Slot,
    describe_extent,
    describe_presence,
    flatten,
    json_paths,
    path_text,
    wire_slots,
)
from wirebook.spec.model import (
    BlockHeader,
    Encoding,
    Field,
    FieldRef,
    GroupRef,
    Member,
    Presence,
    Rule,
)

from ._changes import BOTH, SAFE, SOURCE, WIRE, Breaks, ChangeLog, breaking
from ._diff_blocks import block_length_change, follows_block, header_change, misplacement
from ._diff_values import compare_codes, type_change
from ._matching import Matching, differing, match, same_in_python

_MAY_BE_ABSENT = (Presence.OPTIONAL, Presence.IGNORED, Presence.FORBIDDEN)
_TOLD_ELSEWHERE = (
    "name", "id", "scenario", "subset_of", "deprecated", "type_name", "type", "code_set", "union",
)  # fmt: skip


class MemberComparer:
    def __init__(self, old: Encoding, new: Encoding, log: ChangeLog) -> None:
        self._encodings = old, new
        self._traits = traits_of(new.kind)
        self._by_tag = self._traits.addressing is Addressing.TAG
        self._log = log
        self._compared: set[tuple[int, int]] = set()

    def compare(
        self,
        old: tuple[Member, ...],
        new: tuple[Member, ...],
        owner: str,
        location: Location,
        *,
        entry: bool = False,
        keyed: bool = False,
        in_array: bool = False,
        dimensions: BlockHeader | None = None,
    ) -> list[tuple[Slot, Slot]]:
        """Logs the changes, and returns the slots that correspond."""
        traits = self._traits
        before, after = map(wire_slots if traits.fixed_layout else flatten, (old, new))
        in_row = traits.addressing is Addressing.COLUMN and not entry
        by_header = in_row and self._encodings[1].dialect.header
        positional = in_array or (traits.positional and not keyed and not by_header)
        found = self._match(before, after)
        common = _components(before) & _components(after)

        def holder(slot: Slot) -> str:
            names = (use.component.name for use in reversed(slot.through))
            return next((name for name in names if name in common), owner)

        was, now = (encoding.schema for encoding in self._encodings)
        for slot in found.removed:
            takes_no_bytes = was and slot.presence is Presence.CONSTANT
            breaks = SOURCE if slot.presence is Presence.FORBIDDEN or takes_no_bytes else BOTH
            item = [self._label(slot)]
            self._log.add("field-removed", holder(slot), "fields removed:", breaks, location, item)
        trailing = after[len(after) - len(found.added) :] == tuple(found.added)
        first_starts_entry = entry and traits.first_member_starts_entry
        for slot in found.added:
            if was and now:
                later = [each for each in after[after.index(slot) :] if each not in found.added]
                fault = misplacement(slot, later, was, dimensions or now.header, entry=entry)
                self._added_to_block(slot, owner, fault)
                continue
            may_grow = (
                trailing and not found.removed and traits.carries_unknown_parts and not in_row
            )
            is_apart = slot.conditional and all(
                use.placement.when is None for use in (*slot.through, slot.member)
            )  # a bit or a tag that older data lacks
            shifts = positional and not (may_grow or is_apart or (trailing and slot.trailing))
            self._added(slot, holder(slot), shifts or (first_starts_entry and slot is after[0]))
        if was and now:  # offsets place the others
            kept = [pair[0] for pair in found.pairs if follows_block(pair[0])]
            found = replace(found, reordered=kept != sorted(kept, key=before.index))
        if found.reordered:
            breaks = breaking(wire=positional or first_starts_entry)
            self._log.add(
                "fields-reordered", "Order of fields", "changed in", breaks, location, [owner]
            )
        for old_slot, new_slot in found.pairs:
            self._slot(old_slot, new_slot, holder(new_slot), positional or by_header)
        return [pair for pair in found.pairs if not (pair[0].computed or pair[1].computed)]

    def _match(self, before: Sequence[Slot], after: Sequence[Slot]) -> Matching[Slot]:
        places = {id(slot): at for slots in (before, after) for at, slot in enumerate(slots)}

        def place_and_type(slot: Slot) -> Hashable:
            if self._traits.uses_tags:
                return None
            member = slot.member
            place = member.offset if self._traits.has_blocks else places[id(slot)]
            return place, member.field.type if isinstance(member, FieldRef) else None

        def name(slot: Slot) -> Hashable:
            return isinstance(slot.member, GroupRef), slot.name

        def tag(slot: Slot) -> Hashable:
            return _tag(slot) and (isinstance(slot.member, GroupRef), _tag(slot))

        if self._by_tag:
            return match(before, after, lambda slot: (name(slot), tag(slot)), tag, name)
        return match(before, after, name, tag, place_and_type)

    def _label(self, slot: Slot) -> str:
        tagged = self._traits.uses_tags and _tag(slot)
        label = f"{slot.name} ({_tag(slot)})" if tagged else slot.name
        if not isinstance(slot.member, GroupRef):
            return label
        return f"{label} with [{', '.join(map(self._label, flatten(slot.member.group.members)))}]"

    def _added(self, slot: Slot, holder: str, shifts: bool) -> None:
        member = slot.member
        needed = slot.presence not in _MAY_BE_ABSENT and not slot.omissible
        has_default = isinstance(member, FieldRef) and member.value is not None
        breaks = breaking(wire=shifts or needed, source=needed and not has_default)
        what = f"{slot.presence} fields added:"
        self._log.add("field-added", holder, what, breaks, member.location, [self._label(slot)])

    def _added_to_block(self, slot: Slot, holder: str, fault: str | None) -> None:
        member = slot.member
        needed = slot.presence is Presence.REQUIRED
        what = f"{slot.presence} fields added{f' {fault}' if fault else ''}:"
        breaks = breaking(wire=fault, source=needed and isinstance(member, FieldRef))
        self._log.add("field-added", holder, what, breaks, member.location, [self._label(slot)])

    def _slot(self, old: Slot, new: Slot, holder: str, nameless: bool) -> None:
        """`nameless` says that the wire does not go by the member's name."""
        log, location = self._log, new.member.location
        has_path = any(use.at for slot in (old, new) for use in (*slot.through, slot.member))
        if old.name != new.name:
            breaks = breaking(
                wire=not (nameless or has_path)
                and not self._by_tag
                and not self._named_by_counter(new),
                source=not same_in_python(old.name, new.name),
            )
            log.add(
                "field-renamed", old.name, f"renamed to {new.name}, in", breaks, location, [holder]
            )
        if old.presence is not new.presence:
            what = f"{old.presence} fields are now {new.presence}:"
            breaks = _presence_breaks(old.presence, new.presence)
            log.add("presence-changed", holder, what, breaks, location, [new.name])
        elif old.member.presence is not new.member.presence:
            what = f"within their component, {old.member.presence} fields are now "
            breaks = breaking(wire=new.member.presence is not Presence.OPTIONAL)
            what += f"{new.member.presence}:"
            log.add("presence-changed", holder, what, breaks, location, [new.name])
        if _is_deprecated(new) and not _is_deprecated(old):
            log.add("deprecated", holder, "fields deprecated:", SAFE, location, [new.name])
        self._rules(old, new, holder)
        if has_path and (was := json_paths(old)) != (now := json_paths(new)):
            places = [" or ".join(map(path_text, paths)) for paths in (was, now)]
            what = f"was at {places[0]}, is now at {places[1]}, in"
            breaks = breaking(wire=not set(was) <= set(now))
            log.add("field-changed", new.name, what, breaks, location, [holder])
        if self._traits.fixed_layout and (before := _placing(old)) != (after := _placing(new)):
            what = f"was placed by [{before}], and now by [{after}], in"
            breaks = breaking(wire=True, source=old.computed != new.computed)
            log.add("field-changed", new.name, what, breaks, location, [holder])
        if self._traits.has_blocks and old.member.offset != new.member.offset:
            what = f"was at offset {old.member.offset}, is now at {new.member.offset}, in"
            log.add("field-changed", new.name, what, WIRE, location, [holder])
        if isinstance(old.member, FieldRef) and isinstance(new.member, FieldRef):
            self.field(old.member.field, new.member.field, new.name, holder)
            if old.member.starts != new.member.starts:
                what = f"started with {old.member.starts!r}, and now {new.member.starts!r}, in"
                log.add("field-changed", new.name, what, WIRE, location, [holder])
            if (
                old.member.value != new.member.value
                and new.name != self._encodings[1].discriminator
            ):
                constant = new.presence is Presence.CONSTANT
                what = f"{'constant' if constant else 'default'} was {old.member.value or 'none'}"
                what += f", is now {new.member.value or 'none'}, in"
                breaks = WIRE if constant else SAFE if old.member.value is None else SOURCE
                log.add("value-changed", new.name, what, breaks, location, [holder])
        elif isinstance(old.member, GroupRef) and isinstance(new.member, GroupRef):
            self._group(old.member, new.member, new.name, holder)

    def _named_by_counter(self, slot: Slot) -> bool:
        return self._traits.groups_named_by_counter and isinstance(slot.member, GroupRef)

    def _rules(self, old: Slot, new: Slot, holder: str) -> None:
        before, after = _rules_of(old), _rules_of(new)
        for rules, others, rule_name, verb in (
            (after, before, "rule-added", "added"),
            (before, after, "rule-removed", "removed"),
        ):
            for essence, rule in rules.items():
                if essence not in others:
                    what = f"rule {verb}: {rule.presence or 'limited'} when {rule.text}, in"
                    breaks = breaking(wire=verb == "added" and not rule.unenforced)
                    self._log.add(rule_name, new.name, what, breaks, new.member.location, [holder])

    def field(self, old: Field, new: Field, name: str, holder: str) -> None:
        def note(rule: str, what: str, breaks: Breaks) -> None:
            self._log.add(rule, name, f"{what}, in", breaks, new.location, [holder])

        if old.type != new.type and (change := type_change(old.type, new.type, self._encodings)):
            note("type-changed", *change)
        if self._traits.has_spellings or old.type.spelling.quoted != new.type.spelling.quoted:
            for attribute, was, now in differing(old.type.spelling, new.type.spelling):
                widened = attribute == "exponents" or (attribute == "absent" and {*was} <= {*now})
                what = f"its spelling of {attribute} was {was!r}, is now {now!r}"
                note("field-changed", what, breaking(wire=not widened))
        if old.id != new.id and (self._by_tag or None not in (old.id, new.id)):
            breaks = breaking(wire=self._by_tag)
            note("tag-changed", f"tag was {old.id}, is now {new.id}", breaks)
        if old.code_set and new.code_set:
            if _stem(old.code_set.name) != _stem(new.code_set.name):
                what = f"takes its codes from {new.code_set.name}, not {old.code_set.name}"
                note("code-set-changed", what, SOURCE)
            if self._is_new(old.code_set, new.code_set):
                compare_codes(old.code_set, new.code_set, self._log)
        elif new.code_set and new.code_set.codes:
            breaks = breaking(wire=not new.code_set.open)
            note("code-set-changed", f"now takes the codes of {new.code_set.name}", breaks)
        elif old.code_set and old.code_set.codes:
            note("code-set-changed", f"no longer has the codes of {old.code_set.name}", SOURCE)
        unions = [field.union.name if field.union else "nothing" for field in (old, new)]
        if (old.union and old.union.type) != (new.union and new.union.type):
            what = f"beside its codes it allowed {unions[0]}, and now {unions[1]}"
            note("code-set-changed", what, breaking(wire=old.union))
        for attribute, before, after in differing(old, new, *_TOLD_ELSEWHERE):
            what = f"{attribute.replace('_', ' ')} was {before}, is now {after}"
            note("field-changed", what, SAFE if attribute == "secret" else WIRE)

    def _is_new(self, old: object, new: object) -> bool:
        known = (id(old), id(new)) in self._compared
        self._compared.add((id(old), id(new)))
        return not known

    def _group(self, old: GroupRef, new: GroupRef, name: str, holder: str) -> None:
        def note(what: str, breaks: Breaks) -> None:
            self._log.add("group-changed", name, f"{what}, in", breaks, new.location, [holder])

        if (old.min_entries, old.max_entries) != (new.min_entries, new.max_entries):
            spans = [
                (use.min_entries or 0, float("inf") if use.max_entries is None else use.max_entries)
                for use in (old, new)
            ]
            narrower = spans[1][0] > spans[0][0] or spans[1][1] < spans[0][1]
            before, after = (f"{low} to {high}".replace("to inf", "or more") for low, high in spans)
            note(f"had {before} entries, now has {after}", breaking(wire=narrower))
        if old.count != new.count and not self._traits.fixed_layout:
            before, after = (str(use.count or "any number of") for use in (old, new))
            note(f"had {before} entries, now has {after}", breaking(wire=new.count))
        if not self._is_new(old.group, new.group):
            return
        if old.group.block_length != new.group.block_length:
            note(*block_length_change(old.group.block_length, new.group.block_length))
        if old.group.dimensions != new.group.dimensions:
            note(f"its header {header_change(old.group.dimensions, new.group.dimensions)}", WIRE)
        elif old.group.counter and new.group.counter:
            self.field(old.group.counter, new.group.counter, new.group.counter.name, name)
        elif old.group.counter or new.group.counter:
            what = "now has a counter" if new.group.counter else "no longer has a counter"
            is_sent = self._traits.groups_named_by_counter or not self._traits.has_lists
            note(what, breaking(wire=is_sent))
        if old.group.name != new.group.name and name not in (old.group.name, new.group.name):
            note(f"its entries were {old.group.name}, and are now {new.group.name}", SOURCE)
        options = self._traits.group_options
        changed = {each for each in options if getattr(old.group, each) != getattr(new.group, each)}
        if "keyed" in changed:
            note(f"its entries are now {'maps' if new.group.keyed else 'arrays'}", WIRE)
        if "positional" in changed:
            note(f"its entries are now {'arrays' if new.group.positional else 'objects'}", WIRE)
        if changed - {"keyed", "positional"}:
            note("its entries are written another way", WIRE)
        if old.group.which != new.group.which:
            note(f"now needs {new.group.which or 'no choice'}", breaking(wire=new.group.which))
        group = new.group
        self.compare(
            old.group.members,
            group.members,
            group.name,
            group.location,
            entry=True,
            keyed=group.keyed and "keyed" in options,
            in_array=group.positional and "positional" in options,
            dimensions=group.dimensions,
        )


def _tag(slot: Slot) -> int | None:
    if isinstance(slot.member, GroupRef) and slot.member.group.dimensions:
        return slot.member.group.id
    field = slot.member.field if isinstance(slot.member, FieldRef) else slot.member.group.counter
    return field.id if field else None


def _placing(slot: Slot) -> str:
    """What decides whether it is on the wire, and where it ends."""
    uses = (*slot.through, slot.member)
    notes = (describe_presence(use.placement) + describe_extent(use) for use in uses)
    return ", ".join(note for each in notes for note in each)


def _stem(code_set: str) -> str:
    return code_set.removesuffix("CodeSet")


def _components(slots: Sequence[Slot]) -> set[str]:
    return {use.component.name for slot in slots for use in slot.through}


def _is_deprecated(slot: Slot) -> bool:
    target = slot.member.field if isinstance(slot.member, FieldRef) else slot.member.group
    return slot.member.deprecated or target.deprecated


def _rules_of(slot: Slot) -> dict[Rule, Rule]:
    """By what they demand, whatever they are called and however they are spelt."""
    rules = (rule for use in (*slot.through, slot.member) for rule in use.rules)
    return {replace(rule, name="", text="" if rule.when else rule.text): rule for rule in rules}


def _presence_breaks(old: Presence, new: Presence) -> Breaks:
    stricter = new in (Presence.CONSTANT, Presence.FORBIDDEN) or (
        new is Presence.REQUIRED and old in _MAY_BE_ABSENT
    )
    return breaking(wire=stricter, source=old is not Presence.FORBIDDEN or stricter)
