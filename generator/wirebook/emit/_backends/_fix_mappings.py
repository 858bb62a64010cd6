"""Gives a FIX spec the built-in mappings where it has none of its own."""

from __future__ import annotations

from dataclasses import asdict, replace

from wirebook.runtime.core.layout import Json
from wirebook.spec import inspect
from wirebook.spec.internal import by_name
from wirebook.spec.model import Spec

_OVERLAYS = {"book": "fix-book", "conversation": "fix-conversation"}


def with_standard_mappings(spec: Spec) -> Spec:
    has_market_data = any(message.type in ("W", "X") for message in spec.messages)
    for section, overlay in _OVERLAYS.items():
        if getattr(spec, section) is None and (has_market_data or section != "book"):
            overlaid, _ = inspect(by_name()[overlay], references=[spec])
            spec = replace(spec, **{section: overlaid and getattr(overlaid, section)})
    return spec


def conversation_layout(spec: Spec) -> Json | None:
    if spec.conversation is None:
        return None
    keys = asdict(spec.conversation)
    del keys["location"]
    version = keys.pop("versions").get(spec.name)
    return {**keys, "reports": list(keys["reports"].items()), "version": version}
