"""CSV that keeps every digit, and that a spreadsheet cannot be made to run.

Arrow's kernels turn whole columns into text. Python sees only the distinct values that need
escaping. Arrow's own writer would not do: it prints small decimals with an exponent, and has no
form for groups.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import groupby
from typing import IO, Any

import pyarrow as pa
from pyarrow import compute

_FORMULA = "^[\\s\u00a0\ufeff]*[-+=@\uff0b\uff0d\uff1d\uff20]|^[\\t\\r]"  # the last are full-width
_NEEDS_QUOTES = '[",;\\t\\r\\n]|^$'
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_SLICE_CELLS = 1 << 19


class CsvWriter:
    def __init__(self, file: IO[bytes], schema: pa.Schema) -> None:
        self._file = file
        file.write(",".join(map(_text_cell, schema.names)).encode() + b"\n")

    def write(self, batch: pa.RecordBatch) -> None:
        filled = sum(column.null_count < len(column) for column in batch.columns)
        step = max(_SLICE_CELLS // (filled + batch.num_columns // 16 + 1), 1)  # a blank is a byte
        for start in range(0, batch.num_rows, step):
            cells = _with_blanks_joined(map(_cells, batch.slice(start, step).columns))
            lines = compute.binary_join_element_wise(*cells, ",", null_handling="replace")
            whole = pa.ListArray.from_arrays([0, len(lines)], lines)
            self._file.write(compute.binary_join(whole, "\n")[0].as_buffer())
            self._file.write(b"\n")

    def close(self) -> None:
        self._file.flush()


def _with_blanks_joined(columns: Iterable[Any]) -> list[Any]:
    """A run of blank columns becomes one text. Most of a FIX table is such runs."""
    joined: list[Any] = []
    for is_blank, run in groupby(columns, lambda cells: isinstance(cells, str)):
        parts = list(run)
        joined += [",".join(parts)] if is_blank else parts
    return joined


def _text_cell(text: str) -> str:
    if re.search(_FORMULA, text) and not _NEGATIVE_NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search(_NEEDS_QUOTES, text) else text


def _cells(column: pa.Array) -> Any:
    if column.null_count == len(column):
        return ""
    if pa.types.is_list(column.type):
        return _joined('"', compute.replace_substring(_json(column), '"', '""'), '"')
    if pa.types.is_string(column.type):
        return _mended(column, f"{_FORMULA}|{_NEEDS_QUOTES}", _text_cell)
    return _text(column)


def _text(column: pa.Array) -> pa.Array:
    type = column.type
    if pa.types.is_binary(type):
        return _mapped(column, bytes.hex)
    if pa.types.is_timestamp(type) and type.tz == "UTC":  # Arrow is far quicker without a zone
        return _joined(column.cast(pa.timestamp(type.unit)).cast(pa.string()), "Z")
    if pa.types.is_duration(type):
        column = column.cast(pa.int64())
    if not (pa.types.is_decimal(type) and type.scale):
        return column.cast(pa.string())
    encoded = column.dictionary_encode()  # prices repeat
    text = _mended(encoded.dictionary.cast(pa.string()), "E", lambda n: f"{Decimal(n):f}")
    return compute.ascii_rtrim(compute.ascii_rtrim(text, "0"), ".").take(encoded.indices)


def _json(column: pa.Array) -> pa.Array:
    """Null stays null. Decimals are strings, as everywhere in wirebook's JSON."""
    type = column.type
    if pa.types.is_list(type):
        start = column.offsets[0]
        offsets = compute.subtract(column.offsets, start)
        entries = pa.ListArray.from_arrays(offsets, _json(column.flatten()), mask=column.is_null())
        return _joined("[", compute.binary_join(entries, ","), "]")
    if pa.types.is_struct(type):
        members = [
            _joined(f",{json.dumps(field.name)}:", _json(child))
            for field, child in zip(type, column.flatten(), strict=True)
            if child.null_count < len(child)
        ]
        blank = pa.repeat("", len(column))
        text = compute.binary_join_element_wise(blank, *members, "", null_handling="replace")
        return _joined("{", compute.ascii_ltrim(text, ","), "}")
    if pa.types.is_string(type):
        escaped = _mended(column, r'["\\\x00-\x1f]', lambda text: json.dumps(text)[1:-1])
        return _joined('"', escaped, '"')
    is_bare = pa.types.is_integer(type) or pa.types.is_floating(type) or pa.types.is_boolean(type)
    return _text(column) if is_bare else _joined('"', _text(column), '"')


def _joined(*parts: Any) -> pa.Array:
    return compute.binary_join_element_wise(*parts, "")


def _mended(column: pa.Array, pattern: str, mend: Callable[[str], str]) -> pa.Array:
    """With `mend` applied to the values in which the pattern occurs."""
    encoded = column.dictionary_encode()
    odd = compute.match_substring_regex(encoded.dictionary, pattern)
    if not odd.true_count:
        return column
    mended = pa.array(map(mend, encoded.dictionary.filter(odd).to_pylist()), pa.string())
    return compute.replace_with_mask(encoded.dictionary, odd, mended).take(encoded.indices)


def _mapped(column: pa.Array, change: Callable[[Any], str]) -> pa.Array:
    encoded = column.dictionary_encode()
    return pa.array(map(change, encoded.dictionary.to_pylist()), pa.string()).take(encoded.indices)
