"""Bookmap's orders text."""

import io
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook.book import replay
from wirebook.formats import bookmap

EXAMPLE = (EXAMPLES / "bookmap-orders.txt").read_bytes()
AT = "20180817,132604,0.325328"


def written(messages):
    file = io.BytesIO()
    bookmap.write(file, messages)
    return file.getvalue()


def events(data):
    return [message for message in bookmap.read(data) if hasattr(message, "order_id")]


def test_the_document_s_example(shared):
    lines = wirebook("orders", shared / "data/bookmap/example.txt").out.splitlines()
    assert "3 orders: 1 cancelled, 2 filled" in lines
    assert lines[-1].split() == ["ESU8.CME@RITHMIC", "0", "-", "2", "2", "-1"]


def test_the_recording_ends_with_five_open_orders(shared, either_path):
    books = replay(bookmap, shared / "data/bookmap/recorded_2016.txt")
    sides = [side for book in books.values() for side in (book.bids, book.asks)]
    orders = [order for side in sides for n in range(len(side)) for order in side.queue(n)]
    ids = ["168465722", "168465761", "168465784", "168465785", "168465786"]
    assert sorted((order.id, order.quantity) for order in orders) == [(id, 2) for id in ids]


@pytest.mark.parametrize("name", ["example.txt", "recorded_2016.txt"])
def test_writing_what_was_read_gives_the_same_lines(shared, either_path, name, tmp_path):
    path = shared / "data/bookmap" / name
    assert written(bookmap.read(path)) == path.read_bytes()
    decoded = wirebook("decode", path).raw
    wirebook("encode", "-", "-f", "bookmap", "-o", tmp_path / "out.txt", stdin=decoded)
    assert (tmp_path / "out.txt").read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    "line",
    [
        f"S,{AT},a,X,1,2837.0,2",
        f"S,{AT},a,X,0,NaN,2836.5,0,2",
        f"S,{AT},a,X,1,5.0E-4,NaN,0,2",
        f"U,{AT},a,33.300000000000004,0",
        f"U,{AT},a,1.25E7,0.0005,1,2",
        "# a comment, with a comma",
    ],
)
def test_a_line_keeps_its_form(line):
    assert bookmap.encode(bookmap.decode(line)) == line.encode()


SPELLED = f"""\
!BOOKMAP_FORMAT_V1
S,{AT},a,X,1,,2
S,{AT},b,X,true,nan,2840.0,false,2
S,{AT},c,X,0,0.00012,NaN,0,2
S,{AT},d,X,1,12345678.5,,,2
S,{AT},e,X,1,1.5e1,2
S,{AT},f,X,FALSE,15,2
U,20180817,132604,1.0E-9,a,2837,2
U,20180817,132604,0.000120000,a,2837.50,2
U,20180817,132604,.5,a,+02837.5,2
#.......
""".encode()


def test_every_spelling_is_written_back(either_path):
    assert written(bookmap.read(SPELLED)) == SPELLED


def test_a_changed_value_loses_its_spelling():
    message = bookmap.decode(f"S,{AT},b,X,true,nan,1.5e1,,2")
    assert message == bookmap.decode(f"S,{AT},b,X,1,,15,,2")
    message.limit_price, message.is_bid = Decimal("7.5"), False
    assert bookmap.encode(message) == f"S,{AT},b,X,0,7.5,1.5e1,,2".encode()


def test_a_small_subsecond_is_printed_as_java_does():
    line = b"C,20180817,132604,5.0E-4,a"
    assert bookmap.encode(bookmap.from_dict(bookmap.to_dict(bookmap.decode(line)))) == line


def test_a_semicolon_may_end_every_line(either_path):
    lines = [line for line in EXAMPLE.splitlines() if not line.startswith(b"#")]
    assert list(bookmap.read(b";\n".join(lines))) == list(bookmap.read(b"\n".join(lines)))


def test_a_header_is_written_unless_the_messages_have_one(either_path):
    assert written(bookmap.read(EXAMPLE)) == EXAMPLE
    assert written(list(bookmap.read(EXAMPLE))[2:]) == EXAMPLE


def test_times_are_exact(either_path):
    data = f"S,{AT},a,X,1,1.0,2\nC,20180817,132605,0.27844382600000003,a\n#.......\n".encode()
    assert replay(bookmap, data, limit=1).time == 1534512364_325_328_000
    assert replay(bookmap, data).time == 1534512365_278_443_826


def test_which_orders_are_on_a_level(either_path):
    lines = [
        f"S,{AT},market,X,1,nan,1",
        f"S,{AT},stop,X,1,10.0,9.0,false,2",
        f"S,{AT},triggered,X,1,10.0,9.0,0,4",
        f"U,{AT},triggered,33.300000000000004,9.0,1,4",
        f"S,{AT},limit,X,1,33.3,,,8",
        f"S,{AT},moved,X,1,12.0,16",
        f"U,{AT},moved,0.0,16;",
    ]
    books = replay(bookmap, "\n".join(lines).encode())
    assert [(level.price, level.quantity) for level in books["X"].bids] == [(Decimal("33.3"), 12)]
    assert books.anomalies == {}


def test_a_file_from_a_spreadsheet(either_path):
    rows = [line.split(",") for line in EXAMPLE.decode().replace(",143", ",093").splitlines()]
    clean = "".join(",".join(row) + "\n" for row in rows)
    padded = "".join(";".join(row + [""] * (11 - len(row))) + "\r\n" for row in rows)
    saved = "My orders;;;;;;;;;;\r\n" + padded.replace(";093", ";93").replace("0.25;", "0,25;")
    assert events(saved.encode("utf-16")) == events(clean.encode())
    assert events(EXAMPLE.replace(b"0102,143001", b"0102.0,143001.0")) == events(EXAMPLE)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"S,{AT},a,X,1,2837,5,2", "expected 9 or 11 cells, got 10"),
        (f"S,{AT},1.10567E+09,X,1,1.0,2", "column 5.*lost digits"),
        (f"S,{AT},a,X,2,1.0,2", "column 7.*true or false"),
        (f"S,{AT},a,X,1,1.0,2.0,1,", "size.*required"),
        ("C,20180817,930,0.5,a", "column 3.*six digits"),
        ("C,8/17/18,093000,0.5,a", "column 2.*a date"),
        (f"E,{AT},a,NaN,2", "column 6.*a number"),
        (f"C;{AT.replace(',', ';')};a", "message type"),
        ("!BOOKMAP_FORMAT_V2", "version 2 is not supported"),
    ],
)
def test_faulty_lines(either_path, line, words):
    with pytest.raises(bookmap.DecodeError, match=f"line 15: .*{words}"):
        list(bookmap.read(EXAMPLE + line.encode() + b"\n" + EXAMPLE))


def test_an_unknown_event_survives():
    data = EXAMPLE + f"R,{AT},7004\n".encode()
    messages = list(bookmap.read(data))
    assert [each.rule for each in bookmap.validate(messages[-1])] == ["unknown-message"]
    assert written(messages) == data


def test_validate_reports_field_and_life_cycle_faults():
    data = EXAMPLE + f"C,{AT},never-sent\nC,20181317,132604,1.5,7004\n".encode()
    found = wirebook("validate", "-", "-f", "bookmap", "--json", stdin=data).json
    assert "never-sent" in found[0]["text"]
    assert {"date", "subsecond"} <= {each["field"] for each in found[1:]}
