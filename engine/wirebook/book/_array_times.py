"""Times from numpy, Arrow, pandas and Polars, read without importing any of them.

Their own conversions to `datetime` drop the nanoseconds, so the counts are read instead.
"""

from __future__ import annotations

import operator
from typing import Any, NamedTuple

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_NANOSECONDS |= {"m": 60 * 10**9, "h": 3600 * 10**9, "D": 86_400 * 10**9, "W": 7 * 86_400 * 10**9}


class Stamp(NamedTuple):
    """Nanoseconds since the epoch. `in_utc` is None where the type does not say."""

    nanoseconds: int
    in_utc: bool | None


class TimeOfDay(NamedTuple):
    nanoseconds: int


def plain_time(value: Any) -> object:
    """A `Stamp`, a `TimeOfDay`, an int for a span, or None if it is null. Else the value itself."""
    if _is_one_cell(value):
        value = each_of(value.to_series() if hasattr(value, "columns") else value)[0]
    if hasattr(value, "as_py"):
        return _from_arrow(value)
    if getattr(value, "shape", ()) != ():
        return value  # a whole column, which is no time
    if getattr(getattr(value, "dtype", None), "kind", None) in ("M", "m"):
        return _from_numpy(value)
    if type(value).__name__ in ("NaTType", "NAType"):
        return None
    return operator.index(value) if hasattr(value, "__index__") else value


def each_of(column: Any) -> list[Any]:
    """Polars gives its values as datetimes, so its column is read through Arrow."""
    return list(column.to_arrow() if hasattr(column, "to_arrow") else column)


def _is_one_cell(value: Any) -> bool:
    """Only in a column or a frame does Polars keep a time's nanoseconds."""
    shape = getattr(value, "shape", None)
    return shape == (1,) or (shape == (1, 1) and hasattr(value, "to_series"))


def _from_arrow(scalar: Any) -> object:
    kind = str(scalar.type).partition("[")[0]
    if not scalar.is_valid or kind not in ("timestamp", "duration", "time32", "time64"):
        return scalar.as_py()
    count = scalar.value * _NANOSECONDS[scalar.type.unit]
    if kind == "timestamp":
        return Stamp(count, scalar.type.tz is not None)
    return count if kind == "duration" else TimeOfDay(count)


def _from_numpy(value: Any) -> object:
    if value != value:  # NaT
        return None
    unit = value.dtype.str.partition("[")[2].rstrip("]")
    if value.dtype.kind == "M" and unit in ("Y", "M", "W", "D"):
        return value.item()  # a date
    if unit not in _NANOSECONDS:
        return value
    count = int(value.astype("int64")) * _NANOSECONDS[unit]
    return Stamp(count, None) if value.dtype.kind == "M" else count
