"""Where JSON Lines has each member, the forms of a line's prefix, and the checks on both."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import product
from string import Formatter
from typing import NamedTuple, TypeAlias

from ._flatten import Slot, flatten
from ._walk import all_members
from .findings import FindingLog, suggestion
from .model import Encoding, FieldRef, GroupRef, Kind, Message, Presence, Spec, ValueType

JsonPath: TypeAlias = tuple[str | int, ...]

_MAX_STEPS = 16
_MAX_PATHS = 16  # of one member
_MAX_POSITION = 9999
_STEP = re.compile(r"`[^`]*`|[^.`\[\]]+")
_PATH = re.compile(rf"(?:{_STEP.pattern})(?:\.(?:{_STEP.pattern}))*")
_WORDLESS = (Kind.BOOL, Kind.BYTES)
_UNITS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


def _parsed(text: str) -> JsonPath:
    """`.` is the empty path. A key with a dot, or one of digits, goes between backticks."""
    steps: list[str] = _STEP.findall(text)
    return tuple(int(s) if re.fullmatch(r"-?[0-9]{1,18}", s) else s.strip("`") for s in steps)


def path_text(path: JsonPath) -> str:
    """As `at` would give it."""
    return ".".join(
        str(step) if isinstance(step, int) or _parsed(step) == (step,) else f"`{step}`"
        for step in path
    )


def json_paths(slot: Slot, position: int | None = None) -> list[JsonPath]:
    """Where a member may lie; the first is written. `position` is for a positional entry."""
    ways: list[list[JsonPath]] = []
    prefix = ""
    for use in slot.through:
        if use.at:  # its object has the members under their own names
            ways.append([_parsed(text) for text in use.at[:_MAX_PATHS]])
            prefix = ""
        elif use.instance_name:
            prefix += f"{use.instance_name}_"
    member = slot.member
    own: list[JsonPath] = [(prefix + flatten((member,))[0].name,)]
    if member.at:
        own = [_parsed(text) for text in member.at]
    elif position is not None and not ways:
        own.insert(0, (position,))
    paths = zip(range(_MAX_PATHS + 1), product(*ways, own), strict=False)
    return list(dict.fromkeys(sum(parts, ()) for _, parts in paths))


class PrefixValue(NamedTuple):
    """A value in a line's prefix, and the text after it."""

    field: str | None  # None for text that is passed over
    kind: Kind
    decimals: int  # of an integer that is written in a larger unit
    after: str


class PrefixForm(NamedTuple):
    lead: str
    values: tuple[PrefixValue, ...]


def prefix_forms(spec: Spec) -> list[PrefixForm]:
    """In the order in which they are tried: those that name more fields come first."""
    assert spec.encoding is not None
    forms = [_form(text, _prefix_types(spec)) for text in spec.encoding.prefixes]
    return sorted(forms, key=lambda form: -sum(bool(value.field) for value in form.values))


def _prefix_types(spec: Spec) -> dict[str, ValueType]:
    names = spec.encoding.prefix_fields if spec.encoding else ()
    fields = (m.field for m in all_members(spec.messages[:1]) if isinstance(m, FieldRef))
    return {field.name: field.type for field in reversed(list(fields)) if field.name in names}


def _form(text: str, types: dict[str, ValueType]) -> PrefixForm:
    """Raises ValueError."""
    literals, holes = [""], []
    for literal, name, unit, conversion in Formatter().parse(text):
        literals[-1] += literal
        if conversion:
            raise ValueError(f"!{conversion} means nothing here")
        if name is not None:
            holes.append((name, unit or ""))
            literals.append("")
    pairs = zip(holes, literals[1:], strict=True)
    values = tuple(_value(name, unit, after, types) for (name, unit), after in pairs)
    names = [value.field for value in values if value.field]
    if not text.strip() or text[0] in ' \t"' or not text.replace("\t", " ").isprintable():
        raise ValueError("it must start with a value or a mark, and stay on one line")
    if len(set(names)) < len(names):
        raise ValueError("it names a field twice")
    if any(not v.after and (v.kind is Kind.TEXT or v is not values[-1]) for v in values):
        raise ValueError("some text must follow each value, to show where it ends")
    return PrefixForm(literals[0], values)


def _value(name: str, unit: str, after: str, types: dict[str, ValueType]) -> PrefixValue:
    if name and name not in types:
        raise ValueError(f"the prefix has no field {name!r}{suggestion(name, types)}")
    type = types.get(name, ValueType(kind=Kind.TEXT))
    if type.kind not in (Kind.INT, Kind.DECIMAL, Kind.TEXT):
        raise ValueError(f"{name} must be a number or text")
    decimals = 0
    if unit:
        if type.kind is not Kind.INT or not type.clock or _UNITS.get(unit, 0) < type.clock.unit:
            raise ValueError(f":{unit} must be s, ms or us, on an integer time of a smaller unit")
        decimals = len(str(_UNITS[unit] // type.clock.unit)) - 1
    return PrefixValue(name or None, type.kind, decimals, after)


def check_json_lines(messages: Sequence[Message], spec: Spec, report: FindingLog) -> None:
    encoding = spec.encoding
    assert encoding is not None
    for text in encoding.prefixes:
        try:
            _form(text, _prefix_types(spec))
        except ValueError as error:
            report.error("bad-value", f"the prefix {text!r}: {error}", encoding.location)
    for member in all_members(messages):
        for text in member.at:
            if text != "." and not _PATH.fullmatch(text):
                wanted = "expected keys and positions between dots, such as data.0.price"
                report.error("bad-value", f"at {text!r}: {wanted}", member.location)
        if isinstance(member, GroupRef):
            _check_paths(flatten(member.group.members), report, positional=member.group.positional)
        elif isinstance(member, FieldRef) and member.starts and member.field.type.kind in _WORDLESS:
            report.error("unsupported", "starts needs text or a number", member.location)
    for message in messages:
        slots = _in_json(message, encoding)
        if not message.starts:
            _check_paths(slots, report, positional=False)
        elif len(slots) > 1 or any(_kind(slot) is not Kind.TEXT for slot in slots):
            text = f"{message.name} is a line that starts so; its one field is the rest, as text"
            report.error("unsupported", text, message.location)
    if encoding.by_keys:
        _check_reachable([each for each in messages if not each.starts], encoding, report)


def _in_json(message: Message, encoding: Encoding) -> list[Slot]:
    return [slot for slot in flatten(message.members) if slot.name not in encoding.prefix_fields]


def _kind(slot: Slot) -> Kind | None:
    return slot.member.field.type.kind if isinstance(slot.member, FieldRef) else None


def _check_paths(slots: Sequence[Slot], report: FindingLog, *, positional: bool) -> None:
    """No two members may share a place, and what is written is an object or else an array."""
    if not any(use.at for slot in slots for use in (*slot.through, slot.member)):
        return
    values: dict[JsonPath, str] = {}
    holders: dict[JsonPath, str] = {}
    written: dict[JsonPath, tuple[type, str]] = {}
    for position, slot in enumerate(slots):
        paths, faults = json_paths(slot, position if positional else None), []
        for path in paths:
            outer = [path[:n] for n in range(len(path))]
            others = [values.get(each) for each in (*outer, path)] + [holders.get(path)]
            faults += [f"shares {path_text(path)} with {name}" for name in others if name]
            values[path] = slot.name
            holders |= dict.fromkeys(outer, slot.name)
            if not 0 < len(path) <= _MAX_STEPS or len(paths) > _MAX_PATHS:
                faults = [f"needs at most {_MAX_PATHS} paths, each of 1 to {_MAX_STEPS} steps"]
            if any(isinstance(step, int) and abs(step) > _MAX_POSITION for step in path):
                faults = [f"is past position {_MAX_POSITION}; a key of digits needs backticks"]
        for n, step in enumerate(paths[0]):
            kind, name = written.setdefault(paths[0][:n], (type(step), slot.name))
            if kind is not type(step):
                faults.append(f"and {name} disagree on whether they are in an array; give both at")
        if faults:
            report.error("bad-value", f"{slot.name} {faults[0]}", slot.member.location)


def _check_reachable(messages: Sequence[Message], encoding: Encoding, report: FindingLog) -> None:
    """A line is the first message that fits, so one that asks for less hides those after it."""
    earlier: list[tuple[Message, set[object]]] = []
    for message in messages:
        marks = _marks(message, encoding)
        for other, needed in earlier:
            meets = other.direction in (None, message.direction)
            if meets and (needed <= marks if other.type is None else other.type == message.type):
                text = (
                    f"every {message.name} would be read as {other.name}, which comes first; "
                    "change their order, or give that one a further key or a when"
                )
                report.error("ambiguous-messages", text, message.location)
                break
        if message.when is None:
            earlier.append((message, marks))


def _marks(message: Message, encoding: Encoding) -> set[object]:
    """What each line of this message has."""
    marks: set[object] = set()
    for slot in _in_json(message, encoding):
        member, paths = slot.member, frozenset(json_paths(slot))
        if isinstance(member, GroupRef):
            marks |= {(paths, "list")} if slot.presence is Presence.REQUIRED else set()
        elif slot.presence is Presence.CONSTANT:
            marks |= {(paths, "value", member.starts), (paths, member.starts, member.value, "is")}
            marks.add((paths, "value", ""))
        elif slot.presence is Presence.REQUIRED and member.value is None:
            marks |= {(paths, "value", member.starts), (paths, "value", "")}
    return marks
