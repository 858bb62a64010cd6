"""What messages mean to a session between two parties, and to one's own orders."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..findings import Location


@dataclass(frozen=True, slots=True, kw_only=True)
class Conversation:
    """Fields go by name. Of several, the first that a message has a value for is taken."""

    fields: dict[str, tuple[str, ...]] = field(hash=False)  # by role
    keys: dict[str, tuple[str, ...]] = field(hash=False)  # further values of an instrument
    messages: dict[str, str] = field(hash=False)  # a type or a name, to its meaning
    reports: dict[str, dict[str, str]] = field(hash=False)  # a field, to its codes' meanings
    states: dict[str, str] = field(hash=False)
    sides: dict[str, str] = field(hash=False)
    placeholders: tuple[str, ...] = ()  # ids and names that stand for none
    versions: dict[str, str] = field(hash=False)  # a spec's name, to the code for its version
    location: Location = field(default=Location(), compare=False)
