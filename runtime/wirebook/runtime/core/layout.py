"""A format's layout as typed objects, made from its table when they are first needed.

The table is JSON in which fields, records and code sets go by number. `json` is an
element's own part of it, from which an encoding reads the keys that it has added.
"""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

from .framing import Framing, Packet
from .limits import MAX_DECIMAL_DIGITS
from .mapping import BookMapping

__all__ = [
    "ByteOrder",
    "CodeSet",
    "Encoding",
    "Field",
    "Framing",
    "Json",
    "Layout",
    "Member",
    "Packet",
    "Record",
]

Json: TypeAlias = dict[str, Any]
ByteOrder: TypeAlias = Literal["big", "little"]

# Tables that were stored as version 1 do not state their encoding's traits.
_UNSTATED_TRAITS: dict[str, Json] = {
    "binary": {"is_text": False, "fixed_layout": True},
    "msgpack": {"is_text": False, "integer_range": [-(2**63), 2**64 - 1]},
}


class Layout:
    """A whole format. `resolve` gives a record's or a code set's class by its name."""

    def __init__(self, table: Json, resolve: Callable[[str], Any]) -> None:
        self.table = table
        self.resolve = resolve
        self.name: str = table["name"]
        self.title: str = table["title"]
        self.file_patterns: list[str] = table["files"]
        self.directions: list[str] = table["directions"]  # the default first
        self.unenforced: list[str] = table.get("unenforced", [])
        self.partial: bool = table.get("partial", False)  # the feed has more types
        self.encoding = Encoding(table["encoding"])
        self.book = BookMapping(table["book"]) if table.get("book") else None
        self._fields: dict[int, Field] = {}
        self._by_class: dict[type, Record | None] = {}

    @cached_property
    def records(self) -> list[Record]:
        return [Record(self, *pair) for pair in enumerate(self.table["records"])]

    @cached_property
    def messages(self) -> dict[str, Record]:
        """By name. A framing's own messages are among them."""
        return {record.name: record for record in self.records if record.use != "entry"}

    @cached_property
    def preamble(self) -> list[Record]:
        """The messages without a type that open a file, in order."""
        return [self.records[number] for number in self.encoding.json["preamble"]]

    @cached_property
    def first(self) -> Record | None:
        """The message that should follow the preamble."""
        number = self.encoding.json["first"]
        return None if number is None else self.records[number]

    @cached_property
    def code_sets(self) -> list[CodeSet]:
        return [CodeSet(*pair) for pair in enumerate(self.table["code_sets"])]

    @cached_property
    def framings(self) -> list[Framing]:
        """The default first."""
        return [Framing(self, *pair) for pair in enumerate(self.table["framings"])]

    @cached_property
    def fields(self) -> list[Field]:
        return [self.field(number) for number in range(len(self.table["fields"]))]

    def field(self, number: int) -> Field:
        if number not in self._fields:
            field = Field(self, self.table["fields"][number], number)
            self._fields.setdefault(number, field)
        return self._fields[number]

    def unlisted_field(self, json: Json) -> Field:
        """One that the table only implies."""
        return Field(self, json)

    def record_of(self, instance: object) -> Record | None:
        """The record of one of this format's objects, or of a subclass's."""
        cls = instance.__class__
        if cls not in self._by_class:
            named = (
                (base, self._by_class_name.get(base.__name__)) for base in cls.__mro__
            )
            ours = (record for base, record in named if record and record.cls is base)
            self._by_class[cls] = next(ours, None)
        return self._by_class[cls]

    @cached_property
    def _by_class_name(self) -> dict[str, Record]:
        return {record.class_name: record for record in self.records}

    def unknown_message(
        self, type: str, data: bytes, direction: str | None = None
    ) -> Any:
        return self.resolve("UnknownMessage")(type=type, data=data, direction=direction)

    def direction(self, number: int) -> str | None:
        return self.directions[number] if self.directions else None

    def framing(self, name: str | None) -> Framing | None:
        """The framing of that name, or the default. None if the format has none."""
        number = self._choose("framing", name, [each.name for each in self.framings])
        return None if number < 0 else self.framings[number]

    def direction_number(self, name: str | None) -> int:
        """The position of that direction, or of the default. -1 if there is none."""
        carried = [way for each in self.framings for way in each.carriers.values()]
        if not self.directions and name in carried:  # it only picks the frame's type
            return -1
        return self._choose("direction", name, self.directions)

    def _choose(self, what: str, name: str | None, names: list[str]) -> int:
        if name is None or (name == "none" and not names):
            return 0 if names else -1
        if name not in names:
            wanted = f"expected {', '.join(names)}" if names else f"it has no {what}s"
            raise ValueError(f"{self.name} has no {what} {name!r}; {wanted}")
        return names.index(name)


class Encoding:
    """How messages become bytes. Ask its traits; `kind` is only a name to show."""

    def __init__(self, json: Json) -> None:
        self.json = json = _UNSTATED_TRAITS.get(json["kind"], {}) | json
        self.kind: str = json["kind"]
        self.places: Literal["offset", "line"] = json["places"]
        self.is_text: bool = json.get("is_text", True)
        # Every member is on the wire, so only a field with a `null` can be absent.
        self.fixed_layout: bool = json.get("fixed_layout", False)
        widest = 10**MAX_DECIMAL_DIGITS
        low, high = json.get("integer_range", (-widest, widest))
        self.integer_range: tuple[int, int] = low, high  # of a field without a size
        self.byte_order: ByteOrder = json["byte_order"]
        self.discriminator: str | None = json["discriminator"]
        self.reject_reasons: bool = json.get("reject_reasons", False)
        self.tag_names: dict[str, str] = json.get("tags", {})
        self.file_name: str | None = json.get("file_name")
        # What its messages mean to a session and to one's own orders.
        self.conversation: Json | None = json.get("conversation")


class CodeSet:
    """`codes` are (name, value), with decimals and bytes still as text."""

    def __init__(self, number: int, json: Json) -> None:
        self.number = number
        self.name: str = json["name"]
        self.class_name: str | None = json["class"]
        self.codes: list[tuple[str, Any]] = json["codes"]
        self.flags: bool = json.get("flags", False)
        self.open: bool = json.get("open", False)  # unlisted values conform too
        self.forbidden: list[str] = json.get("forbidden", [])  # codes, by name


class Field:
    """A value's type and limits, or a group. One that no record uses has no number."""

    def __init__(self, layout: Layout, json: Json, number: int = -1) -> None:
        get = json.get
        self.layout = layout
        self.json = json
        self.number = number
        self.name: str = json["name"]
        self.attribute: str = get("attribute", "")
        self.kind: str = json["kind"]
        self.also: list[str] = get("also", [])
        self.id: int | None = get("id")
        self.length_id: int | None = get("length_id")
        self.size: int | None = get("size")
        self.signed: bool = get("signed", True)
        self.byte_order: ByteOrder | None = get("byte_order")
        self.digits: bool = get("digits", False)
        self.pad: str = get("pad", " ")
        self.align: str = get("align", "left")
        self.charset: str = get("charset", "ascii")
        self.scale: int | None = get("scale")
        self.null: int | None = get("null")
        # In a fixed layout: whether its attribute can be None.
        self.nullable: bool = get("nullable", self.null is not None)
        self.is_float: bool = get("float", False)  # IEEE 754, of `size` bytes
        self.base: int = get("base", 10)  # in which people write it
        self.unit: int | None = get("unit")  # of a time, in nanoseconds
        self.origin: str | None = get("origin")
        self.syntax: str | None = get("syntax")
        self.pattern: str | None = get("pattern")
        self.multiple: bool = get("multiple", False)
        self.secret: bool = get("secret", False)
        self.minimum = Decimal(json["min"]) if "min" in json else None
        self.maximum = Decimal(json["max"]) if "max" in json else None
        self.min_length: int | None = get("min_length")
        self.max_length: int | None = get("max_length")
        self.min_entries: int | None = get("min_entries")
        self.max_entries: int | None = get("max_entries")
        self.union = Field(layout, json["union"]) if "union" in json else None
        self.counter = layout.field(json["counter"]) if "counter" in json else None
        self.prefix: Field | None = None  # the length in front of the value
        if "prefix" in json:
            length = {"name": self.name, "kind": "int", "signed": False}
            self.prefix = Field(layout, length | json["prefix"])
        number_of_codes: int | None = get("codes")
        self.code_set: CodeSet | None = None
        self.code_names: dict[Any, str] = {}  # by wire value
        if number_of_codes is not None:
            self.code_set = layout.code_sets[number_of_codes]
            self.code_names = {self.typed(v): name for name, v in self.code_set.codes}
        self.has_flags = bool(self.code_set and self.code_set.flags)

    @cached_property
    def record(self) -> Record:
        """What a group's entries are."""
        number: int = self.json["record"]
        return self.layout.records[number]

    @cached_property
    def integer_range(self) -> tuple[int, int]:
        """The least and the greatest integer that the wire can hold."""
        if self.size is None:
            return self.layout.encoding.integer_range
        if self.digits:
            return 0, 10**self.size - 1
        span = 1 << 8 * self.size
        return (-span // 2, span // 2 - 1) if self.signed else (0, span - 1)

    def typed(self, raw: Any) -> Any:
        """A value from the table, as an attribute holds it."""
        if self.kind == "decimal":
            return Decimal(raw)
        return bytes.fromhex(raw) if self.kind == "bytes" else raw

    def coded(self, value: Any) -> Any:
        """The enum member for a wire value, if it has one."""
        name = self.code_set.class_name if self.code_set else None
        if name is None or type(value) not in (int, str) or self.multiple:
            return value
        if value in self.code_names or (self.has_flags and value >= 0):
            return self.layout.resolve(name)(value)
        return value

    def scaled(self, value: Any) -> Any:
        """A fixed-point wire integer as its decimal value."""
        if self.scale and type(value) is int:
            return Decimal(f"{value}E{-self.scale}")
        return value


class Member(NamedTuple):
    """A field's use in a record. `value` is its constant or its default."""

    field: Field
    presence: str
    value: Any = None

    @property
    def nullable(self) -> bool:
        if self.field.layout.encoding.fixed_layout:
            return self.field.nullable
        return self.presence != "required"

    def get(self, instance: object) -> Any:
        if self.presence == "constant":
            return self.value
        return getattr(instance, self.field.attribute, None)


class Record:
    """A message, a group's entry, or a framing's own (`session`) message."""

    def __init__(self, layout: Layout, number: int, json: Json) -> None:
        self.layout = layout
        self.number = number
        self.json = json
        self.name: str = json["name"]
        self.class_name: str = json["class"]
        self.use: Literal["message", "entry", "session"] = json["use"]
        self.type: str | int | None = json.get("type")
        self.direction: str | None = json.get("direction")
        self.role: str | None = json.get("role")
        self.scenario: str | None = json.get("scenario")  # None for the base
        self.forbidden: bool = json.get("forbidden", False)
        self.guarded: bool = json.get("guarded", False)  # it has a `require`
        # The scenario with another layout that a reader would take this one for.
        self.mistaken_for: str | None = json.get("mistaken_for")
        # Each reply's name, and the fields that it shares with this request.
        self.acknowledged_by: list[tuple[str, list[str]]] = json.get(
            "acknowledged_by", []
        )

    @cached_property
    def cls(self) -> Any:
        return self.layout.resolve(self.class_name)

    @cached_property
    def has_extra(self) -> bool:
        """Whether it keeps parts that the spec does not know."""
        return hasattr(self.cls, "extra")

    @cached_property
    def members(self) -> list[Member]:
        """In wire order, with components expanded. A member's position is its slot."""
        members = []
        for number, presence, *value in self.json["members"]:
            field = self.layout.field(number)
            members.append(Member(field, presence, *map(field.typed, value)))
        return members

    @cached_property
    def stored(self) -> list[Member]:
        """The members that instances hold: all but the constants."""
        return [member for member in self.members if member.presence != "constant"]

    @cached_property
    def by_name(self) -> dict[str, Member]:
        return {member.field.name: member for member in self.members}

    @cached_property
    def by_attribute(self) -> dict[str, Member]:
        return {member.field.attribute: member for member in self.members}
