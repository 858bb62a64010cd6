"""Chooses among the records that share a message type."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from ..core.errors import Violation
from ..core.layout import Record
from ..core.rules import applies, enforce_requirement
from .tags import TaggedRecord, tagged
from .validation import validate

# A message, and the faults that only its bytes show.
Reading: TypeAlias = tuple[Any, list[Violation]]


def read_as(
    records: list[Record],
    direction: str | None,
    read: Callable[[TaggedRecord], Reading],
) -> Reading:
    """The first scenario whose condition holds; else the one with the fewest faults, base first."""
    if len(records) > 1:
        own = [record for record in records if record.direction in (None, direction)]
        records = sorted(own or records, key=lambda record: record.scenario is not None)
    readings = {record: read(tagged(record)) for record in records}
    record = records[0] if len(records) == 1 else _best(readings)
    enforce_requirement(record, readings[record][0])
    return readings[record]


def _best(readings: dict[Record, Reading]) -> Record:
    for record, (message, _) in readings.items():
        if applies(record, message):
            return record

    def fault_count(record: Record) -> int:
        message, faults = readings[record]
        return len({*faults, *validate(tagged(record), message)})

    unconditional = [record for record in readings if "when" not in record.json]
    return min(unconditional or readings, key=fault_count)
