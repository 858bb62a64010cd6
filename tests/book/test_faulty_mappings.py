"""A mapping that `check` rejects gives no books, though its messages can still be read."""

import pytest

from tests.cli import wirebook

SPEC = """\
wirebook: 1
encoding: {kind: delimited, header: false}
messages:
  Bid: {fields: {time: %s, id: u64, price: decimal, size: int}}
book:
  messages:
    Bid: {event: add, time: time, order: id, side: bid, price: price, quantity: size}
"""


@pytest.fixture
def venue(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.csv").write_text("36000,1,30.87,100\n")
    return lambda time: (tmp_path / "venue.yaml").write_text(SPEC % time)


@pytest.mark.parametrize(
    "command",
    [
        "book day.csv",
        "view day.csv -o page.html",
        "table day.csv --kind bbo",
        "convert day.csv --to ore -o day.ore",
    ],
)
@pytest.mark.parametrize("format", ["venue.yaml", "package"])
def test_what_needs_books_refuses_it(venue, command, format):
    venue("decimal")
    assert wirebook("check", "venue.yaml").status == 1
    if format == "package":
        assert wirebook("generate", "venue.yaml", "-o", format).status == 0
    result = wirebook(*command.split(), "-f", format)
    assert (result.status > 0, result.out) == (True, "")
    assert "time has no unit" in result.err


def test_its_messages_are_still_read(venue):
    venue("decimal")
    assert wirebook("decode", "day.csv", "-f", "venue.yaml").json[0]["fields"]["time"] == "36000"
    assert wirebook("validate", "day.csv", "-f", "venue.yaml").status == 0


def test_an_integer_with_no_unit_is_only_a_warning(venue):
    venue("u64")
    check = wirebook("check", "venue.yaml", "--json")
    assert (check.status, [finding["rule"] for finding in check.json]) == (0, ["time-unit"])
    assert "30.87" in wirebook("book", "day.csv", "-f", "venue.yaml").out


def test_a_time_since_midnight_asks_for_its_origin(venue):
    venue("{type: u64, unit: s, since: midnight}")
    (finding,) = wirebook("check", "venue.yaml", "--json").json
    assert finding["rule"] == "time-origin"
