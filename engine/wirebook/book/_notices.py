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
        """The feed's own handler still gets each one."""
        handler = feed.on_notice

        def on_notice(notice: Any) -> None:
            self.counts[notice.rule] += 1
            if self.counts[notice.rule] <= MAX_KEPT:
                self.first.append(notice)
            if handler:
                handler(notice)

        feed.on_notice = on_notice


def log_notices(feed: Feed) -> None:
    """For a reading that has no result to keep them on."""

    def on_notice(notice: Any) -> None:
        import logging  # slow to import, and most feeds have no notices

        logging.getLogger("wirebook").warning("%s: %s", feed.where(notice.place), notice.text)

    feed.on_notice = feed.on_notice or on_notice
