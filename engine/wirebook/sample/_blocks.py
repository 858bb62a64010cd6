"""Makes the members of a draft agree, in an encoding whose fields lie in blocks."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from wirebook.runtime.core.layout import Field, Record

from ._values import Json

_EXPONENT = -2  # values are drawn in cents


def settle_block(record: Record, draft: Json, draw: Callable[[Field], Any], outer: Json) -> None:
    """Gives it all that the newest version needs, and decimals that their exponents can express."""
    exponents, known = exponents_of(record), dict(outer)
    for field, presence, constant in record.members:
        has_null = field.null is not None or "nan_is_absent" in field.json
        if presence != "constant" and field.name in exponents:
            low, high = field.integer_range
            low = max(low, int(field.minimum)) if field.minimum is not None else low
            high = min(high, int(field.maximum)) if field.maximum is not None else high
            draft[field.name] = max(low, min(_EXPONENT, high))
        elif presence != "constant" and field.name not in draft and not has_null:
            draft[field.name] = draw(field)
        known[field.name] = draft.get(field.name, constant)
    for field, _, _ in record.stored:
        if field.kind == "group":
            for entry in draft[field.name]:
                settle_block(field.record, entry, draw, known)
        elif (by := field.json.get("exponent")) and field.name in draft:
            low, high = field.integer_range
            mantissa = int(Decimal(draft[field.name]).scaleb(-known[by]))
            draft[field.name] = (
                f"{Decimal(max(low + 1, min(mantissa, high - 1))).scaleb(known[by]):f}"
            )


def exponents_of(record: Record) -> set[str]:
    """The fields that give one to a decimal of this record, or of an entry in it."""
    names = set()
    for field, _, _ in record.members:
        if field.kind == "group":
            names |= exponents_of(field.record) - field.record.by_name.keys()
        elif "exponent" in field.json:
            names.add(field.json["exponent"])
    return names
