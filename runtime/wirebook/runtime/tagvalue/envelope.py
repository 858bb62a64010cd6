"""BeginString, BodyLength, MsgType, CheckSum and the lengths of data: written, and checked."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ..core.errors import DecodeError, Violation, shown, unreadable
from ..fix.spelling import to_bytes, to_text
from ..fix.tags import Dictionary
from ..fix.validation import fault, wrong_begin_string
from .frames import SOH, Frame, size_in

Fields = list[tuple[int, bytes]]


class Opened(NamedTuple):
    """A message without the fields that follow from the rest."""

    type: str
    fields: list[tuple[int, str]]
    faults: list[Violation]


def joined(fields: Fields) -> bytes:
    return b"".join([b"%d=%b\x01" % field for field in fields])


def sealed(begin_string: bytes, body: bytes) -> bytes:
    """A whole message. `body` starts with MsgType."""
    front = b"8=%b\x019=%d\x01%b" % (begin_string, len(body), body)
    return b"%b10=%03d\x01" % (front, sum(front) % 256)


def opened(dictionary: Dictionary, frame: Frame) -> Opened:
    """Raises DecodeError for a message that is cut short, or is not made of fields."""
    faults: list[Violation] = []
    fields = _well_formed(dictionary, frame, faults)
    if frame.delimiter != SOH and not dictionary.length_tags.keys().isdisjoint(
        dict(fields)
    ):
        fields = _with_soh_in_data(dictionary, fields, frame.delimiter)
    if dictionary.framed:
        _check_frame(dictionary, fields, frame, faults)
    elif not frame.is_closed and frame.delimiter == SOH:
        faults.append(
            fault(
                "truncated", "the last value has no delimiter, so it may be cut short"
            )
        )
    type = next((value for tag, value in fields if tag == dictionary.type_tag), None)
    if dictionary.type_tag and not type:
        name = dictionary.name_of(dictionary.type_tag)
        raise DecodeError(
            Violation(
                "garbled", "the message has no type", name, tag=dictionary.type_tag
            )
        )
    return Opened(
        to_text(type or b""), _without_lengths(dictionary, fields, faults), faults
    )


def _well_formed(
    dictionary: Dictionary, frame: Frame, faults: list[Violation]
) -> Fields:
    fields: Fields = []
    was_joined = False
    for tag, value in frame.fields:
        if tag is not None:
            fields.append((int(tag), value))
        elif not value and not (frame.delimiter.isspace() and fields):
            faults.append(fault("garbled", "there are two delimiters in a row"))
        elif frame.delimiter == SOH or not fields:
            after = f" after tag {fields[-1][0]}" if fields else ""
            raise unreadable(
                "garbled", f"expected a number and = at the start of the field{after}"
            )
        else:  # the stand-in for SOH may be part of a text
            fields[-1] = (fields[-1][0], fields[-1][1] + frame.delimiter + value)
            was_joined = True
    if was_joined and not _is_check_sum_right(dictionary, fields):
        cause = f"text with no tag follows a {to_text(frame.delimiter)}"
        text = f"{cause}; it is read as part of the value before it"
        faults.append(fault("garbled", text))
    return fields


def _with_soh_in_data(
    dictionary: Dictionary, fields: Fields, delimiter: bytes
) -> Fields:
    """A | in data may be itself or SOH. The CheckSum decides."""
    restored = [
        (tag, value.replace(delimiter, SOH) if tag in dictionary.length_tags else value)
        for tag, value in fields
    ]
    return (
        restored
        if len(delimiter) > 1 or _is_check_sum_right(dictionary, restored)
        else fields
    )


def _check_sum(fields: Fields) -> bytes:
    return b"%03d" % (sum(joined(fields)) % 256)


def _is_check_sum_right(dictionary: Dictionary, fields: Fields) -> bool:
    return dictionary.framed and fields[-1] == (10, _check_sum(fields[:-1]))


def is_sealed(frame: Frame) -> bool:
    """Whether it ends in the right CheckSum."""
    *front, (tag, check_sum) = frame.fields
    if tag != b"10":
        return False
    # Text with no tag belongs to the value before it, with the delimiter between.
    parts = (t + b"=\x01" + v if t else frame.delimiter + v for t, v in front)
    return check_sum == b"%03d" % (sum(b"".join(parts)) % 256)


def _check_frame(
    dictionary: Dictionary, fields: Fields, frame: Frame, faults: list[Violation]
) -> None:
    """Takes BodyLength and CheckSum out of `fields`."""
    check_sum = fields.pop()[1] if fields and fields[-1][0] == 10 else None
    tags = [tag for tag, _ in fields]
    if check_sum is None:
        faults.append(fault("check-sum", "it is missing", "CheckSum", 10))
    elif check_sum != (expected := _check_sum(fields)):
        text = f"expected {expected.decode()}, got {shown(to_text(check_sum))}"
        faults.append(fault("check-sum", text, "CheckSum", 10))
    is_cut = not frame.is_closed and (9 in tags or frame.delimiter == SOH)
    if 9 in tags:
        size = len(joined(fields[tags.index(9) + 1 :]))
        stated = fields.pop(tags.index(9))[1]
        is_cut |= check_sum is None and (size_in(stated) or 0) > size
        if size_in(stated) != size:
            faults.append(
                fault(
                    "body-length",
                    f"expected {size}, got {shown(to_text(stated))}",
                    "BodyLength",
                    9,
                )
            )
    else:
        faults.append(fault("body-length", "it is missing", "BodyLength", 9))
    if is_cut:
        raise unreadable(
            "truncated", "the message is cut short: it stops before its CheckSum"
        )
    if 8 in tags:
        faults += wrong_begin_string(
            dictionary, to_text(next(value for tag, value in fields if tag == 8))
        )
    else:
        faults.append(fault("begin-string", "it is missing", "BeginString", 8))
    first = [tag for tag in (8, 9, 35) if tag in tags]
    if tags[: len(first)] != first:
        faults.append(
            fault("garbled", "the first tags must be 8, 9 and 35, in that order")
        )


def _without_lengths(
    dictionary: Dictionary, fields: Fields, faults: list[Violation]
) -> list[tuple[int, str]]:
    kept: list[tuple[int, str]] = []
    for (before, stated), (tag, value) in pairwise([(0, b""), *fields]):
        if (before, tag) in dictionary.data_pairs:
            del kept[-1]
            if size_in(stated) != len(value):
                rule = "data-length" if stated.isdigit() else "bad-format"
                rule = rule if stated else "empty-value"
                got = shown(to_text(stated))
                text = f"expected {len(value)}, the length of tag {tag}, got {got}"
                faults.append(fault(rule, text, dictionary.name_of(before), before))
        elif length := dictionary.length_tags.get(tag):
            text = f"it must come straight before tag {tag}"
            faults.append(
                fault("missing-field", text, dictionary.name_of(length), length)
            )
        kept.append((tag, to_text(value)))
    return kept


def with_lengths(dictionary: Dictionary, fields: list[tuple[int, str]]) -> Fields:
    """The inverse of `_without_lengths`."""
    whole: Fields = []
    for tag, text in fields:
        value = to_bytes(text)
        if tag in dictionary.length_tags:
            whole.append((dictionary.length_tags[tag], b"%d" % len(value)))
        whole.append((tag, value))
    return whole
