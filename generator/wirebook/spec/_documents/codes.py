"""Makes a usable code set from a declared one: distinct names and values, in a type that fits."""

from __future__ import annotations

import re
from dataclasses import replace

from ..model import Code, CodeSet, Kind, Syntax, ValueType
from .draft import DraftLog, Node
from .standard_types import TEXT

_STANDS_FOR_A_LIST = re.compile(r"(?i)ISO[ _]\w+[ _]Code")


def spelling(value: str, type: ValueType) -> str:
    """A value as the model holds it: hexadecimal integers become decimal."""
    if type.kind is Kind.INT and re.fullmatch(r"0[xX][0-9a-fA-F]{1,16}", value):
        return str(int(value, 16))
    return value


def misfit(value: str, type: ValueType) -> str | None:
    """What `value` would have to be, if it is not of `type`."""
    if type.kind is Kind.INT:
        return None if re.fullmatch(r"-?[0-9]{1,30}", value) else "an integer"
    if type.kind is Kind.DECIMAL:
        return None if re.fullmatch(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)", value) else "a number"
    if type.kind is Kind.BOOL:
        return None if value in ("Y", "N") else "Y or N"
    is_one = type.syntax is Syntax.CHAR and not type.multiple
    return "one character" if is_one and len(value) > 1 else None


def build_code_set(node: Node, type_name: str, type: ValueType, report: DraftLog) -> CodeSet:
    by_value: dict[object, Code] = {}
    names: set[str] = set()
    fits = True
    for child in node.all("code"):
        written = child.attributes.get("value", "")
        value = spelling(written.strip() or written, type)
        if not value and not (type.size and "value" in child.attributes):  # padding alone
            text = f"code {child.name} of {node.name} has no value, and is left out"
            report.warn("missing-attribute", text, child.location)
            continue
        if written.strip() not in ("", written):
            text = f"code {written!r} of {node.name} is read without its blanks"
            report.warn("code-whitespace", text, child.location)
        if expected := misfit(value, type):
            fits = False
            text = f"code {value!r} of {node.name} is not {expected}, as {type_name} needs"
            report.warn("bad-code-value", f"{text}; the field is read as text", child.location)
        key = int(value) if type.kind is Kind.INT and not expected else value
        if key in by_value:
            text = f"{node.name} gives {value!r} to {by_value[key].name} and to {child.name}"
            report.warn("duplicate-code", f"{text}; the first is kept", child.location)
            continue
        name = child.name or f"Value{value}"
        if name in names:
            text = f"{node.name} has two codes called {name}; this one is called {name}_{value}"
            report.warn("duplicate-name", text, child.location)
            name = f"{name}_{value}"
        names.add(name)
        by_value[key] = replace(Code(**report.identity(child), value=value), name=name)
    codes = tuple(by_value.values())
    return CodeSet(
        **report.identity(node),
        type_name=type_name,
        type=type if fits else TEXT,
        codes=codes,
        flags=node.get("flags") == "true" and type.kind is Kind.INT and fits,
        open=node.get("open") == "true"
        or any(_STANDS_FOR_A_LIST.fullmatch(c.value) for c in codes),
    )
