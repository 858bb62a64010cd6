"""What the FIX encodings share. Their keys in the layout are listed in docs/layout-table.md."""

from __future__ import annotations

from dataclasses import asdict
from typing import ClassVar

from wirebook.runtime.core.layout import Json
from wirebook.spec.internal import with_standard_overlays
from wirebook.spec.model import Presence, Spec

from .._backend import Backend
from .._plan import Attribute, RecordPlan
from ._fix_classes import FixClasses, is_optional
from ._fix_spec import MSG_TYPE, adapt, is_framed, section_of, type_field

_SECTIONS = ("header", None, "trailer")
# RawData and the passwords. A log may have them even if its dictionary does not.
_SECRET_TAGS = {96, 554, 925, 1402, 1404}


class Fix(Backend):
    generates_validators = False
    is_delimited: ClassVar[bool]  # values lie between delimiters, which they cannot hold
    kept_tags: ClassVar[str]  # the annotation of `extra`

    def __init__(self, spec: Spec) -> None:
        super().__init__(adapt(with_standard_overlays(spec) if is_framed(spec) else spec))
        self.findings = self.plan.spec.findings
        self._framed = is_framed(self.plan.spec)

    def extra(self, record: RecordPlan) -> str:
        return self.kept_tags

    def classes(self) -> FixClasses:
        return FixClasses(self.plan)

    def variables(self) -> dict[str, object]:
        return {"is_optional": is_optional, "framed": self._framed}

    def encoding_keys(self) -> Json:
        spec, records = self.plan.spec, self.plan.records
        used = [a for record in records for a in record.attributes if not a.entry]
        groups = [record.source for record in records if record.use == "entry"]
        counters = list(filter(None, (getattr(group, "counter", None) for group in groups)))
        names = {field.id: field.name for field in reversed(spec.fields)}
        for tag, name in [(a.field.id, a.slot.name) for a in used] + [
            (c.id, c.name) for c in counters
        ]:
            names.setdefault(tag, name)
        pairs = {(field.length_id, field.id) for field in (*spec.fields, *(a.field for a in used))}
        secrets = {field.id for field in spec.fields if field.secret and field.id}
        teller = type_field(spec)
        return {
            "reject_reasons": True,
            "delimited": self.is_delimited,
            "framed": self._framed,
            "begin_string": spec.version or None,
            "type_tag": MSG_TYPE if self._framed else teller and teller.id,
            "data": sorted([length, data] for length, data in pairs if length and data),
            "secret_tags": sorted(secrets | (_SECRET_TAGS if self._framed else set())),
            "conversation": _conversation(spec),
            "tags": {str(tag): names[tag] for tag in sorted(filter(None, names))},
        }

    def member_keys(self, record: RecordPlan, attribute: Attribute) -> Json:
        keys: Json = {}
        through = attribute.slot.through
        if self._framed and record.use == "message":
            opens = attribute in record.attributes[:2]  # BeginString and MsgType
            if section := _SECTIONS[0 if opens else section_of(through[0]) if through else 1]:
                keys["section"] = section
        if attribute.constant and (companions := _companions(record, attribute)):
            keys["companions"] = companions
        return keys


def _conversation(spec: Spec) -> Json | None:
    if spec.conversation is None:
        return None
    keys = asdict(spec.conversation)
    del keys["location"]
    version = keys.pop("versions").get(spec.name)
    return {**keys, "reports": list(keys["reports"].items()), "version": version}


def _companions(record: RecordPlan, constant: Attribute) -> list[str]:
    """For a constant of an optional component: the attributes without which it is not written."""
    optional = [use for use in constant.slot.through if use.presence is not Presence.REQUIRED]
    return [
        other.name
        for other in record.stored
        if optional and any(use is optional[-1] for use in other.slot.through)
    ]
