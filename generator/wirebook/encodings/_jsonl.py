"""A JSON object or array on each line."""

from ._traits import Addressing, Traits

TRAITS = Traits(
    kind="jsonl",
    keys=("by_keys", "prefix"),
    own_checks="paths",
    is_text=True,
    places="line",
    has_remark_lines=True,
    has_paths=True,
    addressing=Addressing.NAME,
    carries_unknown_parts=True,
    has_lists=True,
    group_options=("positional",),
)
