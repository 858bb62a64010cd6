"""A capture's segments in file order, with a bounded view of those to come.

Looking ahead, instead of holding packets back, keeps different flows in the order of the capture.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterator
from itertools import count
from operator import itemgetter
from typing import NamedTuple

from wirebook.source import FeedError

from ._network import (
    NUMBER,
    OFFSET,
    PAYLOAD,
    TIME,
    Flow,
    Segment,
    flow_text,
)
from ._runs import Segments

WINDOW_PACKETS = 16_384
_WINDOW_BYTES = 32 << 20
_LIVE_NANOSECONDS = 2 * 10**9
_REMEMBERED_PACKETS = 1 << 19  # more than a consumer on another thread lags behind
_PAGE_WEIGHT = 16  # in packets; it bounds memory when a pipe gives one packet at a time


class Window:
    """`is_live` says that more input may be slow to come, so that waiting is bounded by time."""

    def __init__(self, batches: Iterator[Segments], is_live: bool) -> None:
        self._batches = batches
        self._is_live = is_live
        self._waiting: deque[Segments] = deque()  # the batch in hand, then what was read ahead
        # The segments of the first few of those. They are made only to be looked at.
        self._loaded: list[Segment] = []
        self._opened = 0
        self.fault: FeedError | None = None  # what ended the input
        self.place = 0  # of the latest segment

    def __iter__(self) -> Iterator[Segments]:
        while self._waiting or self._load():
            yield self._waiting[0]
            size = len(self._waiting.popleft())
            if self._opened:
                self._opened -= 1
                del self._loaded[:size]

    def ahead(self, current: Segment, after: int = 0) -> Iterator[Segment]:
        """What follows `current`, and the packet numbered `after`, as far as the window goes."""
        loaded = self._loaded
        if not self._opened:
            self._open()
        start = bisect_right(loaded, current[NUMBER], key=itemgetter(NUMBER))
        first = max(start, bisect_right(loaded, after, key=itemgetter(NUMBER)))
        for at in range(first, start + WINDOW_PACKETS):
            while at >= len(loaded):
                waited = (loaded[-1][TIME] or 0) - (current[TIME] or 0)
                if (self._is_live and waited > _LIVE_NANOSECONDS) or not self._open():
                    return
            if at > start and loaded[at][OFFSET] - loaded[start][OFFSET] > _WINDOW_BYTES:
                return
            yield loaded[at]

    def all_ahead(self, current: Segment, test: Callable[[Segments], bool]) -> bool:
        """Whether the batches that `ahead` would reach all pass. It never waits for a pipe."""
        packets = 0
        for at in count():
            if at == len(self._waiting) and (self._is_live or not self._load()):
                return not self._is_live
            batch = self._waiting[at]
            if not test(batch):
                return False
            packets += len(batch) if at else 0
            size = batch[-1][OFFSET] - current[OFFSET] if batch else 0
            if packets >= WINDOW_PACKETS or size > _WINDOW_BYTES:
                break
        return True

    def _open(self) -> bool:
        if self._opened == len(self._waiting) and not self._load():
            return False
        self._loaded += self._waiting[self._opened]
        self._opened += 1
        return True

    def _load(self) -> bool:
        try:
            batch = next(self._batches, None)
        except FeedError as fault:
            self.fault, batch = fault, None
        if batch is None:
            return False
        self.place = batch[-1][OFFSET] if batch else self.place
        self._waiting.append(batch)
        return True


class _Page(NamedTuple):
    offsets: array[int]
    numbers: array[int]
    kinds: array[int]  # positions in `flows`
    flows: list[tuple[Flow, bool]]
    end: int


class PacketIndex:
    """Finds the packet and flow of a recent file offset."""

    def __init__(self) -> None:
        self._pages: list[_Page] = []
        self._count = 0

    def add(self, batch: Segments) -> None:
        if not batch:
            return
        last = batch[-1]
        self._pages.append(_Page(*batch.columns(), last[OFFSET] + len(last[PAYLOAD])))
        self._count += len(batch) + _PAGE_WEIGHT
        while self._count > _REMEMBERED_PACKETS and len(self._pages) > 1:
            self._count -= len(self._pages.pop(0).offsets) + _PAGE_WEIGHT

    def find(self, place: int) -> str | None:
        for page in self._pages[::-1]:  # a copy, since the reader may be on another thread
            if page.offsets[0] <= place <= page.end:
                at = bisect_right(page.offsets, place) - 1
                return f"packet {page.numbers[at]}, {flow_text(*page.flows[page.kinds[at]])}"
        return None
