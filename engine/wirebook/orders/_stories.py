"""A ledger's orders from a conversation. The follower has decided what each message did."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

from wirebook.book import Anomaly, AnomalyError
from wirebook.book.internal import ClockTime, FeedTime, Id, Notices, Options, Side, parse_time
from wirebook.feed import Feed
from wirebook.runtime.protocols import Package

from ._binding import RoleReader
from ._conversation import Conversation
from ._entries import Fill, InstrumentKey, Row, Story
from ._follower import MEANINGS, STATE_NAMES, Step
from ._journal import Log
from ._message_rows import OF_TRADES, MessageRow, Subject, amend, fill_of, ids_in, tell

_SIDES: dict[str | None, Side] = {"buy": "bid", "sell": "ask"}
# These are about sessions. A fill that a gap has hidden shows in the order's own totals.
_NOT_ANOMALIES = ("sequence_gap", "sequence_too_low", "bad_sequence_reset", "wrong_version")
_MAX_KEPT = 5  # anomalies of each kind


class Stories:
    """A sink that writes a row for each message about an order.

    A chain of changes is one order, whatever ids it goes through.
    """

    prefix = ""  # a sink that has one gets each message by `put`, though it is decoded natively

    def __init__(self, format: Package) -> None:
        self.log = Log(len(MessageRow._fields))
        self._conversation = conversation = Conversation(format, keeps_all=True)
        self._reader = cache(lambda record: RoleReader(conversation.section, record))
        self._time = FeedTime(conversation.layout)
        self._subjects = [Subject()]
        self._subject_numbers = {Subject(): 0}
        self._subject_of: list[int] = []  # by order
        self._telling_keys: set[tuple[str | None, str]] | None = None
        self._fill_count = 0
        self._notices = Notices()
        self._counts: Counter[str] = Counter()
        self.first_anomalies: list[Anomaly] = []
        self._count = 0
        self._options: Options = {}
        self._until: ClockTime | int | None = None
        self._feed: Feed | None = None
        self.full = False

    @property
    def anomalies(self) -> dict[str, int]:
        return dict(self._counts)

    @property
    def notices(self) -> dict[str, int]:
        return dict(self._notices.counts)

    @property
    def first_notices(self) -> list[Any]:
        return list(self._notices.first)

    def time_text(self, time: int) -> str:
        return self._time.text(time)

    # From messages to rows

    def apply(self, message: object) -> None:
        self.put(message, self._count, self._count)

    def read(self, feed: Feed, options: Options) -> None:
        until = options.get("until")
        self._options, self._feed = options, feed
        self._until = None if until is None else parse_time(until)
        self.full = options.get("limit") == 0
        self._notices.listen(feed)
        for _ in feed.drive(self):
            if self.full:
                break

    def gap(self, first: int, last: int) -> None:
        """A notice reports it."""

    def put(self, message: object, index: int, place: int) -> None:
        record = self._conversation.layout.record_of(message)
        reader = self._reader(record) if record else None
        if reader and self._until is not None and self._is_past_the_end(reader.time(message)):
            self.full = True
            return
        self._count += 1
        self.full = self._count == self._options.get("limit")
        step = self._conversation.put(message, index, place)
        faults = [f[:2] for f in self._conversation.take_faults() if f[0] not in _NOT_ANOMALIES]
        if step is not None and reader is not None:
            self._write(step, reader, message, faults, index, place)

    def _is_past_the_end(self, time: int | None) -> bool:
        if time is None or self._until is None:
            return False
        if isinstance(self._until, ClockTime):
            self._until = self._time.resolve(self._until, time, is_end=True)
        return time > self._until

    def _write(
        self,
        step: Step,
        reader: RoleReader,
        message: object,
        faults: list[tuple[str, str]],
        index: int,
        place: int,
    ) -> None:
        if not step.order.entry:
            self._subject_of.append(0)
            step.order.entry = len(self._subject_of)
        number, meaning, texts = step.order.entry - 1, step.meaning, reader.texts(message)
        if not step.is_repeat and meaning != "note":
            self._learn_subject(number, texts, reader.keys(message))
        subject = self._subjects[self._subject_of[number]]
        remarks = [("missed_fills", "it has fills that are not here")] * step.has_earlier_fills
        if meaning == "execute" and subject.side is None:
            remarks.append(("bad_event", "a fill with no side is in no position"))
        if step.trade is not None and meaning == "execute":
            step.trade.entry = self._fill_count
            self._fill_count += 1
        of_trade = texts if meaning in OF_TRADES else {}
        remaining = step.order.remaining
        row = MessageRow(
            meaning=MEANINGS.index(meaning),
            is_repeat=step.is_repeat,
            subject=self._subject_of[number],
            state=STATE_NAMES.index(step.order.state),
            remaining=f"{remaining:f}" if remaining else None,
            previous_order=texts.get("previous_order"),
            order=texts.get("order"),
            venue_order=texts.get("venue_order"),
            price=texts.get("price"),
            quantity=texts.get("quantity"),
            position=index,
            place=place,
            time=reader.time(message),
            text=texts.get("text"),
            anomaly=(faults or remarks)[0][0] if faults or remarks else None,
            fill=None if step.trade is None else step.trade.entry,
            trade=of_trade.get("trade"),
            previous_trade=of_trade.get("previous_trade"),
            trade_price=of_trade.get("trade_price"),
            trade_quantity=of_trade.get("trade_quantity"),
        )
        self.log.add(number, step.trade is not None, tuple(row))
        for kind, text in faults:
            self._note(Anomaly(kind, text, subject.instrument, index, place))
        for kind, text in remarks:
            id = self._id_of(number) if self._counts[kind] < _MAX_KEPT else None
            self._note(Anomaly(kind, f"order {id}: {text}", subject.instrument, index, place))

    def _learn_subject(self, number: int, texts: dict[str, str], keys: dict[str, str]) -> None:
        known = self._subjects[self._subject_of[number]]
        name = known.instrument or texts.get("instrument")
        subject = Subject(
            (self._options.get("names") or {}).get(name or "", name),
            tuple((dict(known.keys) | keys).items()) if keys else known.keys,
            known.side or _SIDES.get(self._conversation.section["sides"].get(texts.get("side"))),
        )
        if subject != known:
            if subject not in self._subject_numbers:
                self._subject_numbers[subject] = len(self._subjects)
                self._subjects.append(subject)
            self._subject_of[number], self._telling_keys = self._subject_numbers[subject], None

    def _id_of(self, number: int) -> str | None:
        return next(iter(ids_in(MessageRow._make(self.log.rows_of(number)[0]))), None)

    def _note(self, anomaly: Anomaly) -> None:
        self._counts[anomaly.kind] += 1
        if self._counts[anomaly.kind] <= _MAX_KEPT:
            self.first_anomalies.append(anomaly)
        if self._options.get("strict") and self._feed:
            where = f"{self._feed.where(anomaly.place)}, message {anomaly.index}"
            raise AnomalyError(f"{where}: {anomaly}", anomaly)

    # From rows to orders

    def tell(self, story: Story, values: Row) -> None:
        row = MessageRow._make(values)
        tell(story, row, self._subjects[row.subject])

    def keys_now(self, story: Story) -> dict[str, Id]:
        return dict(self._shown_keys(self._subjects[self._subject_of[story.number]]))

    def instruments(self) -> Iterator[InstrumentKey]:
        subjects = map(self._subjects.__getitem__, dict.fromkeys(self._subject_of))
        return (self._instrument(subject) for subject in subjects if subject.instrument)

    def fills(self) -> Iterator[tuple[InstrumentKey, Fill]]:
        fills: list[Fill] = []
        for offset in self.log.trade_offsets():
            number, values, _ = self.log.read(offset)
            row, subject = MessageRow._make(values), self._subjects[self._subject_of[number]]
            if row.fill is not None and row.fill < len(fills):
                amend(fills[row.fill], row)
                continue
            fills.append(fill := fill_of(row, subject.side))
            fill.time = fill.trade = None  # they would only take up memory
            if fill.side:
                yield self._instrument(subject), fill

    def _instrument(self, subject: Subject) -> InstrumentKey:
        return subject.instrument or "", tuple(sorted(self._shown_keys(subject)))

    def _shown_keys(self, subject: Subject) -> list[tuple[str, Id]]:
        """An order shows only the keys that tell apart the instruments of one name."""
        if not subject.keys:
            return []
        if self._telling_keys is None:
            values: defaultdict[tuple[str | None, str], set[Id]] = defaultdict(set)
            for name, keys, _ in map(self._subjects.__getitem__, set(self._subject_of)):
                for key, value in keys:
                    values[name, key].add(value)
            self._telling_keys = {key for key, found in values.items() if len(found) > 1}
        return [
            each for each in subject.keys if (subject.instrument, each[0]) in self._telling_keys
        ]
