"""Why a value cannot go in its column, and what to do about it."""

from __future__ import annotations

from wirebook.feed import FeedError

MAX_DECIMALS = 36

# As in `_columns.pxd`.
NO_MEMORY, TOO_FINE, TOO_LARGE, ENDLESS, TIME_RANGE, TIME_TOO_FINE, BAD_TIME, WRONG_TYPE = range(
    1, 9
)

_FLOATS = "ask for floats (--floats)"
_WIRE = "ask for wire values (--wire)"


class TableError(FeedError):
    """A value does not fit its column. The text says where, and what to do."""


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
