"""Resolves a schema's types. A composite becomes a flat run of the values in it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..._values import folded
from ...findings import suggestion
from ...model import UNRESOLVED, Code, CodeSet, Datatype, Exponent, Kind, ValueType
from ..draft import MAX_NESTING, Node, refusal
from . import values
from .nodes import TEXT, Reader, integer, label
from .values import PRIMITIVES

MAX_BLOCK_BYTES = 1 << 20
_MAX_ELEMENTS = 65_535
_MAX_LEAVES = 2000
_MAX_SCALE = 18
_TYPE_KINDS = ("type", "enum", "set", "composite")


@dataclass(frozen=True, kw_only=True)
class Leaf:
    """One value of a type, or an array of `count` numbers. `path` names it within composites."""

    type_name: str
    type: ValueType
    path: tuple[str, ...] = ()
    offset: int = 0
    code_set: CodeSet | None = None
    null: int | None = None  # the schema's own, which counts once the value is optional
    optional: bool = False
    constant: str | None = None
    count: int | None = None
    since: int = 0
    doc: str = ""

    @property
    def size(self) -> int:
        return 0 if self.constant is not None else (self.type.size or 0) * (self.count or 1)

    @property
    def wire_type(self) -> ValueType:
        """With its null, if it has one. Sets and arrays never do."""
        codes = self.code_set
        if self.constant is not None or self.count or (codes and codes.flags):
            return self.type
        if not (self.optional or codes):
            return self.type
        if self.null is None and self.type.is_float:
            return replace(self.type, nan_is_absent=True)
        plain = replace(self.type, kind=Kind.INT) if self.type.exponent else self.type
        null = values.default_null(plain) if self.null is None else self.null
        # Venues send the null of a required enum too, so it is absent unless it is a code.
        spelt = chr(null or 0) if self.type.kind is Kind.TEXT else str(null)
        is_code = codes and not self.optional and any(c.value == spelt for c in codes.codes)
        return self.type if is_code else replace(self.type, null=null)


@dataclass(frozen=True)
class Shape:
    """A type's values, and its size with any padding."""

    leaves: tuple[Leaf, ...]
    size: int
    is_composite: bool = False

    @classmethod
    def of(cls, leaf: Leaf) -> Shape:
        return cls((leaf,), leaf.size)

    def member(self, name: str) -> Leaf | None:
        """Venues vary the case of the standard members' names."""
        return next((e for e in self.leaves if folded("_".join(e.path)) == folded(name)), None)


BROKEN = Shape.of(Leaf(type_name="", type=UNRESOLVED))  # its fault has been reported


def aligned(offset: int, node: Node, reader: Reader) -> int:
    step = reader.whole(node, "alignment", MAX_BLOCK_BYTES) or 1
    return offset + -offset % step


def place(node: Node, shape: Shape, end: int, reader: Reader) -> int:
    """The offset of a member whose predecessors reach to `end`."""
    offset = reader.whole(node, "offset", MAX_BLOCK_BYTES)
    if not shape.size:
        return end
    if offset is not None and offset < end:
        text = f"{node.name} has the offset {offset}, but the members before it reach to {end}"
        reader.error("overlap", text, node)
        return end
    return aligned(end, node, reader) if offset is None else offset


class Types:
    def __init__(self, holders: list[Node], reader: Reader, charset: str) -> None:
        self._reader = reader
        self._charset = charset  # of text that states none
        self._nodes: dict[str, Node] = {}
        self._shapes: dict[Node, Shape] = {}
        self._open: list[Node] = []
        self.code_sets: list[CodeSet] = []
        for holder in holders:
            for node in reader.named(holder, *_TYPE_KINDS, repeats=True):
                if first := self._nodes.get(node.name):
                    text = f"{node.name} replaces the type of that name at {first.location}"
                    reader.warn("redefined-type", text, node)
                self._nodes[node.name] = node
        self.datatypes = [
            Datatype(name=name, type=leaf.wire_type, doc=node.doc, location=node.location)
            for name, node in self._nodes.items()
            for leaf in self._shape(node).leaves
            if not (leaf.path or leaf.code_set or leaf.count or leaf.type.exponent)
        ]

    def node(self, name: str) -> Node | None:
        return self._nodes.get(name)

    def named(self, name: str | None, user: Node) -> Shape:
        if name is None:
            return BROKEN
        if name in self._nodes:
            return self._shape(self._nodes[name])
        if name in PRIMITIVES:
            return Shape.of(Leaf(type_name=name, type=self._primitive(name)))
        hint = suggestion(name, [*self._nodes, *PRIMITIVES])
        self._reader.error("dangling-reference", f"there is no type {name!r}{hint}", user)
        return BROKEN

    def used(self, shape: Shape, node: Node) -> Shape:
        """`shape` with what a field, a reference or a type's own element says of it."""
        reader = self._reader
        presence = reader.choice(node, "presence", "required", "optional", "constant")
        if shape is BROKEN or not shape.leaves:
            return shape
        first, *rest = shape.leaves
        if presence == "constant" and shape.size:
            return self._constant(first, node) if not (rest or first.path) else self._no_value(node)
        if presence == "constant" and node.get("valueRef"):
            return self._constant(first, node)
        if not first.path and not first.count:
            null = values.stated_null(node, first.type, reader)
            value = values.with_limits(node, first.type, reader)
            value = value if first.code_set else values.with_stated_clock(node, value)
            first = replace(first, type=value, null=first.null if null is None else null)
        leaves = [first, *rest]
        if presence == "optional":
            leaves[0] = replace(first, optional=True)
        return replace(shape, leaves=tuple(leaves))

    def _primitive(self, name: str) -> ValueType:
        value = PRIMITIVES[name]
        return replace(value, charset=self._charset) if value.kind is Kind.TEXT else value

    def _shape(self, node: Node) -> Shape:
        if node in self._open:
            names = " > ".join(each.name for each in (*self._open[self._open.index(node) :], node))
            self._reader.error("cycle", f"{node.name} contains itself: {names}", self._open[-1])
            return BROKEN
        if len(self._open) > MAX_NESTING:
            raise refusal("too-large", f"types nest more than {MAX_NESTING} deep", node.location)
        if node not in self._shapes:
            self._open.append(node)
            self._shapes[node] = self.used(self._built(node), node)
            self._open.pop()
        return self._shapes[node]

    def _built(self, node: Node) -> Shape:
        if node.kind == "composite":
            return self._composite(node)
        if node.kind == "ref":
            return self.named(self._reader.required(node, "type"), node)
        return self._simple(node) if node.kind == "type" else self._coded(node)

    def _simple(self, node: Node) -> Shape:
        reader = self._reader
        name = reader.required(node, "primitiveType")
        if name is None or reader.choice(node, "primitiveType", *PRIMITIVES) is None:
            return BROKEN
        value, charset, count = self._primitive(name), values.charset(node, reader), None
        is_raw = name in ("char", "uint8")
        length = reader.whole(node, "length", MAX_BLOCK_BYTES if is_raw else _MAX_ELEMENTS)
        length = 1 if length is None else length
        if name == "char" and "A".encode(charset or "ascii") == b"A":  # else a NUL is no end
            value = replace(values.CHAR, size=length, charset=charset or self._charset)
        elif length == 0 or name == "char" or (is_raw and length != 1):
            value = ValueType(kind=Kind.BYTES, size=length)
        elif length != 1:
            value, count = values.with_limits(node, value, reader), length
        type_name = node.name if self._nodes.get(node.name) is node else name
        return Shape.of(Leaf(type_name=type_name, type=value, count=count, doc=node.doc))

    def _constant(self, leaf: Leaf, node: Node) -> Shape:
        value = leaf.type
        if reference := node.get("valueRef"):
            name, _, wanted = reference.partition(".")
            source = self.named(name, node)
            code_set = source.leaves[0].code_set if source.leaves else None
            codes = {code.name: code.value for code in code_set.codes} if code_set else {}
            if code_set is None or code_set.flags or wanted not in codes:
                if source is not BROKEN:
                    text = f"{name} has no valid value {wanted!r}{suggestion(wanted, codes)}"
                    self._reader.error("dangling-reference", text, node)
                return BROKEN
            if leaf.code_set or leaf.type.kind is not code_set.type.kind:
                leaf = Leaf(type_name=name, type=code_set.type, code_set=code_set, doc=leaf.doc)
            return Shape.of(replace(leaf, constant=codes[wanted]))
        if (constant := values.constant_text(node, value)) is None or leaf.count:
            return self._no_value(node)
        if value.kind is Kind.TEXT and not leaf.code_set:  # its length need not be stated
            size = max(len(constant.encode()), value.size or 0)
            value = replace(value, size=size, charset="ascii" if constant.isascii() else "utf-8")
        return Shape.of(replace(leaf, type=value, constant=constant))

    def _no_value(self, node: Node) -> Shape:
        text = f"{label(node)} is constant, so it needs one value, as its text or by valueRef"
        self._reader.error("bad-constant", text, node)
        return BROKEN

    def _coded(self, node: Node) -> Shape:
        """An enum or a set."""
        reader, is_set = self._reader, node.kind == "set"
        name = reader.required(node, "encodingType")
        shape = self.named(name, node)
        if shape is BROKEN:
            return shape
        base = shape.leaves[0] if shape.size and not shape.is_composite else BROKEN.leaves[0]
        fits = base.type.kind is Kind.INT or (values.is_char(base.type) and not is_set)
        if not fits or base.count or base.code_set:
            reader.bad_value(node, "encodingType", "an integer type" + " or char" * (not is_set))
            return BROKEN
        value = replace(base.type, minimum=None, maximum=None, clock=None)
        value = replace(value, signed=False) if is_set else value
        codes = [
            Code(name=e.name, value=text, deprecated=e.deprecated, doc=e.doc, location=e.location)
            for e in reader.named(node, "choice" if is_set else "validValue")
            if (text := self._mask(e, value) if is_set else self._code(e, node, base)) is not None
        ]
        owners: dict[str, Code] = {}
        for code in codes:
            if (first := owners.setdefault(code.value, code)) is not code:
                text = f"{code.name} of {node.name} has the same value as {first.name}"
                reader.report.warn("duplicate-code", text, code.location)
        is_inline = self._nodes.get(node.name) is not node
        is_taken = node.name in (*self._nodes, *(each.name for each in self.code_sets))
        code_set = CodeSet(
            name=f"{self._open[-2].name}_{node.name}" if is_inline and is_taken else node.name,
            type_name=base.type_name,
            type=value,
            codes=tuple(codes),
            flags=is_set,
            deprecated=node.deprecated,
            doc=node.doc,
            location=node.location,
        )
        self.code_sets.append(code_set)
        leaf = replace(base, type_name=code_set.name, type=value, code_set=code_set, doc=node.doc)
        return Shape.of(leaf)

    def _mask(self, choice: Node, value: ValueType) -> str | None:
        bits, bit = 8 * (value.size or 0), integer(choice.get(TEXT) or "")
        if bit is None or not 0 <= bit < bits:
            self._reader.bad_value(choice, TEXT, f"a bit's number, from 0 to {bits - 1}")
            return None
        return str(1 << bit)

    def _code(self, node: Node, enum: Node, base: Leaf) -> str | None:
        reader, value = self._reader, base.type
        text = values.constant_text(node, value) or ""
        if value.kind is Kind.INT:
            if (number := values.held_integer(node, TEXT, value, reader)) is None:
                return None
            low, high = value.minimum, value.maximum
            if (low is not None and number < low) or (high is not None and number > high):
                reader.bad_value(node, TEXT, f"a value within the limits of {base.type_name}")
        elif len(text) == 1 and text.isascii():
            number = ord(text)
        else:
            reader.bad_value(node, TEXT, "one ASCII character")
            return None
        if number == values.stated_null(enum, value, reader):
            reader.bad_value(node, TEXT, f"another value than the nullValue of {enum.name}")
        elif number == base.wire_type.null:
            reader.warn("null-code", f"{node.name} is the null value, so it is read as None", node)
        return text

    def _composite(self, node: Node) -> Shape:
        leaves: list[Leaf] = []
        end = 0
        for child in self._reader.named(node, *_TYPE_KINDS, "ref"):
            shape = self._shape(child)
            offset = place(child, shape, end, self._reader)
            since, end = self._reader.since(child), offset + shape.size
            leaves += (
                replace(
                    leaf,
                    path=(child.name, *leaf.path),
                    offset=offset + leaf.offset,
                    since=max(since, leaf.since),
                    doc=leaf.doc if leaf.path else child.doc or leaf.doc,
                )
                for leaf in shape.leaves
            )
            if len(leaves) > _MAX_LEAVES:
                text = f"{node.name} expands to more than {_MAX_LEAVES} values"
                raise refusal("too-large", text, node.location)
        shape = Shape(tuple(leaves), end, is_composite=True)
        return replace(shape, leaves=_decimal(shape, node) or _time(shape, node) or shape.leaves)


def _pair(shape: Shape, *names: str) -> tuple[Leaf, ...]:
    """The members of a composite that has just those integers."""
    found = [leaf for name in names if (leaf := shape.member(name))]
    are_integers = all(leaf.type.kind is Kind.INT and not leaf.count for leaf in found)
    return tuple(found) if len(found) == len(shape.leaves) == len(names) and are_integers else ()


def _decimal(shape: Shape, node: Node) -> tuple[Leaf, ...]:
    """Fixed point if the exponent is a usual constant. Otherwise the exponent stays beside it."""
    if not (pair := _pair(shape, "mantissa", "exponent")):
        return ()
    mantissa, exponent = pair
    whole = replace(mantissa, path=(), type_name=node.name, code_set=None, doc=node.doc)
    power, value = integer(exponent.constant or ""), mantissa.type
    if power is not None and -_MAX_SCALE <= power <= 0:
        low, high = (values.scaled(limit, -power) for limit in (value.minimum, value.maximum))
        return (replace(whole, type=replace(value, scale=-power, minimum=low, maximum=high)),)
    if mantissa.constant is not None:
        return ()
    exponent = replace(exponent, path=("exponent",))
    return replace(whole, type=with_exponent(value, "")), exponent


def with_exponent(mantissa: ValueType, name: str) -> ValueType:
    """With no name, the exponent is the next value of the same composite."""
    size, signed = mantissa.size, mantissa.signed
    return ValueType(kind=Kind.DECIMAL, size=size, signed=signed, exponent=Exponent(name))


def _time(shape: Shape, node: Node) -> tuple[Leaf, ...]:
    if not (pair := _pair(shape, "time", "unit")):
        return ()
    time, digits = pair[0], integer(pair[1].constant or "")
    if digits is None or not 0 <= digits <= 9:
        return ()
    value = replace(time.type, clock=values.clock(node, digits))
    return (replace(time, path=(), type_name=node.name, type=value, doc=node.doc),)
