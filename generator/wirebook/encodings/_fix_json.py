"""FIX's JSON encoding: the messages of tag=value, with names in place of tags."""

from dataclasses import replace

from . import _tagvalue
from ._traits import Addressing

TRAITS = replace(
    _tagvalue.TRAITS,
    kind="fix-json",
    implied_by_component=None,
    own_checks=None,
    addressing=Addressing.NAME,
    has_lists=True,
    groups_named_by_counter=True,
    first_member_starts_entry=False,
)
