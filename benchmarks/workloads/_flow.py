"""A synthetic flow of orders, in blocks of columns, with ITCH's letters for what happens.

It opens with the adds of the resting orders. From then on each new order has at most one change and
then an end, mostly soon and near the best price. One in ten deleted orders stays instead, and an
old one goes in its place, so the number of live orders holds. Books never cross.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.void]
ROW = np.dtype(
    [("kind", "u1"), ("bid", "?"), ("symbol", "u2"), ("shares", "u4"), ("price", "u4")]
    + [(name, "u8") for name in ("order", "new_order", "match", "time")]
)
BLOCK = 100_000
TICK = 100  # a cent, at four decimals
OPENING = 34_200 * 10**9

# In percent of the messages. 1.6 of the 2.6 that are E fill an order, and the rest only change it.
ADDS, ATTRIBUTED, FILLS, HIDDEN_TRADES = 44.2, 0.6, 1.6, 0.8
CHANGES = {"U": 8.2, "X": 1.5, "E": 1.0, "C": 0.1}


def symbol_name(number: int) -> str:
    letters = ""
    number += 27
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(65 + letter) + letters
    return letters


def flow(symbols: int, live: int, messages: int) -> Iterator[Rows]:
    """About `messages` rows, of which the first `live` are adds."""
    market = _Market(symbols)
    resting = market.orders(live, resting=True)
    resting["order"] = market.new_ids(np.arange(live, dtype=float))
    for start in range(0, live, BLOCK):
        yield market.stamped(resting[start : start + BLOCK].copy())
    for start in range(live, messages, BLOCK):
        yield market.stamped(market.block(min(BLOCK, messages - start), resting))


class _Market:
    def __init__(self, symbols: int) -> None:
        self.random = np.random.default_rng(50)
        activity = 1 / np.arange(1, symbols + 1)
        self.activity = self.random.permutation(activity / activity.sum())
        self.mids = self.random.integers(2_000, 50_000, symbols) * TICK
        self.last_id = self.last_match = 0
        self.time = OPENING

    def orders(self, count: int, *, resting: bool | NDArray[np.bool_]) -> Rows:
        rows = np.zeros(count, ROW)
        rows["kind"] = np.where(self.random.random(count) < ATTRIBUTED / ADDS, ord("F"), ord("A"))
        rows["symbol"] = self.random.choice(len(self.mids), count, p=self.activity)
        rows["bid"] = self.random.random(count) < 0.5
        self.quote(rows, resting)
        return rows

    def quote(self, rows: Rows, resting: bool | NDArray[np.bool_]) -> None:
        near = self.random.geometric(0.3, len(rows))
        far = 2 + np.minimum(self.random.geometric(0.02, len(rows)), 1_500)
        away = np.where(resting, far, near) * TICK
        rows["price"] = self.mids[rows["symbol"]] + np.where(rows["bid"], -away, away)
        rows["shares"] = 100 + 100 * self.random.geometric(0.4, len(rows))

    def new_ids(self, moments: NDArray[np.float64]) -> NDArray[np.int64]:
        """Ids that rise with time, with gaps as in a real feed."""
        ids = np.empty(len(moments), np.int64)
        ids[np.argsort(moments)] = self.last_id + self.random.integers(1, 5, len(ids)).cumsum()
        self.last_id = int(ids.max(initial=self.last_id))
        return ids

    def block(self, size: int, resting: Rows) -> Rows:
        random, count = self.random, round(size * ADDS / 100)
        filled = random.random(count) < FILLS / ADDS
        stays = ~filled & (random.random(count) < 0.1)
        stays &= stays.cumsum() <= len(resting)
        born = random.random(count) * size
        life = 1 + random.lognormal(np.log(300), 2, count) % (size - born)

        adds = self.orders(count, resting=stays)
        shares = np.array([*CHANGES.values(), ADDS - sum(CHANGES.values())]) / ADDS
        change = random.choice([*map(ord, CHANGES), 0], count, p=shares)
        replaced, changed = change == ord("U"), change != 0
        halfway = born + life / 2
        ids = self.new_ids(np.concatenate([born, halfway[replaced]]))
        adds["order"] = ids[:count]

        changes, ends = adds.copy(), adds.copy()
        self.quote(ends, stays)
        ends["order"][replaced] = changes["new_order"][replaced] = ids[count:]
        changes["kind"] = change
        changes["shares"] = np.where(replaced, ends["shares"], 100)
        changes["price"] = np.where(replaced, ends["price"], adds["price"])
        ends["shares"] = np.where(replaced, ends["shares"], adds["shares"] - 100 * changed)
        old = random.choice(len(resting), int(stays.sum()), replace=False)
        ends[stays], resting[old] = resting[old], ends[stays]
        ends["kind"] = np.where(filled, ord("E"), ord("D"))

        hidden = self.orders(max(size - 2 * count - int(changed.sum()), 0), resting=False)
        hidden["kind"] = ord("P")
        moments = [born, halfway[changed], born + life, random.random(len(hidden)) * size]
        rows = np.concatenate([adds, changes[changed], ends, hidden])
        ordered: Rows = rows[np.argsort(np.concatenate(moments))]
        return ordered

    def stamped(self, rows: Rows) -> Rows:
        rows["time"] = self.time + self.random.integers(1, 200_000, len(rows)).cumsum()
        rows["match"] = self.last_match + np.isin(rows["kind"], list(b"ECP")).cumsum()
        self.time, self.last_match = int(rows["time"][-1]), int(rows["match"][-1])
        return rows
