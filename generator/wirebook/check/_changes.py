"""A change between two specs, and the log that merges repeats of one into a line."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from wirebook.spec import Location

Breaks: TypeAlias = tuple[Literal["wire", "source"], ...]
SAFE: Breaks = ()
WIRE: Breaks = ("wire",)
SOURCE: Breaks = ("source",)
BOTH: Breaks = ("wire", "source")
_MAX_RETYPED = 3


def breaking(*, wire: object = False, source: object = False) -> Breaks:
    return (*(WIRE if wire else SAFE), *(SOURCE if source else SAFE))


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    """One difference between two specs.

    `subject` is what changed, and `what` says how. `items` are the names that end that sentence.
    """

    rule: str
    subject: str
    what: str
    breaks: Breaks
    items: tuple[str, ...] = ()
    location: Location = field(default=Location(), compare=False)

    @property
    def text(self) -> str:
        """The whole sentence."""
        return self.summary(len(self.items))

    def summary(self, most: int) -> str:
        """The sentence, with no more than `most` items."""
        listed = ", ".join(self.items[:most])
        if len(self.items) > most:
            listed += f" and {len(self.items) - most} more"
        return f"{self.subject}: {self.what} {listed}".rstrip()


class ChangeLog:
    def __init__(self) -> None:
        self._entries: dict[tuple[str, str, str, Breaks], tuple[Location, dict[str, None]]] = {}

    def add(
        self,
        rule: str,
        subject: str,
        what: str,
        breaks: Breaks,
        location: Location,
        items: Iterable[str] = (),
    ) -> None:
        _, known = self._entries.setdefault((rule, subject, what, breaks), (location, {}))
        known.update(dict.fromkeys(items))

    def changes(self) -> list[Change]:
        """The gravest first, and otherwise in the order of the spec."""
        changes = [
            Change(
                rule=rule, subject=subject, what=what, breaks=breaks, items=(*items,), location=at
            )
            for (rule, subject, what, breaks), (at, items) in self._entries.items()
        ]
        changes = _with_retyping_merged(changes)
        return sorted(changes, key=lambda change: ("wire" not in change.breaks, not change.breaks))


def _with_retyping_merged(changes: list[Change]) -> list[Change]:
    """When a datatype changes, all of its fields do. Many of them take one line."""
    alike: dict[tuple[str, Breaks], list[Change]] = {}
    for change in changes:
        if change.rule == "type-changed":
            alike.setdefault((change.what, change.breaks), []).append(change)
    merged = []
    for change in changes:
        others = alike.get((change.what, change.breaks), [])
        if len(others) <= _MAX_RETYPED:
            merged.append(change)
        elif change is others[0]:
            what = change.what.removesuffix(", in") + ":"
            fields = tuple(other.subject for other in others)
            merged.append(replace(change, subject="Type of fields", what=what, items=fields))
    return merged
