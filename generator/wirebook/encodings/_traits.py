"""The questions that the rest of wirebook may ask about an encoding."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal


class Addressing(Enum):
    """How a reader finds a member in a record."""

    OFFSET = auto()  # by the bytes in front of it
    INDEX = auto()  # by the number of values in front of it
    COLUMN = auto()  # by its cell in a row, which a header line may name
    NAME = auto()
    TAG = auto()


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What one encoding is like."""

    kind: str
    # The keys under a spec's `encoding` that it takes, beside those that every encoding takes.
    keys: tuple[str, ...] = ()
    # A spec that states no encoding and has a component of this name gets this one.
    implied_by_component: str | None = None
    # The checks that only it needs: a key of `_OWN_CHECKS` in `wirebook.spec._fit`.
    own_checks: str | None = None
    # Built-in overlays whose `book` and `conversation` a spec gets if it has none of its own.
    standard_overlays: tuple[str, ...] = ()

    # Files
    # Its bytes are text that people can read, so numbers are written as digits.
    is_text: bool
    # What an error's place in a file counts.
    places: Literal["offset", "line"]
    # A framing may cut its messages from a stream.
    can_be_framed: bool = False

    # Messages
    # The type is in a header that all messages share, and is no constant of each.
    type_in_header: bool = False
    # Messages without a type can be told apart by the members that they have.
    told_apart_by_members: bool = False
    # A message may be a whole line that `starts` with given text.
    has_remark_lines: bool = False
    # The members that the codec works out for itself, beside the type and the lengths of data.
    computed_members: tuple[str, ...] = ()
    # Each message states the spec's version, if that starts with this text.
    version_prefix: str | None = None

    # Members
    addressing: Addressing
    # The spec is a dictionary in which a tag identifies each field, even if only names are sent.
    uses_tags: bool = False
    # A reader keeps or passes over members that it does not know, so a record may grow.
    carries_unknown_parts: bool
    # Fields lie at stated offsets in blocks, whose lengths and version are on the wire.
    has_blocks: bool = False
    # A message is a tree: `at` places a member in it, and `when` tells which message it is.
    has_paths: bool = False

    # Groups
    # Its syntax has lists, so the entries of a group need no counter.
    has_lists: bool = False
    # A group goes by the name of its counter.
    groups_named_by_counter: bool = False
    # Only a group's first member shows where an entry starts.
    first_member_starts_entry: bool = False
    # The attributes of a group that change how its entries are written.
    group_options: tuple[Literal["keyed", "positional", "cell", "tags"], ...] = ()

    # Values
    # Every value is written as text, whatever its type.
    values_are_text: bool = False
    # A type's `Spelling` applies: a spec chooses the words for true, false and absent.
    has_spellings: bool = False
    # The character set of text whose type states none.
    charset: Literal["ascii", "utf-8"] = "utf-8"

    @property
    def fixed_layout(self) -> bool:
        """Every member is on the wire at its width, and text is padded."""
        return self.addressing is Addressing.OFFSET

    @property
    def positional(self) -> bool:
        """Members can go by their place, so one that is dropped shifts all the rest."""
        return self.addressing not in (Addressing.NAME, Addressing.TAG)

    @property
    def type_decides_layout(self) -> bool:
        """Nothing on the wire labels a member, so the type alone must say which ones follow."""
        return self.positional and not self.told_apart_by_members
