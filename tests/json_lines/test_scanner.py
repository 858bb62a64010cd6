"""The native scanner takes ordinary lines, and gives what Python gives for any line."""

from contextlib import suppress
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fuzz.formats import agree
from tests.json_lines.lines import ORDINARY, both_ways, declined, spoilt
from tests.native.mutation import exercise, mutate
from wirebook.native import EventSink, ObjectSink

DATA = "".join(line + "\r\n" for line in ORDINARY).encode()
BY_TYPE = """
wirebook: 1
encoding: {kind: jsonl, discriminator: e}
components:
  data: {e: text, q: {type: int, default: 5}}
  Level: {price: decimal, size: decimal}
  meta: {region: {type: text, optional: true, charset: ascii}}
messages:
  Fill: {type: fill, fields: {data: data, venue: {type: text, optional: true}}}
  Candle:
    type: 7
    fields: {e: text, s: text, last: {type: Level, prefixed: true, optional: true}, meta: meta}
book:
  messages:
    Fill: {event: trade, instrument: venue, price: 1, quantity: q}
"""


@pytest.mark.parametrize("sink", [ObjectSink, EventSink])
def test_ordinary_lines_are_taken_with_their_unknown_keys(venue, sink):
    assert declined(DATA, sink(venue.__wirebook__.table)) == []
    agree(*both_ways(venue, b"\n \n" + DATA))


def test_nested_components_are_taken(package_from):
    venue = package_from(BY_TYPE)
    data = f'{ORDINARY[3]}\n{{"data":{{"e":"fill","q":1,"z":2}}}}\n'.encode()
    assert declined(data, ObjectSink(venue.__wirebook__.table)) == []
    agree(*both_ways(venue, data))


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_both_paths_agree_on_spoilt_lines(venue, package_from, seed):
    below = Random(seed).randrange
    lines = [spoilt(below) for _ in range(100)]
    agree(*both_ways(venue, "\n".join(lines).encode()))
    bare = (line[max(line.find("{"), 0) :] for line in lines)
    agree(*both_ways(package_from(BY_TYPE), "\n".join(bare).encode()))


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_a_faulty_table_is_refused_or_survived(venue, seed):
    layout = mutate(venue.__wirebook__.layout, Random(seed).randrange)
    with suppress(ValueError, TypeError):
        assert 0 <= exercise(layout, venue.__wirebook__.resolve, DATA, (-1,)) <= len(DATA)
