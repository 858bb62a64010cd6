"""The times at which a replay halts, so that the books can be looked at."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ._market import Market
from ._times import EARLIEST, When, parse_time


class Stops:
    """Holds the engine before the first update past each time, in the order of the times.

    `on_stop` gets the time's position among those given. The replay ends at the last of them.
    """

    def __init__(
        self, market: Market, times: Iterable[When], on_stop: Callable[[int], object] | None = None
    ) -> None:
        self._market = market
        self._on_stop = on_stop
        self._times = [parse_time(time) for time in times]
        self._ahead: list[tuple[int, int]] | None = None  # counts and positions, the latest first
        if any(not isinstance(t, int) and market.time.needs_first_time(t) for t in self._times):
            market.engine.until = EARLIEST  # the first timestamp gives a time of day its day
        else:
            self._place(0)

    def go_on(self) -> bool:
        """Call it when the engine has halted. Returns whether there is a later time to reach."""
        engine = self._market.engine
        ahead = self._place(engine.next_time) if self._ahead is None else self._ahead
        while ahead and ahead[-1][0] < engine.next_time:
            _, position = ahead.pop()
            if self._on_stop:
                self._on_stop(position)
        if ahead:
            engine.until = ahead[-1][0]
        return bool(ahead)

    def _place(self, first: int) -> list[tuple[int, int]]:
        clock = self._market.time
        counts = (
            time if isinstance(time, int) else clock.resolve(time, first, is_end=True)
            for time in self._times
        )
        self._ahead = sorted(((count, at) for at, count in enumerate(counts)), reverse=True)
        self._market.engine.until = self._ahead[-1][0] if self._ahead else EARLIEST
        return self._ahead
