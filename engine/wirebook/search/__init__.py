"""Finds the messages of a feed that fit a question, as `wirebook decode` does."""

from ._search import Hit, message_names, search

__all__ = ["Hit", "message_names", "search"]
