"""The native writers give Python's bytes and errors, and leave Python little to do.

The core takes a message only once Python has written its like. So a spoilt line comes after the
sound one, and differs from it in one value.
"""

import io
import json
import random
import re
from contextlib import suppress
from functools import cache
from unittest import mock

import pytest

from tests.delimited import test_made_up_feeds
from tests.fuzz.formats import agree, formats, readings
from tests.native import bulk_paths
from tests.native.venues import SPECS
from tests.paths import ROOT
from wirebook.emit import load_format
from wirebook.runtime.protocols import layout_of
from wirebook.runtime.tagvalue.writing import Draft
from wirebook.sample import sample

KINDS = ("binary", "sbe", "tagvalue", "delimited", "jsonl")
MADE_UP = [
    *("json_lines/venue.yaml", "json_lines/bitfinex.yaml", "sample/venues/fixed-rows.yaml"),
    *("sbe/venue.xml", "cme/schema.xml", "fix/faults/md.xml", "documents/faults/with-group.xml"),
    *(f"promises/project/specs/{name}.yaml" for name in ("by-header", "by-position", "jsonl")),
]
INTEGERS = [
    *(
        sign * 2**bits + by
        for bits in (7, 8, 15, 16, 31, 32, 63, 64)
        for sign, by in [(1, -1), (1, 0), (-1, 0), (-1, -1)]
    ),
    *(0, 1, -1, 9999999999, -9999999999, "5.0", "1.5", "300"),
]
TEXTS = [
    *("", " ", " a", "a ", "a b", "a,b", "a;", "a|b", "a\tb", '"', 'a"b', "a\\", "[a]", "#a", "!a"),
    *("//a", "a\n", "a\rb", "\0", "a\0", "a\x01", "\x7f", "é", "\xa0a", "€😀", "\udc80", "x" * 300),
    *("0", "-1", "-1.0", "007", "12.0", "1.500", "1E+12", "-0", ".5", "0.0001", "0.00012", "MKT"),
    *("12345678.5", "9223372036854775807", "8=FIX.4.4", "FIX.5", "D", "*", "93000", "true", "buy"),
]


@cache
def formats_in(kind):
    more = (load_format(str(ROOT / "tests" / path)) for path in MADE_UP)
    return formats(kind) + [each for each in more if layout_of(each).encoding.kind == kind]


def sampled(format, count, seed=0):
    """A framing and a direction, which the seed picks, and messages as dicts."""
    ways = readings(format)
    for options in (ways * 2)[seed % len(ways) :]:
        file = io.BytesIO()
        with suppress(ValueError):  # not every framing can hold every message
            messages = sample(format, count, seed=seed, direction=options["direction"])
            format.write(file, messages, **options)
            lines = bulk_paths.decoded(format, file.getvalue(), pure=False, **options)[0]
            return options, list(map(json.loads, lines))
    return {}, []


def places_in(fields):
    for name, value in fields.items():
        yield fields, name
        for entry in value if isinstance(value, list) else ():
            yield from places_in(entry) if isinstance(entry, dict) else ()


def spoilt(message, rng):
    message = json.loads(json.dumps(message))
    for fields, name in rng.sample(found := [*places_in(message["fields"])], min(len(found), 1)):
        value = fields[name]
        if isinstance(value, list):
            others = [[], value[1:], value[::-1], value * 2, value[:1] * 256, [{}], [*value, {}]]
        else:
            others = {bool: [not value, 1], int: INTEGERS}.get(type(value), TEXTS)
        fields[name] = None if rng.random() < 0.1 else rng.choice(others)
    return message


def text_of(messages):
    return "\n".join(map(json.dumps, messages)).encode()


def compare(format, seed=0, count=12, spoilings=8):
    """Returns how many lines were refused."""
    options, messages = sampled(format, count, seed)
    rng, preamble = random.Random(seed), {record.name for record in layout_of(format).preamble}
    ordinary = [message for message in messages if message["message"] not in preamble]
    odd = [spoilt(message, rng) for message in ordinary for _ in range(spoilings)]
    lines = text_of([*messages, *ordinary * 2, *odd, *odd, *ordinary])
    native, pure = (
        bulk_paths.encoded(format, lines, pure=pure, skip=True, **options) for pure in (False, True)
    )
    agree(native, pure)
    return len(pure[1])


def left_to_python(format, messages, **options):
    """How many of the messages Python still writes when they come for the fifth time."""
    counts, feed = [], format.Encoder.feed
    preamble = {record.name for record in layout_of(format).preamble}
    ordinary = [message for message in messages if message["message"] not in preamble]
    for times in (3, 4):
        with mock.patch.object(format.Encoder, "feed", autospec=True, side_effect=feed) as spy:
            lines = text_of(messages + ordinary * times)
            assert not bulk_paths.encoded(format, lines, pure=False, **options)[1]
        counts.append(spy.call_count)
    return counts[1] - counts[0]


@pytest.mark.parametrize("kind", KINDS)
def test_a_line_that_differs_from_a_sound_one_in_one_value(kind):
    assert sum(map(compare, formats_in(kind)))


@pytest.mark.parametrize("spec", [test_made_up_feeds.ORDERS, test_made_up_feeds.SNAPSHOTS])
def test_rows_with_comments_lists_and_words_for_absent(package_from, spec):
    assert compare(package_from(spec), spoilings=40)


@pytest.mark.parametrize("name", ["sbe-counted", "sbe-parts"])
def test_sbe_with_integers_for_its_floats_and_exponents(tmp_path, name):
    """Those would leave the rest of their messages to Python too."""
    schema = (SPECS / f"{name}.xml").read_text()
    schema = re.sub(r'"(double|float)"( nullValue="[^"]*")?', '"int32"', schema)
    schema = schema.replace('"exponent"', '"power"').replace('"mantissa128"', '"int64"')
    (tmp_path / f"{name}.xml").write_text(re.sub(r' mbx:exponent="\w+"', "", schema))
    format = load_format(str(tmp_path / f"{name}.xml"))
    assert sum(compare(format, seed, spoilings=20) for seed in range(2))
    options, messages = sampled(format, 20)
    assert left_to_python(format, messages, **options) < len(messages)


@pytest.mark.parametrize(
    "name",
    [
        *(
            "databento-dbn",
            "iex-deep",
            "sbe-cme",
            "fix",
            "quanthouse-mbl",
            "databento-csv",
            "lobster",
        ),
        *("order-book", "binance-depth"),
    ],
)
def test_the_core_writes_most_messages(name):
    known = formats(*KINDS)
    format = next(each for each in known if layout_of(each).name == name)
    options, messages = sampled(format, 20)
    assert left_to_python(format, messages, **options) < len(messages) / 2


def test_a_fix_message_that_is_not_doubtful_would_be_read_back():
    verdicts, is_doubtful = [], Draft.is_doubtful

    def checked(draft, data):
        verdicts.append(is_doubtful(draft, data))
        assert verdicts[-1] or not draft._shares_tags or draft.reads_back(data)
        return verdicts[-1]

    with mock.patch.object(Draft, "is_doubtful", checked):
        compare(load_format("fix"), seed=1, count=40, spoilings=3)
    assert set(verdicts) == {False, True}


SHARED_TAG = """
    wirebook: 2
    encoding: {kind: tagvalue}
    messages:
      Basket:
        fields:
          legs:
            id: 555
            fields: {symbol: {type: text, id: 55}, note: {type: text, id: 58, optional: true}}
          account: {type: text, id: 1, optional: true}
          note: {type: text, id: 58, optional: true}
"""


@pytest.mark.parametrize("pure", [False, True])
def test_a_shared_tag_is_refused_only_straight_after_its_group(package_from, pure):
    fields = {"legs": [{"symbol": "A"}], "note": "n"}
    apart, adjacent = (
        {"message": "Basket", "fields": fields | more} for more in ({"account": "x"}, {})
    )
    lines = text_of([apart] * 4 + [adjacent] * 4)
    data, faults = bulk_paths.encoded(package_from(SHARED_TAG), lines, pure=pure, skip=True)
    assert data == b"555=1\x0155=A\x011=x\x0158=n\x01\n" * 4
    assert ["read back as another message" in fault for fault in faults] == [True] * 4
