"""Delimited text: a row per message. The layout gains a cell for each member, and the dialect."""

from __future__ import annotations

from dataclasses import asdict
from decimal import MAX_PREC, Context, Decimal
from typing import Any

from wirebook.runtime.core.layout import Json
from wirebook.spec.internal import column_names, holds_tags, misfit, row_forms
from wirebook.spec.model import GroupRef, Kind, ValueType

from .._backend import Backend
from .._layout import json_value
from .._plan import Attribute, RecordPlan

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
        if holds_tags(attribute.slot):
            return {"tags": True}
        marks = asdict(member.group.cell)
        return {"spread": True} if marks.pop("spread") else marks
    spelling = attribute.type.spelling
    is_number = attribute.type.kind in (Kind.INT, Kind.DECIMAL)
    sentinels = [word for word in spelling.absent if is_number and not misfit(word, _DECIMAL)]
    cell = {
        "words": _words(attribute),
        "sentinels": [
            json_value(Decimal(word).normalize(_EXACT) or Decimal(0)) for word in sentinels
        ],
        "exponents": spelling.exponents,
        "pretty": spelling.pretty,
        "identifier": spelling.identifier,
        "without_column": spelling.without_column,
    }
    return {key: given for key, given in cell.items() if given}


class Delimited(Backend):
    folders = ("delimited",)
    runtime = ("text", "delimited")

    def extra(self, record: RecordPlan) -> str | None:
        return "dict[str, str]" if _is_row(record) and self.plan.encoding.dialect.header else None

    def variables(self) -> dict[str, object]:
        return {"dialect": self.plan.encoding.dialect}

    def encoding_keys(self) -> Json:
        dialect = self.plan.encoding.dialect
        keys = {**asdict(dialect), "opening": list(dialect.opening)}
        words = list(keys.pop("side_by_side"))
        return keys | {"side_by_side": words} if words else keys

    def record_keys(self, record: RecordPlan) -> Json:
        if not _is_row(record):
            return {"starts": record.message.starts} if record.use == "message" else {}
        if self.plan.encoding.dialect.header:
            return {}
        forms = row_forms(record.message)
        return {"forms": [[record.attributes[slot].name for slot in form] for form in forms]}

    def member_keys(self, record: RecordPlan, attribute: Attribute) -> Json:
        cell, encoding = _cell(attribute), self.plan.encoding
        if record.use == "entry" and attribute.slot.member.columns:
            cell["columns"] = list(attribute.slot.member.columns)
        elif _is_row(record) and encoding.dialect.header and "spread" not in cell:
            cell["columns"] = list(column_names(record.message, attribute.slot, encoding))
        return {"cell": cell} if cell else {}


def _is_row(record: RecordPlan) -> bool:
    return record.use == "message" and not record.message.starts


BACKEND = Delimited
