"""Synthetic messages for any format: a market, a sample of every message, and labelled faults."""

from ._invalid import InvalidCase, invalid_cases
from ._market._write import write_market
from ._valid import sample

__all__ = ["InvalidCase", "invalid_cases", "sample", "write_market"]
