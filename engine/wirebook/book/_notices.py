"""Keeps a trace of the reader's warnings, whether or not the caller has a handler for them."""

from __future__ import annotations

from collections import Counter
from typing import Any

from wirebook.feed import Feed

MAX_KEPT = 5  # of each rule, as with anomalies


class Notices:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.first: list[Any] = []

    def listen(self, feed: Feed) -> None:
        """The feed's own handler still gets each one. If it has none, those kept are logged."""
        handler = feed.on_notice

        def on_notice(notice: Any) -> None:
            self.counts[notice.rule] += 1
            is_kept = self.counts[notice.rule] <= MAX_KEPT
            if is_kept:
                self.first.append(notice)
            if handler:
                handler(notice)
            elif is_kept:
                _log(f"{feed.where(notice.place)}: {notice.text} [{notice.rule}]")

        feed.on_notice = on_notice


def _log(text: str) -> None:
    import logging  # slow to import, and most feeds have no notices

    logging.getLogger("wirebook").warning(text)
