"""A JSON object on each line."""

from ._traits import Addressing, Traits

TRAITS = Traits(
    kind="jsonl",
    is_text=True,
    places="line",
    addressing=Addressing.NAME,
    carries_unknown_parts=True,
    has_lists=True,
    group_options=("positional",),
)
