"""Scenarios share a type, so a reader must not take one for another with other fields."""

import pytest

from tests.cli import wirebook
from tests.documents.writing import ORDER_FIELDS, message, repository, write
from wirebook.check import check
from wirebook.emit import load_format
from wirebook.sample import sample

MESSAGES = """<messages>
<message id="1" name="Order" msgType="D"><structure>
  <fieldRef id="40" presence="required"/><fieldRef id="38" presence="required"/>
  <fieldRef id="44" presence="conditional"/>
</structure></message>
<message id="1" name="Order" msgType="D" scenario="Limit"><structure>
  <fieldRef id="40" presence="required"/><fieldRef id="44" presence="required"/>
</structure><when>OrdType == ^Limit</when></message>
<message id="1" name="Order" msgType="D" scenario="Bare"><structure>
  <fieldRef id="40" presence="required"/>
</structure></message>
</messages>"""
BINARY = """wirebook: 1
extends: spec.xml
encoding: {kind: binary, type: char}
types: {char: char, Price: {type: u32, scale: 2}, Qty: u32}
"""


@pytest.fixture
def spec(tmp_path):
    return write(tmp_path, repository(ORDER_FIELDS + MESSAGES))


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ('"OrdType": "2", "Price": 5', "Order_Limit"),
        ('"OrdType": "1", "Price": 5, "OrderQty": 1', "Order"),
        ('"OrdType": "2", "OrderQty": 1', "Order"),
        ('"OrdType": "1"', "Order_Bare"),
    ],
)
def test_json_lines_chooses_the_scenario(spec, fields, name):
    venue = load_format(spec)
    message = venue.decode('{"MsgType": "D", ' + fields + "}")
    assert (venue.to_dict(message)["message"], venue.validate(message)) == (name, [])


@pytest.mark.parametrize("kind", ["msgpack", "binary"])
def test_a_price_is_not_written_where_a_reader_expects_a_quantity(spec, kind):
    path = write(spec.parent, BINARY, "venue.yaml") if kind == "binary" else spec
    venue = load_format(path, encoding=kind)
    with pytest.raises(venue.EncodeError, match="a reader would take it for Order,"):
        venue.encode(venue.OrderLimit(ord_type="2", price=5))
    rules = [f.rule for f in check(path, encoding=kind) if f.severity != "notice"]
    assert rules == ["scenario-layout"] * 2


@pytest.mark.parametrize("kind", ["jsonl", "msgpack"])
def test_a_sample_validates(spec, kind):
    format = "-f", spec, "--encoding", kind
    sample = wirebook("sample", *format, "-n", 60)
    assert "60 messages, valid" in wirebook("validate", "-", *format, stdin=sample.raw).out


def test_a_sample_says_which_scenario_it_could_not_reach(tmp_path):
    rare = MESSAGES.replace("OrdType == ^Limit", "Price == 123456")
    spec = write(
        tmp_path,
        repository(ORDER_FIELDS + rare.replace('<fieldRef id="44" presence="conditional"/>', "")),
    )
    sample = wirebook("sample", "-f", spec, "-n", 9)
    assert (sample.status, sample.err) == (0, "warning: the sample leaves out Order_Limit\n")
    assert wirebook("sample", "-f", spec, "--invalid").status == 0


def test_a_book_mapping_holds_in_every_scenario(spec):
    step = "{event: set_level, side: bid, price: Price, quantity: 7}"
    text = f"wirebook: 1\nextends: spec.xml\nbook: {{messages: {{Order: {step}}}}}\n"
    lines = b'{"MsgType": "D", "OrdType": "2", "Price": 5}\n'
    lines += b'{"MsgType": "D", "OrdType": "1", "Price": 4, "OrderQty": 1}\n'
    format = write(spec.parent, text, "venue.yaml")
    (result,) = wirebook("book", "-", "-f", format, "--json", stdin=lines).json
    assert [level["price"] for level in result["books"][0]["bids"]] == ["5", "4"]


def test_a_forbidden_member_is_blank_in_binary(tmp_path):
    write(tmp_path, repository(ORDER_FIELDS + message('<fieldRef id="44" presence="forbidden"/>')))
    venue = load_format(write(tmp_path, BINARY, "venue.yaml"))
    assert [order.price for order in sample(venue, 2)] == [0, 0]
    assert [v.rule for v in venue.validate(venue.Order(price=1))] == ["forbidden-field"]
