"""FIX tag=value."""

from ._fix import Fix


class TagValue(Fix):
    folders = ("tagvalue", "fix_common")
    runtime = ("fix", "tagvalue")
    is_delimited = True
    kept_tags = "list[tuple[int, str]]"


BACKEND = TagValue
