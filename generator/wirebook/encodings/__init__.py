"""What each encoding is like: a module per encoding, each with one record of traits.

The loaders, lint, diff, the exports and the generator ask the record, and never test a name.
"""

from __future__ import annotations

from collections.abc import Collection

from . import _binary, _delimited, _fix_json, _jsonl, _msgpack, _sbe, _tagvalue
from ._traits import Addressing, Traits

__all__ = ["FRAME_TRAITS", "Addressing", "Traits", "default_kind", "kinds", "traits_of"]

_MODULES = (_binary, _msgpack, _jsonl, _delimited, _tagvalue, _fix_json, _sbe)
_BY_KIND: dict[str, Traits] = {module.TRAITS.kind: module.TRAITS for module in _MODULES}

# How a framing writes its own lengths, headers and session messages, whatever it carries.
FRAME_TRAITS = _binary.TRAITS


def kinds() -> tuple[str, ...]:
    """The names of the encodings, as a spec's `encoding` gives them."""
    return tuple(_BY_KIND)


def traits_of(kind: str) -> Traits:
    """The record of one of `kinds()`. Raises KeyError for any other name."""
    return _BY_KIND[kind]


def default_kind(component_names: Collection[str]) -> str:
    """The encoding of a spec that states none, and has these components."""
    implied = (each for each in _BY_KIND.values() if each.implied_by_component in component_names)
    return next(implied, _jsonl.TRAITS).kind
