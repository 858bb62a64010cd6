"""Walks a message field by field. Slow, but it knows which field is at fault."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, NamedTuple

from ..core import floats
from ..core.errors import DecodeError, shown, too_many_entries, unreadable
from ..core.expressions import evaluate
from ..core.layout import ByteOrder, Field, Json, Record
from ..core.limits import MAX_GROUP_ENTRIES
from ..core.numbers import in_base
from . import dependent, wire
from .elements import Elements


class Span(NamedTuple):
    """`meaning` is the value's, if another field decides that."""

    start: int
    end: int
    path: str
    field: Field
    value: Any
    meaning: object = None

    @property
    def text(self) -> str:
        """The value, with its code's name or as people would write it."""
        field, value = self.field, self.value
        meaning = self.meaning or field.code_names.get(value)
        if meaning is None and field.scale:
            meaning = field.scaled(value)
        elif meaning is None and field.base != 10:
            meaning = in_base(value, field.base)
        return shown(value) if meaning is None else f"{shown(value)} ({meaning})"


def value_of(field: Field, raw: bytes, order: ByteOrder) -> Any:
    """Raises ValueError, with what was expected."""
    if field.kind == "text":
        pad = field.pad if field.size or "size_field" in field.json else ""
        return wire.text_reader(None, pad, field.align, field.charset)(raw)
    if field.kind == "bytes":
        return raw
    if field.kind == "bool":
        if raw[0] > 1:
            raise ValueError("expected 0 or 1")
        return bool(raw[0])
    if field.digits:
        try:
            return wire.from_digits(raw)
        except ValueError:
            raise ValueError("expected decimal digits") from None
    if field.is_float:
        return floats.from_bits(
            int.from_bytes(raw, field.byte_order or order), len(raw)
        )
    return int.from_bytes(raw, field.byte_order or order, signed=field.signed)


def spans(
    record: Record, data: bytes, at: int, order: ByteOrder, path: str = ""
) -> Generator[Span, None, int]:
    """Yields each field, and returns where the record ends. Raises DecodeError at a fault."""
    cursor = _Cursor(data, at, order)
    try:
        _Walk(cursor, record, path, {})
    except DecodeError:
        yield from cursor.spans
        raise
    yield from cursor.spans
    return cursor.at


class _Cursor:
    def __init__(self, data: bytes, at: int, order: ByteOrder) -> None:
        self.data, self.at, self.order = data, at, order
        self.end = len(data)
        self.within: str | None = None  # the member whose length gave `end`
        self.spans: list[Span] = []

    def need(self, size: int, name: str) -> None:
        left, name = self.end - self.at, name.partition(" (")[0]
        if size < 0:
            text = f"expected a length of 0 or more, got {size}"
            raise unreadable("out-of-range", text, field=name)
        if size > left:
            text = f"expected {size} bytes, but only {left} are left"
            if self.within:  # more data would not help
                raise unreadable("wrong-length", f"{text} of {self.within}", field=name)
            raise unreadable("truncated", text, field=name)

    def read(self, field: Field, size: int, name: str) -> Any:
        self.need(size, name)
        raw = self.data[self.at : self.at + size]
        try:
            value = value_of(field, raw, self.order)
        except ValueError as error:
            got = "(hidden)" if field.secret else shown(raw)
            raise unreadable("bad-format", f"{error}, got {got}", field=name) from None
        self.spans.append(Span(self.at, self.at + size, name, field, value))
        self.at += size
        return value


class _Walk:
    """Follows one record's stages, which docs/layout-table.md describes."""

    def __init__(
        self, cursor: _Cursor, record: Record, path: str, borrowed: dict[str, Any]
    ) -> None:
        self._cursor, self._record, self._path = cursor, record, path
        self._values = borrowed
        self._places: dict[str, int] = {}  # of each field, among the spans
        self._counts: list[Json] = []
        self._follow(record.json.get("stages") or list(record.by_name))
        for stage in self._counts:
            count, groups = self._values[stage["measure"]], stage["groups"]
            if count and not any(name in self._values for name in groups):
                text = f"it is {count}, but {groups[0]} is not there"
                raise self._fault("entry-count", text, stage["measure"])
        for scaling in record.json.get("scalings", ()):
            self._scale(scaling)

    def _fault(self, rule: str, text: str, name: str) -> DecodeError:
        return unreadable(rule, text, field=self._path + name)

    def _follow(self, stages: list[Any]) -> None:
        cursor, values = self._cursor, self._values
        for stage in stages:
            match stage:
                case str(name) | {"take": name}:
                    own = {} if isinstance(stage, str) else stage
                    if self._record.by_name[name].field.kind == "group":
                        self._group(name, own)
                    else:
                        self._field(name, own.get("size"))
                case {"measure": name, "integer": integer}:
                    values[name] = self._integer(name, integer)
                    self._counts += [stage] if stage.get("groups") else []
                case {"bitmap": name}:
                    values[name] = self._bitmap(name, stage)
                case {"sized": name, "length": length}:
                    size = values[length] - stage.get("own_bytes", 0)
                    self._within(name, size, stage["stages"])
                case {"tagged": name}:
                    self._elements(name, stage["stages"])
                case {"when": test} if evaluate(test, lambda x: values.get(x[1][0])):
                    self._follow(stage["stages"])
                case {"bit": bit, "of": bitmap} if values[bitmap] >> bit & 1:
                    self._follow(stage["stages"])
                case {"trailing": True} if cursor.at < cursor.end:
                    self._follow(stage["stages"])

    def _field(self, name: str, size_field: str | None) -> None:
        cursor, path = self._cursor, self._path + name
        field, presence, constant = self._record.by_name[name]
        size = 1 if field.kind == "bool" else field.size
        if field.prefix:
            size = cursor.read(field.prefix, field.prefix.size or 1, f"{path} (length)")
        elif size_field:
            size = self._stated(size_field, name)
        value = cursor.read(
            field, cursor.end - cursor.at if size is None else size, path
        )
        if presence == "constant" and value != constant:
            cursor.spans.pop()
            text = f"expected {shown(constant)}, got {shown(value)}"
            raise self._fault("wrong-constant", text, name)
        self._places[name] = len(cursor.spans) - 1
        self._values[name] = None if value == field.null else value

    def _stated(self, by: str, name: str) -> int:
        value: int | None = self._values.get(by)
        if value is None:
            raise self._fault(
                "missing-field", f"it needs {by}, which is not there", name
            )
        return value

    def _plain(self, name: str, size: int, **keys: Any) -> Any:
        """Reads what is no member."""
        field = Field(self._record.layout, {"name": name, "kind": "bytes"} | keys)
        return self._cursor.read(field, size, self._path + name)

    def _integer(self, name: str, integer: Any) -> int:
        size, order, *signed = integer
        value: int = self._plain(
            name, size, kind="int", byte_order=order, signed=any(signed)
        )
        if value < 0:
            raise self._fault("out-of-range", f"expected 0 or more, got {value}", name)
        return value

    def _bitmap(self, name: str, stage: Json) -> int:
        count = stage.get("count")
        size = self._integer(count, stage["integer"]) if count else stage["size"]
        raw = self._plain(name, size)
        self._cursor.spans[-1] = self._cursor.spans[-1]._replace(meaning=raw.hex(" "))
        bits = int.from_bytes(raw, "little")
        if unknown := bits & ~sum(1 << bit for bit in stage["bits"]):
            byte, bit = divmod((unknown & -unknown).bit_length() - 1, 8)
            number = 8 * (size - 1 - byte if stage.get("reversed") else byte) + bit
            text = f"bit {number} is set, and the spec has no member with that bit"
            raise self._fault("unknown-field", text, name)
        return bits

    def _within(self, name: str, size: int, stages: list[Any]) -> None:
        cursor = self._cursor
        cursor.need(size, self._path + name)
        outer = cursor.end, cursor.within
        cursor.end, cursor.within = cursor.at + size, name
        self._follow(stages)
        if left := cursor.end - cursor.at:
            text = f"expected {size - left} bytes, got {size}"
            raise self._fault("wrong-length", text, name)
        cursor.end, cursor.within = outer

    def _elements(self, name: str, parts: list[Json]) -> None:
        cursor, field = self._cursor, self._record.by_name[name].field
        form = Elements(name=name, **field.json["elements"])
        count = self._integer(f"{name} (count)", form.count) if form.count else None
        known, number = {part["tag"]: part["stages"] for part in parts}, 0
        order = [("length", form.length), ("tag", form.tag)][
            :: -1 if form.tag_first else 1
        ]
        while cursor.at < cursor.end if count is None else number < count:
            header = {
                key: self._integer(f"{name} ({key})", each) for key, each in order
            }
            tag, size = header["tag"], header["length"] - form.overhead
            if tag in known:
                self._within(f"{name} (tag {tag})", size, known.pop(tag))
            elif tag in form.known:
                raise self._fault("repeated-field", f"the tag {tag} comes twice", name)
            else:
                self._plain(f"{name} (unknown)", size)
            number += 1

    def _group(self, name: str, stage: Json) -> None:
        cursor, path = self._cursor, self._path + name
        group = self._record.by_name[name].field
        count: Any = stage.get("count")
        if counter := group.counter:
            count = cursor.read(counter, counter.size or 1, f"{path} (count)")
        elif isinstance(count, str):
            count = self._stated(count, name)
        if count is not None and (count < 0 or count > stage.get("slots", count)):
            wanted = f"0 to {stage['slots']}" if "slots" in stage else "0 or more"
            text = f"expected a count of {wanted}, got {count}"
            raise self._fault("out-of-range", text, name)
        names = zip(
            group.record.json.get("borrows", ()), stage.get("passes", ()), strict=True
        )
        lent = {inner: self._values.get(outer) for inner, outer in names}
        number = 0
        while cursor.at < cursor.end if count is None else number < count:
            if max(number + 1, count or 0) > MAX_GROUP_ENTRIES:
                raise too_many_entries(path)
            start = cursor.at
            _Walk(cursor, group.record, f"{path}[{number}].", dict(lent))
            if cursor.at == start:
                raise self._fault("too-short", "it takes no bytes", f"{name}[{number}]")
            number += 1
        self._values[name] = number
        if "slots" in stage:
            self._plain(
                stage["unused"], (stage["slots"] - number) * stage["entry_size"]
            )

    def _scale(self, scaling: Json) -> None:
        name, by = scaling["field"], scaling["by"]
        if (mantissa := self._values.get(name)) is None:
            return
        given = self._values.get(by)
        if "codes" in scaling:
            decimals = dict(scaling["codes"]).get(given)
        else:
            decimals = given and given * scaling["sign"]
        try:
            value = dependent.scaled(mantissa, decimals)
        except ValueError:
            text = f"{by} is {shown(given)}, which gives it no usable scale"
            raise self._fault("out-of-range", text, name) from None
        spans, place = self._cursor.spans, self._places[name]
        spans[place] = spans[place]._replace(meaning=f"{value:f}")
