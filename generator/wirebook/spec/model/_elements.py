"""Values, members and messages."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Literal, TypeAlias

from ..expressions import Expression
from ..findings import Location
from ._blocks import BlockHeader

BASE_SCENARIO = "base"
ByteOrder: TypeAlias = Literal["big", "little"]


class Kind(StrEnum):
    """What Python holds for a value: int, Decimal, str, bool or bytes."""

    INT = "int"
    DECIMAL = "decimal"
    TEXT = "text"
    BOOL = "bool"
    BYTES = "bytes"


class Syntax(StrEnum):
    """The shape of a text value."""

    ISO_TIMESTAMP = "iso-timestamp"  # 2024-01-02T03:04:05.123456789Z
    TIMESTAMP = "timestamp"  # 20240102-03:04:05.123
    ZONED_TIMESTAMP = "zoned-timestamp"  # 20240102-03:04:05+01
    DATE = "date"  # 20240102
    TIME = "time"  # 03:04:05.123
    ZONED_TIME = "zoned-time"  # 03:04Z
    COMPACT_TIME = "compact-time"  # 030405
    MONTH_YEAR = "month-year"  # 202401, 20240102, 202401w2
    TENOR = "tenor"  # M3
    CHAR = "char"


class Presence(StrEnum):
    """Whether a member must, may or must not be there."""

    REQUIRED = "required"
    OPTIONAL = "optional"
    FORBIDDEN = "forbidden"
    IGNORED = "ignored"
    CONSTANT = "constant"


@dataclass(frozen=True, slots=True)
class Clock:
    """A number that counts time in steps of `unit` nanoseconds. No origin means a duration."""

    unit: int
    origin: Literal["epoch", "midnight"] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Spelling:
    """How text writes a value, beyond what its kind says."""

    absent: tuple[str, ...] = ()  # cells that mean no value; the first is written
    truth: tuple[str, ...] = ()  # the cells for true and for false
    exponents: bool = False  # very small and very large decimals are written as 5.0E-4
    identifier: bool = False  # text that is often a whole number, so that 12.0 is 12
    without_column: str | None = None  # the cell to assume where a header lacks the column
    pretty: bool = False  # a fixed-point number or a time may be written for people
    quoted: bool = False  # JSON Lines: a number is written as a string


@dataclass(frozen=True, slots=True)
class Exponent:
    """The field that gives a decimal its power of ten: with `negated`, its number of decimals.

    The field lies in the same record or in an outer one. If it has codes, their `scale` counts.
    """

    field: str
    negated: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class ValueType:
    """Everything that a codec needs to know about a value."""

    kind: Kind
    size: int | None = None  # bytes; in an encoding without widths, an integer's range
    signed: bool = True
    scale: int | None = None  # fixed point: the value is the integer / 10**scale
    exponent: Exponent | None = None  # of a decimal that is an integer on the wire
    is_float: bool = False  # a decimal that is an IEEE 754 number of `size` bytes on the wire
    nan_is_absent: bool = False
    base: int = 10  # in which people write the integer
    size_field: str | None = None  # the earlier field that gives the size of padded text
    byte_order: ByteOrder | None = None  # None follows the encoding
    digits: bool = False  # an unsigned integer written as `size` ASCII digits
    pad: str = " "
    align: Literal["left", "right"] = "left"
    charset: str = "ascii"  # the name of a Python codec
    prefix: ValueType | None = None  # the integer in front that gives a variable length
    null: int | None = None  # the wire integer that means absent; of a float, its bits
    clock: Clock | None = None
    syntax: Syntax | None = None
    multiple: bool = False  # text that holds several blank-separated values
    also: tuple[Kind, ...] = ()  # other kinds that writers send, where values are self-describing
    minimum: Decimal | None = None  # of the value, after `scale`
    maximum: Decimal | None = None
    min_length: int | None = None
    max_length: int | None = None
    pattern: str | None = None  # a regular expression that the whole text must match
    spelling: Spelling = field(default=Spelling(), compare=False)  # Orchestra cannot state it

    @property
    def has_absent(self) -> bool:
        """Whether some wire value means that there is no value."""
        return self.null is not None or self.nan_is_absent or bool(self.spelling.absent)


# The type of a field whose fault has been reported. It occurs only in what `inspect` returns.
UNRESOLVED = ValueType(kind=Kind.BYTES, size=0)


@dataclass(frozen=True, slots=True, kw_only=True)
class Element:
    """What every named part of a spec has."""

    name: str
    id: int | None = None
    scenario: str = BASE_SCENARIO
    subset_of: str | None = None  # the scenario that this one claims to narrow
    deprecated: bool = False
    forbidden: bool = False  # of a message or a code: it can be read, but does not conform
    doc: str = field(default="", compare=False)
    location: Location = field(default=Location(), compare=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Datatype(Element):
    """A named value type."""

    type: ValueType
    base: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Code(Element):
    """One allowed value, as the spec spells it. In a set of flags it is a decimal bit mask."""

    value: str
    scale: int | None = None  # the decimals that it gives to another field


@dataclass(frozen=True, slots=True, kw_only=True)
class CodeSet(Element):
    """The allowed values of a field. With no codes it is external, and allows anything."""

    type_name: str
    type: ValueType
    codes: tuple[Code, ...] = field(default=(), hash=False)
    flags: bool = False
    open: bool = False  # unlisted values conform too


@dataclass(frozen=True, slots=True, kw_only=True)
class Rule:
    """While `when` holds, the presence and limits given here replace the member's own."""

    name: str
    text: str  # the condition as written
    when: Expression | None  # None if it did not parse
    presence: Presence | None = None
    value: str | None = None
    minimum: Decimal | None = None
    maximum: Decimal | None = None
    min_length: int | None = None
    max_length: int | None = None
    code_set: CodeSet | None = None
    unenforced: str | None = None  # why a validator of single messages cannot apply it
    location: Location = field(default=Location(), compare=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Field(Element):
    """A named value. `id` is its tag. `type_name` names its datatype or its code set."""

    type_name: str
    type: ValueType
    code_set: CodeSet | None = None
    union: Datatype | None = None  # values of this type conform, beside the codes
    length_id: int | None = None  # the field that gives this data field's length
    secret: bool = False  # never shown in a repr or an error


@dataclass(frozen=True, slots=True, kw_only=True)
class Placement:
    """What decides whether a member is on the wire, and where it ends."""

    when: Expression | None = None  # it is there if earlier fields meet this condition
    bit: int | None = None  # it is there if this bit of the bitmap before it is set
    tag: int | None = None  # it is the element with this tag
    since: int = 0  # it is there if the message has this version of the schema, or a later one
    trailing: bool = False  # the frame may end before it
    length: str | ValueType | None = None  # its bytes: in an earlier field, or an integer in front
    length_counts_itself: bool = False

    @property
    def is_conditional(self) -> bool:
        """Whether it can be left out while what follows it is not."""
        return (self.when, self.bit, self.tag, self.since) != (None, None, None, 0)


class Role(StrEnum):
    """What a field does for other members. Its value is only what they cannot tell a writer."""

    BITMAP = "bitmap"  # it has no value
    BITMAP_SIZE = "bitmap size"  # counts the bitmap after it; has a value if that ends in zeros
    TAGGED = "tagged"  # has the elements' bytes if they are out of order, or have unknown tags
    UNUSED = "unused"  # has the bytes of a group's unused slots, unless they are zeros


@dataclass(frozen=True, slots=True, kw_only=True)
class Tagging:
    """What lies in front of each tagged value. The length counts all that follows it."""

    tag: ValueType
    length: ValueType
    tag_first: bool
    length_counts_itself: bool = False
    count: ValueType | None = None  # of the elements, in front of them all


@dataclass(frozen=True, slots=True, kw_only=True)
class _Reference:
    presence: Presence = Presence.REQUIRED
    rules: tuple[Rule, ...] = ()
    columns: tuple[str, ...] = ()  # delimited: its whole names in a header; the first is written
    at: tuple[str, ...] = ()  # JSON Lines: the paths where it may lie; the first is written
    placement: Placement = Placement()
    offset: int | None = None  # in its block; without blocks, as a document gives it, to be checked
    deprecated: bool = False
    doc: str = field(default="", compare=False)
    location: Location = field(default=Location(), compare=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class FieldRef(_Reference):
    """A use of a field. `field` already has this use's own limits and length field."""

    field: Field
    value: str | None = None  # the constant, or else the default
    instance_name: str | None = None
    starts: str = ""  # JSON Lines: it is the rest of a string that starts so
    role: Role | None = None
    tagging: Tagging | None = None  # with the role TAGGED


@dataclass(frozen=True, slots=True, kw_only=True)
class ComponentRef(_Reference):
    """A use of a component, whose members join those around it."""

    component: Component
    instance_name: str | None = None  # prefixes the members' names


@dataclass(frozen=True, slots=True, kw_only=True)
class GroupRef(_Reference):
    """A use of a repeating group."""

    group: Group
    instance_name: str | None = None
    min_entries: int | None = None
    max_entries: int | None = None
    count: int | str | None = None  # with no counter in front: a number, or an earlier field
    slots: int | None = None  # the entries that there is always room for


Member: TypeAlias = FieldRef | ComponentRef | GroupRef


@dataclass(frozen=True, slots=True, kw_only=True)
class Component(Element):
    """A reusable run of members."""

    members: tuple[Member, ...] = field(hash=False)
    category: str | None = None
    which: Literal["oneOf", "anyOf"] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class CellList:
    """How a group's entries share one cell of delimited text, as in `[1,2][3,4]` or `1:2|3:4`."""

    brackets: str = "[]"  # around each entry; may be empty
    separator: str = ","  # between an entry's values
    between: str = ""  # between entries
    spread: bool = False  # each value has a cell of its own


@dataclass(frozen=True, slots=True, kw_only=True)
class Group(Element):
    """Repeating members. In binary, with no counter, entries run to the end of the message."""

    members: tuple[Member, ...] = field(hash=False)
    counter: Field | None = None
    category: str | None = None
    which: Literal["oneOf", "anyOf"] | None = None
    keyed: bool = False  # MessagePack: entries are maps, not arrays
    positional: bool = False  # JSON Lines: entries are arrays, not objects
    cell: CellList = CellList()
    tags: bool = False  # delimited: each entry is a further column's name, and its cell
    block_length: int | None = None  # the bytes of an entry's fields, padding included
    dimensions: BlockHeader | None = None  # with blocks: what stands in front of the entries


@dataclass(frozen=True, slots=True)
class Requirement:
    """A condition without which decoding refuses. `{name}` in `refusal` shows a field."""

    condition: Expression
    refusal: str


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    """`message` answers a request when both have the same values in `fields`."""

    message: str
    fields: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Message(Element):
    """A message. `type` is the value that identifies it on the wire."""

    type: str | None
    members: tuple[Member, ...] = field(hash=False)
    direction: str | None = None
    category: str | None = None
    which: Literal["oneOf", "anyOf"] | None = None
    when: Rule | None = None  # when this scenario applies, or a line of JSON is this message
    length: int | None = None  # as the venue's document gives it, to be checked
    block_length: int | None = None  # the bytes of its fields, padding included
    bare: bool = False  # MessagePack: written as its only member, with no array around it
    requirement: Requirement | None = None
    role: str | None = None  # what a framing's own message does in a session
    acknowledged_by: tuple[Acknowledgement, ...] = ()
    column_prefix: str = ""  # delimited: in front of its members' names in a header
    starts: str | None = None  # text: it is a line that starts so; its field is the rest
    partial: bool = False  # JSON Lines: keys that it does not list are no fault


@dataclass(frozen=True, slots=True, kw_only=True)
class Section(Element):
    """A business area."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Category(Element):
    """A family of messages within a section."""

    section: str | None = None
    component_type: str | None = None
