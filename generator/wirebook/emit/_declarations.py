"""How classes and attributes are declared: annotations, defaults and converting properties."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from wirebook.spec.model import Kind, Syntax

from ._naming import Namespace, literal
from ._plan import Attribute, Plan, RecordPlan, Use

PYTHON_TYPES = {
    Kind.INT: "int",
    Kind.DECIMAL: "Decimal",
    Kind.TEXT: "str",
    Kind.BOOL: "bool",
    Kind.BYTES: "bytes",
}
_SINCE_EPOCH = {Syntax.ISO_TIMESTAMP, Syntax.TIMESTAMP, Syntax.ZONED_TIMESTAMP, Syntax.DATE}
_SINCE_MIDNIGHT = {Syntax.TIME, Syntax.COMPACT_TIME}


def annotation(attribute: Attribute, optional: bool) -> str:
    if attribute.entry:
        names = [f"list[{attribute.entry.class_name}]"]
    else:
        names = [PYTHON_TYPES[kind] for kind in (attribute.type.kind, *attribute.type.also)]
        if attribute.enum and attribute.enum_class:
            enum = f"_enums.{attribute.enum_class}"
            names = [enum] if attribute.enum.code_set.flags else [enum, *names]
    return " | ".join([*names, "None"] if optional else names)


def default(attribute: Attribute, optional: bool) -> str | None:
    """Source for the value that the constructor fills in."""
    if attribute.value is None:
        return "None" if optional else None
    if attribute.enum and attribute.enum_class:
        enum = f"_enums.{attribute.enum_class}"
        if attribute.enum.code_set.flags:
            return f"{enum}({literal(attribute.value)})"
        for code in attribute.enum.codes:
            if code.value == attribute.value:
                return f"{enum}.{code.constant}"
    return literal(attribute.value)


def initializer(attribute: Attribute, optional: bool) -> str | None:
    """Source for the right-hand side of a dataclass field."""
    value = default(attribute, optional)
    if attribute.entry:
        return value or "_field(default_factory=list)"
    if attribute.field.secret:
        return f"_field(default={value}, repr=False)" if value else "_field(repr=False)"
    return value


@dataclass(frozen=True)
class Conversion:
    """A property (or, for `on`, a method) that shows a wire value in a handier form."""

    kind: Literal["decimal", "base", "ns", "datetime", "on"]
    name: str
    attribute: Attribute
    source: str  # the scale's or the nanoseconds' expression


def conversions(attribute: Attribute, names: Namespace) -> Iterator[Conversion]:
    if attribute.entry:
        return
    type, value = attribute.type, f"self.{attribute.name}"
    stem = attribute.name.rstrip("_")
    if type.scale is not None and type.kind is Kind.INT:
        yield Conversion("decimal", names.claim(f"{stem}_decimal"), attribute, str(type.scale))
    if type.base != 10:
        yield Conversion("base", names.claim(f"{stem}_base{type.base}"), attribute, value)
    if type.clock and type.kind is Kind.INT and Kind.DECIMAL not in type.also:
        origin = type.clock.origin
        nanoseconds = value if type.clock.unit == 1 else f"{value} * {type.clock.unit:_}"
    elif type.syntax and type.syntax in _SINCE_EPOCH | _SINCE_MIDNIGHT:
        origin = "epoch" if type.syntax in _SINCE_EPOCH else "midnight"
        nanoseconds = f"_times.nanoseconds({value}, {literal(type.syntax.value)})"
    else:
        return
    if nanoseconds != value:
        yield Conversion("ns", names.claim(f"{stem}_ns"), attribute, nanoseconds)
    if origin == "epoch":
        yield Conversion("datetime", names.claim(f"{stem}_datetime"), attribute, nanoseconds)
    elif origin == "midnight":
        yield Conversion("on", names.claim(f"{stem}_on"), attribute, nanoseconds)


@dataclass(frozen=True)
class Declared:
    """A class, with the attributes that its own body declares."""

    name: str
    use: Use | Literal["component"]
    doc: str
    bases: tuple[str, ...]
    attributes: tuple[Attribute, ...]
    names: Namespace  # for its properties
    extra: str | None = None  # the annotation of the parts that the spec does not know


class Classes:
    """A slotted dataclass for each record."""

    decorator: str | None = "dataclass(slots=True, kw_only=True)"

    def __init__(self, plan: Plan, extra: Callable[[RecordPlan], str | None]) -> None:
        self._plan = plan
        self._extra = extra
        self.declared = [self._record(record) for record in plan.records]

    def _record(self, record: RecordPlan) -> Declared:
        base = "Entry" if record.use == "entry" else "Message"
        name, doc, extra = record.class_name, record.source.doc, self._extra(record)
        return Declared(name, record.use, doc, (base,), record.stored, record.names, extra)

    def is_optional(self, attribute: Attribute) -> bool:
        return self._plan.may_be_absent(attribute)

    def declaration(self, attribute: Attribute) -> str:
        optional = self.is_optional(attribute)
        hinted = f"{attribute.name}: {annotation(attribute, optional)}"
        return " = ".join(filter(None, (hinted, initializer(attribute, optional))))

    def descriptors(self, attribute: Attribute) -> list[str]:
        """Assignments that take the place of an attribute's properties, if any do."""
        return []
