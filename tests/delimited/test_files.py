"""Files as people have them: the same messages, or an error that says where and why."""

import csv
import gzip
import io
import os
import re
from decimal import Decimal
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cli import wirebook
from tests.delimited.quanthouse import delta, overlap, table
from tests.paths import EXAMPLES
from wirebook.emit import load_format
from wirebook.formats import bookmap, quanthouse_l1, quanthouse_referential
from wirebook.formats import quanthouse_mbl as mbl

CLEAN = (EXAMPLES / "2024-01-02_1000_MBL.csv").read_bytes()
ROWS = list(csv.reader(io.StringIO(CLEAN.decode())))
SAMPLES = {
    mbl: CLEAN,
    quanthouse_l1: (EXAMPLES / "2024-01-02_1000_L1-Full.csv").read_bytes(),
    quanthouse_referential: (EXAMPLES / "2024-01-02_1000_Referential.csv").read_bytes(),
    bookmap: (EXAMPLES / "bookmap-orders.txt").read_bytes(),
}


def saved(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode()


def cellwise(change):
    return [[change(cell) for cell in row] for row in ROWS]


VARIANTS = {
    "gzip": gzip.compress(CLEAN),
    "mark": CLEAN.decode().encode("utf-8-sig"),
    "utf-16": CLEAN.decode().encode("utf-16"),
    "crlf": saved(ROWS),
    "no last newline": CLEAN.rstrip(),
    "blank lines": b"\n" + CLEAN.replace(b"\n", b"\n\n  \n,,,\n"),
    "title": b"Depth for 2024, desk 7\nsep=,\n" + CLEAN,
    "title with numbers": b"Report,2020,12,1\nDonn\xe9es\n" + CLEAN,
    "reordered": saved([row[::-1] for row in ROWS]),
    "empty extra column": saved([[*row, "" if n else "Notes"] for n, row in enumerate(ROWS)]),
    "lower case": saved([[title.lower() for title in ROWS[0]], *ROWS[1:]]),
    "spaces": saved(cellwise(lambda cell: f" {cell} ")),
    "spaces outside quotes": CLEAN.replace(b',"', b', "').replace(b'",', b'" ,'),
    "all quoted": saved(ROWS, quoting=csv.QUOTE_ALL),
    "floats": saved(cellwise(lambda cell: re.sub(r"^(-?\d+)$", r"\1.0", cell))),
    "semicolons": saved(ROWS, delimiter=";"),
    "tabs": saved(ROWS, delimiter="\t"),
    "decimal commas": saved(cellwise(lambda c: re.sub(r"^(\d+)\.", r"\1,", c)), delimiter=";"),
    "joined": saved(ROWS[:4]) + "\ufeff".encode() + saved([r[::-1] for r in ROWS[:1] + ROWS[4:]]),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_the_same_messages(either_path, name):
    assert list(mbl.read(VARIANTS[name])) == list(mbl.read(CLEAN))


@pytest.mark.parametrize(("ending", "warns"), [("", True), ("\n", False), ("\r\n", False)])
def test_a_last_number_that_may_be_cut_is_warned_of(either_path, ending, warns):
    venue, notices = load_format(EXAMPLES / "venue-csv.yaml"), []
    row = "add,2024-01-02T09:30:00Z,X,1,B,5,10.2"
    data = f"action,time,symbol,id,side,size,price\n{row}5\n{row}{ending}"
    assert len(list(venue.read(data.encode(), on_notice=notices.append))) == 2
    assert [(each.rule, each.place) for each in notices] == [("open-last-row", 3)] * warns


def test_the_example_s_values(either_path):
    message = list(mbl.read(CLEAN))[1]
    assert (message.code, message.server_timestamp_ns) == (1001, 1704205800000123000)
    assert message.bid_limits[1] == mbl.Limit(price=Decimal("150.05"), quantity=300, nb_orders=1)


def test_an_unknown_column_survives_and_is_flagged(either_path):
    notices, file = [], io.BytesIO()
    data = saved([[*row, 'say "hi",\nthen go' if n else "Notes"] for n, row in enumerate(ROWS)])
    messages = list(mbl.read(data, on_notice=notices.append))
    assert [notice.rule for notice in notices] == ["unknown-column"]
    assert [(each.rule, each.field) for each in mbl.validate(messages[0])] == [
        ("unknown-field", "Notes")
    ]
    mbl.write(file, messages)
    rows = list(csv.DictReader(io.StringIO(file.getvalue().decode())))
    assert [row["Notes"] for row in rows] == ['say "hi",\nthen go'] * 7
    assert rows[1]["OverlapRefresh_AskLimits"] == "[150.2,320,2][150.35,500,1][150.5,75,1]"


def changed(column, cell, **dialect):
    good = delta(3, 0, "1", 1, 1)
    return table([good, good | {"DeltaRefresh_" + column: cell}, good], **dialect)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (changed("ServerTimestamp", "1.28923E+15"), "line 3.*column 3, Delta.*lost digits"),
        (changed("CumulatedUnits", "1,916"), "line 3.*could be 1.916 or 1916"),
        (changed("CumulatedUnits", "1.000", delimiter=";"), "line 3.*could be 1.000 or 1000"),
        (changed("Price", "1,234.5"), "line 3.*thousands"),
        (changed("Price", "1_0"), "line 3.*expected a number"),
        (changed("Price", "NaN"), "line 3.*expected a number"),
        (changed("Price", "٣"), "line 3.*expected a number"),
        (changed("Level", "1.5"), "line 3.*expected an integer"),
        (changed("Level", ""), "line 3.*Level.*required"),
        (changed("DeltaAction", "Insert"), "line 3.*code's name"),
        (changed("Price", "1.5").replace(b"1.5", b"1,5"), "line 3.*expected 35 cells.*got 36"),
        (changed("Price", "1.5").replace(b"1.5", b'"1"5'), "line 3.*closing quote"),
        (changed("Price", "1.5").replace(b"1.5", b'"1.5'), "line 3.*never closed"),
        (changed("Price", "1.5").replace(b"1.5", b"\xe9"), "line 3.*UTF-8"),
        (table([overlap([["1", 2, 3, 4]], [])]), "line 2.*BidLimits.*entry 1.*expected 3 values"),
        (table([overlap([["1"]], [])]), "line 2.*Quantity: a value is required"),
        (table([overlap([["1", 2]], [])]).replace(b"]", b""), r"line 2.*entries in \[\]"),
        (saved([ROWS[0][:4], [1, 0, "", ""]]), "line 1.*the header has no column"),
        (saved([ROWS[3], *ROWS]), "line 1.*expected a header"),
        (CLEAN.replace(b"MaxVisibleDepth_", b"\xff"), "line 1.*UTF-8"),
        (CLEAN[:-20], "line 8.*cells"),
        (CLEAN.replace(b"_BidLimits", b"_Bids"), "line 3.*no column OverlapRefresh_BidLimits"),
        (CLEAN.replace(b"LayerId", b"LayrId"), "line 1.*is 'LayrId' meant for LayerId"),
        (CLEAN.replace(b"LayerId,", b"LayerId,code,"), "line 1.*columns 1 and 3"),
        (CLEAN.partition(b"\n")[2], "line 1.*expected a header"),
        (b"Just a title\n", "line 1.*expected a header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
def test_refusals(either_path, data, words):
    with pytest.raises(mbl.DecodeError, match=words):
        list(mbl.read(data))


def test_a_point_after_decimal_commas_is_not_guessed_at(either_path):
    rows = [delta(3, 0, price, 1, 1) for price in ("53,32", "53,285", "1.250", "1")]
    reader = mbl.read(table(rows, delimiter=";"))
    assert [str(next(reader).price) for _ in range(2)] == ["53.32", "53.285"]
    with pytest.raises(mbl.DecodeError, match="line 4.*could be"):
        next(reader)


def test_skipping_reports_how_many_and_where():
    lines = CLEAN.splitlines(keepends=True)
    lines[4] = lines[4].replace(b"270", b"x")
    lines[1] = b'"' + lines[1]
    arguments = ("decode", "-", "-f", "quanthouse-mbl")
    assert wirebook(*arguments, stdin=b"".join(lines)).status == 1
    result = wirebook(*arguments, "--on-error", "skip", stdin=b"".join(lines))
    assert len(result.json) == 5
    assert all(words in result.err for words in ("line 2", "line 5", "skipped 2"))


def outcome(format, chunks, pure):
    errors, messages = [], []
    with mock.patch.dict(os.environ, WIREBOOK_PURE=pure):
        decoder = format.Decoder(on_error=errors.append)
    try:
        for chunk in chunks:
            messages += decoder.feed(chunk)
        messages += decoder.close()
    except format.DecodeError as error:
        errors.append(error)
    return repr(messages), list(map(str, errors))


PIECES = [
    b"", b",", b'"', b"\n", b"\r", b" ", b";", b"[", b"]", b"0", b"9" * 19, b".", b"-", b"+",
    b"E+11", b"e-2", b".000", b"#", b"!", b"x", b"EMPTY", b"NaN", b"true", b"\xc3\xa9", b"\xff",
    b"\0", b"\xc2\xa0",
]  # fmt: skip


@settings(max_examples=300)
@given(st.sampled_from(list(SAMPLES)), st.randoms(use_true_random=True))
def test_both_paths_agree_on_damaged_files_wherever_they_are_split(format, random):
    data = SAMPLES[format]
    for _ in range(random.randrange(8)):
        at = random.randrange(data.index(b"\n") + 1, len(data) + 1)
        data = data[:at] + random.choice(PIECES) + data[at + random.randrange(3) :]
    cut = random.randrange(len(data))
    assert outcome(format, [data], "0") == outcome(format, [data[:cut], data[cut:]], "1")


@pytest.mark.parametrize("format", SAMPLES)
def test_ordinary_rows_do_not_reach_python(format):
    header, _, rows = SAMPLES[format].partition(b"\n")
    unusual = re.compile(rb"^[!#]|NaN|E-")  # remarks, and spellings that must be remembered
    rows = b"".join(row for row in rows.splitlines(keepends=True) if not unusual.search(row))
    parser, sink = format.__wirebook__.parser(), format.__wirebook__.collector()
    parser.push(header + b"\n" + rows * 50)
    with mock.patch.object(parser, "step", wraps=parser.step) as step:
        parser.drain(sink)
    assert step.call_count <= 4 < len(sink.take()) / 20
