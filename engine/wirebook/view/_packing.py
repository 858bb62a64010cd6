"""Fits the samples into a page's budget: the most active books in full, then ever less of each.

A book is JSON in columns, which data.js reads. Books share compressed blocks, so that the page
unpacks only what it shows.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from wirebook.book import Book, average_text
from wirebook.book.internal import to_decimal

from ._sampler import Sampler

_BLOCK_BYTES = 200_000
_LAST_DEPTH = 10


class _Tier(NamedTuple):
    """A level of detail. It reserves room for later books: the lesser of its two amounts."""

    widening: int | None  # for `Sampler.coarsen`; None keeps only the last ladder
    reserved_share: float  # of the budget
    reserved_per_book: int  # bytes


_TIERS = (
    _Tier(0, 0.45, 14_000),
    _Tier(1, 0.45, 14_000),
    _Tier(3, 0.3, 3_000),
    _Tier(6, 0.25, 300),
    _Tier(None, 0, 0),
)


def to_json(value: object) -> str:
    """Safe within a script element: it has no `<` at all."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


def compressed(text: str, level: int = 6) -> str:
    return base64.b64encode(zlib.compress(text.encode(), level)).decode()


def differences(numbers: Iterable[int]) -> list[int]:
    return [after - before for before, after in pairwise([0, *numbers])]


@dataclass
class Packed:
    """`entries` has each book's label, activity, detail, block, and place in that block."""

    entries: list[tuple[str, int, str, int, int]] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)
    plain: str | None = None
    """The only block as it is, if it is small."""


def pack(sampler: Sampler, books: list[tuple[str, Book]], depth: int, budget: int) -> Packed:
    """`books` come most active first. Those for which there is no room are left out."""
    packed, tiers = Packed(), list(_TIERS)
    waiting: list[str] = []
    used = waiting_cost = waiting_size = 0

    def close_block() -> None:
        nonlocal used, waiting_cost, waiting_size
        text = f"[{','.join(waiting)}]"
        is_small = not packed.blocks and len(text) < min(_BLOCK_BYTES, budget // 2)
        packed.plain = text if is_small else None
        packed.blocks.append(compressed(text))
        used += len(packed.blocks[-1]) + 100
        waiting.clear()
        waiting_cost = waiting_size = 0

    for rank, (label, book) in enumerate(books):
        while tiers:
            tier = tiers[0]
            text, detail = _book_text(sampler, book, depth, tier)
            entry_cost = len(to_json(label)) + 12
            cost = len(compressed(text, 1))  # a quick overestimate
            reserve = min(
                tier.reserved_share * budget, tier.reserved_per_book * (len(books) - rank - 1)
            )
            if used + waiting_cost + cost + entry_cost + reserve <= budget:
                break
            if len(waiting) > 20:  # compressing them together frees some of their estimates
                close_block()
            else:
                del tiers[0]
        else:
            break
        activity = sampler.activity(book._instrument)
        packed.entries.append((label, activity, detail, len(packed.blocks), len(waiting)))
        waiting.append(text)
        used += entry_cost
        waiting_cost += cost
        waiting_size += len(text)
        if waiting_size > _BLOCK_BYTES:
            close_block()
    if waiting:
        close_block()
    return packed


def _book_text(sampler: Sampler, book: Book, depth: int, tier: _Tier) -> tuple[str, str]:
    only_last = tier.widening is None
    if tier.widening:
        sampler.coarsen(book._instrument, tier.widening)
    rows = min(depth, _LAST_DEPTH) if only_last else depth
    times, shapes, prices, sizes, orders = sampler.frames(book._number, rows, only_last)
    prints = [] if only_last else sorted(sampler.prints(book._instrument))
    per_price, per_unit = book._denominators
    distinct = {*prices, *(price for each in prints for price in each[5:])}
    numbers = sorted(price for price in distinct if isinstance(price, int))
    markers = sorted(price for price in distinct if isinstance(price, tuple))
    price_at = {price: position for position, price in enumerate([*numbers, *markers])}
    size_at = {size: position for position, size in enumerate(sorted(set(sizes)))}
    first = times[0] if times else 0
    mapping = book._market.mapping
    data: dict[str, Any] = {
        "totals": _totals(book),
        "startsIncomplete": mapping.starts_incomplete or mapping.joins_midstream,
        "prices": [f"{to_decimal(price, per_price):f}" for price in numbers],
        "markers": [book._market.marker(index) for (index,) in markers],
        "sizes": [None if size < 0 else f"{to_decimal(size, per_unit):f}" for size in size_at],
        "times": list(map(str, differences(times))),
        "shapes": shapes,
        "price": differences(map(price_at.__getitem__, prices)),
        "size": list(map(size_at.__getitem__, sizes)),
        "orders": orders,
        # A trade before the feed's first timestamp has the lowest time there is.
        "printTimes": list(
            map(str, differences(first if each[0] == -(2**63) else each[0] for each in prints))
        ),
        "prints": [
            [side, count, float(f"{volume:.12g}"), price_at[low], price_at[high] - price_at[low]]
            + ([float(f"{turnover / volume:.9g}")] if volume and low != high else [])
            for _, side, count, volume, turnover, low, high in prints
        ],
    }
    detail = "last" if only_last else "coarse" if sampler.is_thinned(book._instrument) else "full"
    return to_json({key: value for key, value in data.items() if value}), detail


def _totals(book: Book) -> list[str]:
    if not book.trade_count:
        return []
    vwap = book.vwap
    return [
        f"{book.trade_count:,}",
        f"{book.volume:,f}",
        "" if vwap is None else average_text(vwap),
    ]
