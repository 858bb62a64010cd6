"""Writes a loaded spec as Orchestra XML, as a Markdown reference, or as a JSON Schema."""

from ._json_schema import to_json_schema
from ._markdown import escape_markdown, to_markdown
from ._orchestra import beyond_orchestra, to_orchestra
from ._quickfix import to_quickfix

__all__ = [
    "beyond_orchestra",
    "escape_markdown",
    "to_json_schema",
    "to_markdown",
    "to_orchestra",
    "to_quickfix",
]
