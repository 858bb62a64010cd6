"""OUCH 5.0, BOE, OPRA and CQS, held against real packets."""

from decimal import Decimal

import pytest

from tests.paths import ROOT
from tests.venues.samples import check_samples
from wirebook.book import replay
from wirebook.emit import load_format
from wirebook.formats import ouch5


@pytest.fixture(scope="module")
def opra():
    return load_format(ROOT / "examples/venues/opra.yaml")


def named(folder, *endings):
    """The expected fields whose names end in one of these ways."""
    words = (folder / "expected.jsonl").read_text().split('"')
    return {word for word in words if word.endswith(endings)}


def test_ouch(shared, either_path):
    folder = shared / "data/venues/nasdaq-ouch5"
    framed = named(folder, "_length", "packet_type", "message_type", "optional_field")
    assert check_samples(ouch5, folder, framed=framed) == 6


def test_boe(shared, either_path):
    folder = shared / "data/venues/cboe-boe"
    framed = named(folder, *(f"bitfield_{number}" for number in range(1, 9)))
    framed |= {"start_of_message", "message_length", "message_type", "matching_unit"}
    format = load_format(ROOT / "examples/venues/cboe-boe.yaml")
    assert check_samples(format, folder, framed={*framed, "sequence_number"}) == 7


def with_true_prices(file, name, fields):
    """Wireshark gives the integers. Every sampled code is B, for two decimals."""
    assert {value for key, value in fields.items() if "denominator" in key} <= {"B"}
    return {
        key: [with_true_prices(file, name, entry) for entry in value]
        if isinstance(value, list)
        else Decimal(value) / 100
        if key.endswith("_price")
        else value
        for key, value in fields.items()
    }


def test_opra(shared, opra, either_path):
    folder = shared / "data/venues/opra"
    framed = {"message_category", "message_data_length"}
    assert check_samples(opra, folder, framed=framed, corrected=with_true_prices) == 4


def test_cqs(shared, either_path):
    folder = shared / "data/venues/cqs"
    framed = named(folder, "message_length", "message_category", "message_type")
    format = load_format(ROOT / "examples/venues/cqs.yaml")
    assert check_samples(format, folder, framed=framed) == 9


def test_opra_books_have_true_prices(shared, opra, either_path):
    books = replay(opra, shared / "data/venues/opra/LongEquityAndIndexQuoteMessage.pcap")
    (book,) = books.to_dict()["books"]
    assert (book["strike"], book["participant"]) == ("165.25", "D")
    tops = [(row["price"], row["quantity"]) for row in book["bids"] + book["asks"]]
    assert tops == [("0.61", "239"), ("0.63", "495")]
