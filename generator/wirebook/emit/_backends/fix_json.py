"""The FIX JSON encoding: the classes and the validator of tag=value, with another codec."""

from ._fix import Fix


class FixJson(Fix):
    folders = ("fix_json", "fix_common")
    runtime = ("fix", "fix_json")
    is_delimited = False
    kept_tags = "list[tuple[int | str, Any]]"


BACKEND = FixJson
