"""Counts what a capture's reader leaves out, for one warning of each kind at the end."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

Notify: TypeAlias = Callable[[str, str, int], object]  # rule, text, place

_MAX_CAUSES = 8  # that one warning names


class Tally:
    def __init__(self, notify: Notify) -> None:
        self._notify = notify
        self._kinds: dict[tuple[str, str], tuple[int, Counter[str]]] = {}

    def add(self, rule: str, text: str, place: int, cause: str = "") -> None:
        """Counts one packet. `text` says what holds of all that are like it."""
        _, causes = self._kinds.setdefault((rule, text), (place, Counter()))
        causes[cause if cause in causes or len(causes) < _MAX_CAUSES else "others"] += 1

    def report(self) -> None:
        """Each warning has the place of its first packet."""
        kinds, self._kinds = self._kinds, {}
        for (rule, text), (place, causes) in kinds.items():
            count = causes.total()
            named = ", ".join(f"{cause}: {each:,}" for cause, each in causes.items() if cause)
            packets = f"{count:,} packet{'s' * (count != 1)}"
            self._notify(rule, f"{text}: {packets}{named and f' ({named})'}", place)
