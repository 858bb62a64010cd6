"""The keys for assumed cells, empty rows, unique ids and the spelling of numbers."""

import pytest

from tests.cli import wirebook
from wirebook.spec import inspect

ROWS = "wirebook: 2\nencoding: %s\nmessages: {M: {fields: {a: int, b: int, c: %s}}}\n"


def errors(tmp_path, text):
    (tmp_path / "spec.yaml").write_text(text)
    return [each.text for each in inspect(tmp_path / "spec.yaml")[1] if each.severity == "error"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (ROWS % ("delimited", "{type: int, without_column: 3}"), "optional field"),
        (ROWS % ("delimited", "{type: int, optional: true, without_column: x}"), "'x'"),
        ("wirebook: 2\nextends: quanthouse-mbl\nbook: {empty_rows: Unquotd}", "'Unquoted'"),
        ("wirebook: 2\nextends: itch50\nbook: {unique_order_ids: true}", "needs own_orders"),
    ],
)
def test_a_key_that_cannot_work_is_an_error(tmp_path, text, complaint):
    [error] = errors(tmp_path, text)
    assert complaint in error


@pytest.mark.parametrize(("type", "cell"), [("int", 3), ("text", "XLON")])
def test_a_cell_is_assumed_only_without_its_column(package_from, either_path, type, cell):
    format = package_from(
        ROWS % ("delimited", f"{{type: {type}, optional: true, without_column: {cell}}}")
    )
    assert [message.c for message in format.read(b"a,b\n" + b"1,2\n" * 9)] == [cell] * 9
    assert [message.c for message in format.read(b"a,b,c\n" + b"1,2,\n" * 9)] == [None] * 9


def test_diff_sees_them(tmp_path):
    (tmp_path / "new.yaml").write_text(
        "wirebook: 2\nextends: quanthouse-mbl\nbook: {empty_rows: Peg}\ncomponents:\n"
        "  Times: {MarketTimestamp: {type: Timestamp, optional: true, without_column: 0}}\n"
    )
    changes = wirebook("diff", "quanthouse-mbl", tmp_path / "new.yaml").out
    assert "empty_rows was Unquoted, is now Peg" in changes
    assert "without_column was None, is now '0'" in changes


def test_a_numbers_pattern_holds_within_groups(tmp_path):
    group = '{positional: true, fields: {p: {type: decimal, pattern: "[0-9]+[.][0-9]{2}"}}}'
    (tmp_path / "spec.yaml").write_text(ROWS % ("jsonl", group))
    line = b'{"a": 1, "b": "02", "c": [["1.50"], [1.5], ["1.5"]]}'
    found = wirebook("validate", "-", "-f", tmp_path / "spec.yaml", "--json", stdin=line).json
    assert [(each["rule"], each["field"]) for each in found] == [("bad-format", "c[2].p")]
