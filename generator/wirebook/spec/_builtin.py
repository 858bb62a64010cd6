"""Finds the specs and framings that ship with wirebook."""

from __future__ import annotations

import importlib
from pathlib import Path

DOCUMENT_SUFFIXES = (".xml", ".md", ".markdown")


def _by_stem(subfolder: str) -> dict[str, Path]:
    folder = Path(str(importlib.import_module("wirebook.orchestra").__file__)).parent / subfolder
    return dict(sorted((path.stem, path) for path in folder.glob("*.yaml")))


def builtin_specs() -> dict[str, Path]:
    """The names of the built-in formats, and their spec files."""
    return _by_stem("")


def builtin_framings() -> dict[str, Path]:
    """The names of the built-in framings, and their files."""
    return _by_stem("framings")


def by_name() -> dict[str, Path]:
    """The files that a bare name may stand for: formats, and overlays for other specs."""
    return _by_stem("overlays") | builtin_specs()
