"""Gives a FIX spec the built-in mappings where it has none of its own."""

from __future__ import annotations

from dataclasses import asdict, replace

from wirebook.runtime.core.layout import Json
from wirebook.spec import inspect
from wirebook.spec.internal import by_name
from wirebook.spec.model import Spec


def with_standard_mappings(spec: Spec) -> Spec:
    if spec.book is None and any(message.type in ("W", "X") for message in spec.messages):
        spec = replace(spec, book=_overlaid(spec, "fix-book").book)
    if spec.conversation is None:
        spec = replace(spec, conversation=_overlaid(spec, "fix-conversation").conversation)
    return spec


def _overlaid(spec: Spec, overlay: str) -> Spec:
    """A mapping that does not fit keeps its faults, and so costs the spec only its books."""
    return inspect(by_name()[overlay], references=[spec])[0] or spec


def conversation_layout(spec: Spec) -> Json | None:
    if spec.conversation is None:
        return None
    keys = asdict(spec.conversation)
    del keys["location"]
    version = keys.pop("versions").get(spec.name)
    return {**keys, "reports": list(keys["reports"].items()), "version": version}
