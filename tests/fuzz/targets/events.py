"""Event batches into the book engine: sound ones against the plain model, and any at all."""

from collections.abc import Iterator
from contextlib import suppress
from random import Random
from typing import Any

from tests.book import streams
from tests.book.harness import feed, new_books
from tests.book.test_against_model import TUNINGS, compare
from tests.book.test_sync_against_model import compare_sync
from tests.fuzz.choices import Choices
from wirebook.book import BookError, Books
from wirebook.book._events import recorder
from wirebook.book.engine import Stepper
from wirebook.native.internal import FLAGS, KINDS, SIDES
from wirebook.runtime.events import SCOPES

EDGES = (-(2**63), -(2**63) + 1, -1, 2**31, 2**32, 10**18, 2**62, 2**63 - 1)
RECIPE = {"depth": 3, "first": "ask", "alternate": True, "separator": ":", "negative_asks": True}
VARIATIONS = {
    "numbers": ("as_sent", "digits", "shortest", "ticks"),
    "alternate": (True, False),
    "zero_fill": (False, True),
    "side_separator": (None, "|"),
    "byte_order": ("big", "little"),
    "price_decimals": (-1, 0, 3, 18),
    "price_bytes": (0, 1, 8),
    "quantity_bytes": (0, 4),
}
USES = ("snapshot.as_of", "check_top.as_of", "define.price_tick")
# Few of them would meet among all the kinds.
SYNC_KINDS = (
    *KINDS[KINDS.index("channel") :],
    "sequence",
    "snapshot",
    "set_level",
    "add",
    "expect",
)


def _any_books(random: Random) -> Books:
    conventions = streams.conventions(random) | {
        "order_ids": random.choice(("instrument", "feed", "side", "either")),
        "joins_midstream": random.randrange(3) == 0,
        "checksum": RECIPE | {key: random.choice(values) for key, values in VARIATIONS.items()},
    }
    tuning = random.choice(TUNINGS) | {"hold_limit": random.choice((3, 1000))}
    uses = [word for word in USES if random.randrange(2)]
    return new_books(names="AB", tuning=tuning, uses=uses, **conventions)


def _any_event(random: Random) -> dict[str, Any]:
    def number() -> int | None:
        return random.choice((random.randrange(8), random.randrange(8), random.choice(EDGES), None))

    def id() -> int | str | None:
        return random.choice((number(), number(), "x" * random.randrange(20)))

    kind = random.choice(random.choice((KINDS, SYNC_KINDS)))
    return {
        "kind": kind,
        "scope": random.choice(SCOPES) if kind in ("sequence", "snapshot", "lost", "gap") else None,
        "instrument": random.choice((0, 0, 0, 1, 2, 3, None, 2**32 - 2)),
        "layer": random.choice((0, 0, 0, 1, 2, 65535)),
        "side": random.choice(SIDES),
        "order": id(),
        "ref": id(),
        "price": number(),
        "price_scale": random.choice((0, 0, 0, 1, 9, 18)),
        "quantity": number(),
        "quantity_scale": random.choice((0, 0, 0, 1, 9, 18)),
        "time": number(),
        "flags": [name for name in FLAGS if random.randrange(8) == 7],
    }


def seeds() -> Iterator[bytes]:
    for seed in range(20):
        yield bytes([seed]) + Random(seed).randbytes(100 * (1 + seed))


def run(data: bytes) -> None:
    random = Choices(data[1:])
    if sum(data[:1]) % 2:
        (compare if data[0] % 4 == 1 else compare_sync)(random, 1 + len(data) // 25)
        return
    books = _any_books(random)
    observer = random.choice((None, Stepper(pauses=False), recorder(books._market, [])))
    while random.left:
        messages = [[_any_event(random) for _ in range(random.randint(1, 4))] for _ in range(4)]
        with suppress(BookError):
            feed(books, messages, observer)
    with suppress(BookError):
        books.finish()
    books.to_dict(queues=True, trades=True)
