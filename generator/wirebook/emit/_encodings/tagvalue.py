"""FIX tag=value. What it adds to the layout table is listed in docs/layout-table.md."""

from __future__ import annotations

from collections.abc import Iterator

from wirebook.spec.model import Presence

from .._plan import Plan, RecordPlan
from .._table import Json, TableBuilder
from . import Backend
from ._fix_classes import Classes, is_optional
from ._fix_spec import adapt, is_framed, section_of, type_field


def context(plan: Plan, builder: TableBuilder) -> dict[str, object]:
    """Serves FIX JSON too."""
    spec, table = plan.spec, builder.table
    builder.findings.update(dict.fromkeys(spec.findings))
    fields: list[Json] = table["fields"]
    names = {field.id: field.name for field in reversed(spec.fields)}
    pairs = {(field.length_id, field.id) for field in spec.fields}
    for field in fields:
        if field["kind"] == "group":
            field["id"] = fields[field["counter"]]["id"]
        else:
            names.setdefault(field["id"], field["name"])
            pairs.add((field.get("length_id"), field["id"]))
    teller, framed = type_field(spec), is_framed(spec)
    table["encoding"] |= {
        "reject_reasons": True,
        "framed": framed,
        "begin_string": spec.version or None,
        "type_tag": 35 if framed else teller and teller.id,
        "data": sorted([length, data] for length, data in pairs if length and data),
        "tags": {str(tag): names[tag] for tag in sorted(filter(None, names))},
    }
    for record, entry in zip(plan.records, table["records"], strict=True):
        if framed and record.use == "message":
            entry["body"] = _body(record)
        if companions := list(_companions(record)):
            entry["companions"] = companions
    return {"classes": Classes(plan), "is_optional": is_optional, "framed": framed}


def _body(record: RecordPlan) -> list[int]:
    """The slots between the header, which starts with BeginString and MsgType, and the trailer."""
    paths = [attribute.slot.through for attribute in record.attributes[2:]]
    sections = [section_of(path[0]) if path else 1 for path in paths]
    return [2 + sections.count(0), len(record.attributes) - sections.count(2)]


def _companions(record: RecordPlan) -> Iterator[list[int]]:
    """Each constant of an optional component, then the slots without which it is not written."""
    for number, attribute in enumerate(record.attributes):
        through = attribute.slot.through if attribute.constant else ()
        if optional := [use for use in through if use.presence is not Presence.REQUIRED]:
            others = [
                position
                for position, other in enumerate(record.attributes)
                if not other.constant and any(use is optional[-1] for use in other.slot.through)
            ]
            if others:
                yield [number, *others]


BACKEND = Backend(
    folders=("tagvalue", "fix_common"),
    places="offset",
    extra=lambda plan, record: "list[tuple[int, str]]",
    adapt=adapt,
    context=context,
)
