"""Runs a format's audit over a feed, and notes what the data never used."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import chain, repeat
from typing import TYPE_CHECKING, Any

from wirebook.feed import Feed, FeedError
from wirebook.runtime.core.layout import Layout
from wirebook.runtime.protocols import Parser, layout_of

from ._passwords import without_passwords
from ._scanning import ScanningAudit
from ._tally import Finding, Tally, unreadable

if TYPE_CHECKING:
    from wirebook.session import Transcript


def findings(
    feed: Feed,
    tally: Tally,
    *,
    ignore: Collection[str] = (),
    every: bool = True,
    client: Transcript | bool = False,
) -> Iterator[Finding]:
    """Checks a feed against its spec, and yields each finding after adding it to the tally.

    The tally is complete when the iterator ends. Bad messages are passed over where possible, so
    this replaces the feed's `on_error` and `on_notice`.

    Findings of the rules in `ignore` are only counted, in the tally's `ignored`. `every=False` is
    quicker on a file with many faults: after a rule's first 100 findings, it may only count them.

    `client=True` says that the feed is all that one client sent on one connection, which adds the
    rules of a session. Pass the feed's `Transcript` instead to learn of a time-out or a rejected
    login too.
    """
    layout, sink = layout_of(feed.format), _audit_of(feed, every, client)
    ignored = set(map(_rule_key, ignore))
    unread: set[str] = set()  # a message is used even if it cannot be decoded

    def on_error(error: Any) -> None:
        unread.update([error.message] if error.message else _tagged_names(feed.parser, layout))
        sink.on_error(error)

    feed.on_error, feed.on_notice = on_error, sink.on_notice
    own = without_passwords(_read(feed, sink, layout.encoding.reject_reasons), feed)
    for finding, count in chain(zip(own, repeat(1)), sink.conclusions(tally)):
        if ignored and _rule_key(finding["rule"]) in ignored:
            tally.ignored[finding["rule"]] += count
            continue
        tally.add(finding)
        tally.rules[finding["rule"]] += count - 1
        yield finding
    for violation, count in sink.unlisted():
        is_ignored = _rule_key(violation.rule) in ignored
        (tally.ignored if is_ignored else tally.rules)[violation.rule] += count
        tally.errors += count if violation.severity == "error" and not is_ignored else 0
    tally.messages = sink.count
    used = {*sink.messages, *unread, *(r.name for r in layout.records if r.class_name in unread)}
    named = {record.name: None for record in layout.records if record.use == "message"}
    used |= {record.name for record in layout.records if record.forbidden}
    used |= getattr(sink, "not_expected", set())  # no client is asked to send the server's messages
    tally.unused_messages = [name for name in named if name not in used]
    tally.unused_codes = _unused_codes(layout, sink)


def _audit_of(feed: Feed, lists: bool, client: Transcript | bool) -> ScanningAudit:
    """A conversation's numbers are followed more closely than its books would follow them."""
    layout = layout_of(feed.format)
    if client:
        from ._client import ClientAudit

        return ClientAudit(feed, client)
    if layout.encoding.conversation:
        from ._conversation import ConversationAudit

        return ConversationAudit(feed.format, lists=lists)
    if layout.book and not layout.book.faults:
        from ._books import BookAudit, can_go_stale

        if can_go_stale(layout.book):
            return BookAudit(feed, lists=lists)
    return ScanningAudit(feed.format, lists=lists)


def _rule_key(rule: str) -> str:
    """Some rules are spelt with hyphens, and some with underscores."""
    return rule.replace("_", "-")


def _tagged_names(parser: Parser, layout: Layout) -> list[str]:
    """What the message in hand says that it is, where fields have tags and so can be found."""
    tags = (
        t for t, name in layout.encoding.tag_names.items() if name == layout.encoding.discriminator
    )
    if (tag := next(tags, None)) is None:
        return []
    raw = parser.data[max(0, parser.start[0] - parser.base) : parser.at]
    found = re.search(rb"(?<![0-9])%b=(\w+)" % tag.encode(), raw)
    return [record.name for record in layout.records if found and record.type == found[1].decode()]


def _read(feed: Feed, sink: ScanningAudit, has_reasons: bool) -> Iterator[Finding]:
    def taken() -> Iterator[Finding]:
        for violation, message, index, offset, line in sink.take():
            file, offset, line = feed.locate(offset, line)
            yield {
                "rule": violation.rule,
                "severity": violation.severity,
                "text": violation.text,
                "file": file,
                "index": index,
                "offset": offset,
                "message": message,
                "field": violation.field,
                **({"tag": violation.tag, "reason": violation.reason} if has_reasons else {}),
                **({} if line is None else {"line": line}),
            }

    assert feed.on_error
    try:
        for _ in feed.drive(sink, locate_errors=False):  # so that all places count alike
            yield from taken()
        sink.finish(None)
        yield from taken()
    except feed.format.DecodeError as error:
        feed.on_error(error)
        yield from taken()
        if error.offset is not None:
            error.file, error.offset, error.line = feed.locate(error.offset, error.line)
        sink.finish(error)
    except FeedError as error:
        sink.finish(error)
        no_reason = {"tag": None, "reason": None} if has_reasons else {}
        file = str(error).partition(": ")[0]
        is_a_file = any(f"{file}/".startswith(f"{name}/") for name in feed.names)
        finding = unreadable(file if is_a_file else feed.name, str(error))
        yield {**finding, "index": sink.count, **no_reason}


def _unused_codes(layout: Layout, sink: ScanningAudit) -> dict[str, list[str]]:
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
        allowed = (code for code in code_set.codes if code[0] not in code_set.forbidden)
        if names := [name for name, value in allowed if (number, value) not in sink.codes]:
            unused[code_set.name] = names
    return unused
