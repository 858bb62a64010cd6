"""Which messages a filter keeps.

A cancel seldom names its instrument, and a time may build on an earlier message. So a first pass
replays the books, and notes where the wanted instruments and times are. A message that has the
fields that the book mapping reads them from is also judged by those, even if it is not mapped.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from wirebook.runtime.core.layout import Record

from ._book_plans import BookPlan
from ._faults import Findings, Misfit
from ._from_books import TableReplay
from ._options import Request
from ._shapes import MessagePlanner, schema_of
from ._writers import MessageFinder, MessageSink

_ALL_TIMES = (-(2**63), 2**63 - 1)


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
    names = None
    if request.instruments is not None:
        aliases = request.instruments | replay.aliases()
        names = _encoded(aliases)
    finder = replay.writer
    instrument, time = _slots(request, "instrument"), _slots(request, "time")
    slots = list(zip(instrument, time, strict=True))
    replay.sum_up(findings, _named_in_fields(request, replay.unknown_names(), slots))
    first = finder.first_index if request.window.start is not None else 0
    times = finder.times if finder.times[0] < 2**63 - 1 else request.window.bounds(0)
    return Selection(names, finder.chosen, times, (first, finder.stop_index), slots)


def _encoded(names: Iterable[str]) -> list[bytes]:
    return [name.encode("utf-8", "surrogateescape") for name in names]


def _named_in_fields(
    request: Request, names: frozenset[str], slots: list[tuple[list[int], list[int]]]
) -> frozenset[str]:
    """Those names that some message has, though no book does. It reads until it has met all."""
    records = [r for r in request.layout.records if r.use != "entry" and slots[r.number][0]]
    if not names or not records:
        return frozenset()
    fields = {r.members[at].field.name for r in records for at in slots[r.number][0]}
    plan = MessagePlanner(request, wire=True, fields=list(fields)).table(records, labelled=False)
    columns = [at for at, name in enumerate(schema_of(plan.parts).names) if name in fields]
    sink = MessageSink(request.format.__wirebook__.table, [plan], (), lambda _: None, 4096)
    sink.restrict(Selection(_encoded(names), b"", _ALL_TIMES, _ALL_TIMES, slots))
    missing = set(names)
    with suppress(Misfit):  # the real reading says so, if it needs that field
        for _ in request.open(quietly=True).drive(sink):
            for _, arrays in sink.take():
                missing -= {
                    str(value) for at in columns for value in arrays[at].unique().to_pylist()
                }
            if not missing:
                break
    return names - missing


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
