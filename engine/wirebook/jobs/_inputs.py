"""Turns files, folders and globs into a list of inputs, each with a name of its own."""

from __future__ import annotations

import errno
import glob
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn

_WILDCARD = re.compile(r"[*?[]")


class InputFile(NamedTuple):
    """One input of a job."""

    shown: str  # as the user would write it
    path: str  # absolute, since a worker has another working folder
    name: str  # below what all the arguments have in common, so that no two inputs share it


def is_many(arguments: Sequence[str]) -> bool:
    """Whether these paths, folders and globs may name more than one file."""
    return len(arguments) > 1 or os.path.isdir(arguments[0]) or _is_glob(arguments[0])


def find_inputs(arguments: Sequence[str], *, outputs: Sequence[Path] = ()) -> list[InputFile]:
    """Each file once, in the arguments' order. Searches pass over hidden files and `outputs`.

    A file that is named and missing is listed, so that it fails without stopping the others.
    """
    avoided = [output.resolve() for output in outputs]
    roots = []
    files: dict[str, str] = {}
    for argument in arguments:
        root = _root(argument)
        roots.append(os.path.abspath(root))
        found = [argument]
        if is_many([argument]):
            real = Path(root).resolve()
            apart = [output for output in avoided if not real.is_relative_to(output)]
            found = [
                file
                for file in _search(argument)
                if not any(Path(file).resolve().is_relative_to(output) for output in apart)
            ]
        if not found:
            raise FileNotFoundError(errno.ENOENT, "No files there", argument)
        for file in found:
            files.setdefault(os.path.abspath(file), file)
    common = os.path.commonpath([*roots, *map(os.path.dirname, files)])
    return [InputFile(shown, path, os.path.relpath(path, common)) for path, shown in files.items()]


def _is_glob(argument: str) -> bool:
    return bool(_WILDCARD.search(argument)) and not os.path.lexists(argument)


def _root(argument: str) -> str:
    """The deepest folder that the argument names outright."""
    if os.path.isdir(argument):
        return argument
    fixed = _WILDCARD.split(argument)[0] if _is_glob(argument) else argument
    return os.path.dirname(fixed) or os.curdir


def _search(argument: str) -> list[str]:
    matches = glob.glob(argument, recursive=True) if _is_glob(argument) else [argument]
    return sorted({file for match in matches for file in _files_in(match)})


def _files_in(path: str) -> Iterator[str]:
    if not os.path.isdir(path):
        yield path
        return
    for folder, folders, files in os.walk(path, onerror=_raise):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (os.path.join(folder, name) for name in files if not name.startswith("."))


def _raise(error: OSError) -> NoReturn:
    raise error
