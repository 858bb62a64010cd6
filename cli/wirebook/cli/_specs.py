"""Finds the specs that `check`, `diff` and `export` are given."""

from pathlib import Path

from wirebook.emit._project import spec_path
from wirebook.spec import builtin_specs
from wirebook.spec.findings import suggestion

from ._output import UsageError


def existing_spec(name: str) -> Path:
    """A spec file, or that of a built-in format."""
    path = spec_path(name)
    if not path.is_file():
        raise UsageError(f"{name} is not a file or a format{suggestion(name, builtin_specs())}")
    return path
