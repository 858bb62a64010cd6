"""What an encoding adds to the generator. The defaults suit one whose codec reads the layout."""

from __future__ import annotations

from typing import ClassVar

from wirebook.runtime.core.layout import Json
from wirebook.spec.findings import Finding
from wirebook.spec.model import Spec

from ._declarations import Classes
from ._plan import Attribute, Plan, RecordPlan


class Backend:
    # Where its templates are looked for before `common/`; the first match of a name wins.
    folders: ClassVar[tuple[str, ...]]
    # The runtime's subpackages that it needs beside `core`. The last has its Codec and Encoder.
    runtime: ClassVar[tuple[str, ...]]
    generates_validators: ClassVar[bool] = True

    def __init__(self, spec: Spec) -> None:
        self.plan = Plan(spec)
        self.findings: tuple[Finding, ...] = ()  # what it had to put up with

    def extra(self, record: RecordPlan) -> str | None:
        """The annotation of a record's `extra`, if it keeps parts that the spec does not know."""
        return None

    def classes(self) -> Classes:
        return Classes(self.plan, self.extra)

    def variables(self) -> dict[str, object]:
        """What its own templates need."""
        return {}

    # Its own keys in the layout. They name members by attribute, and never by position.

    def encoding_keys(self) -> Json:
        return {}

    def record_keys(self, record: RecordPlan) -> Json:
        return {}

    def field_keys(self, record: RecordPlan, attribute: Attribute) -> Json:
        return {}

    def member_keys(self, record: RecordPlan, attribute: Attribute) -> Json:
        return {}
