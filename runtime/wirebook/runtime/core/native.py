"""Finds wirebook's native core, if it is installed."""

from __future__ import annotations

import os
from functools import cache
from importlib import import_module
from typing import Any

from .framing import Framing
from .layout import Layout


@cache
def native_part(name: str, module: str = "wirebook.native") -> Any:
    """None if the core is missing, or this version has no such thing."""
    try:
        return getattr(import_module(module), name, None)
    except ImportError:
        return None


@cache
def native_table(layout: Layout) -> Any:
    """None if the core is missing, or cannot read this table."""
    if layout.table["version"] not in (native_part("VERSIONS") or ()):
        return None
    return native_part("Table")(layout.table, layout.resolve)


@cache
def native_cutter(framing: Framing) -> Any:
    """None if the core is missing, or leaves this framing's headers to Python."""
    make = native_part("Cutter", "wirebook.native.core")
    cutter = make and make(framing)
    return cutter if cutter and cutter.cuts_frames else None


def scans_natively(layout: Layout) -> bool:
    if os.environ.get("WIREBOOK_PURE", "0") not in ("", "0"):
        return False
    table = native_table(layout)
    return table is not None and bool(table.scannable)
