"""Finds the messages of a feed that fit a question, as `wirebook decode` does."""

from ._printing import json_lines
from ._search import Hit, message_names, search

__all__ = ["Hit", "json_lines", "message_names", "search"]
