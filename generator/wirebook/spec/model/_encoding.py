"""How messages become bytes."""

from __future__ import annotations

from dataclasses import dataclass, field

from wirebook.encodings import kinds

from ..findings import Location
from ._blocks import Schema
from ._elements import ByteOrder

ENCODINGS = kinds()


@dataclass(frozen=True, slots=True, kw_only=True)
class Dialect:
    """The conventions of a file of delimited text."""

    delimiter: str = ","
    header: bool = True  # columns go by their names in a header line, not by position
    comment: str | None = None  # lines that start so are passed over
    terminator: str | None = None  # may end a line, and is never written
    opening: tuple[str, ...] = ()  # lines that a written file starts with
    keeps_spelling: bool = False  # numbers and flags are written back as they were read
    file_name: str | None = None  # what a file's name says, as in `{date}_{venue}.csv`
    side_by_side: tuple[str, ...] = ()  # words that tell apart files with cells of the same rows


@dataclass(frozen=True, slots=True, kw_only=True)
class Encoding:
    """How messages become bytes.

    Unless a shared header holds the type, as in FIX, every message with a type has
    `discriminator` as a constant.
    """

    kind: str  # one of ENCODINGS
    discriminator: str | None = None
    byte_order: ByteOrder = "big"
    keeps_surplus: bool = False  # binary: a frame may be longer than its message
    preamble: tuple[str, ...] = ()  # messages without a type that open a file, in order
    first: str | None = None  # the message that should follow the preamble
    dialect: Dialect = Dialect()
    by_keys: bool = False  # JSON Lines: a message may go by its keys or a condition, and no type
    prefixes: tuple[str, ...] = ()  # JSON Lines: what may precede a message, as in `{time}: `
    prefix_fields: tuple[str, ...] = ()  # the members of every message that those hold
    schema: Schema | None = None  # in an encoding with blocks
    location: Location = field(default=Location(), compare=False)
