"""What a reading finds beside its rows, and why a value cannot go in its column."""

from __future__ import annotations

from dataclasses import dataclass, field

from wirebook.feed import FeedError

MAX_DECIMALS = 36

# As in `_columns.pxd`.
NO_MEMORY, TOO_FINE, TOO_LARGE, ENDLESS, TIME_RANGE, TIME_TOO_FINE, BAD_TIME, WRONG_TYPE = range(
    1, 9
)

_FLOATS = "ask for floats (--floats)"
_WIRE = "ask for wire values (--wire)"


@dataclass
class Findings:
    """What a reading found beside its rows."""

    anomalies: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(self, other: Findings, file: str | None = None) -> None:
        for kind, count in other.anomalies.items():
            self.anomalies[kind] = self.anomalies.get(kind, 0) + count
        for text in other.warnings:
            self.warnings.append(text if text.startswith(file or "") else f"{file}: {text}")

    def log(self, file: str | None = None) -> None:
        """For a caller who keeps only the rows."""
        import logging

        texts = list(self.warnings)
        if counts := ", ".join(f"{count:,} {kind}" for kind, count in self.anomalies.items()):
            texts.append(f"{file}: anomalies: {counts}" if file else f"anomalies: {counts}")
        for text in texts:
            logging.getLogger("wirebook").warning(text)


class TableError(FeedError):
    """The table cannot be made, as when a value does not fit its column. The text says why."""


class Misfit(Exception):
    """A TableError that does not yet name its file."""

    def __init__(self, text: str, index: int, place: int) -> None:
        super().__init__(text)
        self.index, self.place = index, place


def explain(fault: int, subject: str, type: object) -> str:
    """`subject` is the value with its column, and `type` the column's."""
    scale = getattr(type, "scale", None)
    if fault == NO_MEMORY:
        raise MemoryError
    if fault == TOO_FINE and scale is not None:
        return f"{subject} has more than {scale} decimals; raise them (--decimals N), or {_FLOATS}"
    if fault == TOO_LARGE and scale:
        return f"{subject} does not fit {type}; lower the decimals (--decimals N), or {_FLOATS}"
    return {
        ENDLESS: f"{subject} has decimals that never end; {_FLOATS}",
        TIME_RANGE: f"{subject} is outside the years 1678 to 2261, which nanoseconds can count",
        TIME_TOO_FINE: f"{subject} is finer than a nanosecond; to keep it as text, {_WIRE}",
        BAD_TIME: f"{subject} is not a time that fits {type}; to keep it as text, {_WIRE}, "
        "or else skip such messages (--on-error skip)",
    }.get(fault, f"{subject} does not fit {type}; give the field a wider type in the spec")
