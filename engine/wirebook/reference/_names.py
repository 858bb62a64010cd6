"""What a feed calls its instruments, and what a file's name says."""

from __future__ import annotations

import datetime
import os
import re
from dataclasses import dataclass
from pathlib import PurePath

from wirebook.book import replay
from wirebook.feed import Feed, Source
from wirebook.runtime.core.compression import SUFFIXES
from wirebook.runtime.protocols import Package, layout_of

_DATE = r"\d{4}-\d\d?-\d\d?|\d{8}"


def instrument_names(format: Package, source: Source | Feed) -> dict[str, str]:
    """Ids to symbols, from any format that defines instruments. `replay` takes it as `names`."""
    books = replay(format, source, keep_trades=0).select()
    return {str(book.id): book.name for book in books if book.name != str(book.id)}


@dataclass(frozen=True, slots=True)
class FileName:
    """The parts of a file's name, as written. `date` is the part of that name, if there is one."""

    parts: dict[str, str]
    date: datetime.date | None = None


def parse_file_name(format: Package, path: str | os.PathLike[str]) -> FileName | None:
    """Reads a name by the `file_name` in the format's spec. None if it does not fit."""
    template = layout_of(format).encoding.file_name
    if not template:
        return None
    pieces = re.split(r"\{(\w+)\}", template)
    pattern = "".join(
        f"({_DATE if piece == 'date' else '.+?'})" if position % 2 else re.escape(piece)
        for position, piece in enumerate(pieces)
    )
    match = re.fullmatch(
        f"{pattern}(?:{'|'.join(map(re.escape, SUFFIXES))})?",
        PurePath(path).name,
        re.IGNORECASE | re.ASCII,
    )
    if match is None:
        return None
    parts = dict(zip(pieces[1::2], match.groups(), strict=True))
    if "date" not in parts:
        return FileName(parts)
    text = parts["date"]
    year, month, day = text.split("-") if "-" in text else (text[:4], text[4:6], text[6:])
    try:
        return FileName(parts, datetime.date(int(year), int(month), int(day)))
    except ValueError:
        return None
