"""Decides the generated readers of an SBE schema, so that the template only prints.

A reader takes ordinary messages. For any other it raises, and the runtime reads from the layout.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from wirebook.runtime.core.limits import MAX_GROUP_ENTRIES
from wirebook.spec.internal import extent
from wirebook.spec.model import BlockHeader, GroupRef, Kind, Schema, ValueType

from .._naming import Namespace, constant_name, literal, snake_name
from .._plan import Attribute, Plan, RecordPlan

_CODES = {1: "b", 2: "h", 4: "i", 8: "q"}
_LOCALS = {
    "blockLength": "size",
    "numInGroup": "count",
    "schemaId": "schema",
    "version": "version",
    "numGroups": "groups",
    "numVarDataFields": "data_fields",
}
_RESERVED = (
    *_LOCALS.values(),
    *("at", "data", "int", "messages", "number", "range", "raw", "record"),
    *("sbe", "strict", "wire"),
)


def _code(value: ValueType) -> str:
    """For `struct`. A float is read as its bits."""
    if value.kind in (Kind.TEXT, Kind.BYTES) or value.size not in _CODES:
        return f"{value.size}s"
    return _CODES[value.size] if value.signed and not value.is_float else _CODES[value.size].upper()


def _null(value: ValueType) -> str | None:
    """Source for what `struct` gives if it is absent."""
    if value.null is None:
        return None
    return literal(bytes([value.null]) if value.kind is Kind.TEXT else value.null)


def _is_tabled(attribute: Attribute) -> bool:
    """Whether it is one byte that needs converting, and that every byte is a value of."""
    value = attribute.type
    is_char = value.kind is Kind.TEXT and value.charset in ("ascii", "iso8859-1")
    return value.size == 1 and (is_char or (value.kind is Kind.INT and bool(attribute.enum_class)))


def _plus(offset: int) -> str:
    return "at" if not offset else f"at + {offset}" if offset > 0 else f"at - {-offset}"


def _since(attribute: Attribute) -> int:
    return attribute.slot.member.placement.since


def _extent(attribute: Attribute) -> range:
    return extent(attribute.slot.member) or range(0)


class Item(NamedTuple):
    """One value that `struct` reads, and where it goes."""

    offset: int
    size: int
    code: str
    target: str


@dataclass
class Opening:
    """The reading of a header or of dimensions, and the test for one that is not ordinary."""

    statements: list[str]
    unusual: str
    size: int


@dataclass
class Run:
    """Fields of one version that lie together. `least` is the block length that they need."""

    since: int
    least: int
    items: list[Item] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)  # which are None in an older version


@dataclass
class Tail:
    """Variable data, or a group. An entry of fields alone is read `inline`, any other by `call`."""

    attribute: Attribute
    since: int
    statements: list[str] = field(default_factory=list)
    opening: Opening | None = None
    entry: str = ""  # the local that holds one
    inline: Reader | None = None
    call: str = ""


class Readers:
    """The readers of one package, and the constants that they share."""

    def __init__(self, plan: Plan, schema: Schema) -> None:
        self.schema = schema
        self.order = plan.encoding.byte_order
        self.constants: dict[str, str] = {}  # source to name
        self._names = Namespace()
        self.reserved = (*_RESERVED, *(f"read_{each.function}" for each in plan.venue_records))
        self.by_record = {record: Reader(self, record) for record in plan.venue_records}
        self.functions = [reader for reader in self.by_record.values() if not reader.is_flat]
        for reader in self.functions:
            reader.build()

    def constant(self, name: str, source: str) -> str:
        if source not in self.constants:
            self.constants[source] = self.claim(name)
        return self.constants[source]

    def claim(self, name: str) -> str:
        return self._names.claim(f"_{constant_name(name)}")

    def struct(self, items: list[Item], start: int = 0) -> str:
        """Source for the function that reads the items, from the offset `start` on."""
        format = "<" if self.order == "little" else ">"
        for item in items:
            gap, start = item.offset - start, item.offset + item.size
            format += ("" if not gap else "x" if gap == 1 else f"{gap}x") + item.code
        return f"struct.Struct({literal(format)}).unpack_from"

    def converted(self, attribute: Attribute, local: str) -> str:
        """Source for the value of what has been unpacked into `local`."""
        value, enum, null = attribute.type, attribute.enum_class, _null(attribute.type)
        name, convert = enum or f"{value.charset} text", None
        if value.kind is Kind.TEXT and not value.prefix:
            arguments = [f"enums.{enum}"] * bool(enum)
            arguments += [f"charset={literal(value.charset)}"] * (value.charset != "ascii")
            convert = f"sbe.text_reader({', '.join(arguments)})"
        elif enum and attribute.enum:
            kind = "flag" if attribute.enum.code_set.flags else "code"
            convert = f"wire.{kind}_reader(enums.{enum})"
        if _is_tabled(attribute):
            table = (
                f"sbe.by_byte({convert}, {literal(_code(value))}{f', null={null}' * bool(null)})"
            )
            return f"{self.constant(enum or 'chars', table)}[{local}]"
        source = f"{self.constant(f'to {name}', convert)}({local})" if convert else local
        if value.is_float:
            option = ", nan_is_absent=True" * value.nan_is_absent
            source = f"wire.from_float({local}, {value.size}{option})"
        return f"None if {local} == {null} else {source}" if null else source

    def opening(
        self, header: BlockHeader, reader: Reader, wanted: list[str]
    ) -> tuple[Opening, list[Item]]:
        """Of the header in front of the reader's record, and the numbers to unpack from it."""
        tests = [f"size < {reader.least}"] * bool(reader.least)
        tests.append(f"(size > {reader.record.source.block_length} and strict)")
        if (schema := header.get("schemaId")) and schema.size:
            wanted = [*wanted, "schemaId"]
            tests.append(f"schema != {self.schema.id}")
        for role, tails in reader.counted.items():
            if header.get(role):
                wanted = [*wanted, role]
                tests.append(f"{_LOCALS[role]} != {len(tails)}")
                tests += [f"version < {n}" for n in [max(map(_since, tails), default=0)] if n]
        if (count := header.get("numInGroup")) and count.size > 2:
            tests.append(f"count > {MAX_GROUP_ENTRIES:_}")
        statements, items = [], []
        for role in ("blockLength", *wanted):
            if (number := header.get(role)) and number.size:
                code = _CODES[number.size].upper()
                items.append(Item(number.offset, number.size, code, _LOCALS[role]))
            else:  # only the version may be missing
                constant = number.constant if number else self.schema.version
                statements.append(f"{_LOCALS[role]} = {constant}")
        return Opening(statements, " or ".join(dict.fromkeys(tests)), header.size), sorted(items)


def _unpacking(items: list[Item], unpack: str, offset: int) -> str:
    targets = ", ".join(item.target for item in items) + "," * (len(items) == 1)
    return f"({targets}) = {unpack}(data, {_plus(offset)})"


class Reader:
    """The reading of one record: a function, or the body of a loop in its `outer` one's."""

    def __init__(
        self,
        readers: Readers,
        record: RecordPlan,
        outer: Reader | None = None,
        name: str = "record",
    ) -> None:
        self._readers = readers
        self.record = record
        self._outer = outer
        self.name = name  # of the local that holds the record
        self._locals = Namespace((*readers.reserved, name, *(outer._kept if outer else ())))
        self._in_block = sorted(filter(_extent, record.stored), key=lambda a: _extent(a).start)
        after = [attribute for attribute in record.stored if not _extent(attribute)]
        self.counted = {
            "numGroups": [attribute for attribute in after if attribute.entry],
            "numVarDataFields": [attribute for attribute in after if not attribute.entry],
        }
        self.is_flat = record.use == "entry" and not after
        ends = (_extent(each).stop for each in self._in_block if not _since(each))
        # An entry of no bytes is left to the runtime, which limits their number.
        may_be_empty = record.use == "entry" and all(map(_since, after))
        self.least = max(int(may_be_empty), *ends, 0)
        self.unpackers: dict[str, str] = outer.unpackers if outer else {}  # name to source
        self.opening: Opening | None = None
        self.runs: list[Run] = []
        self.decimals: list[str] = []
        self.tails: list[Tail] = []

    @cached_property
    def _entries(self) -> list[Reader]:
        return [self._readers.by_record[a.entry] for a in self.counted["numGroups"] if a.entry]

    @cached_property
    def _needs_version(self) -> bool:
        return any(map(_since, self.record.stored)) or any(e._needs_version for e in self._entries)

    @cached_property
    def _borrowed(self) -> dict[str, str]:
        """The exponents that lie in an outer record, and their parameters."""
        names = [a.type.exponent.field for a in self._in_block if not a.entry and a.type.exponent]
        names += [name for entry in self._entries for name in entry._borrowed]
        own = {attribute.slot.name for attribute in self.record.attributes}
        outer = (name for name in dict.fromkeys(names) if name not in own)
        return {name: self._locals.claim(snake_name(name)) for name in outer}

    @cached_property
    def _entry_names(self) -> list[str]:
        return [self._locals.claim("entry", f"{a.name}_entry") for a in self.counted["numGroups"]]

    @property
    def _kept(self) -> list[str]:
        """The locals that outlast the block."""
        return [*self._borrowed.values(), *self._entry_names]

    @property
    def _passed(self) -> list[str]:
        """What an entry's function needs to know of its message."""
        return ["size"] + ["version"] * self._needs_version

    @property
    def _strict(self) -> list[str]:
        """Only a function that reads a group's dimensions needs it."""
        return ["strict"] * bool(self._entries)

    @property
    def parameters(self) -> list[str]:
        if self.record.use != "entry":
            return ["strict: bool = True"]
        borrowed = (f"{name}: int | None" for name in self._borrowed.values())
        strict = (f"{name}: bool" for name in self._strict)
        return [*(f"{name}: int" for name in self._passed), *borrowed, *strict]

    def build(self) -> None:
        names = [] if self._outer else self._kept[len(self._borrowed) :]  # claimed first
        self.runs = [self._run(n, list(run)) for n, run in groupby(self._in_block, _since)]
        if self.record.use != "entry":
            self._open()
        for run in (run for run in self.runs if run.items):
            suffix, start = f" since {run.since}" * bool(run.since), run.items[0].offset
            run.statements.insert(0, self._unpacking(run.items, start, suffix))
        self.tails += map(self._group, self.counted["numGroups"], names)
        self.tails += map(self._data, self.counted["numVarDataFields"])

    def _open(self) -> None:
        """One call reads a message's header and the fields that every version has."""
        header, wanted = self._readers.schema.header, ["version"] * self._needs_version
        self.opening, items = self._readers.opening(header, self, wanted)
        if self.runs and not (first := self.runs[0]).since:
            items += (item._replace(offset=header.size + item.offset) for item in first.items)
            first.items = []
        if items:
            self.opening.statements.append(self._unpacking(sorted(items), 0))

    def _unpacking(self, items: list[Item], start: int, suffix: str = "") -> str:
        name = self._readers.claim(f"unpack {self.record.function}{suffix}")
        self.unpackers[name] = self._readers.struct(items, start)
        return _unpacking(items, name, start)

    def _source_of(self, name: str) -> str:
        """The value of a field in this record or in an outer one."""
        for attribute in self.record.attributes:
            if attribute.slot.name == name:
                is_constant = attribute.constant
                return literal(attribute.value) if is_constant else f"{self.name}.{attribute.name}"
        return self._outer._source_of(name) if self._outer else self._borrowed[name]

    def _run(self, since: int, attributes: list[Attribute]) -> Run:
        run = Run(since, _extent(attributes[-1]).stop)
        for attribute in attributes:
            taken, target = _extent(attribute), f"{self.name}.{attribute.name}"
            if attribute.entry:
                run.statements.append(f"{target} = {self._array(attribute.entry, taken)}")
                run.targets.append(target)
                continue
            local = self._locals.claim(attribute.name)
            statements, target = self._conversion(attribute, local)
            run.statements += statements
            run.targets.append(target)
            code = "B" if _is_tabled(attribute) else _code(attribute.type)
            run.items.append(Item(taken.start, len(taken), code, local if statements else target))
        return run

    def _array(self, entry: RecordPlan, taken: range) -> str:
        value = entry.attributes[0].type
        assert value.size
        element = "B" if _is_tabled(entry.attributes[0]) else _code(value)
        code = f"{len(taken) // value.size}{element}"
        source = self._readers.struct([Item(0, len(taken), code, "")])
        unpack = self._readers.constant(f"unpack {entry.function.removesuffix('_entry')}", source)
        number = self._readers.converted(entry.attributes[0], "number")
        numbers = f"{unpack}(data, {_plus(taken.start)})"
        return f"[messages.{entry.class_name}(value={number}) for number in {numbers}]"

    def _conversion(self, attribute: Attribute, local: str) -> tuple[list[str], str]:
        """What turns the unpacked `local` into a value, and where that goes."""
        value, target = attribute.type, f"{self.name}.{attribute.name}"
        source, before = self._readers.converted(attribute, local), []
        if value.exponent:  # its exponent may come later, so the mantissa waits
            exponent = self._source_of(value.exponent.field)
            self.decimals.append(f"{target} = sbe.decimal({local}, {exponent})")
            target = local
            if value.size not in _CODES:
                before = [f"{local} = int.from_bytes({local}, 'little', signed=True)"]
        return before + [f"{target} = {source}"] * (source != local), target

    def _group(self, attribute: Attribute, name: str) -> Tail:
        use, readers = attribute.slot.member, self._readers
        assert attribute.entry and isinstance(use, GroupRef) and use.group.dimensions
        entry = readers.by_record[attribute.entry]
        opening, items = readers.opening(use.group.dimensions, entry, ["numInGroup"])
        unpack = readers.constant(f"unpack {use.group.dimensions.name}", readers.struct(items))
        opening.statements.append(_unpacking(items, unpack, 0))
        tail = Tail(attribute, _since(attribute), opening=opening, entry=name)
        if entry.is_flat:
            tail.inline = Reader(readers, attribute.entry, self, name)
            tail.inline.build()
        else:
            arguments = ["data", "at", *entry._passed, *map(self._source_of, entry._borrowed)]
            arguments += entry._strict
            tail.call = f"read_{attribute.entry.function}({', '.join(arguments)})"
        return tail

    def _data(self, attribute: Attribute) -> Tail:
        value, target = attribute.type, f"record.{attribute.name}"
        assert value.prefix
        take = f"sbe.take_data(data, at, {value.prefix.size}, {literal(self._readers.order)})"
        if value.kind is Kind.BYTES:
            return Tail(attribute, _since(attribute), [f"{target}, at = {take}"])
        text = f"raw.decode({literal(value.charset)}, 'surrogateescape')"
        text = self._readers.converted(attribute, text)
        return Tail(attribute, _since(attribute), [f"raw, at = {take}", f"{target} = {text}"])
