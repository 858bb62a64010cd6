"""Loads a spec, in any of the spec languages, into one model."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from ._builtin import builtin_specs, find_spec, starter_specs
from ._dictionaries import (
    cache_folder,
    dictionaries,
    fetch,
    missing_dictionary,
)
from .findings import Finding, Location, SpecError

if TYPE_CHECKING:
    from ._load import inspect, load, with_encoding, yaml_schema
    from ._subset import subset
    from .model import Spec

__all__ = [
    "Finding", "Location", "Spec", "SpecError", "builtin_specs", "cache_folder", "dictionaries",
    "fetch", "find_spec", "inspect", "load", "missing_dictionary", "starter_specs",
    "subset", "with_encoding", "yaml_schema",
]  # fmt: skip


def __getattr__(name: str) -> object:
    # Finding a spec's file must not pay for importing the model and the loaders.
    if name in ("expressions", "mapping", "model"):
        return importlib.import_module(f"{__name__}.{name}")
    if name in __all__:
        module = {"Spec": "model", "subset": "_subset"}.get(name, "_load")
        return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
