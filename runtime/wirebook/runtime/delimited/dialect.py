"""Cuts a line into cells, and joins cells into a line. Quotes work as in RFC 4180."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

from ..core.errors import shown, unreadable
from ..core.layout import Layout
from ..core.numbers import parse_decimal

_CONTROL = re.compile(r"[\x00-\x08\x0a-\x1f\x7f]")
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')


class OpenQuote(Exception):
    """The line ends inside a quoted cell."""


@cache
def _blanks(delimiter: str) -> re.Pattern[str]:
    return re.compile(rf"[^\S{re.escape(delimiter)}]*")


def is_legible(line: str) -> bool:
    """Whether a line is text, if only in some code page."""
    return _CONTROL.search(line) is None


class Dialect:
    """The conventions of a format's files."""

    def __init__(self, layout: Layout) -> None:
        json = layout.encoding.json
        self.delimiter: str = json["delimiter"]
        # Its own, and those that spreadsheets save a file with.
        self.delimiters = tuple(dict.fromkeys((self.delimiter, ",", ";", "\t", "|")))
        self.has_header: bool = json["header"]
        self.keeps_spelling: bool = json["keeps_spelling"]
        self.opening: list[str] = json["opening"]  # the lines that a file starts with
        self._terminator: str = json["terminator"] or ""
        self._comment: str = json["comment"] or ""
        # A cell with none of these needs no quotes.
        marks = f'"\n{self.delimiter}{self._terminator}{self._comment}'
        self._marks = re.compile(f"[{re.escape(marks)}]")

    def split(self, line: str, delimiter: str) -> list[str]:
        """The cells, without quotes or the blanks around them."""
        if self._terminator and delimiter != self._terminator:
            line = line.rstrip(" ").removesuffix(self._terminator)
        if '"' not in line:
            return [cell.strip() for cell in line.split(delimiter)]
        cells: list[str] = []
        at = 0
        while at <= len(line):
            blanks = _blanks(delimiter).match(line, at)
            start = blanks.end() if blanks else at
            quoted = _QUOTED.match(line, start)
            if quoted is None and line.startswith('"', start):
                raise OpenQuote
            at = quoted.end() if quoted else start
            end = line.find(delimiter, at)
            end = len(line) if end < 0 else end
            rest = line[at:end].strip()
            if quoted and rest:
                text = f"in column {len(cells) + 1}, {shown(rest)} follows the closing quote"
                raise unreadable("malformed", text)
            cells.append(quoted[1].replace('""', '"').strip() if quoted else rest)
            at = end + 1
        return cells

    def splittings(self, line: str) -> list[tuple[str, list[str]]]:
        """The line's cells under each delimiter that can cut it, the format's own first."""
        found = []
        for delimiter in self.delimiters:
            try:
                found.append((delimiter, self.split(line, delimiter)))
            except (OpenQuote, ValueError):
                continue
        return found

    def is_prose(self, line: str) -> bool:
        """Whether a line that is not understood has too few numbers to be damaged data."""
        filled = ([cell for cell in row if cell] for _, row in self.splittings(line))
        cells = max(filled, key=len, default=[])
        numbers = sum(parse_decimal(cell) is not None for cell in cells)
        return numbers < 2 or numbers * 3 < len(cells)

    def is_comment(self, line: str) -> bool:
        return bool(self._comment) and line.lstrip().startswith(self._comment)

    def join(self, cells: Iterable[str]) -> str:
        texts = list(cells)
        if self._marks.search("".join(texts)):
            return self.delimiter.join(map(self._quoted, texts))
        return self.delimiter.join(texts)

    def _quoted(self, cell: str) -> str:
        ends_line = self._terminator and cell.endswith(self._terminator)
        has_marks = self.delimiter in cell or '"' in cell or "\n" in cell
        if has_marks or ends_line or self.is_comment(cell):
            return '"' + cell.replace('"', '""') + '"'
        return cell


dialect_of = cache(Dialect)
