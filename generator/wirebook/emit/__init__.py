"""Turns a spec into a Python package, and finds formats by name, spec or folder."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from ._version import VERSION

if TYPE_CHECKING:
    from wirebook.feed import FormatError

    from ._folder import OutputError
    from ._formats import load_format
    from ._generate import generate, render
    from ._project import Project, ProjectError, Target, load_project, spec_path
    from ._regeneration import Regeneration
    from ._where import condition

__all__ = [
    "VERSION", "FormatError", "OutputError", "Project", "ProjectError", "Regeneration", "Target",
    "condition", "generate", "load_format", "load_project", "render", "spec_path",
]  # fmt: skip

_MODULES = ("_formats", "_project", "_folder", "_regeneration", "_generate")


def __getattr__(name: str) -> object:
    # Loading a built-in format must not pay for importing Jinja and the spec loaders.
    modules = ("_where",) if name == "condition" else _MODULES
    for module in modules if name in __all__ else ():
        if found := getattr(importlib.import_module(f"{__name__}.{module}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
