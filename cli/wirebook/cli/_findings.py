"""Runs a format's audit over a feed, and sums up what it found and what the data never used."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from wirebook.feed import Feed, FeedError

from ._output import counted, safe

Finding: TypeAlias = dict[str, Any]  # as `validate --json` prints it

_MOST_KEPT = 100
_MOST_LISTED = 12


@dataclass
class Tally:
    """One file's result. It is plain data, so that a worker can send it back."""

    file: str
    messages: int = 0
    errors: int = 0
    rules: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[Finding]] = field(default_factory=dict)
    unused_messages: list[str] = field(default_factory=list)
    unused_codes: dict[str, list[str]] = field(default_factory=dict)

    def add(self, finding: Finding) -> None:
        self.errors += finding["severity"] == "error"
        self.rules[finding["rule"]] += 1
        if self.rules[finding["rule"]] <= _MOST_KEPT:
            self.examples.setdefault(finding["rule"], []).append(finding)

    def summary(self, everything: bool) -> Iterator[str]:
        def listed(names: list[str]) -> str:
            shown = names if everything else names[:_MOST_LISTED]
            rest = f" and {len(names) - len(shown)} more" if len(shown) < len(names) else ""
            return safe(", ".join(shown) + rest)

        if self.unused_messages:
            yield f"messages never used: {listed(self.unused_messages)}"
        if self.unused_codes:
            sets = [f"{name} ({listed(codes)})" for name, codes in self.unused_codes.items()]
            yield f"codes never used: {listed(sets)}"
        for rule, count in self.rules.most_common():
            yield f"{count:>9,}  {safe(rule)}"
        yield self.verdict()

    def verdict(self) -> str:
        warnings = self.rules.total() - self.errors
        verdict = counted(self.errors, "error") if self.errors else "valid"
        also = f", {counted(warnings, 'warning')}" if warnings else ""
        return f"{safe(self.file)}: {counted(self.messages, 'message')}, {verdict}{also}"


def audit(feed: Feed, tally: Tally) -> Iterator[Finding]:
    """Yields each finding once it is in the tally. A bad message is passed over where possible."""
    hook = feed.format.__wirebook__
    life_cycle = None
    if (hook.layout["book"] or {}).get("own_orders") and hook.table is not None:
        from wirebook.orders import LifeCycle

        life_cycle = LifeCycle(feed.format).check
    sink = hook.audit(life_cycle)
    feed.on_error, feed.on_notice = sink.on_error, sink.on_notice
    for finding in _findings(feed, sink):
        tally.add(finding)
        yield finding
    tally.messages = sink.count
    _note_unused(hook.layout, sink, tally)


def _findings(feed: Feed, sink: Any) -> Iterator[Finding]:
    tagged = feed.format.__wirebook__.layout["encoding"].get("reject_reasons", False)
    blank = {"file": feed.name, "index": 0, "offset": None, "message": None, "field": None}
    blank |= {"tag": None, "reason": None} if tagged else {}

    def taken() -> Iterator[Finding]:
        for violation, message, index, offset, line in sink.take():
            yield {
                "rule": violation.rule,
                "severity": violation.severity,
                "text": violation.text,
                **blank,
                "index": index,
                "offset": offset,
                **({} if line is None else {"line": line}),
                "message": message,
                "field": violation.field,
                **({"tag": violation.tag, "reason": violation.reason} if tagged else {}),
            }

    try:
        for _ in feed.drive(sink):
            yield from taken()
    except feed.format.DecodeError as error:
        sink.on_error(error)
        yield from taken()
    except FeedError as error:
        yield {**unreadable(feed.name, str(error)), **blank, "index": sink.count}


def unreadable(file: str, error: str) -> Finding:
    text = error.removeprefix(f"{file}: ")
    place = {"file": file, "index": 0, "offset": None, "message": None, "field": None}
    return {"rule": "unreadable", "severity": "error", "text": text, **place}


def _note_unused(layout: dict[str, Any], sink: Any, tally: Tally) -> None:
    records = layout["records"]
    tally.unused_messages = [
        r["name"] for r in records if r["use"] == "message" and r["name"] not in sink.messages
    ]
    # Only the code sets of messages that occur: the others go without saying.
    reachable = [r for r in records if r["use"] != "entry" and r["name"] in sink.messages]
    seen, code_sets = set(), set()
    for record in reachable:
        for number, presence, *_ in record["members"]:
            entry = layout["fields"][number]
            if "codes" in entry and presence != "constant":
                code_sets.add(entry["codes"])
            elif "record" in entry and entry["record"] not in seen:
                seen.add(entry["record"])
                reachable.append(records[entry["record"]])
    for number in sorted(code_sets):
        code_set = layout["code_sets"][number]
        if unused := [
            name for name, value in code_set["codes"] if (number, value) not in sink.codes
        ]:
            tally.unused_codes[code_set["name"]] = unused


def finding_line(finding: Finding) -> str:
    place = f"line {finding['line']}" if "line" in finding else None
    place = place or (None if finding["offset"] is None else f"offset {finding['offset']}")
    parts = (finding["file"], place, finding["severity"], finding["message"], finding["field"])
    reason = f", reason {finding['reason']}" if finding.get("reason") is not None else ""
    return safe(f"{': '.join([*filter(None, parts), finding['text']])} [{finding['rule']}{reason}]")
