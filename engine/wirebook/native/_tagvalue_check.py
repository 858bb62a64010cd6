"""Packages that the first release generated import CheckSink from here."""

from .core import CheckSink

__all__ = ["CheckSink"]
