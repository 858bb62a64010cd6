"""Finds the files that a folder or a glob names."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import NoReturn

_WILDCARD = re.compile(r"[*?[]")


def is_search(path: str) -> bool:
    """Whether it is a folder or a glob. A file's own name may hold a wildcard."""
    return os.path.isdir(path) or _is_glob(path)


def search_root(path: str) -> str:
    """The deepest folder that it names outright."""
    if os.path.isdir(path):
        return path
    fixed = _WILDCARD.split(path)[0] if _is_glob(path) else path
    return os.path.dirname(fixed) or os.curdir


def search(path: str) -> list[str]:
    """Folders are searched to any depth, without hidden files."""
    import glob

    matches = glob.glob(path, recursive=True) if _is_glob(path) else [path]
    return sorted({file for match in matches for file in _files_in(match)})


def _is_glob(path: str) -> bool:
    return bool(_WILDCARD.search(path)) and not os.path.lexists(path)


def _files_in(path: str) -> Iterator[str]:
    if not os.path.isdir(path):
        yield path
        return
    for folder, folders, files in os.walk(path, onerror=_raise):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (os.path.join(folder, name) for name in files if not name.startswith("."))


def _raise(error: OSError) -> NoReturn:
    raise error
