"""What the engine's other packages need of the books. It is not for users."""

from ._errors import carrying
from ._mapping import Vocabulary, mapping_of, marker_names
from ._market import Market
from ._notices import Notices
from ._numbers import decimal_text, to_decimal
from ._replay import Options, prepare, resolve_events, run
from ._sources import ArgumentSources, FieldUse, mapped_records
from ._times import (
    DAY,
    EARLIEST,
    LATEST,
    QUARTER_HOUR,
    ClockTime,
    FeedTime,
    When,
    clamp,
    parse_day,
    parse_time,
)
from ._values import Id, Side
from .engine import ANOMALIES, Engine, Observer

__all__ = [
    "ANOMALIES", "DAY", "EARLIEST", "LATEST", "QUARTER_HOUR", "ArgumentSources", "ClockTime",
    "Engine", "FeedTime", "FieldUse", "Id", "Market", "Notices", "Observer",
    "Options", "Side", "Vocabulary", "When", "carrying", "clamp", "decimal_text", "mapped_records",
    "mapping_of", "marker_names", "parse_day", "parse_time", "prepare", "resolve_events", "run",
    "to_decimal",
]  # fmt: skip
