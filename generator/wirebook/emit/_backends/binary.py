"""Binary: each record has a generated reader and writer, and stages in the layout if need be."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar

from wirebook.runtime.core.layout import Json
from wirebook.spec.internal import arrange, stages
from wirebook.spec.model import Kind

from .._backend import Backend
from .._plan import Attribute, Plan, RecordPlan
from ._binary_packing import Packing
from ._binary_runs import Constants
from ._binary_stages import elements, record_stages, witnesses


def _type_place(plan: Plan) -> tuple[int, int]:
    """The discriminator's offset and size, which the loader has found the same everywhere."""
    typed = (record for record in plan.messages if record.message.type is not None)
    offset = 0
    if plan.encoding.discriminator and (record := next(typed, None)):
        for attribute in record.attributes:
            size = attribute.type.size or 1
            if attribute.slot.name == plan.encoding.discriminator:
                return offset, size
            offset += size
    return 0, 0


def arranged(
    record: RecordPlan, arrangement: stages.Arrangement
) -> Iterator[tuple[RecordPlan, stages.Arrangement]]:
    """The record, and the entries within it."""
    yield record, arrangement
    entries = {attribute.slot.name: attribute.entry for attribute in record.attributes}
    for stage in stages.walk(arrangement.stages):
        if isinstance(stage, stages.Repeat) and (entry := entries[stage.slot.name]):
            yield from arranged(entry, stage.entry)


class Module:
    """The readers and writers of one generated file."""

    def __init__(self, backend: Binary, records: list[RecordPlan]) -> None:
        self.constants = Constants()
        self.packings = {
            record: Packing(
                record,
                backend.arrangements[record],
                backend.order_of(record),
                self.constants,
                backend.plan.encoding.discriminator,
                has_extra=backend.extra(record) is not None,
            )
            for record in records
        }
        self.has_dependents = any(packing.has_dependents for packing in self.packings.values())


class Binary(Backend):
    folders: ClassVar[tuple[str, ...]] = ("binary",)
    runtime: ClassVar[tuple[str, ...]] = ("binary",)

    @cached_property
    def arrangements(self) -> dict[RecordPlan, stages.Arrangement]:
        messages = (record for record in self.plan.records if record.use != "entry")
        return dict(
            pair for each in messages for pair in arranged(each, arrange(each.source.members))
        )

    def order_of(self, record: RecordPlan) -> str:
        plan = self.plan
        own = (each.byte_order for each in plan.spec.framings if record in plan.sessions[each.name])
        return next(own, plan.encoding.byte_order)

    def extra(self, record: RecordPlan) -> str | None:
        return "bytes" if self.plan.encoding.keeps_surplus and record.use == "message" else None

    def variables(self) -> dict[str, object]:
        return {
            "venue_module": Module(self, self.plan.venue_records),
            "framing_module": Module(self, self.plan.framing_records),
        }

    def encoding_keys(self) -> Json:
        offset, size = _type_place(self.plan)
        is_integer = any(
            attribute.type.kind is Kind.INT and not attribute.type.digits
            for record in self.plan.messages
            for attribute in record.attributes
            if attribute.slot.name == self.plan.encoding.discriminator
        )
        return {"type_offset": offset, "type_size": size, "type_is_integer": is_integer}

    def record_keys(self, record: RecordPlan) -> Json:
        return record_stages(self.arrangements[record], self.order_of(record))

    def field_keys(self, record: RecordPlan, attribute: Attribute) -> Json:
        own = self.arrangements[record].stages if attribute.slot.omissible else ()
        for stage in stages.walk(own):
            if isinstance(stage, stages.Tagged) and stage.slot.name == attribute.slot.name:
                keeps_empty = stage.slot.name in witnesses(own)
                return {"elements": elements(stage, self.order_of(record), keeps_empty=keeps_empty)}
        return {}


BACKEND = Binary
