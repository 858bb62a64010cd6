"""`validate` builds, in its one reading, the books that `replay` does."""

import io
import json
import random
from unittest import mock

import pytest

from tests.fuzz.formats import formats
from tests.fuzz.targets.commands import KINDS
from tests.native import bulk_paths
from tests.native.test_bulk_formats import damaged, streams
from wirebook.audit import Tally, _books, findings
from wirebook.book import replay
from wirebook.feed import Feed
from wirebook.formats import binance_depth
from wirebook.runtime.protocols import layout_of


def replayed(format, data, **options):
    """The summary, and the count of each anomaly that `validate` reports."""
    try:
        books, ending = replay(format, data, on_error=id, on_notice=id, **options), ""
    except ValueError as error:
        books, ending = error.books, f"; stopped at {error}"
    counts = {kind: count for kind, count in books.anomalies.items() if kind in _books._KINDS}
    return books.summary() + ending, counts


def audited(format, data, **options):
    tally = bulk_paths.counted(format, data, pure=False, **options)
    counts = {rule: count for rule, count in tally["rules"].items() if rule in _books._KINDS}
    return tally["books"], counts


@pytest.fixture
def small_batches():
    """So that a few messages need many batches, and the second thread."""
    with mock.patch.multiple(_books, _BATCH=4, _LARGE_AFTER=10):
        yield


def test_every_format_that_can_go_stale(small_batches):
    rng, summaries = random.Random(19), []
    for format in formats(*KINDS):
        layout = layout_of(format)
        if layout.encoding.conversation or not (layout.book and _books.can_go_stale(layout.book)):
            continue
        for options, data in streams(format):
            for stream in (data, damaged(data, rng)):
                summary, counts = replayed(format, stream, **options)
                ours = audited(format, stream, **options)
                assert (ours[0].partition("; its rows go on")[0], ours[1]) == (summary, counts)
                summaries.append(summary)
    assert all(any(word in each for each in summaries) for word in ("live", "stale", "stopped"))


def depth(number, price="1.555"):
    update = {"e": "depthUpdate", "E": 1, "s": "ACME", "U": number, "u": number}
    return json.dumps(update | {"b": [[price, "2"]], "a": []}).encode() + b"\n"


def test_a_pipe_is_checked_too():
    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    tally = Tally("pipe")
    (gap,) = findings(Feed(binance_depth, Pipe(b"".join(map(depth, [1, 2, 5])))), tally)
    assert (gap["rule"], gap["line"]) == ("sequence_gap", 3)
    assert tally.books.startswith("1 ")


@pytest.mark.parametrize("price", ["1" * 30, "0." + "1" * 25, "9" * 18])
def test_the_audit_outlasts_books_that_cannot_go_on(small_batches, price):
    snapshot = b'{"lastUpdateId": 1, "symbol": "ACME", "bids": [], "asks": []}\n'
    lines = [
        snapshot,
        *map(depth, range(2, 40)),
        depth(40, price),
        *map(depth, range(41, 90)),
        b"{\n",
    ]
    tally = bulk_paths.counted(binance_depth, b"".join(lines), pure=False)
    assert tally["books"] == replayed(binance_depth, b"".join(lines))[0]
    assert "stopped at <data>: line 40" in tally["books"]
    assert (tally["messages"], tally["errors"]) == (90, 1)
