"""Ways to spoil a valid message: in its values, or in its bytes."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterator
from typing import Any

from wirebook.runtime.core.layout import Field, Record

from ._conditions import Conditions, with_entries
from ._drafts import Drafts
from ._values import Json

_ABSENT = object()
_TEXT_TOKEN = re.compile(rb"[^\x01,;\t\r\n]+[\x01,;\t]?")
_CHECKED_FRAME = re.compile(rb"(8=[^\x01]*\x01)9=\d+\x01(.*\x01)10=\d+\x01(\s*)", re.DOTALL)


def spoilt_drafts(drafts: Drafts, record: Record, draft: Json, tried: set[str]) -> Iterator[Json]:
    """Copies with one member changed. `tried` keeps each kind of change to one use."""
    conditional = any(map(_has_conditions, with_entries(record)))
    for position, (holder, field, presence) in enumerate(list(drafts.places(record, draft))):
        for kind, value in _bad_values(drafts, holder, field, presence, conditional):
            key = f"{kind} {field.kind}"
            if conditional or key not in tried:
                tried.add(key)
                spoilt = copy.deepcopy(draft)
                target = list(drafts.places(record, spoilt))[position][0]
                target.pop(field.name, None)
                target.update({} if value is _ABSENT else {field.name: value})
                yield spoilt


def _has_conditions(record: Record) -> bool:
    conditions = Conditions.of(record)
    return bool(record.guarded or conditions.rule_names or conditions.choices)


def _bad_values(
    drafts: Drafts, holder: Json, field: Field, presence: str, conditional: bool
) -> Iterator[tuple[str, Any]]:
    if presence == "forbidden" or (conditional and field.name not in holder):
        yield presence, drafts.value(field)
    if conditional:
        yield "absent", _ABSENT
    if field.kind == "group":
        entry = (holder.get(field.name) or drafts.value(field))[:1]
        for kind, limit, step in (
            ("min_entries", field.min_entries, -1),
            ("max_entries", field.max_entries, 1),
        ):
            if limit and limit < 1000:
                yield kind, entry * (limit + step)
    elif field.kind in ("int", "decimal"):
        yield from _bad_numbers(field, conditional)
    elif field.kind == "text":
        yield from _bad_texts(field)


def _bad_texts(field: Field) -> Iterator[tuple[str, str]]:
    if field.code_set:
        yield "codes", "~"
    if field.syntax:
        yield "syntax", "2024-13"
    if field.size:
        yield "size", "\udce9"
    if field.min_length is not None:
        yield "min_length", "X" * (field.min_length - 1)
    if field.max_length is not None:
        yield "max_length", "X" * (field.max_length + 1)


def _bad_numbers(field: Field, conditional: bool) -> Iterator[tuple[str, int]]:
    unit = 10 ** (field.scale or 0)
    if field.minimum is not None:
        yield "min", int((field.minimum - 1) * unit)
    if field.maximum is not None:
        yield "max", int((field.maximum + 1) * unit)
    if field.code_set or conditional:
        low, high = field.integer_range
        yield "high", min(high, 97 * 10**6)
        yield "gap", 97
        yield "low", max(low, -97 * 10**6)


def spoilt_bytes(frame: bytes, is_text: bool) -> Iterator[bytes]:
    """Text loses, repeats or garbles a cell at a time; binary has a byte changed at a time."""
    yield frame[: len(frame) * 2 // 3]
    if is_text:
        for spoilt in _spoilt_text(frame):
            yield _with_right_framing(spoilt)
            yield spoilt
        return
    for at in range(min(len(frame), 48)):
        for byte in ((frame[at] + 1) % 256, 0x7E, 0xC0, 0xC1, 0xC3):
            changed = frame[:at] + bytes([byte]) + frame[at + 1 :]
            yield changed
            if at < 4:  # it may be a length, so add what it now promises
                yield changed + b"\0"


def _spoilt_text(frame: bytes) -> Iterator[bytes]:
    tokens = list(_TEXT_TOKEN.finditer(frame))
    for token in tokens[:16] + tokens[16:][-16:]:
        before, cell, after = frame[: token.start()], token[0], frame[token.end() :]
        name, value, end = re.split(rb"(?s)^((?:\d+=|[^:]*\": )?)(.*?)([}\x01,;\t]*)$", cell)[1:4]
        yield before + after
        for changed in (
            cell * 2,
            cell + b'"Surplus": 1,',
            cell + b"55555=1\x01",
            cell + b"58=X\x01",
        ):
            yield before + changed + after
        for bad in (b"", b"~", b'"~"', b"1.5", b"7", value + b"\xe9"):
            yield before + name + bad + end + after
        yield before + b"~" + cell + after
        yield (
            before + after[: tokens[-1].start() - token.end()] + cell + frame[tokens[-1].start() :]
        )


def _with_right_framing(frame: bytes) -> bytes:
    """Tag=value carries a length and a checksum, whose failure would hide the fault within."""
    match = _CHECKED_FRAME.fullmatch(frame)
    if match is None:
        return frame
    message = b"%s9=%d\x01%s" % (match[1], len(match[2]), match[2])
    return b"%s10=%03d\x01%s" % (message, sum(message) % 256, match[3])
