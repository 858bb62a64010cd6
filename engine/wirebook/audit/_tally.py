"""The sum of what an audit found in one file."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, TypeAlias

Finding: TypeAlias = dict[str, Any]
"""One fault, as the dictionary that `validate --json` prints."""

MAX_EXAMPLES = 100  # of each rule


@dataclass
class Tally:
    """The totals of one run of `findings`. Make an empty one with the file's name.

    It is plain data: `Tally(**vars(tally))` is a copy, also by way of JSON.
    """

    file: str
    """The name of the file that was checked."""
    messages: int = 0
    """How many messages were read, including bad ones."""
    errors: int = 0
    """How many findings were errors, and not warnings."""
    rules: Counter[str] = field(default_factory=Counter)
    """How many findings each rule had."""
    examples: dict[str, list[Finding]] = field(default_factory=dict)
    """The first 100 findings of each rule."""
    unused_messages: list[str] = field(default_factory=list)
    """The names of the spec's messages that never occurred."""
    unused_codes: dict[str, list[str]] = field(default_factory=dict)
    """For each code set, the names of the codes that never occurred."""
    books: str = ""
    """The final state of the books. It is empty unless the feed has numbers or checks."""
    ignored: Counter[str] = field(default_factory=Counter)
    """How many findings each ignored rule had."""

    def __post_init__(self) -> None:
        self.rules, self.ignored = Counter(self.rules), Counter(self.ignored)

    def add(self, finding: Finding) -> None:
        """Counts a finding, and keeps it if it is among its rule's first."""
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
