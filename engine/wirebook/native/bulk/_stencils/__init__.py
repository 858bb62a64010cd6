"""Plans what the native core writes. Each encoding has a module, which is imported on need."""

from __future__ import annotations

from importlib import import_module

from .._sinks import Writer
from .pieces import Target

__all__ = ["Target", "writer_for"]

# By the encoding's kind: whether the plans also hold for a package from before layout.json, whose
# own runtime may refuse other values.
_FITS_OLD_PACKAGES = {"binary": True, "msgpack": True} | dict.fromkeys(
    ("sbe", "tagvalue", "delimited", "jsonl"), False
)


def writer_for(target: Target) -> Writer | None:
    fits_old = _FITS_OLD_PACKAGES.get(target.table.kind)
    is_old = "is_text" not in target.layout.table["encoding"]
    if fits_old is None or (is_old and not fits_old):
        return None
    writer: Writer | None = import_module(f".{target.table.kind}", __name__).writer(target)
    return writer
