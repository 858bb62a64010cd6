"""Groups with a cell for each value, and numbers and times that are written for people."""

import io
import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.native import both_paths
from wirebook.spec import inspect

NAMED = """
    wirebook: 2
    encoding: delimited
    types:
      Price: {type: i64, scale: 4, pretty: true, absent: -1}
    messages:
      Depth:
        fields:
          row: {type: int, optional: true, column: [row, ""]}
          at: {type: u64, unit: us, since: epoch, pretty: true}
          levels:
            spread: true
            fields:
              price: {type: Price, column: "px_{01}"}
              size: {type: u32, column: "sizes[{0}]"}
          note: {type: text, optional: true}
"""
PLACED = """
    wirebook: 2
    encoding: {kind: delimited, header: false}
    components:
      Levels:
        levels: {spread: true, entry: Level, fields: {price: int, size: {type: u8, optional: true}}}
    messages:
      Timed: {fields: {at: int, book: Levels}}
      Bare: {fields: {book: Levels}}
"""
HEADER = "at,px_01,sizes[0],px_02,sizes[1]\n"
PAD = "\n" * 8  # the native scanner leaves the last bytes to Python


def read(format, text):
    """Each message's values. The two paths must agree on them, and on any fault."""
    data = (text + PAD).encode()
    native = both_paths.objects(format, [data], pure=False, skip=True)
    assert native == both_paths.objects(format, [data], pure=True, skip=True)
    return [
        (getattr(each, "at", None), [(level.price, level.size) for level in each.levels])
        for each in format.read(io.BytesIO(data))
    ]


def test_a_header_gives_the_number_of_entries_and_empty_ones_at_the_end_are_left_out(package_from):
    text = "Sizes[1],at,px_01,note,px_02,sizes[0]\n4,9,10,a,30,2\n,8,10,,,2\n,7,,,,\n4,6,-1,,,2\n"
    assert read(package_from(NAMED), text) == [
        (9, [(10, 2), (30, 4)]),
        (8, [(10, 2)]),
        (7, []),
        (6, [(None, 2), (None, 4)]),
    ]


def test_without_a_header_the_entries_take_the_rest_of_the_row(package_from):
    assert read(package_from(PLACED), "9,1,2\n1,2,3,4\n8\n7,1,2,3,\n7,1,2,3,4\n6,1,2,,\n") == [
        (9, [(1, 2)]),
        (None, [(1, 2), (3, 4)]),
        (8, []),
        (7, [(1, 2), (3, None)]),
        (7, [(1, 2), (3, 4)]),
        (6, [(1, 2)]),
    ]


def test_prices_and_times_may_be_raw_or_pretty(package_from):
    rows = [
        "2024-01-02T03:04:05.000006Z,5.51,1,-0.0001,2",
        "2024-01-02 03:04:05.000006+00:00,0,1,7.0,2",
        "2024-01-02T04:04:05.000006+01:00,1e-4,1,-1,2",
    ]
    at = 1_704_164_645_000_006
    assert read(package_from(NAMED), HEADER + "\n".join(rows)) == [
        (at, [(55_100, 1), (-1, 2)]),
        (at, [(0, 1), (70_000, 2)]),
        (at, [(1, 1), (None, 2)]),
    ]
    assert read(package_from(NAMED), f"{HEADER}{at},55100,1,,\n") == [(at, [(55_100, 1)])]


def test_an_unnamed_first_column_can_be_a_field(package_from):
    (message,) = package_from(NAMED).read(io.BytesIO(f",{HEADER[:-1]},\n3,9,1,1,,,\n".encode()))
    assert (message.row, message.extra) == (3, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "1,5.5,1,,\n2,21,1,,", "line 3.*'21' has no decimal point, unlike earlier"),
        (HEADER + "1,21,1,,\n2,5.5,1,,", "line 3.*'5.5' has a decimal point, unlike earlier"),
        (HEADER + "1,5.5,1,,\n1,5.00001,1,,", "at most 4 decimals"),
        (HEADER + "1,5.5,1,,\n1,999999999999999.5,1,,", "px_01"),
        (HEADER + "2024-01-02T03:04:05.000000001Z,5,1,,", "no finer digits"),
        (HEADER + "2024-01-02T03:04:05.000001,5,1,,", "a time with a zone"),
        (HEADER + "1,,,5,1", r"sizes\[0\]: a value is required"),
        ("at,px_01,sizes[0],px_02,size[1]\n", r"no column sizes\[1\]; is 'size\[1\]' meant"),
        ("at,px_01,sizes[0],PX_01\n", "columns 2 and 4 are both"),
        ("at,note\n", "the header has no column px_01"),
    ],
)
def test_what_is_unclear_is_refused(package_from, text, cause):
    format = package_from(NAMED)
    with pytest.raises(format.DecodeError, match=cause):
        read(format, text)


@given(st.lists(st.lists(st.tuples(st.integers(0, 10**9), st.integers(0, 99)), max_size=4)))
def test_entries_are_written_and_read_back(package_from, books):
    for text, name in ((NAMED, "Depth"), (PLACED, "Timed")):
        format, file = package_from(text), io.BytesIO()
        levels = ([{"price": p, "size": s} for p, s in book] for book in books)
        drafts = [{"message": name, "fields": {"at": 1, "levels": each}} for each in levels]
        format.write(file, map(format.from_dict, drafts))
        assert read(format, file.getvalue().decode()) == [(1, book) for book in books]


@given(st.lists(st.text("0123456789.-e", max_size=6), min_size=4, max_size=4), st.booleans())
def test_both_paths_agree_on_any_number(package_from, cells, is_pretty):
    data = f"{HEADER}1,{'1.5' if is_pretty else 15},1,,\n2,{','.join(cells)}{PAD}".encode()
    format = package_from(NAMED)
    native, pure = (both_paths.objects(format, [data], pure=pure) for pure in (False, True))
    assert native == pure


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (NAMED, "px_{01}", "px", "needs the first entry's number"),
        (NAMED, "spread: true", "spread: true\n            between: '|'", "takes none of"),
        (NAMED, "since: epoch, ", "", "pretty: it is for"),
        (PLACED, "at: int, book: Levels", "book: Levels, at: int", "a spread group comes last"),
        (PLACED, "at: int,", "at: int, to: int,", "Timed and Bare have 2 cells"),
        (PLACED, "header: false", "header: false, side_by_side: [a, a]", "two different words"),
    ],
)
def test_misuse_is_an_error_with_a_line(tmp_path, text, old, new, cause):
    (path := tmp_path / "spec.yaml").write_text(textwrap.dedent(text.replace(old, new)))
    finding = next(each for each in inspect(path)[1] if cause in each.text)
    assert finding.severity == "error"
    assert finding.location.line
