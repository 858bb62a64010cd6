"""Packet captures. `wirebook.feed.Feed` reads their messages; this gives their packets."""

from ._packets import Packet, packets

__all__ = ["Packet", "packets"]
