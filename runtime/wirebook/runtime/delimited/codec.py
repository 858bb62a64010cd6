"""The codec of a format in delimited text."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..core import codec
from ..core.audit import Also, Audit
from ..core.codec import M
from ..core.layout import Json, Record
from ..core.sinks import Collector
from .dialect import dialect_of
from .held_rows import HeldRows
from .parser import RowParser
from .writing import cells_in_order, remark_line, row_line


class RowAudit(Audit):
    def put(self, message: object, index: int, place: int, /) -> None:
        """Comments may stand above the message that should come first."""
        record, first = self._layout.record_of(message), self._first
        if record and record.role == "remark" and record is not first:
            self._first = None
            super().put(message, index, place)
            self._first = first
        else:
            super().put(message, index, place)


class Codec(codec.Codec[M]):
    def link_record(
        self, record: Json, members: list[Json], slot: Callable[[str], int]
    ) -> None:
        record["cells"] = [member.get("cell", {}) for member in members]
        if "forms" in record:
            record["forms"] = [list(map(slot, form)) for form in record["forms"]]

    def parser(self, **options: Any) -> RowParser:
        return RowParser(self.layout, **options)

    def audit(self, also: Also | None) -> Audit:
        return RowAudit(self.layout, self.validate, also)

    def decode(
        self,
        data: bytes | bytearray | memoryview | str,
        *,
        direction: str | None = None,
    ) -> M:
        """One message: its line, after a header line if the format has one."""
        parser = self.parser(direction=direction)
        parser.direction = direction and parser.direction
        raw = data.encode("utf-8", "surrogateescape") if isinstance(data, str) else data
        message: M = parser.only_message(raw, Collector())
        return message

    def encode_record(self, record: Record, message: M) -> bytes:
        if "starts" in record.json:
            return remark_line(record, message).encode("utf-8", "surrogateescape")
        if not dialect_of(self.layout).has_header:
            return row_line(self.layout, cells_in_order(record, message), record.name)
        rows = HeldRows(self.layout)
        rows.add(message, record)
        return rows.take().removesuffix(b"\n")

    def extra_from_json(self, value: Any, record: Record) -> dict[str, str]:
        if not isinstance(value, dict) or not all(
            isinstance(text, str) for text in value.values()
        ):
            raise TypeError("expected an object of column names and text")
        return dict(value)
