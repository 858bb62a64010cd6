"""Finds the specs, framings and starters that ship with wirebook."""

from __future__ import annotations

import importlib
from pathlib import Path

from ._dictionaries import fetched, missing_dictionary
from .findings import suggestion

DOCUMENT_SUFFIXES = (".xml", ".md", ".markdown")


def _by_stem(subfolder: str, package: str = "wirebook.orchestra") -> dict[str, Path]:
    folder = Path(str(importlib.import_module(package).__file__)).parent / subfolder
    return dict(sorted((path.stem, path) for path in folder.glob("*.yaml")))


def builtin_specs() -> dict[str, Path]:
    """The names of the built-in formats, and their spec files."""
    return _by_stem("")


def builtin_framings() -> dict[str, Path]:
    """The names of the built-in framings, and their files."""
    return _by_stem("framings")


def starter_specs() -> dict[str, Path]:
    """The specs to start a new format from, by encoding. They hold `$name` and `$file`."""
    return _by_stem("starters", "wirebook.templates")


def by_name() -> dict[str, Path]:
    """The files that a bare name may stand for: formats, overlays and fetched dictionaries."""
    return fetched() | _by_stem("overlays") | builtin_specs()


def find_spec(name: str) -> Path:
    """The path of a spec, given as a file or by a built-in name. Raises ValueError."""
    path = Path(name) if Path(name).is_file() else by_name().get(name.replace("_", "-"))
    if path is None:
        text = f"{name} is not a file or a format{suggestion(name, builtin_specs())}"
        raise ValueError(missing_dictionary(name) or text)
    return path
