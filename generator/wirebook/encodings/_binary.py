"""Fields of fixed widths, packed end to end."""

from ._traits import Addressing, Traits

TRAITS = Traits(
    kind="binary",
    keys=("byte_order", "surplus", "preamble"),
    own_checks="packed",
    is_text=False,
    places="offset",
    can_be_framed=True,
    addressing=Addressing.OFFSET,
    carries_unknown_parts=False,
    charset="ascii",
)
