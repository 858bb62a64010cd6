"""What stands in front of a block whose length is on the wire."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True, kw_only=True)
class HeaderNumber:
    """An unsigned integer with a role, such as blockLength. A constant has no bytes."""

    name: str
    offset: int = 0
    size: int = 0
    constant: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class BlockHeader:
    """A message's header, or a group's dimensions. Bytes that no number has are padding."""

    name: str = field(compare=False)
    size: int
    numbers: tuple[HeaderNumber, ...]

    def get(self, name: str) -> HeaderNumber | None:
        """The number with that role."""
        return next((number for number in self.numbers if number.name == name), None)


@dataclass(frozen=True, slots=True, kw_only=True)
class Schema:
    """The header of every message, and what it says of the schema that wrote it."""

    header: BlockHeader
    id: int
    version: int
