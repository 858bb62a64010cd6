"""Outputs appear whole or not at all."""

from __future__ import annotations

import errno
import os
import signal
import stat
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from .compression import compressing
from .sources import File

_ENDING_SIGNALS = [s for s in signal.Signals if s.name in ("SIGTERM", "SIGHUP")]
_unfinished: dict[Path, int] = {}  # with the process that owns each, as forks copy this


def remove_unfinished() -> None:
    """For a process that is about to end without unwinding."""
    for path, owner in list(_unfinished.items()):
        if owner == os.getpid():
            _remove(path)


def _remove(path: Path) -> None:
    if path.is_dir():
        import shutil

        shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def _end(number: int, frame: object) -> None:
    remove_unfinished()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # a container's first process ignores the signal


@contextmanager
def scratch(path: Path) -> Iterator[Path]:
    """Removes a file or a folder afterwards, even if SIGTERM ends the process.

    A program that handles the signal itself keeps its handler.
    """
    taken = [s for s in _ENDING_SIGNALS if signal.getsignal(s) == signal.SIG_DFL]
    _unfinished[path] = os.getpid()
    try:
        with suppress(ValueError):  # only the main thread may
            for number in taken:
                signal.signal(number, _end)
        yield path
    finally:
        _remove(path)
        del _unfinished[path]
        with suppress(ValueError):
            for number in () if _unfinished else _ENDING_SIGNALS:
                if signal.getsignal(number) is _end:
                    signal.signal(number, signal.SIG_DFL)


@contextmanager
def atomic_output(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path, with the same suffixes, that is renamed on success.

    A file that it replaces keeps its mode.
    """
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
        with scratch(temporary):
            mode = stat.S_IMODE(final.stat().st_mode) if final.exists() else None
            if mode is not None and not mode & stat.S_IROTH:
                temporary.touch(0o600)  # it is private while it is written, too
            yield temporary
            if mode is not None:
                with suppress(PermissionError):  # some file systems have no modes
                    temporary.chmod(mode)
            temporary.replace(final)
    except OSError as error:
        if error.filename in (temporary, str(temporary)):
            error.filename = os.fspath(path)
        raise


@contextmanager
def open_output(destination: File) -> Iterator[Any]:
    """A file to write to, compressed if a path ends in .gz, .xz or the like."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        return
    with (
        atomic_output(destination) as path,
        compressed_output(path, destination) as file,
    ):
        yield file


@contextmanager
def compressed_output(path: Path, name: str | os.PathLike[str]) -> Iterator[Any]:
    """Opens a temporary path, and compresses into it as the final name asks."""
    with open(path, "wb") as file:
        compressor = compressing(file, os.fspath(name))
        with compressor or nullcontext(file) as target:
            yield target
