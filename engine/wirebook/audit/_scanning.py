"""Puts the native core in front of a package's audit, whatever its release.

The core takes the messages that conform. The audit words the findings of any other, and the core
then takes those that have the same faults, so a file that is wrong throughout is quick too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from operator import itemgetter
from typing import TYPE_CHECKING, Any, TypeAlias

from wirebook.native.bulk import CheckPlans, CheckSink, Definitions
from wirebook.runtime.core.errors import Violation
from wirebook.runtime.protocols import Format, Parser, layout_of

from ._tally import MAX_EXAMPLES, Finding, Tally

if TYPE_CHECKING:
    from wirebook.orders.internal import LifeCycleFollower

Found: TypeAlias = tuple[Any, str | None, int, int | None, int | None]

_BATCH = 1000  # findings


class ScanningAudit:
    """Without `lists`, findings past the examples of their rule may only be in `unlisted`."""

    def __init__(self, format: Format, *, lists: bool) -> None:
        hook, self._layout = format.__wirebook__, layout_of(format)
        book, self._lists = self._layout.book, lists
        self._definitions = Definitions(hook.table) if book and book.needs_definitions else None
        self._audit: Any = hook.audit(self._definitions.check if self._definitions else None)
        self._plans = CheckPlans(self._layout, is_exact=lists)
        plans = [self._plans.checks(record) for record in self._layout.records]
        self._checker = CheckSink(hook.table, plans, self._definitions, lists, self._plans.wanted())
        self._lives: LifeCycleFollower | None = None
        if book and book.own_orders:
            from wirebook.orders import internal

            self._lives = internal.LifeCycleFollower(format)
            self._checker.follower = self._lives.follower
        # The core hands a message on to one sink at most, and each subclass has one of its own.
        self._can_scan = self._lives is None or type(self) is ScanningAudit
        types = [(r.type, r.direction) for r in self._layout.records if r.use == "message"]
        self._shares_types = len(set(types)) < len(types)  # a scanner takes those for unknown
        self._awaits_first = self._layout.first is not None
        # A capture may give its packets straight to this, where no finding needs a parser's line.
        is_direct = self._can_scan and not (self._awaits_first or self._layout.encoding.is_text)
        self.native = self._checker if is_direct else None
        self._parser: Any = None
        self._doubted = -1  # the offset of the message that the core has just declined
        self._can_teach = False
        self._found: list[Found] = []
        self._rules: Counter[str] = Counter()
        self._lessons: list[list[Found]] = []

    @property
    def count(self) -> int:
        return int(self._audit.count) + self._checker.count

    @property
    def messages(self) -> set[str]:
        return {*self._audit.messages, *self._plans.messages}

    @property
    def codes(self) -> set[tuple[int, object]]:
        return {*self._audit.codes, *self._plans.codes}

    @property
    def wire_faults(self) -> Any:
        """A parser leaves here the faults that it put up with, if the audit has it."""
        return self._audit.wire_faults

    @wire_faults.setter
    def wire_faults(self, faults: Any) -> None:
        self._audit.wire_faults = faults

    @property
    def full(self) -> bool:
        self._catch_up()
        return len(self._found) >= _BATCH

    def take(self) -> list[Found]:
        self._catch_up()
        taken, self._found = self._found, []
        return taken

    def unlisted(self) -> Iterator[tuple[Any, int]]:
        """Violations like those that `take` never gave, and how many there were of each."""
        for number, lesson in enumerate([] if self._lists else self._lessons):
            if count := self._checker.repeats_of(number):
                yield from ((found[0], count) for found in lesson)

    def finish(self, fault: Exception | None) -> None:
        """The input has ended, or that fault has cut it short."""

    def conclusions(self, tally: Tally) -> Iterator[tuple[Finding, int]]:
        """A generator of the findings that come last, each with how many it counts."""
        yield from ()

    def watch(self, parser: Parser) -> None:
        self._parser = parser
        self._audit.watch(parser)

    def gap(self, first: int, last: int, /) -> None:
        self._audit.gap(first, last)

    def scan(
        self, data: bytes, start: int, most: int, shape: Any, index: int, base: int, line: int
    ) -> tuple[int, int, int]:
        if self._awaits_first or not self._can_scan:
            return start, 0, 0
        # A capture gives another line than the parser's, which is the one that findings have.
        self._checker.line_shift = line - self._parser.line
        result = self._checker.scan(data, start, most, shape, index, base, self._parser.line)
        self._doubted, self._can_teach = self._checker.doubted, True
        return result

    def _catch_up(self) -> None:
        """With what the core has taken."""
        if not self._checker.count:
            return
        self._audit.count += self._checker.count
        self._checker.count = 0
        found = [
            (violation, name, index, offset, self._shown(line))
            for number, index, offset, line in self._checker.take()
            for violation, name, *_ in self._lessons[number]
        ]
        self._found += sorted([*found, *self._life_faults()], key=itemgetter(2))

    def _life_faults(self) -> list[Found]:
        return [
            (Violation(rule, text), name, index, offset, self._shown(line))
            for rule, text, (name, index, offset, line) in (
                self._lives.take_faults() if self._lives else ()
            )
        ]

    def _shown(self, line: int) -> int | None:
        encoding = self._layout.encoding
        return line if encoding.places == "line" or (encoding.reject_reasons and line > 1) else None

    def put(self, message: object, index: int, place: int, /) -> None:
        self._catch_up()
        if self._definitions:
            self._definitions.is_ahead = self._doubted == self._parser.start[0]
        self._audit.put(message, index, place)
        record = self._layout.record_of(message)
        self._can_teach &= record is None or not self._checker.is_unread
        self._teach(self._collect(), is_loss=False)
        if self._lives:  # after the lesson, since these faults are not the message's own
            self._lives.put(message, index, *self._parser.start)
            self._found += self._life_faults()
        if self._awaits_first:
            self._awaits_first = record is not None and bool(
                record.role or record.use != "message" or record in self._layout.preamble
            )

    def on_error(self, error: Any, /) -> None:
        self._catch_up()
        self._audit.on_error(error)
        self._can_teach &= self._checker.is_unread and not self._shares_types
        # In a capture the text names its packet, so no other message's finding is worded alike.
        self._can_teach &= not (self._lists and "(packet " in str(error))
        self._teach(self._collect(), is_loss=True)

    def on_notice(self, notice: Any, /) -> None:
        self._catch_up()
        self._audit.on_notice(notice)
        if self._collect():
            self._can_teach = False

    def _collect(self) -> list[Found]:
        found: list[Found] = self._audit.take()
        self._found += found
        return found

    def _teach(self, found: list[Found], *, is_loss: bool) -> None:
        """They are the findings of the message in hand."""
        doubted, self._doubted = self._doubted, -1
        if doubted < 0 or doubted != self._parser.start[0] or not self._can_teach:
            return
        rules = [violation.rule for violation, *_ in found]
        self._rules.update(rules)
        needs_no_words = self._lists or all(self._rules[rule] >= MAX_EXAMPLES for rule in rules)
        if needs_no_words and self._checker.learn(bool(found), is_loss):
            self._lessons.append(found)
