"""The sum of what an audit found in one file."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, TypeAlias

Finding: TypeAlias = dict[str, Any]  # as `validate --json` prints it

MAX_EXAMPLES = 100  # of each rule


@dataclass
class Tally:
    """It is plain data: `Tally(**vars(tally))` is a copy, also by way of JSON."""

    file: str
    messages: int = 0
    errors: int = 0
    rules: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[Finding]] = field(default_factory=dict)
    unused_messages: list[str] = field(default_factory=list)
    unused_codes: dict[str, list[str]] = field(default_factory=dict)
    books: str = ""  # how they ended up, where the feed has numbers or checks
    ignored: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self.rules, self.ignored = Counter(self.rules), Counter(self.ignored)

    def add(self, finding: Finding) -> None:
        self.errors += finding["severity"] == "error"
        self.rules[finding["rule"]] += 1
        if self.rules[finding["rule"]] <= MAX_EXAMPLES:
            self.examples.setdefault(finding["rule"], []).append(finding)

    def add_unreadable(self, error: str) -> Finding:
        """Counts an error that kept the file from being read, and returns it as a finding."""
        self.add(finding := unreadable(self.file, error))
        return finding


def unreadable(file: str, error: str) -> Finding:
    text = error.removeprefix(f"{file}: ")
    place = {"file": file, "index": 0, "offset": None, "message": None, "field": None}
    return {"rule": "unreadable", "severity": "error", "text": text, **place}
