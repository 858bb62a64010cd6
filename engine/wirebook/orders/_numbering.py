"""The numbers of what one party sends to another: gaps, resends, skips and restarts.

The caller counts ordinary messages itself, so each method is told which number was `expected`, or
-1 for none, and returns which is expected next.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

Place: TypeAlias = tuple[str | None, int, int, int]  # a message's name, index, offset and line
Fault: TypeAlias = tuple[str, str, Place]  # a rule and a text

_MAX_HOLES = 100  # that a resend can still fill


class _Hole(NamedTuple):
    first: int
    last: int
    place: Place | None  # None for what came before the input began


class Numbering:
    """A hole becomes a fault only once nothing can fill it any more."""

    def __init__(self, sender: str, receiver: str, faults: list[Fault]) -> None:
        self._way = f"from {sender} to {receiver}"
        self._faults = faults
        self._holes: list[_Hole] = []
        self._before_fall = -1  # what was expected when a number was last too low

    def take(self, expected: int, number: int, resent: bool, place: Place) -> tuple[int, bool]:
        """Also returns whether the message is new."""
        before_fall, self._before_fall = self._before_fall, -1
        if expected < 0:
            self._holes.append(_Hole(0, number - 1, None))
        elif number > expected and number != before_fall:
            self._holes.append(_Hole(expected, number - 1, place))
            self._trim()
        elif number < expected:
            holes = [hole for hole in self._holes if resent or hole.place]
            if any(hole.first <= number <= hole.last for hole in holes):
                self._fill(number, number)
                return expected, True
            if resent:
                return expected, False
            text = f"expected message {expected} {self._way}, got {number}, which is not a resend"
            self._faults.append(("sequence_too_low", text, place))
            self._before_fall = expected
        return number + 1, True

    def skip(
        self, expected: int, number: int, next: int, fills_gap: bool, resent: bool, place: Place
    ) -> int:
        """A gap fill stands for the messages from its own number. Any other skip is a new start."""
        if not fills_gap or number < 0:
            if next >= expected:
                return next
            text = f"the numbers {self._way} go back from {expected} to {next} without a logon"
        else:
            expected, _ = self.take(expected, number, resent, place)
            if next > number:
                self._fill(number, next - 1)
                return max(expected, next)
            text = f"message {number} {self._way} fills a gap, but says that {next} comes next"
            next = expected
        self._faults.append(("bad_sequence_reset", text, place))
        return next

    def give_up(self) -> None:
        """At the end of the input, and when the numbering starts again."""
        self._report(self._holes)
        self._holes, self._before_fall = [], -1

    def _fill(self, first: int, last: int) -> None:
        parts = (
            part
            for hole in self._holes
            for part in (
                hole._replace(last=min(hole.last, first - 1)),
                hole._replace(first=max(hole.first, last + 1)),
            )
        )
        self._holes = [part for part in parts if part.first <= part.last]
        self._trim()

    def _trim(self) -> None:
        self._report(self._holes[:-_MAX_HOLES])
        del self._holes[:-_MAX_HOLES]

    def _report(self, holes: list[_Hole]) -> None:
        for first, last, place in holes:
            if place:
                which = f"message {first}" if first == last else f"messages {first} to {last}"
                self._faults.append(("sequence_gap", f"{which} {self._way} never came", place))
