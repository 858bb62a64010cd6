"""Event batches into the book engine: sound ones against the plain model, and any at all."""

from collections.abc import Iterator
from contextlib import suppress
from random import Random
from typing import Any

from tests.book import streams
from tests.book.harness import feed, new_books
from tests.book.test_against_model import TUNINGS, compare
from tests.fuzz.choices import Choices
from wirebook.book import BookError
from wirebook.book._events import recorder
from wirebook.book.engine import Stepper
from wirebook.native.internal import FLAGS, KINDS, SIDES

EDGES = (-(2**63), -(2**63) + 1, -1, 2**31, 2**32, 10**18, 2**62, 2**63 - 1)


def _any_event(random: Random) -> dict[str, Any]:
    def number() -> int | None:
        return random.choice((random.randrange(8), random.randrange(8), random.choice(EDGES), None))

    def id() -> int | str | None:
        return random.choice((number(), number(), "x" * random.randrange(20)))

    return {
        "kind": random.choice(KINDS),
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
        compare(random, 1 + len(data) // 25)
        return
    books = new_books(names="AB", tuning=random.choice(TUNINGS), **streams.conventions(random))
    observer = random.choice((None, Stepper(pauses=False), recorder(books._market, [])))
    while random.left:
        messages = [[_any_event(random) for _ in range(random.randint(1, 2))] for _ in range(4)]
        with suppress(BookError):
            feed(books, messages, observer)
    with suppress(BookError):
        books.finish()
    books.to_dict(queues=True, trades=True)
