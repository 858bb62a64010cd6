"""FIX's tag=value encoding."""

from ._traits import Addressing, Traits

TRAITS = Traits(
    kind="tagvalue",
    implied_by_component="StandardHeader",
    own_checks="tags",
    standard_overlays=("fix-book", "fix-conversation"),
    is_text=True,
    places="offset",
    type_in_header=True,
    computed_members=("BeginString", "BodyLength", "CheckSum"),
    version_prefix="FIX",
    addressing=Addressing.TAG,
    uses_tags=True,
    carries_unknown_parts=True,
    first_member_starts_entry=True,
    values_are_text=True,
)
