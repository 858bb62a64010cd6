"""A binary record's steps, as the layout has them. Fields go by their names in the spec."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wirebook.runtime.core.layout import Json
from wirebook.spec.internal import fixed_size, steps
from wirebook.spec.model import FieldRef, ValueType


def record_steps(arrangement: steps.Arrangement, order: str) -> Json:
    """The record's own keys. A plain one has none."""
    if arrangement.is_plain:
        return {}
    scalings = [
        {"field": each.slot.name, "by": each.by}
        | ({"codes": [*map(list, each.codes.items())]} if each.codes else {"sign": each.sign})
        for each in arrangement.scalings
    ]
    listed = _listed(arrangement.steps, order, ())
    return _stated(borrows=list(arrangement.borrowed), steps=listed, scalings=scalings)


def integer(value: ValueType, order: str) -> list[object]:
    """Its size, its byte order, and True if it is signed."""
    return [value.size, value.byte_order or order, *[True] * value.signed]


def elements(step: steps.Tagged, order: str, *, keeps_empty: bool) -> Json:
    """The arguments of the runtime's `Elements`."""
    assert isinstance(step.slot.member, FieldRef)
    tagging = step.slot.member.tagging
    assert tagging
    overhead = 0 if tagging.tag_first else tagging.tag.size
    if tagging.length_counts_itself:
        overhead = (tagging.tag.size or 0) + (tagging.length.size or 0)
    return {"known": [part.key for part in step.steps]} | _stated(
        tag=integer(tagging.tag, order),
        length=integer(tagging.length, order),
        tag_first=tagging.tag_first,
        overhead=overhead,
        count=tagging.count and integer(tagging.count, order),
        keeps_empty=keeps_empty,
    )


def witnesses(record: Sequence[steps.Step]) -> Iterator[str]:
    """The bitmaps and tagged elements that, when empty, alone show that their part is there."""
    for part in steps.walk(record):
        if isinstance(part, steps.Part) and part.kind != "when":
            sure = list(steps.valued(part.steps, always=True))
            if all(isinstance(slot.member, FieldRef) and slot.member.role for slot in sure):
                yield from (slot.name for slot in sure)


def _stated(**keys: object) -> Json:
    return {key: value for key, value in keys.items() if value}


def _listed(own: Sequence[steps.Step], order: str, shown: Sequence[str]) -> list[object]:
    shown = [*shown, *witnesses(own)]
    return [_step(step, order, shown) for step in own]


def _step(step: steps.Step, order: str, shown: Sequence[str]) -> object:
    match step:
        case steps.Take(slot, size):
            return {"take": slot.name, "size": size} if size else slot.name
        case steps.Repeat(slot, _, count, passes, unused):
            keys = _stated(
                count=count,
                passes=list(passes),
                slots=step.member.slots,
                unused=unused and unused.name,
                entry_size=unused and fixed_size(step.member.group.members),
            )
            return {"take": slot.name} | keys if keys else slot.name
        case steps.Measure(slot, groups):
            form = integer(steps.type_of(slot), order)
            return _stated(measure=slot.name, integer=form, groups=[each.name for each in groups])
        case steps.Bitmap(slot, counted, bits):
            value = steps.type_of(slot)
            if counted:
                form = integer(value, order)
                keys = _stated(count=slot.name, integer=form, keeps_empty=slot.name in shown)
            else:
                keys = _stated(size=value.size, reversed=value.byte_order == "big")
            return {"bitmap": step.name, **keys, "bits": bits}
        case steps.Sized(name, length, own_bytes):
            keys = _stated(sized=name, length=length, own_bytes=own_bytes)
        case steps.Tagged(slot):
            keys = {"tagged": slot.name}
        case steps.Part("bit", bit, bitmap=bitmap):
            keys = {"bit": bit, "of": bitmap and bitmap.name}
        case steps.Part(kind, key):
            keys = {kind: True if kind == "trailing" else key}
    return keys | {"steps": _listed(step.steps, order, shown)}
