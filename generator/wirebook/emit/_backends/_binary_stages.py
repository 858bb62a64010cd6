"""A binary record's stages, as the layout has them. Fields go by their names in the spec."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wirebook.runtime.core.layout import Json
from wirebook.spec.internal import fixed_size, stages
from wirebook.spec.model import FieldRef, ValueType


def record_stages(arrangement: stages.Arrangement, order: str) -> Json:
    """The record's own keys. A plain one has none."""
    if arrangement.is_plain:
        return {}
    scalings = [
        {"field": each.slot.name, "by": each.by}
        | ({"codes": [*map(list, each.codes.items())]} if each.codes else {"sign": each.sign})
        for each in arrangement.scalings
    ]
    listed = _listed(arrangement.stages, order, ())
    return _stated(borrows=list(arrangement.borrowed), stages=listed, scalings=scalings)


def integer(value: ValueType, order: str) -> list[object]:
    """Its size, its byte order, and True if it is signed."""
    return [value.size, value.byte_order or order, *[True] * value.signed]


def elements(stage: stages.Tagged, order: str, *, keeps_empty: bool) -> Json:
    """The arguments of the runtime's `Elements`."""
    assert isinstance(stage.slot.member, FieldRef)
    tagging = stage.slot.member.tagging
    assert tagging
    overhead = 0 if tagging.tag_first else tagging.tag.size
    if tagging.length_counts_itself:
        overhead = (tagging.tag.size or 0) + (tagging.length.size or 0)
    return {"known": [part.key for part in stage.stages]} | _stated(
        tag=integer(tagging.tag, order),
        length=integer(tagging.length, order),
        tag_first=tagging.tag_first,
        overhead=overhead,
        count=tagging.count and integer(tagging.count, order),
        keeps_empty=keeps_empty,
    )


def witnesses(record: Sequence[stages.Stage]) -> Iterator[str]:
    """The bitmaps and tagged elements that, when empty, alone show that their part is there."""
    for part in stages.walk(record):
        if isinstance(part, stages.Part) and part.kind != "when":
            sure = list(stages.valued(part.stages, always=True))
            if all(isinstance(slot.member, FieldRef) and slot.member.role for slot in sure):
                yield from (slot.name for slot in sure)


def _stated(**keys: object) -> Json:
    return {key: value for key, value in keys.items() if value}


def _listed(own: Sequence[stages.Stage], order: str, shown: Sequence[str]) -> list[object]:
    shown = [*shown, *witnesses(own)]
    return [_stage(stage, order, shown) for stage in own]


def _stage(stage: stages.Stage, order: str, shown: Sequence[str]) -> object:
    match stage:
        case stages.Take(slot, size):
            return {"take": slot.name, "size": size} if size else slot.name
        case stages.Repeat(slot, _, count, passes, unused):
            keys = _stated(
                count=count,
                passes=list(passes),
                slots=stage.member.slots,
                unused=unused and unused.name,
                entry_size=unused and fixed_size(stage.member.group.members),
            )
            return {"take": slot.name} | keys if keys else slot.name
        case stages.Measure(slot, groups):
            form = integer(stages.type_of(slot), order)
            return _stated(measure=slot.name, integer=form, groups=[each.name for each in groups])
        case stages.Bitmap(slot, counted, bits):
            value = stages.type_of(slot)
            if counted:
                form = integer(value, order)
                keys = _stated(count=slot.name, integer=form, keeps_empty=slot.name in shown)
            else:
                keys = _stated(size=value.size, reversed=value.byte_order == "big")
            return {"bitmap": stage.name, **keys, "bits": bits}
        case stages.Sized(name, length, own_bytes):
            keys = _stated(sized=name, length=length, own_bytes=own_bytes)
        case stages.Tagged(slot):
            keys = {"tagged": slot.name}
        case stages.Part("bit", bit, bitmap=bitmap):
            keys = {"bit": bit, "of": bitmap and bitmap.name}
        case stages.Part(kind, key):
            keys = {kind: True if kind == "trailing" else key}
    return keys | {"stages": _listed(stage.stages, order, shown)}
