"""The framing loop: a message per row. Titles above the data, and blank rows, are passed over."""

from __future__ import annotations

from typing import Any

from ..core.errors import DecodeError, shown, unreadable
from ..core.layout import Layout
from ..core.limits import MAX_MESSAGE_BYTES
from ..core.messages import UnknownMessage
from ..core.sinks import Sink
from ..text.lines import LineParser, text_of
from .by_header import NamedColumns, named_columns
from .by_position import PlacedColumns, placed_columns
from .dialect import OpenQuote, dialect_of, is_legible
from .remarks import read_remark

MAX_TITLE_LINES = 20
MAX_CELL_LINES = 100
MAX_COLUMNS_NAMED = 10


class RowParser(LineParser):
    def __init__(self, layout: Layout, **options: Any) -> None:
        super().__init__(layout, **options)
        self._dialect = dialect_of(layout)
        self._blank = "".join(self._dialect.delimiters) + ' "\xa0\x1a'
        self._columns: NamedColumns | PlacedColumns | None = None
        self._shape: tuple[object, ...] | None = None
        self._shaped_for: object = None
        self._titles: list[tuple[int, str]] = []

    def shape(self) -> tuple[object, ...] | None:
        columns = self._columns
        # Beside decimal commas, a point may separate thousands; only `step` knows that.
        if columns is None or columns.style.decimal_comma:
            return None
        state = columns, columns.changes, columns.style.shows_values
        if state != self._shaped_for:
            self._shape, self._shaped_for = (*columns.shape(), state[-1]), state
        return self._shape

    def step(self, sink: Sink) -> bool:
        start = self.at, self.line
        raw = self.next_line()
        if raw is None:
            if self.ended and self._titles:
                raise self._unrecognised()
            return False
        line = raw.decode("utf-8", "surrogateescape").removeprefix("\ufeff")
        if not line.strip(self._blank):
            return True
        is_comment = self._dialect.is_comment(line)
        remark = None if is_comment else read_remark(self.layout, line)
        if is_comment or remark:
            if "\r" in line.strip():  # the file mixes line endings
                rest = shown(line.strip().partition("\r")[2])
                self.notify("line-ending", f"{rest} is taken for part of a comment")
            if remark:
                if self.layout.record_of(remark) is self.layout.first:
                    self._accept_titles()
                self.deliver(sink, remark)
            return True
        if self._columns is None:
            try:
                if not self._begin(line, raw):
                    return True
            except DecodeError:
                self.at, self.line = start  # nothing after it could be read either
                raise
        return self._row(text_of(raw), start, sink)

    def _begin(self, line: str, raw: bytes) -> bool:
        """Looks at a line from before the data. True if the data starts with it."""
        dialect = self._dialect
        bind = named_columns if dialect.has_header else placed_columns
        columns = bind(self.layout, line, self.direction)
        may_be_title = is_legible(line) and (
            dialect.has_header or dialect.is_prose(line)
        )
        if columns is None and may_be_title and len(self._titles) < MAX_TITLE_LINES:
            self._titles.append((self.start[1], line))
            return False
        if isinstance(columns, NamedColumns):
            text_of(raw)  # only a title may be in a code page
            if rows := [
                title for title in self._titles if columns.may_be_row(title[1])
            ]:
                self._titles = rows
                raise self._unrecognised()
        elif dialect.has_header:
            self._titles.append((self.start[1], line))
            raise self._unrecognised()
        self._accept_titles()
        self._bind(
            columns or PlacedColumns(self.layout, dialect.delimiter, self.direction)
        )
        return not dialect.has_header

    def _accept_titles(self) -> None:
        for number, title in self._titles:
            self.notify("title", f"line {number} is taken for a title: {shown(title)}")
        self._titles = []

    def _bind(self, columns: NamedColumns | PlacedColumns) -> None:
        self._columns = columns
        if isinstance(columns, NamedColumns) and columns.unknown:
            names = ", ".join(map(shown, columns.unknown[:MAX_COLUMNS_NAMED]))
            if others := len(columns.unknown[MAX_COLUMNS_NAMED:]):
                names += f", or {others} more"
            self.notify("unknown-column", f"the spec has no column {names}")

    def _unrecognised(self) -> DecodeError:
        number, line = self._titles[0]
        self.start = (self.start[0], number)
        wanted = (
            "a header that names the columns"
            if self._dialect.has_header
            else "a message"
        )
        return unreadable(
            "malformed", f"expected {wanted} of {self.layout.name}, got {shown(line)}"
        )

    def _row(self, line: str, start: tuple[int, int], sink: Sink) -> bool:
        assert self._columns is not None
        columns, after = self._columns, (self.at, self.line)
        try:
            while True:
                try:
                    row = self._dialect.split(line, columns.delimiter)
                    break
                except OpenQuote:
                    more = self.next_line()
                if more is None and not self.ended:
                    self.at, self.line = start
                    return False
                too_long = (
                    self.line - start[1] > MAX_CELL_LINES
                    or len(line) > MAX_MESSAGE_BYTES
                )
                if more is None or too_long:
                    limit = f"{MAX_CELL_LINES} lines or {MAX_MESSAGE_BYTES} bytes"
                    within = f" within the limit of {limit}"
                    raise unreadable(
                        "malformed",
                        "a quote is opened and never closed" + within * too_long,
                    )
                line += "\n" + text_of(more)
            if not any(row):
                return True
            message = columns.read(row, line)
        except DecodeError:
            self.at, self.line = after  # a stray quote must not take good rows with it
            if not (self._dialect.has_header and self._rebind(line, start)):
                raise
            return True
        if isinstance(columns, NamedColumns):
            may_be_header = (
                isinstance(message, UnknownMessage) or row[0] == columns.header[0]
            )
            if may_be_header and self._rebind(line, start):
                return True
        if self.at == len(self.data) and self.data[-1] in b"0123456789.":
            self.notify(
                "open-last-row",
                f"the last row ends in {shown(row[-1])} with no line ending; "
                "if the file was cut short, that number has lost digits",
            )
        self.deliver(sink, message)
        return True

    def _rebind(self, line: str, start: tuple[int, int]) -> bool:
        """Files that were joined together have a header at each seam."""
        try:
            columns = named_columns(self.layout, line, self.direction)
        except DecodeError:
            self.at, self.line = start  # the rows after it are not the old header's
            raise
        if columns:
            self._bind(columns)
        return columns is not None
