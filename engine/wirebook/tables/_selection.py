"""Which messages a filter keeps.

A cancel seldom names its instrument, and a time may build on an earlier message. So a first pass
replays the books, and notes where the wanted instruments and times are. A message that has the
fields that the book mapping reads them from is also judged by those, even if it is not mapped.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from wirebook.runtime.core.layout import Record

from ._book_plans import BookPlan
from ._from_books import TableReplay
from ._options import Request
from ._stream import Findings
from ._writers import MessageFinder


@dataclass(frozen=True)
class Selection:
    names: list[bytes] | None
    chosen: bytes  # a bit per message
    times: tuple[int, int]  # the first and last that are kept
    indexes: tuple[int, int]  # the same as a range, for messages that have no time of their own
    slots: list[tuple[list[int], list[int]]]  # by record, those of its instrument and its time


def select(request: Request, findings: Findings) -> Selection:
    replay = TableReplay(request, BookPlan(request), MessageFinder, None)
    feed = request.open(quietly=True)
    for _ in replay.steps(feed):
        pass
    replay.sum_up(findings)
    names = None
    if request.instruments is not None:
        aliases = request.instruments | replay.aliases()
        names = [alias.encode("utf-8", "surrogateescape") for alias in aliases]
    finder = replay.writer
    instrument, time = _slots(request, "instrument"), _slots(request, "time")
    slots = list(zip(instrument, time, strict=True))
    first = finder.first_index if request.window.start is not None else 0
    times = finder.times if finder.times[0] < 2**63 - 1 else request.window.bounds(0)
    return Selection(names, finder.chosen, times, (first, finder.stop_index), slots)


def _slots(request: Request, argument: str) -> list[list[int]]:
    """For each record, those that hold a field which the mapping reads the argument from."""
    sources = request.sources
    uses = sources.fields(argument) if argument != "time" or sources.is_plain("time") else []
    usual = {use.field for use in uses}
    own: defaultdict[Record, dict[int, None]] = defaultdict(dict)
    for record, slot in uses:
        own[record][slot] = None
    return [
        list(own[record]) or [at for at, each in enumerate(record.members) if each.field in usual]
        for record in request.layout.records
    ]
