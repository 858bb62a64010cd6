"""Decides the checks of each record's generated validator.

A value that passes its test is valid. One that fails goes to the runtime, which words the fault,
or finds none where the test was only a shortcut, as for text that is not ASCII.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from wirebook.runtime.core.layout import Field, Json, Member, Record
from wirebook.runtime.core.validation import problems
from wirebook.spec.model import Kind

from ._declarations import PYTHON_TYPES
from ._naming import literal
from ._plan import RecordPlan

_WIDEST = 2**64  # an integer without a size may be wider, but that is for the runtime to say


@dataclass(frozen=True)
class Check:
    """A call on `faults`, and the condition under which it is made, if there is one."""

    condition: str | None
    call: str


def checks(plan: RecordPlan, record: Record, *, has_extra: bool) -> Iterator[Check]:
    for attribute, member in zip(plan.attributes, record.members, strict=True):
        arguments = f"record, {literal(attribute.name)}"
        if attribute.entry:
            yield Check(None, f"entries({arguments}, validate_{attribute.entry.function})")
        elif member.presence != "constant":
            yield Check(_suspicion(member), f"examine({arguments})")
        if "elements" in member.field.json:
            call = f"extend(unknown_tags(faults, {arguments}))"
            yield Check(f"record.{attribute.name}", call)
    for block in record.json.get("blocks", ()):
        yield from _block_checks(record, block)
    if has_extra:
        yield Check("record.extra", "unknown_parts(record.extra)")


def _suspicion(member: Member) -> str | None:
    """The condition under which a value may be wrong. None if only the runtime can say."""
    value = f"record.{member.field.attribute}"
    tests = None if member.presence == "forbidden" else _tests(member, value)
    given = f"{value} is not None"
    if tests is None:
        return given if member.nullable else None
    failed = f"not ({' and '.join(tests)})"
    if len(tests) == 1:
        is_call = tests[0].startswith("fits_ascii")
        failed = f"not {tests[0]}" if is_call else tests[0].replace(" is ", " is not ")
    return f"{given} and {failed}" if member.nullable else failed


def _tests(member: Member, value: str) -> list[str] | None:
    field = member.field
    if field.union or field.multiple or field.is_float or (field.pattern and field.kind == "text"):
        return None
    is_plain = [f"type({value}) is {PYTHON_TYPES[Kind(field.kind)]}"]
    if field.code_set and field.code_names:
        return _code_tests(member, value)
    if field.kind == "text":
        return _text_tests(field, value)
    if field.kind == "int":
        return is_plain + _integer_tests(field, value)
    if field.kind == "decimal":
        limits = _between(_decimal(field.minimum), value, _decimal(field.maximum))
        return [*is_plain, f"fits_digit_limit({value})", *limits]
    if field.kind == "bool":
        return is_plain if field.minimum is None and field.maximum is None else None
    return is_plain + _bytes_tests(field, value)


def _code_tests(member: Member, value: str) -> list[str] | None:
    """Decoding gives a listed code as its enum member."""
    field = member.field
    assert field.code_set
    if field.code_set.class_name is None or (field.minimum, field.maximum) != (None, None):
        return None
    tests = [f"type({value}) is enums.{field.code_set.class_name}"]
    codes = list(field.code_names)
    if field.has_flags:
        mask = sum(codes)
        if field.null is not None and not field.null & ~mask:
            return None
        codes, tests = [mask], [*tests, f"not int({value}) & ~0x{mask:X}"]
    return None if any(problems(member, code, strict=True) for code in codes) else tests


def _integer_tests(field: Field, value: str) -> list[str]:
    low, high = field.integer_range
    if field.size is None:
        low, high = max(low, -_WIDEST), min(high, _WIDEST - 1)
    unit = 10 ** (field.scale or 0)
    if field.minimum is not None:
        low = max(low, math.ceil(Fraction(field.minimum) * unit))
    if field.maximum is not None:
        high = min(high, math.floor(Fraction(field.maximum) * unit))
    is_power = "**" in _integer(high + 1)
    above = f"< {_integer(high + 1)}" if is_power else f"<= {_integer(high)}"
    tests = [f"{_integer(low)} <= {value} {above}"]
    return tests if field.null is None else [*tests, f"{value} != {field.null}"]


def _length_limits(field: Field) -> tuple[int, int | None]:
    room = field.prefix.integer_range[1] if field.prefix else field.size
    limits = [limit for limit in (room, field.max_length) if limit is not None]
    return field.min_length or 0, min(limits, default=None)


def _text_tests(field: Field, value: str) -> list[str]:
    least, most = _length_limits(field)
    if field.syntax == "char":  # in a padded field, no character at all is a blank
        least = max(least, 0 if field.layout.encoding.fixed_layout else 1)
        most = 1 if most is None else min(most, 1)
    tests = [f"fits_ascii({value})" if most is None else f"fits_ascii({value}, {most})"]
    if field.syntax not in (None, "char"):
        tests.append(f"has_syntax({value}, {literal(field.syntax)})")
    return tests + _between(least or None, f"len({value})", None)


def _bytes_tests(field: Field, value: str) -> list[str]:
    least, most = _length_limits(field)
    least = max(least, field.size or 0)
    if least == most:
        return [f"len({value}) == {most}"]
    return _between(least or None, f"len({value})", most)


def _between(low: object, value: str, high: object) -> list[str]:
    if high is None:
        return [] if low is None else [f"{value} >= {low}"]
    return [f"{value} <= {high}" if low is None else f"{low} <= {value} <= {high}"]


def _integer(number: int) -> str:
    size = abs(number)
    if size >= 2**15 and size.bit_count() == 1:
        power = f"2**{size.bit_length() - 1}"
    elif size >= 10**6 and str(size).strip("0") == "1":
        power = f"10**{len(str(size)) - 1}"
    else:
        return f"{number:_}" if size > 99_999 else str(number)
    return power if number > 0 else f"-({power})"


def _decimal(limit: Decimal | None) -> str | None:
    if limit is None:
        return None
    return str(int(limit)) if limit == int(limit) else literal(limit)


def _block_checks(record: Record, block: Json) -> Iterator[Check]:
    def any_set(start: int, end: int, but: Member | None = None) -> str:
        members = (m for m in record.members[start:end] if m.presence != "constant")
        tests = [f"record.{m.field.attribute} is not None" for m in members if m is not but]
        return " or ".join(tests) or "False"

    always, name = block.get("always"), literal(block["name"])
    for slot in block.get("required", ()):
        member = record.members[slot]
        if (others := any_set(block["start"], block["end"], member)) != "False":
            attribute = member.field.attribute
            present = f"({others})" if " or " in others else others
            call = f"missing(record, {literal(attribute)}, component={name})"
            yield Check(f"record.{attribute} is None and {present}", call)
    present = any_set(block["start"], block["end"])
    if "which" in block and (always or present != "False"):
        parts = ", ".join(any_set(*part) for part in block["parts"])
        call = f"choice({name}, {literal(block['which'])}, {parts})"
        yield Check(None if always else present, call)
