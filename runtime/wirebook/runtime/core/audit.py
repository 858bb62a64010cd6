"""Validates a whole stream: a sink that keeps findings, and counts what the data used."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias

from .errors import DecodeError, Notice, Violation
from .layout import Field, Layout, Record
from .parser import Parser

# A check that spans messages. It gives a rule and a text for each fault.
Also: TypeAlias = Callable[[Any], Iterable[tuple[str, str]]]


class Found(NamedTuple):
    """A violation, and the message in which it is."""

    violation: Violation
    message: str | None
    number: int
    offset: int | None
    line: int | None


class Audit:
    """Give the parser `on_error` and `on_notice` too."""

    def __init__(
        self,
        layout: Layout,
        validate: Callable[[Any], list[Violation]],
        also: Also | None,
    ) -> None:
        self.found: list[Found] = []
        self.count = 0
        self.messages: Counter[str] = Counter()
        # Each is a code set's number and a wire value.
        self.codes: set[tuple[int, object]] = set()
        self._also = also
        self._parser: Parser | None = None
        self._layout = layout
        self._validate = validate
        self._first = layout.first  # until a message has come in its place

    @property
    def full(self) -> bool:
        return len(self.found) >= 1000

    def take(self) -> list[Found]:
        taken, self.found = self.found, []
        return taken

    def watch(self, parser: Parser) -> None:
        self._parser = parser

    def put(self, message: object, index: int, place: int, /) -> None:
        record = self._layout.record_of(message)
        violations = self.violations(message)
        is_framings = record is not None and record.use == "session"
        if self._first and not is_framings and record not in self._layout.preamble:
            first, self._first = self._first, None
            direction = record.direction if record else None
            goes_this_way = (
                None in (first.direction, direction) or first.direction == direction
            )
            if record is not first and goes_this_way:
                violations.append(
                    Violation("first-message", f"expected {first.name} to come first")
                )
        if self._also:
            violations += [Violation(rule, text) for rule, text in self._also(message)]
        self.count += 1
        if record:
            self.messages[record.name] += 1
            self._note_codes(record, message)
        for violation in violations:
            self._add(violation, record.name if record else None, index)

    def violations(self, message: object) -> list[Violation]:
        return self._validate(message)

    def gap(self, first: int, last: int, /) -> None:
        """The parser's notice reports it."""

    def on_error(self, error: DecodeError) -> None:
        self.count += 1
        index = self.count - 1 if error.index is None else error.index
        self.found += [
            Found(f, error.message, index, error.offset, error.line)
            for f in error.faults
        ]

    def on_notice(self, notice: Notice) -> None:
        if notice.rule != "unknown-message":  # `validate` reports each of those
            # Reading can go on without such bytes, but they break the framing.
            severity = "error" if notice.rule == "leftover-bytes" else "warning"
            violation = Violation(notice.rule, notice.text, severity=severity)
            self._add(violation, None, self.count)

    def _add(self, violation: Violation, name: str | None, index: int) -> None:
        parser = self._parser
        offset, line = parser.start if parser else (None, None)
        self.found.append(
            Found(
                violation,
                name,
                index,
                offset,
                line if parser and parser.counts_lines else None,
            )
        )

    def _note_codes(self, record: Record, instance: object) -> None:
        for member in record.members:
            field = member.field
            if field.code_names and (value := member.get(instance)) is not None:
                self._note_code(field, value)
            elif field.kind == "group":
                for entry in member.get(instance) or ():
                    self._note_codes(field.record, entry)

    def _note_code(self, field: Field, value: Any) -> None:
        assert field.code_set
        values = value.split(" ") if field.multiple else [value]
        if field.has_flags:
            values = [mask for mask in field.code_names if value & mask]
        number = field.code_set.number
        self.codes.update((number, v) for v in values if v in field.code_names)
