"""Validates a FIX stream. The parser adds the faults that only the bytes show."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.audit import Audit, Found
from ..core.errors import Violation
from ..core.layout import Record
from .objects import present


class FixAudit(Audit):
    wire_faults: Sequence[Violation] = ()  # of the message that is put next

    def violations(self, message: object) -> list[Violation]:
        faults, self.wire_faults = self.wire_faults, ()
        return list(dict.fromkeys([*faults, *self._validate(message)]))

    def _add(self, violation: Violation, name: str | None, index: int) -> None:
        offset, line = self._parser.start if self._parser else (None, 1)
        self.found.append(
            Found(violation, name, index, offset, line if line > 1 else None)
        )

    def _note_codes(self, record: Record, instance: object) -> None:
        members = record.by_attribute
        for name, value in present(instance).items():
            field = members[name].field if name in members else None
            if field and field.kind == "group":
                for entry in value:
                    self._note_codes(field.record, entry)
            elif field and field.code_names:
                self._note_code(field, value)
