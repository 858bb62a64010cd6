"""A feed's events, batch by batch.

Once the input has proved large, a second thread reads, decompresses and maps while the caller
applies. A few batches go round between the two, so memory is bounded. A fault travels in the same
queue as the batches, and so surfaces after every earlier event. A pipe is never read
that way: nothing can wake a thread that waits on one, and Python aborts at exit if it is stdin.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING

from wirebook.native import EventBatch, EventSink

if TYPE_CHECKING:
    from wirebook.feed import Feed

# Batches grow: small ones touch little new memory, and large ones wake the other thread less often.
FIRST_BATCH = 2_048  # events
_BATCH_GROWTH = 128
_LARGEST_BATCH = 16_384
LARGE_AFTER = 4_000  # messages or events
_IN_FLIGHT = 4
_STOP_SECONDS = 0.5  # to wait for the reader to stop


def batches(feed: Feed, sink: EventSink) -> Generator[EventBatch, None, None]:
    """Each batch is valid until the next is asked for."""
    rounds = _rounds(feed, sink)
    batch, events = None, 0
    try:
        for _ in rounds:
            batch = sink.take(batch)
            events += len(batch)
            yield batch
            if (
                max(sink.count, events) >= LARGE_AFTER
                and feed.size is not None
                and _has_second_core()
            ):
                break
        else:
            return
    except BaseException:
        rounds.close()
        raise
    yield from _in_background(rounds, sink)


def _rounds(feed: Feed, sink: EventSink) -> Generator[None, None, None]:
    for _ in feed.drive(sink):
        yield
        if sink.done:
            return
        sink.batch_size = min(sink.batch_size + _BATCH_GROWTH, _LARGEST_BATCH)
    sink.end()
    yield


def _has_second_core() -> bool:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0)) > 1
    return (os.cpu_count() or 1) > 1


def _in_background(rounds: Generator[None, None, None], sink: EventSink) -> Iterator[EventBatch]:
    filled: SimpleQueue[EventBatch | BaseException | None] = SimpleQueue()
    spare: SimpleQueue[EventBatch | None] = SimpleQueue()
    stopped = threading.Event()

    def read() -> None:
        try:
            with closing(rounds):
                for _ in rounds:
                    empty = spare.get()
                    if stopped.is_set():
                        return
                    filled.put(sink.take(empty))
            filled.put(None)
        except BaseException as error:
            filled.put(error)

    for _ in range(_IN_FLIGHT):
        spare.put(None)
    reader = threading.Thread(target=read, name="wirebook-reader", daemon=True)
    reader.start()
    try:
        while (item := filled.get()) is not None:
            if isinstance(item, BaseException):
                raise item
            yield item
            spare.put(item)
    finally:
        stopped.set()
        spare.put(None)
        with suppress(RuntimeError):  # the collector may close this generator on the reader itself
            reader.join(_STOP_SECONDS)
