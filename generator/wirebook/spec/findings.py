"""What is wrong with a spec, and where."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

__all__ = ["Finding", "Location", "Severity", "SpecError"]

Severity: TypeAlias = Literal["error", "warning", "notice"]


@dataclass(frozen=True, slots=True, order=True)
class Location:
    """A line of a spec file, from 1."""

    file: str = ""
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault. `rule` is a stable kebab-case name such as `dangling-reference`."""

    rule: str
    severity: Severity
    text: str
    location: Location

    def __str__(self) -> str:
        return f"{self.location}: {self.severity}: {self.text} [{self.rule}]"


class SpecError(ValueError):
    """A spec that cannot be used. `findings` has every fault found in the run."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def suggestion(name: str, known: Iterable[str]) -> str:
    """`; did you mean 'X'?` for a near miss, else nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[close[0]]!r}?" if close else ""


class FindingLog:
    """Collects findings, each once."""

    def __init__(self) -> None:
        self._findings: dict[Finding, None] = {}

    def extend(self, findings: Iterable[Finding]) -> None:
        """Adds findings made elsewhere."""
        self._findings.update(dict.fromkeys(findings))

    def error(self, rule: str, text: str, location: Location) -> None:
        """Notes a fault that stops generation."""
        self.extend([Finding(rule, "error", text, location)])

    def warning(self, rule: str, text: str, location: Location) -> None:
        """Notes a fault that generation puts up with."""
        self.extend([Finding(rule, "warning", text, location)])

    def unknown(self, what: str, name: str, known: Iterable[str], location: Location) -> None:
        """Notes a name that nothing defines."""
        text = f"there is no {what} {str(name)!r}{suggestion(name, map(str, known))}"
        self.error("dangling-reference", text, location)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """All of them, by file and line."""
        return tuple(sorted(self._findings, key=lambda finding: finding.location))
