"""A synthetic venue that knows its true books, and docs/sync.md as plain Python.

The venue numbers each instrument's updates. A transport then loses, repeats and delays them, and
mixes in snapshots, old and new. Updates are relative, so one that is applied twice shows.
"""

from collections import Counter
from dataclasses import dataclass, field

from tests.book.harness import event


@dataclass(frozen=True)
class Update:
    instrument: int
    first: int
    last: int
    changes: tuple  # of side, price and the quantity added or taken

    def events(self):
        yield event("sequence", instrument=self.instrument, order=self.first, ref=self.last)
        for side, price, change in self.changes:
            kind = "add_to_level" if change > 0 else "take_from_level"
            yield event(
                kind, instrument=self.instrument, side=side, price=price, quantity=abs(change)
            )
        yield event("trade", instrument=self.instrument, price=1, quantity=1, ref=self.last)


@dataclass(frozen=True)
class Part:
    """Of a snapshot."""

    instrument: int
    as_of: int
    rows: tuple
    begins: bool
    ends: bool

    def events(self):
        flags = ["begins" if self.begins else "continues", *["unended"] * (not self.ends)]
        yield event("snapshot", instrument=self.instrument, ref=self.as_of, flags=flags)
        for (side, price), size in self.rows:
            yield event(
                "set_level", instrument=self.instrument, side=side, price=price, quantity=size
            )


def changed(rows, changes):
    rows = Counter(rows)
    for side, price, change in changes:
        rows[side, price] = max(rows[side, price] + change, 0)
    return dict(+rows)


class Venue:
    def __init__(self, random, instrument):
        self.random, self.instrument = random, instrument
        self.truth = {random.randrange(100): {("bid", 1): 1}}  # the book after each number

    def update(self):
        random, number = self.random, max(self.truth)
        rows, changes = self.truth[number], []
        for _ in range(random.randrange(4)):
            side = random.choice(("bid", "ask"))
            price = random.randint(1, 4) + 10 * (side == "ask")
            size = rows.get((side, price), 0)
            change = -random.randint(1, size) if size and random.randrange(2) else 2
            changes.append((side, price, change))
            rows = changed(rows, changes[-1:])
        last = number + random.randint(1, 3)
        self.truth[last] = rows
        return Update(self.instrument, number + 1, last, tuple(changes))

    def snapshot(self):
        as_of = self.random.choice(list(self.truth)[-5:])
        rows = tuple(self.truth[as_of].items())
        if self.random.randrange(3):
            return [Part(self.instrument, as_of, rows, True, True)]
        return [
            Part(self.instrument, as_of, rows[:2], True, False),
            Part(self.instrument, as_of, rows[2:], False, True),
        ]


def transmit(random, venues, length):
    """Only a snapshot's first or last part is ever lost, as nothing would show a middle one."""
    sent, faults = [], random.choice((0, 1, 3))
    for _ in range(length):
        venue = random.choice(venues)
        for message in venue.snapshot() if random.randrange(6) == 5 else [venue.update()]:
            fate = 20 - random.randrange(20)
            if fate > faults:
                delay = random.randrange(6) if isinstance(message, Part) or fate < 2 * faults else 0
                sent.insert(max(len(sent) - delay, 0), message)
            if fate == 2 * faults + 1 and isinstance(message, Update):
                sent.append(message)
    return sent


@dataclass
class Follower:
    """One instrument's book. It keeps every update, and works out afresh what a snapshot lacks."""

    rows: dict = field(default_factory=dict)
    state: str = "incomplete"
    number: int | None = None  # that the rows are as of
    as_of: int | None = None  # its last snapshot
    updates: list = field(default_factory=list)
    parts: list = field(default_factory=list)
    checks: int = 0

    def take(self, message):
        if isinstance(message, Update):
            self.update(message)
            return
        if message.begins:
            self.parts = [message]
        elif self.parts and self.parts[0].as_of == message.as_of:
            self.parts.append(message)
        else:
            self.parts = []
        if message.ends and self.parts:
            self.snapshot(message.as_of, dict(row for part in self.parts for row in part.rows))
            self.parts = []

    def update(self, update):
        if self.updates and update.last <= self.updates[-1].last:
            return
        self.updates.append(update)
        if self.state != "incomplete" and update.last > self.number:
            if update.first > self.number + 1:
                self.state = "stale"
            self.rows, self.number = changed(self.rows, update.changes), update.last

    def snapshot(self, as_of, rows):
        since = [update for update in self.updates if update.last > as_of]
        if self.state == "live" and (as_of < self.as_of or any(each.changes for each in since)):
            return
        number = as_of
        for update in since:
            if update.first > number + 1:
                return
            rows, number = changed(rows, update.changes), update.last
        self.checks += self.state == "live" and as_of <= self.number
        self.rows, self.number, self.as_of, self.state = rows, number, as_of, "live"
