"""What a file's name says, by the `file_name` of its format's spec or by a date's pattern."""

from __future__ import annotations

import datetime
import os
import re
from dataclasses import dataclass
from pathlib import PurePath

from wirebook.runtime.core.compression import SUFFIXES
from wirebook.runtime.core.times import place, zone_named
from wirebook.runtime.protocols import Package, layout_of
from wirebook.source import FeedError

from ._packages import FormatLike, find_format

_DATE = r"\d{4}-\d\d?-\d\d?|\d{8}"


@dataclass(frozen=True, slots=True)
class FileName:
    """The parts of a file's name, as written. `date` is the part of that name, if there is one."""

    parts: dict[str, str]
    date: datetime.date | None = None


def parse_file_name(format: FormatLike, path: str | os.PathLike[str]) -> FileName | None:
    """Reads a name by the `file_name` in the format's spec. None if it does not fit."""
    template = layout_of(find_format(format)).encoding.file_name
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


def date_in_name(path: str | os.PathLike[str], pattern: str) -> datetime.date:
    """Finds a date anywhere in a file's name. The pattern has `%Y` or `%y`, `%m` and `%d`.

    Raises FeedError if the name holds no such date.
    """
    regex = re.sub("%[ymd]", r"\\d\\d", re.escape(pattern).replace("%Y", r"\d{4}"))
    if "%" in regex or not all(re.search(part, pattern) for part in ("%[Yy]", "%m", "%d")):
        raise ValueError("a pattern for --date has %Y or %y, %m and %d, such as %Y%m%d")
    for found in re.finditer(rf"(?<!\d){regex}(?!\d)", os.path.basename(path)):
        try:
            return datetime.datetime.strptime(found[0], pattern).date()
        except ValueError:
            continue
    raise FeedError(f"{os.fspath(path)}: its name holds no date like {pattern}")


def mapped_parts(format: Package, path: str) -> dict[str, str | int]:
    """What a book mapping reads as `file.PART`. It is empty if the name does not fit."""
    name, book = parse_file_name(format, path), layout_of(format).book
    if name is None or book is None:
        return {}
    parts: dict[str, str | int] = {f"file.{part}": text for part, text in name.parts.items()}
    if name.date:
        parts["file.date"] = place(0, name.date, zone_named(book.time_zone), on_the_wall=True)
    return parts if abs(int(parts.get("file.date", 0))) < 2**63 else {}
