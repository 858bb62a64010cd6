"""Synthetic messages for any format, from its layout table: valid ones, and labelled faults."""

from ._invalid import InvalidCase, invalid_cases
from ._valid import sample

__all__ = ["InvalidCase", "invalid_cases", "sample"]
