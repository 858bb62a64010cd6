"""JSON Lines: an object or an array per line. The layout gains paths, and a line's prefixes."""

from wirebook.runtime.core.layout import Json
from wirebook.spec.internal import json_paths, prefix_forms
from wirebook.spec.model import FieldRef, Group

from .._backend import Backend
from .._plan import Attribute, RecordPlan


class JsonLines(Backend):
    folders = ("jsonl",)
    runtime = ("text", "jsonl")

    def extra(self, record: RecordPlan) -> str:
        return "dict[str, object]"

    def encoding_keys(self) -> Json:
        encoding = self.plan.encoding
        type_paths = (
            path
            for record in self.plan.messages
            for attribute in record.attributes
            if attribute.slot.name == encoding.discriminator and record.message.type is not None
            for path in json_paths(attribute.slot)
        )
        stated = {
            "type_paths": [list(path) for path in dict.fromkeys(type_paths)],
            "by_keys": encoding.by_keys,
            "prefix_fields": list(encoding.prefix_fields),
            "prefixes": [
                {"lead": form.lead, "values": [value._asdict() for value in form.values]}
                for form in prefix_forms(self.plan.spec)
            ],
        }
        return {"nests": self._nests()} | {key: value for key, value in stated.items() if value}

    def record_keys(self, record: RecordPlan) -> Json:
        if record.use != "message":
            return {}
        stated = {"starts": record.message.starts, "partial": record.message.partial}
        return {key: value for key, value in stated.items() if value}

    def member_keys(self, record: RecordPlan, attribute: Attribute) -> Json:
        slot, source = attribute.slot, record.source
        is_positional = isinstance(source, Group) and source.positional
        paths = json_paths(slot, record.attributes.index(attribute) if is_positional else None)
        if record.use == "message" and slot.name in self.plan.encoding.prefix_fields:
            paths = []
        keys: Json = {} if paths == [(slot.name,)] else {"at": [list(path) for path in paths]}
        if isinstance(slot.member, FieldRef) and (
            slot.member.starts or slot.member.field.type.spelling.quoted
        ):
            keys["starts"] = slot.member.starts
        return keys

    def _nests(self) -> dict[str, str]:
        """The keys under which a component's members may be nested, and their names' prefix."""
        nests = {component.name: "" for component in self.plan.spec.components}
        slots = [attribute.slot for record in self.plan.records for attribute in record.attributes]
        for slot in slots:
            names = filter(None, (use.instance_name for use in slot.through))
            nests |= {name: f"{name}_" for name in names}
        for slot in slots:  # a spec that says where something lies is taken at its word
            placed = [use for use in slot.through if use.at]
            if placed or slot.member.at:
                taken = {path[0] for path in json_paths(slot)}
                taken |= {use.instance_name or use.component.name for use in placed}
                nests = {key: prefix for key, prefix in nests.items() if key not in taken}
        return nests


BACKEND = JsonLines
