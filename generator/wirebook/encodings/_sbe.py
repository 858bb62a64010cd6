"""Simple Binary Encoding: blocks of fields at offsets, then groups, then variable data."""

from ._traits import Addressing, Traits

TRAITS = Traits(
    kind="sbe",
    own_checks="blocks",
    is_text=False,
    places="offset",
    can_be_framed=True,
    addressing=Addressing.OFFSET,
    carries_unknown_parts=True,
    has_blocks=True,
    charset="ascii",
)
