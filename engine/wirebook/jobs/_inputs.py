"""Turns files, folders and globs into a list of inputs, each with a name of its own."""

from __future__ import annotations

import errno
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from wirebook.feed.internal import is_search, search, search_root


class InputFile(NamedTuple):
    """One input of a job."""

    shown: str
    """The path as the user would write it, for messages."""
    path: str
    """The path to open. It is absolute, since a worker has another working folder."""
    name: str
    """The path below the folder that all the arguments share. No two inputs have the same."""


def is_many(arguments: Sequence[str]) -> bool:
    """Whether these paths, folders and globs may name more than one file."""
    return len(arguments) > 1 or is_search(arguments[0])


def find_inputs(arguments: Sequence[str], *, outputs: Sequence[Path] = ()) -> list[InputFile]:
    """Each file once, in the arguments' order. Searches pass over hidden files and `outputs`.

    A file that is named and missing is listed, so that it fails without stopping the others.
    """
    avoided = [output.resolve() for output in outputs]
    roots = []
    files: dict[str, str] = {}
    for argument in arguments:
        root = search_root(argument)
        roots.append(os.path.abspath(root))
        found = [argument]
        if is_search(argument):
            real = Path(root).resolve()
            apart = [output for output in avoided if not real.is_relative_to(output)]
            found = [
                file
                for file in search(argument)
                if not any(Path(file).resolve().is_relative_to(output) for output in apart)
            ]
        if not found:
            raise FileNotFoundError(errno.ENOENT, "No files there", argument)
        for file in found:
            files.setdefault(os.path.abspath(file), file)
    common = os.path.commonpath([*roots, *map(os.path.dirname, files)])
    return [InputFile(shown, path, os.path.relpath(path, common)) for path, shown in files.items()]
