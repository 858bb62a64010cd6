"""Reads a feed into one table of messages, or into a table for each type."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from typing import Any, TypeAlias

import pyarrow as pa

from wirebook.book.internal import Notices, mapping_of
from wirebook.runtime.core.layout import Layout, Record

from ._faults import Findings, Misfit, TableError
from ._options import Request
from ._query import NumberedBatches
from ._selection import select
from ._shapes import MessagePlan, MessagePlanner, has_column, schema_of
from ._writers import MessageSink

Names: TypeAlias = str | Iterable[str] | None

_MAX_CELLS = 1 << 22  # in a batch
_EXTRA = "(extra)"  # as `to_dict` calls a message's unknown parts


class MessageTables:
    """`names` and `schemas` have an item for each table."""

    def __init__(
        self,
        request: Request,
        *,
        apart: bool,
        types: Names = None,
        fields: Names = None,
        wire: bool = False,
    ) -> None:
        self._request = request
        self._is_filtered = request.instruments is not None or request.window.is_bounded
        if self._is_filtered:
            mapping_of(request.format)  # a filter replays the books
        if self._is_filtered and not request.can_reread:
            raise ValueError("a filter reads the input twice; give a path or bytes")
        records = _records_by_name(request.layout, types)
        if fields is not None:
            members = (m for each in records.values() for record in each for m in record.members)
            known = {member.field.name: None for member in members if has_column(member)}
            fields = _checked(fields, known, "that table", "field")
        planner = MessagePlanner(request, wire=wire, fields=fields)
        self.names = list(records)
        self._plans: list[MessagePlan]
        if apart:
            self._plans = [planner.table(each, labelled=False) for each in records.values()]
        else:
            merged = [record for each in records.values() for record in each]
            self._plans = [planner.table(merged, labelled=types is None or len(records) > 1)]
        self.schemas = [schema_of(plan.parts) for plan in self._plans]

    def read(self, findings: Findings, *, quietly: bool) -> NumberedBatches:
        request = self._request
        widest = max((len(plan.parts) for plan in self._plans), default=1)
        sink = MessageSink(
            request.format.__wirebook__.table,
            self._plans,
            request.layout.book.markers if request.layout.book else (),
            _Extras(request).text,
            min(request.batch_size, max(_MAX_CELLS // widest, 4096)),
        )
        if self._is_filtered:
            sink.restrict(select(request, findings))

        def taken() -> Iterator[tuple[int, pa.RecordBatch]]:
            for at, arrays in sink.take():
                yield at, pa.RecordBatch.from_arrays(arrays, schema=self.schemas[at])

        def located(misfit: Misfit) -> TableError:
            return TableError(f"{feed.where(misfit.place)}: {misfit}")

        feed = request.open(quietly=quietly)
        if feed.on_notice is None:
            Notices().listen(feed)
        if skip := feed.on_error:
            sink.on_malformed = lambda misfit: skip(located(misfit))
        try:
            for _ in feed.drive(sink):
                if sink.full:
                    yield from taken()
        except Misfit as misfit:
            yield from taken()
            raise located(misfit) from None
        except ValueError:
            yield from taken()
            raise
        finally:
            if sink.unknown_messages and not request.layout.partial:
                findings.anomalies["unknown_message"] = sink.unknown_messages
        yield from taken()


class _Extras:
    """Unknown tags, keys and columns. Scanners leave a message that has any to Python."""

    def __init__(self, request: Request) -> None:
        self._to_dict = request.format.to_dict
        self._groups: defaultdict[str, list[str]] = defaultdict(list)  # attributes, by class
        for record in request.layout.records:
            for member in record.members:
                if member.field.kind == "group":
                    self._groups[record.class_name].append(member.field.attribute)

    def text(self, message: Any) -> str | None:
        if not self._has_any(message):
            return None
        found = dict(_unknown_parts(self._to_dict(message)["fields"], ""))
        return json.dumps(found[""] if found.keys() == {""} else found)

    def _has_any(self, record: Any) -> bool:
        return bool(getattr(record, "extra", None)) or any(
            self._has_any(entry)
            for attribute in self._groups.get(type(record).__name__, ())
            for entry in getattr(record, attribute) or ()
        )


def _unknown_parts(fields: dict[str, Any], path: str) -> Iterator[tuple[str, object]]:
    for name, value in fields.items():
        if name == _EXTRA:
            yield path, value
        elif isinstance(value, list):
            for position, entry in enumerate(value):
                if isinstance(entry, dict):
                    yield from _unknown_parts(entry, f"{path}/{name}/{position}")


def _records_by_name(layout: Layout, types: Names) -> dict[str, list[Record]]:
    """A framing's own messages have a table only if they are asked for."""
    known: defaultdict[str, list[Record]] = defaultdict(list)
    for record in layout.records:
        if record.use == "message" or (record.use == "session" and types is not None):
            known[record.name].append(record)
    if types is None:
        return dict(known)
    return {name: known[name] for name in _checked(types, known, layout.name, "message")}


def _checked(
    given: str | Iterable[str], known: Collection[str], owner: str, noun: str
) -> list[str]:
    names = [given] if isinstance(given, str) else list(dict.fromkeys(given))
    if not names:
        raise ValueError(f"name at least one {noun}")
    for name in names:
        if name not in known:
            close = get_close_matches(name, known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"it has {', '.join(known):.400}"
            raise ValueError(f"{owner} has no {noun} {name!r}; {hint}")
    return names
