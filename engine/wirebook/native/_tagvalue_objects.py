"""Packages that the first release generated import MessageSink from here."""

from .core import MessageSink

__all__ = ["MessageSink"]
