"""What `wirebook table` was asked for, checked and turned into calls of `wirebook.tables`."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from wirebook.feed import Feed, FeedError, date_in_name
from wirebook.jobs import InputFile
from wirebook.runtime.protocols import Format
from wirebook.search import message_names

from ._input import Warnings, as_usage
from ._many import FeedOpener
from ._output import UsageError

if TYPE_CHECKING:
    from wirebook.tables import Stream, TablesByType


class Kind(StrEnum):
    MESSAGES = "messages"
    EVENTS = "events"
    TRADES = "trades"
    BBO = "bbo"
    DEPTH = "depth"
    BARS = "bars"


# The options that only some kinds take, with their flags.
_ONLY_FOR = {
    "types": ("--message", [Kind.MESSAGES]),
    "fields": ("--field", [Kind.MESSAGES]),
    "compact": ("--compact", [Kind.MESSAGES]),
    "wire": ("--wire", [Kind.MESSAGES]),
    "levels": ("--levels", [Kind.DEPTH]),
    "interval": ("--interval", [Kind.BBO, Kind.DEPTH, Kind.BARS]),
    "keep_trades": ("--keep-trades", [Kind.EVENTS, Kind.TRADES]),
}
_TIME_OPTIONS = ("date", "time_zone", "start", "end", "interval")


@dataclass(frozen=True)
class Settings:
    kind: Kind
    arguments: dict[str, Any]  # of the function in `wirebook.tables`

    def check(self, opener: FeedOpener) -> None:
        """Finds wrong usage before the first file, as far as that can be done."""
        from wirebook import tables

        for name, (flag, kinds) in _ONLY_FOR.items():
            if name in self.arguments and self.kind not in kinds:
                raise UsageError(f"{flag} goes with --kind {' or '.join(kinds)}")
        times = {name: self.arguments.get(name) for name in _TIME_OPTIONS}
        if self._date_pattern:
            times["date"] = "2000-01-01"
        with as_usage():
            tables.check_times(**times)
            if self._date_pattern:
                with suppress(FeedError):
                    date_in_name("", self._date_pattern)
        if opener.format and not self._date_pattern:
            self.stream(opener.format.load(), b"", "")

    def stream(self, format: Format, source: Callable[[], Feed] | bytes, name: str) -> "Stream":
        from wirebook import tables

        function: Callable[..., Stream] = getattr(tables, self.kind)
        with as_usage():
            return function(format, source, **self._for_file(format, name))

    def by_type(self, format: Format, source: Callable[[], Feed], name: str) -> "TablesByType":
        from wirebook import tables

        with as_usage():
            return tables.messages_by_type(format, source, **self._for_file(format, name))

    def open(
        self,
        opener: FeedOpener,
        files: list[InputFile],
        warnings: Warnings,
        on_progress: Callable[[int, int | None], object] | None = None,
    ) -> tuple[Format, Callable[[], Feed], str]:
        """As `FeedOpener.for_files`. A date from a name must be that of every file."""
        if (pattern := self._date_pattern) is None:
            return opener.for_files(files, warnings, on_progress)
        given = {PurePath(file.shown) for file in files}

        def dated(name: str) -> str:
            """An archive's name gives the date of a member whose own name has none."""
            outer = next((str(p) for p in PurePath(name).parents if p in given), name)
            with suppress(FeedError):
                date_in_name(name, pattern)
                return name
            return outer

        def check(name: str) -> None:
            day, first_day = (date_in_name(dated(each), pattern) for each in (name, first))
            if day != first_day:
                raise FeedError(
                    f"{name} is of {day}, and {first} of {first_day}; "
                    "a table has one date, so give each day a run of its own"
                )

        format, open_feed, first = opener.for_files(files, warnings, on_progress, check)
        return format, open_feed, dated(first)

    def _for_file(self, format: Format, name: str) -> dict[str, Any]:
        arguments = dict(self.arguments)
        if "types" in arguments:
            arguments["types"] = message_names(format, arguments["types"])
        if self._date_pattern:
            arguments["date"] = date_in_name(name, self._date_pattern)
        return arguments

    @property
    def _date_pattern(self) -> str | None:
        date: str = self.arguments.get("date", "")
        return date if "%" in date else None

    @property
    def reads_twice(self) -> bool:
        filters = {"instruments", "start", "end", "compact"} & self.arguments.keys()
        return self.kind is Kind.MESSAGES and bool(filters)
