"""Runs a format's audit over a feed, and notes what the data never used."""

from __future__ import annotations

from collections.abc import Iterator

from wirebook.feed import Feed, FeedError
from wirebook.runtime.core.layout import Layout
from wirebook.runtime.protocols import Audit, layout_of

from ._tally import Finding, Tally, unreadable


def findings(feed: Feed, tally: Tally) -> Iterator[Finding]:
    """Yields each finding once it is in the tally. A bad message is passed over where possible.

    It replaces the feed's `on_error` and `on_notice`. The tally is whole when the iterator ends.
    """
    hook, layout = feed.format.__wirebook__, layout_of(feed.format)
    life_cycle = None
    if layout.book and layout.book.own_orders and hook.table is not None:
        from wirebook.orders import LifeCycle

        life_cycle = LifeCycle(feed.format).check
    sink = hook.audit(life_cycle)
    feed.on_error, feed.on_notice = sink.on_error, sink.on_notice
    for finding in _read(feed, sink, layout.encoding.reject_reasons):
        tally.add(finding)
        yield finding
    tally.messages = sink.count
    named = (record.name for record in layout.records if record.use == "message")
    tally.unused_messages = [name for name in named if name not in sink.messages]
    tally.unused_codes = _unused_codes(layout, sink)


def _read(feed: Feed, sink: Audit, has_reasons: bool) -> Iterator[Finding]:
    def taken() -> Iterator[Finding]:
        for violation, message, index, offset, line in sink.take():
            yield {
                "rule": violation.rule,
                "severity": violation.severity,
                "text": violation.text,
                "file": feed.name,
                "index": index,
                "offset": offset,
                "message": message,
                "field": violation.field,
                **({"tag": violation.tag, "reason": violation.reason} if has_reasons else {}),
                **({} if line is None else {"line": line}),
            }

    try:
        for _ in feed.drive(sink):
            yield from taken()
    except feed.format.DecodeError as error:
        sink.on_error(error)
        yield from taken()
    except FeedError as error:
        no_reason = {"tag": None, "reason": None} if has_reasons else {}
        yield {**unreadable(feed.name, str(error)), "index": sink.count, **no_reason}


def _unused_codes(layout: Layout, sink: Audit) -> dict[str, list[str]]:
    """Only for the messages that occur, since the codes of the others go without saying."""
    records = [r for r in layout.records if r.use != "entry" and r.name in sink.messages]
    seen, numbers = set(records), set()
    for record in records:  # which grows by each group's entry
        for field, _, _ in record.stored:
            if field.code_set:
                numbers.add(field.code_set.number)
            elif field.kind == "group" and field.record not in seen:
                seen.add(field.record)
                records.append(field.record)
    unused = {}
    for number in sorted(numbers):
        code_set = layout.code_sets[number]
        if names := [name for name, value in code_set.codes if (number, value) not in sink.codes]:
            unused[code_set.name] = names
    return unused
