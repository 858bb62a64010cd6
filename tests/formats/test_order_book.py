import json
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook.emit import load_format
from wirebook.formats import order_book

STREAM = (EXAMPLES / "order-book.jsonl").read_text()
ADD = json.loads(STREAM.splitlines()[0])


def test_the_example_has_all_six_messages_validates_and_builds_its_book():
    path = EXAMPLES / "order-book.jsonl"
    assert len({type(message) for message in order_book.read(path)}) == 6
    assert wirebook("validate", path).status == 0
    (result,) = wirebook("book", path, "--json", "--queues").json
    (book,) = result["books"]
    assert book["bids"] == [
        {"price": "72.5", "quantity": "650", "orders": 2, "queue": [["B1", "450"], ["B2", "200"]]}
    ]
    assert [(level["price"], level["quantity"]) for level in book["asks"]] == [
        ("72.6", "400"),
        ("72.65", "100"),
    ]
    assert result["anomalies"] == {}


def test_prices_and_times_are_exact():
    line = json.dumps(ADD).replace("72.5", "0.1000000000000000000001")
    message = order_book.decode(line.encode())
    assert message.price == Decimal("0.1000000000000000000001")
    assert message.timestamp_ns == 1704182401_000000001
    assert message.timestamp_datetime.isoformat() == "2024-01-02T08:00:01+00:00"
    assert json.loads(order_book.encode(message), parse_float=str) == json.loads(
        line, parse_float=str
    )


@pytest.mark.parametrize(
    ("change", "rule", "field"),
    [
        ({"Size": None}, "missing-field", "Size"),
        ({"Size": 1.5}, "wrong-type", "Size"),
        ({"Size": "1.28923E+15"}, "wrong-type", "Size"),
        ({"Size": -1}, "out-of-range", "Size"),
        ({"Price": "NaN"}, "wrong-type", "Price"),
        ({"Side": "X"}, "unknown-code", "Side"),
        ({"ExecutionVenue": 9}, "unknown-code", "ExecutionVenue"),
        ({"Timestamp": "2024-02-30T08:00:00Z"}, "bad-format", "Timestamp"),
        ({"Timestamp": "2024-01-02 08:00"}, "bad-format", "Timestamp"),
        ({"Colour": "red"}, "unknown-field", "Colour"),
        ({"size": 1}, "repeated-field", "Size"),
        ({"MessageType": "Z"}, "unknown-message", None),
    ],
)
def test_each_kind_of_violation_is_named(change, rule, field):
    first = json.dumps(ADD) + "\n"
    data = first + json.dumps(ADD | change) + "\n" + first
    result = wirebook("validate", "-", "-f", "order-book", "--json", stdin=data.encode())
    found = [(f["rule"], f["field"], f["index"], f["offset"], f["line"]) for f in result.json]
    assert (found, result.status) == ([(rule, field, 1, len(first), 2)], 1)


@pytest.mark.parametrize(
    "data",
    [
        STREAM.encode("utf-8-sig"),
        STREAM.encode("utf-16"),
        STREAM.encode("utf-16-be"),
        STREAM.replace("\n", "\r\n\r\n").encode(),
        STREAM.replace("\n", "\r").encode(),
        STREAM.rstrip().encode(),
        STREAM.replace('"Size": 500', '"SIZE": 500.0').encode(),
    ],
    ids=["bom", "utf-16", "utf-16 without a mark", "crlf", "cr", "no last newline", "loose"],
)
def test_files_as_people_save_them(data):
    decoder = order_book.Decoder()
    messages = [m for byte in data for m in decoder.feed(bytes([byte]))] + decoder.close()
    assert messages == list(order_book.read(data)) == list(order_book.read(STREAM.encode()))
    assert len(messages) == 11


def test_unknown_keys_survive_decode_and_encode():
    line = json.dumps(ADD | {"Fee": 0.25, "Tags": ["a"]})
    decoded = wirebook("decode", "-", "-f", "order-book", stdin=line.encode())
    assert wirebook("encode", "-", "-f", "order-book", stdin=decoded.raw).json == [json.loads(line)]


def test_skipping_reports_how_many_and_where():
    data = STREAM.replace('"Size": 200', '"Size": "lots"').encode()
    stopped = wirebook("decode", "-", "-f", "order-book", stdin=data)
    assert (stopped.status, len(stopped.json)) == (1, 1)
    assert "line 2: AddOrder: Size: expected an integer, got 'lots'" in stopped.err
    skipped = wirebook("decode", "-", "-f", "order-book", "--on-error", "skip", stdin=data)
    assert (skipped.status, len(skipped.json)) == (0, 10)
    assert "line 2" in skipped.err
    assert "skipped 1 bad record" in skipped.err


def test_messagepack_comes_from_the_same_model(tmp_path, either_path):
    packed = load_format("order-book", encoding="msgpack")
    originals = [order_book.to_dict(message) for message in order_book.read(STREAM.encode())]
    packed.write(tmp_path / "out", map(packed.from_dict, originals))
    assert list(map(packed.to_dict, packed.read(tmp_path / "out"))) == originals
