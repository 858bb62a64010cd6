"""Files that hold the cells of the same rows."""

import gzip
import zipfile

import pytest

from wirebook.feed import Feed, FeedError, Input

SPEC = """
    wirebook: 2
    encoding: {kind: delimited, header: false, side_by_side: [left, right]}
    messages:
      Row: {fields: {cells: {spread: true, fields: {value: text}}}}
"""
FILES = {
    "a_left.csv": b"1,2\n3,4\n",
    "a_right.csv": b"5,6\n7,8\n",
    "b_left.csv": b"11,12\n",
    "b_right.csv": b"13,14\n",
    "leftover.csv": b"21,22\n",
}
A, B = ["1 2 5 6", "3 4 7 8"], ["11 12 13 14"]


@pytest.fixture
def rows(package_from):
    def read(source, found=None):
        found = [] if found is None else found
        for message in Feed(package_from(SPEC), source, on_notice=print).messages():
            found.append(" ".join(cell.value for cell in message.cells))
        return found

    return read


def named(**files):
    return Input(list(files.values()), name=[f"a_{name}.csv" for name in files])


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("a_left a_right", A),
        ("a_right a_left", A),
        ("a_left b_left a_right b_right", A + B),
        ("b_right a_left a_right b_left", B + A),
        ("a_left leftover a_right", [*A, "21 22"]),
        ("a_left b_right", ["1 2", "3 4", "13 14"]),
        ("a_left a_right a_left a_right", A + A),
    ],
)
def test_files_are_joined_by_their_names_in_any_order(rows, names, expected):
    names = [f"{name}.csv" for name in names.split()]
    source = Input([FILES[name] for name in names], name=names)
    source.peek(12)
    assert rows(source) == expected


def test_an_archive_and_compressed_files_are_joined(rows, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name in ("b_right.csv", "a_left.csv", "a_right.csv"):
            archive.writestr(name, FILES[name])
    assert rows(tmp_path / "all.zip") == [*A, "13 14"]
    (left := tmp_path / "a_left.csv.gz").write_bytes(gzip.compress(FILES["a_left.csv"]))
    (right := tmp_path / "a_RIGHT.csv").write_bytes(FILES["a_right.csv"])
    assert rows([right, left]) == A


@pytest.mark.parametrize(
    "right",
    [b"5;6\r\n\r\n7;8", "5\t6\n7\t8\n".encode("utf-16"), b'\xef\xbb\xbf"5";6\r7;"8"\r;\r'],
)
def test_each_file_may_be_saved_in_its_own_way(rows, right):
    assert rows(named(left=FILES["a_left.csv"], right=right)) == A


def test_long_files_stay_in_step(rows):
    left, right = (
        b"".join(b"%d,%s\n" % (n, pad) for n in range(9000)) for pad in (b"x", b"y" * 70)
    )
    assert rows(named(right=right, left=left)) == [f"{n} x {n} {'y' * 70}" for n in range(9000)]


def test_a_file_with_fewer_rows_is_refused_after_those_that_both_have(rows):
    found = []
    with pytest.raises(FeedError, match="a_right.csv: it ends after 1 row, and a_left.csv has"):
        rows(named(left=FILES["a_left.csv"], right=b"5,6\n"), found)
    assert found == A[:1]
