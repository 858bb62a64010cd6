"""The core finds what Python finds, and leaves Python only the first of each fault."""

import json
import random
import re
import struct
from contextlib import contextmanager
from unittest import mock

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.documents.writing import ORDER_FIELDS, repository, write
from tests.emit.test_rules import SPEC as RULES
from tests.emit.test_scenarios import MESSAGES as SCENARIOS
from tests.fix.wire import message
from tests.native import bulk_paths
from tests.paths import EXAMPLES
from wirebook.audit import Tally, findings
from wirebook.emit import condition, load_format
from wirebook.feed import Feed
from wirebook.formats import itch50, order_book, ore
from wirebook.native.bulk._patterns import automaton
from wirebook.runtime.core.parser import Parser
from wirebook.runtime.core.validation import problems

MANY = 1000


@contextmanager
def python_reads():
    """A list that gets an item for each message or error that Python deals with."""
    calls = []

    def counting(method):
        return lambda *arguments: calls.append(None) or method(*arguments)

    with (
        mock.patch.object(Parser, "deliver", counting(Parser.deliver)),
        mock.patch.object(Parser, "locate", counting(Parser.locate)),
    ):
        yield calls


def check(format, data, rules):
    """Counting or listing, it finds these, and Python sees little more than the examples."""
    for every in (False, True):
        tally = Tally("data")
        with python_reads() as calls:
            listed = list(findings(Feed(format, data), tally, every=every))
        assert tally.rules == rules
        assert tally.errors == MANY * bool(rules)
        assert len(calls) <= 110
    assert listed == bulk_paths.validated(format, data, pure=True)[0]


def itch(*bodies):
    return b"".join(len(body).to_bytes(2) + body for body in bodies)


def add_order(number, side=b"B"):
    return struct.pack(">cHH6xQcI8sI", b"A", 1, 0, number, side, 100, b"ACME    ", 10_000 + number)


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        (add_order, None),
        (lambda n: add_order(n, b"?"), "unknown-code"),
        (lambda n: b"z" + add_order(n)[1:], "unknown-message"),
        (lambda n: add_order(n)[:-1], "truncated"),
        (lambda n: add_order(n) + b"\0", "wrong-length"),
    ],
)
def test_a_fault_in_every_binary_message(body, rule):
    check(itch50, itch(*map(body, range(MANY))), {rule: MANY} if rule else {})


def test_an_instrument_that_is_never_defined_and_values_that_follow_a_message():
    reader = msgpack.Unpacker(strict_map_key=False)
    reader.feed((EXAMPLES / "day.ore").read_bytes())
    version, header, time, *rest = reader
    order = next(values for values in rest if values[0] == 1)
    order[5] = 999
    data = b"".join(map(msgpack.packb, [version, header, time, *[order] * MANY]))
    check(ore, data, {"unknown_instrument": MANY})
    data = b"".join(map(msgpack.packb, [version, header, *[[*time, 7]] * MANY]))
    check(ore, data, {"unknown-field": MANY})


@pytest.mark.parametrize(
    ("change", "rule"),
    [({}, None), ({"Colour": "red"}, "unknown-field"), ({"Timestamp": "noon"}, "bad-format")],
)
def test_a_fault_in_every_json_line(change, rule):
    first = json.loads((EXAMPLES / "order-book.jsonl").read_text().splitlines()[0])
    lines = (json.dumps(first | {"Size": n + 1} | change) + "\n" for n in range(MANY))
    check(order_book, "".join(lines).encode(), {rule: MANY} if rule else {})


def test_an_unknown_column_in_every_row():
    format = load_format(EXAMPLES / "venue-csv.yaml")
    header, row, *_ = (EXAMPLES / "venue.csv").read_text().splitlines()
    data = (f"{header},note\n" + f"{row},x\n" * MANY).encode()
    check(format, data, {"unknown-column": 1, "unknown-field": MANY})


def test_conditional_rules(package_from):
    format, rng = package_from(RULES), random.Random(5)

    def order():
        fields = {"kind": rng.choice("LM"), "size": rng.choice([2, 3, 101, 500, 5000])}
        fields |= rng.choice([{}, {"price": rng.choice(["0.09", "0.1", "0.2", "0.21"])}])
        legs = [{"ratio": rng.randint(1, 2)} for _ in range(rng.randrange(3))]
        values = {"message": "Order", "fields": fields | ({"legs": legs} if legs else {})}
        return format.encode(format.from_dict(values)) + b"\n"

    data = b"".join(order() for _ in range(300))
    for native, pure in bulk_paths.comparisons(format, data * 2):
        assert native == pure
    rules = bulk_paths.counted(format, data, pure=False)["rules"]
    assert len(rules) == 5
    with python_reads() as once:
        bulk_paths.counted(format, data, pure=False)
    with python_reads() as twice:
        bulk_paths.counted(format, data * 2, pure=False)
    assert len(twice) == len(once) < 100


@pytest.fixture(scope="module")
def scenarios(tmp_path_factory):
    spec = write(tmp_path_factory.mktemp("scenarios"), repository(ORDER_FIELDS + SCENARIOS))
    return load_format(spec, encoding="tagvalue")


@pytest.mark.parametrize(
    ("fields", "name", "rules"),
    [
        ("40=2|44=5|", "Order_Limit", {}),
        ("40=1|38=1|44=5|", "Order", {}),
        ("40=1|", "Order_Bare", {}),
        ("40=2|", "Order_Limit", {"missing-field": MANY}),
        ("40=1|38=1|9999=x|", "Order", {"unknown-field": MANY}),
    ],
)
def test_scenarios_are_chosen_natively(scenarios, fields, name, rules):
    order = scenarios.from_dict({"message": "Order_Bare", "fields": {"OrdType": "1"}})
    line = scenarios.Encoder().feed(order)
    assert line.endswith(b"40=1\x01\n")
    data = line.replace(b"40=1\x01", fields.replace("|", "\x01").encode()) * MANY
    check(scenarios, data, rules)
    with python_reads() as calls:
        lines, _ = bulk_paths.decoded(scenarios, data, pure=False)
    assert [json.loads(line)["message"] for line in lines] == [name] * MANY
    assert len(calls) < 5


def test_a_fix_dictionary_with_a_conditional_rule(tmp_path):
    messages = """<messages><message id="1" name="Order" msgType="D"><structure>
      <fieldRef id="40" presence="required"/><fieldRef id="44">
        <rule name="LimitHasPrice" presence="required"><when>OrdType == ^Limit</when></rule>
      </fieldRef></structure></message></messages>"""
    format = load_format(write(tmp_path, repository(ORDER_FIELDS + messages)), encoding="tagvalue")
    market = format.Encoder().feed(
        format.from_dict({"message": "Order", "fields": {"OrdType": "1"}})
    )
    check(format, market * MANY, {})
    check(format, market.replace(b"40=1", b"40=2") * MANY, {"LimitHasPrice": MANY})


def test_a_rule_reads_an_integer_that_has_no_check_of_its_own(package_from):
    format = package_from("""
wirebook: 2
name: lots
encoding: {kind: binary, type: char}
framing: binaryfile
messages:
  Lots:
    type: L
    fields:
      size: u8
      legs:
        count: u8
        fields: {ratio: {type: u8, rules: [{name: small, when: size > 5, max: 1}]}}
""")
    check(format, itch(b"L\5\1\2") * MANY, {})
    check(format, itch(b"L\6\1\2") * MANY, {"small": MANY})


def test_custom_tags_prefixes_and_wrong_sums_in_a_log():
    format = load_format(EXAMPLES / "fix-venue.md")
    beats = [message("0", f"9001={n}|") for n in range(MANY)]
    data = b"".join(b"09:30 in: " + beat + b"\n" for beat in beats)
    with python_reads() as calls:
        lines, _ = bulk_paths.decoded(format, data, pure=False)
    last = json.loads(lines[-1])
    assert (last["prefix"], last["fields"]["(extra)"]) == ("09:30 in:", [[9001, "999"]])
    assert len(calls) < 5
    spoilt = data.replace(b"9001=", b"9002=")
    with python_reads() as calls:
        native = bulk_paths.counted(format, spoilt, pure=False)
    assert native == bulk_paths.counted(format, spoilt, pure=True)
    assert native["rules"]["check-sum"] == native["rules"]["unknown-field"] == MANY
    assert len(calls) < 5


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("size / 2 == 1", 2),
        ("price * 2 > 0.3", 1),
        ("size % 2 == 1 and !exists price", 1),
        ('kind < "M"', 1),
        ("ratio == 2 and size > 2", 1),
        ("legs[2].ratio == 2", 1),
        ("legs[ratio == 2].ratio - 1 == 1", 2),
        ("legs == 0", 1),
    ],
)
def test_a_search_is_answered_natively(package_from, text, count):
    format = package_from(RULES)
    orders = [
        {"kind": "L", "price": "0.16", "size": 2, "legs": [{"ratio": 2}]},
        {"kind": "M", "size": 3, "legs": [{"ratio": 1}, {"ratio": 2}]},
        {"kind": "M", "price": "0.15", "size": 4, "legs": []},
    ]
    built = (format.from_dict({"message": "Order", "fields": fields}) for fields in orders)
    data, filters = (
        b"\n".join([*map(format.encode, built), b""]),
        {"where": condition(format, text)},
    )
    with python_reads() as calls:
        native = bulk_paths.decoded(format, data * 10, pure=False, filters=filters)
    assert native == bulk_paths.decoded(format, data * 10, pure=True, filters=filters)
    assert len(native[0]) == 10 * count
    assert len(calls) < 3


def test_a_limit_of_many_digits_is_tested_natively_and_exactly(package_from):
    format = package_from(
        """
        wirebook: 2
        encoding: {kind: delimited, header: false, type: char}
        messages:
          Part: {type: P, fields: {share: {type: decimal, max: 0.11111111111111111111}}}
        """
    )
    edge = [b"P,0.1111111111111111112\n", b"P,0.1111111111111111111\n"] * 200
    data, tally = b"".join([*(b"P,0.0%d\n" % n for n in range(MANY)), *edge]), Tally("parts")
    with mock.patch("wirebook.native.bulk._checks.problems", wraps=problems) as asked:
        list(findings(Feed(format, data), tally, every=False))
    assert (tally.rules, asked.call_count) == ({"out-of-range": 200}, 2)


def test_encode_leaves_python_one_message_of_each_size():
    data = itch(*map(add_order, range(MANY)))
    lines = "\n".join(bulk_paths.decoded(itch50, data, pure=False)[0]).encode()
    feed = itch50.Encoder.feed
    with mock.patch.object(itch50.Encoder, "feed", autospec=True, side_effect=feed) as spy:
        assert bulk_paths.encoded(itch50, lines, pure=False) == (data, [])
    assert spy.call_count == 2


ATOMS = st.sampled_from(["a", "1", ".", r"\d", r"\W", r"\s", "[^a]", "[a-c1]", r"[^\d\s]", "é", ""])
REPEATS = st.sampled_from(["", "?", "*", "+?", "{2}", "{1,3}"])
PATTERNS = st.recursive(
    ATOMS,
    lambda inner: st.builds("({}{}{}){}".format, inner, st.sampled_from(["", "|"]), inner, REPEATS),
    max_leaves=5,
)


@settings(max_examples=150)
@given(PATTERNS, st.lists(st.text("ab1 -\n", max_size=5), max_size=20))
def test_an_automaton_matches_what_its_pattern_does(pattern, texts):
    rows = automaton(pattern)
    for text in texts if rows else ():
        state = 1
        for byte in text.encode():
            state = rows[129 * state + byte]
        assert rows[129 * state + 128] == bool(re.fullmatch(pattern, text))


@pytest.mark.parametrize("pattern", [r"(a)\1", "(?i)a", "a(?=b)b", r"a\b", "a*+a", ".{300}"])
def test_other_patterns_are_left_to_python(pattern):
    assert automaton(pattern) is None
