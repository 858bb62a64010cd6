"""Delimited text: a row per message. The table gains a cell for each member, and the dialect."""

from __future__ import annotations

from dataclasses import asdict
from decimal import MAX_PREC, Context, Decimal
from typing import Any

from wirebook.spec._delimited import column_names, holds_tags, row_forms
from wirebook.spec._values import misfit
from wirebook.spec.model import GroupRef, Kind, ValueType

from .._plan import Attribute, Plan, RecordPlan
from .._table import TableBuilder, json_value
from . import Backend

_TRUE = ("true", "True", "TRUE", "1", "1.0", "yes", "Y", "T")
_FALSE = ("false", "False", "FALSE", "0", "0.0", "no", "N", "F")
_EXACT = Context(prec=MAX_PREC)
_DECIMAL = ValueType(kind=Kind.DECIMAL)


def _words(attribute: Attribute) -> dict[str, object]:
    """Cells that stand for a value, or for None. The first for each value is the one to write."""
    value = attribute.type
    pairs: list[tuple[str, object]] = [(word, None) for word in value.spelling.absent]
    if value.kind is Kind.BOOL:
        pairs += zip(value.spelling.truth, (True, False), strict=False)
        pairs += [(word, word in _TRUE) for word in (*_TRUE, *_FALSE)]
    elif attribute.enum and value.kind in (Kind.INT, Kind.TEXT) and not value.multiple:
        codes = attribute.enum.codes
        if value.kind is Kind.INT or not attribute.enum.code_set.open:
            pairs += [(code.value, code.value) for code in codes if isinstance(code.value, str)]
            pairs += [(code.name, json_value(code.value)) for code in codes]
    words: dict[str, object] = {}
    for word, meaning in pairs:
        words.setdefault(word, meaning)
    return words


def _cell(attribute: Attribute) -> dict[str, Any]:
    member = attribute.slot.member
    if isinstance(member, GroupRef):
        return {"tags": True} if holds_tags(attribute.slot) else asdict(member.group.cell)
    spelling = attribute.type.spelling
    is_number = attribute.type.kind in (Kind.INT, Kind.DECIMAL)
    sentinels = [word for word in spelling.absent if is_number and not misfit(word, _DECIMAL)]
    cell = {
        "words": _words(attribute),
        "sentinels": [
            json_value(Decimal(word).normalize(_EXACT) or Decimal(0)) for word in sentinels
        ],
        "exponents": spelling.exponents,
        "identifier": spelling.identifier,
    }
    return {key: given for key, given in cell.items() if given}


def _context(plan: Plan, builder: TableBuilder) -> dict[str, object]:
    dialect = plan.encoding.dialect
    builder.table["encoding"] |= {**asdict(dialect), "opening": list(dialect.opening)}
    cells = []
    for record, entry in zip(plan.records, builder.table["records"], strict=True):
        entry["cells"] = [_cell(attribute) for attribute in record.attributes]
        cells += entry["cells"]
        if record.use == "entry":
            continue
        message = record.message
        if message.starts:
            entry["starts"] = message.starts
        elif dialect.header:
            for attribute, cell in zip(record.attributes, entry["cells"], strict=True):
                cell["columns"] = list(column_names(message, attribute.slot, plan.encoding))
        else:
            entry["forms"] = row_forms(message)
    return {"dialect": dialect, "has_lists": any("separator" in cell for cell in cells)}


def _extra(plan: Plan, record: RecordPlan) -> str | None:
    has_row = record.use == "message" and not record.message.starts
    return "dict[str, str]" if has_row and plan.encoding.dialect.header else None


BACKEND = Backend(folders=("delimited",), places="line", extra=_extra, context=_context)
