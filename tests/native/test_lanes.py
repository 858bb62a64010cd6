"""Lanes give the events that Python's decoder and the general mapper give, on synthetic data."""

import struct
from random import Random

import pytest

from tests.native.both_paths import events, split

SPEC = """
wirebook: 2
encoding: {kind: binary, byte_order: ORDER, type: char}
framing: {name: sized, header: {size: u8}, length: {field: size, add: 1}}
codes:
  Side: {type: char, values: {B: Bid, A: Ask, N: Neither}}
  Flags: {type: u8, bits: {0: Goes, 1: Whole, 2: Large, 3: Keeps}}
components:
  Body:
    venue: u16
    id: u32
    order: i64
    price: {type: i64, scale: 4, absent: 7}
    size: u32
    at: {type: u32, unit: us, since: epoch, absent: 0}
    flags: Flags
    action: char
    side: Side
    is_shown: bool
messages:
  Order: {type: O, fields: {body: Body, sent: {type: u64, unit: ns, since: epoch, trailing: true}}}
  Quiet: {type: Q, fields: {body: Body}}
  Unmapped: {type: U, fields: {body: Body}}
book:
  batches: BATCHES
  common: {instrument: id, layer: venue, time: at, order: order}
  messages:
    Order:
      more: flags.Goes
      do:
        - {when: flags.Whole, event: snapshot, venue_time: sent}
        - choose:
            - {when: flags.Large and size > 2, event: delete}
            - {when: action == "A", event: add, side: side, price: price, quantity: size}
            - {when: action == "M", event: modify, price: price, keeps_priority: flags.Keeps}
            - {when: action == "T", event: trade, price: price, quantity: size, printed: is_shown}
    Quiet: {when: action == "A", event: reduce, quantity: size}
"""


def frames(random, byte_order, trails):
    def rarely(odd, usual):
        return odd if random.random() < 0.02 else usual

    for _ in range(4000):
        kind = random.choice(b"OOOOOOQU")
        body = struct.pack(
            f"{byte_order}BHIqqIIBBBB",
            kind,
            rarely(random.randrange(300), random.choice((1, 256))),
            rarely(random.randrange(99), random.randrange(2)),
            rarely(-1, random.randrange(2**40)),
            rarely(random.choice((7, -5)), random.randrange(2**40)),
            random.randrange(5),
            rarely(0, random.randrange(2**32)),
            rarely(random.randrange(16), random.choice((0, 0, 0, 1, 2, 8))),
            random.choice(b"AAMTF"),
            rarely(ord("N"), random.choice(b"BA")),
            rarely(2, random.randrange(2)),
        )
        if kind == ord("O") and rarely(not trails, trails):
            body += struct.pack(f"{byte_order}Q", random.randrange(2**62))
        yield bytes([len(body)]) + body


@pytest.mark.parametrize(("order", "batches"), [("little", "book"), ("big", "feed")])
@pytest.mark.parametrize("seed", range(4))
def test_the_paths_agree(package_from, order, batches, seed):
    format = package_from(SPEC.replace("ORDER", order).replace("BATCHES", batches))
    data = b"".join(frames(Random(seed), "<" if order == "little" else ">", trails=seed % 2))
    chunks = split(data, [seed * 9973, seed * 50021])
    expected = events(format, chunks, pure=True, skip=True, batch_size=500)
    assert {"add", "modify", "trade", "nothing", "bad"} <= {event["kind"] for event in expected[0]}
    assert events(format, chunks, pure=False, skip=True, batch_size=500) == expected
