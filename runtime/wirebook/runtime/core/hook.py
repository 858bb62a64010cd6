"""`__wirebook__`: what wirebook's engine needs of a package. It is not for programs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

from .audit import Also, Audit
from .codec import Codec, Label
from .layout import Json
from .native import native_table, scans_natively
from .parser import Parser
from .sinks import new_collector


class Hook:
    """Its members keep their meaning for as long as the table keeps its version."""

    codec: ClassVar[Codec[Any]]

    @property
    def layout(self) -> Json:
        return self.codec.layout.table

    @property
    def table(self) -> Any:
        return native_table(self.codec.layout)

    @property
    def native(self) -> bool:
        return scans_natively(self.codec.layout)

    def resolve(self, name: str) -> Any:
        return self.codec.layout.resolve(name)

    def parser(self, **options: Any) -> Parser:
        return self.codec.parser(**options)

    def collector(self) -> Any:
        return new_collector(self.codec.layout)

    def audit(self, also: Also | None = None) -> Audit:
        return self.codec.audit(also)

    def explain(self, parser: Parser, frame: bytes) -> Iterator[Label]:
        return self.codec.explain(parser, frame)
