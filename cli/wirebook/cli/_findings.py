"""An audit's findings and tally, as lines for people."""

from __future__ import annotations

from collections.abc import Iterator

from wirebook.audit import Finding, Tally

from ._output import counted, safe

_MAX_LISTED = 12


def finding_line(finding: Finding) -> str:
    place = f"line {finding['line']}" if "line" in finding else None
    place = place or (None if finding["offset"] is None else f"offset {finding['offset']}")
    parts = (finding["file"], place, finding["severity"], finding["message"], finding["field"])
    reason = f", reason {finding['reason']}" if finding.get("reason") is not None else ""
    return safe(f"{': '.join([*filter(None, parts), finding['text']])} [{finding['rule']}{reason}]")


def unused_lines(tally: Tally, everything: bool) -> Iterator[str]:
    def listed(names: list[str]) -> str:
        shown = names if everything else names[:_MAX_LISTED]
        rest = f" and {len(names) - len(shown)} more" if len(shown) < len(names) else ""
        return safe(", ".join(shown) + rest)

    if tally.unused_messages:
        yield f"messages never used: {listed(tally.unused_messages)}"
    if tally.unused_codes:
        sets = [f"{name} ({listed(codes)})" for name, codes in tally.unused_codes.items()]
        yield f"codes never used: {listed(sets)}"


def summary_lines(tally: Tally) -> Iterator[str]:
    if tally.books:
        yield safe(f"books: {tally.books}")
    for rule, count in tally.rules.most_common():
        yield f"{count:>9,}  {safe(rule)}"
    for rule, count in tally.ignored.most_common():
        yield f"{count:>9,}  {safe(rule)} (ignored)"
    yield verdict_line(tally)


def verdict_line(tally: Tally) -> str:
    warnings = tally.rules.total() - tally.errors
    verdict = counted(tally.errors, "error") if tally.errors else "valid"
    also = f", {counted(warnings, 'warning')}" if warnings else ""
    return f"{safe(tally.file)}: {counted(tally.messages, 'message')}, {verdict}{also}"
