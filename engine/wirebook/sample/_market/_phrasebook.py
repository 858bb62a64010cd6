"""A format's messages that can be written in one stream, and what each of them can say."""

from __future__ import annotations

from collections.abc import Iterator

from wirebook.book.internal import mapped_records, mapping_of
from wirebook.convert.internal import Expression, Number, linear, parts, reach
from wirebook.runtime.core.layout import Record
from wirebook.runtime.protocols import Format, layout_of

from ._outline import Outline, aliases_in
from ._search import branches

_BOOK_EVENTS = {"add", "set_level", "add_to_level", "insert_level", "overwrite_level", "top"}
# For a variable in each role: a value that leaves room for cents, and one that changes nothing.
_SCALES = {"**": (2, 0), "/": (100, 1), "*": (1, 1)}


class Phrasebook:
    def __init__(self, format: Format, framing: str | None, direction: str | None) -> None:
        self.format, self.direction = format, direction
        self.layout = layout = layout_of(format)
        self.mapping = mapping_of(format)
        self.framing = layout.framing(framing)
        layout.direction_number(direction)  # raises for one that the format lacks
        goes_both_ways = self.framing and self.framing.carriers
        ways = [direction] if direction else layout.directions[: None if goes_both_ways else 1]
        self._mapped = {record: mapped for mapped, record in mapped_records(layout)}
        self._aliases = {
            name for each in self._mapped.values() for name in aliases_in(each["steps"])
        }
        self._outlines: dict[tuple[Record, int], Outline] = {}
        self._events = {
            record: {step.event for step in self.outline(record).steps}
            for record in self._mapped
            if record.use == "message"
            and record.direction in (None, *ways)
            and not (record.forbidden or record.mistaken_for or record in layout.preamble)
        }
        outlines = [self.outline(record) for record in self._events]
        self._steps = [step for outline in outlines for step in outline.steps]
        self.variable_steps = {
            step.event: least
            for step in reversed(self._steps)
            if step.event.startswith("$") and (least := _least_move(step.arguments["value"]))
        }
        """For each variable that a message can set, the least by which it can move."""
        self.framed_scopes = {
            step.scope
            for outline in outlines
            for place, header in outline.headers.items()
            for step in outline.steps
            if place.name == header.sequence
            and step.event == "sequence"
            and ("field", place) in step.arguments.values()
        }
        """The numberings that a header holds, in which every message therefore takes a number."""
        needs_definitions = self.mapping.needs_definitions
        self.definers = (
            [*self.makers({"define"})] if needs_definitions else self.meant_for("define")
        )

    def outline(self, record: Record, room: int = 1) -> Outline:
        if (record, room) not in self._outlines:
            mapped = self._mapped.get(record)
            self._outlines[record, room] = Outline(
                record, mapped, self.framing, room, self._aliases
            )
        return self._outlines[record, room]

    def makers(self, events: set[str]) -> Iterator[Record]:
        """The messages that have steps for all these events."""
        return (record for record, own in self._events.items() if events <= own)

    def meant_for(self, event: str) -> list[Record]:
        """The messages that can make this event, and that never add to a book."""
        return [each for each in self.makers({event}) if not self._events[each] & _BOOK_EVENTS]

    def unused(self, used: set[Record]) -> list[str]:
        """The names of the other messages that mean more to a book than a number."""
        return [
            record.name
            for record, events in self._events.items()
            if record not in used and any(e != "sequence" and e[0] != "$" for e in events)
        ]

    def has(self, argument: str) -> bool:
        return any(argument in step.arguments for step in self._steps)

    def namings(self) -> tuple[str, ...]:
        """What may stand for an instrument, the best first."""
        if not self.has("instrument"):
            return ()
        steps = (step for record in self.definers for step in self.outline(record).steps)
        gives_symbols = any(s.event == "define" and "symbol" in s.arguments for s in steps)
        return ("number", "symbol") if gives_symbols else ("symbol", "number")

    def settings(self) -> dict[str, Number | str]:
        """The variables to set at the start: scales, and words on which a book's events depend."""
        found: dict[str, Number | str] = {}
        for step in self._steps:
            for part in parts(("and", *step.conditions)) if step.event in _BOOK_EVENTS else ():
                match part:
                    case ("==", ("variable", name), ("value", str(word))):
                        found.setdefault(name, word)
        return found | {
            part[1]: _SCALES[form][argument == "quantity"]
            for argument in ("quantity", "price")
            for step in self._steps
            if argument in step.arguments
            for form, *operands in parts(step.arguments[argument])
            if form in _SCALES
            for part in parts(operands[1])
            if part[0] == "variable"
        }


def _least_move(value: Expression) -> Number | None:
    found = linear(next(branches(value), value))
    terms = found[1].items() if found else ()
    return min((reach(by, t.step or 1) for t, by in terms if not isinstance(t, str)), default=None)
