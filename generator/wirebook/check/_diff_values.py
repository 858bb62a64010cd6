"""Classes the changes to a value type and to a code set."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from wirebook.encodings import Traits, traits_of
from wirebook.spec.internal import describe
from wirebook.spec.model import CodeSet, Encoding, Kind, Syntax, ValueType

from ._changes import BOTH, SAFE, SOURCE, WIRE, Breaks, ChangeLog, breaking
from ._matching import differing, match, same_in_python

_FIXED_LAYOUT_ONLY = ("byte_order", "digits", "pad", "align", "prefix")
_LOWER_LIMITS = ("minimum", "min_length")
_UPPER_LIMITS = ("maximum", "max_length")


def type_change(
    old: ValueType, new: ValueType, encodings: tuple[Encoding, Encoding]
) -> tuple[str, Breaks] | None:
    """How a type changed, and what that breaks; None if the encoding cannot tell them apart."""
    traits = traits_of(encodings[1].kind)
    fixed_layout = traits.fixed_layout
    if fixed_layout:
        # A new default byte order is reported once, for the encoding.
        if old.byte_order or new.byte_order:
            old = replace(old, byte_order=old.byte_order or encodings[0].byte_order)
            new = replace(new, byte_order=new.byte_order or encodings[1].byte_order)
        changes = differing(old, new)
    else:
        changes = differing(old, new, *_FIXED_LAYOUT_ONLY, "charset")
    if not changes:
        return None
    text = f"was {describe(old)}, is now {describe(new)}"
    if describe(old) == describe(new):
        text = f"changed its {', '.join(name for name, _, _ in changes)}"
    if old.kind is not new.kind:
        return text, breaking(wire=fixed_layout or not _still_reads(old, new, traits), source=True)
    wire = any(_breaks_wire(name, before, after, fixed_layout) for name, before, after in changes)
    if not fixed_layout and old.kind is Kind.INT:
        wire = wire or _narrows_range(old, new)
    elif not fixed_layout:
        wire = wire or _narrows("max_length", old.size, new.size)
    # These decide which properties a class has, and what its integer means.
    meanings = [(each.scale, each.clock, each.multiple) for each in (old, new)]
    source = meanings[0] != meanings[1] or old.base not in (10, new.base)
    return text, breaking(wire=wire, source=source)


def _still_reads(old: ValueType, new: ValueType, traits: Traits) -> bool:
    if old.scale or new != ValueType(kind=new.kind, charset=new.charset):
        return False
    if (old.kind, new.kind) == (Kind.INT, Kind.DECIMAL):
        return traits.is_text
    return traits.values_are_text and new.kind is Kind.TEXT and old.kind is not Kind.BYTES


def _breaks_wire(name: str, before: Any, after: Any, fixed_layout: bool) -> bool:
    if name in (*_LOWER_LIMITS, *_UPPER_LIMITS):
        return _narrows(name, before, after)
    if name in ("size", "signed"):
        return fixed_layout
    if name == "syntax":
        return after is not None and (after, before) != (Syntax.ZONED_TIME, Syntax.TIME)
    if name == "base":
        return False
    if name == "pattern":
        return after is not None
    if name == "also":
        return not set(before) <= set(after)
    if name == "charset":
        return bool(after == "ascii")
    return bool(before) if name == "multiple" else True


def _narrows(name: str, before: int | Decimal | None, after: int | Decimal | None) -> bool:
    if before is None or after is None:
        return after is not None
    return after > before if name in _LOWER_LIMITS else after < before


def _narrows_range(old: ValueType, new: ValueType) -> bool:
    (old_low, old_high), (new_low, new_high) = _range(old), _range(new)
    return _narrows("minimum", old_low, new_low) or _narrows("maximum", old_high, new_high)


def _range(type: ValueType) -> tuple[int | None, int | None]:
    if type.size is None:
        return None, None
    span = 256**type.size
    return (-span // 2, span // 2 - 1) if type.signed else (0, span - 1)


def compare_codes(old: CodeSet, new: CodeSet, log: ChangeLog) -> None:
    # A name that keeps its meaning but moves to another value is the graver reading.
    found = match(old.codes, new.codes, lambda code: code.name, lambda code: code.value)
    new_values = {code.value for code in new.codes}
    lenient = new.open or not new.codes
    for code in found.removed:
        refused = not lenient or code.value in new_values
        item = [f"{code.name} ({code.value})"]
        breaks = breaking(wire=refused, source=True)
        log.add("code-removed", new.name, "codes removed:", breaks, new.location, item)
    for code in found.added:
        item = [f"{code.name} ({code.value})"]
        breaks = SAFE if old.codes or new.open else BOTH
        log.add("code-added", new.name, "codes added:", breaks, code.location, item)
    for before, after in found.pairs:
        if before.value != after.value:
            item = [f"{after.name} from {before.value} to {after.value}"]
            log.add("code-value-changed", new.name, "values changed:", WIRE, after.location, item)
        elif before.name != after.name:
            breaks = SAFE if same_in_python(before.name, after.name) else SOURCE
            item = [f"{before.name} to {after.name}"]
            log.add("code-renamed", new.name, "codes renamed:", breaks, after.location, item)
        if after.scale != before.scale:
            item = [f"{after.name} from {before.scale} to {after.scale}"]
            log.add("code-value-changed", new.name, "scales changed:", WIRE, after.location, item)
        if after.forbidden != before.forbidden:
            what, breaks = ("forbidden", WIRE) if after.forbidden else ("allowed again", SAFE)
            log.add(
                "code-set-changed", new.name, f"codes {what}:", breaks, after.location, [after.name]
            )
        if after.deprecated and not before.deprecated:
            log.add("deprecated", new.name, "codes deprecated:", SAFE, after.location, [after.name])
    for what, breaks in _set_changes(old, new):
        log.add("code-set-changed", new.name, what, breaks, new.location)


def _set_changes(old: CodeSet, new: CodeSet) -> Iterator[tuple[str, Breaks]]:
    if old.open != new.open:
        yield ("now allows unlisted values", SAFE) if new.open else ("is now closed", WIRE)
    if old.flags != new.flags:
        yield f"is {'now' if new.flags else 'no longer'} a set of bit flags", BOTH
