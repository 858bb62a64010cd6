"""Errors and findings."""

from __future__ import annotations

from dataclasses import dataclass

from .limits import MAX_GROUP_ENTRIES, MAX_MESSAGE_BYTES


@dataclass(frozen=True, slots=True)
class Violation:
    """One way in which a message does not conform. `field` is a path such as `legs[0].price`."""

    rule: str
    text: str
    field: str | None = None
    severity: str = "error"
    tag: int | None = None
    reason: int | None = None

    def __str__(self) -> str:
        return f"{self.field}: {self.text}" if self.field else self.text


@dataclass(frozen=True, slots=True)
class Notice:
    """Something that decoding put up with, at a byte offset or a line."""

    rule: str
    text: str
    place: int


class Error(ValueError):
    """Data or a message that does not fit the format."""

    def __init__(self, *faults: Violation) -> None:
        super().__init__(*faults)
        self.faults = faults
        self.file: str | None = None
        self.offset: int | None = None
        self.line: int | None = None
        self.index: int | None = None
        self.message: str | None = None

    @property
    def field(self) -> str | None:
        """The path of the first field at fault."""
        return self.faults[0].field

    def __str__(self) -> str:
        place = None if self.offset is None else f"offset {self.offset}"
        where = (
            self.file,
            place if self.line is None else f"line {self.line}",
            self.message,
        )
        return ": ".join([*filter(None, where), "; ".join(map(str, self.faults))])


class DecodeError(Error):
    """Bytes that cannot be read. `offset` is where the message starts."""


class EncodeError(Error):
    """A message that cannot be written as it is."""


def unreadable(
    rule: str, text: str, message: str | None = None, field: str | None = None
) -> DecodeError:
    error = DecodeError(Violation(rule, text, field))
    error.message = message
    return error


def unwritable(message: str | None, *faults: Violation) -> EncodeError:
    error = EncodeError(*faults)
    error.message = message
    return error


def too_long(message: str) -> EncodeError:
    text = f"it is longer than the limit of {MAX_MESSAGE_BYTES} bytes"
    return unwritable(message, Violation("limit", text))


def too_many_entries(group: str) -> DecodeError:
    text = f"there are more entries than the limit of {MAX_GROUP_ENTRIES}"
    return unreadable("limit", text, field=group)


def unknown_type(type: str) -> Violation:
    return Violation("unknown-message", f"the spec has no message type {shown(type)}")


def not_a_message(value: object) -> Violation:
    text = f"{type(value).__name__} is not a message of this format"
    return Violation("wrong-type", text)


def shown(value: object) -> str:
    """A value for an error text: quoted, escaped and short."""
    if isinstance(value, int) and value.bit_length() > 256:
        return "a huge integer"
    text = repr(value) if isinstance(value, str | bytes) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
