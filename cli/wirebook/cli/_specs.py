"""Finds the specs that `check`, `diff` and `export` are given."""

from pathlib import Path

from wirebook.spec import find_spec

from ._output import UsageError


def existing_spec(name: str) -> Path:
    """A spec file, or that of a built-in format."""
    try:
        return find_spec(name)
    except ValueError as error:
        raise UsageError(str(error)) from None
