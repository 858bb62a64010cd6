"""Decides the generated readers of an SBE schema, so that the template only prints.

A reader takes ordinary messages. For any other it raises, and the runtime reads from the layout.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

from wirebook.runtime.core.limits import MAX_GROUP_ENTRIES
from wirebook.spec.internal import extent
from wirebook.spec.model import BlockHeader, GroupRef, Kind, Schema, ValueType

from .._naming import Namespace, constant_name, literal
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
    *("at", "data", "dependent", "int", "messages", "number", "range", "raw", "record"),
    *("sbe", "wire"),
)


def _code(value: ValueType) -> str:
    """For `struct`. A float is read as its bits."""
    if value.kind in (Kind.TEXT, Kind.BYTES) or value.size not in _CODES:
        return f"{value.size}s"
    return _CODES[value.size] if value.signed and not value.is_float else _CODES[value.size].upper()


def _plus(offset: int) -> str:
    return "at" if not offset else f"at + {offset}" if offset > 0 else f"at - {-offset}"


def _since(attribute: Attribute) -> int:
    return attribute.slot.member.placement.since


def _extent(attribute: Attribute) -> range:
    return extent(attribute.slot.member) or range(0)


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
    statements: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)  # which are None in an older version


@dataclass
class Tail:
    """A group, with its `opening` and the `call` that reads an entry, or else variable data."""

    attribute: Attribute
    since: int
    statements: list[str]
    opening: Opening | None = None
    call: str = ""
    entry: str = ""  # the local that holds an entry that is not flat


class Readers:
    """The readers of one package, and the constants that they share."""

    def __init__(self, plan: Plan, schema: Schema) -> None:
        self.schema = schema
        self.order = plan.encoding.byte_order
        self.constants: dict[str, str] = {}  # source to name
        self._names = Namespace()
        self.functions = [f"read_{record.function}" for record in plan.venue_records]
        self.by_record = {record: Reader(self, record) for record in plan.venue_records}
        for reader in self.by_record.values():
            reader.build()

    def constant(self, name: str, source: str) -> str:
        if source not in self.constants:
            self.constants[source] = self.claim(name)
        return self.constants[source]

    def claim(self, name: str) -> str:
        return self._names.claim(f"_{constant_name(name)}")

    def unpacker(self, items: Iterable[tuple[int, int, str]], start: int) -> str:
        """Source for the function that reads (offset, size, code) items, from `start` on."""
        format = "<" if self.order == "little" else ">"
        for offset, size, code in items:
            gap, start = offset - start, offset + size
            format += ("" if not gap else "x" if gap == 1 else f"{gap}x") + code
        return f"struct.Struct({literal(format)}).unpack_from"

    def converter(self, attribute: Attribute) -> str | None:
        value, enum = attribute.type, attribute.enum_class
        if value.kind is Kind.TEXT and not value.prefix:
            arguments = [f"enums.{enum}"] * bool(enum)
            arguments += [f"charset={literal(value.charset)}"] * (value.charset != "ascii")
            name = enum or f"{value.charset} text"
            return self.constant(f"to {name}", f"sbe.text_reader({', '.join(arguments)})")
        if not (enum and attribute.enum):
            return None
        kind = "flag" if attribute.enum.code_set.flags else "code"
        return self.constant(f"to {enum}", f"wire.{kind}_reader(enums.{enum})")

    def opening(self, header: BlockHeader, reader: Reader, wanted: list[str]) -> Opening:
        """Of the header in front of the reader's record. It reads the `wanted` roles, at least."""
        tests = [f"size < {reader.least}"] * bool(reader.least)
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
        numbers = {role: header.get(role) for role in ("blockLength", *wanted)}
        sent = sorted((n for n in numbers.values() if n and n.size), key=lambda n: n.offset)
        statements = [
            f"{_LOCALS[role]} = {number.constant if number else self.schema.version}"
            for role, number in numbers.items()
            if number not in sent
        ]
        if sent:
            items = ((n.offset, n.size, _CODES[n.size].upper()) for n in sent)
            name = header.name + " with version" * ("version" in wanted)
            unpack = self.constant(f"unpack {name}", self.unpacker(items, 0))
            statements.append(_unpacking([_LOCALS[n.name] for n in sent], unpack, 0))
        return Opening(statements, " or ".join(dict.fromkeys(tests)), header.size)


def _unpacking(targets: list[str], unpack: str, offset: int) -> str:
    return f"({', '.join(targets)}{',' * (len(targets) == 1)}) = {unpack}(data, {_plus(offset)})"


class Reader:
    """One record's function. That of a flat entry gives the entry; any other also its end."""

    def __init__(self, readers: Readers, record: RecordPlan) -> None:
        self._readers = readers
        self.record = record
        self._locals = Namespace((*_RESERVED, *readers.functions))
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
        self.unpackers: dict[str, str] = {}  # name to source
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
        return {name: self._locals.claim(constant_name(name).lower()) for name in outer}

    @cached_property
    def _passed(self) -> list[str]:
        """What an entry's reader needs to know of its message."""
        needs_size = not self.is_flat or any(map(_since, self._in_block))
        return ["size"] * needs_size + ["version"] * self._needs_version

    @property
    def parameters(self) -> list[str]:
        if self.record.use != "entry":
            return []
        borrowed = (f"{name}: int | None" for name in self._borrowed.values())
        return [*(f"{name}: int" for name in self._passed), *borrowed]

    def build(self) -> None:
        if self.record.use != "entry":
            wanted = ["version"] * self._needs_version
            self.opening = self._readers.opening(self._readers.schema.header, self, wanted)
        for since, run in groupby(self._in_block, _since):
            self._run(since, list(run))
        self.tails += map(self._group, self.counted["numGroups"])
        self.tails += map(self._data, self.counted["numVarDataFields"])

    def _source_of(self, name: str) -> str:
        """The value of a field in this record or in an outer one."""
        for attribute in self.record.attributes:
            if attribute.slot.name == name:
                is_constant = attribute.constant
                return literal(attribute.value) if is_constant else f"record.{attribute.name}"
        return self._borrowed[name]

    def _run(self, since: int, attributes: list[Attribute]) -> None:
        run, targets, items = Run(since, _extent(attributes[-1]).stop), [], []
        for attribute in attributes:
            taken, target = _extent(attribute), f"record.{attribute.name}"
            if attribute.entry:
                step, read = attribute.entry.source.block_length, attribute.entry.function
                offsets = f"range({taken.start}, {taken.stop}, {step})"
                run.statements += [
                    f"{target} = [read_{read}(data, at + number) for number in {offsets}]"
                ]
                run.targets.append(target)
                continue
            local = self._locals.claim(attribute.name)
            statements, target = self._conversion(attribute, local)
            run.statements += statements
            run.targets.append(target)
            targets.append(local if statements else target)
            items.append((taken.start, len(taken), _code(attribute.type)))
        if items:
            name = self._readers.claim(
                f"unpack {self.record.function}" + f" since {since}" * bool(since)
            )
            self.unpackers[name] = self._readers.unpacker(items, items[0][0])
            run.statements.insert(0, _unpacking(targets, name, items[0][0]))
        self.runs.append(run)

    def _conversion(self, attribute: Attribute, local: str) -> tuple[list[str], str]:
        """What turns the unpacked `local` into a value, and where that goes."""
        value, target = attribute.type, f"record.{attribute.name}"
        source, null, before = local, literal(value.null), []
        if convert := self._readers.converter(attribute):
            source = f"{convert}({local})"
        if value.kind is Kind.TEXT and value.null is not None:
            null = literal(bytes([value.null]))
        if value.is_float:
            option = ", nan_is_absent=True" * value.nan_is_absent
            source = f"wire.from_float({local}, {value.size}{option})"
        if value.exponent:  # its exponent may come later, so the mantissa waits
            decimals = f"dependent.negated({self._source_of(value.exponent.field)})"
            self.decimals.append(f"{target} = dependent.scaled({local}, {decimals})")
            target = local
            if value.size not in _CODES:
                before = [f"{local} = int.from_bytes({local}, 'little', signed=True)"]
        if value.null is not None:
            source = f"None if {local} == {null} else {source}"
        return before + [f"{target} = {source}"] * (source != local), target

    def _group(self, attribute: Attribute) -> Tail:
        use = attribute.slot.member
        assert attribute.entry and isinstance(use, GroupRef) and use.group.dimensions
        entry = self._readers.by_record[attribute.entry]
        arguments = ["data", "at", *entry._passed, *map(self._source_of, entry._borrowed)]
        opening = self._readers.opening(use.group.dimensions, entry, ["numInGroup"])
        call = f"read_{attribute.entry.function}({', '.join(arguments)})"
        local = "" if entry.is_flat else self._locals.claim(f"{attribute.name}_entry")
        return Tail(attribute, _since(attribute), [], opening, call, local)

    def _data(self, attribute: Attribute) -> Tail:
        value, target = attribute.type, f"record.{attribute.name}"
        assert value.prefix
        take = f"sbe.take_data(data, at, {value.prefix.size}, {literal(self._readers.order)})"
        if value.kind is Kind.BYTES:
            return Tail(attribute, _since(attribute), [f"{target}, at = {take}"])
        text = f"raw.decode({literal(value.charset)}, 'surrogateescape')"
        if convert := self._readers.converter(attribute):
            text = f"{convert}({text})"
        return Tail(attribute, _since(attribute), [f"raw, at = {take}", f"{target} = {text}"])
