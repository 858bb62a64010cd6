"""A MessagePack array for each message."""

from ._traits import Addressing, Traits

TRAITS = Traits(
    kind="msgpack",
    keys=("preamble",),
    is_text=False,
    places="offset",
    addressing=Addressing.INDEX,
    carries_unknown_parts=True,
    has_lists=True,
    group_options=("keyed",),
)
