"""Resolves types and code sets. A type is a built-in or named one, narrowed by further keys."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from wirebook.encodings import Traits

from .._values import misfit, pattern_fault, unpadded
from .._wording import describe
from ..findings import FindingLog, Location, suggestion
from ..model import (
    UNRESOLVED,
    Clock,
    Code,
    CodeSet,
    Datatype,
    Exponent,
    Kind,
    Spec,
    Spelling,
    Syntax,
    ValueType,
)
from .language.values import MAX_SIZE
from .nodes import Invalid, Map, Remove, to_integer, where

MAX_NESTING = 32
_UNITS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_PLAIN = {
    **{f"u{8 * n}": ValueType(kind=Kind.INT, size=n, signed=False) for n in range(1, 9)},
    **{f"i{8 * n}": ValueType(kind=Kind.INT, size=n) for n in range(1, 9)},
    **{f"f{8 * n}": ValueType(kind=Kind.DECIMAL, size=n, is_float=True) for n in (4, 8)},
    **{kind.value: ValueType(kind=kind) for kind in Kind},
    "identifier": ValueType(kind=Kind.TEXT, spelling=Spelling(identifier=True)),
    "char": ValueType(kind=Kind.TEXT, size=1),
    **{
        name: ValueType(kind=Kind.TEXT, syntax=Syntax(name))
        for name in ("iso-timestamp", "timestamp", "date", "time", "compact-time")
    },
}
_SIZED = {
    "text": ValueType(kind=Kind.TEXT),
    "bytes": ValueType(kind=Kind.BYTES),
    "reserved": ValueType(kind=Kind.BYTES),
    "digits": ValueType(kind=Kind.INT, signed=False, digits=True, align="right"),
}
_OTHER_NAMES = {
    **{f"uint{bits}": f"u{bits}" for bits in range(8, 72, 8)},
    **{f"int{bits}": f"i{bits}" for bits in range(8, 72, 8)},
    **dict.fromkeys(("string", "str", "alpha"), "text"),
    **dict.fromkeys(("float", "double", "number"), "decimal"),
    **{f"float{bits}": f"f{bits}" for bits in (32, 64)},
    "byte": "u8",
    "long": "i64",
}
_BINARY_NAMES = {
    "float": "f32",
    "double": "f64",
    "bitmap": "{bitmap: u8}",
    "bitfield": "{bitmap: u8}",
    "base36": "{type: u64, base: 36}",
}
_STRINGS = (Kind.TEXT, Kind.BYTES)
_APPLIES_TO = {
    **dict.fromkeys(("scale", "exponent", "base", "also", "pretty"), (Kind.INT,)),
    **dict.fromkeys(("min", "max", "unit", "since", "quoted"), (Kind.INT, Kind.DECIMAL)),
    **dict.fromkeys(("size", "min_length", "max_length", "prefix"), _STRINGS),
    **dict.fromkeys(("pad", "align"), (Kind.TEXT, Kind.INT)),
    "charset": (Kind.TEXT,),
    "pattern": (Kind.TEXT, Kind.INT, Kind.DECIMAL),
    "truth": (Kind.BOOL,),
    "exponents": (Kind.DECIMAL,),
}


@dataclass(frozen=True)
class Resolved:
    """What a type's name or mapping comes to."""

    name: str
    type: ValueType
    code_set: CodeSet | None = None
    reserved: bool = False
    doc: str = ""


class Types:
    """The `types` and `codes` of a tree, resolved on demand, over those of a `base`."""

    def __init__(
        self, tree: Map, traits: Traits, report: FindingLog, base: Spec | None = None
    ) -> None:
        self.traits = traits
        self.report = report
        self.types: Map = tree.get("types", Map())
        self.codes: Map = tree.get("codes", Map())
        self.other_names = list(tree.get("components", ()))  # for suggestions
        self.inherited: dict[str, Resolved] = {}
        for datatype in base.datatypes if base else ():
            self.inherited[datatype.name] = Resolved(datatype.name, datatype.type)
        for code_set in reversed(base.code_sets) if base else ():
            self.inherited[code_set.name] = Resolved(code_set.name, code_set.type, code_set)
        self.resolved: dict[str, Resolved] = {}
        self.pending: list[str] = []
        taken = {} if base else dict.fromkeys(_PLAIN, "a built-in type")
        for section in ("types", "codes", "components"):
            for name, _, location in tree.entries(section):
                if name in taken:
                    report.error("duplicate-name", f"{name!r} is already {taken[name]}", location)
                taken[name] = f"in {section}"

    def datatypes(self) -> tuple[Datatype, ...]:
        return tuple(
            Datatype(
                name=str(name),
                type=self.named(name, where(name)).type,
                base=str(node["type"]),
                doc=node.doc,
                location=where(name),
            )
            for name, node in self.types.items()
            if isinstance(node, Map)
        )

    def code_sets(self) -> tuple[CodeSet, ...]:
        found = (self.named(name, where(name)).code_set for name in self.codes)
        return tuple(code_set for code_set in found if code_set)

    def resolve(self, node: Map) -> Resolved:
        """The type that a mapping with `type` describes."""
        return self.narrowed(self.named(node["type"], where(node["type"])), node)

    def named(self, name: str, location: Location) -> Resolved:
        name = str(name)
        if name in self.resolved:
            return self.resolved[name]
        node = self.types.get(name, self.codes.get(name))
        if node is None or (name in self.pending and name in _PLAIN):
            return self.undeclared(name, location)
        if name in self.pending or len(self.pending) > MAX_NESTING:
            chain = " -> ".join([*self.pending, name])
            self.report.error("cycle", f"a type rests on itself, or on too many: {chain}", location)
            return Resolved(name, UNRESOLVED)
        self.pending.append(name)
        if isinstance(node, Invalid):
            result = Resolved(name, UNRESOLVED)
        elif name in self.types:
            result = replace(self.resolve(node), name=name)
        else:
            result = self.code_set(name, node)
        self.resolved[self.pending.pop()] = result
        return result

    def undeclared(self, name: str, location: Location) -> Resolved:
        sized = re.fullmatch(r"(\w+) ?\( *([0-9]{1,9}) *\)", name)
        if sized and sized[1] in _SIZED:
            value = replace(_SIZED[sized[1]], size=int(sized[2]))
            most = 40 if value.digits else MAX_SIZE
            if not 1 <= int(sized[2]) <= most:
                self.report.error("bad-value", f"{name}: the size must be 1 to {most}", location)
                return Resolved(name, UNRESOLVED)
        elif name in _PLAIN:
            value = _PLAIN[name]
        elif name in self.inherited:
            return self.inherited[name]
        else:
            known = [*self.types, *self.codes, *self.other_names, *self.inherited, *_PLAIN]
            known += [f"{each}({sized[2] if sized else 'N'})" for each in _SIZED]
            other = self.other_name(name)
            hint = (
                f"; did you mean {other!r}?" if other else suggestion(name, map(str, known[::-1]))
            )
            self.report.error("dangling-reference", f"there is no type {name!r}{hint}", location)
            return Resolved(name, UNRESOLVED)
        if value.kind is Kind.TEXT:
            value = replace(value, charset=self.traits.charset)
        if value.kind is Kind.BOOL and self.traits.fixed_layout:
            value = replace(value, size=1)
        return Resolved(name, value, reserved=name.startswith("reserved"))

    def is_type(self, name: str) -> bool:
        """Whether it names a type or is plainly meant to, where a field's name may stand too."""
        names = (self.types, self.codes, self.inherited, _PLAIN, _OTHER_NAMES)
        return any(name in each for each in names) or bool(re.match(r"[uif]\d+$|\w+\(", name))

    def other_name(self, name: str) -> str | None:
        """What works, for a type as other languages write it."""
        if sized := re.fullmatch(r"(text|bytes|char|string)[(\[]([^\W\d]\w*)[)\]]", name):
            return f"{{type: {'bytes' if sized[1] == 'bytes' else 'text'}, size: {sized[2]}}}"
        if array := re.fullmatch(r"(\w+)\[([0-9]+)\]", name):
            if array[1] in ("char", "text", "string", "byte", "bytes"):
                return f"{'bytes' if 'byte' in array[1] else 'text'}({array[2]})"
            return f"{{count: {array[2]}, fields: {{value: {array[1]}}}}}"
        names = _OTHER_NAMES | (_BINARY_NAMES if self.traits.fixed_layout else {})
        return names.get(name.lower())

    def unsigned(self, name: str, purpose: str) -> ValueType:
        """The type of a length, which must be a plain unsigned integer."""
        value = self.named(name, where(name)).type
        if value == UNRESOLVED or (value.kind is Kind.INT and not (value.signed or value.digits)):
            return value
        self.report.error("bad-value", f"{purpose} must be u8 to u64, not {name}", where(name))
        return UNRESOLVED

    def narrowed(self, base: Resolved, node: Map) -> Resolved:
        value = base.type
        if value == UNRESOLVED:
            return base
        changes: dict[str, Any] = {}
        for key in node:
            fits = value.kind in _APPLIES_TO.get(key, Kind)
            if not fits or (
                key in ("pad", "align") and value.kind is Kind.INT and not value.digits
            ):
                text = f"{key} does not apply to {base.name}"
                if base.name in self.types:
                    text += f", which is {describe(value)}"
                self.report.error("bad-value", text, where(key))
            else:
                changes |= self.change(key, node, value)
        value = replace(value, **changes)
        if cell := node.text("without_column"):
            value = replace(value, spelling=replace(value.spelling, without_column=cell))
        if "absent" in node:
            value = self.with_absent(value, node)
        for text in _contradictions(value):
            self.report.error("bad-value", text, node.location)
        return replace(base, type=value, doc=node.doc or base.doc)

    def change(self, key: str, node: Map, value: ValueType) -> dict[str, Any]:
        """The attributes of `value` that one key sets."""
        match key:
            case "size" | "scale" | "exponent" if key == "exponent" or node.integer(key) is None:
                if not self.traits.fixed_layout:
                    text = f"{key} can name a field only in binary"
                    self.report.error("bad-value", text, where(key))
                elif key == "size":
                    return {"size": None, "size_field": node.text(key)}
                elif to_integer(node[key]) is not None or {"scale", "exponent"} <= node.keys():
                    text = "exponent names a field, in place of scale; for 10^-4 write scale: 4"
                    self.report.error("bad-value", text, where(key))
                else:
                    exponent = Exponent(str(node[key]), negated=key == "scale")
                    return {"kind": Kind.DECIMAL, "scale": None, "exponent": exponent}
            case "size":
                return {"size": node.integer(key), "size_field": None}
            case "scale" | "base" | "min_length" | "max_length":
                return {str(key): node.integer(key)}
            case "min" | "max":
                return {f"{key}imum": Decimal(node[key])}
            case "align" | "charset" | "byte_order":
                return {str(key): node.text(key)}
            case "pattern":
                if (fault := pattern_fault(node[key])) is None:
                    return {"pattern": str(node[key])}
                text = f"pattern: expected a regular expression, but {fault}"
                self.report.error("bad-value", text, where(key))
            case "also":
                return {"also": tuple(map(Kind, node.texts(key)))}
            case "quoted" if not self.traits.has_paths:
                self.report.error("bad-value", "quoted applies only to JSON Lines", where(key))
            case "exponents" | "pretty" | "quoted":
                flag: dict[str, Any] = {str(key): node.flag(key)}
                return {"spelling": replace(value.spelling, **flag)}
            case "truth":
                if len({word.casefold() for word in node[key]}) == len(node[key]) == 2:
                    return {"spelling": replace(value.spelling, truth=node.texts(key))}
                text = "truth: expected two different cells, for true and for false"
                self.report.error("bad-value", text, where(key))
            case "prefix":
                return {"prefix": self.unsigned(node[key], "a prefix")}
            case "pad":
                pad = {"space": " ", "nul": "\0"}.get(node[key], str(node[key]))
                if len(pad) == 1 and pad.isascii():
                    return {"pad": pad}
                text = f"pad: expected space, nul or one ASCII character, found {pad!r}"
                self.report.error("bad-value", text, where(key))
            case "unit" | "since":
                unit = _UNITS.get(node.get("unit", ""), value.clock and value.clock.unit)
                if unit:
                    origin: Any = node.text("since") or (value.clock and value.clock.origin)
                    return {"clock": Clock(unit, origin)}
                self.report.error("missing-key", "since needs a unit: s, ms, us or ns", where(key))
        return {}

    def with_absent(self, value: ValueType, node: Map) -> ValueType:
        spellings = node.texts("absent")
        if self.traits.has_spellings:
            return replace(value, spelling=replace(value.spelling, absent=spellings))
        null = to_integer(spellings[0]) if len(spellings) == 1 else None
        if value.is_float and [each.lower() for each in spellings] in (["nan"], [".nan"]):
            return replace(value, nan_is_absent=True)
        if value.is_float:
            reason: str | None = "in a float, only nan can mean that there is no value"
        elif not (value.kind is Kind.INT or value.exponent) or null is None:
            reason = "expected one integer, on an integer type"
        else:
            reason = misfit(str(null), replace(value, kind=Kind.INT))
        if reason:
            self.report.error("bad-value", f"absent: {reason}", node.at("absent"))
            return value
        return replace(value, null=null)

    def wire(self, text: str, value: ValueType) -> str:
        """A code or a constant as the model spells it: integers in decimal, text unpadded."""
        if value.kind is Kind.INT and (number := to_integer(text)) is not None:
            return str(number)
        if value.kind is Kind.BOOL and text.lower() in ("true", "false"):
            return text.lower()
        return unpadded(str(text), value) if self.traits.fixed_layout else str(text)

    def code_set(self, name: str, node: Map) -> Resolved:
        location = self.codes.at(name)
        old = self.inherited[name].code_set if name in self.inherited else None
        if "type" in node:
            base = self.resolve(node)
        elif old:
            retyped = self.named(old.type_name, location) if old.type_name in self.types else None
            base = self.narrowed(retyped or Resolved(old.type_name, old.type), node)
        else:
            self.report.error("missing-key", f"{name}: a code set needs 'type'", location)
            return Resolved(name, UNRESOLVED)
        flags = "bits" in node
        if flags == ("values" in node) and (flags or not old):
            self.report.error("missing-key", f"{name}: give either 'values' or 'bits'", location)
        codes = {code.value: code for code in old.codes} if old else {}
        seen: set[str] = set()
        for text, entry, at in node.entries("bits" if flags else "values"):
            value = self.mask(text, base.type, at) if flags else self.wire(text, base.type)
            if value in seen:
                self.report.error("duplicate-code", f"{name} has the value {value} twice", at)
            elif isinstance(entry, Remove):
                if value not in codes:
                    self.report.unknown("code", text, codes, at)
                codes.pop(str(value), None)
            elif value is not None:
                seen.add(value)
                codes[value] = Code(
                    name=str(entry["name"]),
                    value=value,
                    scale=entry.integer("scale"),
                    deprecated=entry.flag("deprecated"),
                    doc=entry.doc,
                    location=at,
                )
        by_name: dict[str, Code] = {}
        for code in codes.values():
            if by_name.setdefault(code.name, code) is not code and code.value in seen:
                text = f"{name} has two codes named {code.name!r}"
                self.report.error("duplicate-name", text, code.location)
        code_set = replace(
            old or CodeSet(name=name, type_name="", type=base.type, location=location),
            type_name=base.name,
            type=base.type,
            codes=tuple(codes.values()),
            flags=flags,
            open=node.flag("open") if "open" in node else bool(old and old.open),
            doc=node.doc or (old.doc if old else ""),
        )
        return Resolved(name, base.type, code_set, doc=node.doc)

    def mask(self, text: str, value: ValueType, location: Location) -> str | None:
        bit = to_integer(text)
        bits = 8 * (value.size or 8) - value.signed
        if value.kind is Kind.INT and bit is not None and 0 <= bit < bits:
            return str(1 << bit)
        if value != UNRESOLVED:
            reason = f"0 to {bits - 1}" if value.kind is Kind.INT else "those of an integer type"
            self.report.error("bad-value", f"there is no bit {text}; bits are {reason}", location)
        return None


def _contradictions(value: ValueType) -> list[str]:
    def crossed(low: Decimal | int | None, high: Decimal | int | None) -> bool:
        return low is not None and high is not None and low > high

    tests = {
        "min is greater than max": crossed(value.minimum, value.maximum),
        "min_length is greater than max_length": crossed(value.min_length, value.max_length),
        "a value has either a size or a prefix": (value.size or value.size_field) and value.prefix,
        "only an unsigned integer with no scale or unit has a base": value.base != 10
        and (value.signed or value.scale or value.exponent or value.clock),
        "an integer has either a scale or a unit": (value.scale or value.exponent) and value.clock,
        "an integer with a scale cannot also come in another form": value.scale and value.also,
    }
    return [text for text, holds in tests.items() if holds]
