"""Outputs appear whole or not at all."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from .compression import compressing
from .sources import File


@contextmanager
def atomic_output(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path, with the same suffixes, that is renamed on success."""
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
        yield Path(path)
        return
    final = Path(path).resolve()
    if final.parent.is_file():
        raise NotADirectoryError(errno.ENOTDIR, "Not a directory", os.fspath(path))
    if not final.parent.is_dir():
        raise FileNotFoundError(
            errno.ENOENT, "No such folder", os.fspath(Path(path).parent)
        )
    temporary = final.with_name(f".part-{os.urandom(4).hex()}-{final.name}")
    try:
        yield temporary
        temporary.replace(final)
    except OSError as error:
        if error.filename in (temporary, str(temporary)):
            error.filename = os.fspath(path)
        raise
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def open_output(destination: File) -> Iterator[Any]:
    """A file to write to, compressed if a path ends in .gz or .zst."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        return
    with ExitStack() as stack:
        path = stack.enter_context(atomic_output(destination))
        file = stack.enter_context(open(path, "wb"))
        compressor = compressing(file, os.fspath(destination))
        yield stack.enter_context(compressor) if compressor else file
