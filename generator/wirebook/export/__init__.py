"""Writes a loaded spec as Orchestra XML, as a Markdown reference, or as a JSON Schema."""

from ._json_schema import to_json_schema
from ._markdown import escape_markdown, to_markdown
from ._orchestra import to_orchestra

__all__ = ["escape_markdown", "to_json_schema", "to_markdown", "to_orchestra"]
