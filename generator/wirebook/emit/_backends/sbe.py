"""SBE: each record has a generated reader. The runtime writes from the layout."""

from __future__ import annotations

from functools import cached_property

from wirebook.runtime.core.layout import Json
from wirebook.spec.internal import all_members, arrange, stages
from wirebook.spec.model import BlockHeader, GroupRef, Presence, Schema

from .._declarations import Classes
from .._plan import Attribute, RecordPlan
from ._sbe_readers import Readers
from .binary import Binary, Module, arranged


def _header(header: BlockHeader) -> Json:
    return {"size": header.size} | {
        number.name: [number.offset, number.size] if number.constant is None else number.constant
        for number in header.numbers
    }


class _Classes(Classes):
    def declaration(self, attribute: Attribute) -> str:
        """A required enum may be null on the wire, but a constructor must be told so."""
        declared = super().declaration(attribute)
        is_required = attribute.slot.presence is Presence.REQUIRED
        return declared.removesuffix(" = None") if is_required else declared


class Sbe(Binary):
    """It leaves a framing's own messages to the binary encoding."""

    folders = ("sbe", "binary")
    runtime = ("binary", "sbe")

    @cached_property
    def schema(self) -> Schema:
        assert self.plan.encoding.schema is not None
        return self.plan.encoding.schema

    @cached_property
    def arrangements(self) -> dict[RecordPlan, stages.Arrangement]:
        own = (record for record in self.plan.records if record.use == "session")
        return dict(pair for each in own for pair in arranged(each, arrange(each.source.members)))

    def classes(self) -> Classes:
        return _Classes(self.plan, self.extra)

    def variables(self) -> dict[str, object]:
        return {
            "readers": Readers(self.plan, self.schema),
            "constants": {
                record.class_name: [each for each in record.attributes if each.constant]
                for record in self.plan.records
            },
            "framing_module": Module(self, self.plan.framing_records),
        }

    def encoding_keys(self) -> Json:
        template = self.schema.header.get("templateId")
        assert template is not None
        keys = {
            "type_offset": template.offset,
            "type_size": template.size,
            "type_is_integer": True,
            "schema_id": self.schema.id,
            "schema_version": self.schema.version,
            "header": _header(self.schema.header),
        }
        return keys | self._unknown_parts()

    def _unknown_parts(self) -> Json:
        """How the groups and the data of a later version start, if all the known ones agree."""
        dimensions, widths = set(), set()
        for member in all_members(self.plan.spec.messages):
            if isinstance(member, GroupRef):
                dimensions.add(member.group.dimensions)
            elif (field := getattr(member, "field", None)) and field.type.prefix:
                widths.add(field.type.prefix.size)
        headers = [header for header in dimensions if header]
        keys: Json = {"dimension": _header(headers[0])} if len(headers) == 1 else {}
        return keys | ({"data_length": widths.pop()} if len(widths) == 1 else {})

    def record_keys(self, record: RecordPlan) -> Json:
        if record in self.arrangements:
            return super().record_keys(record)
        return {"block_length": record.source.block_length}

    def field_keys(self, record: RecordPlan, attribute: Attribute) -> Json:
        if record in self.arrangements:
            return super().field_keys(record, attribute)
        member = attribute.slot.member
        dimensions = member.group.dimensions if isinstance(member, GroupRef) else None
        return {"dimension": _header(dimensions)} if dimensions else {}

    def member_keys(self, record: RecordPlan, attribute: Attribute) -> Json:
        member = attribute.slot.member
        keys = {} if member.offset is None else {"offset": member.offset}
        return keys | ({"since": member.placement.since} if member.placement.since else {})


BACKEND = Sbe
