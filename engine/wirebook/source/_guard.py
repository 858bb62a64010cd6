"""No output replaces an input. Files are known by device and inode, so links hide nothing."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable, Iterator
from typing import Any

_SPEC_SUFFIXES = (".yaml", ".yml", ".xml", ".md", ".markdown")


class OverwriteError(ValueError):
    """An output would replace a file that must stay."""


def protect_inputs(inputs: Iterable[object], outputs: Iterable[object]) -> None:
    """Raises OverwriteError if an output is one of the inputs, under any name.

    Each is a path or an open file, and anything else is ignored. An input that is a folder stands
    for the files in it. `inputs` is not iterated unless some output is already there.
    """
    existing = {identity: output for output in outputs if (identity := _identity(output))}
    for source in _with_contents(inputs) if existing else ():
        if (identity := _identity(source)) in existing:
            output, name = _name(existing[identity]), _name(source)
            which = "" if name == output else f" {name}"
            raise OverwriteError(f"{output} is the input{which}; choose another output")


def protect_specs(outputs: Iterable[object]) -> None:
    """Raises OverwriteError if an output of data would replace what may be a spec.

    A package does not know where its spec is, so any file that is named like one must stay.
    """
    for output in outputs:
        path = os.path.realpath(output) if isinstance(output, str | os.PathLike) else ""
        if os.fsdecode(path).lower().endswith(_SPEC_SUFFIXES) and os.path.isfile(path):
            raise OverwriteError(f"{_name(output)} may be a spec; choose another output")


def _with_contents(inputs: Iterable[object]) -> Iterator[object]:
    for source in inputs:
        yield source
        if isinstance(source, str | os.PathLike):
            for folder, _, files in os.walk(os.fsdecode(source)):
                yield from (os.path.join(folder, file) for file in files)


def _identity(file: Any) -> tuple[int, int] | None:
    """None for what cannot be replaced, such as a pipe, a terminal or a missing file."""
    try:
        # As an output is resolved, since `missing/../day.itch` is `day.itch` to its writer.
        is_path = isinstance(file, str | os.PathLike)
        status = os.stat(os.path.realpath(file) if is_path else file.fileno())
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _name(file: object) -> str:
    return str(file if isinstance(file, str | os.PathLike) else getattr(file, "name", "a file"))
