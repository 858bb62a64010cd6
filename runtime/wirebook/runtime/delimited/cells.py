"""One member's cell: from its text to a value, and back."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from ..core.errors import shown
from ..core.layout import Member, Record
from ..core.limits import MAX_GROUP_ENTRIES
from ..core.numbers import DIGIT_LIMIT, has_too_many_digits
from ..core.times import parse_moment
from ..core.values import refusal
from .numbers import (
    BadCell,
    NumberStyle,
    is_shortened,
    lost_digits,
    read_number,
    with_exponent,
)

_WHOLE_ID = re.compile(r"\d+\.0+", re.ASCII)
_DIGIT_TIMES = {
    "date": (re.compile(r"\d{8}|\d{4}-\d\d-\d\d", re.ASCII), "a date like 20240102"),
    "compact-time": (re.compile(r"\d{6}(\.\d+)?", re.ASCII), "six digits, like 000405"),
}
_WANTED = {"int": "an integer", "decimal": "a number", "bool": "true or false"}


def folded(name: str) -> str:
    """A name as people vary it: in any case, with or without separators."""
    return "".join(filter(str.isalnum, name)).casefold()


def _by_folded(
    words: Iterable[tuple[str, Any]], fold: Callable[[str], str]
) -> dict[str, Any]:
    """The words by their folded form, but for those that folding would confuse."""
    meanings: dict[str, set[Any]] = {}
    for word, meaning in words:
        meanings.setdefault(fold(word), set()).add(meaning)
    return {word: next(iter(each)) for word, each in meanings.items() if len(each) == 1}


class Cell:
    """`words` are cells that stand for a value, such as a code's name, or for none."""

    def __init__(self, member: Member, json: dict[str, Any]) -> None:
        self.member = member
        self.field = member.field
        self.json = json
        self.columns: list[str] = json.get("columns", [])  # its names in a header
        self.words: dict[str, Any] = json.get("words", {})
        self.sentinels = set(map(Decimal, json.get("sentinels", ())))
        self.holds_tags: bool = json.get("tags", False)
        self.is_spread: bool = json.get("spread", False)
        self.is_pretty: bool = json.get("pretty", False)
        self.without_column: str | None = json.get("without_column")
        self._is_plain_int = self.field.kind == "int" and not self.sentinels
        is_text = self.field.kind == "text"
        varying = [
            pair for pair in self.words.items() if not (is_text and pair[1] is None)
        ]
        self._folded = _by_folded(varying, str.casefold)
        self._spellings: dict[Any, str] = {
            meaning: word for word, meaning in reversed(self.words.items())
        }
        self.read: Callable[[str, NumberStyle], Any] = getattr(
            self, f"_read_{self.field.kind}"
        )
        # Whether a row must fill it. An empty cell is an empty list, a default or the constant.
        self.needed = (
            member.presence == "required"
            and member.value is None
            and self.field.kind != "group"
        )

    def _word(self, text: str) -> Any:
        for words, key in ((self.words, text), (self._folded, text.casefold())):
            if key in words:
                return self.field.coded(words[key])
        if self.field.kind != "bool" and has_too_many_digits(text.replace(",", ".")):
            raise BadCell("limit", f"{DIGIT_LIMIT}, got {self._shown(text)}")
        kind = "decimal" if self.is_pretty and self.field.scale else self.field.kind
        wanted = _WANTED[kind] + (" or a code's name" if self.field.code_names else "")
        raise BadCell("wrong-type", f"expected {wanted}, got {self._shown(text)}")

    def _shown(self, text: str) -> str:
        return "(hidden)" if self.field.secret else shown(text)

    def _read_bool(self, text: str, style: NumberStyle) -> Any:
        return self._word(text)

    def _read_decimal(self, text: str, style: NumberStyle) -> Any:
        number = read_number(text, style, whole=False)
        if number is None:
            return self._word(text)
        return None if number in self.sentinels else number

    def _read_int(self, text: str, style: NumberStyle) -> Any:
        field = self.field
        plain = len(text) < 20 and text.isascii() and text.isdigit()
        may_be_value = self.is_pretty and bool(field.scale)
        number = (
            int(text) if plain else read_number(text, style, whole=not may_be_value)
        )
        if number is None:
            is_time = self.is_pretty and field.unit and ":" in text
            if not is_time:
                return self._word(text)
            number = self._time_units(text)
        if number in self.sentinels or number == field.null:
            return None
        if may_be_value:
            number = self._fixed_point(Decimal(number), text, style)
        # 150.0 is a price, not a wire integer.
        elif field.scale and not text.lstrip("+-").isdigit():
            wanted = f"the value times 10**{field.scale} as an integer"
            raise BadCell("wrong-type", f"expected {wanted}, got {self._shown(text)}")
        if number != int(number):
            if "decimal" in field.also:
                return number
            raise BadCell("wrong-type", f"expected an integer, got {self._shown(text)}")
        if field.size is not None and (problem := refusal(field, int(number))):
            raise BadCell(*problem)
        return field.coded(int(number))

    def _time_units(self, text: str) -> int:
        assert self.field.unit
        with suppress(ValueError):
            moment = parse_moment(text)
            units, rest = divmod(moment.nanoseconds, self.field.unit)
            if moment.day and moment.offset is not None and not rest:
                return units
        wanted = (
            "an integer, or a time with a zone and no finer digits than the field has"
        )
        raise BadCell("bad-format", f"expected {wanted}, got {self._shown(text)}")

    def _fixed_point(self, number: Decimal, text: str, style: NumberStyle) -> int:
        """The wire integer. A file may not mix it with values, as 21 could be either."""
        scale, is_value = self.field.scale or 0, not text.lstrip("+-").isdigit()
        if number and style.shows_values not in (None, is_value):
            cause = (
                f"{self._shown(text)} has {'a' if is_value else 'no'} decimal point, unlike"
                f" earlier rows; a whole number is the value times 10**{scale}, so use the"
                " original file"
            )
            raise BadCell("ambiguous-number", cause)
        units = Fraction(number) * (10**scale if is_value else 1)
        if units.denominator != 1:
            wanted = f"at most {scale} decimals"
            raise BadCell("wrong-type", f"expected {wanted}, got {self._shown(text)}")
        if number:
            style.shows_values = is_value
        return int(units)

    def _read_text(self, text: str, style: NumberStyle) -> Any:
        if text in self.words or text.casefold() in self._folded:
            return self._word(text)
        if is_shortened(text, surely=not self.json.get("identifier")):
            raise lost_digits(text)
        if self.json.get("identifier") and _WHOLE_ID.fullmatch(text):
            return text.partition(".")[0]
        if self.field.syntax in _DIGIT_TIMES:
            return _digit_time(text, self.field.syntax)
        return self.field.coded(text)

    def _read_bytes(self, text: str, style: NumberStyle) -> Any:
        try:
            return self.words[text] if text in self.words else bytes.fromhex(text)
        except ValueError:
            raise BadCell(
                "wrong-type", f"expected hex digits, got {self._shown(text)}"
            ) from None

    def _read_group(self, text: str, style: NumberStyle) -> Any:
        if self.holds_tags:
            raise BadCell("wrong-type", "tags have a column each")
        record = self.field.record
        cells = cells_of(record)
        entries = []
        for number, inside in enumerate(self._entries_in(text)):
            items = inside.split(self.json["separator"])
            try:
                if number >= MAX_GROUP_ENTRIES:
                    raise BadCell(
                        "limit", f"a list may have {MAX_GROUP_ENTRIES} entries"
                    )
                if len(items) > len(cells):
                    raise BadCell(
                        "malformed", f"expected {len(cells)} values, got {len(items)}"
                    )
                values = {
                    slot: cells[slot].read(item.strip(), NumberStyle())
                    for slot, item in enumerate(items)
                    if item.strip()
                }
                for slot, cell in enumerate(cells):
                    if fault := cell.fault(values.get(slot)):
                        raise BadCell(fault[0], f"{cell.field.name}: {fault[1]}")
            except BadCell as error:
                rule, cause = error.args
                raise BadCell(
                    rule, f"entry {number + 1}, {shown(inside)}: {cause}"
                ) from None
            entries.append(assembled(record, values))
        return entries

    def _entries_in(self, text: str) -> list[str]:
        brackets, between = self.json["brackets"], self.json["between"]
        if not brackets:
            return text.removesuffix(between).split(between)
        if text == brackets:
            return []
        *closed, rest = text.split(brackets[1])
        parts = [part.partition(brackets[0]) for part in closed]
        gaps = ("", between, self.json["separator"])
        if rest or not all(
            opened and gap.strip() in gaps and brackets[0] not in inside
            for gap, opened, inside in parts
        ):
            raise BadCell(
                "malformed", f"expected entries in {brackets}, got {shown(text)}"
            )
        return [inside for _, _, inside in parts]

    def _write_group(self, entries: list[object]) -> str:
        brackets, separator = self.json["brackets"], self.json["separator"]
        marks = set(brackets + separator + self.json["between"])
        written = []
        for entry in entries:
            items = [
                cell.write(cell.member.get(entry))
                for cell in cells_of(self.field.record)
            ]
            if not any(items) or marks.intersection("".join(items)):
                raise BadCell(
                    "bad-text", f"an entry is empty, or holds one of {sorted(marks)}"
                )
            written.append(
                brackets[:1] + separator.join(items).rstrip(separator) + brackets[1:]
            )
        return str(self.json["between"]).join(written)

    def fault(self, value: Any) -> tuple[str, str] | None:
        """Why a row cannot have this value here, if it cannot."""
        if value is None:
            return ("missing-field", "a value is required") if self.needed else None
        if self.member.presence == "constant" and value != self.member.value:
            return (
                "wrong-constant",
                f"expected {shown(self.member.value)}, got {shown(value)}",
            )
        return None

    def write(self, value: Any) -> str:
        """The cell's text. Raises BadCell if it would be read back as another value."""
        if value is None or self.field.kind == "bool":
            return self._spellings.get(value, "")
        if type(value) is int and self._is_plain_int and 0 <= value < 2**63:
            if value != self.field.null and value <= self.field.integer_range[1]:
                return str(value)
        elif isinstance(value, list):
            return self._write_group(value)
        if isinstance(value, Decimal):
            text = (
                with_exponent(value)
                if self.json.get("exponents")
                else format(value, "f")
            )
        elif isinstance(value, bytes):
            text = value.hex()
        else:
            text = str(int(value) if isinstance(value, int) else value)
        if not is_kept_whole(text) or self.read(text, NumberStyle()) != value:
            raise BadCell(
                "bad-text", f"{self._shown(text)} would be read back as something else"
            )
        return text


def _digit_time(text: str, syntax: str) -> str:
    """A date or a time that a spreadsheet may have taken for a number."""
    digits = text.removesuffix(".0")
    if syntax == "compact-time" and len(digits) == 5:
        digits = "0" + digits  # with fewer, 930 may be 00:09:30 or 09:30
    pattern, wanted = _DIGIT_TIMES[syntax]
    if not pattern.fullmatch(digits):
        raise BadCell("bad-format", f"expected {wanted}, got {shown(text)}")
    return digits


def is_kept_whole(text: str) -> bool:
    """Whether a cell keeps this text: reading strips blanks, and takes nothing for absent."""
    return bool(text) and text == text.strip() and "\r" not in text


@cache
def cells_of(record: Record) -> list[Cell]:
    return list(map(Cell, record.members, record.json["cells"]))


def assembled(record: Record, values: dict[int, Any]) -> Any:
    """An instance with these values, by slot."""
    instance = object.__new__(record.cls)
    for slot, (field, presence, default) in enumerate(record.members):
        value = values.get(slot)
        if value is None and presence == "required":
            value = [] if field.kind == "group" else field.coded(default)
        if presence != "constant":
            setattr(instance, field.attribute, value)
    return instance


def tag_name(tags: Cell, name: str) -> str:
    """A tag's name as the spec spells it, if the spec lists it."""
    listed = tags.field.record.members[0].field.code_names
    return str(
        _by_folded(((code, code) for code in listed), folded).get(folded(name), name)
    )
