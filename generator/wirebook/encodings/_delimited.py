"""Rows of cells, such as CSV."""

from ._traits import Addressing, Traits

TRAITS = Traits(
    kind="delimited",
    keys=(
        "delimiter",
        "header",
        "comment",
        "terminator",
        "opening",
        "keeps_spelling",
        "file_name",
        "side_by_side",
    ),
    own_checks="rows",
    is_text=True,
    places="line",
    told_apart_by_members=True,
    has_remark_lines=True,
    addressing=Addressing.COLUMN,
    carries_unknown_parts=True,
    group_options=("cell", "tags"),
    values_are_text=True,
    has_spellings=True,
)
