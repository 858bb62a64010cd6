"""Imports a generated package from any folder."""

from __future__ import annotations

import importlib.util
import os
import sys
import threading
import zlib
from pathlib import Path
from types import ModuleType

_LOCK = threading.RLock()


def import_package(folder: str | os.PathLike[str]) -> ModuleType:
    """Its module name comes from its place and its table, so a regenerated one loads afresh."""
    path = Path(folder).resolve()
    layout = (path / "_layout.py").read_bytes()
    name = f"_wirebook_format_{zlib.crc32(os.fsencode(path)):08x}{zlib.crc32(layout):08x}"
    with _LOCK:
        if name not in sys.modules:
            spec = importlib.util.spec_from_file_location(name, path / "__init__.py")
            assert spec and spec.loader
            sys.modules[name] = module = importlib.util.module_from_spec(spec)
            try:
                spec.loader.exec_module(module)
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]
