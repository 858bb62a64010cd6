"""How each encoding is generated: a module named after it, with a subclass of `Backend`."""

from __future__ import annotations

import importlib

from .._backend import Backend


def backend_for(kind: str) -> type[Backend]:
    module = importlib.import_module(f"{__name__}.{kind.replace('-', '_')}")
    backend: type[Backend] = module.BACKEND
    return backend
