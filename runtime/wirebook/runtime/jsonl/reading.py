"""From a line to a message: its prefix, which message it is, and then its members."""

from __future__ import annotations

from itertools import chain
from typing import Any

from ..core.codec import Codec
from ..core.dicts import scalar
from ..core.errors import DecodeError, shown, unreadable
from ..core.layout import Record
from ..core.rules import applies, enforce_requirement
from .building import Parts, WireBuilder
from .exact_json import load
from .places import flattened, places_of, value_at
from .prefixes import prefixes_of, split_prefix


class Reader:
    """Reads the lines of one direction. With none, the default one's come first."""

    def __init__(self, codec: Codec[Any], direction: str | None) -> None:
        self._codec = codec
        self._layout = layout = codec.layout
        self._by_keys: bool = layout.encoding.json.get("by_keys", False)
        self._prefixes = prefixes_of(layout)
        ways = [direction] if direction else layout.directions
        ours = [r for r in layout.records if r.use == "message"]
        remarks = {r.json["starts"]: r for r in ours if "starts" in r.json}
        self._remarks = dict(sorted(remarks.items(), key=lambda pair: -len(pair[0])))
        self._starts = tuple(self._remarks)
        records = [r for r in ours if "starts" not in r.json]
        self._takes_arrays = any(places_of(record).items for record in records)
        self._type_paths = layout.encoding.json.get("type_paths", ())
        # For each type, and for None, the records that a line with it may be.
        self._candidates: dict[str | None, list[Record]] = {}
        for kind in {None, *map(_type_of, records)}:
            fitting = [r for r in records if _type_of(r) == kind]
            if self._by_keys:
                fitting = [r for r in records if _type_of(r) in (kind, None)]
                runs = [[r for r in fitting if r.direction in (None, w)] for w in ways]
                self._candidates[kind] = list(dict.fromkeys(chain(*runs or [fitting])))
            else:
                runs = [[r for r in fitting if r.direction == w] for w in [None, *ways]]
                self._candidates[kind] = next(filter(None, runs), [])

    def is_remark(self, line: str) -> bool:
        return line.startswith(self._starts, split_prefix(self._prefixes, line)[1])

    def read(self, line: str) -> tuple[Any, WireBuilder | None]:
        """The message, and what built it."""
        prefix, start = split_prefix(self._prefixes, line)
        if line.startswith(self._starts, start):
            return self._remark(line[start:], prefix), None
        value = load(line, start, arrays=self._takes_arrays)
        value = flattened(self._layout, value)
        kind = self._type_in(value)
        if kind is None and (self._by_keys or self._type_paths) and _is_decoded(value):
            return self._codec.from_dict(value), None
        if type(kind) not in (str, int):
            if self._type_paths and not self._by_keys:
                rule = "missing-field" if kind is None else "wrong-type"
                text = f"expected a message type, got {shown(kind)}"
                raise unreadable(rule, text, field=self._layout.encoding.discriminator)
            kind = None
        name = None if kind is None else str(kind)
        records = self._candidates.get(name)
        if self._by_keys:
            for record in records or self._candidates[None]:
                if reading := _if_it_fits(record, value, prefix):
                    return reading
        elif records:
            return self._in_best_scenario(records, value, prefix)
        name = _outline(value) if name is None else name
        return self._layout.unknown_message(name, line.encode()), None

    def _type_in(self, value: Any) -> Any:
        for loosely in (False,) if self._by_keys else (False, True):
            for path in self._type_paths:
                if (kind := value_at(value, path, loosely=loosely)) is not None:
                    return kind
        return None

    def _remark(self, text: str, prefix: dict[str, Any]) -> Any:
        start = next(start for start in self._starts if text.startswith(start))
        record, rest = self._remarks[start], text[len(start) :]
        if name := remark_field(record):
            prefix = prefix | {name: rest}
        elif rest:
            raise unreadable("malformed", f"{shown(rest)} follows its end", record.name)
        return _finished(record, *_built(record, Parts({}, [], {}), prefix))[0]

    def _in_best_scenario(
        self, records: list[Record], value: Any, prefix: dict[str, Any]
    ) -> tuple[Any, WireBuilder]:
        """The first whose condition holds; else that with the fewest faults, base first."""
        readings = {}
        errors = []
        for record in sorted(records, key=lambda record: record.scenario is not None):
            try:
                built = _built(record, Parts.of(record, value), prefix)
                readings[record] = _finished(record, *built)
            except DecodeError as error:
                errors.append(error)
        for record, reading in readings.items():
            if applies(record, reading[0]):
                return reading
        fitting = [each for r, each in readings.items() if "when" not in r.json]
        if errors and not fitting:
            raise errors[0]
        fitting = fitting or list(readings.values())
        if len(fitting) == 1:
            return fitting[0]
        return min(fitting, key=lambda reading: len(self._codec.validate(reading[0])))


def remark_field(record: Record) -> str | None:
    """The name of the member that holds the rest of the line."""
    in_prefix = record.layout.encoding.json.get("prefix_fields", ())
    return next((name for name in record.by_name if name not in in_prefix), None)


def _type_of(record: Record) -> str | None:
    return None if record.type is None else str(record.type)


def _is_decoded(value: Any) -> bool:
    """Whether it is as `to_dict` gives a message."""
    return type(value) is dict and value.keys() == {"message", "fields"}


def _outline(value: Any) -> str:
    """Stands for the type of a message that has none."""
    return f"{{{', '.join(value)}}}"[:60] if type(value) is dict else "[...]"


def _if_it_fits(
    record: Record, value: Any, prefix: dict[str, Any]
) -> tuple[Any, WireBuilder] | None:
    parts = Parts.of(record, value)
    has_condition = "when" in record.json
    if record.type is None and not has_condition and not _has_keys(record, parts.given):
        return None
    message, builder = _built(record, parts, prefix)
    if has_condition and not applies(record, message):
        return None
    return _finished(record, message, builder)


def _has_keys(record: Record, given: dict[int, Any]) -> bool:
    """Whether all that it requires is there, in the right shape and with its constants."""
    for slot, member in enumerate(record.members):
        is_constant = member.presence == "constant"
        if not is_constant and (member.nullable or member.value is not None):
            continue
        value: Any = given.get(slot)
        start = record.json["value_starts"][slot]
        if member.field.kind == "group":
            if type(value) is not list or (value and not _is_container(value[0])):
                return False
            continue
        if start:
            has_start = type(value) is str and value.startswith(start)
            value = value[len(start) :] if has_start else None
        if value is None or _is_container(value):
            return False
        if is_constant and scalar(member.field, value) != member.value:
            return False
    return True


def _is_container(value: Any) -> bool:
    return type(value) is list or type(value) is dict


def _built(
    record: Record, parts: Parts, outside: dict[str, Any]
) -> tuple[Any, WireBuilder]:
    """`outside` has the values that are not in the JSON, by name."""
    for name, value in outside.items():
        parts.given[record.members.index(record.by_name[name])] = value
    builder = WireBuilder()
    return builder.record(record, parts), builder


def _finished(
    record: Record, message: Any, builder: WireBuilder
) -> tuple[Any, WireBuilder]:
    builder.raise_faults(record)
    enforce_requirement(record, message)
    return message, builder
